//! The sub-problems that one thread has asked for, by level and by the shard that will take them.
//!
//! Queues are chains of chunks from one pool, so they hold only the sweep's current front.

use std::ops::Range;

use super::links::Target;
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
    /// Each queue's next position, or 0 if it is empty. Queue `level × shards + shard` is a shard's.
    cursors: Vec<u32>,
    chunks: Chunks,
}

/// Chunk 0 is never used.
struct Chunks {
    /// For each chunk, the one before it in its queue, or 0.
    previous: Vec<u32>,
    free: Vec<u32>,
    /// The queues that have had their first request since the sweep last looked.
    woken: Vec<usize>,
}

impl Chunks {
    /// The start of a new chunk for a queue whose cursor is at `end`.
    #[cold]
    fn add(&mut self, queue: usize, end: usize) -> usize {
        let chunk = self.free.pop().unwrap_or_else(|| {
            self.previous.push(0);
            self.previous.len() as u32 - 1
        });
        self.previous[chunk as usize] = (end.saturating_sub(1) / CHUNK) as u32;
        self.woken.extend((end == 0).then_some(queue));
        chunk as usize * CHUNK
    }
}

/// The queues as slices, which a hot loop keeps in registers.
pub(super) struct Writer<'a> {
    words: &'a mut [u32],
    cursors: &'a mut [u32],
    chunks: &'a mut Chunks,
}

impl Writer<'_> {
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, queue: usize, request: Request<N>) {
        let cursor = &mut self.cursors[queue];
        let mut position = *cursor as usize;
        if position.is_multiple_of(CHUNK) {
            position = self.chunks.add(queue, position);
        }
        *cursor = position as u32 + 1;
        let words = &mut self.words[position * (N + 1)..position * (N + 1) + N + 1];
        words[..N].copy_from_slice(&request.operands.map(Edge::bits));
        words[N] = request.target.0;
    }
}

impl Queues {
    pub fn new(queues: usize, huge: bool) -> Result<Self> {
        let chunks = Chunks { previous: vec![0], free: Vec::new(), woken: Vec::new() };
        Ok(Self { words: Array::zeroed(0, huge)?, cursors: vec![0; queues], chunks })
    }

    /// Forgets the chunks of the last sweep, whose requests may have had another size.
    pub fn restart(&mut self) {
        let Chunks { previous, free, woken } = &mut self.chunks;
        let was_interrupted = free.len() + 1 < previous.len();
        if was_interrupted {
            self.cursors.fill(0);
            woken.clear();
        }
        previous.truncate(1);
        free.clear();
    }

    /// A writer for this many requests, even if each of them starts a chunk.
    #[inline(always)]
    pub fn writer<const N: usize>(&mut self, requests: usize) -> Result<Writer<'_>> {
        self.words.reserve((self.chunks.previous.len() + requests) * CHUNK * (N + 1))?;
        Ok(Writer { words: &mut self.words, cursors: &mut self.cursors, chunks: &mut self.chunks })
    }

    pub fn woken(&mut self) -> impl Iterator<Item = usize> {
        self.chunks.woken.drain(..)
    }

    /// Empties a queue, and passes on its chunks, last first. They stay intact until the next push.
    pub fn drain(&mut self, queue: usize, mut take: impl FnMut(Range<usize>)) {
        let mut end = std::mem::take(&mut self.cursors[queue]) as usize;
        while end > CHUNK {
            let chunk = (end - 1) / CHUNK;
            take(chunk * CHUNK..end);
            self.chunks.free.push(chunk as u32);
            end = (self.chunks.previous[chunk] as usize + 1) * CHUNK;
        }
    }
}
