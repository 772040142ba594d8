//! One thread's share of the unique tables: a table per level, all in one array of buckets.

use bytemuck::Zeroable;

use super::SweepSettings;
use super::store::View;
use super::table::{Bucket, SLOTS, Searches, Table};
use crate::kernel::Level;
use crate::machine::Array;
use crate::{Counters, Result};

/// A table grows when its buckets hold this many nodes on average.
const FULL: usize = 10;
/// And it is made for this many.
const ROOMY: usize = 8;

/// A level's part of the array, and its page.
#[derive(Clone, Copy, Default, Zeroable)]
pub(super) struct Shelf {
    start: u32,
    buckets: u32,
    pub nodes: u32,
    /// The index of the next node. At a page's start, a page must be taken first.
    pub next: u32,
}

#[repr(align(128))]
pub(super) struct Tables {
    buckets: Array<Bucket>,
    /// A table that grows moves here, to the end, and leaves a gap.
    end: usize,
    gaps: usize,
    pub shelves: Vec<Shelf>,
    pub counters: Counters,
    fetches: bool,
}

impl Tables {
    pub fn new(levels: u32, settings: &SweepSettings) -> Result<Self> {
        let shelves = vec![Shelf::default(); levels as usize];
        Ok(Self {
            buckets: Array::zeroed(0, settings.huge_pages)?,
            end: 0,
            gaps: 0,
            shelves,
            counters: Counters::default(),
            fetches: settings.prefetch,
        })
    }

    pub fn slots(&self) -> usize {
        (self.end - self.gaps) * SLOTS
    }

    pub fn clear(&mut self) {
        (self.end, self.gaps) = (0, 0);
        self.shelves.fill(Shelf::default());
    }

    /// Lends the buckets out as this many zeroes, which saves a collection memory of its own.
    /// The tables must be rebuilt afterwards.
    pub fn as_scratch(&mut self, bytes: usize) -> Result<&mut [u8]> {
        self.buckets.reserve(bytes.div_ceil(size_of::<Bucket>()))?;
        let scratch = &mut bytemuck::cast_slice_mut(&mut self.buckets)[..bytes];
        scratch.fill(0);
        Ok(scratch)
    }

    /// A level's table, with room for `more` nodes.
    #[inline(always)]
    pub fn open(&mut self, level: Level, more: usize, view: View) -> Result<Table<'_>> {
        let shelf = self.shelves[level as usize];
        let nodes = shelf.nodes as usize + more;
        if nodes > shelf.buckets as usize * FULL {
            self.resize(level, nodes + nodes / 4, view)?;
        }
        Ok(self.table(level))
    }

    #[inline(always)]
    pub fn table(&mut self, level: Level) -> Table<'_> {
        let shelf = &mut self.shelves[level as usize];
        let buckets = &mut self.buckets[shelf.start as usize..][..shelf.buckets as usize];
        Table { buckets, shelf, level }
    }

    fn close_gaps(&mut self) {
        let mut shelves: Vec<&mut Shelf> = self.shelves.iter_mut().collect();
        shelves.sort_unstable_by_key(|shelf| shelf.start);
        (self.end, self.gaps) = (0, 0);
        for shelf in shelves {
            let start = std::mem::replace(&mut shelf.start, self.end as u32) as usize;
            self.buckets.copy_within(start..start + shelf.buckets as usize, self.end);
            self.end += shelf.buckets as usize;
        }
    }

    /// Moves a level to a new table that suits this many nodes.
    #[cold]
    pub fn resize(&mut self, level: Level, nodes: usize, view: View) -> Result<()> {
        let size = nodes.div_ceil(ROOMY);
        if self.gaps > self.end / 16 + self.shelves.len() {
            self.close_gaps();
        }
        self.buckets.reserve(self.end + size)?;
        let (before, after) = self.buckets.split_at_mut(self.end);
        let shelf = &mut self.shelves[level as usize];
        let old = &before[shelf.start as usize..][..shelf.buckets as usize];
        (shelf.start, shelf.buckets) = (self.end as u32, size as u32);
        (self.end, self.gaps) = (self.end + size, self.gaps + old.len());
        after[..size].fill(Bucket::zeroed());
        let mut table = Table { buckets: &mut after[..size], shelf, level };
        let (mut indices, mut searches) = (Vec::new(), Searches::new(self.fetches));
        for buckets in old.chunks(256) {
            indices.clear();
            buckets.iter().for_each(|bucket| indices.extend(bucket.nodes()));
            indices.iter().for_each(|&index| view.prefetch(index as usize));
            table.insert_all(&indices, &mut searches, view);
        }
        Ok(())
    }
}
