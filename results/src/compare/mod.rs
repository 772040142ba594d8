//! Regression verdicts on two folders.

mod judge;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use judge::{DRIFT, Judge};
use serde::Serialize;

use crate::{Cause, Cell, Error, Folder, Machine, Matrix, Outcome, Provenance, Result, Sense};

/// The chance that a measure at its threshold is called unchanged.
const MISSES: f64 = 0.05;

/// The judgement on a measure, a cell or a whole comparison. The gravest of the parts decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Shown to be within the threshold.
    Unchanged,
    /// Shown to be better by more than the threshold.
    Improvement,
    /// Neither shown to be within the threshold nor beyond it.
    Inconclusive,
    /// Wrong, or shown to be worse by more than the threshold.
    Regression,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The relative changes that matter. `None` leaves a measure unjudged.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Thresholds {
    /// For each counter.
    pub counters: Option<f64>,
    /// For peak memory.
    pub memory: Option<f64>,
    /// For time.
    pub time: Option<f64>,
    /// The chance of any false alarm, over all cells and measures together.
    pub false_alarms: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self { counters: Some(0.005), memory: Some(0.1), time: Some(0.04), false_alarms: 0.01 }
    }
}

/// How one measure of one cell moved.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// `time`, `memory` or a counter's name, which follows `counter ` if it is one of those.
    pub measure: String,
    /// Head over base.
    pub ratio: f64,
    /// The interval that the verdict rests on. The end that can raise an alarm is widened for the
    /// number of tests.
    pub interval: Option<[f64; 2]>,
    /// The base's count and the head's, if one is 0. The ratio takes that as 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counts: Option<[u64; 2]>,
    /// The relative change that counts here, which is more than was asked for if the cell is small.
    pub threshold: f64,
    /// The judgement.
    pub verdict: Verdict,
}

/// The judgement on one trace and configuration.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CellVerdict {
    /// The trace's name in the head.
    pub trace: String,
    /// The configuration's name.
    pub config: String,
    /// The judgement.
    pub verdict: Verdict,
    /// What happened to the outcome or the result, if anything.
    pub correctness: Option<String>,
    /// Time, memory, and every counter that moved.
    pub findings: Vec<Finding>,
    /// The settings that differ, as `axis: old → new`.
    pub settings: Vec<String>,
    /// The rounds of the side that has fewer.
    pub rounds: usize,
}

/// The judgement on a head against a base.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The gravest of the cells' verdicts, or a regression if `overall_time` is one, or if a new
    /// cell is wrong or crashes.
    pub verdict: Verdict,
    /// Whether both sides were measured together, so that no drift is in their ratios.
    pub paired: bool,
    /// The cells that both have.
    pub cells: Vec<CellVerdict>,
    /// The time of all cells together, if there are several and they come from one sitting.
    /// It shows a slow-down of everything sooner than any one cell does.
    pub overall_time: Option<Finding>,
    /// Cells that only the head has.
    pub added: Vec<String>,
    /// Cells that only the base has.
    pub vanished: Vec<String>,
    /// Counters that a cell of the base has, and the same cell of the head has not.
    pub vanished_counters: Vec<String>,
    /// After a gate's regression, where the most slowed cells lost their time.
    pub causes: Vec<Cause>,
    /// Reasons for caution.
    pub warnings: Vec<String>,
}

/// Matches cells by trace checksum and configuration name, and judges each.
pub fn compare(base: &Folder, head: &Folder, mut thresholds: Thresholds) -> Result<Comparison> {
    if let Some(empty) = [base, head].into_iter().find(|folder| folder.runs.is_empty()) {
        return Err(Error::invalid(&empty.path, "this folder has no runs"));
    }
    let before = Matrix::new(&base.runs).ordered(&base.provenance.layout);
    let after = Matrix::new(&head.runs).ordered(&head.provenance.layout);
    let old_by_key: HashMap<_, _> = before.cells().map(|cell| (key(cell), cell)).collect();
    let new_by_key: HashMap<_, _> = after.cells().map(|cell| (key(cell), cell)).collect();
    let mut pairs = Vec::new();
    for new in after.cells() {
        let run = new.runs[0];
        let namesake = before.cell(&run.trace, &run.config).filter(|old| key(old) == key(new));
        if let Some(old) = namesake.or(old_by_key.get(&key(new)).copied()) {
            pairs.push((old, new));
        }
    }
    if pairs.is_empty() {
        let cause =
            format!("no trace and configuration is both here and in {}", base.path.display());
        return Err(Error::invalid(&head.path, cause));
    }

    let provenances = [&head.provenance, &base.provenance];
    if provenances.iter().any(|provenance| provenance.instrumented) {
        thresholds.time = None;
        thresholds.memory = None;
    }
    let is_paired = base.provenance.sitting == head.provenance.sitting;
    let stored: BTreeSet<_> = provenances.iter().flat_map(|own| &own.warnings).collect();
    let mut warnings: Vec<String> = stored.into_iter().cloned().collect();
    warnings.extend(base.warnings());
    warnings.extend(head.warnings());
    for (side, folder) in [("base", base), ("head", head)] {
        let waiting = folder.waiting().filter(|_| thresholds.time.is_some());
        warnings.extend(waiting.map(|warning| format!("in the {side}, {warning}")));
    }
    if !is_paired && thresholds.time.is_some() {
        warnings.push(drift_warning(&base.provenance.machine, &head.provenance.machine));
    }
    let tests = pairs.len() + usize::from(is_paired && pairs.len() > 1);
    let looks = if is_paired { head.provenance.looks.max(1) } else { 1 };
    let share = thresholds.false_alarms / tests as f64 / f64::from(looks);
    // A pass needs every cell to pass, so more cells make a false one no likelier.
    let misses = (MISSES / f64::from(looks)).max(share);
    let judge = Judge { thresholds, is_paired, share, misses, provenances };
    let cells: Vec<_> = pairs.iter().map(|(old, new)| judge.cell(old, new)).collect();
    warnings.extend(cells.iter().flat_map(|cell| judge.excused(cell)));
    let only = |matrix: &Matrix, others: &HashMap<_, _>| {
        let alone = matrix.cells().filter(|cell| !others.contains_key(&key(cell)));
        alone.map(|cell| format!("{} on {}", cell.runs[0].trace, cell.runs[0].config)).collect()
    };
    // A wrong result is a regression even in a cell that has no past.
    let is_broken = after.cells().any(|cell| {
        matches!(cell.gravest().outcome, Outcome::Wrong | Outcome::Crash)
            && !old_by_key.contains_key(&key(cell))
    });
    if is_broken {
        warnings.push("an added cell is wrong or crashes".to_owned());
    }
    let sound = pairs.iter().zip(&cells).filter(|(_, cell)| cell.correctness.is_none());
    let sound: Vec<_> = sound.map(|(&pair, _)| pair).collect();
    let overall_time = judge.overall_time(&sound);
    let is_slower = overall_time.as_ref().is_some_and(|time| time.verdict == Verdict::Regression);
    let alarm = (is_broken || is_slower).then_some(Verdict::Regression);
    let verdict = cells.iter().map(|cell| cell.verdict).chain(alarm).max();
    Ok(Comparison {
        verdict: verdict.unwrap_or(Verdict::Inconclusive),
        paired: is_paired,
        cells,
        overall_time,
        added: only(&after, &old_by_key),
        vanished: only(&before, &new_by_key),
        vanished_counters: thresholds
            .counters
            .map(|_| lost_counters(&sound, &provenances))
            .unwrap_or_default(),
        causes: Vec::new(),
        warnings,
    })
}

/// What makes two cells the same: the trace's checksum and the configuration's name.
fn key<'a>(cell: &Cell<'a>) -> (&'a str, &'a str) {
    let run = cell.runs[0];
    (&run.checksum, &run.config)
}

fn drift_warning(base: &Machine, head: &Machine) -> String {
    let is_same = base.host == head.host && base.cpu == head.cpu;
    let what = if is_same { "sittings" } else { "machines" };
    format!(
        "the times come from different {what}, so only a change above {:.0}% counts; \
         `bddlab gate` measures both sides together",
        100.0 * DRIFT
    )
}

fn lost_counters(pairs: &[(&Cell, &Cell)], provenances: &[&Provenance]) -> Vec<String> {
    let lost = pairs.iter().flat_map(|(old, new)| {
        let names = old.gravest().counts().map(|(name, _)| name);
        let config = &new.gravest().config;
        let stated = move |name| provenances.iter().find_map(|own| own.sense(config, name));
        let is_ignored = move |name| stated(name) == Some(Sense::Ignore);
        names.filter(move |name| new.gravest().counter(name).is_none() && !is_ignored(name))
    });
    BTreeSet::from_iter(lost).into_iter().map(String::from).collect()
}
