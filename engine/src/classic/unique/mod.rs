//! The unique table, which finds a node by its contents.
//!
//! An index needs fewer than 32 bits. Every layout spends the spare ones on a few bits of a second
//! hash, so that most searches for an absent node touch no node at all.

mod buckets;
mod chained;
mod open;

use buckets::Buckets;
use chained::Chained;
use open::Open;

use super::hash::{Size, Subject};
use super::store::Node;
use super::{HashFunction, UniqueTable};
use crate::key::mix;
use crate::{Result, Stop};

/// Where a node belongs.
#[derive(Clone, Copy)]
pub(super) struct Place {
    slot: usize,
    /// Bits of a second, independent hash.
    extra: u32,
    /// The bits of a slot that hold an index.
    index_mask: u32,
}

impl Place {
    /// The index, with bits of the second hash above it.
    #[inline(always)]
    fn tagged(self, index: u32) -> u32 {
        self.extra & !self.index_mask | index
    }

    /// The index in a tagged entry, if its tag is this place's.
    #[inline(always)]
    fn candidate(self, entry: u32) -> Option<u32> {
        ((entry ^ self.extra) & !self.index_mask == 0).then_some(entry & self.index_mask)
    }
}

trait Layout {
    fn find(&mut self, at: Place, node: &Node, nodes: &mut [Node], probes: &mut u64)
    -> Option<u32>;
    /// The node must be absent.
    fn insert(&mut self, at: Place, index: u32, nodes: &mut [Node]);
    /// The node must be present.
    fn remove(&mut self, at: Place, index: u32, nodes: &mut [Node]);
    fn prefetch(&self, at: Place);
}

enum AnyLayout {
    Chained(Chained),
    Buckets(Buckets),
    Open(Open),
}

/// A branch that always goes the same way costs less than a virtual call, and allows inlining.
macro_rules! on_layout {
    ($any:expr, $layout:ident => $call:expr) => {
        match $any {
            AnyLayout::Chained($layout) => $call,
            AnyLayout::Buckets($layout) => $call,
            AnyLayout::Open($layout) => $call,
        }
    };
}

pub(super) struct Unique {
    layout: AnyLayout,
    hash: HashFunction,
    size: Size,
    index_mask: u32,
    levels: u32,
}

impl Unique {
    /// An empty table for nodes on this many levels, whose indices are below `index_bound`.
    pub fn new(
        (kind, hash): (UniqueTable, HashFunction),
        size: Size,
        index_bound: usize,
        levels: u32,
        stop: &Stop,
    ) -> Result<Self> {
        let layout = match kind {
            UniqueTable::Chaining => AnyLayout::Chained(Chained::new(size.slots(), false)?),
            UniqueTable::MoveToFront => AnyLayout::Chained(Chained::new(size.slots(), true)?),
            UniqueTable::Buckets => AnyLayout::Buckets(Buckets::new(size.slots(), stop)?),
            probing => AnyLayout::Open(Open::new(size.slots(), probing)?),
        };
        let index_mask = index_bound.next_power_of_two() as u32 - 1;
        Ok(Self { layout, hash, size, index_mask, levels })
    }

    #[inline(always)]
    pub fn place(&self, node: &Node) -> Place {
        let variable = self.levels.abs_diff(node.level());
        let low = node.low.bits();
        let high = node.high.bits();
        Place {
            slot: self.hash.slot(Subject::Node { variable, high, low }, self.size),
            extra: (mix([low, high, variable]) >> 32) as u32,
            index_mask: self.index_mask,
        }
    }

    #[inline(always)]
    pub fn find(
        &mut self,
        at: Place,
        node: &Node,
        nodes: &mut [Node],
        probes: &mut u64,
    ) -> Option<u32> {
        on_layout!(&mut self.layout, layout => layout.find(at, node, nodes, probes))
    }

    #[inline(always)]
    pub fn insert(&mut self, at: Place, index: u32, nodes: &mut [Node]) {
        on_layout!(&mut self.layout, layout => layout.insert(at, index, nodes));
    }

    pub fn remove(&mut self, index: u32, nodes: &mut [Node]) {
        let at = self.place(&nodes[index as usize]);
        on_layout!(&mut self.layout, layout => layout.remove(at, index, nodes));
    }

    /// Inserts a batch of absent nodes, whose slots are fetched together.
    pub fn insert_all(&mut self, indices: &[u32], nodes: &mut [Node]) {
        for &index in indices {
            let at = self.place(&nodes[index as usize]);
            on_layout!(&self.layout, layout => layout.prefetch(at));
        }
        for &index in indices {
            self.insert(self.place(&nodes[index as usize]), index, nodes);
        }
    }
}
