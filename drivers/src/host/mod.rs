//! This machine: processes, memory, clocks and git.

mod digest;
mod executable;
pub mod git;
mod keeper;
mod limits;
pub(crate) mod memory;
mod process;
mod quantity;
mod scratch;
pub(crate) mod system;
mod tool;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use digest::sha256;
pub(crate) use digest::{file_digest, short_digest, start_digest};
pub(crate) use executable::{Executable, path_of_open};
pub use limits::{Enforcer, Limits};
pub(crate) use limits::{Watcher, give_up, whole_mebibytes};
pub(crate) use memory::{available_bytes, resident_bytes};
pub(crate) use process::{Process, descendants};
pub use quantity::{parse_bytes, parse_duration};
pub use scratch::Scratch;
pub(crate) use tool::{output_of, run_kept};

/// A panic is passed on where its thread is joined, so the others need not panic as well.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
