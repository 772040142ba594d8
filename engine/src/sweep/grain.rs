//! The least work that the workers share.
//!
//! Two cores may share a cache, or lie on different dies and take seven times as long to pass a
//! line. A virtual machine moves between the two, and other programs may take a core. So the workers
//! measure their distance now and then, and when they are far apart share only the widest levels.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::time::{Duration, Instant};

use crate::Result;
use crate::machine::Threads;

/// Workers are far apart if a line takes longer than this to go there and back.
const NEAR: Duration = Duration::from_nanos(240);
const FAR_FACTOR: usize = 96;
/// The round trips that are timed together, and how often. The fastest try counts.
const TRIPS: u32 = 8;
const TRIES: u32 = 4;
/// A worker that has not answered by then has no core of its own.
const TIMEOUT: Duration = Duration::from_micros(300);
/// The time between two measurements doubles from the first to the second of these.
const PAUSES: [Duration; 2] = [Duration::from_millis(8), Duration::from_millis(64)];
/// A grain below this, for all workers together, is meant to exercise sharing whatever it costs.
const FORCED: usize = 64;

pub(super) struct Grain {
    least: usize,
    now: usize,
    due: Instant,
    pause: Duration,
}

impl Grain {
    pub fn new(least: usize) -> Self {
        Self { least, now: least, due: Instant::now(), pause: PAUSES[0] }
    }

    #[inline]
    pub fn is_reached_by(&self, cells: usize) -> bool {
        cells >= self.now
    }

    /// Measures the distance again if that is due, and matters for work on this many cells.
    #[inline]
    pub fn adapt(&mut self, cells: usize, threads: &mut Threads) -> Result<()> {
        if cells >= self.least && self.least >= FORCED && Instant::now() >= self.due {
            let is_near = round_trip(threads)? <= NEAR;
            self.now = if is_near { self.least } else { self.least * FAR_FACTOR };
            self.due = Instant::now() + self.pause;
            self.pause = PAUSES[1].min(2 * self.pause);
        }
        Ok(())
    }
}

/// How long a line takes to the first helper and back. It is seconds if that does not answer.
#[cold]
fn round_trip(threads: &mut Threads) -> Result<Duration> {
    #[repr(align(128))]
    struct Alone<T>(T);
    let is_away = Alone(AtomicBool::new(false));
    let is_over = Alone(AtomicBool::new(false));
    let fastest = AtomicU32::new(u32::MAX);
    let time_trips = |deadline| {
        let start = Instant::now();
        for _ in 0..TRIPS {
            is_away.0.store(true, Relaxed);
            for spins in (1_u32..).take_while(|_| is_away.0.load(Relaxed)) {
                if spins.is_multiple_of(1024) && Instant::now() > deadline {
                    return None;
                }
            }
        }
        Some(start.elapsed() / TRIPS)
    };
    threads.run(1, &|worker| {
        while worker == 1 && !is_over.0.load(Relaxed) {
            if is_away.0.load(Relaxed) {
                is_away.0.store(false, Relaxed);
            }
        }
        if worker == 0 {
            let deadline = Instant::now() + TIMEOUT;
            for time in (0..TRIES).map_while(|_| time_trips(deadline)) {
                fastest.fetch_min(time.subsec_nanos(), Relaxed);
            }
            is_over.0.store(true, Relaxed);
        }
    })?;
    Ok(Duration::from_nanos(fastest.into_inner().into()))
}
