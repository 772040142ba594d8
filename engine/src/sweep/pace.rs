//! When to collect.
//!
//! A small store stays in the processor's cache. But a collection empties the computed table, so
//! work that draws on old results needs room for much garbage.

use super::SweepSettings;
use crate::Counters;

/// This many live nodes may double before the next collection. Fewer may grow more, and more less.
const DOUBLING_NODES: f64 = 1e6;
/// A computed table of this size goes with the least store, and a larger one with as much more.
const USUAL_SLOTS: usize = 1 << 16;
/// A relational product of more sub-operations than this is large.
const SMALL_PRODUCT: u64 = 256;
/// Large products are mostly the images of a fixed point, each of which draws on the last round's.
/// After this many of their sub-operations, the store is at least this many times the least.
const IMAGE_WORK: u64 = 1 << 16;
const IMAGE_ROOM: usize = 8;
/// Neither reason raises the limit beyond this.
const MOST_ROOM: usize = 1 << 24;

pub(super) struct Pace {
    least: usize,
    growth: Option<f64>,
    /// The nodes that the last collection left, and how many those allow.
    survivors: usize,
    allowed: usize,
    made_before_collection: u64,
    image_work: u64,
}

impl Pace {
    pub fn new(settings: &SweepSettings, counters: &Counters) -> Self {
        Self {
            least: settings.initial_nodes as usize,
            growth: settings.gc_growth,
            survivors: 1,
            allowed: 2,
            made_before_collection: counters.nodes_made,
            image_work: 0,
        }
    }

    /// The nodes held, dead ones included.
    #[inline]
    pub fn nodes(&self, counters: &Counters) -> usize {
        self.survivors + (counters.nodes_made - self.made_before_collection) as usize
    }

    /// The nodes at which to collect, beside a computed table of this size.
    #[inline]
    pub fn limit(&self, slots: usize) -> usize {
        let room = if self.image_work > IMAGE_WORK { IMAGE_ROOM } else { 1 };
        let roomy = self.least.saturating_mul(room.max(slots / USUAL_SLOTS)).min(MOST_ROOM);
        self.allowed.max(self.least).max(roomy)
    }

    #[inline]
    pub fn note_product(&mut self, sub_operations: u64) {
        self.image_work += sub_operations.saturating_sub(SMALL_PRODUCT);
    }

    /// Returns how many nodes may come before the next collection, for each that came before this.
    pub fn note_collection(
        &mut self,
        survivors: usize,
        places: usize,
        slots: usize,
        counters: &Counters,
    ) -> f64 {
        let made = self.nodes(counters) - self.survivors;
        let automatic = 1.0 + (DOUBLING_NODES / survivors as f64).sqrt().clamp(0.25, 4.0);
        let allowed = survivors as f64 * self.growth.unwrap_or(automatic);
        // A store that was once large is slow to collect, however little of it is in use.
        let sparse = places.saturating_sub(DOUBLING_NODES as usize) / 8;
        self.allowed = (allowed as usize).max(survivors + 1).max(sparse);
        self.survivors = survivors;
        self.made_before_collection = counters.nodes_made;
        (self.limit(slots) - survivors) as f64 / made.max(1) as f64
    }
}
