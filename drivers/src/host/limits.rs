//! Limits on time and resident memory. They stop work, and never change what it does.
//!
//! Every piece of work in this process runs inside [`Limits::watch`]: loading, generating,
//! ordering, replaying and checking. Engines notice the signal and return. For work that cannot,
//! such as a parser, the program's [`Enforcer`] ends the process a moment later.

use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use bddlab_engine::{Error as Limit, Stop};

use super::memory;
use crate::error::{Error, Failure, Result};

/// How long work may take to notice that its time is up.
const TIME_TO_STOP: Duration = Duration::from_millis(700);
/// About the most memory that a process can touch in a millisecond.
const BYTES_PER_MILLISECOND: u64 = 16 << 20;

static ENFORCER: OnceLock<Enforcer> = OnceLock::new();

/// What only the owner of a process can do to keep limits.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Enforcer {
    /// Reports the error and ends the process.
    pub give_up: fn(Error) -> !,
    /// Returns freed memory to the system, so that it does not count against later work.
    pub trim_memory: fn(),
}

impl Enforcer {
    /// Puts it in charge for the rest of the process.
    pub fn install(self) {
        ENFORCER.get_or_init(|| self);
    }
}

/// When to stop a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// For the timed part, and again for each piece of work before and after it.
    pub time: Option<Duration>,
    /// For resident memory, in bytes.
    pub memory: u64,
}

/// Follows a piece of work from the watching thread.
pub(crate) trait Watcher: Sync {
    /// Called now and then. Returns when the work's present part began, if it has several.
    fn tick(&self) -> Option<Instant> {
        None
    }

    /// Called when the work has gone on past a limit.
    fn overrun(&self, limit: Limit);
}

/// Work that only its caller could name.
struct Unnamed;

impl Watcher for Unnamed {
    fn overrun(&self, limit: Limit) {
        give_up(limit.into());
    }
}

/// The name of a piece of work, as in "reading c432.bench".
impl Watcher for &str {
    fn overrun(&self, limit: Limit) {
        give_up(Failure::from(limit).during(self));
    }
}

/// Ends the process, if its owner has said how.
pub(crate) fn give_up(failure: Failure) {
    if let Some(enforcer) = ENFORCER.get() {
        (enforcer.give_up)(failure.into());
    }
}

impl Limits {
    /// Without a limit on `memory`, three quarters of what is free now.
    pub fn new(time: Option<Duration>, memory: Option<u64>) -> Self {
        let default = || whole_mebibytes(memory::available_bytes() / 4 * 3);
        Self { time, memory: memory.unwrap_or_else(default) }
    }

    /// The same limits for work in a process that already holds the results of other work.
    /// Its code counts against the limit, as it would in a fresh process.
    pub(crate) fn beside_what_is_held(self) -> Self {
        let held = own_bytes().saturating_sub(memory::mapped_file_bytes());
        Self { memory: self.memory.saturating_add(held), ..self }
    }

    /// Runs `work` in this process, with a signal that is raised when a limit is reached.
    pub fn watch<T>(self, work: impl FnOnce(&Stop) -> T) -> T {
        self.watch_with(&Unnamed, work)
    }

    /// The same for work with a name, such as "choosing the order", which a limit's error gets.
    pub(crate) fn watch_named<T>(
        self,
        name: &str,
        work: impl FnOnce(&Stop) -> Result<T>,
    ) -> Result<T> {
        self.watch_with(&name, work).map_err(|error| match error {
            Error::Package(failure) if failure.is_limit() => failure.during(name).into(),
            other => other,
        })
    }

    pub(crate) fn watch_with<T>(self, watcher: &dyn Watcher, work: impl FnOnce(&Stop) -> T) -> T {
        let stop = &Stop::default();
        let (working, done) = mpsc::channel::<()>();
        let result = std::thread::scope(|scope| {
            scope.spawn(move || self.look_on(watcher, stop, &done));
            let _ends_the_watch = working;
            work(stop)
        });
        if let Some(enforcer) = ENFORCER.get() {
            (enforcer.trim_memory)();
        }
        result
    }

    fn look_on(self, watcher: &dyn Watcher, stop: &Stop, done: &mpsc::Receiver<()>) {
        let start = Instant::now();
        let most_bytes = self.memory.saturating_add(self.memory / 6 + (16 << 20));
        let mut pause = self.pause(own_bytes());
        while done.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
            let elapsed = watcher.tick().unwrap_or(start).elapsed();
            let lateness = self.time.and_then(|limit| elapsed.checked_sub(limit));
            let resident = own_bytes();
            pause = self.pause(resident);
            if stop.check().is_ok() && lateness.is_some() {
                stop.time_is_up();
            } else if stop.check().is_ok() && resident > self.memory {
                stop.memory_is_used_up();
            }
            let is_overrun = resident > most_bytes || lateness > Some(TIME_TO_STOP);
            if is_overrun && let Err(limit) = stop.check() {
                return watcher.overrun(limit);
            }
        }
    }

    /// How long until the limits need looking at again: the sooner, the nearer memory is to full.
    pub(crate) fn pause(self, resident: u64) -> Duration {
        let room = self.memory.saturating_sub(resident);
        Duration::from_millis((room / BYTES_PER_MILLISECOND).clamp(1, 10))
    }
}

fn own_bytes() -> u64 {
    memory::resident_bytes(std::process::id())
}

pub(crate) fn whole_mebibytes(bytes: u64) -> u64 {
    bytes >> 20 << 20
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    impl Watcher for Mutex<Vec<Limit>> {
        fn overrun(&self, limit: Limit) {
            self.lock().unwrap().push(limit);
        }
    }

    #[test]
    fn work_that_ignores_the_signal_is_reported_once() {
        let overruns = Mutex::new(Vec::new());
        let limits = Limits::new(Some(Duration::from_millis(1)), None);
        let signal = limits.watch_with(&overruns, |stop| {
            while overruns.lock().unwrap().is_empty() {
                std::thread::sleep(Duration::from_millis(20));
            }
            stop.check()
        });
        assert_eq!(signal, Err(Limit::TimeLimit));
        assert_eq!(*overruns.lock().unwrap(), [Limit::TimeLimit]);
    }
}
