//! What a rise in a counter means.

use serde::{Deserialize, Serialize};

use crate::Provenance;

/// Our engines' counters for which more is not worse.
const NEUTRAL: [&str; 6] =
    ["cache_hits", "collections", "unique_slots", "cache_slots", "sweeps", "reorderings"];

/// How a counter is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Sense {
    /// A rise is a regression.
    MoreIsWorse,
    /// A fall is.
    MoreIsBetter,
    /// Neither is.
    Ignore,
}

impl Sense {
    /// What the first of these folders that names the counter says.
    pub(crate) fn stated(config: &str, counter: &str, folders: &[&Provenance]) -> Option<Self> {
        folders.iter().find_map(|folder| folder.counters.get(config)?.get(counter)).copied()
    }

    /// The same, or else the default.
    pub(crate) fn of(config: &str, counter: &str, folders: &[&Provenance]) -> Self {
        let default = if NEUTRAL.contains(&counter) { Self::Ignore } else { Self::MoreIsWorse };
        Self::stated(config, counter, folders).unwrap_or(default)
    }
}

/// A counter's name among other measures, one of which it may share.
pub(crate) fn counter_label(name: &str, measures: &[&str]) -> String {
    if measures.contains(&name) { format!("counter {name}") } else { name.to_owned() }
}
