//! Records of BDD measurements, their storage, statistics and comparison.
//!
//! Raw rows are the truth: everything here is computed from a list of [`Run`]s.
//!
//! ```
//! use bddlab_results::{Matrix, Measure, Outcome, Run};
//!
//! let mut runs = Vec::new();
//! for (config, times) in [("old", [2.0, 2.2, 1.9]), ("new", [1.0, 1.1, 1.0])] {
//!     for (round, seconds) in (1..).zip(times) {
//!         let mut run = Run::new("adder", config, Outcome::Ok);
//!         run.repeat = round;
//!         run.seconds = Some(seconds);
//!         runs.push(run);
//!     }
//! }
//! let effect = Matrix::new(&runs).effect("new", "old", Measure::Time);
//! let [low, high] = effect.estimate.unwrap().interval(0.95).unwrap();
//! assert!(0.4 < low && high < 0.6);
//! ```

mod analysis;
mod compare;
mod distinct;
mod error;
mod folder;
mod history;
mod packed;
mod profile;
mod run;
mod sense;
mod statistics;

pub use analysis::{Cell, Clock, Effect, Matrix, Measure, Ratio};
pub use compare::{CellVerdict, Comparison, Finding, Thresholds, Verdict, compare};
#[doc(hidden)]
pub use distinct::distinct;
pub use error::{Error, Result};
pub use folder::{
    Batch, Build, Character, Extension, Folder, Layout, Machine, Provenance, TableLayout, Terms,
    Writer, as_text, write_atomically,
};
pub use history::{History, Series, Shift};
pub use profile::{Breakdown, Cause, KindTime, Part, Profile, SlowStep, StepTime};
pub use run::{Outcome, Run, Sample, Verified};
pub use sense::Sense;
pub use statistics::Estimate;
