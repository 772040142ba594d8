//! The engine protocol, and the worker that speaks it.

pub(crate) mod request;
pub(crate) mod response;
mod serve;
mod translation;

pub(crate) use request::{Request, is_order_of};
pub use serve::{Start, serve, serve_package};
pub(crate) use translation::{OMITTED, Translation};

/// The first line in both directions.
const GREETING: &str = "bddlab-engine 1";
/// A variable that asks an engine for its `startup_seconds`. Released engines would refuse a line of
/// the request that did so, and released harnesses that answer.
pub(crate) const ASK_STARTUP: &str = "BDDLAB_STARTUP";
/// One that asks for `collection_seconds`, and for the `time` of each operation.
pub(crate) const ASK_PROFILE: &str = "BDDLAB_PROFILE";
