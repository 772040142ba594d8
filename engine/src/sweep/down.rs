//! The way down: merge a level's requests, then split each distinct one into two new requests.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::crew::Phase;
use super::links::{Links, Target};
use super::queues::{Queues, Request};
use super::store::{Hash, View};
use crate::kernel::{Level, TERMINAL};
use crate::machine::{Array, prefetch};
use crate::rules::Rules;
use crate::{Edge, Result};

/// How many items ahead memory is fetched.
pub(super) const AHEAD: usize = 16;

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
    /// By hash, the distinct request seen last. Stale entries fail the comparison, so the table
    /// is never cleared. A collision costs some work done twice, and saves a loop and its branches.
    seen: Array<u32>,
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
        let slots = 2 * front.requests + 64;
        front.seen.reserve(slots)?;
        front.distinct.reserve(N * (front.requests + 1))?;
        let (seen, links) = (&mut front.seen[..slots], self.links);
        let distinct = front.distinct.as_chunks_mut::<N>().0;
        let (first_cell, last, mut count) = (front.cells.start, front.requests, 0);
        let mut places = [0_u32; super::queues::CHUNK];
        for (writer, chunk) in front.inbox.iter().rev() {
            let words = &self.queues[*writer].words[chunk.start * (N + 1)..chunk.end * (N + 1)];
            let requests = words.chunks_exact(N + 1).map(Request::<N>::read);
            for (request, place) in requests.clone().zip(&mut places) {
                *place = Hash::of(request.operands).slot(slots) as u32;
                if self.prefetch {
                    prefetch(seen, *place as usize);
                }
            }
            for (request, &place) in requests.zip(&places) {
                let earlier = (seen[place as usize] as usize).min(last);
                let is_repeat = (earlier < count) & (distinct[earlier] == request.operands);
                let number = select(is_repeat, earlier, count);
                distinct[count] = request.operands;
                seen[place as usize] = number as u32;
                count += usize::from(!is_repeat);
                links.link(request.target, first_cell + number);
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
        let mut open = [Request { operands: [Edge::FALSE; N], target: Target(0) }; 2 * BLOCK];
        for start in (0..distinct.len()).step_by(BLOCK) {
            let mut count = 0;
            for number in start..distinct.len().min(start + BLOCK) {
                if let Some(ahead) = distinct.get(number + 2 * AHEAD).filter(|_| self.prefetch) {
                    ahead.iter().for_each(|f| view.prefetch(f.index()));
                }
                let mut halves = [distinct[number]; 2];
                for (position, f) in distinct[number].into_iter().enumerate() {
                    let (splits, [low, high]) = (view.level(f) == self.level, view.children(f));
                    halves[0][position] = select(splits, low, f);
                    halves[1][position] = select(splits, high, f);
                }
                for (side, half) in halves.into_iter().enumerate() {
                    let (request, done) =
                        asker.settle(half, front.cells.start + number, side, false);
                    open[count % (2 * BLOCK)] = request;
                    count += usize::from(!done);
                }
            }
            for &request in &open[..count] {
                asker.queue(request, queues)?;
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
    /// Writes the result of a terminal case, and says whether it was one.
    #[inline(always)]
    pub fn settle<const N: usize>(
        &self,
        operands: [Edge; N],
        cell: usize,
        side: usize,
        negate: bool,
    ) -> (Request<N>, bool)
    where
        R: Rules<N>,
    {
        let reduced = self.rules.reduce(operands);
        self.links.set(Target::new(cell, side, negate), reduced.value);
        let target = Target::new(cell, side, negate != reduced.value.is_negated());
        (Request { operands: reduced.operands, target }, reduced.done)
    }

    #[inline(always)]
    pub fn queue<const N: usize>(&self, request: Request<N>, queues: &mut Queues) -> Result<()>
    where
        R: Rules<N>,
    {
        let level = request.operands.iter().fold(TERMINAL, |top, &f| top.min(self.view.level(f)));
        if R::QUANTIFIES && request.operands[0] == Edge::TRUE && level > self.floor {
            self.links.set(request.target, request.operands[1]);
            return Ok(());
        }
        let shard =
            if self.shards == 1 { 0 } else { Hash::of(request.operands).shard(self.shards) };
        queues.push(level, shard, request)
    }
}
