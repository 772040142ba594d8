//! What the rows say, in plain sentences.

use bddlab_results::{Cell, Matrix, Measure, Outcome, Ratio, TableLayout};

use crate::number::{interval, times};
use crate::tables::{left_out, overall_explanation};

pub(crate) fn findings(matrix: &Matrix, layouts: &[TableLayout]) -> Vec<String> {
    let cells =
        || matrix.configs().iter().flat_map(|config| matrix.column(config)).map(Cell::gravest);
    let mut sentences = Vec::new();
    for (outcome, verb) in [(Outcome::Wrong, "gave a wrong result"), (Outcome::Crash, "crashed")] {
        let failed = cells().filter(|run| run.outcome == outcome).take(10);
        sentences.extend(failed.map(|run| {
            format!("{} {verb} on {}, so that cell has no time.", run.config, run.trace)
        }));
    }
    sentences.extend(
        crate::report::pairs(layouts)
            .into_iter()
            .map(|(config, baseline)| sentence(matrix, config, baseline)),
    );
    if sentences.is_empty() {
        let solved = cells().filter(|run| run.outcome == Outcome::Ok).count();
        sentences.push(format!(
            "{solved} of {} cells finished. There is no second configuration to compare with.",
            cells().count()
        ));
    }
    sentences
}

fn sentence(matrix: &Matrix, config: &str, baseline: &str) -> String {
    let effect = matrix.effect(config, baseline, Measure::Time);
    let Some(estimate) = effect.estimate else {
        let bound = |cell: &Cell| match cell
            .ratio_to(matrix.cell(&cell.gravest().trace, baseline)?, Measure::Time)
        {
            Ratio::Above(bound) => Some(format!(
                " On {} it takes more than {} as long.",
                cell.gravest().trace,
                times(bound)
            )),
            _ => None,
        };
        return format!(
            "{config} and {baseline} solved no trace in common.{}",
            matrix.column(config).find_map(bound).unwrap_or_default()
        );
    };
    let (ratio, traces) = (
        times(estimate.ratio()),
        if effect.used == 1 { "one trace".into() } else { format!("{} traces", effect.used) },
    );
    let mut sentence = match (interval(&estimate), estimate.is_conclusive()) {
        (none, _) if none.is_empty() => format!(
            "{config} took {ratio} the time of {baseline} on {traces}, in too few rounds for an interval."
        ),
        (interval, true) => format!(
            "{config} takes {ratio} the time of {baseline} on {traces} (95% interval {interval})."
        ),
        (interval, false) => format!(
            "{config} against {baseline} is inconclusive: {ratio} the time on {traces} (95% interval {interval})."
        ),
    };
    let (counters, missing) = (overall_explanation(matrix, config, baseline), left_out(&effect));
    sentence.extend((!counters.is_empty()).then(|| format!(" Counters: {counters}.")));
    sentence.extend((!missing.is_empty()).then(|| format!(" Left out as unsolved: {missing}.")));
    sentence
}
