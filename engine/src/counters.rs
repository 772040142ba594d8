//! What an engine counts. On one thread the counts are the same on every machine.

/// An engine's work so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Sub-problems that were neither trivial nor remembered, and so were split.
    pub sub_operations: u64,
    /// Questions to the computed table.
    pub cache_lookups: u64,
    /// Those that it answered.
    pub cache_hits: u64,
    /// Requests to find or make a node.
    pub unique_lookups: u64,
    /// The slots, buckets and chain links that those examined.
    pub unique_probes: u64,
    /// Nodes made.
    pub nodes_made: u64,
    /// The most nodes held at once, dead ones included.
    pub peak_nodes: u64,
    /// Garbage collections.
    pub collections: u64,
    /// The unique table's largest size.
    pub unique_slots: u64,
    /// The computed table's largest size.
    pub cache_slots: u64,
    /// Operations done level by level.
    pub sweeps: u64,
    /// Reorderings of the variables.
    pub reorderings: u64,
    /// Exchanges of two neighbouring levels.
    pub swaps: u64,
}

impl Counters {
    /// Every counter with its field's name.
    pub fn named(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("sub_operations", self.sub_operations),
            ("cache_lookups", self.cache_lookups),
            ("cache_hits", self.cache_hits),
            ("unique_lookups", self.unique_lookups),
            ("unique_probes", self.unique_probes),
            ("nodes_made", self.nodes_made),
            ("peak_nodes", self.peak_nodes),
            ("collections", self.collections),
            ("unique_slots", self.unique_slots),
            ("cache_slots", self.cache_slots),
            ("sweeps", self.sweeps),
            ("reorderings", self.reorderings),
            ("swaps", self.swaps),
        ]
    }
}
