//! Tables over the whole matrix.

use bddlab_results::{Cell, Matrix, Measure, Outcome, Run, TableLayout, Verified};

use super::{NO_GROUP, finished, value, weighting};
use crate::Table;
use crate::number::MIB;
use crate::print::Print;
use crate::value::Value;

const COMPARISON: [&str; 8] = [
    "time",
    "95% interval",
    "reading",
    "memory",
    "solved",
    "base solved",
    "PAR-2 s",
    "base PAR-2 s",
];

/// The columns of [`COMPARISON`], over the traces that both ran.
fn comparison(matrix: &Matrix, config: &str, baseline: &str) -> Vec<Value> {
    let mut traces = matrix.traces().to_vec();
    traces.retain(|trace| matrix.cell(trace, config).and(matrix.cell(trace, baseline)).is_some());
    let solved = |config| {
        let cells = traces.iter().filter_map(|trace| matrix.cell(trace, config));
        Value::Part(cells.filter(|cell| cell.is_solved()).count(), traces.len())
    };
    let par2 = |config| Value::from(matrix.par2(config, &traces).map(Value::plain));
    let mut row = Vec::from(Value::estimated(&matrix.effect(config, baseline, Measure::Time)));
    row.push(matrix.effect(config, baseline, Measure::Memory).estimate.into());
    row.extend([solved(config), solved(baseline), par2(config), par2(baseline)]);
    row
}

/// Every configuration against its baseline, with what the means leave out.
pub(crate) fn summary(matrix: &Matrix, layouts: &[TableLayout]) -> Table {
    let mut table =
        Table::new("Summary", ["configuration", "baseline"].into_iter().chain(COMPARISON));
    for (config, baseline) in crate::pairs::pairs(layouts) {
        let mut row = vec![config.into(), baseline.into()];
        row.extend(comparison(matrix, config, baseline));
        table.push_values(row);
    }
    let print =
        Print { headings: &[("against ", "baseline")], spare: &["reading"], ..Print::PLAIN };
    table.without_empty_columns().printed(print).noted(format!(
        "Ratios are geometric means over the traces that both solved.{} \
         PAR-2 is the mean time, with twice the limit for each unsolved trace.",
        weighting(matrix)
    ))
}

/// The same for each group of traces.
pub(crate) fn groups(matrix: &Matrix, layouts: &[TableLayout]) -> Table {
    let header = ["configuration", "baseline", "group"].into_iter().chain(COMPARISON);
    let mut table = Table::new("Groups", header);
    let groups = matrix.groups();
    for (config, baseline) in crate::pairs::pairs(layouts) {
        for (name, group) in
            groups.iter().filter(|(_, group)| group.column(config).next().is_some())
        {
            let mut row = vec![config.into(), baseline.into(), name.unwrap_or(NO_GROUP).into()];
            row.extend(comparison(group, config, baseline));
            table.push_values(row);
        }
    }
    let headings = &[("", "configuration"), (" against ", "baseline")];
    table
        .without_empty_columns()
        .printed(Print { headings, spare: &["reading"], ..Print::PLAIN })
        .noted("Ratios are geometric means over a group's traces that both solved.")
}

fn checked_against(finished: &[&Run]) -> &'static str {
    let has_reference = finished.iter().any(|run| run.verified == Verified::Reference);
    match finished.iter().map(|run| run.verified).max() {
        Some(Verified::Known) => "known answer",
        Some(Verified::Reference) => "reference",
        Some(Verified::None) if has_reference => "its first run",
        Some(Verified::None) => "nothing",
        None => "",
    }
}

/// Every cell by itself.
pub(crate) fn times(matrix: &Matrix) -> Table {
    let header = ["trace", "configuration", "s", "MiB", "nodes", "runs", "checked against"];
    let mut table = Table::new("All cells", header).printed(Print { keys: 2, ..Print::PLAIN });
    for trace in matrix.traces() {
        for cell in matrix.configs().iter().filter_map(|config| matrix.cell(trace, config)) {
            let run = cell.gravest();
            let finished = finished(cell);
            let nodes = cell.runs().iter().find_map(|run| run.nodes).filter(|_| cell.is_solved());
            table.push_values([
                (&run.trace).into(),
                (&run.config).into(),
                value(cell, Measure::Time, 1.0),
                value(cell, Measure::Memory, MIB),
                nodes.map(|nodes| Value::count(nodes as f64)).into(),
                Value::count(finished.len() as f64),
                checked_against(&finished).into(),
            ]);
        }
    }
    table
}

fn size(cell: &Cell) -> Value {
    if cell.is_solved() {
        cell.mean(Measure::Nodes).map(|nodes| Value::count(nodes.round())).into()
    } else {
        cell.gravest().outcome.name().into()
    }
}

pub(crate) fn sizes(matrix: &Matrix, layout: &TableLayout) -> Table {
    let mut configs = vec![layout.baseline.as_str()];
    configs.extend(layout.configs.iter().map(String::as_str));
    let mut table =
        Table::new(format!("{}: nodes", layout.title), [&["trace"], &configs[..]].concat());
    for &trace in matrix.traces() {
        if layout.configs.iter().any(|config| matrix.cell(trace, config).is_some()) {
            let mut row = vec![trace.into()];
            row.extend(
                configs.iter().map(|config| Value::from(matrix.cell(trace, config).map(size))),
            );
            table.push_values(row);
        }
    }
    table
}

/// The cells that are wrong, crashed or are unsupported, with the reasons.
pub(crate) fn failures(matrix: &Matrix) -> Table {
    let mut table = Table::new("Failures", ["trace", "configuration", "outcome", "why"]);
    for run in matrix.cells().map(Cell::gravest) {
        if matches!(run.outcome, Outcome::Wrong | Outcome::Crash | Outcome::Unsupported) {
            let cell = [&run.trace, &run.config, run.outcome.name()].map(Value::from);
            let why = Value::Verbatim(run.note.replace('\n', " | "));
            table.push_values(cell.into_iter().chain([why]));
        }
    }
    table.printed(Print { keys: 2, ..Print::PLAIN })
}
