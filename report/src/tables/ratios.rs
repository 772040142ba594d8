//! A table shaped like the thesis's: memory, time and their ratios for each trace, and a total.

use bddlab_results::{Cell, Matrix, Measure, Ratio, TableLayout};

use super::{explanation, overall_explanation, thesis, value};
use crate::Table;
use crate::number::{MIB, interval, reading, significant, times};

fn measured(ratio: Ratio) -> Option<f64> {
    if let Ratio::Measured(estimate) = ratio { Some(estimate.ratio()) } else { None }
}

/// The ratio, its interval and its reading.
fn described(ratio: Ratio) -> [String; 3] {
    match ratio {
        Ratio::Measured(estimate) => {
            [times(estimate.ratio()), interval(&estimate), reading(&estimate).into()]
        }
        Ratio::Above(bound) => [
            format!("> {}", times(bound)),
            String::new(),
            if bound > 1.0 { "slower" } else { "" }.into(),
        ],
        Ratio::Below(bound) => [
            format!("< {}", times(bound)),
            String::new(),
            if bound < 1.0 { "faster" } else { "" }.into(),
        ],
        Ratio::Unknown => Default::default(),
    }
}

pub(crate) fn ratios(matrix: &Matrix, layout: &TableLayout) -> Table {
    let header = [
        "configuration",
        "trace",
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
    let (mut table, baseline) = (Table::new(&layout.title, header), layout.baseline.as_str());
    for config in &layout.configs {
        let pair =
            |trace: &&str| Some([matrix.cell(trace, config)?, matrix.cell(trace, baseline)?]);
        let pairs: Vec<[&Cell; 2]> = matrix.traces().iter().filter_map(pair).collect();
        for &[own, base] in &pairs {
            let trace = &own.gravest().trace;
            let values = [own, base].into_iter().flat_map(|cell| {
                [value(cell, Measure::Memory, MIB), value(cell, Measure::Time, 1.0)]
            });
            let [memory, ..] = described(own.ratio_to(base, Measure::Memory));
            let counters = explanation(|counter| measured(own.ratio_to(base, counter)));
            let ratios = [memory].into_iter().chain(described(own.ratio_to(base, Measure::Time)));
            table.push(
                [config.clone(), trace.clone()]
                    .into_iter()
                    .chain(values)
                    .chain(ratios)
                    .chain([thesis::ratio(config, baseline, trace), counters]),
            );
        }
        let solved: Vec<_> =
            pairs.iter().filter(|pair| pair.iter().all(|cell| cell.is_solved())).collect();
        if pairs.len() < 2 || solved.is_empty() {
            continue;
        }
        let sum = |side: usize, measure| {
            solved.iter().map(|pair| pair[side].mean(measure)).sum::<Option<f64>>()
        };
        let sums = [0, 1].into_iter().flat_map(|side| {
            [sum(side, Measure::Memory).map(|bytes| bytes / MIB), sum(side, Measure::Time)]
        });
        let ratios = [Measure::Memory, Measure::Time]
            .map(|measure| Some(times(sum(0, measure)? / sum(1, measure)?)));
        let of = if solved.len() < pairs.len() {
            format!(" of {}", solved.len())
        } else {
            String::new()
        };
        let numbers = sums
            .map(|sum| sum.map(significant))
            .chain(ratios)
            .chain([None, None])
            .map(Option::unwrap_or_default);
        table.push(
            [config.clone(), format!("total{of}")]
                .into_iter()
                .chain(numbers)
                .chain([thesis::ratio(config, baseline, "total")]),
        );

        let [[memory, ..], time] = [Measure::Memory, Measure::Time].map(|m| {
            described(
                matrix.effect(config, baseline, m).estimate.map_or(Ratio::Unknown, Ratio::Measured),
            )
        });
        let name = [config.clone(), format!("geometric mean{of}")]
            .into_iter()
            .chain([const { String::new() }; 4]);
        table.push(
            name.chain([memory])
                .chain(time)
                .chain([String::new(), overall_explanation(matrix, config, baseline)]),
        );
    }
    let note = format!(
        "Ratios are to {baseline}, paired by round. Totals and means cover the traces that both sides solved."
    );
    table.without_empty_columns().noted(note)
}
