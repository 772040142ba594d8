//! The computed table, which maps a request to a link.
//!
//! It merges the equal requests of a sweep, and remembers those of earlier operations, whether they
//! ran depth first or level by level. A collision merely costs work done twice.

use std::hint::select_unpredictable as select;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;

use super::SweepSettings;
use super::hash::Hash;
use super::links::{Link, ResultsView};
use super::sample::{self, Sample};
use crate::key::Key;
use crate::machine::{Array, Quad};
use crate::{Edge, Result, Stop};

const SMALLEST: usize = 1 << 12;
const LARGEST: usize = 1 << 23;
/// A table of this size stays close to the processor. A larger one slows every request by a third.
const CACHED: usize = 1 << 16;
/// The share of work done twice that makes a table grow, up to that size and beyond it.
const FORGETFUL: f64 = 1.0 / 12.0;
const VERY_FORGETFUL: f64 = 1.0 / 3.0;
/// Equal requests mostly come close together, so a slot for this many of a level is enough.
const REQUESTS_PER_SLOT: usize = 8;

/// A request's key, and then its link.
#[derive(Clone, Copy, Zeroable)]
#[repr(align(16))]
pub(super) struct Entry(pub [u32; 4]);

impl Entry {
    #[inline(always)]
    pub fn new(Key([f, g, h]): Key, link: Link) -> Self {
        Self([f, g, h, link.0])
    }

    #[inline(always)]
    pub fn key(self) -> Key {
        let [f, g, h, _] = self.0;
        Key([f, g, h])
    }

    #[inline(always)]
    pub fn link(self) -> Link {
        Link(self.0[3])
    }
}

/// Never 0, which stands for no slot.
#[inline(always)]
pub(super) fn slot_of(key: Key, slots: usize) -> u32 {
    (Hash::of(key.0).slot(slots) as u32).max(1)
}

pub(super) struct Computed {
    quads: Array<Quad>,
    is_fixed: bool,
    sample: Sample,
}

impl Computed {
    pub fn new(settings: &SweepSettings) -> Result<Self> {
        let slots = settings.cache_size.map_or(SMALLEST, |slots| slots.max(2) as usize);
        Ok(Self {
            quads: Array::zeroed(slots, settings.huge_pages)?,
            is_fixed: settings.cache_size.is_some(),
            sample: Sample::new()?,
        })
    }

    #[inline(always)]
    pub fn quads(&self) -> &[Quad] {
        &self.quads
    }

    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.quads.len()
    }

    #[inline(always)]
    pub fn slot(&self, key: Key) -> usize {
        slot_of(key, self.slots()) as usize
    }

    #[inline(always)]
    pub fn get(&self, slot: usize, Key(key): Key) -> Option<Link> {
        let [f, g, h, link] = self.quads[slot].load();
        ((f ^ key[0]) | (g ^ key[1]) | (h ^ key[2]) == 0).then_some(Link(link))
    }

    /// In a slot worked out before the table grew, the entry is merely never found.
    #[inline(always)]
    pub fn put(&self, slot: usize, key: Key, result: Edge) {
        self.quads[slot].store(Entry::new(key, Link(result.bits())).0);
        if slot < self.watched_slots() {
            self.watch(key);
        }
    }

    /// Whoever enters a key in a slot before this one must [`Computed::watch`] it.
    #[inline(always)]
    pub fn watched_slots(&self) -> usize {
        self.slots() / sample::ONE_IN
    }

    #[inline(always)]
    pub fn watch(&self, key: Key) {
        self.sample.note(key);
    }

    /// Doubles the table once forgetting has cost as much as that does, if it is a large share of
    /// the work. Whatever size was asked for, it must be able to merge a level of this `width`.
    #[inline]
    pub fn adapt(&mut self, width: usize) -> Result<()> {
        while self.slots() < width / REQUESTS_PER_SLOT {
            self.double()?;
        }
        let slots = self.slots();
        let Some(share) = self.sample.forgotten_share_after(slots) else { return Ok(()) };
        let bearable = if slots < CACHED { FORGETFUL } else { VERY_FORGETFUL };
        if share > bearable && !self.is_fixed && slots < LARGEST { self.double() } else { Ok(()) }
    }

    /// Each entry moves to twice its slot or one more, so they can move in place from the top.
    #[cold]
    fn double(&mut self) -> Result<()> {
        let old_slots = self.slots();
        self.quads.reserve(2 * old_slots)?;
        for quad in self.quads[..old_slots].iter().rev() {
            let entry = Entry(quad.load());
            if !entry.key().is_empty() {
                quad.store([0; 4]);
                self.quads[self.slot(entry.key())].store(entry.0);
            }
        }
        Ok(())
    }

    /// Settling reads the whole table, so it waits until this many results outweigh that.
    pub fn is_worth_settling(&self, results: usize) -> bool {
        results > 2 * self.slots().clamp(CACHED / 2, LARGEST)
    }

    /// Replaces each link from `first` on by its result.
    #[inline(never)]
    pub fn settle(&mut self, first: Link, results: ResultsView, stop: &Stop) -> Result<()> {
        for quads in self.quads.chunks(Stop::INTERVAL) {
            stop.check()?;
            for word in quads.iter().map(Quad::last) {
                let link = word.load(Relaxed);
                // Writing to an empty slot might be the first touch of its page.
                if link != 0 {
                    let result = results.follow(Link(link)).bits();
                    word.store(select(link >= first.0, result, link), Relaxed);
                }
            }
        }
        Ok(())
    }

    /// Empties the table after a collection. If it is small beside the live nodes, growing back
    /// costs little, so it is halved: one burst of repeated work should not slow all that follows.
    pub fn restart(&mut self, survivors: usize) {
        let slots = self.slots();
        if !self.is_fixed && slots > CACHED && survivors > 4 * slots {
            self.quads.renew(slots / 2);
        }
        self.clear();
    }

    pub fn clear(&mut self) {
        self.quads.clear();
        self.sample.clear();
    }

    pub fn retire(&mut self) {
        self.quads.release();
    }
}
