//! The engine protocol, the worker that speaks it, and the supervision of any program that does.

mod process;
pub(crate) mod request;
pub(crate) mod response;
mod serve;
mod supervise;

pub(crate) use request::Request;
pub use serve::serve;
pub(crate) use supervise::supervise;

/// The first line in both directions.
const GREETING: &str = "bddlab-engine 1";
