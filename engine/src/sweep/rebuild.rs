//! After a collection, each survivor becomes a first parent again, or goes into its level's table.

use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use super::Sweep;
use super::batch::{BATCH, GROUP};
use super::collect::LevelPages;
use super::store::View;
use super::table::Table;
use crate::bits::ones;
use crate::machine::{Vectors, vectorised};
use crate::{Result, memory};

/// A level's survivors, in runs that share a word of bits.
fn groups(level: &LevelPages) -> impl Iterator<Item = Range<u32>> {
    let of_page = |page: &Range<u32>| {
        let end = page.end;
        page.clone().step_by(GROUP).map(move |start| start..end.min(start + GROUP as u32))
    };
    level.filled.iter().flat_map(of_page)
}

impl Sweep {
    /// The tables get room for `scale` times the nodes that they gained since the last collection.
    pub(super) fn rebuild(
        &mut self,
        levels: &[LevelPages],
        scale: f64,
        is_shared: bool,
    ) -> Result<()> {
        let Self { store, tables, workers, context, .. } = self;
        let stop = &context.stop;
        store.forget_first_parents(stop)?;
        let view = store.view();
        let vectors = workers.vectors;

        // For each level, and each of its groups, the nodes that came too late to be first parents.
        let all_late = vec![OnceLock::new(); levels.len()];
        workers.run(is_shared, levels.len(), |_, number| {
            let mut late = Vec::new();
            let mut ahead = groups(&levels[number]).skip(1);
            for group in groups(&levels[number]) {
                stop.check()?;
                let next = ahead.next().unwrap_or_default();
                let bits = if is_shared {
                    adopt_children::<true>(group, next, view, vectors)
                } else {
                    adopt_children::<false>(group, next, view, vectors)
                };
                memory::push(&mut late, bits)?;
            }
            all_late[number].get_or_init(|| late);
            Ok(())
        })?;
        let late = |number: usize| all_late[number].get().into_iter().flatten();

        let count = |number| late(number).map(|bits| bits.count_ones() as usize).sum();
        let sizes: Vec<_> =
            levels.iter().zip(0..).map(|(l, number)| (l.level, count(number))).collect();
        let buckets: Vec<_> = tables.lay_out(&sizes, scale)?.into_iter().map(Mutex::new).collect();
        workers.run(is_shared, levels.len(), |worker, number| {
            let Ok(mut buckets) = buckets[number].lock() else { return Ok(()) };
            memory::clear(&mut buckets, stop)?;
            let batch = &mut worker.searches;
            let mut len = 0;
            for (group, &bits) in groups(&levels[number]).zip(late(number)) {
                for bit in ones(bits) {
                    batch.indices[len] = group.start + bit as u32;
                    len += 1;
                }
                if len + GROUP > BATCH {
                    stop.check()?;
                    batch.enter_all::<false>(
                        std::mem::take(&mut len),
                        Table(&buckets),
                        view,
                        vectors,
                    );
                }
            }
            batch.enter_all::<false>(len, Table(&buckets), view, vectors);
            Ok(())
        })
    }
}

/// Makes these nodes first parents, and returns a bit for each one whose child has one already.
/// What the `next` nodes need is fetched meanwhile.
fn adopt_children<const SHARED: bool>(
    indices: Range<u32>,
    mut next: Range<u32>,
    view: View,
    vectors: Vectors,
) -> u64 {
    vectorised!(vectors, {
        let child = |index: u32| view.node(index as usize).younger_child();
        let mut late = 0;
        for (bit, index) in indices.enumerate() {
            view.prefetch_first_parent(child(next.next().unwrap_or(index)));
            late |= u64::from(view.adopt::<SHARED>(child(index), index) != 0) << bit;
        }
        late
    })
}
