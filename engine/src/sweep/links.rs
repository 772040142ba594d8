//! Links, which stand for results that may not be known yet.
//!
//! Each new request of a sweep gets a number, and its result is stored under that number on the
//! way up. Results outlast their sweep, so a link in the computed table needs no second visit.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};

use crate::key::MAX_NODES;
use crate::machine::Array;
use crate::{Edge, Error, Result};

const PENDING: u32 = 1 << 31;
/// A worker takes this many numbers at a time.
const BLOCK: usize = 4096;
/// Result 0 is always 0, so that a link is followed without a branch. Result 1 is the root's.
pub(super) const FIRST: usize = 2;

/// An edge, or the number of a result. Either way the lowest bit negates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Link(pub u32);

impl Link {
    /// The result of a whole sweep.
    pub const ROOT: Self = Self::to(1);

    #[inline(always)]
    pub const fn to(number: usize) -> Self {
        Self(PENDING | (number as u32) << 1)
    }

    #[inline(always)]
    pub fn next_if(self, is_taken: bool) -> Self {
        Self(self.0 + 2 * u32::from(is_taken))
    }

    /// It is 0 for an edge.
    #[inline(always)]
    fn number(self) -> usize {
        self.0.saturating_sub(PENDING) as usize >> 1
    }
}

/// The results of requests, by number.
pub(super) struct Results {
    edges: Array<AtomicU32>,
    taken: AtomicUsize,
}

impl Results {
    pub fn new(huge: bool) -> Result<Self> {
        Ok(Self { edges: Array::zeroed(FIRST, huge)?, taken: FIRST.into() })
    }

    pub fn retire(&mut self) {
        self.edges.release();
    }

    pub fn taken(&self) -> usize {
        self.taken.load(Relaxed)
    }

    /// Hands out the numbers from `first` on anew. No link to one may be left, nor any spare ones.
    pub fn restart(&mut self, first: usize) {
        self.taken = first.into();
    }

    /// Sees to it that `workers` can number this many requests between them.
    #[inline]
    pub fn reserve(&mut self, count: usize, workers: usize) -> Result<()> {
        // The end of a block may stay unused.
        let end = self.taken() + count + count / 8 + workers * BLOCK;
        if end >= MAX_NODES { Err(Error::OutOfIndices) } else { self.edges.reserve(end) }
    }

    /// Gives a worker at least `count` spare numbers.
    #[inline(always)]
    pub fn refill(&self, spare: &mut Range<usize>, count: usize) {
        if spare.len() < count {
            let start = self.taken.fetch_add(BLOCK, Relaxed);
            let first = if start == spare.end { spare.start } else { start };
            *spare = first..start + BLOCK;
        }
    }

    #[inline(always)]
    pub fn view(&self) -> ResultsView<'_> {
        ResultsView(&self.edges)
    }
}

/// The results as a slice, which a hot loop keeps in registers.
#[derive(Clone, Copy)]
pub(super) struct ResultsView<'a>(&'a [AtomicU32]);

impl<'a> ResultsView<'a> {
    /// Where the result of a link that is no edge belongs.
    #[inline(always)]
    pub fn place(self, link: Link) -> &'a AtomicU32 {
        &self.0[(link.0 ^ PENDING) as usize >> 1]
    }

    /// What is stored is how the result differs from its link, which for an edge is not at all.
    #[inline(always)]
    pub fn set(self, link: Link, result: Edge) {
        self.place(link).store(result.bits() ^ link.0, Relaxed);
    }

    /// The level of the link's request must be done.
    #[inline(always)]
    pub fn follow(self, link: Link) -> Edge {
        Edge::from_bits(self.0[link.number()].load(Relaxed) ^ link.0)
    }
}
