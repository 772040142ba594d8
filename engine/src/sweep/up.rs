//! The way up: read both halves of each cell, then find or make its node.

use std::ops::Range;

use super::crew::Phase;
use super::links::{Links, Target};
use super::store::{Node, Store};
use super::unique::{AHEAD, Tables};
use crate::kernel::Level;
use crate::{Edge, Result};

/// A node to find or make, and where the edge to it belongs.
#[derive(Clone, Copy, Default)]
pub(super) struct Order {
    node: Node,
    target: Target,
}

/// One shard's orders, by the shard whose table they belong in.
#[derive(Clone, Default)]
#[repr(align(128))]
pub(super) struct Outbox {
    /// The cells to read next.
    pub cells: Range<usize>,
    orders: Vec<Order>,
    /// Shard s's orders start at s times the number of cells, and end here.
    ends: Vec<usize>,
}

impl Outbox {
    fn for_shard(&self, shard: usize) -> &[Order] {
        &self.orders[shard * self.cells.len()..self.ends[shard]]
    }
}

pub(super) struct Gather<'a> {
    pub links: Links<'a>,
    pub shards: usize,
}

impl Phase<Outbox> for Gather<'_> {
    #[inline(always)]
    fn run(&self, _: usize, outbox: &mut Outbox) -> Result<()> {
        let (links, room) = (self.links, outbox.cells.len());
        outbox.orders.resize(outbox.orders.len().max(self.shards * room), Order::default());
        outbox.ends.clear();
        outbox.ends.extend((0..self.shards).map(|shard| shard * room));
        let (orders, ends) = (&mut outbox.orders[..], &mut outbox.ends[..]);
        if let [only] = ends {
            let mut end = 0;
            for cell in outbox.cells.clone() {
                let (order, is_needed) = read(links, cell);
                orders[end] = order;
                end += usize::from(is_needed);
            }
            *only = end;
            return Ok(());
        }
        for cell in outbox.cells.clone() {
            let (order, is_needed) = read(links, cell);
            let end = &mut ends[order.node.hash().shard(self.shards)];
            orders[*end] = order;
            *end += usize::from(is_needed);
        }
        Ok(())
    }
}

/// A cell's node, and whether it needs one. If not, the cell has its result by now.
#[inline(always)]
fn read(links: Links, cell: usize) -> (Order, bool) {
    let (low, high) = (links.follow(cell, 0), links.follow(cell, 1));
    links.set(Target::new(cell, 0, false), low);
    let negate = low.is_negated();
    let node = Node::new(low.regular(), high.negate_if(negate));
    (Order { node, target: Target::new(cell, 0, negate) }, low != high)
}

pub(super) struct Make<'a> {
    pub outboxes: &'a [Outbox],
    pub store: &'a Store,
    pub links: Links<'a>,
    pub level: Level,
    pub prefetch: bool,
}

impl Phase<Tables> for Make<'_> {
    #[inline(always)]
    fn run(&self, shard: usize, tables: &mut Tables) -> Result<()> {
        const BLOCK: usize = 128;
        let (store, view, links) = (self.store, self.store.view(), self.links);
        let lookups = self.outboxes.iter().map(|outbox| outbox.for_shard(shard).len()).sum();
        let mut table = tables.open(self.level, lookups, view)?;
        let (nodes_before, mut probes) = (table.shelf.nodes, lookups as u64);
        let mut doubtful = [Order::default(); BLOCK];
        for orders in self.outboxes.iter().map(|outbox| outbox.for_shard(shard)) {
            for order in orders.iter().take(AHEAD).filter(|_| self.prefetch) {
                table.prefetch(order.node.hash());
            }
            for start in (0..orders.len()).step_by(BLOCK) {
                let mut count = 0;
                for position in start..orders.len().min(start + BLOCK) {
                    if let Some(ahead) = orders.get(position + AHEAD).filter(|_| self.prefetch) {
                        table.prefetch(ahead.node.hash());
                    }
                    let order = orders[position];
                    if let Some(index) = table.make_if_new(order.node, store, view) {
                        links.set(order.target, Edge::to(index));
                    } else {
                        doubtful[count % BLOCK] = order;
                        count += 1;
                    }
                }
                for order in &doubtful[..count] {
                    let index = table.find_or_make(order.node, store, view, &mut probes);
                    links.set(order.target, Edge::to(index));
                }
            }
        }
        let made = table.shelf.nodes - nodes_before;
        tables.counters.nodes_made += u64::from(made);
        tables.counters.unique_lookups += lookups as u64;
        tables.counters.unique_probes += probes;
        Ok(())
    }
}
