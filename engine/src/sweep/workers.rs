//! The workers, and what each keeps to itself. The first is the calling thread, and does all the
//! work that is too small to share, exactly as it would without the others.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};
use std::thread;

use bytemuck::Zeroable;

use super::SweepSettings;
use super::down::Requests;
use super::grain::Grain;
use super::queues::Queues;
use super::search::Searches;
use super::up::Joins;
use crate::kernel::Level;
use crate::machine::{Threads, Vectors};
use crate::{Counters, Error, Result, Stop};

#[repr(align(128))]
pub(super) struct Worker {
    pub requests: Box<Requests>,
    pub joins: Box<Joins>,
    pub searches: Box<Searches>,
    pub queues: Queues,
    /// The spare numbers for its requests.
    pub numbers: Range<usize>,
    /// The spare places for its nodes, on each level.
    pub pages: Vec<Range<u32>>,
    /// What it has done since it last reported.
    pub counters: Counters,
}

impl Worker {
    fn new(levels: u32) -> Result<Self> {
        fn batch<T: Zeroable>() -> Result<Box<T>> {
            bytemuck::try_zeroed_box().map_err(|()| Error::MemoryLimit)
        }
        Ok(Self {
            requests: batch()?,
            joins: batch()?,
            searches: batch()?,
            queues: Queues::default(),
            numbers: 0..0,
            pages: vec![0..0; levels as usize],
            counters: Counters::default(),
        })
    }
}

/// A worker's share of the tasks of a phase.
#[repr(align(128))]
struct Share {
    next: AtomicUsize,
    end: usize,
}

impl Share {
    fn take(&self) -> Option<usize> {
        Some(self.next.fetch_add(1, Relaxed)).filter(|&task| task < self.end)
    }
}

pub(super) struct Workers {
    pub all: Vec<Worker>,
    pub vectors: Vectors,
    threads: Threads,
    grain: Grain,
    stop: Stop,
}

impl Workers {
    pub fn new(levels: u32, settings: &SweepSettings, stop: &Stop) -> Result<Self> {
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let count = if settings.threads > 1 { cores().min(settings.threads as usize) } else { 1 };
        let grain = if count > 1 { settings.grain as usize * count / 2 } else { usize::MAX };
        Ok(Self {
            all: (0..count).map(|_| Worker::new(levels)).collect::<Result<_>>()?,
            vectors: Vectors::best(settings.simd),
            threads: Threads::default(),
            grain: Grain::new(grain),
            stop: stop.clone(),
        })
    }

    pub fn grow_to(&mut self, levels: u32) {
        self.all.iter_mut().for_each(|worker| worker.pages.resize(levels as usize, 0..0));
    }

    /// Gives each worker a queue for each level.
    pub fn prepare_queues(&mut self) -> Result<()> {
        self.all.iter_mut().try_for_each(|worker| worker.queues.grow_to(worker.pages.len()))
    }

    pub fn forget_queues(&mut self) {
        self.all.iter_mut().for_each(|worker| worker.queues = Queues::default());
    }

    /// The highest level on which any worker has a request waiting.
    #[inline]
    pub fn first_waiting(&mut self) -> Option<Level> {
        self.all.iter_mut().filter_map(|worker| worker.queues.first()).min()
    }

    /// Adds what the workers have done to `total`, and returns the nodes that they made.
    #[inline]
    pub fn report(&mut self, total: &mut Counters) -> u32 {
        let before = total.nodes_made;
        for Worker { counters, .. } in &mut self.all {
            total.cache_lookups += std::mem::take(&mut counters.cache_lookups);
            total.cache_hits += std::mem::take(&mut counters.cache_hits);
            total.unique_lookups += std::mem::take(&mut counters.unique_lookups);
            total.unique_probes += std::mem::take(&mut counters.unique_probes);
            total.nodes_made += std::mem::take(&mut counters.nodes_made);
        }
        (total.nodes_made - before) as u32
    }

    /// Whether work on this many cells or nodes is worth sharing.
    #[inline]
    pub fn share(&self, work: usize) -> bool {
        self.grain.is_reached_by(work)
    }

    #[inline]
    pub fn adapt_grain(&mut self, work: usize) -> Result<()> {
        self.grain.adapt(work, &mut self.threads)
    }

    /// Does a phase, which is the tasks `0..tasks` in any order.
    #[inline(always)]
    pub fn run(
        &mut self,
        is_shared: bool,
        tasks: usize,
        work: impl Fn(&mut Worker, usize) -> Result<()> + Sync,
    ) -> Result<()> {
        if is_shared {
            return self.run_shared(tasks, &self.stop.clone(), &work);
        }
        for task in 0..tasks {
            self.stop.check()?;
            work(&mut self.all[0], task)?;
        }
        Ok(())
    }

    /// The same for work that must not end half way. If it fails, no task was begun.
    pub fn run_unstoppably(
        &mut self,
        is_shared: bool,
        tasks: usize,
        work: impl Fn(usize) + Sync,
    ) -> Result<()> {
        if is_shared {
            return self.run_shared(tasks, &Stop::default(), &|_, task| {
                work(task);
                Ok(())
            });
        }
        (0..tasks).for_each(work);
        Ok(())
    }

    fn run_shared(
        &mut self,
        tasks: usize,
        stop: &Stop,
        work: &(dyn Fn(&mut Worker, usize) -> Result<()> + Sync),
    ) -> Result<()> {
        let count = self.all.len();
        let start = |worker: usize| worker * tasks / count;
        let share = |worker| Share { next: start(worker).into(), end: start(worker + 1) };
        let shares: Vec<Share> = (0..count).map(share).collect();
        let workers: Vec<Mutex<&mut Worker>> = self.all.iter_mut().map(Mutex::new).collect();
        let failure = OnceLock::new();
        self.threads.run(count - 1, &|number| {
            let Ok(mut worker) = workers[number].lock() else { return };
            // A worker starts with its own share, whose data is likely to be in its cache.
            for share in shares[number..].iter().chain(&shares[..number]) {
                while let Some(task) = share.take() {
                    if let Err(error) = stop.check().and_then(|()| work(&mut worker, task)) {
                        failure.get_or_init(|| error);
                        return;
                    }
                }
            }
        })?;
        failure.into_inner().map_or(Ok(()), Err)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn two_threads_share_a_wide_phase_and_one_does_a_narrow_one() {
        let settings = SweepSettings { threads: 2, ..SweepSettings::default() };
        let mut workers = Workers::new(0, &settings, &Stop::default()).unwrap();
        if workers.all.len() == 1 {
            return eprintln!("skipped: it needs two cores");
        }
        for (work, expected) in [(511, [2, 0]), (512, [1, 1])] {
            let is_shared = workers.share(work);
            let meeting = Barrier::new(1 + usize::from(is_shared));
            let task = |worker: &mut Worker, _| {
                meeting.wait();
                worker.counters.nodes_made += 1;
                Ok(())
            };
            workers.run(is_shared, 2, task).unwrap();
            assert_eq!([0, 1].map(|number| workers.all[number].counters.nodes_made), expected);
            assert_eq!(workers.report(&mut Counters::default()), 2);
        }
    }
}
