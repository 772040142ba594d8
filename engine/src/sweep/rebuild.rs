//! After a collection, each survivor becomes a first parent again, or goes into its level's table.

use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use super::Sweep;
use super::batch::BATCH;
use super::collect::LevelPages;
use super::store::View;
use super::table::Table;
use crate::bits::ones;
use crate::machine::{Vectors, vectorised};
use crate::{Result, memory};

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

        let all_leftovers = vec![OnceLock::new(); levels.len()];
        workers.run(is_shared, levels.len(), |_, number| {
            let mut leftovers = Vec::new();
            for page in &levels[number].filled {
                stop.check()?;
                memory::reserve(&mut leftovers, page.len())?;
                if is_shared {
                    adopt_children::<true>(page.clone(), &mut leftovers, view, vectors);
                } else {
                    adopt_children::<false>(page.clone(), &mut leftovers, view, vectors);
                }
            }
            all_leftovers[number].get_or_init(|| leftovers);
            Ok(())
        })?;
        let leftovers = |number: usize| all_leftovers[number].get().map_or(&[][..], Vec::as_slice);

        let size = |number: usize| (levels[number].level, leftovers(number).len());
        let sizes: Vec<_> = (0..levels.len()).map(size).collect();
        let buckets: Vec<_> = tables.lay_out(&sizes, scale)?.into_iter().map(Mutex::new).collect();
        workers.run(is_shared, levels.len(), |worker, number| {
            let Ok(mut buckets) = buckets[number].lock() else { return Ok(()) };
            memory::clear(&mut buckets, stop)?;
            for indices in leftovers(number).chunks(BATCH) {
                stop.check()?;
                worker.searches.indices[..indices.len()].copy_from_slice(indices);
                worker.searches.enter_all::<false>(indices.len(), Table(&buckets), view, vectors);
            }
            Ok(())
        })
    }
}

/// Makes these nodes first parents, and lists those for which it is too late.
fn adopt_children<const SHARED: bool>(
    indices: Range<u32>,
    leftovers: &mut Vec<u32>,
    view: View,
    vectors: Vectors,
) {
    vectorised!(vectors, {
        let child = |index: u32| view.node(index as usize).younger_child();
        indices.clone().for_each(|index| view.prefetch_first_parent(child(index)));
        for start in indices.clone().step_by(64) {
            let mut late = 0;
            for index in start..indices.end.min(start + 64) {
                late |=
                    u64::from(view.adopt::<SHARED>(child(index), index) != 0) << (index - start);
            }
            leftovers.extend(ones(late).map(|bit| start + bit as u32));
        }
    });
}
