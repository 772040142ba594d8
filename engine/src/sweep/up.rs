//! The way up: read both halves of each cell, then find or make its node.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::crew::Phase;
use super::links::{Links, Target};
use super::mail::{BATCH, Batch, Inbox, Outbox, SETTLED};
use super::store::{Hash, Node, Store};
use super::table::Searches;
use super::unique::Tables;
use crate::Result;
use crate::kernel::Level;
use crate::machine::Vectors;

/// Orders each cell's node from the shard whose table it belongs in.
pub(super) struct Gather<'a> {
    pub links: Links<'a>,
    /// Each shard's cells.
    pub cells: &'a [Range<usize>],
}

impl Phase<&mut Outbox> for Gather<'_> {
    #[inline(always)]
    fn run(&self, shard: usize, outbox: &mut Outbox, vectors: Vectors) -> Result<()> {
        let (all, shards) = (self.cells[shard].clone(), self.cells.len() as u32);
        for first in all.clone().step_by(BATCH / 2) {
            let cells = first..all.end.min(first + BATCH / 2);
            let Batch {
                operands: [lows, highs, _],
                targets,
                queues,
                scratch: [one, other, ..],
                ..
            } = &mut outbox.batch;
            let halves = self.links.follow_all(cells.clone(), [one, other]);
            for i in 0..halves.len() {
                let [low, high] = halves[i];
                let negate = select(low == high, 0, low & 1);
                (lows[i], highs[i]) = (low ^ negate, high ^ negate);
                targets[i] = Target::new(first + i, 0).0 | negate;
                let shard = Hash::of([lows[i], highs[i]]).shard(shards);
                queues[i] = select(low == high, SETTLED, shard);
            }
            outbox.send::<2>(cells.len(), self.links, vectors)?;
        }
        Ok(())
    }
}

/// Answers each order with the index of its node.
pub(super) struct Make<'a> {
    pub outboxes: &'a [Outbox],
    pub store: &'a Store,
    pub level: Level,
}

impl Phase<((&mut Inbox, &mut Searches), &mut Tables)> for Make<'_> {
    #[inline(always)]
    fn run(
        &self,
        _: usize,
        ((inbox, searches), tables): ((&mut Inbox, &mut Searches), &mut Tables),
        _: Vectors,
    ) -> Result<()> {
        let mut table = tables.open(self.level, inbox.len, self.store.view())?;
        let nodes_before = table.shelf.nodes;
        searches.nodes.clear();
        for parcel in &inbox.parcels {
            let columns = self.outboxes[parcel.sender].queues.columns::<2>(parcel.chunk);
            let orders = columns[0][..parcel.len].iter().zip(&columns[1]);
            searches.nodes.extend(orders.map(|(&low, &high)| Node::from_words([low, high])));
        }
        let answers = &mut inbox.answers[..inbox.len];
        let probes = table.find_or_make_all(searches, answers, self.store);
        let made = table.shelf.nodes - nodes_before;
        tables.counters.nodes_made += u64::from(made);
        tables.counters.unique_lookups += inbox.len as u64;
        tables.counters.unique_probes += probes;
        Ok(())
    }
}

/// Gives each cell the edge that was ordered for it.
pub(super) struct Deliver<'a> {
    pub inboxes: &'a [Inbox],
    pub links: Links<'a>,
}

impl Phase<&mut Outbox> for Deliver<'_> {
    #[inline(always)]
    fn run(&self, shard: usize, outbox: &mut Outbox, _: Vectors) -> Result<()> {
        outbox.receive::<2>(shard, self.inboxes, self.links);
        Ok(())
    }
}
