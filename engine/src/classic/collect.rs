//! Garbage collection and growth, which happen together when the store reaches its limit.

use std::collections::VecDeque;
use std::time::Instant;

use super::bitmap::Bitmap;
use super::hash::Size;
use super::unique::Unique;
use super::{Classic, Collector, ComputedTable};
use crate::kernel::{Flow, Halt, Kernel};
use crate::key::MAX_NODES;
use crate::{Edge, Error, Result, Stop};

/// How many nodes are fetched ahead of their use.
const LOOK_AHEAD: usize = 32;
/// A computed table of this size stays close to the processor, and grows further only if it must.
const SMALL_CACHE: usize = 1 << 16;

impl Classic {
    /// Collects, and grows if that frees too little. The two edges survive as well.
    #[cold]
    pub(super) fn make_room(&mut self, pending: [Edge; 2]) -> Flow<()> {
        let clock = Instant::now();
        self.note_peak();
        self.held.extend(pending);
        let freed = self.free_dead();
        self.release(pending.len());
        freed?;
        self.context.counters.collections += u64::from(self.settings.gc != Collector::Off);
        self.in_use = self.store.used.len();
        self.newest = usize::MAX;
        self.is_torn = true;
        let resized = self.resize();
        self.context.collection_time += clock.elapsed();
        if let Err(Halt::Failed(Error::TableFull | Error::OutOfIndices)) = resized {
            self.rebuild_unique_table(self.limit)?;
            // Nodes can still be found, and every attempt to make one comes back here.
            self.limit = 0;
        }
        resized
    }

    fn free_dead(&mut self) -> Result<()> {
        match self.settings.gc {
            Collector::Mark => self.store.used = self.reachable()?,
            Collector::Refcount | Collector::Eager => self.free_unreferenced()?,
            Collector::Off => {}
        }
        Ok(())
    }

    /// Breadth first, because a queue tells which nodes to fetch next and a stack does not.
    fn reachable(&self) -> Result<Bitmap> {
        let mut reached = Bitmap::new(self.index_bound())?;
        reached.insert(0);
        let mut queue = VecDeque::new();
        for &root in self.context.roots.iter().chain(&self.held) {
            if reached.insert(root.index()) {
                queue.push_back(root);
            }
        }
        while !queue.is_empty() {
            self.context.stop.check()?;
            queue.try_reserve(Stop::INTERVAL).map_err(|_| Error::MemoryLimit)?;
            for _ in 0..Stop::INTERVAL {
                let Some(f) = queue.pop_front() else { break };
                self.prefetch(queue.get(LOOK_AHEAD).copied().unwrap_or(f));
                for child in self.children(f) {
                    if reached.insert(child.index()) {
                        queue.push_back(child);
                    }
                }
            }
        }
        Ok(reached)
    }

    /// Sets the next limit, and makes the store and both tables fit it.
    pub(super) fn resize(&mut self) -> Flow<()> {
        let settings = &self.settings;
        let grown = (self.in_use as f64 * settings.gc_growth.unwrap_or(2.0)) as usize;
        let wanted =
            grown.max(self.in_use + 2).max(self.limit).max(settings.initial_nodes as usize);
        let (limit, if_full) = match settings.unique_size {
            Some(slots) if settings.unique.is_open_addressed() => {
                let slots = Size::at_least(slots as usize).slots();
                let room = (slots as f64 * settings.max_load.unwrap_or(1.0)) as usize;
                (wanted.min(room).min(slots), Error::TableFull)
            }
            _ => (wanted.min(MAX_NODES), Error::OutOfIndices),
        };
        let automatic = (limit / 2).next_power_of_two().min(SMALL_CACHE);
        let cache_slots = settings.cache_size.map_or(automatic, |slots| slots as usize);
        let used = &self.store.used;
        self.cache.refit(cache_slots, |f| used.contains(f.index()), &self.context.stop)?;
        self.note_cache_size();
        // With less room than this, the run would do little but collect.
        if limit < wanted && limit <= self.in_use + self.in_use / 64 {
            return Err(if_full.into());
        }
        self.store.reserve(limit)?;
        self.freed.grow(self.store.used.bound())?;
        self.rebuild_unique_table(limit)?;
        self.limit = limit;
        Ok(())
    }

    /// Doubles the computed table if most sub-operations make no node, as then they probably
    /// repeat work that it has forgotten.
    #[cold]
    pub(super) fn adapt_cache(&mut self) -> Flow<()> {
        let now = self.context.counters;
        let slots = self.cache.slots();
        let work = now.sub_operations - self.at_cache_growth.sub_operations;
        let made = now.nodes_made - self.at_cache_growth.nodes_made;
        let is_forgetful = work > (4 * made).max(slots as u64);
        let may_grow = self.settings.cache == ComputedTable::Direct
            && self.settings.cache_size.is_none()
            && slots < self.limit;
        if is_forgetful && may_grow {
            self.cache.refit(2 * slots, |_| true, &self.context.stop)?;
            self.note_cache_size();
            self.at_cache_growth = now;
        }
        Ok(())
    }

    fn rebuild_unique_table(&mut self, limit: usize) -> Flow<()> {
        let settings = &self.settings;
        let is_open = settings.unique.is_open_addressed();
        let load = settings.max_load.unwrap_or(if is_open { 0.5 } else { 1.0 });
        let load = if is_open { load.min(1.0) } else { load };
        let automatic = (limit.max(self.in_use) as f64 / load) as usize + 1;
        let size = Size::at_least(settings.unique_size.map_or(automatic, |slots| slots as usize));
        let kind = (settings.unique, settings.hash);
        self.unique = Unique::new(kind, size, self.index_bound(), self.levels, &self.context.stop)?;
        let largest = &mut self.context.counters.unique_slots;
        *largest = (*largest).max(size.slots() as u64);

        let mut batch = Vec::with_capacity(LOOK_AHEAD);
        for index in self.store.used.iter().skip(1) {
            batch.push(index as u32);
            if batch.len() == LOOK_AHEAD {
                self.context.stop.check()?;
                self.unique.insert_all(&batch, &mut self.store.nodes);
                batch.clear();
            }
        }
        self.unique.insert_all(&batch, &mut self.store.nodes);
        self.is_torn = false;
        Ok(())
    }

    /// A reordering starts a fresh engine, whose tables may be smaller.
    pub(super) fn note_cache_size(&mut self) {
        let largest = &mut self.context.counters.cache_slots;
        *largest = (*largest).max(self.cache.slots() as u64);
    }
}
