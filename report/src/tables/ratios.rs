//! A table shaped like the thesis's: memory, time and their ratios for each trace, and a total.

use bddlab_results::{Cell, Matrix, Measure, Ratio, TableLayout};

use super::{explanation, overall_explanation, thesis, value, weighting};
use crate::Table;
use crate::number::MIB;
use crate::print::Print;
use crate::value::Value;

const HEADER: [&str; 13] = [
    "configuration",
    "trace",
    "group",
    "MiB",
    "s",
    "base MiB",
    "base s",
    "memory",
    "time",
    "95% interval",
    "reading",
    "thesis",
    "counters",
];

const PRINT: Print = Print {
    headings: &[("", "configuration")],
    spare: &["counters", "reading", "group"],
    // The matrix has them too.
    dispensable: &["base MiB", "base s"],
    keys: 1,
};

/// One trace on a configuration and on its baseline.
#[derive(Clone, Copy)]
struct Pair<'a> {
    own: &'a Cell<'a>,
    base: &'a Cell<'a>,
}

/// The columns after the configuration's.
#[derive(Default)]
struct Row {
    name: Value,
    group: Value,
    /// Memory and time, and the baseline's.
    amounts: [Value; 4],
    memory: Value,
    /// The ratio, its interval and its reading.
    time: [Value; 3],
    thesis: Option<Value>,
    counters: Value,
}

impl Row {
    fn add_to(self, table: &mut Table, config: &str) {
        let mut row = vec![config.into(), self.name, self.group];
        row.extend(self.amounts);
        row.push(self.memory);
        row.extend(self.time);
        row.extend([self.thesis.into(), self.counters]);
        table.push_values(row);
    }
}

fn trace_row(matrix: &Matrix, Pair { own, base }: Pair) -> Row {
    let measured = |counter: Measure| match own.ratio_to(base, counter) {
        Ratio::Measured(estimate) => Some(estimate.ratio()),
        _ => None,
    };
    Row {
        name: (&own.gravest().trace).into(),
        group: matrix.group_of(&own.gravest().trace).into(),
        amounts: [
            value(own, Measure::Memory, MIB),
            value(own, Measure::Time, 1.0),
            value(base, Measure::Memory, MIB),
            value(base, Measure::Time, 1.0),
        ],
        memory: own.ratio_to(base, Measure::Memory).into(),
        time: Value::described(own.ratio_to(base, Measure::Time), own.is_paired_with(base)),
        thesis: thesis::ratio(matrix, own.gravest(), &base.gravest().config),
        counters: explanation([own, base], measured),
    }
}

fn total_row(name: String, matrix: &Matrix, solved: &[Pair], baseline: &str) -> Row {
    let sums = |measure, unit: f64| {
        let own: Option<f64> = solved.iter().map(|pair| pair.own.mean(measure)).sum();
        let base: Option<f64> = solved.iter().map(|pair| pair.base.mean(measure)).sum();
        let ratio = own.zip(base).map(|(own, base)| Value::times(own / base));
        let in_unit = |sum: f64| Value::plain(sum / unit);
        [own.map(in_unit), base.map(in_unit), ratio].map(Value::from)
    };
    let [mebibytes, base_mebibytes, memory] = sums(Measure::Memory, MIB);
    let [seconds, base_seconds, time] = sums(Measure::Time, 1.0);
    let runs: Vec<_> = solved.iter().map(|pair| pair.own.gravest()).collect();
    Row {
        name: name.into(),
        amounts: [mebibytes, seconds, base_mebibytes, base_seconds],
        memory,
        time: [time, Value::Empty, Value::Empty],
        thesis: thesis::total(matrix, &runs, baseline),
        ..Row::default()
    }
}

fn mean_row(name: String, matrix: &Matrix, config: &str, baseline: &str) -> Row {
    Row {
        name: name.into(),
        memory: matrix.effect(config, baseline, Measure::Memory).estimate.into(),
        time: Value::estimated(&matrix.effect(config, baseline, Measure::Time)),
        counters: overall_explanation(matrix, config, baseline),
        ..Row::default()
    }
}

pub(crate) fn ratios(matrix: &Matrix, layout: &TableLayout) -> Table {
    let mut table = Table::new(&layout.title, HEADER);
    let baseline = layout.baseline.as_str();
    let mut has_mixed_cell = false;
    for config in &layout.configs {
        let pair = |trace: &&str| {
            let own = matrix.cell(trace, config)?;
            let base = matrix.cell(trace, baseline)?;
            Some([own.beside(base), base.beside(own)])
        };
        let cells: Vec<_> = matrix.traces().iter().filter_map(pair).collect();
        let pairs: Vec<Pair> = cells.iter().map(|[own, base]| Pair { own, base }).collect();
        table.rule();
        for &pair in &pairs {
            trace_row(matrix, pair).add_to(&mut table, config);
            has_mixed_cell |= super::is_mixed(pair.own) || super::is_mixed(pair.base);
        }
        let mut solved = pairs.clone();
        solved.retain(|pair| pair.own.is_solved() && pair.base.is_solved());
        if pairs.len() < 2 || solved.is_empty() {
            continue;
        }
        let of = if solved.len() < pairs.len() {
            format!(" of {}", solved.len())
        } else {
            String::new()
        };
        table.rule();
        total_row(format!("total{of}"), matrix, &solved, baseline).add_to(&mut table, config);
        mean_row(format!("geometric mean{of}"), matrix, config, baseline)
            .add_to(&mut table, config);
    }
    let mut note = format!(
        "Ratios are to {baseline}, paired by round. Totals and means cover the traces that both sides solved."
    );
    note += weighting(matrix);
    if has_mixed_cell {
        note += " A bound counts each finished round as what it took, and each stopped one as its limit.";
    }
    table.without_empty_columns().printed(PRINT).noted(note)
}
