//! One operation done level by level: down through its requests, and up through its nodes.

use std::ops::Range;

use super::Sweep;
use super::batch::{BATCH, nth};
use super::cells::Cell;
use super::down::Down;
use super::links::{FIRST, Link};
use super::operation::Operation;
use super::queues::Chunk;
use crate::kernel::{Flow, Level};
use crate::machine::{Array, Quad};
use crate::{Edge, Result};

/// The memory of a sweep, which is kept for the next.
pub(super) struct Workspace {
    /// A stack: each level's cells follow those of the one above, and a nested sweep's follow all.
    pub cells: Array<Cell>,
    levels: Vec<(Level, Range<usize>)>,
    tasks: Vec<Task>,
}

impl Workspace {
    pub fn new(huge: bool) -> Result<Self> {
        Ok(Self { cells: Array::zeroed(1, huge)?, levels: Vec::new(), tasks: Vec::new() })
    }
}

/// A chunk of the current level's queue, the worker whose it is, and its first cell.
struct Task {
    chunk: Chunk,
    owner: usize,
    first_cell: usize,
}

impl Sweep {
    #[inline(never)]
    pub(super) fn sweep<const N: usize>(
        &mut self,
        operation: impl Operation<N>,
        operands: [Edge; N],
    ) -> Flow<Edge> {
        self.recycle_numbers(FIRST)?;
        self.workers.prepare_queues()?;
        self.space.cells[0].set([Link(0); 2], Link::ROOT, self.results.view());
        let solved = self.solve_cells(operation, 0..1, false, |_| operands);
        self.workers.report(&mut self.context.counters);
        self.context.counters.sweeps += 1;
        if let Err(halt) = solved {
            // Some links now lead to results that will never come.
            self.computed.clear();
            self.workers.forget_queues();
            self.space.levels.clear();
            self.space.tasks.clear();
            return Err(halt);
        }
        Ok(self.results.view().follow(Link::ROOT))
    }

    /// Frees the numbers from `first` on, if they are many. Their results must all be known.
    #[inline]
    fn recycle_numbers(&mut self, first: usize) -> Result<()> {
        if self.computed.is_worth_settling(self.results.taken() - first) {
            self.computed.settle(Link::to(first), self.results.view(), &self.context.stop)?;
            self.restart_numbers(first);
        }
        Ok(())
    }

    /// No link to a number from `first` on may be left.
    pub(super) fn restart_numbers(&mut self, first: usize) {
        self.results.restart(first);
        self.workers.all.iter_mut().for_each(|worker| worker.numbers = 0..0);
    }

    /// Gives each root, which are the last cells in use, the result for the operands that `problem`
    /// makes of its halves. All of them share one sweep.
    pub(super) fn solve_cells<const N: usize>(
        &mut self,
        operation: impl Operation<N>,
        roots: Range<usize>,
        negate: bool,
        problem: impl Fn([Edge; 2]) -> [Edge; N] + Sync,
    ) -> Flow<()> {
        self.request_roots(operation, roots.clone(), problem)?;
        let outer_levels = self.space.levels.len();
        let mut free = roots.end;
        while let Some(level) = self.workers.first_waiting() {
            let end = self.descend(operation, level, free)?;
            self.space.levels.push((level, free..end));
            free = end;
        }
        let first_nested = self.results.taken();
        while self.space.levels.len() > outer_levels
            && let Some((level, cells)) = self.space.levels.pop()
        {
            self.ascend(operation.join(level), level, cells)?;
            self.recycle_numbers(first_nested)?;
        }
        let results = self.results.view();
        for cell in &self.space.cells[roots] {
            results.set(cell.own(), cell.halves(results)[0].negate_if(negate));
        }
        Ok(())
    }

    /// Makes room for the requests of this many cells, and says whether the workers share them.
    #[inline]
    fn prepare_requests(&mut self, width: usize) -> Result<bool> {
        self.computed.adapt(width)?;
        self.workers.adapt_grain(width)?;
        self.results.reserve(2 * width, self.workers.all.len())?;
        Ok(self.workers.share(width) && Quad::can_be_shared(self.workers.vectors))
    }

    /// Makes both halves of each root link to its problem.
    fn request_roots<const N: usize>(
        &mut self,
        operation: impl Operation<N>,
        roots: Range<usize>,
        problem: impl Fn([Edge; 2]) -> [Edge; N] + Sync,
    ) -> Result<()> {
        let is_shared = self.prepare_requests(roots.len())?;
        let Self { store, computed, results, workers, space, .. } = self;
        let vectors = workers.vectors;
        let down = Down { operation, view: store.view(), computed, results, vectors };
        let roots = &space.cells[roots];
        workers.run(is_shared, roots.len().div_ceil(BATCH), |worker, task| {
            let cells = nth(roots, task);
            for (i, cell) in cells.iter().enumerate() {
                let operands = problem(cell.halves(down.results.view()));
                for (column, f) in worker.requests.operands.iter_mut().zip(operands) {
                    column[i] = f.bits();
                }
            }
            down.request(worker, cells.len())?;
            for (i, cell) in cells.iter().enumerate() {
                cell.set([worker.requests.link(i); 2], cell.own(), down.results.view());
            }
            Ok(())
        })
    }

    /// Splits a level's requests into the cells from `free` on, and returns where those end.
    fn descend<const N: usize>(
        &mut self,
        operation: impl Operation<N>,
        level: Level,
        free: usize,
    ) -> Result<usize> {
        let mut end = free;
        for (owner, worker) in self.workers.all.iter_mut().enumerate() {
            worker.queues.drain(level, |chunk| {
                let first_cell = end;
                end += chunk.len();
                self.space.tasks.push(Task { chunk, owner, first_cell });
            });
        }
        self.space.cells.reserve(end)?;
        let is_shared = self.prepare_requests(end - free)?;
        let Self { store, computed, results, workers, space, .. } = self;
        let vectors = workers.vectors;
        let down = Down { operation, view: store.view(), computed, results, vectors };
        workers.run(is_shared, space.tasks.len(), |worker, task| {
            let Task { chunk, first_cell, .. } = &space.tasks[task];
            down.split(worker, level, chunk, &space.cells[*first_cell..])
        })?;
        while let Some(Task { chunk, owner, .. }) = space.tasks.pop() {
            workers.all[owner].queues.recycle(chunk);
        }
        self.context.counters.sub_operations += (end - free) as u64;
        Ok(end)
    }
}
