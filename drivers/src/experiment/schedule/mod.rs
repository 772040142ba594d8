//! Which run comes next, and which need not run at all.

mod agenda;
mod experience;

use std::sync::Mutex;

pub(crate) use agenda::{Agenda, Batches};
use bddlab_results::Run;
use experience::Experience;
pub(crate) use experience::{Key, key};

use super::Plan;
use crate::error::{Error, Result};
use crate::host::{locked, system};

/// One run to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Task {
    pub round: u32,
    /// Positions in the plan's traces and configurations.
    pub trace: usize,
    pub config: usize,
}

/// What a scheduler needs of whoever makes the runs. Tests use one that starts no process.
pub(crate) trait Executor: Sync {
    /// The task's row, with nothing measured yet.
    fn blank(&self, task: Task) -> Run;
    /// Fills that in. An error ends the experiment.
    fn execute(&self, task: Task, blank: Run) -> Result<Run>;
}

/// What a scheduler reports, from any of its threads.
pub(crate) trait Listener: Sync {
    fn started(&self, blank: &Run);
    /// An error ends the experiment.
    fn finished(&self, run: Run) -> Result<()>;
}

impl Plan {
    /// One round's runs. Those of a trace stay together, so that a pair is measured within moments.
    /// The first two rounds take the traces as listed, so that small sizes can spare the large ones.
    pub(crate) fn round(&self, round: u32, seed: u64) -> Vec<Task> {
        let mut random = fastrand::Rng::with_seed(seed ^ u64::from(round));
        let tasks: Vec<Task> =
            self.cells.iter().map(|&(trace, config)| Task { round, trace, config }).collect();
        let mut blocks: Vec<Vec<Task>> =
            tasks.chunk_by(|a, b| a.trace == b.trace).map(<[_]>::to_vec).collect();
        for block in &mut blocks {
            random.shuffle(block);
        }
        if round > 2 {
            random.shuffle(&mut blocks);
        }
        blocks.concat()
    }
}

/// Hands tasks to an executor, and learns from their rows.
pub(crate) struct Scheduler<'a> {
    executor: &'a dyn Executor,
    experience: Mutex<Experience>,
}

impl<'a> Scheduler<'a> {
    /// `earlier` are the rows that this sitting has already, and `former` those of the ones before it.
    pub fn new(executor: &'a dyn Executor, former: &[&Run], earlier: &[&Run]) -> Self {
        let mut experience = Experience::of_former(former);
        for run in earlier {
            experience.learn(run);
        }
        Self { executor, experience: Mutex::new(experience) }
    }

    /// A task's row: measured, unless an earlier one has made that pointless.
    pub fn row(&self, task: Task) -> Result<Run> {
        self.complete(task, self.executor.blank(task))
    }

    fn complete(&self, task: Task, mut run: Run) -> Result<Run> {
        let foregone = locked(&self.experience).foregone(&run);
        if let Some((outcome, note)) = foregone {
            run.outcome = outcome;
            run.note = note;
        } else {
            run = self.executor.execute(task, run)?;
        }
        let mut experience = locked(&self.experience);
        if let Some(former) = experience.former_version(&run) {
            return Err(Error::Usage(format!(
                "{} now states the version `{}`, and this folder has rows of `{former}`; \
                 put that back to go on, or start again with another --out",
                run.config, run.engine_version
            )));
        }
        experience.learn(&run);
        Ok(run)
    }

    /// Does every task that has no row yet, `jobs` at a time, each on cores of its own.
    pub fn run(
        &self,
        tasks: impl Iterator<Item = Task> + Send,
        jobs: usize,
        listener: &dyn Listener,
    ) -> Result<()> {
        let queue = &Queue(Mutex::new(Some(tasks)));
        let job = |number| {
            if jobs > 1 {
                system::pin(number, jobs);
            }
            self.work(queue, listener).inspect_err(|_| queue.close())
        };
        std::thread::scope(|scope| {
            let threads: Vec<_> =
                (0..jobs).map(|number| scope.spawn(move || job(number))).collect();
            for thread in threads {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            }
            Ok(())
        })
    }

    fn work(
        &self,
        queue: &Queue<impl Iterator<Item = Task>>,
        listener: &dyn Listener,
    ) -> Result<()> {
        while let Some(task) = queue.next() {
            let blank = self.executor.blank(task);
            if !locked(&self.experience).has(&blank) {
                listener.started(&blank);
                listener.finished(self.complete(task, blank)?)?;
            }
        }
        Ok(())
    }
}

/// The tasks that are left, shared among threads.
struct Queue<T>(Mutex<Option<T>>);

impl<T: Iterator<Item = Task>> Queue<T> {
    fn next(&self) -> Option<Task> {
        locked(&self.0).as_mut()?.next()
    }

    fn close(&self) {
        *locked(&self.0) = None;
    }
}

#[cfg(test)]
mod tests;
