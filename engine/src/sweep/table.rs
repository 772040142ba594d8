//! The unique table of one level, which holds the nodes that are not first parents.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::maker::Maker;
use super::store::{Node, View};
use crate::bits::ones;
use crate::machine::{Line, matching_bytes, prefetch_to_write};

/// A bucket is a cache line with this many nodes' indices, and a tag for each. One comparison of
/// the tags finds the only nodes worth looking at. Only a full bucket overflows into the next.
pub(super) const SLOTS: usize = 12;
/// The bytes after the tags.
const LOCK: usize = 14;
const LEN: usize = 15;

/// A node's first bucket, and its tag.
pub(super) type Place = (usize, u8);

#[inline(always)]
pub(super) fn len(bucket: &Line) -> usize {
    bucket.bytes[LEN].load(Relaxed).into()
}

#[inline(always)]
fn push(bucket: &Line, slot: usize, tag: u8, index: u32) {
    bucket.words[slot].store(index, Release);
    bucket.bytes[slot].store(tag, Relaxed);
    bucket.bytes[LEN].store(slot as u8 + 1, Relaxed);
}

#[derive(Clone, Copy)]
pub(super) struct Table<'a>(pub &'a [Line]);

impl Table<'_> {
    #[inline(always)]
    pub fn place(self, node: Node) -> Place {
        (node.hash().slot(self.0.len()), node.hash().tag())
    }

    #[inline(always)]
    pub fn prefetch(self, bucket: usize) {
        prefetch_to_write(self.0, bucket);
    }

    #[inline(always)]
    fn after(self, bucket: usize) -> usize {
        if bucket + 1 == self.0.len() { 0 } else { bucket + 1 }
    }

    /// The bucket's first node with this tag, or else whatever is in its last slot.
    /// If the search may have to go on, the next bucket can be fetched.
    #[inline(always)]
    pub fn candidate(self, (position, tag): Place, fetches: bool) -> u32 {
        let bucket = &self.0[position];
        self.prefetch(position + usize::from(fetches & (len(bucket) >= SLOTS)));
        let matches = matching_bytes(&bucket.bytes, tag) | 1 << (SLOTS - 1);
        bucket.words[matches.trailing_zeros() as usize].load(Acquire)
    }

    /// Visits the buckets from this one on, each under its lock, until one gives an answer.
    #[inline(always)]
    fn probe<const SHARED: bool, R>(
        self,
        mut position: usize,
        mut visit: impl FnMut(&Line) -> Option<R>,
    ) -> R {
        loop {
            let bucket = &self.0[position];
            while SHARED && bucket.bytes[LOCK].swap(1, Acquire) == 1 {
                std::thread::yield_now();
            }
            let answer = visit(bucket);
            if SHARED {
                bucket.bytes[LOCK].store(0, Release);
            }
            if let Some(answer) = answer {
                return answer;
            }
            position = self.after(position);
        }
    }

    /// Enters a node that is known to be absent.
    #[inline(always)]
    pub fn enter<const SHARED: bool>(self, (position, tag): Place, index: u32) {
        self.probe::<SHARED, _>(
            position,
            #[inline(always)]
            |bucket| {
                let slot = len(bucket);
                (slot < SLOTS).then(|| push(bucket, slot, tag, index))
            },
        );
    }

    #[inline(always)]
    pub fn find_or_make<const SHARED: bool>(
        self,
        node: Node,
        (position, tag): Place,
        maker: &mut Maker,
        view: View,
    ) -> u32 {
        self.probe::<SHARED, _>(
            position,
            #[inline(always)]
            |bucket| {
                for slot in ones((matching_bytes(&bucket.bytes, tag) % (1 << SLOTS)).into()) {
                    let index = bucket.words[slot].load(Relaxed);
                    if view.node(index as usize) == node {
                        return Some(index);
                    }
                }
                let slot = len(bucket);
                if slot >= SLOTS {
                    maker.overflows += 1;
                    return None;
                }
                let index = maker.make(node, view);
                push(bucket, slot, tag, index);
                Some(index)
            },
        )
    }
}
