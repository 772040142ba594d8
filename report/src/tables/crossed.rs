//! Main effects and interactions of crossed axes.

use bddlab_results::{Effect, Layout, Matrix, Measure};

use super::left_out;
use crate::Table;
use crate::number::{interval, reading, times};

/// Every main effect, then every interaction of two values, each with its name.
pub(crate) fn crossed_effects(matrix: &Matrix, layout: &Layout) -> Vec<(String, Effect)> {
    let effect = |values: &std::collections::BTreeMap<String, String>| {
        let values: Vec<(&str, &str)> =
            values.iter().map(|(axis, value)| (axis.as_str(), value.as_str())).collect();
        let name = values
            .iter()
            .map(|(axis, value)| format!("{axis}={value}"))
            .collect::<Vec<_>>()
            .join(" × ");
        (name, matrix.factorial(layout, &values, Measure::Time))
    };
    [1, 2]
        .into_iter()
        .flat_map(|axes| layout.crossed.iter().filter(move |(_, values)| values.len() == axes))
        .map(|(_, values)| effect(values))
        .collect()
}

pub(crate) fn crossed_table(effects: &[(String, Effect)]) -> Table {
    let mut table = Table::new(
        "Main effects and interactions",
        ["effect", "time", "95% interval", "reading", "ratios used", "cells left out"],
    );
    for (name, effect) in effects {
        let numbers = effect
            .estimate
            .map(|e| [times(e.ratio()), interval(&e), reading(&e).into()])
            .unwrap_or_default();
        table.push(
            [name.clone()]
                .into_iter()
                .chain(numbers)
                .chain([effect.used.to_string(), left_out(effect)]),
        );
    }
    table.without_empty_columns().noted(
        "A main effect is a value's ratio to the baseline's value, averaged over the other axes. \
         An interaction is how many times longer two values take together than their separate ratios predict.",
    )
}
