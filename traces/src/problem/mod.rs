//! Problem files: formulas, covers, Boolean networks, fault trees and Petri nets.
//!
//! A reader in `read` turns a file into [`logic`], and `encode` chooses the variable order and the
//! schedule. Neither builds a diagram or rounds a number on the way to a trace, so a file gives
//! the same trace on every machine. A [`Net`] has no trace until someone searches it.

mod encode;
mod logic;
mod net;
pub(crate) mod read;

pub use net::{MAX_TOKENS, Net, Place, Transition};
pub(crate) use read::Format;

use crate::Trace;

/// A problem file, encoded as operations.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// The operations. The inputs are declared in the order that the encoding chose.
    pub trace: Trace,
    /// For each input, its position among the file's variables.
    pub positions: Vec<u32>,
    /// For a fault tree that states them all, each input's probability.
    pub probabilities: Option<Vec<f64>>,
    /// What is odd about the file.
    pub warnings: Vec<String>,
}
