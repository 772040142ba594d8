//! Experiments: what to measure, in which order, here or on a cluster.

mod description;
mod entrants;
mod file;
mod gate;
mod groups;
mod growth;
mod names;
mod plan;
mod prepared;
mod runner;
mod schedule;
mod sitting;
mod slurm;
mod tune;
mod tuned_settings;

pub use description::{Experiment, TableSpec};
pub use gate::{Gate, Recipe, Side};
pub use plan::Plan;
pub use runner::{Event, Runner};
pub use slurm::{Cluster, ClusterEvent, ClusterStatus};
pub use tune::{Placing, Tuned, Tuner};
