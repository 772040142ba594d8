//! Main effects and interactions of crossed axes.

use bddlab_results::{Effect, Layout, Matrix, Measure};

use super::left_out;
use crate::Table;
use crate::value::Value;

/// Every main effect, then every interaction of two values, each with its name.
pub(crate) fn crossed_effects(matrix: &Matrix, layout: &Layout) -> Vec<(String, Effect)> {
    let mut effects = Vec::new();
    for axes in [1, 2] {
        for (_, values) in layout.crossed.iter().filter(|(_, values)| values.len() == axes) {
            let values: Vec<(&str, &str)> =
                values.iter().map(|(axis, value)| (axis.as_str(), value.as_str())).collect();
            let names: Vec<_> =
                values.iter().map(|(axis, value)| format!("{axis}={value}")).collect();
            effects.push((names.join(" × "), matrix.factorial(layout, &values, Measure::Time)));
        }
    }
    effects
}

pub(crate) fn crossed_table(effects: &[(String, Effect)]) -> Table {
    let header = ["effect", "time", "95% interval", "reading", "ratios used", "cells left out"];
    let mut table = Table::new("Main effects and interactions", header);
    for (name, effect) in effects {
        let [time, interval, reading] = Value::estimated(effect);
        let used = Value::count(effect.used as f64);
        table.push_values([name.into(), time, interval, reading, used, left_out(effect).into()]);
    }
    table.without_empty_columns().noted(
        "A main effect is a value's ratio to the baseline's value, averaged over the other axes. \
         An interaction is how many times longer two values take together than their separate ratios predict.",
    )
}
