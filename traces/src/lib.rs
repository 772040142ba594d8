//! BDD operation traces: their model and file format, circuit readers and generators.
//!
//! A [`Trace`] is what a file holds: named signals and the statements that define them.
//! [`Trace::compile`] turns it into a [`Program`], which is what an engine replays.
//!
//! ```
//! use bddlab_traces::{Gate, Trace};
//!
//! let mut trace = Trace::new("half_adder");
//! let (a, b) = (trace.input("a"), trace.input("b"));
//! let sum = trace.gate("sum", Gate::Xor, &[a, b]);
//! let carry = trace.gate("carry", Gate::And, &[a, b]);
//! trace.output(sum);
//! trace.output(carry);
//!
//! // Bit k of each word belongs to the k-th input pattern.
//! let outputs = trace.compile().simulate(&[0b1100, 0b1010]);
//! assert_eq!(outputs, Some(vec![0b0110, 0b1000]));
//! ```

mod arrange;
mod call;
mod circuit;
mod compile;
mod ctl;
mod error;
mod format;
mod gate;
mod generators;
mod input;
mod options;
mod order;
mod problem;
mod program;
mod renaming;
mod scanner;
mod source;
mod suggest;
mod trace;
mod words;

pub use call::{Call, Connective, Gives, Operand, Reply};
pub use circuit::{Circuit, Latch, MAX_GATES};
pub use ctl::Formula;
pub use error::{Fault, ParseError};
pub use format::{Dialect, TraceWriter, Value, safe_name};
pub use gate::Gate;
pub use generators::Family;
pub use input::{Input, MAX_FILE_BYTES, Text};
pub use options::{ReadOptions, Undriven};
pub use problem::{MAX_TOKENS, Net, Place, Problem, Transition};
pub use program::{Lowered, Op, Program, ProgramBuilder, Slot, Step};
pub use renaming::Renaming;
pub use scanner::MAX_NESTING;
pub use source::{Model, Source};
pub use suggest::did_you_mean;
pub use trace::{MAX_INPUTS, Map, Operation, Signal, Statement, Trace};
pub use words::{Equation, Term, Word, Words};
