//! Garbage collection: mark from the top, and slide each level's survivors together.
//!
//! Marking, and the rebuilding afterwards, can be stopped, and the next collection makes up for them.
//! Sliding cannot, as no node could be read half way.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};

use super::store::{Node, View};
use super::{Sweep, links};
use crate::bits::ones;
use crate::kernel::{Level, TERMINAL};
use crate::machine::{Vectors, matching_bytes, vectorised};
use crate::{Edge, Result, memory};

/// This many neighbours move together.
const BLOCK: usize = 32;
/// Collecting this many nodes is about the work of one cell of a sweep.
const NODES_PER_CELL: usize = 16;

/// Which nodes of a block survive, and where they go. They keep their order, and share a page.
#[derive(Clone, Copy)]
struct Move {
    alive: u32,
    first: u32,
}

/// The move of every block.
#[derive(Clone, Copy)]
struct Moves<'a>(&'a [AtomicU64]);

impl Moves<'_> {
    #[inline(always)]
    fn get(self, block: usize) -> Move {
        let [alive, first] = bytemuck::cast(self.0[block].load(Relaxed));
        Move { alive, first }
    }

    #[inline(always)]
    fn set(self, block: usize, Move { alive, first }: Move) {
        self.0[block].store(bytemuck::cast([alive, first]), Relaxed);
    }

    /// Where an edge leads afterwards.
    #[inline(always)]
    fn of(self, f: Edge) -> Edge {
        let Move { alive, first } = self.get(f.index() / BLOCK);
        let before = alive & ((1 << (f.index() % BLOCK)) - 1);
        Edge::to(first + before.count_ones()).negate_if(f.is_negated())
    }
}

/// A level's pages, lowest first.
#[derive(Default)]
pub(super) struct LevelPages {
    pub level: Level,
    pages: Vec<u32>,
    /// The indices that the survivors get in each of the first pages.
    pub filled: Vec<Range<u32>>,
    survivors: usize,
}

impl LevelPages {
    /// Finds places side by side for this many survivors, and returns the first.
    #[inline(always)]
    fn place(&mut self, count: u32, shift: u32) -> u32 {
        let fits = |last: &Range<u32>| last.end - last.start + count <= 1 << shift;
        if count > 0 && !self.filled.last().is_some_and(fits) {
            let start = self.pages[self.filled.len()] << shift;
            self.filled.push(start..start);
        }
        self.survivors += count as usize;
        let Some(last) = self.filled.last_mut() else { return 0 };
        last.end += count;
        last.end - count
    }

    /// The blocks of one of the pages.
    #[inline(always)]
    fn blocks(&self, number: usize, shift: u32) -> Range<usize> {
        let first = (self.pages[number] as usize) << shift;
        first / BLOCK..(first + (1 << shift)) / BLOCK
    }
}

impl Sweep {
    pub(super) fn compact(&mut self) -> Result<()> {
        let mut levels = self.pages_by_level();
        let moves = memory::zeroed(self.store.len() / BLOCK)?;
        self.mark(&mut levels, Moves(&moves))?;
        let survivors = 1 + levels.iter().map(|level| level.survivors).sum::<usize>();
        let is_shared = self.workers.share(survivors / NODES_PER_CELL);
        // The largest go first, so that the workers end together.
        levels.sort_by_key(|level| Reverse(level.survivors));
        self.slide(&levels, Moves(&moves), is_shared)?;
        drop(moves);

        self.computed.restart(survivors);
        self.restart_numbers(links::FIRST);
        self.quantified.forget();
        self.hand_out_pages(&levels);
        let counters = &mut self.context.counters;
        counters.collections += 1;
        let scale =
            self.pace.note_collection(survivors, self.store.len(), self.computed.slots(), counters);
        self.rebuild(&levels, scale.min(2.0), is_shared)
    }

    /// Children lie below their parents, so one pass from the top marks everything.
    fn mark(&mut self, levels: &mut [LevelPages], moves: Moves) -> Result<()> {
        let shift = self.store.shift;
        let vectors = self.workers.vectors;
        // A mark is a whole byte, so that setting one never waits for its neighbour.
        let (view, marks) = self.store.with_marks(&self.context.stop)?;
        self.context.roots.iter().for_each(|f| marks[f.index()].store(1, Relaxed));
        for level in levels {
            let is_shared = self.workers.share((level.pages.len() << shift) / NODES_PER_CELL);
            self.workers.run(is_shared, level.pages.len(), |_, number| {
                mark_children(level.blocks(number, shift), marks, moves, view, vectors);
                Ok(())
            })?;
            for number in 0..level.pages.len() {
                for block in level.blocks(number, shift) {
                    let alive = moves.get(block).alive;
                    moves.set(block, Move { alive, first: level.place(alive.count_ones(), shift) });
                }
            }
        }
        Ok(())
    }

    fn slide(&mut self, levels: &[LevelPages], moves: Moves, is_shared: bool) -> Result<()> {
        let shift = self.store.shift;
        let view = self.store.view();
        let vectors = self.workers.vectors;
        self.workers.run_unstoppably(is_shared, levels.len(), |number| {
            let level = &levels[number];
            if level.survivors == 0 {
                return;
            }
            for page in 0..level.pages.len() {
                slide_blocks(level.blocks(page, shift), moves, view, vectors);
            }
        })?;
        self.context.roots.iter_mut().for_each(|f| *f = moves.of(*f));
        Ok(())
    }

    /// Frees the emptied pages, and gives the first worker the rest of each level's last.
    fn hand_out_pages(&mut self, levels: &[LevelPages]) {
        self.workers.all.iter_mut().for_each(|worker| worker.pages.fill(0..0));
        for level in levels {
            if let Some(last) = level.filled.last() {
                let end = last.start + (1 << self.store.shift);
                self.workers.all[0].pages[level.level as usize] = last.end..end;
            }
        }
        let emptied = levels.iter().flat_map(|level| &level.pages[level.filled.len()..]);
        self.store.release_pages(emptied.copied());
    }

    /// The levels that have pages, top first.
    fn pages_by_level(&self) -> Vec<LevelPages> {
        let level = |page: u32| self.store.view().level(Edge::to(page << self.store.shift));
        let mut pages: Vec<_> =
            (1..self.store.pages as u32).map(|page| (level(page), page)).collect();
        pages.retain(|&(level, _)| level != TERMINAL);
        pages.sort_unstable();
        let of_level = |same: &[(Level, u32)]| LevelPages {
            level: same[0].0,
            pages: same.iter().map(|&(_, page)| page).collect(),
            ..LevelPages::default()
        };
        pages.chunk_by(|left, right| left.0 == right.0).map(of_level).collect()
    }
}

/// Notes which nodes of these blocks are marked, and marks their children.
fn mark_children(
    blocks: Range<usize>,
    marks: &[AtomicU8],
    moves: Moves,
    view: View,
    vectors: Vectors,
) {
    vectorised!(vectors, {
        for block in blocks {
            let halves = marks[block * BLOCK..][..BLOCK].as_chunks().0;
            let alive = matching_bytes(&halves[0], 1) | matching_bytes(&halves[1], 1) << 16;
            moves.set(block, Move { alive, first: 0 });
            for bit in ones(alive.into()) {
                let children = view.node(block * BLOCK + bit).edges();
                children.into_iter().for_each(|f| marks[f.index()].store(1, Relaxed));
            }
        }
    });
}

/// Moves the survivors of these blocks, and redirects their edges.
fn slide_blocks(blocks: Range<usize>, moves: Moves, view: View, vectors: Vectors) {
    vectorised!(vectors, {
        for block in blocks {
            let Move { alive, first } = moves.get(block);
            for (bit, index) in ones(alive.into()).zip(first..) {
                let [low, high] = view.node(block * BLOCK + bit).edges();
                view.write(index as usize, Node::new(moves.of(low), moves.of(high)));
            }
        }
    });
}
