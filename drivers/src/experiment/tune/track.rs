//! Running a candidate's round, within the budget.
//!
//! A row that is stored already is not measured again. As rows decide every step of the search,
//! starting over is all that resuming takes.

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::Duration;

use bddlab_results::{Outcome, Run, Verified};

use super::record::Record;
use super::space::{Candidate, Space};
use crate::config::Config;
use crate::error::Error;
use crate::experiment::schedule::{Key, Listener, Task, key};

/// Why the race does not go on.
pub(super) enum Halt {
    OutOfTime,
    Fault(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

pub(super) type Step<T = ()> = Result<T, Halt>;

/// Running out of time is how a stage may end.
pub(super) fn is_complete(stage: Step) -> Result<bool, Error> {
    match stage {
        Ok(()) => Ok(true),
        Err(Halt::OutOfTime) => Ok(false),
        Err(Halt::Fault(error)) => Err(error),
    }
}

/// Whoever makes the runs. Tests use one that starts no process.
pub(super) trait Course {
    /// How much of the budget is spent.
    fn spent(&self) -> Duration;
    fn trace_name(&self, trace: usize) -> &str;
    /// Whether the trace has only one right answer.
    fn can_be_checked(&self, trace: usize) -> bool;
    /// The task's configuration is the package that `config` is a variant of.
    fn measure(&self, task: Task, config: &Config, cap: Duration) -> Result<Run, Error>;
}

pub(super) struct Track<'a> {
    pub space: &'a Space,
    pub traces: usize,
    pub course: &'a dyn Course,
    pub listener: &'a dyn Listener,
    pub budget: Duration,
    /// The most that any run may take.
    pub time_limit: Duration,
    /// Those of this and of earlier sittings.
    pub rows: RefCell<HashMap<Key, Run>>,
}

pub(super) fn by_key(runs: &[Run]) -> HashMap<Key, Run> {
    runs.iter().map(|run| (key(run), run.clone())).collect()
}

impl Track<'_> {
    /// Adds a round to the record, or the first run that fails. Each trace has its cap in seconds,
    /// and nothing goes on after `deadline`.
    pub fn round(
        &self,
        candidate: Candidate,
        record: &mut Record,
        round: u32,
        caps: &[f64],
        deadline: Duration,
    ) -> Step {
        let config = self.space.config(candidate);
        let package = self.space.package_of(candidate);
        let mut runs = Vec::new();
        for (trace, &cap) in caps.iter().enumerate() {
            let run = self.row(Task { round, trace, config: package }, &config, cap, deadline)?;
            if run.outcome != Outcome::Ok || self.is_in_doubt(&run, &config, trace) {
                record.failure = Some(run);
                record.attempts += 1;
                return Ok(());
            }
            runs.push(run);
        }
        record.failure = None;
        record.rounds.push(runs);
        record.attempts += 1;
        Ok(())
    }

    /// A wrong run of this candidate, from any sitting.
    pub fn conviction(&self, candidate: Candidate) -> Option<Run> {
        let config = self.space.config(candidate);
        let rows = self.rows.borrow();
        let wrong = rows.values().filter(|run| run.outcome == Outcome::Wrong);
        wrong.filter(|run| run.config == config.name()).min_by_key(|run| run.key()).cloned()
    }

    /// Whether a run finished, but its answer was not read, or is an external engine's and was not
    /// checked. Being wrong is the easiest way to be quick.
    fn is_in_doubt(&self, run: &Run, config: &Config, trace: usize) -> bool {
        let needs_check = config.command.is_some() && self.course.can_be_checked(trace);
        let is_unchecked = needs_check && run.verified == Verified::None;
        run.outcome == Outcome::Ok && (run.fingerprint.is_none() || is_unchecked)
    }

    fn row(&self, task: Task, config: &Config, cap: f64, deadline: Duration) -> Step<Run> {
        let trace = self.course.trace_name(task.trace);
        let key = (trace.to_owned(), config.name().to_owned(), task.round);
        if let Some(run) = self.rows.borrow().get(&key) {
            return Ok(run.clone());
        }
        let left = deadline.saturating_sub(self.course.spent());
        if left.is_zero() {
            return Err(Halt::OutOfTime);
        }
        let cap = Duration::try_from_secs_f64(cap).unwrap_or(Duration::MAX).min(self.time_limit);
        self.listener.started(&Run::new(trace, config.name(), Outcome::Ok));
        let run = self.course.measure(task, config, cap.min(left))?;
        // What the budget cut short says nothing about the candidate.
        let is_unread = run.outcome == Outcome::Ok && run.fingerprint.is_none();
        if left < cap && (run.outcome == Outcome::Timeout || is_unread) {
            return Err(Halt::OutOfTime);
        }
        // A sitting with more time may settle a doubt, so such a row is not kept.
        if !self.is_in_doubt(&run, config, task.trace) {
            self.rows.borrow_mut().insert(key, run.clone());
            self.listener.finished(run.clone())?;
        }
        Ok(run)
    }
}
