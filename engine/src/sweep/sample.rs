//! Measures how much the computed table forgets, by recalling a few of its keys for much longer.
//!
//! It counts and takes no time, so the table grows alike on every machine.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};

use super::hash::Hash;
use crate::key::Key;
use crate::{Result, memory};

/// The sample is the keys of the table's first slots, which are the same at any size.
pub(super) const ONE_IN: usize = 256;
const DIGESTS: usize = 1 << 14;

pub(super) struct Sample {
    digests: Vec<AtomicU32>,
    tally: Tally,
}

/// The keys that were entered, and those among them that had been entered before.
#[derive(Default)]
#[repr(align(128))]
struct Tally {
    entered: AtomicUsize,
    forgotten: AtomicUsize,
}

impl Sample {
    pub fn new() -> Result<Self> {
        Ok(Self { digests: memory::zeroed(DIGESTS)?, tally: Tally::default() })
    }

    /// Workers may lose each other's counts, which does no harm.
    #[cold]
    #[inline(never)]
    pub fn note(&self, key: Key) {
        let hash = Hash::of(key.0);
        let digest = &self.digests[hash.slot(DIGESTS * ONE_IN) % DIGESTS];
        let add = |count: &AtomicUsize, more| count.store(count.load(Relaxed) + more, Relaxed);
        add(&self.tally.entered, 1);
        add(&self.tally.forgotten, usize::from(digest.load(Relaxed) == hash.extra));
        digest.store(hash.extra, Relaxed);
    }

    /// Once about this many requests were done twice: their share of all since the last answer.
    #[inline]
    pub fn forgotten_share_after(&mut self, requests: usize) -> Option<f64> {
        if *self.tally.forgotten.get_mut() * ONE_IN < requests {
            return None;
        }
        let Tally { entered, forgotten } = std::mem::take(&mut self.tally);
        Some(forgotten.into_inner() as f64 / entered.into_inner() as f64)
    }

    /// Must be called when keys change their meaning.
    pub fn clear(&mut self) {
        bytemuck::fill_zeroes(&mut self.digests);
    }
}
