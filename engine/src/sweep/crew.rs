//! The threads. Work is split into shards by hash, so that no two threads touch the same table.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::SweepSettings;
use crate::Result;
use crate::machine::Vectors;

pub(super) struct Crew {
    /// The threads besides the caller's, started by the first level that is worth it.
    /// Without a spare core, or if they cannot be started, the caller does all the work.
    helpers: OnceLock<Option<ThreadPool>>,
    /// Phases are so short that waking a helper for each would cost more than it gains.
    /// So they stay awake for a shift, during which this count is odd.
    shift: Arc<AtomicUsize>,
    pub shards: usize,
    grain: usize,
    vectors: Vectors,
}

/// What each shard does in one phase. A trait, so that the work is inlined into
/// [`Vectors::run`], which a closure behind two more closures would not be.
pub(super) trait Phase<Part>: Sync {
    fn run(&self, shard: usize, part: Part, vectors: Vectors) -> Result<()>;
}

impl Crew {
    pub fn new(settings: &SweepSettings) -> Self {
        let shards = settings.threads.clamp(1, 256) as usize;
        Self {
            helpers: OnceLock::new(),
            shift: Arc::default(),
            shards,
            grain: settings.grain as usize * shards / 2,
            vectors: Vectors::best(settings.simd),
        }
    }

    /// Runs a phase on every part, at once if there is enough `work` in all.
    pub fn run<Part: Send>(
        &self,
        work: usize,
        parts: impl Iterator<Item = Part>,
        phase: impl Phase<Part>,
    ) -> Result<()> {
        let run = |(shard, part)| {
            self.vectors.run(
                #[inline(always)]
                |vectors| phase.run(shard, part, vectors),
            )
        };
        let is_large = self.shards > 1 && work >= self.grain;
        let Some(helpers) = is_large.then(|| self.helpers()).flatten() else {
            return parts.enumerate().try_for_each(run);
        };
        let threads = helpers.current_num_threads() + 1;
        let parts: Vec<_> = parts.enumerate().map(|part| Mutex::new(Some(part))).collect();
        let failure = OnceLock::new();
        self.on_every_thread(helpers, &|thread| {
            // A thread starts with its own shard, whose data is in its cache.
            let (others, own) = parts.split_at(thread * parts.len() / threads);
            for part in own.iter().chain(others) {
                let part = part.lock().ok().and_then(|mut part| part.take());
                if let Some(Err(error)) = part.map(run) {
                    failure.get_or_init(|| error);
                }
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// Lets the helpers sleep until the next large phase.
    pub fn dismiss(&self) {
        self.shift.store(self.shift.load(Relaxed).next_multiple_of(2), Relaxed);
    }

    fn helpers(&self) -> Option<&ThreadPool> {
        let start = || {
            let spare = self.shards.min(thread::available_parallelism().map_or(1, usize::from)) - 1;
            (spare > 0).then(|| ThreadPoolBuilder::new().num_threads(spare).build().ok())?
        };
        self.helpers.get_or_init(start).as_ref()
    }

    fn on_every_thread(&self, helpers: &ThreadPool, work: &(dyn Fn(usize) + Sync)) {
        if self.shift.load(Relaxed).is_multiple_of(2) {
            let (this, shift) = (self.shift.fetch_add(1, Relaxed) + 1, Arc::clone(&self.shift));
            helpers.spawn_broadcast(move |_| {
                while shift.load(Relaxed) == this {
                    rayon::yield_local();
                    thread::yield_now();
                }
            });
        }
        let finished = AtomicUsize::new(0);
        helpers.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, helper| {
                work(helper.index() + 1);
                finished.fetch_add(1, Relaxed);
            });
            work(0);
            // The scope's end is what waits for the helpers, but it would go to sleep at once.
            for _ in
                (0..10_000).take_while(|_| finished.load(Relaxed) < helpers.current_num_threads())
            {
                thread::yield_now();
            }
        });
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.dismiss();
    }
}
