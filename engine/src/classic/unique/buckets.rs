//! A vector for each bucket.

use super::{Layout, Node, Place};
use crate::machine::prefetch;
use crate::{Error, Result};

pub(super) struct Buckets(Vec<Vec<u32>>);

impl Buckets {
    pub fn new(slots: usize) -> Result<Self> {
        let mut buckets = Vec::new();
        buckets.try_reserve_exact(slots).map_err(|_| Error::MemoryLimit)?;
        buckets.resize(slots, Vec::new());
        Ok(Self(buckets))
    }
}

impl Layout for Buckets {
    #[inline]
    fn find(
        &mut self,
        at: Place,
        node: &Node,
        nodes: &mut [Node],
        probes: &mut u64,
    ) -> Option<u32> {
        let bucket = &self.0[at.slot];
        *probes += u64::from(bucket.is_empty());
        let entries = bucket.iter().rev().inspect(|_| *probes += 1);
        entries
            .filter_map(|&entry| at.candidate(entry))
            .find(|&index| nodes[index as usize].is_same_as(node))
    }

    #[inline]
    fn insert(&mut self, at: Place, index: u32, _: &mut [Node]) {
        self.0[at.slot].push(at.tagged(index));
    }

    fn remove(&mut self, at: Place, index: u32, _: &mut [Node]) {
        self.0[at.slot].retain(|&entry| entry != at.tagged(index));
    }

    #[inline]
    fn prefetch(&self, at: Place) {
        prefetch(&self.0, at.slot);
    }
}
