//! What a sweep keeps of a request between the way down and the way up.
//!
//! Two other uses borrow the form. A sweep's root has the link to its answer as both halves, and a
//! leftover has the edges of its node.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Zeroable, cast};

use super::links::{Link, ResultsView};
use super::store::Node;
use crate::Edge;

/// The link to its high half, and that to its own result. The link to the low half waits in the
/// place of that result.
#[derive(Zeroable)]
pub(super) struct Cell(AtomicU64);

impl Cell {
    #[inline(always)]
    pub fn set(&self, [low, high]: [Link; 2], own: Link, results: ResultsView) {
        self.0.store(cast([high.0, own.0]), Relaxed);
        results.place(own).store(low.0, Relaxed);
    }

    #[inline(always)]
    pub fn own(&self) -> Link {
        let [_, own] = cast(self.0.load(Relaxed));
        Link(own)
    }

    /// The links to both halves, until its result is set.
    #[inline(always)]
    fn links(&self, results: ResultsView) -> [Link; 2] {
        let [high, own] = cast(self.0.load(Relaxed));
        [results.place(Link(own)).load(Relaxed), high].map(Link)
    }

    /// Only a leftover's links are known to be edges.
    #[inline(always)]
    pub fn node(&self, results: ResultsView) -> Node {
        Node::from_words(self.links(results).map(|link| link.0))
    }

    /// The results of both halves. Every level below must be done.
    #[inline(always)]
    pub fn halves(&self, results: ResultsView) -> [Edge; 2] {
        let [low, high] = self.links(results);
        [results.follow(low), results.follow(high)]
    }
}
