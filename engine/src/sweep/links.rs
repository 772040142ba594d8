//! What a sweep remembers of each sub-problem: a cell of two words.
//!
//! On the way down, each word links to one half of the sub-problem. A link is an edge where a
//! terminal case settled that half, and otherwise names the half's own cell. On the way up, the
//! first word becomes the result.

use std::hint::select_unpredictable as select;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::Edge;

const TO_CELL: u32 = 1 << 31;

/// A word of a cell, and whether what goes there must be negated.
#[derive(Clone, Copy, Default)]
pub(super) struct Target(pub u32);

impl Target {
    #[inline(always)]
    pub fn new(cell: usize, side: usize, negate: bool) -> Self {
        Self(((2 * cell + side) as u32) << 1 | u32::from(negate))
    }
}

/// Cell 0 always holds false, which lets a link be followed without a branch.
#[derive(Clone, Copy)]
pub(super) struct Links<'a>(pub &'a [AtomicU32]);

impl Links<'_> {
    #[inline(always)]
    pub fn set(self, target: Target, result: Edge) {
        self.0[target.0 as usize >> 1].store(result.bits() ^ target.0 & 1, Relaxed);
    }

    #[inline(always)]
    pub fn link(self, target: Target, cell: usize) {
        self.set(target, Edge::from_bits(TO_CELL | (cell as u32) << 1));
    }

    /// The result of one half of a cell. Every level below must be done.
    #[inline(always)]
    pub fn follow(self, cell: usize, side: usize) -> Edge {
        let link = self.0[2 * cell + side].load(Relaxed);
        let word = select(link & TO_CELL != 0, link & !TO_CELL & !1, 0);
        let rest = select(link & TO_CELL != 0, link & 1, link);
        Edge::from_bits(self.0[word as usize].load(Relaxed) ^ rest)
    }
}
