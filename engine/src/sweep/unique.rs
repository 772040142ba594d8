//! One thread's share of the unique tables: a table per level, all in one array of buckets.

use bytemuck::Zeroable;

use super::store::{Hash, Node, Store, View};
use crate::bits::ones;
use crate::kernel::Level;
use crate::machine::{Array, matching_bytes, prefetch};
use crate::{Counters, Result};

/// How many nodes ahead their buckets are fetched.
pub(super) const AHEAD: usize = 32;
const SLOTS: usize = 12;
/// A table grows when its buckets hold this many nodes on average.
const FULL: usize = 10;
/// And it is made for this many.
const ROOMY: usize = 8;

/// A cache line. One comparison of its tags finds the only nodes worth looking at, so even a
/// well-filled table needs no loop. Only a full bucket overflows into the next.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Bucket {
    /// A tag for each slot. The last byte counts the slots in use.
    tags: [u8; 16],
    indices: [u32; SLOTS],
}

impl Bucket {
    #[inline(always)]
    fn len(&self) -> usize {
        self.tags[15].into()
    }

    /// A bit for each slot with this hash's tag.
    #[inline(always)]
    fn matches(&self, hash: Hash) -> u32 {
        matching_bytes(&self.tags, hash.tag()) & ((1 << SLOTS) - 1)
    }

    #[inline(always)]
    fn push(&mut self, hash: Hash, index: u32) {
        let slot = self.len();
        self.indices[slot] = index;
        self.tags[slot] = hash.tag();
        self.tags[15] = slot as u8 + 1;
    }
}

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
}

impl Tables {
    pub fn new(levels: u32, huge: bool) -> Result<Self> {
        let shelves = vec![Shelf::default(); levels as usize];
        Ok(Self {
            buckets: Array::zeroed(0, huge)?,
            end: 0,
            gaps: 0,
            shelves,
            counters: Counters::default(),
        })
    }

    pub fn slots(&self) -> usize {
        (self.end - self.gaps) * SLOTS
    }

    pub fn clear(&mut self) {
        (self.end, self.gaps) = (0, 0);
        self.shelves.fill(Shelf::default());
    }

    /// A level's table, with room for `more` nodes.
    #[inline(always)]
    pub fn open(&mut self, level: Level, more: usize, view: View) -> Result<Table<'_>> {
        let shelf = self.shelves[level as usize];
        let nodes = shelf.nodes as usize + more;
        if nodes > shelf.buckets as usize * FULL {
            self.resize(level, nodes + nodes / 4, view)?;
        }
        let shelf = &mut self.shelves[level as usize];
        let buckets = &mut self.buckets[shelf.start as usize..][..shelf.buckets as usize];
        Ok(Table { buckets, shelf, level })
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
        for (position, bucket) in old.iter().enumerate() {
            if let Some(ahead) = old.get(position + 3) {
                ahead.indices.iter().for_each(|&index| view.prefetch(index as usize));
            }
            for &index in &bucket.indices[..bucket.len()] {
                table.insert(view.node(index as usize).hash(), index);
            }
        }
        Ok(())
    }
}

pub(super) struct Table<'a> {
    buckets: &'a mut [Bucket],
    pub shelf: &'a mut Shelf,
    level: Level,
}

impl Table<'_> {
    #[inline(always)]
    pub fn prefetch(&self, hash: Hash) {
        prefetch(self.buckets, hash.slot(self.buckets.len()));
    }

    #[inline(always)]
    fn after(&self, slot: usize) -> usize {
        if slot + 1 == self.buckets.len() { 0 } else { slot + 1 }
    }

    /// Enters a node that is known to be absent. The caller counts it.
    #[inline(always)]
    pub fn insert(&mut self, hash: Hash, index: u32) {
        let mut slot = hash.slot(self.buckets.len());
        while self.buckets[slot].len() >= SLOTS {
            slot = self.after(slot);
        }
        self.buckets[slot].push(hash, index);
    }

    /// Makes the node if its bucket alone shows that it is new.
    /// Otherwise starts to fetch what [`Table::find_or_make`] will need.
    #[inline(always)]
    pub fn make_if_new(&mut self, node: Node, store: &Store, view: View) -> Option<u32> {
        let hash = node.hash();
        let slot = hash.slot(self.buckets.len());
        let bucket = &self.buckets[slot];
        match bucket.matches(hash) {
            0 if bucket.len() < SLOTS => return Some(self.make(slot, node, store, view)),
            0 => prefetch(self.buckets, slot + 1),
            found => view.prefetch(bucket.indices[found.trailing_zeros() as usize] as usize),
        }
        None
    }

    #[inline(always)]
    pub fn find_or_make(&mut self, node: Node, store: &Store, view: View, probes: &mut u64) -> u32 {
        let hash = node.hash();
        let mut slot = hash.slot(self.buckets.len());
        loop {
            let bucket = &self.buckets[slot];
            let mut candidates = ones(bucket.matches(hash).into()).map(|i| bucket.indices[i]);
            if let Some(index) = candidates.find(|&index| view.node(index as usize) == node) {
                return index;
            }
            if bucket.len() < SLOTS {
                drop(candidates);
                return self.make(slot, node, store, view);
            }
            slot = self.after(slot);
            *probes += 1;
        }
    }

    #[inline(always)]
    fn make(&mut self, slot: usize, node: Node, store: &Store, view: View) -> u32 {
        let mut index = self.shelf.next;
        if store.starts_page(index) {
            index = store.take_page(self.level);
        }
        self.shelf.next = index + 1;
        self.shelf.nodes += 1;
        view.write(index as usize, node);
        self.buckets[slot].push(node.hash(), index);
        index
    }
}
