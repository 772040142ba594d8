//! The threads. Work is split into shards by hash, so that no two threads touch the same table.

use rayon::ThreadPool;
use rayon::prelude::*;

use super::SweepSettings;
use crate::machine::with_best_instructions;
use crate::{Error, Result};

pub(super) struct Crew {
    /// Started by the first level that is worth it.
    pool: std::sync::OnceLock<Option<ThreadPool>>,
    pub shards: usize,
    grain: usize,
    simd: bool,
}

/// What each shard does in one phase. A trait, so that the work is inlined into
/// [`with_best_instructions`], which a closure behind two more closures would not be.
pub(super) trait Phase<Part>: Sync {
    fn run(&self, shard: usize, part: &mut Part) -> Result<()>;
}

impl Crew {
    pub fn new(settings: &SweepSettings) -> Self {
        let shards = settings.threads.clamp(1, 256) as usize;
        Self {
            pool: Default::default(),
            shards,
            grain: settings.grain as usize,
            simd: settings.simd,
        }
    }

    /// Runs a phase on every part, at once if there is enough `work` in all.
    pub fn run<Part: Send>(
        &self,
        work: usize,
        parts: &mut [Part],
        phase: impl Phase<Part>,
    ) -> Result<()> {
        let run = |(shard, part): (usize, &mut Part)| {
            with_best_instructions(
                self.simd,
                #[inline(always)]
                || phase.run(shard, part),
            )
        };
        if self.shards == 1 || work < self.grain {
            return parts.iter_mut().enumerate().try_for_each(run);
        }
        self.pool()?.install(|| parts.par_iter_mut().enumerate().try_for_each(run))
    }

    /// Runs `work` among the threads if it is expected to be large, which saves waking one of
    /// them and putting the caller to sleep in every phase.
    pub fn join_in<R: Send>(&self, expected: usize, work: impl FnOnce() -> R + Send) -> Result<R> {
        let is_small = self.shards == 1 || expected < 8 * self.grain;
        Ok(if is_small { work() } else { self.pool()?.install(work) })
    }

    fn pool(&self) -> Result<&ThreadPool> {
        let start = || rayon::ThreadPoolBuilder::new().num_threads(self.shards).build().ok();
        self.pool.get_or_init(start).as_ref().ok_or(Error::MemoryLimit)
    }
}
