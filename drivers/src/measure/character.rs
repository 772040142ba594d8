//! The untimed run that characterises a workload.
//!
//! It looks at the clock and the counters after every operation, and counts the nodes of results.
//! That would disturb a measured run, so it is never part of one.

use std::slice;
use std::time::{Duration, Instant};

use bddlab_engine::{Bdd, Counters};
use bddlab_results::Character;
use bddlab_traces::{Call, Connective, Op, Program};

use super::Job;
use super::untimed::untimed;
use crate::error::Answer;
use crate::package::{Own, Package, replay_observed};

/// An operation of at most this many sub-operations is small.
const SMALL: u64 = 2048;
/// The nodes that may be counted in any case, which is enough for every result of a small workload.
const FIRST_CREDIT: i64 = 1 << 23;
/// Beyond those, one node may be counted for this many sub-operations. It takes about as long.
const WORK_PER_NODE: u64 = 4;

fn kind(op: &Op) -> &'static str {
    match (op, op.as_call().map(|(call, _)| call)) {
        (_, Some(Call::Not | Call::Apply(_))) => "gate",
        (_, Some(Call::Ite)) => "ite",
        (_, Some(Call::ApplyExists(Connective::And))) => "product",
        (_, Some(Call::Exists | Call::Forall | Call::ApplyExists(_) | Call::ApplyForall(_))) => {
            "quantify"
        }
        (Op::Rename(..) | Op::Compose(..), _)
        | (_, Some(Call::Rename | Call::Substitute | Call::Cofactor)) => "substitute",
        _ => "other",
    }
}

#[derive(Default)]
struct Survey {
    /// The engine's counters after the step before.
    before: Counters,
    time: Duration,
    small_time: Duration,
    largest: u64,
    has_skipped: bool,
    /// The nodes that may still be counted. To count every result could take far longer than the run.
    credit: i64,
}

impl Survey {
    fn run(&mut self, engine: &mut Own, program: &Program) -> Answer<()> {
        let mut clock = Instant::now();
        let replayed = replay_observed(engine, program, |engine, _, result| {
            self.note_step(engine, clock.elapsed(), result)?;
            clock = Instant::now();
            Ok(())
        })?;
        // Outputs are often the largest, and the steps that made them may have been passed over.
        self.credit = self.credit.max(FIRST_CREDIT);
        for output in &replayed.outputs {
            if self.credit > 0 {
                self.count(engine, output)?;
            }
        }
        Ok(())
    }

    fn note_step(&mut self, engine: &mut Own, time: Duration, result: Option<&Bdd>) -> Answer<()> {
        let now = engine.manager().counters();
        let work = now.sub_operations - self.before.sub_operations;
        let made = now.nodes_made - self.before.nodes_made;
        let has_tidied = now.collections != self.before.collections
            || now.reorderings != self.before.reorderings;
        self.before = now;
        self.time += time;
        if work <= SMALL && !has_tidied {
            self.small_time += time;
        }
        self.credit += (work / WORK_PER_NODE) as i64;
        let could_be_largest = engine.manager().stored_nodes() > self.largest;
        match result.filter(|_| could_be_largest) {
            Some(result) if self.credit > 0 || made > self.largest => self.count(engine, result)?,
            Some(_) => self.has_skipped = true,
            None => {}
        }
        Ok(())
    }

    fn count(&mut self, engine: &mut Own, function: &Bdd) -> Answer<()> {
        let nodes = engine.diagram(slice::from_ref(function))?.size();
        self.largest = self.largest.max(nodes);
        self.credit -= nodes as i64;
        Ok(())
    }
}

/// Runs a job on one of our BDD engines, in this process.
pub(crate) fn characterise(job: &Job) -> Character {
    let program = &job.workload.program;
    let mut character = Character::default();
    character.trace.clone_from(&job.workload.name);
    character.checksum.clone_from(&job.workload.checksum);
    character.config = job.config.name().into();
    character.inputs = program.inputs().into();
    for step in program.steps() {
        *character.operations.entry(kind(&step.op).into()).or_default() += 1;
    }

    let mut survey = Survey { credit: FIRST_CREDIT, ..Survey::default() };
    let result = untimed(job, |engine| survey.run(engine, program));
    character.largest_diagram = survey.largest;
    character.largest_is_exact = result.is_ok() && !survey.has_skipped;
    character.small_limit = SMALL;
    match result {
        Ok(()) if survey.time.is_zero() => {}
        Ok(()) => character.small_share = Some(survey.small_time.div_duration_f64(survey.time)),
        Err(failure) => character.note = failure.cause,
    }
    character
}
