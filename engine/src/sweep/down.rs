//! The way down: split each request into two, merge those with earlier ones, and queue the rest.

use bytemuck::Zeroable;

use super::batch::{BATCH, Column, GROUP, group, group_mut, groups, lanes};
use super::cells::Cell;
use super::computed::{Computed, Entry, slot_of};
use super::links::{Link, Results};
use super::operation::{Join, Operation};
use super::queues::CHUNK;
use super::store::View;
use super::workers::Worker;
use crate::bits::{first, mask, ones};
use crate::kernel::Level;
use crate::machine::{Vectors, prefetch_to_write, vectorised};
use crate::{Edge, Result};

/// With more new requests than this in a group, those of the nearest level are queued together.
const FEW: u32 = 4;

/// A batch of requests.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Requests {
    pub operands: [Column; 3],
    levels: Column,
    /// The result where a terminal case settled it, and elsewhere whether to negate the entry's.
    values: Column,
    /// In the computed table, or 0 where a terminal case settled it.
    slots: Column,
    entries: Column<Entry>,
    /// For each group, the places that the computed table did not know.
    new: [u64; BATCH / GROUP],
}

impl Requests {
    #[inline(always)]
    pub fn link(&self, i: usize) -> Link {
        Link(self.values[i] ^ self.entries[i].link().0)
    }
}

/// What the workers share on the way down.
#[derive(Clone, Copy)]
pub(super) struct Down<'a, const N: usize, O> {
    pub operation: O,
    pub view: View<'a>,
    pub computed: &'a Computed,
    pub results: &'a Results,
    pub vectors: Vectors,
}

impl<const N: usize, O: Operation<N>> Down<'_, N, O> {
    /// Gives each request of a chunk a cell that links to its halves.
    pub fn split(
        &self,
        worker: &mut Worker,
        level: Level,
        chunk: &[Entry],
        cells: &[Cell],
    ) -> Result<()> {
        self.read_halves(&mut worker.requests.operands, level, chunk);
        if let Join::Function(constant) = self.operation.join(level)
            && constant.is_constant()
        {
            for halves in &mut worker.requests.operands[0].as_chunks_mut::<2>().0[..chunk.len()] {
                *halves = [halves[usize::from(constant == Edge::TRUE)]; 2];
            }
        }
        self.request(worker, 2 * chunk.len())?;
        let results = self.results.view();
        let requests = &*worker.requests;
        for (i, (cell, entry)) in cells.iter().zip(chunk).enumerate().take(CHUNK) {
            cell.set([requests.link(2 * i), requests.link(2 * i + 1)], entry.link(), results);
        }
        Ok(())
    }

    #[inline(always)]
    fn read_halves(&self, columns: &mut [Column; 3], level: Level, chunk: &[Entry]) {
        let view = self.view;
        vectorised!(self.vectors, {
            for (i, entry) in chunk[..chunk.len().min(CHUNK)].iter().enumerate() {
                for (position, f) in O::operands(entry.key()).into_iter().enumerate() {
                    columns[position].as_chunks_mut().0[i] = view.cofactors(f, level).words();
                }
            }
        });
    }

    /// Turns the first `len` operands of the worker's batch into links.
    #[inline(always)]
    pub fn request(&self, worker: &mut Worker, len: usize) -> Result<()> {
        self.results.refill(&mut worker.numbers, BATCH);
        self.reduce(&mut worker.requests, len);
        self.merge(worker, len);
        self.enqueue(worker, len)
    }

    #[inline(always)]
    fn reduce(&self, batch: &mut Requests, len: usize) {
        let Self { operation, view, .. } = *self;
        let size = self.computed.slots();
        vectorised!(self.vectors, {
            let Requests { operands, levels, values, slots, entries, .. } = batch;
            if O::READS_LEVEL {
                for (i, level) in levels.iter_mut().enumerate().take(len) {
                    *level = view.top(row::<N>(operands, i));
                }
            }
            apply_rules(operation, (len, size), operands, levels, values, slots, entries);
        });
    }

    /// Looks each open request up, and numbers and enters the new ones.
    #[inline(always)]
    fn merge(&self, worker: &mut Worker, len: usize) {
        let quads = self.computed.quads();
        let fetched = if self.view.fetches { len.min(BATCH).div_ceil(8) } else { 0 };
        vectorised!(self.vectors, |vectors| {
            let Requests { slots, entries, new, .. } = &mut *worker.requests;
            let fetch = |number: usize| {
                for eighth in number * GROUP / 8..fetched.min((number + 1) * GROUP / 8) {
                    for slot in slots.as_chunks::<8>().0[eighth] {
                        prefetch_to_write(quads, slot as usize);
                    }
                }
            };
            let mut next = Link::to(worker.numbers.start);
            fetch(0);
            for number in groups(len) {
                fetch(number + 1);
                let slots = group(slots, number);
                let entries = group_mut(entries, number);
                let open = mask(slots, |slot| slot != 0) & first(len - number * GROUP);
                let mut entered = 0;
                for i in ones(open) {
                    let is_new = quads[slots[i] as usize].claim(&mut entries[i].0, next.0, vectors);
                    next = next.next_if(is_new);
                    entered |= u64::from(is_new) << i;
                }
                new[number] = entered;
                worker.numbers.start += entered.count_ones() as usize;
                worker.counters.cache_lookups += u64::from(open.count_ones());
                worker.counters.cache_hits += u64::from((open ^ entered).count_ones());
            }
        });
    }

    #[inline(always)]
    fn enqueue(&self, worker: &mut Worker, len: usize) -> Result<()> {
        let Self { view, computed, .. } = *self;
        let watched_slots = computed.watched_slots() as u32;
        vectorised!(self.vectors, {
            let Requests { levels, slots, entries, new, .. } = &mut *worker.requests;
            for number in groups(len) {
                let entries = group(entries, number);
                let levels = group_mut(levels, number);
                let mut new = new[number];
                let mut nearest = Level::MAX;
                for i in ones(new) {
                    let operands = O::operands(entries[i].key());
                    operands.iter().for_each(|f| view.prefetch(f.index()));
                    levels[i] = view.top(operands);
                    nearest = nearest.min(levels[i]);
                }
                for i in ones(new & mask(group(slots, number), |slot| slot < watched_slots)) {
                    computed.watch(entries[i].key());
                }
                // One by one, each would wait for the queue's length from the one before.
                if new.count_ones() > FEW {
                    let near = new & mask(levels, |level| level == nearest);
                    worker.queues.push_all(nearest, entries, near)?;
                    new ^= near;
                }
                for i in ones(new) {
                    worker.queues.push(levels[i], &entries[i])?;
                }
            }
            Ok(())
        })
    }
}

#[inline(always)]
fn row<const N: usize>(operands: &[Column; 3], i: usize) -> [Edge; N] {
    std::array::from_fn(|position| Edge::from_bits(operands[position][i]))
}

/// Applies the rules to `len` requests, and works out their slots in a table of that `size`.
/// The columns come one by one, as the compiler must know that they do not overlap.
#[inline(always)]
fn apply_rules<const N: usize>(
    operation: impl Operation<N>,
    (len, size): (usize, usize),
    operands: &[Column; 3],
    levels: &Column,
    values: &mut Column,
    slots: &mut Column,
    entries: &mut Column<Entry>,
) {
    for i in lanes(len) {
        let request = operation.request(row(operands, i), levels[i]);
        let if_open = u32::from(request.done).wrapping_sub(1);
        values[i] = request.value.bits();
        slots[i] = slot_of(request.key, size) & if_open;
        entries[i] = Entry::new(request.key, Link(0));
    }
}
