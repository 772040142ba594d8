//! The tricks of the level-wise engine, each of which can be turned off to see what it buys.

/// The settings of the level-wise engine. The default is the `fast` configuration.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepSettings {
    /// How many threads share a wide level. No more run than there are cores.
    pub threads: u32,
    /// Whether memory is fetched ahead of its use.
    pub prefetch: bool,
    /// Whether large arrays ask for huge pages.
    pub huge_pages: bool,
    /// Whether AVX2 or AVX-512 are used where the processor has them.
    pub simd: bool,
    /// The depth-first sub-operations after which an operation goes on level by level.
    /// By default that is a few dozen, and more for a relational product that skips much.
    pub switch: Option<u64>,
    /// A size for the computed table, which only a wider level can raise. By default it grows.
    pub cache_size: Option<u32>,
    /// The factor by which the nodes grow between two collections.
    pub gc_growth: Option<f64>,
    /// Below this many nodes, nothing is collected.
    pub initial_nodes: u32,
    /// The least work on one level that is worth a second thread. More threads need more,
    /// and so do cores that prove to be far apart, unless that comes to less than 64.
    pub grain: u32,
}

impl Default for SweepSettings {
    fn default() -> Self {
        Self {
            threads: 1,
            prefetch: true,
            huge_pages: true,
            simd: true,
            switch: None,
            cache_size: None,
            gc_growth: None,
            initial_nodes: 1 << 17,
            grain: 512,
        }
    }
}
