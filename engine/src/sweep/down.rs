//! The way down: merge a level's requests, then split each distinct one into two new requests.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::columns::each_pair;
use super::crew::Phase;
use super::links::{Links, Target};
use super::mail::{BATCH, Batch, Inbox, Outbox, SETTLED};
use super::queues::CHUNK;
use super::store::{Hash, View};
use crate::kernel::Level;
use crate::machine::{Array, Vectors, prefetch};
use crate::rules::Rules;
use crate::{Edge, Result};

/// Equal requests mostly come close together, so a table that fits the core's own cache finds them.
const NEAR_SLOTS: usize = 1 << 14;
/// Marks an operand that lies below its request's level, and so is both of its own halves.
const WAITS: u32 = 1 << 31;

/// One shard's part of the current level.
#[repr(align(128))]
pub(super) struct Front {
    /// The cells of the distinct requests.
    pub cells: Range<usize>,
    /// Their operands.
    distinct: Array<u32>,
    /// By hash, the operands seen last, and their number in the last word. A collision costs some
    /// work done twice, and saves a loop and its branches.
    seen: Array<[u32; 4]>,
    /// The current parcel's operands, request by request, and their slots.
    rows: [u32; 3 * CHUNK],
    slots: [u32; CHUNK],
}

impl Front {
    pub fn new(huge: bool) -> Result<Self> {
        let (distinct, seen) = (Array::zeroed(0, huge)?, Array::zeroed(0, huge)?);
        Ok(Self { cells: 0..0, distinct, seen, rows: [0; 3 * CHUNK], slots: [0; CHUNK] })
    }
}

/// Gives equal requests one cell, counted from 0 in each shard.
pub(super) struct Merge<'a, const N: usize> {
    pub outboxes: &'a [Outbox],
    pub prefetch: bool,
}

impl<const N: usize> Phase<(&mut Inbox, &mut Front)> for Merge<'_, N> {
    #[inline(always)]
    fn run(&self, _: usize, (inbox, front): (&mut Inbox, &mut Front), _: Vectors) -> Result<()> {
        // Several senders' requests lie further apart.
        let size = (inbox.len * self.outboxes.len().min(4) / 4).max(NEAR_SLOTS.min(2 * inbox.len));
        front.seen.reserve(size)?;
        front.distinct.reserve(N * (inbox.len + CHUNK))?;
        let seen = &mut front.seen[..size];
        seen.fill([0; 4]);
        let distinct = front.distinct.as_chunks_mut::<N>().0;
        let mut count = 0;
        for parcel in &inbox.parcels {
            let columns = self.outboxes[parcel.sender].queues.columns::<N>(parcel.chunk);
            let rows = &mut front.rows.as_chunks_mut::<N>().0[..parcel.len];
            let slots = &mut front.slots[..parcel.len];
            for i in 0..parcel.len {
                rows[i] = std::array::from_fn(|position| columns[position][i]);
                slots[i] = Hash::of(rows[i]).slot(size) as u32;
            }
            if self.prefetch && size > 2 * NEAR_SLOTS {
                slots.iter().for_each(|&slot| prefetch(seen, slot as usize));
            }
            let answers = &mut inbox.answers[parcel.start..][..parcel.len];
            let fresh = &mut distinct[count..][..CHUNK];
            let mut made = 0;
            for ((&row, &slot), answer) in rows.iter().zip(&*slots).zip(&mut *answers) {
                let entry = &mut seen[slot as usize];
                let is_new = entry.first_chunk() != Some(&row);
                let number = select(is_new, (count + made) as u32, entry[3]);
                entry[..N].copy_from_slice(&row);
                (entry[3], *answer, fresh[made % CHUNK]) = (number, number, row);
                made += usize::from(is_new);
            }
            count += made;
        }
        front.cells = 0..count;
        Ok(())
    }
}

/// Links each request to its cell, and asks for both halves of each distinct one.
pub(super) struct Split<'a, const N: usize, R> {
    pub inboxes: &'a [Inbox],
    pub fronts: &'a [Front],
    pub asker: Asker<'a, R>,
}

impl<const N: usize, R: Rules<N>> Phase<&mut Outbox> for Split<'_, N, R> {
    #[inline(always)]
    fn run(&self, shard: usize, outbox: &mut Outbox, vectors: Vectors) -> Result<()> {
        let (front, view) = (&self.fronts[shard], self.asker.view);
        outbox.receive::<N>(shard, self.inboxes, self.asker.links);
        let distinct = &front.distinct.as_chunks::<N>().0[..front.cells.len()];
        let mut ahead = distinct.chunks(BATCH / 2).skip(1);
        for (rows, cell) in distinct.chunks(BATCH / 2).zip(front.cells.clone().step_by(BATCH / 2)) {
            let next = ahead.next().unwrap_or_default();
            let Batch { operands, targets, scratch: [indices, ..], .. } = &mut outbox.batch;
            for (position, halves) in operands[..N].iter_mut().enumerate() {
                let halves = halves.as_chunks_mut::<2>().0;
                let index =
                    |row: &[u32; N]| select(row[position] & WAITS == 0, row[position] >> 1, 0);
                rows.iter().zip(&mut *indices).for_each(|(row, to)| *to = index(row));
                each_pair(&indices[..rows.len()], halves, |index, halves| {
                    *halves = view.node(index as usize).words();
                });
                next.iter().zip(&mut *indices).for_each(|(row, to)| *to = index(row));
                indices[..next.len()].iter().for_each(|&index| view.prefetch(index as usize));
                // The terminal's children are 0.
                for (row, halves) in rows.iter().zip(halves) {
                    let f = row[position];
                    *halves = halves.map(|half| half ^ select(f & WAITS == 0, f & 1, f ^ WAITS));
                }
            }
            for (half, target) in targets[..2 * rows.len()].iter_mut().enumerate() {
                *target = Target::new(cell, half).0;
            }
            self.asker.ask(outbox, 2 * rows.len(), vectors)?;
        }
        Ok(())
    }
}

/// Turns operands into results or requests.
#[derive(Clone, Copy)]
pub(super) struct Asker<'a, R> {
    pub rules: R,
    pub view: View<'a>,
    pub links: Links<'a>,
    pub shards: u32,
    /// The lowest level that is quantified. Below it, 1 ∧ g is simply g.
    pub last_quantified: Level,
}

/// Sends a batch of a sweep's first requests.
pub(super) struct Start<'a, const N: usize, R>(pub Asker<'a, R>);

impl<const N: usize, R: Rules<N>> Phase<(&mut Outbox, usize)> for Start<'_, N, R> {
    #[inline(always)]
    fn run(&self, _: usize, (outbox, len): (&mut Outbox, usize), vectors: Vectors) -> Result<()> {
        self.0.ask(outbox, len, vectors)
    }
}

impl<R: Copy> Asker<'_, R> {
    /// Sends the first `len` operands and targets of the batch.
    #[inline(always)]
    fn ask<const N: usize>(self, outbox: &mut Outbox, len: usize, vectors: Vectors) -> Result<()>
    where
        R: Rules<N>,
    {
        let Batch { operands, targets, queues, scratch: [values, pages @ ..], levels } =
            &mut outbox.batch;
        let len = len.min(BATCH);
        for i in 0..len {
            let row = std::array::from_fn(|position| Edge::from_bits(operands[position][i]));
            let reduced = self.rules.reduce(row);
            for position in 0..N {
                operands[position][i] = reduced.operands[position].bits();
                pages[position][i] = self.view.page(reduced.operands[position]);
            }
            (values[i], queues[i]) = (reduced.value.bits(), select(reduced.done, SETTLED, 0));
        }
        for (pages, levels) in pages[..N].iter().zip(&mut *levels) {
            each_pair(&pages[..len], levels, |page, level| *level = self.view.page_level(page));
        }
        for i in 0..len {
            let level = (0..N).fold(Level::MAX, |top, position| top.min(levels[position][i]));
            let row: [u32; N] = std::array::from_fn(|position| {
                operands[position][i] | select(levels[position][i] == level, 0, WAITS)
            });
            let is_second = R::QUANTIFIES & (operands[0][i] == 1) & (level > self.last_quantified);
            let is_done = queues[i] == SETTLED;
            let value = select(is_done, values[i], operands[1][i]);
            let is_settled = is_done | is_second;
            (0..N).for_each(|position| operands[position][i] = row[position]);
            operands[0][i] = select(is_settled, value, row[0]);
            targets[i] ^= select(is_settled, 0, values[i]);
            let queue = level.wrapping_mul(self.shards) + Hash::of(row).shard(self.shards);
            queues[i] = select(is_settled, SETTLED, queue);
        }
        outbox.send::<N>(len, self.links, vectors)
    }
}
