//! Circuits, and the readers of their file formats.

mod model;

pub use model::{Circuit, Latch};
