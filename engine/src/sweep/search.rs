//! Using a level's table for a batch of nodes at a time, so that their cache misses overlap.

use bytemuck::Zeroable;

use super::batch::{BATCH, Column, lanes};
use super::cells::Cell;
use super::maker::Maker;
use super::store::{Node, View};
use super::table::{Place, Table};
use super::up::Up;
use super::workers::Worker;
use crate::Edge;
use crate::bits::ones;
use crate::machine::{Vectors, vectorised};

/// The nodes that take each step together. The processor can wait for about this many lines.
const STRIDE: usize = 16;

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Searches {
    pub indices: Column,
    halves: [Column; 2],
    buckets: Column,
    tags: Column,
}

impl Searches {
    #[inline(always)]
    fn node(&self, i: usize) -> Node {
        Node::from_words([self.halves[0][i], self.halves[1][i]])
    }

    #[inline(always)]
    fn place(&self, i: usize) -> Place {
        (self.buckets[i] as usize, self.tags[i] as u8)
    }

    #[inline(always)]
    fn locate(&mut self, len: usize, table: Table, node: impl Fn(&Self, usize) -> Node) {
        for i in 0..len.min(BATCH) {
            [self.halves[0][i], self.halves[1][i]] = node(self, i).words();
        }
        for i in lanes(len) {
            let (bucket, tag) = table.place(self.node(i));
            self.buckets[i] = bucket as u32;
            self.tags[i] = tag.into();
        }
    }

    /// Enters the nodes at the first `len` indices, which are known to be absent.
    #[inline(always)]
    pub fn enter_all<const SHARED: bool>(
        &mut self,
        len: usize,
        table: Table,
        view: View,
        vectors: Vectors,
    ) {
        vectorised!(vectors, {
            let len = len.min(BATCH);
            self.locate(len, table, |batch, i| view.node(batch.indices[i] as usize));
            let ahead = if view.fetches { 2 * STRIDE } else { 0 };
            for i in 0..ahead.min(len) {
                table.prefetch(self.buckets[i] as usize);
            }
            for i in 0..len {
                table.prefetch(self.buckets[(i + ahead) % BATCH] as usize);
                table.enter::<SHARED>(self.place(i), self.indices[i]);
            }
        });
    }
}

impl Up<'_> {
    /// Stores the results of a batch of leftovers.
    pub fn search(&self, worker: &mut Worker, cells: &[Cell], table: Table) {
        if self.is_shared {
            self.find_or_make_all::<true>(worker, cells, table);
        } else {
            self.find_or_make_all::<false>(worker, cells, table);
        }
    }

    /// Three strides are under way at once: one's buckets are fetched, the next one's likeliest
    /// nodes, and the last is settled. Only what is not found at once meets a branch.
    #[inline(always)]
    fn find_or_make_all<const SHARED: bool>(
        &self,
        worker: &mut Worker,
        cells: &[Cell],
        table: Table,
    ) {
        let Self { level, store, results, .. } = *self;
        let view = store.view();
        vectorised!(self.vectors, {
            let cells = &cells[..cells.len().min(BATCH)];
            let batch = &mut *worker.searches;
            let mut maker = Maker::new(store, level, worker.pages[level as usize].clone());
            batch.locate(cells.len(), table, |_, i| cells[i].node(results));
            for step in 0..cells.len().div_ceil(STRIDE) + 2 {
                let stride = |lag: usize| {
                    let start = |step: usize| (step.saturating_sub(lag) * STRIDE).min(cells.len());
                    start(step)..start(step + 1)
                };
                if view.fetches {
                    stride(0).for_each(|i| table.prefetch(batch.buckets[i] as usize));
                }
                for i in stride(1) {
                    batch.indices[i] = table.candidate(batch.place(i), view.fetches);
                    view.prefetch(batch.indices[i] as usize);
                }
                let mut missed = 0;
                for i in stride(2).rev() {
                    let index = batch.indices[i];
                    results.set(cells[i].own(), Edge::to(index));
                    missed = 2 * missed + u64::from(view.node(index as usize) != batch.node(i));
                }
                for i in ones(missed).map(|bit| (stride(2).start + bit) % BATCH) {
                    let index = table.find_or_make::<SHARED>(
                        batch.node(i),
                        batch.place(i),
                        &mut maker,
                        view,
                    );
                    results.set(cells[i].own(), Edge::to(index));
                }
            }
            worker.counters.nodes_made += u64::from(maker.made);
            worker.counters.unique_probes += cells.len() as u64 + u64::from(maker.overflows);
            worker.pages[level as usize] = maker.spare;
        });
    }
}
