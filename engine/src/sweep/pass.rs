//! One operation done level by level: down through its sub-problems, and up through its nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::atomic::AtomicU32;

use super::SweepSettings;
use super::crew::Crew;
use super::down::{Asker, Front, Merge, Split, Start};
use super::links::{Links, Target, to_cell};
use super::mail::{BATCH, Inbox, Outbox};
use super::store::Store;
use super::table::Searches;
use super::unique::Tables;
use super::up::{Deliver, Gather, Make};
use crate::kernel::{Context, Flow, Level};
use crate::key::MAX_NODES;
use crate::machine::Array;
use crate::rules::{And, Rules};
use crate::{Edge, Error, Result};

/// The memory of a sweep, which is kept for the next.
pub(super) struct Workspace {
    links: Array<AtomicU32>,
    outboxes: Vec<Outbox>,
    inboxes: Vec<Inbox>,
    fronts: Vec<Front>,
    searches: Vec<Searches>,
}

impl Workspace {
    pub fn new(levels: usize, shards: usize, settings: &SweepSettings) -> Result<Self> {
        let (each, huge) = (0..shards, settings.huge_pages);
        Ok(Self {
            links: Array::zeroed(4, huge)?,
            outboxes: each
                .clone()
                .map(|_| Outbox::new(levels, shards, huge))
                .collect::<Result<_>>()?,
            inboxes: each.clone().map(|_| Inbox::new(huge)).collect::<Result<_>>()?,
            fronts: each.clone().map(|_| Front::new(huge)).collect::<Result<_>>()?,
            searches: each.map(|_| Searches::new(settings.prefetch)).collect(),
        })
    }

    /// Gives each shard its requests on this level, and counts them.
    fn fetch(&mut self, level: Level) -> Result<usize> {
        let first = level as usize * self.inboxes.len();
        for (inbox, queue) in self.inboxes.iter_mut().zip(first..) {
            inbox.fetch(queue, &mut self.outboxes)?;
        }
        Ok(self.inboxes.iter().map(|inbox| inbox.len).sum())
    }
}

/// A level that a sweep met, and each shard's cells on it.
struct Stage {
    level: Level,
    cells: Vec<Range<usize>>,
}

pub(super) struct Pass<'a> {
    pub settings: &'a SweepSettings,
    pub crew: &'a Crew,
    pub context: &'a mut Context,
    pub store: &'a mut Store,
    pub tables: &'a mut [Tables],
    pub space: &'a mut Workspace,
}

impl Pass<'_> {
    /// `quantified` lists levels, top first, whose halves are joined by OR instead of a node.
    pub fn run<const N: usize>(
        &mut self,
        rules: impl Rules<N>,
        operands: [Edge; N],
        quantified: &[Level],
    ) -> Flow<Edge> {
        let root = std::iter::once(1);
        self.solve_cells(rules, root, 2, quantified, |_, _| (operands, false))?;
        Ok(Links(&self.space.links).follow(1, 0))
    }

    /// Puts in each of these cells the result for its operands, negated if `problem` says so.
    /// Cells from `free` on are scratch.
    fn solve_cells<const N: usize>(
        &mut self,
        rules: impl Rules<N>,
        cells: impl Iterator<Item = usize> + Clone,
        mut free: usize,
        quantified: &[Level],
        problem: impl Fn(Links, usize) -> ([Edge; N], bool),
    ) -> Flow<()> {
        let last_quantified = quantified.last().copied().unwrap_or(0);
        self.space.outboxes.iter_mut().try_for_each(|outbox| outbox.queues.restart())?;
        let (links, shards) = (Links(&self.space.links), self.crew.shards as u32);
        let asker = Asker { rules, view: self.store.view(), links, shards, last_quantified };
        let (outbox, mut rest) = (&mut self.space.outboxes[0], cells.clone().peekable());
        while rest.peek().is_some() {
            let mut len = 0;
            for cell in rest.by_ref().take(BATCH) {
                let (operands, negate) = problem(links, cell);
                for (column, f) in outbox.batch.operands.iter_mut().zip(operands) {
                    column[len] = f.bits();
                }
                outbox.batch.targets[len] = Target::new(cell, 0).0 | u32::from(negate);
                len += 1;
            }
            self.crew.run(0, std::iter::once((&mut *outbox, len)), Start::<N, _>(asker))?;
        }

        let (mut waiting, mut stages) = (BinaryHeap::new(), Vec::<Stage>::new());
        loop {
            let woken = self.space.outboxes.iter_mut().flat_map(|outbox| outbox.queues.woken());
            waiting.extend(woken.map(|queue| Reverse((queue / self.crew.shards) as Level)));
            let Some(Reverse(level)) = waiting.pop() else { break };
            if stages.last().is_none_or(|stage| stage.level != level) {
                let stage = self.descend(rules, level, free, last_quantified)?;
                free = stage.cells.last().map_or(free, |cells| cells.end);
                stages.push(stage);
            }
        }
        while let Some(Stage { level, cells }) = stages.pop() {
            if quantified.binary_search(&level).is_ok() {
                self.join_by_or(&cells, free)?;
            } else {
                self.make_nodes(level, cells)?;
            }
        }
        let links = Links(&self.space.links);
        cells.for_each(|cell| links.set(Target::new(cell, 0), links.follow(cell, 0)));
        Ok(())
    }

    fn descend<const N: usize>(
        &mut self,
        rules: impl Rules<N>,
        level: Level,
        free: usize,
        last_quantified: Level,
    ) -> Flow<Stage> {
        let requests = self.space.fetch(level)?;
        let Workspace { links, outboxes, inboxes, fronts, .. } = &mut *self.space;
        let merge = Merge::<N> { outboxes, prefetch: self.settings.prefetch };
        self.crew.run(requests, inboxes.iter_mut().zip(&mut *fronts), merge)?;

        let mut end = free;
        for (front, inbox) in fronts.iter_mut().zip(&mut *inboxes) {
            (front.cells, inbox.base) = (end..end + front.cells.len(), to_cell(end));
            end = front.cells.end;
        }
        if end >= MAX_NODES {
            return Err(Error::OutOfIndices.into());
        }
        links.reserve(2 * end)?;
        let distinct = end - free;
        let (links, shards) = (Links(links), self.crew.shards as u32);
        let asker = Asker { rules, view: self.store.view(), links, shards, last_quantified };
        self.crew.run(distinct, outboxes.iter_mut(), Split::<N, _> { inboxes, fronts, asker })?;

        let counters = &mut self.context.counters;
        counters.sub_operations += distinct as u64;
        counters.cache_lookups += requests as u64;
        counters.cache_hits += (requests - distinct) as u64;
        self.context.poll()?;
        Ok(Stage { level, cells: fronts.iter().map(|front| front.cells.clone()).collect() })
    }

    /// All the disjunctions of a quantified level make one sweep of their own.
    fn join_by_or(&mut self, cells: &[Range<usize>], free: usize) -> Flow<()> {
        fn neither(links: Links, cell: usize) -> ([Edge; 2], bool) {
            ([!links.follow(cell, 0), !links.follow(cell, 1)], true)
        }
        self.solve_cells(And, cells.iter().cloned().flatten(), free, &[], neither)
    }

    fn make_nodes(&mut self, level: Level, mut cells: Vec<Range<usize>>) -> Flow<()> {
        // A slice's orders should stay in the cache, yet threads should seldom have to meet.
        let slice = if self.crew.shards == 1 { 4096 } else { 16384 };
        let mut slices = cells.clone();
        while cells.iter().any(|rest| !rest.is_empty()) {
            for (rest, next) in cells.iter_mut().zip(&mut slices) {
                *next = rest.start..rest.end.min(rest.start + slice);
                rest.start = next.end;
            }
            let work = slices.iter().map(Range::len).sum();
            let gather = Gather { links: Links(&self.space.links), cells: &slices };
            self.crew.run(work, self.space.outboxes.iter_mut(), gather)?;
            // Every queue is empty on the way up, so orders borrow those of level 0.
            self.space.fetch(0)?;
            self.store.reserve(work, self.crew.shards)?;
            let Workspace { links, outboxes, inboxes, searches, .. } = &mut *self.space;
            let make = Make { outboxes, store: self.store, level };
            let made =
                self.crew.run(work, inboxes.iter_mut().zip(searches).zip(&mut *self.tables), make);
            for tables in self.tables.iter_mut() {
                self.context.counters =
                    self.context.counters.and(std::mem::take(&mut tables.counters));
            }
            made?;
            self.crew.run(work, outboxes.iter_mut(), Deliver { inboxes, links: Links(links) })?;
            self.context.poll()?;
        }
        Ok(())
    }
}
