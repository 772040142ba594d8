//! When to reorder. The engine hands its live nodes to the sifter, and starts afresh on the result.

use std::time::{Duration, Instant};

use super::{Manager, Reorder, Setup, settled};
use crate::kernel::Context;
use crate::order::levels_of;
use crate::reorder::Sifter;
use crate::{Diagram, Result, algorithms};

pub(super) struct Schedule {
    /// The live nodes at which to sift.
    threshold: u64,
    /// The count of `nodes_made` before which there cannot be that many.
    next_look: u64,
    pub time: Duration,
}

impl Schedule {
    pub fn new(threshold: u32) -> Self {
        Self { threshold: threshold.into(), next_look: threshold.into(), time: Duration::ZERO }
    }
}

impl Manager {
    /// Sifts once, even if the manager never does so by itself.
    pub fn sift(&mut self) -> Result<()> {
        self.reorder(Sifter::sift)
    }

    /// Sifts until nothing improves, even if the manager never does so by itself.
    pub fn converge(&mut self) -> Result<()> {
        self.reorder(Sifter::converge)
    }

    /// How many nodes an operation may make before it is interrupted for a reordering.
    pub(super) fn allowance(&self) -> Option<u64> {
        (self.setup.reorder != Reorder::Off).then_some(2 * self.schedule.threshold)
    }

    pub(super) fn reorder_if_grown(&mut self) -> Result<()> {
        let made = self.counters().nodes_made;
        if self.setup.reorder == Reorder::Off || made < self.schedule.next_look {
            return Ok(());
        }
        let live = self.live_diagram()?.nodes().len() as u64;
        let threshold = self.schedule.threshold;
        self.schedule.next_look = made + threshold.saturating_sub(live).max(threshold / 8);
        if live >= threshold { self.sift() } else { Ok(()) }
    }

    fn live_diagram(&self) -> Result<Diagram> {
        self.kernel.export(&self.kernel.context().roots, self.order(), &self.setup.stop)
    }

    fn reorder(&mut self, method: fn(&mut Sifter) -> Result<()>) -> Result<()> {
        let clock = Instant::now();
        self.forget_dropped();
        let Setup { order, paired, stop, .. } = &self.setup;
        let mut sifter = Sifter::new(&self.live_diagram()?, order, *paired, stop.clone())?;
        method(&mut sifter)?;
        let (order, diagram) = sifter.finish()?;
        let levels = levels_of(&order)?;

        let mut counters = self.counters();
        counters.reorderings += 1;
        counters.swaps += sifter.swaps();
        let collection_time = self.collection_time();
        let context =
            Context { counters, collection_time, stop: stop.clone(), ..Context::default() };
        let mut kernel = settled(self.setup.engine.start(levels.len() as u32, context))?;
        let roots = self.with_deep_stack(|_| algorithms::import(&mut *kernel, &diagram, &levels));
        let roots = settled(roots)?;
        for &root in &roots {
            kernel.rooted(root);
        }
        kernel.context_mut().roots = roots;
        kernel.end();
        self.kernel = kernel;
        self.setup.order = order;
        self.levels = levels;

        let live = diagram.nodes().len() as u64;
        self.schedule.threshold = 2 * live.max(32);
        self.schedule.next_look = self.counters().nodes_made + self.schedule.threshold - live;
        self.schedule.time += clock.elapsed();
        Ok(())
    }
}
