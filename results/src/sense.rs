//! What a rise in a counter means.

use serde::{Deserialize, Serialize};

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
    /// How a counter is judged unless an engine's file says otherwise.
    pub(crate) fn default_for(counter: &str) -> Self {
        if NEUTRAL.contains(&counter) { Self::Ignore } else { Self::MoreIsWorse }
    }
}

/// A counter's name among other measures, one of which it may share.
pub(crate) fn counter_label(name: &str, measures: &[&str]) -> String {
    if measures.contains(&name) { format!("counter {name}") } else { name.to_owned() }
}
