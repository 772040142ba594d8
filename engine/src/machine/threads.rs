//! Threads that help their owner with work that lasts only microseconds.
//!
//! Starting or waking a thread takes longer than that. So they stay awake for a while after each
//! piece, and the owner never waits for one that has not begun.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError, RwLock, TryLockError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// How long a helper looks out for more work before it sleeps.
const WAKEFULNESS: Duration = Duration::from_millis(1);

/// It is given the number of its thread, which is 0 for the owner.
type Work<'a> = &'a (dyn Fn(usize) + Sync);

#[derive(Default)]
struct Shared {
    /// A helper holds this for reading for as long as it works.
    work: RwLock<Option<Work<'static>>>,
    /// How often work was offered.
    offers: AtomicU64,
    is_closed: AtomicBool,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Shared {
    /// Waits until no helper is working, without going to sleep.
    fn offer(&self, work: Option<Work<'static>>) {
        loop {
            match self.work.try_write() {
                Ok(mut offered) => return *offered = work,
                Err(TryLockError::Poisoned(poisoned)) => return *poisoned.into_inner() = work,
                Err(TryLockError::WouldBlock) => thread::yield_now(),
            }
        }
    }

    fn help(&self, number: usize) {
        let mut seen = 0;
        let mut last_work = Instant::now();
        while !self.is_closed.load(Relaxed) {
            let offers = self.offers.load(Relaxed);
            if offers != seen {
                seen = offers;
                if let Ok(Some(work)) = self.work.read().as_deref()
                    && let Err(panic) = catch_unwind(AssertUnwindSafe(|| work(number)))
                {
                    *self.panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(panic);
                }
                last_work = Instant::now();
            } else if last_work.elapsed() < WAKEFULNESS {
                thread::yield_now();
            } else {
                thread::park();
            }
        }
    }
}

/// Takes the work back, also when its owner panics.
struct Withdraw<'a>(&'a Shared);

impl Drop for Withdraw<'_> {
    fn drop(&mut self) {
        self.0.offer(None);
    }
}

#[derive(Default)]
pub(crate) struct Threads {
    shared: Arc<Shared>,
    helpers: Vec<JoinHandle<()>>,
}

impl Threads {
    /// Starts at least this many `helpers`. Calls `work` on this thread, and on each helper that is
    /// ready before that ends. The work must not mind if a helper calls it twice.
    ///
    /// A thread that cannot start has no room for its stack. To go on without it would give a time
    /// that belongs to another setting, so that is an error, and no work is done.
    pub(crate) fn run(&mut self, helpers: usize, work: Work) -> Result<()> {
        for number in self.helpers.len() + 1..=helpers {
            let shared = Arc::clone(&self.shared);
            let helper = thread::Builder::new().spawn(move || shared.help(number));
            self.helpers.push(helper.map_err(|_| Error::MemoryLimit)?);
        }
        let withdraw = Withdraw(&self.shared);
        // SAFETY: helpers use the work only while they hold its lock, and `withdraw` takes it out
        // under that lock before this function returns or unwinds.
        self.shared.offer(Some(unsafe { std::mem::transmute::<Work, Work<'static>>(work) }));
        self.shared.offers.fetch_add(1, Relaxed);
        self.helpers.iter().for_each(|helper| helper.thread().unpark());
        work(0);
        drop(withdraw);
        let panic = self.shared.panic.lock().unwrap_or_else(PoisonError::into_inner).take();
        panic.map_or(Ok(()), |panic| resume_unwind(panic))
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.shared.is_closed.store(true, Relaxed);
        for helper in self.helpers.drain(..) {
            helper.thread().unpark();
            let _ = helper.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn the_owner_waits_for_every_helper_that_began() {
        let mut threads = Threads::default();
        for round in 0..20 {
            let all_began = Barrier::new(3);
            let done = Mutex::new(Vec::new());
            let work = |number| {
                all_began.wait();
                thread::sleep(Duration::from_micros(200 * number as u64));
                done.lock().unwrap().push(number);
            };
            threads.run(2, &work).unwrap();
            assert_eq!(done.lock().unwrap().len(), 3);
            // Every other round finds the helpers asleep.
            thread::sleep(2 * (round % 2) * WAKEFULNESS);
        }
    }

    #[test]
    fn a_panic_on_any_thread_reaches_the_owner_and_the_threads_go_on() {
        let mut threads = Threads::default();
        for culprit in [1, 0, 2] {
            let both_began = Barrier::new(2);
            let work = |number| {
                both_began.wait();
                assert_ne!(number, culprit);
            };
            let ended = catch_unwind(AssertUnwindSafe(|| threads.run(1, &work)));
            assert_eq!(ended.is_err(), culprit < 2);
        }
    }
}
