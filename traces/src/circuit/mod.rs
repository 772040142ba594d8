//! Circuits, and the readers of their file formats.

mod aiger;
mod arithmetic;
mod bench;
mod blif;
mod hierarchy;
mod isc;
mod model;
mod netlist;
mod sort;
mod verilog;

pub use model::{Circuit, Latch};
pub use netlist::MAX_GATES;
pub(crate) use netlist::{Logic, Net, Netlist};

pub(crate) use self::{
    aiger::read as read_aiger, bench::read as read_bench, blif::read as read_blif,
};
pub(crate) use self::{isc::read as read_isc, verilog::read as read_verilog};
