//! Decision-diagram packages: a configurable recursive BDD engine, a fast level-wise one, and
//! small engines for Kronecker and word-level diagrams.
//!
//! A [`Manager`] is the same on either BDD [`Engine`].
//!
//! ```
//! use bddlab_engine::{Manager, Setup};
//!
//! let mut manager = Manager::new(Setup::new(3))?;
//! let a = manager.variable(0)?;
//! let b = manager.variable(1)?;
//! let c = manager.variable(2)?;
//! let either = manager.or(&a, &b)?;
//! let both = manager.and(&a, &b)?;
//! let majority = manager.ite(&c, &either, &both)?;
//! assert_eq!(manager.count_models(&majority), 4_u8.into());
//!
//! let without_c = manager.exists(&c, &majority)?;
//! assert_eq!(without_c, either);
//! # Ok::<(), bddlab_engine::Error>(())
//! ```
//!
//! `examples/queens.rs` solves N queens.

mod algorithms;
mod bits;
mod choice;
mod classic;
mod counters;
mod diagram;
mod edge;
mod error;
mod fingerprint;
mod kernel;
mod key;
mod kronecker;
mod machine;
mod manager;
mod memory;
mod operator;
mod order;
mod reorder;
mod rules;
mod split_table;
#[doc(hidden)]
pub mod stack;
mod stop;
mod sweep;
mod word;

pub use choice::Choice;
pub use classic::{Apply, ClassicSettings, Collector, ComputedTable, HashFunction, UniqueTable};
pub use counters::Counters;
pub use diagram::{Cube, Cubes, Decomposition, Diagram, Node};
pub use edge::Edge;
pub use error::{Error, Result};
pub use fingerprint::Fingerprint;
pub use kronecker::Kronecker;
pub use manager::{Bdd, Engine, Manager, Reorder, Setup, Substitution};
pub use num_bigint::{BigInt, BigUint};
pub use operator::Operator;
pub use order::MAX_VARIABLES;
pub use stop::Stop;
pub use sweep::SweepSettings;
pub use word::{WordEngine, WordFunction, WordKind};

/// A variable, numbered from 0. Its number is not its place in the order.
pub type Variable = u32;
