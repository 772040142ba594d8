//! What the rows say, in plain sentences.

use bddlab_results::{Cell, Matrix, Measure, Outcome, Ratio, TableLayout};

use crate::number::{range, times};
use crate::tables::{NO_GROUP, finished, left_out, overall_explanation};

/// Of each kind of failure, no more than these get a sentence.
const MOST_FAILURES: usize = 10;

pub(crate) const UNPAIRED: &str = "across sittings, so with the machine's drift and no interval";

/// The failures, and how many cells finished if nothing is compared.
pub(crate) fn on_cells(matrix: &Matrix, layouts: &[TableLayout]) -> Vec<String> {
    let mut sentences = Vec::new();
    for (outcome, verb) in [(Outcome::Wrong, "gave a wrong result"), (Outcome::Crash, "crashed")] {
        let failed = matrix.cells().map(Cell::gravest).filter(|run| run.outcome == outcome);
        for run in failed.take(MOST_FAILURES) {
            sentences
                .push(format!("{} {verb} on {}, so that cell has no time.", run.config, run.trace));
        }
    }
    if sentences.is_empty() && crate::pairs::pairs(layouts).is_empty() {
        let solved = matrix.cells().filter(|cell| cell.is_solved()).count();
        sentences.push(format!(
            "{solved} of {} cells finished. There is no second configuration to compare with.",
            matrix.cells().count()
        ));
    }
    sentences
}

/// Each configuration against its baseline.
pub(crate) fn on_pairs(matrix: &Matrix, layouts: &[TableLayout]) -> Vec<String> {
    let pairs = crate::pairs::pairs(layouts).into_iter();
    pairs.map(|(config, baseline)| comparison(matrix, config, baseline)).collect()
}

fn comparison(matrix: &Matrix, config: &str, baseline: &str) -> String {
    let effect = matrix.effect(config, baseline, Measure::Time);
    let Some(estimate) = effect.estimate else {
        let time_out = matrix.column(config).find_map(|cell| time_out(matrix, cell, baseline));
        return format!(
            "{config} and {baseline} solved no trace in common.{}",
            time_out.unwrap_or_default()
        );
    };
    let traces =
        if effect.used == 1 { "one trace".into() } else { format!("{} traces", effect.used) };
    let groups = GroupRatios::of(matrix, config, baseline);
    let time = matrix.clock().name();
    let traces = traces + &groups.extent();
    let ratio = times(estimate.ratio());
    let mut sentence = match estimate.interval(0.95).map(range) {
        None if effect.unpaired > 0 => {
            format!("{config} took {ratio} the {time} of {baseline} on {traces}, {UNPAIRED}.")
        }
        None => format!(
            "{config} took {ratio} the {time} of {baseline} on {traces}, in too few rounds for an interval."
        ),
        Some(interval) if estimate.is_conclusive() => format!(
            "{config} takes {ratio} the {time} of {baseline} on {traces} (95% interval {interval})."
        ),
        Some(interval) => format!(
            "{config} against {baseline} is inconclusive: {ratio} the {time} on {traces} (95% interval {interval})."
        ),
    };
    sentence += &groups.spread();
    let counters = overall_explanation(matrix, config, baseline).to_string();
    if !counters.is_empty() {
        sentence += &format!(" Counters: {counters}.");
    }
    if !effect.left_out.is_empty() {
        sentence += &format!(" Left out as unsolved: {}.", left_out(&effect));
    }
    sentence
}

/// How a configuration fares in each group of traces.
struct GroupRatios<'a> {
    /// The lowest first.
    ratios: Vec<(f64, &'a str)>,
    /// The groups that it ran, with those that have no ratio.
    groups: usize,
}

impl<'a> GroupRatios<'a> {
    fn of(matrix: &Matrix<'a>, config: &str, baseline: &str) -> Self {
        let mut groups = matrix.groups();
        groups.retain(|(_, group)| group.column(config).next().is_some());
        let mut ratios = Vec::new();
        for (name, group) in &groups {
            if let Some(estimate) = group.effect(config, baseline, Measure::Time).estimate {
                ratios.push((estimate.ratio(), name.unwrap_or(NO_GROUP)));
            }
        }
        ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { ratios, groups: groups.len() }
    }

    fn extent(&self) -> String {
        match (self.ratios.len(), self.groups) {
            (_, ..=1) => String::new(),
            (1, all) => format!(" in 1 of {all} groups"),
            (used, all) if used < all => format!(" in {used} of {all} groups, of equal weight"),
            (_, all) => format!(" in {all} groups of equal weight"),
        }
    }

    fn spread(&self) -> String {
        let [(low, best), .., (high, worst)] = self.ratios[..] else { return String::new() };
        format!(" The groups range from {} ({best}) to {} ({worst}).", times(low), times(high))
    }
}

/// What a cell's time-outs show, if the baseline solved its trace.
fn time_out(matrix: &Matrix, cell: &Cell, baseline: &str) -> Option<String> {
    let trace = &cell.gravest().trace;
    let Ratio::Above(bound) = cell.ratio_to(matrix.cell(trace, baseline)?, Measure::Time) else {
        return None;
    };
    let stopped = cell.runs().iter().filter(|run| run.outcome == Outcome::Timeout).count();
    let rounds = stopped + finished(cell).len();
    Some(if bound <= 1.0 {
        format!(
            " On {trace} it timed out in {stopped} of {rounds} rounds, which does not show it to be slower."
        )
    } else if stopped < rounds {
        format!(
            " On {trace} it timed out in {stopped} of {rounds} rounds, and takes more than {} as long.",
            times(bound)
        )
    } else {
        format!(" On {trace} it takes more than {} as long.", times(bound))
    })
}
