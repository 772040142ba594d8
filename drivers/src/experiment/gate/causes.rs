//! After a regression, profiling both sides to see where the extra time went.

use bddlab_results::{Breakdown, Cause, CellVerdict, Comparison, Profile, Verdict};

use super::SIDES;
use super::instructions::Counter;
use crate::experiment::Runner;
use crate::experiment::schedule::Task;

const MOST_CELLS: usize = 3;
/// A side's quickest profile is the least disturbed. Long runs get the fewest tries.
const FEWEST_TRIES: usize = 2;
const MOST_TRIES: usize = 8;
const SECONDS_FOR_TRIES: f64 = 5.0;

pub(super) fn causes(
    comparison: &Comparison,
    runners: &[Runner; 2],
    counters: Option<&[Counter; 2]>,
) -> Vec<Cause> {
    let mut causes = Vec::new();
    for cell in slower_cells(comparison).into_iter().take(MOST_CELLS) {
        let Some(task) = task_of(cell, &runners[1]) else { continue };
        let mut cause = Cause::default();
        cause.trace.clone_from(&cell.trace);
        cause.config.clone_from(&cell.config);
        cause.instructions = counters.map(|counters| Counter::breakdown(counters, task));
        match profiles(runners, task) {
            Ok([base, head]) => cause.time = Some(Breakdown::of_profiles(&base, &head)),
            Err(note) => cause.note = note,
        }
        causes.push(cause);
    }
    causes
}

/// The cells that a regression has slowed, the most slowed first.
fn slower_cells(comparison: &Comparison) -> Vec<&CellVerdict> {
    let overall = comparison.overall_time.as_ref();
    let is_all_slower = overall.is_some_and(|time| time.verdict == Verdict::Regression);
    let mut slower = Vec::new();
    for cell in &comparison.cells {
        let is_suspect = is_all_slower || cell.verdict == Verdict::Regression;
        let mut findings = cell.findings.iter();
        let cost = findings.find(|own| ["time", "instructions"].contains(&own.measure.as_str()));
        if let Some(cost) = cost.filter(|cost| is_suspect && cost.ratio > 1.0 + cost.threshold) {
            slower.push((cost.ratio, cell));
        }
    }
    slower.sort_by(|a, b| b.0.total_cmp(&a.0));
    slower.into_iter().map(|(_, cell)| cell).collect()
}

fn task_of(cell: &CellVerdict, runner: &Runner) -> Option<Task> {
    let trace = runner.plan.traces.iter().position(|(name, _)| *name == cell.trace)?;
    let config = runner.plan.configs.iter().position(|config| config.name() == cell.config)?;
    Some(Task { round: 1, trace, config })
}

fn profiles(runners: &[Runner; 2], task: Task) -> Result<[Profile; 2], String> {
    let profile = |side: usize| {
        runners[side].profile(task).map_err(|failure| format!("in the {}, {failure}", SIDES[side]))
    };
    let mut quickest = [profile(0)?, profile(1)?];
    let pair_seconds = quickest[0].seconds + quickest[1].seconds;
    for _ in 1..((SECONDS_FOR_TRIES / pair_seconds) as usize).clamp(FEWEST_TRIES, MOST_TRIES) {
        for (side, best) in quickest.iter_mut().enumerate() {
            let next = profile(side)?;
            if next.seconds < best.seconds {
                *best = next;
            }
        }
    }
    Ok(quickest)
}
