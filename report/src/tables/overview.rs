//! Tables over the whole matrix.

use bddlab_results::{Cell, Matrix, Measure, Outcome, TableLayout, Verified};

use super::value;
use crate::Table;
use crate::number::{self, MIB, count, interval, reading, significant};

/// Every configuration against its baseline, with what the means leave out.
pub(crate) fn summary(matrix: &Matrix, layouts: &[TableLayout]) -> Table {
    let header = [
        "configuration",
        "baseline",
        "time",
        "95% interval",
        "reading",
        "memory",
        "solved",
        "base solved",
        "PAR-2 s",
        "base PAR-2 s",
    ];
    let mut table = Table::new("Summary", header);
    for (config, baseline) in crate::report::pairs(layouts) {
        let both_ran = |trace: &&str| {
            [config, baseline].iter().all(|config| matrix.cell(trace, config).is_some())
        };
        let traces: Vec<&str> = matrix.traces().iter().copied().filter(both_ran).collect();
        let [time, memory] = [Measure::Time, Measure::Memory]
            .map(|measure| matrix.effect(config, baseline, measure).estimate);
        let ratios = [
            time.map(|t| number::times(t.ratio())),
            time.map(|t| interval(&t)),
            time.map(|t| reading(&t).into()),
            memory.map(|m| number::times(m.ratio())),
        ];
        let solved = |config| {
            traces
                .iter()
                .filter(|trace| matrix.cell(trace, config).is_some_and(Cell::is_solved))
                .count()
        };
        let scores = [config, baseline]
            .map(|config| matrix.par2(config, &traces).map(significant).unwrap_or_default());
        let counts =
            [config, baseline].map(|config| format!("{} of {}", solved(config), traces.len()));
        table.push(
            [config.to_owned(), baseline.to_owned()]
                .into_iter()
                .chain(ratios.map(Option::unwrap_or_default))
                .chain(counts)
                .chain(scores),
        );
    }
    table.without_empty_columns().noted("Ratios are geometric means over the traces that both solved. PAR-2 is the mean time, with twice the limit for each unsolved trace.")
}

/// Every cell by itself.
pub(crate) fn times(matrix: &Matrix) -> Table {
    let mut table = Table::new(
        "All cells",
        ["trace", "configuration", "s", "MiB", "nodes", "runs", "checked against"],
    );
    for cell in matrix
        .traces()
        .iter()
        .flat_map(|trace| matrix.configs().iter().filter_map(|config| matrix.cell(trace, config)))
    {
        let (run, finished) =
            (cell.gravest(), cell.runs().iter().filter(|run| run.outcome == Outcome::Ok));
        let verified = match finished.clone().map(|run| run.verified).max() {
            Some(Verified::Known) => "known answer",
            Some(Verified::Reference) => "reference",
            Some(Verified::None)
                if finished.clone().any(|run| run.verified == Verified::Reference) =>
            {
                "its first run"
            }
            Some(Verified::None) => "nothing",
            None => "",
        };
        let nodes = run.nodes.filter(|_| cell.is_solved()).map(count).unwrap_or_default();
        let values = [
            value(cell, Measure::Time, 1.0),
            value(cell, Measure::Memory, MIB),
            nodes,
            finished.count().to_string(),
        ];
        table.push(
            [run.trace.clone(), run.config.clone()]
                .into_iter()
                .chain(values)
                .chain([verified.to_owned()]),
        );
    }
    table
}

pub(crate) fn sizes(matrix: &Matrix, layout: &TableLayout) -> Table {
    let configs: Vec<&String> = std::iter::once(&layout.baseline).chain(&layout.configs).collect();
    let mut table = Table::new(
        format!("{}: nodes", layout.title),
        ["trace"].into_iter().chain(configs.iter().map(|name| name.as_str())),
    );
    let size = |cell: &Cell| {
        cell.mean(Measure::Nodes)
            .map_or_else(|| cell.gravest().outcome.to_string(), |nodes| count(nodes.round() as u64))
    };
    for &trace in matrix
        .traces()
        .iter()
        .filter(|trace| layout.configs.iter().any(|config| matrix.cell(trace, config).is_some()))
    {
        table.push([trace.to_owned()].into_iter().chain(
            configs.iter().map(|config| matrix.cell(trace, config).map(size).unwrap_or_default()),
        ));
    }
    table
}

/// The cells that are wrong, crashed or are unsupported, with the reasons.
pub(crate) fn failures(matrix: &Matrix) -> Table {
    let mut table = Table::new("Failures", ["trace", "configuration", "outcome", "why"]);
    let runs = matrix.configs().iter().flat_map(|config| matrix.column(config)).map(Cell::gravest);
    for run in runs
        .filter(|run| matches!(run.outcome, Outcome::Wrong | Outcome::Crash | Outcome::Unsupported))
    {
        table.push([&run.trace, &run.config, run.outcome.name(), &run.note.replace('\n', " | ")]);
    }
    table
}
