//! Decision-diagram packages: a configurable recursive BDD engine and a fast level-wise one.

mod diagram;
mod edge;
mod error;
mod fingerprint;
mod stop;

pub use diagram::{Decomposition, Diagram, Node};
pub use edge::Edge;
pub use error::{Error, Result};
pub use fingerprint::Fingerprint;
pub use num_bigint::BigUint;
pub use stop::Stop;

/// A variable, numbered from 0. Its number is not its place in the order.
pub type Variable = u32;
