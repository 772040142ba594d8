//! One run, limited and verified.

mod attempt;
mod character;
mod conformance;
mod evidence;
mod harness;
mod identity;
mod in_process;
mod job;
mod named_file;
mod profile;
pub(crate) mod protocol;
mod replies;
mod supervise;
mod untimed;
mod verify;

pub(crate) use character::characterise;
pub use conformance::Check;
pub use evidence::{Evidence, check_fingerprint};
pub use harness::Harness;
pub(crate) use identity::{Identity, inherited_environment};
pub use job::{Job, Measurement};
pub use protocol::{Start, serve, serve_package};
