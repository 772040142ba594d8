//! Replays BDD traces on any package, under limits, and runs experiments.
//!
//! [`Package`] is the seam between a trace and a package. Our engines, the peers and the
//! [`Recorder`] all implement it, and [`replay`] works on any of them.
//!
//! ```
//! use bddlab_drivers::{Own, Package, replay};
//! use bddlab_engine::Setup;
//! use bddlab_traces::Family;
//!
//! let (queens, size) = Family::of("queens-6").unwrap();
//! let program = queens.generate(size).unwrap().into_trace().compile();
//! let mut engine = Own::new(Setup::new(program.inputs()))?;
//! let outputs = replay(&mut engine, &program)?.outputs;
//! assert_eq!(engine.diagram(&outputs)?.models(), Some(vec![4_u8.into()]));
//! # Ok::<(), bddlab_drivers::Failure>(())
//! ```

mod config;
mod conformance;
mod equiv;
mod error;
mod experiment;
#[cfg(feature = "fetch")]
mod fetch;
#[cfg(test)]
mod fuzz;
mod gate;
pub mod git;
mod limits;
mod measure;
mod order;
mod package;
mod packages;
mod record;
mod replay;
mod show;
mod suites;
mod system;
mod tool;
mod verify;
mod word;
mod worker;
mod workload;

pub use config::{Axis, Config};
pub use conformance::Check;
pub use equiv::{Difference, Matching, Pairing};
pub use error::{Answer, Error, Failure, Result};
pub use experiment::{Cluster, ClusterStatus, Event, Experiment, Plan, Runner, TableSpec};
pub use gate::{Gate, Recipe, Side};
pub use limits::{Limits, parse_bytes, parse_duration};
pub use measure::{Harness, Job, Measurement, check_fingerprint};
pub use package::{Package, Statistics};
pub use packages::Own;
pub use record::{Exploration, Explored, Recorded, Recorder, explore};
pub use replay::{Replayed, replay};
pub use show::Inspection;
pub use suites::Suite;
pub use word::{Counterexample, WordDiagram, word_diagram};
pub use worker::serve;
pub use workload::{Origin, Workload};

/// The SHA-256 of some bytes, in hex digits.
#[doc(hidden)]
pub fn sha256(bytes: &[u8]) -> String {
    use sha2::Digest;
    sha2::Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
