//! The tables of a report.

mod crossed;
mod overview;
mod ratios;
mod thesis;

use bddlab_results::{Cell, Effect, Matrix, Measure};
pub(crate) use crossed::{crossed_effects, crossed_table};
pub(crate) use overview::{failures, sizes, summary, times};
pub(crate) use ratios::ratios;

use crate::number::{significant, times as ratio};

/// The counters that can explain a difference in time, with their short names.
const EXPLAINING: [(&str, &str); 6] = [
    ("sub_operations", "sub-operations"),
    ("unique_probes", "probes"),
    ("nodes_made", "nodes made"),
    ("peak_nodes", "peak nodes"),
    ("collections", "collections"),
    ("swaps", "swaps"),
];

/// A cell's measure in some unit, its limit as a bound, or else its outcome.
fn value(cell: &Cell, measure: Measure, unit: f64) -> String {
    let bound = || cell.exceeded(measure).map(|limit| format!("> {}", significant(limit / unit)));
    let missing =
        || if cell.is_solved() { String::new() } else { cell.gravest().outcome.to_string() };
    cell.mean(measure).map(|mean| significant(mean / unit)).or_else(bound).unwrap_or_else(missing)
}

/// The one or two counters that differ most, given each one's ratio.
fn explanation(ratio_of: impl Fn(Measure) -> Option<f64>) -> String {
    let ratios = EXPLAINING
        .iter()
        .filter_map(|&(counter, name)| Some((name, ratio_of(Measure::Counter(counter))?)));
    let mut moved: Vec<_> = ratios.filter(|(_, ratio)| ratio.ln().abs() > 0.02).collect();
    // Sub-operations come first, since every other count follows from them.
    moved.sort_by(|a, b| {
        (b.0 == EXPLAINING[0].1)
            .cmp(&(a.0 == EXPLAINING[0].1))
            .then(b.1.ln().abs().total_cmp(&a.1.ln().abs()))
    });
    moved
        .iter()
        .take(2)
        .map(|&(name, by)| format!("{name} {}", ratio(by)))
        .collect::<Vec<_>>()
        .join(", ")
}

/// The same over all traces that both sides solved.
pub(crate) fn overall_explanation(matrix: &Matrix, config: &str, baseline: &str) -> String {
    explanation(|counter| Some(matrix.effect(config, baseline, counter).estimate?.ratio()))
}

/// The cells that an effect leaves out, or the first few of them.
pub(crate) fn left_out(effect: &Effect) -> String {
    let shown =
        effect.left_out.iter().take(3).map(|(trace, config)| format!("{trace} on {config}"));
    let more = effect.left_out.len().checked_sub(4).map(|others| format!("{} more", others + 1));
    shown.chain(more).collect::<Vec<_>>().join("; ")
}
