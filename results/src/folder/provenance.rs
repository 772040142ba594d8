//! Where a folder's rows came from, and how its report is laid out.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::Sense;

/// The program that measured.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Build {
    /// Its version.
    pub version: String,
    /// The commit that it was built from; empty outside a checkout.
    pub commit: String,
    /// Whether the checkout had uncommitted changes.
    pub dirty: bool,
    /// The compiler's version.
    pub compiler: String,
    /// The profile, target, features and compiler flags.
    pub flags: String,
    /// Whether it was built without optimisation.
    pub debug: bool,
    /// The allocator and its settings.
    pub allocator: String,
    /// A hash of the executable.
    pub digest: String,
}

/// The machine on which an experiment was started.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Machine {
    /// Its name.
    pub host: String,
    /// The processor's model.
    pub cpu: String,
    /// The cores that could be used.
    pub cores: u32,
    /// Its memory in bytes.
    pub memory_bytes: u64,
    /// The operating system.
    pub system: String,
    /// When transparent huge pages are given: `always`, `madvise`, `never` or `unknown`.
    pub huge_pages: String,
    /// The load average at the start.
    pub load: f64,
}

/// Configurations to compare with one baseline.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct TableLayout {
    /// The heading.
    pub title: String,
    /// The denominator of every ratio.
    pub baseline: String,
    /// The other configurations.
    pub configs: Vec<String>,
}

impl TableLayout {
    /// A table of `configs` against `baseline`.
    pub fn new(
        title: impl Into<String>,
        baseline: impl Into<String>,
        configs: Vec<String>,
    ) -> Self {
        Self { title: title.into(), baseline: baseline.into(), configs }
    }
}

/// What an experiment asked to see.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Layout {
    /// The traces, in the order of their rows.
    pub traces: Vec<String>,
    /// The configurations, in the order of their colours.
    pub configs: Vec<String>,
    /// The comparisons.
    pub tables: Vec<TableLayout>,
    /// For crossed axes: each configuration with the values in which it differs from the baseline.
    pub crossed: Vec<(String, BTreeMap<String, String>)>,
    /// Whether sizes of diagrams get tables and plots of their own.
    pub sizes: bool,
    /// By its new name, the old one of each trace or configuration that a report has renamed.
    #[serde(skip)]
    pub given_names: BTreeMap<String, String>,
}

impl Layout {
    pub(super) fn names(&self) -> HashSet<&str> {
        self.traces.iter().chain(&self.configs).map(String::as_str).collect()
    }
}

/// What a later sitting must keep to, so that its rows can join a folder's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Terms {
    /// The limit of each run in seconds.
    pub time_limit: f64,
    /// The limit of each run in bytes, if one was asked for.
    pub memory_limit: Option<u64>,
    /// Each configuration's identity.
    pub engines: BTreeMap<String, String>,
}

/// The rounds that a later sitting adds to one trace.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Batch {
    /// The trace's last round before them. No round has rows of two sittings, so none pairs them.
    pub after: u32,
    /// How many each configuration gets.
    pub rounds: BTreeMap<String, u32>,
}

/// A later sitting, which extends an experiment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Extension {
    /// When it started, in seconds since 1970.
    pub started: u64,
    /// The commit of the working directory.
    pub commit: String,
    /// The machine.
    pub machine: Machine,
    /// How many rows the folder held by then.
    pub earlier_runs: usize,
    /// What it adds, by trace.
    pub batches: BTreeMap<String, Batch>,
}

/// The contents of `provenance.json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Provenance {
    /// The experiment's title.
    pub title: String,
    /// A hash of everything that decides which runs there are.
    pub experiment: String,
    /// The seed that shuffles the rounds.
    pub seed: u64,
    /// The same in two folders only if their runs were interleaved.
    pub sitting: String,
    /// How often a gate could have stopped on a verdict; 0 if the rounds were fixed.
    pub looks: u32,
    /// Whether the runs were under valgrind, so that their time and memory mean nothing.
    pub instrumented: bool,
    /// When it started, in seconds since 1970.
    pub started: u64,
    /// The commit that was measured: that of the working directory, unless a gate built another.
    pub commit: String,
    /// The measuring program.
    pub build: Build,
    /// The machine.
    pub machine: Machine,
    /// Each trace's checksum.
    pub checksums: BTreeMap<String, String>,
    /// The report's layout.
    pub layout: Layout,
    /// By configuration, what a rise means in each counter that its file names.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub counters: BTreeMap<String, BTreeMap<String, Sense>>,
    /// The configurations that had other settings in some group of workloads.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tuned: Vec<String>,
    /// Reasons to doubt the times.
    pub warnings: Vec<String>,
    /// Without these, the folder can be resumed and not extended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub terms: Option<Terms>,
    /// The sittings after the first. `experiment` stands for what the last one asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub extensions: Vec<Extension>,
}

impl Provenance {
    /// What a rise in this counter means, if the configuration's file says.
    pub(crate) fn sense(&self, config: &str, counter: &str) -> Option<Sense> {
        self.counters.get(config)?.get(counter).copied()
    }
}
