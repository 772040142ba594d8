//! One operation done level by level: down through its sub-problems, and up through its nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::atomic::AtomicU32;

use super::SweepSettings;
use super::crew::Crew;
use super::down::{Asker, Front, Merge, Split};
use super::links::{Links, Target};
use super::queues::Queues;
use super::store::Store;
use super::unique::Tables;
use super::up::{Gather, Make, Outbox};
use crate::kernel::{Context, Flow, Level};
use crate::key::MAX_NODES;
use crate::machine::Array;
use crate::rules::{And, Rules};
use crate::{Edge, Error, Result};

/// The memory of a sweep, which is kept for the next.
pub(super) struct Workspace {
    links: Array<AtomicU32>,
    queues: Vec<Queues>,
    fronts: Vec<Front>,
    outboxes: Vec<Outbox>,
}

impl Workspace {
    pub fn new(levels: usize, shards: usize, huge: bool) -> Result<Self> {
        Ok(Self {
            links: Array::zeroed(4, huge)?,
            queues: (0..shards)
                .map(|_| Queues::new(levels * shards, huge))
                .collect::<Result<_>>()?,
            fronts: (0..shards).map(|_| Front::new(huge)).collect::<Result<_>>()?,
            outboxes: vec![Outbox::default(); shards],
        })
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
        let floor = quantified.last().copied().unwrap_or(0);
        self.space.queues.iter_mut().for_each(Queues::restart);
        let links = Links(&self.space.links);
        let asker =
            Asker { rules, view: self.store.view(), links, shards: self.crew.shards, floor };
        for cell in cells.clone() {
            let (operands, negate) = problem(links, cell);
            asker.ask(
                operands,
                Target::new(cell, 0, negate),
                &mut self.space.queues[0].writer::<N>(1)?,
            );
        }

        let (mut waiting, mut stages) = (BinaryHeap::new(), Vec::<Stage>::new());
        loop {
            let woken = self.space.queues.iter_mut().flat_map(Queues::woken);
            waiting.extend(woken.map(|queue| Reverse((queue / self.crew.shards) as Level)));
            let Some(Reverse(level)) = waiting.pop() else { break };
            if stages.last().is_none_or(|stage| stage.level != level) {
                let stage = self.descend(rules, level, free, floor)?;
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
        cells.for_each(|cell| links.set(Target::new(cell, 0, false), links.follow(cell, 0)));
        Ok(())
    }

    fn descend<const N: usize>(
        &mut self,
        rules: impl Rules<N>,
        level: Level,
        free: usize,
        floor: Level,
    ) -> Flow<Stage> {
        let Workspace { links, queues, fronts, .. } = &mut *self.space;
        let mut requests = 0;
        for (shard, front) in fronts.iter_mut().enumerate() {
            front.inbox.clear();
            for (writer, queues) in queues.iter_mut().enumerate() {
                queues.drain(level as usize * self.crew.shards + shard, |chunk| {
                    front.inbox.push((writer, chunk))
                });
            }
            front.requests = front.inbox.iter().map(|(_, chunk)| chunk.len()).sum();
            front.cells = free + requests..free + requests;
            requests += front.requests;
        }
        if free + requests >= MAX_NODES {
            return Err(Error::OutOfIndices.into());
        }
        links.reserve(2 * (free + requests))?;
        let (links, prefetch) = (Links(links), self.settings.prefetch);
        self.crew.run(requests, fronts, Merge::<N> { queues, links, prefetch })?;

        let distinct = fronts.iter().map(|front| front.cells.len()).sum();
        let asker =
            Asker { rules, view: self.store.view(), links, shards: self.crew.shards, floor };
        self.crew.run(distinct, queues, Split::<N, _> { fronts, asker, level, prefetch })?;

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
        let (links, outboxes) = (Links(&self.space.links), &mut self.space.outboxes);
        while cells.iter().any(|rest| !rest.is_empty()) {
            for (rest, outbox) in cells.iter_mut().zip(outboxes.iter_mut()) {
                outbox.cells = rest.start..rest.end.min(rest.start + slice);
                rest.start = outbox.cells.end;
            }
            let work = outboxes.iter().map(|outbox| outbox.cells.len()).sum();
            self.crew.run(work, outboxes, Gather { links, shards: self.crew.shards })?;
            self.store.reserve(work, self.crew.shards)?;
            let (store, prefetch) = (&*self.store, self.settings.prefetch);
            let made =
                self.crew.run(work, self.tables, Make { outboxes, store, links, level, prefetch });
            for tables in self.tables.iter_mut() {
                self.context.counters =
                    self.context.counters.and(std::mem::take(&mut tables.counters));
            }
            made?;
            self.context.poll()?;
        }
        Ok(())
    }
}
