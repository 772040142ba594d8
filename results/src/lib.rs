//! Records of BDD measurements, their storage, statistics and comparison.

mod run;

pub use run::{Outcome, Run, Sample, Verified};
