//! The way down: merge a level's requests, then split each distinct one into two new requests.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::crew::Phase;
use super::links::{Links, Target};
use super::queues::{CHUNK, Queues, Request, Writer};
use super::store::{Hash, View};
use crate::kernel::Level;
use crate::machine::{Array, prefetch};
use crate::rules::{Reduced, Rules};
use crate::{Edge, Result};

/// Equal requests mostly come close together, so a table that fits the core's own cache finds them.
const NEAR_SLOTS: usize = 1 << 14;

/// One shard's part of the current level.
#[repr(align(128))]
pub(super) struct Front {
    /// Chunks of requests, each with the shard that wrote it.
    pub inbox: Vec<(usize, Range<usize>)>,
    pub requests: usize,
    /// The cells of the distinct requests.
    pub cells: Range<usize>,
    /// Their operands.
    distinct: Array<Edge>,
    /// By hash, the operands seen last, and their number in the last word. A collision costs some
    /// work done twice, and saves a loop and its branches.
    seen: Array<[u32; 4]>,
}

impl Front {
    pub fn new(huge: bool) -> Result<Self> {
        let (distinct, seen) = (Array::zeroed(0, huge)?, Array::zeroed(0, huge)?);
        Ok(Self { inbox: Vec::new(), requests: 0, cells: 0..0, distinct, seen })
    }
}

/// Gives equal requests one cell.
pub(super) struct Merge<'a, const N: usize> {
    pub queues: &'a [Queues],
    pub links: Links<'a>,
    pub prefetch: bool,
}

impl<const N: usize> Phase<Front> for Merge<'_, N> {
    #[inline(always)]
    fn run(&self, _: usize, front: &mut Front) -> Result<()> {
        // Several writers' requests lie further apart.
        let slots = (front.requests * self.queues.len().min(4) / 4)
            .max(NEAR_SLOTS.min(2 * front.requests))
            .max(1);
        front.seen.reserve(slots)?;
        front.distinct.reserve(N * (front.requests + 1))?;
        let (seen, links) = (&mut front.seen[..slots], self.links);
        seen.fill([0; 4]);
        let distinct = &mut front.distinct.as_chunks_mut::<N>().0[..=front.requests];
        let (first_cell, mut count) = (front.cells.start, 0);
        let fetches = self.prefetch && slots > 2 * NEAR_SLOTS;
        for (writer, chunk) in front.inbox.iter().rev() {
            let words = &self.queues[*writer].words[chunk.start * (N + 1)..chunk.end * (N + 1)];
            let requests = words.chunks_exact(N + 1).map(Request::<N>::read);
            for request in requests.clone().take(if fetches { CHUNK } else { 0 }) {
                prefetch(seen, Hash::of(request.operands).slot(slots));
            }
            for Request { operands, target } in requests {
                let entry = &mut seen[Hash::of(operands).slot(slots)];
                // Comparing the arrays themselves would branch on each operand.
                let is_new =
                    operands.iter().zip(&*entry).fold(0, |bits, (f, seen)| bits | f.bits() ^ seen)
                        != 0;
                let number = select(is_new, count, entry[3] as usize);
                entry[..N].copy_from_slice(&operands.map(Edge::bits));
                entry[3] = number as u32;
                distinct[count] = operands;
                count += usize::from(is_new);
                links.link(target, first_cell + number);
            }
        }
        front.cells.end = first_cell + count;
        Ok(())
    }
}

/// Settles or queues both halves of each distinct request.
pub(super) struct Split<'a, const N: usize, R> {
    pub fronts: &'a [Front],
    pub asker: Asker<'a, R>,
    pub level: Level,
    pub prefetch: bool,
}

impl<const N: usize, R: Rules<N>> Phase<Queues> for Split<'_, N, R> {
    #[inline(always)]
    fn run(&self, shard: usize, queues: &mut Queues) -> Result<()> {
        const BLOCK: usize = 64;
        let (front, asker, view) = (&self.fronts[shard], self.asker, self.asker.view);
        let distinct = &front.distinct.as_chunks::<N>().0[..front.cells.len()];
        let (level, fetches) = (self.level, self.prefetch);
        let mut halves = [[[Edge::FALSE; N]; 2]; BLOCK];
        for (number, block) in distinct.chunks(BLOCK).enumerate() {
            for (operands, [lows, highs]) in block.iter().zip(&mut halves) {
                for (position, &f) in operands.iter().enumerate() {
                    let (splits, [low, high]) = (view.level(f) == level, view.children(f));
                    (lows[position], highs[position]) =
                        (select(splits, low, f), select(splits, high, f));
                }
            }
            let next = distinct.get((number + 1) * BLOCK..).filter(|_| fetches).unwrap_or_default();
            let (mut next, mut writer) =
                (next.as_flattened().chunks_exact(N), queues.writer::<N>(2 * BLOCK)?);
            for (&[lows, highs], cell) in
                halves[..block.len()].iter().zip(front.cells.start + number * BLOCK..)
            {
                next.next().into_iter().flatten().for_each(|f| view.prefetch(f.index()));
                asker.ask(lows, Target::new(cell, 0, false), &mut writer);
                asker.ask(highs, Target::new(cell, 1, false), &mut writer);
            }
        }
        Ok(())
    }
}

/// Turns operands into a result or a request.
#[derive(Clone, Copy)]
pub(super) struct Asker<'a, R> {
    pub rules: R,
    pub view: View<'a>,
    pub links: Links<'a>,
    pub shards: usize,
    /// The lowest level that is quantified. Below it, 1 ∧ g is simply g.
    pub floor: Level,
}

impl<R> Asker<'_, R> {
    #[inline(always)]
    pub fn ask<const N: usize>(&self, operands: [Edge; N], target: Target, writer: &mut Writer)
    where
        R: Rules<N>,
    {
        let Reduced { done, value, operands } = self.rules.reduce(operands);
        if done {
            return self.links.set(target, value);
        }
        let target = Target(target.0 ^ value.bits());
        let level = operands.map(|f| self.view.level(f)).into_iter().fold(Level::MAX, Level::min);
        if R::QUANTIFIES && operands[0] == Edge::TRUE && level > self.floor {
            return self.links.set(target, operands[1]);
        }
        let shard = if self.shards == 1 { 0 } else { Hash::of(operands).shard(self.shards) };
        writer.push(level as usize * self.shards + shard, Request { operands, target });
    }
}
