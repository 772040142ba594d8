//! The sub-problems that one thread has asked for, by level and by the shard that will take them.
//!
//! Queues are chains of chunks from one pool, so they hold only the sweep's current front.

use std::ops::Range;

use super::links::Target;
use crate::kernel::Level;
use crate::machine::Array;
use crate::{Edge, Result};

/// Requests per chunk.
pub(super) const CHUNK: usize = 512;

/// Operands in standard form, and where their result belongs.
#[derive(Clone, Copy)]
pub(super) struct Request<const N: usize> {
    pub operands: [Edge; N],
    pub target: Target,
}

impl<const N: usize> Request<N> {
    #[inline(always)]
    pub fn read(words: &[u32]) -> Self {
        let operands = std::array::from_fn(|position| Edge::from_bits(words[position]));
        Self { operands, target: Target(words[N]) }
    }
}

#[repr(align(128))]
pub(super) struct Queues {
    /// A request of N operands takes N + 1 words.
    pub words: Array<u32>,
    /// Each queue's next position, or 0 if it is empty. Chunk 0 is never used.
    cursors: Vec<u32>,
    shards: usize,
    /// For each chunk, the one before it in its queue, or 0.
    previous: Vec<u32>,
    free_chunks: Vec<u32>,
    /// Levels that have had their first request since the sweep last looked.
    pub woken: Vec<Level>,
}

impl Queues {
    pub fn new(levels: usize, shards: usize, huge: bool) -> Result<Self> {
        Ok(Self {
            words: Array::zeroed(0, huge)?,
            cursors: vec![0; levels * shards],
            shards,
            previous: vec![0],
            free_chunks: Vec::new(),
            woken: Vec::new(),
        })
    }

    /// Forgets the chunks of the last sweep, whose requests may have had another size.
    pub fn restart(&mut self) {
        let was_interrupted = self.free_chunks.len() + 1 < self.previous.len();
        if was_interrupted {
            self.cursors.fill(0);
            self.woken.clear();
        }
        self.previous.truncate(1);
        self.free_chunks.clear();
    }

    #[inline(always)]
    pub fn push<const N: usize>(
        &mut self,
        level: Level,
        shard: usize,
        request: Request<N>,
    ) -> Result<()> {
        let queue = level as usize * self.shards + shard;
        let mut position = self.cursors[queue] as usize;
        if position.is_multiple_of(CHUNK) {
            position = self.add_chunk(level, position, N + 1)?;
        }
        self.cursors[queue] = position as u32 + 1;
        let words = &mut self.words[position * (N + 1)..][..=N];
        words[..N].copy_from_slice(bytemuck::cast_slice(&request.operands));
        words[N] = request.target.0;
        Ok(())
    }

    #[cold]
    fn add_chunk(&mut self, level: Level, end: usize, width: usize) -> Result<usize> {
        if self.free_chunks.is_empty() {
            self.words.reserve((self.previous.len() + 1) * CHUNK * width)?;
            self.free_chunks.push(self.previous.len() as u32);
            self.previous.push(0);
        }
        let chunk = self.free_chunks.pop().unwrap_or_default() as usize;
        self.previous[chunk] = (end.saturating_sub(1) / CHUNK) as u32;
        self.woken.extend((end == 0).then_some(level));
        Ok(chunk * CHUNK)
    }

    /// Empties a queue, and passes on its chunks, last first. They stay intact until the next push.
    pub fn drain(&mut self, level: Level, shard: usize, mut take: impl FnMut(Range<usize>)) {
        let cursor = &mut self.cursors[level as usize * self.shards + shard];
        let mut end = std::mem::take(cursor) as usize;
        while end > CHUNK {
            let chunk = (end - 1) / CHUNK;
            take(chunk * CHUNK..end);
            self.free_chunks.push(chunk as u32);
            end = (self.previous[chunk] as usize + 1) * CHUNK;
        }
    }
}
