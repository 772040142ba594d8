//! Dynamic reordering by Rudell's sifting, on a structure of its own that either engine can use.
//! The engine is not touched, so a sifter that fails is simply dropped.
//!
//! Blocks of variables move, not single ones: a state variable with its successor, variables that
//! prove symmetric, and, to get out of a local minimum, any few neighbours.

mod graph;
mod interaction;

use std::cmp::Reverse;

use self::graph::{Graph, Snapshot};
use self::interaction::Interaction;
use crate::{Diagram, Result, Stop, Variable};

/// A block stops moving in one direction once the diagram has grown by this factor.
const GROWTH: f64 = 1.2;
/// Bounds on one pass, which keep it short when there are very many variables.
const MOST_BLOCKS: usize = 1000;
const MOST_SWAPS: u64 = 4_000_000;
/// This many nodes are copied in the time that a swap spends on one.
const COPIES_PER_SWAP: usize = 32;
/// How many neighbours move together, as plain sifting and then each of these gets stuck.
const WINDOWS: [usize; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];

pub(crate) struct Sifter {
    graph: Graph,
    /// The graph in the order of `blocks`, as they are whenever no block is on its way.
    snapshot: Snapshot,
    interaction: Interaction,
    /// The order, top first.
    blocks: Vec<Vec<Variable>>,
    paired: bool,
    stop: Stop,
    swaps: u64,
}

impl Sifter {
    pub fn new(diagram: &Diagram, order: &[Variable], paired: bool, stop: Stop) -> Result<Self> {
        let mut sifter = Self {
            graph: Graph::new(diagram, stop.clone())?,
            snapshot: Snapshot::default(),
            interaction: Interaction::new(diagram, &stop)?,
            blocks: vec![order.to_vec()],
            paired,
            stop,
            swaps: 0,
        };
        sifter.graph.save(&mut sifter.snapshot)?;
        sifter.regroup(false);
        Ok(sifter)
    }

    pub fn swaps(&self) -> u64 {
        self.swaps
    }

    /// The new order, and the diagram in it.
    pub fn finish(&self) -> Result<(Vec<Variable>, Diagram)> {
        let order = self.blocks.concat();
        let diagram = self.graph.to_diagram(&order)?;
        Ok((order, diagram))
    }

    /// Moves each block, and then each pair, to where the diagram is smallest. The widest go first.
    pub fn sift(&mut self) -> Result<()> {
        self.regroup(true);
        self.pass(1, GROWTH)?;
        // Two variables that need each other, as a_i and b_i do, get nowhere one at a time.
        self.regroup(false);
        self.pass(2, 1.05)
    }

    /// Sifts blocks and windows of blocks until none of them finds a better place.
    pub fn converge(&mut self) -> Result<()> {
        let mut failures = 0;
        while failures <= WINDOWS.len() {
            let before = self.graph.size();
            self.regroup(false);
            match failures.checked_sub(1) {
                None => self.sift()?,
                Some(window) => self.pass(WINDOWS[window], GROWTH)?,
            }
            failures = if self.graph.size() < before { 0 } else { failures + 1 };
        }
        Ok(())
    }

    fn regroup(&mut self, by_symmetry: bool) {
        let belong_together = |&x: &Variable, &y: &Variable| {
            self.paired && x ^ y == 1 || by_symmetry && self.graph.are_symmetric(x, y)
        };
        self.blocks = self.blocks.concat().chunk_by(belong_together).map(<[_]>::to_vec).collect();
    }

    fn width(&self, block: &[Variable]) -> usize {
        block.iter().map(|&variable| self.graph.width(variable)).sum()
    }

    /// Sifts each run of `window` neighbouring blocks as one.
    fn pass(&mut self, window: usize, growth: f64) -> Result<()> {
        // Wide windows that start side by side hardly differ.
        let widths = self
            .blocks
            .iter()
            .step_by(window.div_ceil(4))
            .map(|block| (Reverse(self.width(block)), block[0]));
        let mut leaders: Vec<_> = widths.filter(|(width, _)| width.0 > 0).collect();
        leaders.sort_unstable();
        let last_swap = self.swaps + MOST_SWAPS;
        for (_, leader) in leaders.into_iter().take(MOST_BLOCKS) {
            let start = self.blocks.iter().position(|block| block[0] == leader).unwrap_or_default();
            if start + window <= self.blocks.len() && self.swaps < last_swap {
                let parts: Vec<_> = self.blocks.drain(start..start + window).collect();
                self.blocks.insert(start, parts.concat());
                let end = self.sift_block(start, growth)?;
                self.blocks.splice(end..=end, parts);
            }
        }
        Ok(())
    }

    /// Tries the nearer end first, then the other, and returns the best position.
    fn sift_block(&mut self, start: usize, growth: f64) -> Result<usize> {
        let last = self.blocks.len() - 1;
        self.stop.check()?;
        let mut best_position = start;
        let mut best_size = self.graph.size();
        for end in if start < last - start { [0, last] } else { [last, 0] } {
            let mut position = start;
            self.graph.work = 0;
            let ahead = if end < start { 0..start } else { start + 1..last + 1 };
            // Only the block's own nodes, and those of what it has yet to pass, can vanish.
            let mut can_vanish: usize =
                ahead.map(|other| self.width_if_interacting(start, other)).sum();
            while position != end {
                let size = self.graph.size();
                let own = self.width(&self.blocks[position]);
                if size.saturating_sub(can_vanish + own) >= best_size
                    || size as f64 > growth * best_size as f64
                {
                    break;
                }
                let next = if end < position { position - 1 } else { position + 1 };
                can_vanish -= self.width_if_interacting(position, next);
                self.move_block(position, next)?;
                position = next;
                if self.graph.size() < best_size {
                    best_size = self.graph.size();
                    best_position = position;
                }
            }
            self.go_back(position, start)?;
        }
        if best_position != start {
            self.move_block(start, best_position)?;
            self.graph.save(&mut self.snapshot)?;
        }
        Ok(best_position)
    }

    fn go_back(&mut self, position: usize, start: usize) -> Result<()> {
        if position == start || self.graph.work * COPIES_PER_SWAP < self.graph.size() {
            return self.move_block(position, start);
        }
        let block = self.blocks.remove(position);
        self.blocks.insert(start, block);
        self.graph.restore(&self.snapshot)
    }

    fn width_if_interacting(&self, moving: usize, other: usize) -> usize {
        let interacts =
            |&&y: &&Variable| self.blocks[moving].iter().any(|&x| self.interaction.between(x, y));
        self.blocks[other].iter().filter(interacts).map(|&y| self.graph.width(y)).sum()
    }

    fn move_block(&mut self, mut from: usize, to: usize) -> Result<()> {
        while from != to {
            let next = if to < from { from - 1 } else { from + 1 };
            let upper = from.min(next);
            for &y in &self.blocks[upper + 1] {
                self.stop.check()?;
                for &x in self.blocks[upper].iter().rev() {
                    self.swaps += 1;
                    if self.interaction.between(x, y) {
                        self.graph.swap(x, y)?;
                    }
                }
            }
            self.blocks.swap(from, next);
            from = next;
        }
        Ok(())
    }
}
