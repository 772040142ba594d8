//! An experiment as a user describes it, by flags or in a file.

use std::path::PathBuf;
use std::time::Duration;

use bddlab_traces::ReadOptions;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// One comparison of an experiment. What it leaves empty, it takes from the experiment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TableSpec {
    /// The heading.
    pub title: Option<String>,
    /// Names, ranges such as `c6288-8..14`, and globs.
    pub traces: Vec<String>,
    /// The configurations, by name or glob. The first is the baseline.
    pub configs: Vec<String>,
    /// Axes to vary from the baseline: `AXIS`, or `AXIS=VALUE,VALUE`.
    pub vary: Vec<String>,
}

/// What to measure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Experiment {
    /// Its title, traces, configurations and axes.
    pub main: TableSpec,
    /// Further comparisons.
    pub tables: Vec<TableSpec>,
    /// Kinds of workload, each with its names, ranges and globs. They label traces, and add none.
    #[serde(default)]
    pub groups: Vec<(String, Vec<String>)>,
    /// Where configurations get their settings for each group: `standard`, a TOML file, or `off`.
    #[serde(default)]
    pub tuned: Option<String>,
    /// Whether each workload gets an untimed run of its own, for the report's table of them.
    #[serde(default)]
    pub characterise: bool,
    /// Whether the main axes are combined, instead of varied one at a time.
    pub cross: bool,
    /// Whether axes are varied from every configuration that has them, and not only from the first.
    #[serde(default)]
    pub each: bool,
    /// `AXIS=VALUE` for every configuration.
    pub set: Vec<String>,
    /// How many rounds; 10 by default.
    pub repeats: Option<u32>,
    /// The limit of each run; 300 s by default.
    pub time_limit: Option<Duration>,
    /// The limit of each run in bytes; by default a share of what is free.
    pub memory_limit: Option<u64>,
    /// Whether the report also shows the sizes of the diagrams.
    pub sizes: bool,
    /// Whether traces that are not fetched and peers that are not built in are left out, with a note.
    pub optional: bool,
    /// The module or model to read from each Verilog or BLIF file, in place of its top.
    pub top: Option<String>,
    /// What stands for a circuit's undriven nets: `zero` or `input`.
    pub undriven: Option<String>,
    /// What paths are relative to, before the working directory.
    pub folder: PathBuf,
}

impl Experiment {
    pub(super) fn reading(&self) -> Result<ReadOptions> {
        let mut options = ReadOptions::default();
        options.top.clone_from(&self.top);
        options.undriven =
            self.undriven.as_deref().map(str::parse).transpose().map_err(Error::Usage)?;
        Ok(options)
    }
}
