//! A row's settings and counters, which are most of its memory, in a fraction of it.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

/// What all runs of a configuration have in common, as a rule.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Shared {
    settings: BTreeMap<String, String>,
    /// In alphabetical order.
    counter_names: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Packed {
    shared: Arc<Shared>,
    counts: Box<[u64]>,
}

impl Packed {
    pub fn counter(&self, name: &str) -> Option<u64> {
        let position = self.shared.counter_names.binary_search_by(|own| own.as_str().cmp(name));
        Some(self.counts[position.ok()?])
    }

    pub fn counts(&self) -> impl Iterator<Item = (&String, &u64)> {
        self.shared.counter_names.iter().zip(&self.counts)
    }

    pub fn settings(&self) -> &BTreeMap<String, String> {
        &self.shared.settings
    }
}

#[derive(Default)]
pub(crate) struct Packer(HashSet<Arc<Shared>>);

impl Packer {
    pub fn pack(
        &mut self,
        settings: BTreeMap<String, String>,
        counters: BTreeMap<String, u64>,
    ) -> Packed {
        let counts = counters.values().copied().collect();
        let counter_names = counters.into_keys().collect();
        let own = Arc::new(Shared { settings, counter_names });
        let shared = self.0.get(&own).cloned().unwrap_or_else(|| {
            self.0.insert(own.clone());
            own
        });
        Packed { shared, counts }
    }
}
