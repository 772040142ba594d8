//! Words of ports, and equations over them.

mod blast;
mod equation;
mod ports;

pub use equation::{Equation, Term};
pub use ports::{Word, Words};
