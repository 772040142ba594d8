//! What became of a run, and how that turns into its row.

use bddlab_engine::{Diagram, Error as EngineError};
use bddlab_results::{Outcome, Run};

use super::protocol::{OMITTED, is_order_of};
use super::{Job, Measurement};
use crate::error::Failure;
use crate::package::{DEFINED, Report};

/// A run as it ended, in this process or in another. None of it is checked yet.
#[derive(Debug, Default)]
pub(super) struct Attempt {
    /// As much as the engine said.
    pub report: Report,
    /// Whether the timed part was finished.
    pub is_timed: bool,
    pub steps_done: usize,
    pub failure: Option<Failure>,
    /// Whether it was the memory limit that stopped it, and not a full table.
    pub filled_memory: bool,
    /// Whether the failure lies in the step after those done.
    pub blames_step: bool,
    /// The end of the engine's standard error.
    pub errors: String,
}

impl Attempt {
    pub fn failed(failure: Failure) -> Self {
        Self { failure: Some(failure), ..Self::default() }
    }

    pub fn stop_at(&mut self, limit: EngineError) {
        self.filled_memory = limit == EngineError::MemoryLimit;
        self.failure = Some(limit.into());
    }

    /// Fills in the blank row `run`.
    pub fn conclude(mut self, mut run: Run, job: &Job) -> Measurement {
        // What happens after the timed part is our check, and says nothing about the engine.
        let unchecked = self.failure.take_if(|failure| self.is_timed && failure.is_limit());
        if self.failure.is_none() && unchecked.is_none() {
            self.check_whole(job);
        }
        if self.failure.is_none() {
            self.check_limits(job);
        }
        if let Some(failure) = &self.failure {
            run.outcome = failure.outcome;
            run.note = self.describe(failure, job);
            run.peak_bytes = self.filled_memory.then_some(job.limits.memory);
            return Measurement {
                run,
                diagram: None,
                order: job.order.clone(),
                equalities: vec![],
                program: None,
            };
        }

        let mut report = self.report;
        run.note = fallbacks(&report);
        if let Some(failure) = unchecked {
            add_note(&mut run, &format!("not verified: {}", failure.during("reading the outputs")));
            report.diagram = None;
        }
        if let Err(failure) = job.workload.check_statements(&report) {
            run.outcome = failure.outcome;
            run.note = failure.cause;
        }
        let Report { version, timing, statistics, series, equalities, nodes, diagram, .. } = report;
        run.seconds = Some(timing.seconds);
        run.cpu_seconds = timing.cpu_seconds;
        run.startup_seconds = timing.startup_seconds;
        run.peak_bytes = timing.peak_bytes;
        run.engine_version = version;
        run.counters = statistics.counters;
        run.reorder_seconds = statistics.reorder_seconds;
        run.series = series;
        run.nodes = nodes.or_else(|| diagram.as_ref().map(Diagram::size));
        run.fingerprint = diagram.as_ref().map(|diagram| diagram.fingerprint().to_string());
        let states_order = is_order_of(&statistics.order, job.workload.program.inputs());
        let order = if states_order { statistics.order } else { job.order.clone() };
        Measurement { run, diagram, order, equalities, program: None }
    }

    fn check_whole(&mut self, job: &Job) {
        let program = &job.workload.program;
        self.failure = job.workload.check_reply_counts(&self.report).err();
        if job.config.is_word_level() {
            return;
        }
        let diagram = self.report.diagram.get_or_insert_with(|| Diagram::new(program.inputs()));
        let given = diagram.roots().len();
        let wanted = program.outputs().len();
        if given != wanted {
            let cause = format!("the engine gave {given} of {wanted} outputs");
            self.failure = Some(Failure::crash(cause));
        }
    }

    /// Limits are looked at only now and then, so a short run can slip past one.
    fn check_limits(&mut self, job: &Job) {
        let timing = self.report.timing;
        if job.limits.time.is_some_and(|limit| timing.seconds > limit.as_secs_f64()) {
            self.stop_at(EngineError::TimeLimit);
        } else if timing.peak_bytes > Some(job.limits.memory) {
            self.stop_at(EngineError::MemoryLimit);
        }
    }

    fn describe(&self, failure: &Failure, job: &Job) -> String {
        let done = self.steps_done;
        let all = job.workload.program.steps().len();
        let mut note = if failure.is_limit() && done > 0 {
            let next = job.workload.program.steps().get(done).filter(|_| self.blames_step);
            let next = next.map(|step| {
                format!(", in `{}` at {}", step.op.name(), job.workload.place_of(done))
            });
            format!("{failure} after {done} of {all} operations{}", next.unwrap_or_default())
        } else if failure.outcome == Outcome::Unsupported && self.blames_step {
            format!("{}: {failure}", job.workload.place_of(done))
        } else {
            failure.to_string()
        };
        if !self.errors.trim().is_empty() {
            note += &format!("\nits standard error: {}", self.errors.trim());
        }
        note
    }
}

/// The operations that the engine did not do as the trace has them, in words.
fn fallbacks(report: &Report) -> String {
    let mut parts = Vec::new();
    for (prefix, label) in [(DEFINED, "by definition"), (OMITTED, "left out")] {
        let counters = report.statistics.counters.keys();
        let names: Vec<_> = counters.filter_map(|name| name.strip_prefix(prefix)).collect();
        if !names.is_empty() {
            parts.push(format!("{label}: {}", names.join(", ")));
        }
    }
    parts.join("; ")
}

pub(super) fn add_note(run: &mut Run, note: &str) {
    if !run.note.is_empty() {
        run.note += "; ";
    }
    run.note += note;
}
