//! The tables of a report.

mod counters;
mod crossed;
mod matrix;
mod overview;
mod ratios;
mod thesis;
mod workloads;

use std::collections::BTreeMap;

use bddlab_results::{Cell, Effect, Matrix, Measure, Outcome, Run};
pub(crate) use counters::own_counters;
pub(crate) use crossed::{crossed_effects, crossed_table};
pub(crate) use matrix::matrices;
pub(crate) use overview::{failures, groups, sizes, summary, times};
pub(crate) use ratios::ratios;
pub(crate) use workloads::workloads;

use crate::number::abridged;
use crate::value::{Format, Value};

/// The counters that can explain a difference in time, with their short names.
const EXPLAINING: [(&str, &str); 6] = [
    ("sub_operations", "sub-operations"),
    ("unique_probes", "probes"),
    ("nodes_made", "nodes made"),
    ("peak_nodes", "peak nodes"),
    ("collections", "collections"),
    ("swaps", "swaps"),
];

/// What stands for the traces that are in no group, where others are.
pub(crate) const NO_GROUP: &str = "no group";

/// What a note adds about its means, if there are groups.
fn weighting(matrix: &Matrix) -> &'static str {
    let has_groups = matrix.traces().iter().any(|trace| matrix.group_of(trace).is_some());
    if has_groups { " In a geometric mean, each group has the same weight." } else { "" }
}

/// What a note adds if some configuration shares no round with its baseline.
pub(crate) fn drift(matrix: &Matrix, pairs: &[(&str, &str)]) -> Option<&'static str> {
    let mut effects = pairs.iter().map(|(own, base)| matrix.effect(own, base, Measure::Time));
    let is_unpaired = effects.any(|effect| effect.unpaired > 0);
    is_unpaired.then_some("Some ratios are across sittings, so unpaired and with no interval.")
}

/// A cell's measure in some unit, a bound on it, or else the cell's outcome.
fn value(cell: &Cell, measure: Measure, unit: f64) -> Value {
    if cell.is_solved() {
        cell.mean(measure).map(|mean| Value::plain(mean / unit)).into()
    } else if let Some(bound) = cell.lower_bound(measure) {
        Value::Above(bound / unit, Format::Plain)
    } else {
        cell.gravest().outcome.name().into()
    }
}

pub(crate) fn finished<'a>(cell: &Cell<'a>) -> Vec<&'a Run> {
    cell.runs().iter().copied().filter(|run| run.outcome == Outcome::Ok).collect()
}

/// Whether some rounds finished, and others reached a limit.
fn is_mixed(cell: &Cell) -> bool {
    let is_stopped = matches!(cell.gravest().outcome, Outcome::Timeout | Outcome::Memout);
    is_stopped && !finished(cell).is_empty()
}

/// The one or two counters of these cells that differ most, given each one's ratio.
fn explanation<'a>(
    cells: impl IntoIterator<Item = &'a Cell<'a>>,
    ratio_of: impl Fn(Measure) -> Option<f64>,
) -> Value {
    let runs: Vec<&Run> = cells.into_iter().map(Cell::gravest).collect();
    let own = runs.iter().flat_map(|run| run.own_counters());
    let mut names: BTreeMap<&str, &str> = own.map(|name| (name, name)).collect();
    for (counter, _) in EXPLAINING {
        names.remove(counter);
    }
    let change = |ratio: f64| ratio.ln().abs();
    let mut moved = Vec::new();
    for (counter, name) in EXPLAINING.into_iter().chain(names) {
        // A count of 0 has no ratio.
        if runs.iter().any(|run| run.counter(counter) == Some(0)) {
            continue;
        }
        if let Some(ratio) =
            ratio_of(Measure::Counter(counter)).filter(|&ratio| change(ratio) > 0.02)
        {
            moved.push((name.to_owned(), ratio));
        }
    }
    moved.sort_by(|a, b| change(b.1).total_cmp(&change(a.1)));
    // Sub-operations come first, since every other count follows from them.
    moved.sort_by_key(|(name, _)| name != "sub-operations");
    moved.truncate(2);
    Value::Ratios(moved)
}

/// The same over all traces that both sides solved.
pub(crate) fn overall_explanation(matrix: &Matrix, config: &str, baseline: &str) -> Value {
    explanation(matrix.column(config).chain(matrix.column(baseline)), |counter| {
        Some(matrix.effect(config, baseline, counter).estimate?.ratio())
    })
}

/// The cells that an effect leaves out, or the first few of them.
pub(crate) fn left_out(effect: &Effect) -> String {
    const SHOWN: usize = 3;
    let names = effect.left_out.iter().map(|(trace, config)| format!("{trace} on {config}"));
    abridged(names, SHOWN).join("; ")
}
