//! Running one of our own engines in this process, under limits.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use bddlab_engine::Error as EngineError;
use bddlab_results::Run;

use super::attempt::Attempt;
use super::{Job, Measurement};
use crate::host::{Watcher, give_up};
use crate::package::{Report, Session};

struct Running<'a> {
    job: &'a Job<'a>,
    blank: Run,
    steps_done: AtomicUsize,
    /// When the timed part ended, and what it measured.
    timed: OnceLock<(Instant, Report)>,
}

pub(super) fn measure(job: &Job, blank: Run) -> Measurement {
    let running = Running { job, blank, steps_done: AtomicUsize::new(0), timed: OnceLock::new() };
    let session = Session {
        program: &job.workload.program,
        sizes: job.check_sizes,
        profile: false,
        progress: &running.steps_done,
        timed: &|report| {
            running.timed.get_or_init(|| (Instant::now(), report.clone()));
        },
    };
    job.limits.watch_with(&running, |stop| {
        let result = session.run(job.config, &job.order, stop);
        let mut attempt = running.so_far();
        match result {
            Ok(report) => attempt.report = report,
            Err(failure) => {
                attempt.filled_memory = stop.check() == Err(EngineError::MemoryLimit);
                attempt.failure = Some(failure);
            }
        }
        attempt.conclude(running.blank.clone(), job)
    })
}

impl Running<'_> {
    fn so_far(&self) -> Attempt {
        let report = self.timed.get().map(|(_, report)| report.clone());
        let steps_done = self.steps_done.load(Ordering::Relaxed);
        Attempt {
            is_timed: report.is_some(),
            report: report.unwrap_or_default(),
            steps_done,
            blames_step: steps_done > 0,
            ..Attempt::default()
        }
    }
}

impl Watcher for Running<'_> {
    fn tick(&self) -> Option<Instant> {
        (self.job.progress)(self.steps_done.load(Ordering::Relaxed));
        self.timed.get().map(|&(end, _)| end)
    }

    fn overrun(&self, limit: EngineError) {
        let Some(last_words) = self.job.on_overrun else { return give_up(limit.into()) };
        let mut attempt = self.so_far();
        attempt.stop_at(limit);
        last_words(attempt.conclude(self.blank.clone(), self.job));
    }
}
