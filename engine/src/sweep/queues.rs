//! The requests that one worker has found, which wait for their levels' turn.
//!
//! Queues are made of small chunks, so that they hold memory only for what still waits.

use super::batch::{BATCH, GROUP};
use super::computed::Entry;
use crate::kernel::Level;
use crate::{Result, memory};

/// Requests per chunk. Their halves fill a batch.
pub(super) const CHUNK: usize = BATCH / 2;

pub(super) type Chunk = Vec<Entry>;

#[derive(Default)]
pub(super) struct Queues {
    /// Each level's newest chunk. It has no room at all if the queue is empty.
    tails: Vec<Chunk>,
    full: Vec<Vec<Chunk>>,
    spare: Vec<Chunk>,
    /// A bit for each level whose queue is not empty, and their count.
    waiting: Vec<u64>,
    waiting_levels: usize,
    /// No level above this one is waiting.
    top: usize,
}

impl Queues {
    pub fn grow_to(&mut self, levels: usize) -> Result<()> {
        let more = levels.saturating_sub(self.tails.len());
        memory::reserve(&mut self.tails, more)?;
        memory::reserve(&mut self.full, more)?;
        self.tails.resize(levels, Vec::new());
        self.full.resize(levels, Vec::new());
        self.waiting.resize(levels.div_ceil(64), 0);
        Ok(())
    }

    #[inline(always)]
    pub fn push(&mut self, level: Level, entry: &Entry) -> Result<()> {
        self.tail(level, 1)?.push(*entry);
        Ok(())
    }

    /// Queues the entries whose bits are set, of which there must be some.
    #[inline(always)]
    pub fn push_all(
        &mut self,
        level: Level,
        entries: &[Entry; GROUP],
        mut bits: u64,
    ) -> Result<()> {
        let count = bits.count_ones() as usize;
        self.tail(level, count)?.extend((0..count).map(|_| {
            let entry = entries[bits.trailing_zeros() as usize % GROUP];
            bits &= bits.wrapping_sub(1);
            entry
        }));
        Ok(())
    }

    /// The chunk of a level that has room for `more`.
    #[inline(always)]
    fn tail(&mut self, level: Level, more: usize) -> Result<&mut Chunk> {
        let tail = &self.tails[level as usize];
        if tail.len() + more > tail.capacity().min(CHUNK) {
            self.start_chunk(level as usize)?;
        }
        Ok(&mut self.tails[level as usize])
    }

    #[cold]
    #[inline(never)]
    fn start_chunk(&mut self, level: usize) -> Result<()> {
        let mut chunk = self.spare.pop().unwrap_or_default();
        memory::reserve(&mut chunk, CHUNK)?;
        let last = std::mem::replace(&mut self.tails[level], chunk);
        if !last.is_empty() {
            return memory::push(&mut self.full[level], last);
        }
        self.top = if self.waiting_levels == 0 { level } else { self.top.min(level) };
        self.waiting[level / 64] |= 1 << (level % 64);
        self.waiting_levels += 1;
        Ok(())
    }

    /// The highest level that is waiting.
    #[inline]
    pub fn first(&mut self) -> Option<Level> {
        if self.waiting_levels == 0 {
            return None;
        }
        let word = (self.top / 64..self.waiting.len()).find(|&word| self.waiting[word] != 0)?;
        self.top = 64 * word + self.waiting[word].trailing_zeros() as usize;
        Some(self.top as Level)
    }

    /// Empties a level's queue, oldest chunk first.
    #[inline]
    pub fn drain(&mut self, level: Level, mut take: impl FnMut(Chunk)) {
        let level = level as usize;
        if self.waiting_levels == 0 || self.tails[level].is_empty() {
            return;
        }
        self.waiting[level / 64] &= !(1 << (level % 64));
        self.waiting_levels -= 1;
        if !self.full[level].is_empty() {
            self.full[level].drain(..).for_each(&mut take);
        }
        take(std::mem::take(&mut self.tails[level]));
    }

    #[inline]
    pub fn recycle(&mut self, mut chunk: Chunk) {
        chunk.clear();
        self.spare.push(chunk);
    }
}
