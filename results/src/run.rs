//! The record of one run: one trace replayed once on one configuration.

use std::collections::BTreeMap;
use std::fmt;
use std::mem::take;

use serde::{Deserialize, Serialize};

use crate::packed::{Packed, Packer};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    /// It finished, and no check contradicted it.
    Ok,
    /// It reached the time limit.
    Timeout,
    /// It reached the memory limit, or filled a table of fixed size.
    Memout,
    /// It finished with a wrong answer.
    Wrong,
    /// The engine died or broke the protocol.
    Crash,
    /// The engine lacks a setting or an operation.
    Unsupported,
    /// It was not started, because an earlier run showed that it would reach a limit.
    Skipped,
}

impl Outcome {
    pub(crate) const ALL: [Self; 7] = [
        Self::Ok,
        Self::Timeout,
        Self::Memout,
        Self::Wrong,
        Self::Crash,
        Self::Unsupported,
        Self::Skipped,
    ];

    /// The word that stands for it in files and output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Timeout => "timeout",
            Self::Memout => "memout",
            Self::Wrong => "wrong",
            Self::Crash => "crash",
            Self::Unsupported => "unsupported",
            Self::Skipped => "skipped",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// What a run's fingerprint was checked against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verified {
    /// An answer known beforehand.
    Known,
    /// Another run.
    Reference,
    /// Nothing.
    None,
}

impl Verified {
    pub(crate) const ALL: [Self; 3] = [Self::Known, Self::Reference, Self::None];

    /// The word that stands for it in files and output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Known => "known",
            Self::Reference => "reference",
            Self::None => "none",
        }
    }
}

impl fmt::Display for Verified {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The size of an engine's store at one point of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// How many of the trace's operations were done.
    pub operation: u64,
    /// The nodes that the engine held.
    pub live_nodes: u64,
    /// How often the engine had reordered its variables so far.
    #[serde(default)]
    pub reorderings: u64,
}

impl Sample {
    /// A sample taken after `operation` operations and `reorderings` reorderings.
    pub fn new(operation: u64, live_nodes: u64, reorderings: u64) -> Self {
        Self { operation, live_nodes, reorderings }
    }
}

/// One trace replayed once on one configuration. Start from [`Run::new`] and set what is known.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The trace's name, as the user gave it.
    pub trace: String,
    /// The configuration's name, as the user gave it.
    pub config: String,
    /// The round, counted from 1. Runs of one trace and round are compared with each other.
    pub repeat: u32,
    /// How it ended.
    pub outcome: Outcome,
    /// What the fingerprint was checked against.
    pub verified: Verified,
    /// Wall-clock time of engine start-up and the trace's operations.
    pub seconds: Option<f64>,
    /// Processor time of the same span, over all threads.
    pub cpu_seconds: Option<f64>,
    /// The part of `seconds` that went into reordering.
    pub reorder_seconds: Option<f64>,
    /// The part of `seconds` that went into starting the engine, if it says.
    #[serde(default)]
    pub startup_seconds: Option<f64>,
    /// Peak resident memory of this run alone.
    pub peak_bytes: Option<u64>,
    /// Nodes that the outputs reach in the engine's own representation, terminals included.
    pub nodes: Option<u64>,
    /// The outputs' fingerprint: 16 lower-case hex digits.
    pub fingerprint: Option<String>,
    /// Whatever the engine counts, by name.
    pub counters: BTreeMap<String, u64>,
    /// The checksum of the compiled trace, in hex digits.
    pub checksum: String,
    /// The kind of workload, if its experiment names groups: `Petri nets`, say.
    #[serde(default)]
    pub group: Option<String>,
    /// The family of a workload that comes in sizes: `c6288` for `c6288-12`.
    pub family: Option<String>,
    /// The size within the family: 12 for `c6288-12`.
    pub size: Option<u32>,
    /// The engine's name.
    pub engine: String,
    /// The engine's version.
    pub engine_version: String,
    /// A digest of all that decided what ran: program, named files, arguments, environment and
    /// settings. Rows of different identities are never pooled. Empty in rows that predate it.
    #[serde(default)]
    pub identity: String,
    /// The value of each axis that the engine has.
    pub settings: BTreeMap<String, String>,
    /// The time limit in seconds.
    pub time_limit: Option<f64>,
    /// The limit on resident memory in bytes.
    pub memory_limit: Option<u64>,
    /// The machine or cluster node that it ran on.
    pub host: String,
    /// That machine's processor model.
    pub cpu: String,
    /// How many runs were allowed on the machine at once.
    pub jobs: u32,
    /// Why it failed, was skipped or could not be verified.
    pub note: String,
    /// Live nodes along the trace, thinned to a few hundred points.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub series: Vec<Sample>,
    /// In a packed row, this holds what `counters` and `settings` otherwise do.
    #[serde(skip)]
    pub(crate) packed: Option<Packed>,
}

impl Run {
    /// A run of the first round, with nothing measured or verified.
    pub fn new(trace: impl Into<String>, config: impl Into<String>, outcome: Outcome) -> Self {
        Self {
            trace: trace.into(),
            config: config.into(),
            repeat: 1,
            outcome,
            verified: Verified::None,
            seconds: None,
            cpu_seconds: None,
            reorder_seconds: None,
            startup_seconds: None,
            peak_bytes: None,
            nodes: None,
            fingerprint: None,
            counters: BTreeMap::new(),
            checksum: String::new(),
            group: None,
            family: None,
            size: None,
            engine: String::new(),
            engine_version: String::new(),
            identity: String::new(),
            settings: BTreeMap::new(),
            time_limit: None,
            memory_limit: None,
            host: String::new(),
            cpu: String::new(),
            jobs: 1,
            note: String::new(),
            series: Vec::new(),
            packed: None,
        }
    }

    /// What tells this run from the others of its experiment: trace, configuration and round.
    pub fn key(&self) -> (&str, &str, u32) {
        (&self.trace, &self.config, self.repeat)
    }

    /// Whether a program of the user's ran it.
    pub fn is_external(&self) -> bool {
        self.engine == "external"
    }

    /// A counter, also of a [packed](crate::Folder::read_packed) row.
    pub fn counter(&self, name: &str) -> Option<u64> {
        match &self.packed {
            Some(packed) => packed.counter(name),
            None => self.counters.get(name).copied(),
        }
    }

    /// Every counter by name, also of a [packed](crate::Folder::read_packed) row.
    pub fn counts(&self) -> impl Iterator<Item = (&str, u64)> {
        let packed = self.packed.iter().flat_map(Packed::counts);
        packed.chain(&self.counters).map(|(name, &count)| (name.as_str(), count))
    }

    /// An axis's value, also of a [packed](crate::Folder::read_packed) row.
    pub fn setting(&self, axis: &str) -> Option<&str> {
        self.all_settings().get(axis).map(String::as_str)
    }

    pub(crate) fn all_settings(&self) -> &BTreeMap<String, String> {
        self.packed.as_ref().map_or(&self.settings, Packed::settings)
    }

    pub(crate) fn pack(&mut self, packer: &mut Packer) {
        self.packed = Some(packer.pack(take(&mut self.settings), take(&mut self.counters)));
    }
}
