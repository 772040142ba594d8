//! The run in which each operation is timed. It is a run of its own, and no row comes from it.

use std::mem::take;
use std::slice;

use bddlab_results::{Outcome, Profile, StepTime};
use bddlab_traces::{Call, Op, Program, Slot};

use super::protocol::ASK_PROFILE;
use super::supervise::supervise;
use super::untimed::untimed;
use super::{Harness, Job};
use crate::config::Kind;
use crate::error::{Answer, Failure};
use crate::package::{Package, replay};

/// A substitution can have thousands.
const MOST_OPERANDS: usize = 3;
/// Rounding can make the parts a little more than the whole.
const SLACK: f64 = 1.1;

impl Harness {
    /// Runs a job in a fresh process, and times each of its operations.
    pub fn profile(&self, job: &Job) -> Answer<Profile> {
        let unsupported = |cause: &str| Err(Failure::unsupported(cause));
        if let Some(obstacle) = job.config.obstacle() {
            return unsupported(&obstacle);
        }
        if job.config.is_word_level() {
            return unsupported("a word-level diagram is not built one operation at a time");
        }
        let mut command = self.command(job);
        command.env(ASK_PROFILE, "1");
        let mut attempt = supervise(command, job);
        let times = take(&mut attempt.report.step_seconds);
        let collection_seconds = attempt.report.statistics.collection_seconds;
        let blank = self.blank(&job.workload.name, job.config, job.limits);
        let run = attempt.conclude(blank, job).run;
        if run.outcome != Outcome::Ok {
            return Err(Failure::new(run.outcome, run.note));
        }
        if times.len() != job.workload.program.steps().len() {
            return unsupported("the engine does not send a `time` line for each operation");
        }
        let steps = timed_steps(&job.workload.program, &times);
        let seconds = run.seconds.unwrap_or(0.0);
        if steps.iter().map(|step| step.seconds).sum::<f64>() > SLACK * seconds + 0.001 {
            return Err(Failure::crash(
                "the engine's `time` lines add up to more than its `seconds`",
            ));
        }
        let mut profile = Profile::new(&run.config, seconds, run.startup_seconds, steps);
        profile.collection_seconds = collection_seconds;
        profile.reorder_seconds = run.reorder_seconds;
        Ok(profile)
    }
}

fn timed_steps(program: &Program, times: &[f64]) -> Vec<StepTime> {
    let mut steps = Vec::with_capacity(times.len());
    for (step, &seconds) in program.steps().iter().zip(times) {
        // The run's clock is stopped for a check.
        let is_check = matches!(step.op, Op::Call(Call::Fingerprint, _));
        let seconds = if is_check { 0.0 } else { seconds };
        steps.push(StepTime::new(step.op.name(), None, seconds));
    }
    steps
}

impl Job<'_> {
    /// Gives each operation its line: in the file, or if that has none for some, in the trace as
    /// it is written.
    pub fn add_lines(&self, profile: &mut Profile) {
        let lines = self.limits.beside_what_is_held().watch(|_| self.workload.lines());
        for (step, line) in profile.steps.iter_mut().zip(lines) {
            step.line = line;
        }
        for slow in &mut profile.slowest {
            slow.time = profile.steps[slow.step];
        }
    }

    /// Gives the slowest operations their sizes. Counting would disturb the profile's run, and not
    /// every engine can, so `fast` works them out again in the same order.
    pub fn add_sizes(&self, profile: &mut Profile) -> Answer<()> {
        let program = &self.workload.program;
        let mut slots = Vec::new();
        for slow in &profile.slowest {
            slots.extend(result_of(program, slow.step));
            slots.extend(operands_of(program, slow.step));
        }
        let mut sizes = self.sizes_of(&slots)?.into_iter();
        for slow in &mut profile.slowest {
            slow.nodes = result_of(program, slow.step).and_then(|_| sizes.next());
            slow.operand_nodes =
                operands_of(program, slow.step).zip(&mut sizes).map(|(_, size)| size).collect();
        }
        Ok(())
    }

    fn sizes_of(&self, slots: &[Slot]) -> Answer<Vec<u64>> {
        let fast = self.config.in_same_order(Kind::Sweep, "fast");
        let limits = self.limits.beside_what_is_held();
        let job = Job::in_order(self.workload, &fast, self.order.clone(), limits);
        untimed(&job, |engine| {
            let functions = replay(engine, &self.workload.program.cone(slots))?.outputs;
            functions.iter().map(|f| Ok(engine.diagram(slice::from_ref(f))?.size())).collect()
        })
    }
}

fn holds_function(program: &Program, slot: Slot) -> bool {
    program.definition(slot).is_none_or(|op| op.has_value() && !matches!(op, Op::Map(_)))
}

fn result_of(program: &Program, step: usize) -> Option<Slot> {
    Some(program.inputs() + step as Slot).filter(|&slot| holds_function(program, slot))
}

fn operands_of(program: &Program, step: usize) -> impl Iterator<Item = Slot> {
    let operands = program.steps()[step].op.operands();
    operands.filter(|&slot| holds_function(program, slot)).take(MOST_OPERANDS)
}
