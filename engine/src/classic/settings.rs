//! The axes along which the classic engine varies.

use super::HashFunction;
use crate::choice::choices;

choices! {
    /// How the unique table resolves collisions.
    UniqueTable {
        Chaining = "chaining" => "lists linked through the nodes",
        Buckets = "buckets" => "a vector per bucket",
        MoveToFront = "move-to-front" => "chaining that moves each hit to its list's head",
        Linear = "linear" => "open addressing with linear probing",
        Quadratic = "quadratic" => "open addressing with quadratic probing",
        Double = "double" => "open addressing with double hashing",
    }
}

choices! {
    /// How results of sub-operations are remembered.
    ComputedTable {
        Direct = "direct" => "one entry per slot, overwritten on a collision",
        Off = "off" => "nothing is remembered",
        Chained = "chained" => "loses nothing between collections",
    }
}

choices! {
    /// How binary operators are computed.
    Apply {
        Ite = "ite" => "every operator through ITE",
        Special = "special" => "own recursions for AND and XOR",
    }
}

choices! {
    /// How dead nodes are found.
    Collector {
        Mark = "mark" => "mark what the roots reach, and reuse the rest",
        Refcount = "refcount" => "counted and deferred, so dead nodes can be reborn",
        Eager = "eager" => "counted, and taken out of the table at once",
        Off = "off" => "nothing is ever freed",
    }
}

/// The settings of the recursive engine. The default is the `chaining` configuration.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClassicSettings {
    /// The hash function of both tables.
    pub hash: HashFunction,
    /// The unique table's layout.
    pub unique: UniqueTable,
    /// The computed table's layout.
    pub cache: ComputedTable,
    /// Whether edges can negate.
    pub complement: bool,
    /// Whether equivalent ITE triples are brought into one standard form.
    pub triples: bool,
    /// How binary operators are computed.
    pub apply: Apply,
    /// How dead nodes are found.
    pub gc: Collector,
    /// A fixed size for the unique table, rounded up to a prime. By default it grows.
    pub unique_size: Option<u32>,
    /// The most nodes per slot of the unique table.
    pub max_load: Option<f64>,
    /// A fixed size for the computed table, rounded up to a prime. By default it grows.
    pub cache_size: Option<u32>,
    /// The factor by which the nodes grow between two collections.
    pub gc_growth: Option<f64>,
    /// How many nodes there is room for at first.
    pub initial_nodes: u32,
}

impl Default for ClassicSettings {
    fn default() -> Self {
        Self {
            hash: HashFunction::default(),
            unique: UniqueTable::default(),
            cache: ComputedTable::default(),
            complement: true,
            triples: true,
            apply: Apply::default(),
            gc: Collector::default(),
            unique_size: None,
            max_load: None,
            cache_size: None,
            gc_growth: None,
            initial_nodes: 1 << 16,
        }
    }
}

impl UniqueTable {
    /// Whether each slot holds at most one node, so that the table can fill up.
    pub fn is_open_addressed(self) -> bool {
        matches!(self, Self::Linear | Self::Quadratic | Self::Double)
    }
}
