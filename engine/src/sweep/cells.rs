//! What a sweep keeps of a request between the way down and the way up.
//!
//! Two other uses borrow the form. A sweep's root has the link to its answer as both halves, and a
//! leftover has the edges of its node.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;

use super::links::{Link, ResultsView};
use super::store::Node;
use crate::Edge;

#[derive(Zeroable)]
pub(super) struct Cell {
    /// The links to its low and high half.
    links: [AtomicU32; 2],
    /// The link to its own result.
    own: AtomicU32,
}

impl Cell {
    #[inline(always)]
    pub fn set(&self, [low, high]: [Link; 2], own: Link) {
        self.links[0].store(low.0, Relaxed);
        self.links[1].store(high.0, Relaxed);
        self.own.store(own.0, Relaxed);
    }

    #[inline(always)]
    pub fn own(&self) -> Link {
        Link(self.own.load(Relaxed))
    }

    /// Only a leftover's links are known to be edges.
    #[inline(always)]
    pub fn node(&self) -> Node {
        Node::from_words([0, 1].map(|side| self.links[side].load(Relaxed)))
    }

    /// The results of both halves. Every level below must be done.
    #[inline(always)]
    pub fn halves(&self, results: ResultsView) -> [Edge; 2] {
        [0, 1].map(|side| results.follow(Link(self.links[side].load(Relaxed))))
    }
}
