//! Joining the halves of one level's cells: by nodes, or by a nested sweep that all of them share.

use std::ops::Range;

use super::Sweep;
use super::batch::{BATCH, nth};
use super::operation::{Ite, Join};
use super::up::{Leftovers, Up};
use crate::kernel::{Flow, Kernel, Level};
use crate::rules::And;
use crate::{Edge, Result};

/// The cells of one phase. Their leftovers should stay in the cache, yet workers seldom meet.
const SLICE: usize = 1 << 15;
/// Not every leftover makes a node, so a table grows only when it has less room than this.
const LEAST_ROOM: usize = 1024;

impl Sweep {
    /// These must be the last cells in use.
    pub(super) fn ascend(&mut self, join: Join, level: Level, cells: Range<usize>) -> Flow<()> {
        match self.simplest(join) {
            Join::Node => self.make_nodes(level, cells),
            Join::Or => self.solve_cells(And, cells, true, |[low, high]| [!low, !high]),
            // A renaming that keeps the order only relabels.
            Join::Variable(target) if self.lie_below(target, cells.clone()) => {
                self.make_nodes(target, cells)
            }
            join => {
                let condition = self.condition(join)?;
                self.solve_cells(Ite, cells, false, |[low, high]| [condition, high, low])
            }
        }
    }

    /// Sees whether a join's function is a variable.
    #[inline(always)]
    pub(super) fn simplest(&self, join: Join) -> Join {
        match join {
            Join::Function(g) if self.children(g) == [Edge::FALSE, Edge::TRUE] => {
                Join::Variable(self.level(g))
            }
            _ => join,
        }
    }

    /// The function by which a substitution's join chooses.
    pub(super) fn condition(&mut self, join: Join) -> Flow<Edge> {
        match join {
            Join::Function(function) => Ok(function),
            Join::Variable(level) => self.node(level, Edge::FALSE, Edge::TRUE),
            Join::Node | Join::Or => unreachable!("only a substitution has a condition"),
        }
    }

    /// Whether the halves of all these cells lie below a level.
    fn lie_below(&self, level: Level, cells: Range<usize>) -> bool {
        let view = self.store.view();
        let results = self.results.view();
        self.space.cells[cells].iter().all(|cell| view.top(cell.halves(results)) > level)
    }

    fn make_nodes(&mut self, level: Level, cells: Range<usize>) -> Flow<()> {
        let free = cells.end;
        for start in cells.step_by(SLICE) {
            let left = self.join_by_nodes(level, start..free.min(start + SLICE), free)?;
            self.search_table(level, free..free + left)?;
            self.context.poll()?;
        }
        Ok(())
    }

    /// Puts the leftovers in the cells from `free` on, and counts them.
    #[inline]
    fn join_by_nodes(&mut self, level: Level, slice: Range<usize>, free: usize) -> Result<usize> {
        let Self { store, results, workers, space, context, .. } = self;
        space.cells.reserve(free + slice.len())?;
        store.reserve(slice.len(), workers.all.len())?;
        let is_shared = workers.share(slice.len());
        let up = Up { level, store, results: results.view(), vectors: workers.vectors, is_shared };
        let leftovers = Leftovers { cells: &space.cells[free..], len: 0.into() };
        let cells = &space.cells[slice];
        let joined = workers.run(is_shared, cells.len().div_ceil(BATCH), |worker, task| {
            up.join(worker, nth(cells, task), &leftovers);
            Ok(())
        });
        workers.report(&mut context.counters);
        joined.map(|()| leftovers.len.into_inner())
    }

    #[inline]
    fn search_table(&mut self, level: Level, leftovers: Range<usize>) -> Result<()> {
        let Self { store, tables, results, workers, space, context, .. } = self;
        let mut rest = &space.cells[leftovers.clone()];
        let mut made = 0;
        while !rest.is_empty() {
            let least = rest.len().min(LEAST_ROOM);
            if tables.room(level) < least {
                let expected = rest.len() * made / (leftovers.len() - rest.len()).max(1);
                tables.grow(level, least.max(expected), store.view(), workers)?;
            }
            let cells;
            (cells, rest) = rest.split_at(rest.len().min(tables.room(level)));
            store.reserve(cells.len(), workers.all.len())?;
            let is_shared = workers.share(cells.len());
            let vectors = workers.vectors;
            let up = Up { level, store, results: results.view(), vectors, is_shared };
            let table = tables.table(level);
            let searched = workers.run(is_shared, cells.len().div_ceil(BATCH), |worker, task| {
                up.search(worker, nth(cells, task), table);
                Ok(())
            });
            let entered = workers.report(&mut context.counters);
            tables.count(level, entered);
            made += entered as usize;
            searched?;
        }
        Ok(())
    }
}
