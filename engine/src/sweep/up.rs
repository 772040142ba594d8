//! The way up: read both halves of each cell, and ask its younger child for the node.
//!
//! That settles most cells. The rest are *leftovers*, which search the level's table afterwards.

use std::hint::select_unpredictable as select;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;

use super::batch::{BATCH, Column, GROUP, group, group_mut, groups, lanes};
use super::cells::Cell;
use super::links::{Link, ResultsView};
use super::maker::Maker;
use super::store::{Node, Store};
use super::workers::Worker;
use crate::Edge;
use crate::bits::{first, mask, ones};
use crate::kernel::Level;
use crate::machine::{Vectors, vectorised};

/// A batch of cells on their way to nodes.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Joins {
    halves: [Column; 2],
    /// Where each result belongs. It negates if the node's edges had to be.
    links: Column,
    nodes: Column<Node>,
    /// Each node's younger child, or 0 if its halves are equal.
    children: Column,
    edges: Column,
    /// For each group, the places that are left over.
    left: [u64; BATCH / GROUP],
}

/// Room for the leftovers of a phase, as cells that hold their nodes.
pub(super) struct Leftovers<'a> {
    pub cells: &'a [Cell],
    pub len: AtomicUsize,
}

/// What the workers share while they make one level's nodes.
#[derive(Clone, Copy)]
pub(super) struct Up<'a> {
    pub level: Level,
    pub store: &'a Store,
    pub results: ResultsView<'a>,
    pub vectors: Vectors,
    /// Whether other workers make nodes meanwhile.
    pub is_shared: bool,
}

impl Up<'_> {
    /// Stores the results of a batch of cells, or adds them to the leftovers.
    pub fn join(&self, worker: &mut Worker, cells: &[Cell], leftovers: &Leftovers) {
        self.follow_links(&mut worker.joins, cells);
        if self.is_shared {
            self.ask_children::<true>(worker, cells.len());
        } else {
            self.ask_children::<false>(worker, cells.len());
        }
        let Joins { nodes, links, left, .. } = &*worker.joins;
        let left = &left[groups(cells.len())];
        let count = left.iter().map(|left| left.count_ones() as usize).sum();
        if count == 0 {
            return;
        }
        let mut room = leftovers.cells[leftovers.len.fetch_add(count, Relaxed)..].iter();
        for (number, &left) in left.iter().enumerate() {
            for (i, cell) in ones(left).zip(&mut room) {
                let edges = group(nodes, number)[i].words().map(Link);
                cell.set(edges, Link(group(links, number)[i]), self.results);
            }
        }
    }

    #[inline(always)]
    fn follow_links(&self, batch: &mut Joins, cells: &[Cell]) {
        let results = self.results;
        vectorised!(self.vectors, {
            let Joins { halves, links, nodes, children, edges, .. } = batch;
            for (i, cell) in cells.iter().enumerate().take(BATCH) {
                [halves[0][i], halves[1][i]] = cell.halves(results).map(Edge::bits);
                links[i] = cell.own().0;
            }
            normalise(cells.len(), halves, links, nodes, children, edges);
        });
    }

    #[inline(always)]
    fn ask_children<const SHARED: bool>(&self, worker: &mut Worker, len: usize) {
        let Self { level, store, results, .. } = *self;
        let view = store.view();
        vectorised!(self.vectors, {
            let len = len.min(BATCH);
            let Joins { links, nodes, children, edges, left, .. } = &mut *worker.joins;
            let mut maker = Maker::new(store, level, worker.pages[level as usize].clone());
            for &child in &children[..len] {
                view.prefetch_first_parent(Edge::from_bits(child));
            }
            for number in groups(len) {
                let nodes = group(nodes, number);
                let children = group(children, number);
                let edges = group_mut(edges, number);
                let open = mask(children, |child| child != 0) & first(len - number * GROUP);
                let mut taken = 0;
                for i in ones(open) {
                    let child = Edge::from_bits(children[i]);
                    let (index, is_new) = maker.make_if_first::<SHARED>(nodes[i], child, view);
                    edges[i] = Edge::to(index).bits();
                    taken |= u64::from(!is_new) << i;
                }
                let mut others = 0;
                for i in ones(taken) {
                    others |= u64::from(!view.holds(edges[i] >> 1, level, nodes[i])) << i;
                }
                left[number] = others;
                worker.counters.unique_lookups += u64::from(open.count_ones());
                worker.counters.unique_probes += u64::from(open.count_ones());
            }
            // A leftover's result is overwritten later.
            for i in 0..len {
                results.set(Link(links[i]), Edge::from_bits(edges[i]));
            }
            worker.counters.nodes_made += u64::from(maker.made);
            worker.pages[level as usize] = maker.spare;
        });
    }
}

/// Moves each low edge's negation to the link. The columns come one by one, as the compiler
/// vectorises the loop only if it knows that they do not overlap.
#[inline(always)]
fn normalise(
    len: usize,
    [lows, highs]: &[Column; 2],
    links: &mut Column,
    nodes: &mut Column<Node>,
    children: &mut Column,
    edges: &mut Column,
) {
    for i in lanes(len) {
        let negate = lows[i] & 1;
        let low = lows[i] ^ negate;
        let high = highs[i] ^ negate;
        let node = Node::from_words([low, high]);
        nodes[i] = node;
        links[i] ^= negate;
        children[i] = select(low == high, 0, node.younger_child().bits());
        edges[i] = low;
    }
}
