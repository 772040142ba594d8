//! The clocks of a run, which stop while a sampled result is checked.

use std::time::Instant;

use bddlab_engine::{Diagram, Fingerprint};

use crate::error::Answer;
use crate::host::{memory, system};

/// A copy of fewer nodes does not show in the peak, and forgetting a peak is not free.
const NOTICEABLE_NODES: usize = 10_000;

/// What the timed part of a run measured.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timing {
    pub seconds: f64,
    pub cpu_seconds: Option<f64>,
    pub peak_bytes: Option<u64>,
    /// The part of `seconds` before the first operation.
    pub startup_seconds: Option<f64>,
}

/// The start of a timed part.
pub(super) struct Clock {
    start: Instant,
    cpu_start: f64,
}

impl Clock {
    pub fn start() -> Self {
        memory::reset_peak();
        let cpu_start = system::cpu_seconds();
        Self { start: Instant::now(), cpu_start }
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn stop(self) -> Timing {
        let seconds = self.seconds();
        let cpu_seconds = Some(system::cpu_seconds() - self.cpu_start);
        Timing { seconds, cpu_seconds, peak_bytes: memory::peak_bytes(), startup_seconds: None }
    }
}

impl Timing {
    pub fn of<T>(work: impl FnOnce() -> Answer<T>) -> Answer<(Self, T)> {
        let clock = Clock::start();
        let result = work()?;
        Ok((clock.stop(), result))
    }

    pub(super) fn without(self, pauses: Pauses) -> Self {
        Self {
            seconds: self.seconds - pauses.seconds,
            cpu_seconds: self.cpu_seconds.map(|seconds| (seconds - pauses.cpu_seconds).max(0.0)),
            peak_bytes: self.peak_bytes.max(pauses.earlier_peak),
            ..self
        }
    }
}

/// The time that went into checks, and the most memory in use before one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pauses {
    seconds: f64,
    cpu_seconds: f64,
    earlier_peak: Option<u64>,
}

impl Pauses {
    /// The fingerprint of what `copy` gives. Neither its time nor its memory counts.
    pub fn fingerprint(&mut self, copy: impl FnOnce() -> Answer<Diagram>) -> Answer<Fingerprint> {
        let start = Instant::now();
        let cpu_start = system::cpu_seconds();
        self.earlier_peak = self.earlier_peak.max(memory::peak_bytes());
        let diagram = copy()?;
        let fingerprint = diagram.fingerprint();
        let is_noticeable = diagram.nodes().len() >= NOTICEABLE_NODES;
        drop(diagram);
        if is_noticeable {
            memory::reset_peak();
        }
        self.cpu_seconds += system::cpu_seconds() - cpu_start;
        self.seconds += start.elapsed().as_secs_f64();
        Ok(fingerprint)
    }
}

/// The time of each step of a profiled run.
pub(crate) struct Laps {
    last: Instant,
    pub seconds: Vec<f64>,
}

impl Laps {
    pub fn start(steps: usize) -> Self {
        let seconds = Vec::with_capacity(steps);
        Self { last: Instant::now(), seconds }
    }

    #[inline]
    pub fn end_one(&mut self) {
        let now = Instant::now();
        self.seconds.push((now - self.last).as_secs_f64());
        self.last = now;
    }
}
