//! The counters that engines have of their own.

use bddlab_results::{Matrix, Measure};

use crate::Table;
use crate::value::Value;

pub(crate) fn own_counters(matrix: &Matrix) -> Table {
    let mut table =
        Table::new("Engines' own counters", ["configuration", "trace", "counter", "count"]);
    table.file = Some("counters");
    for cell in matrix.cells() {
        let run = cell.gravest();
        for name in run.own_counters() {
            let Some(mean) = cell.mean(Measure::Counter(name)) else { continue };
            // A mean goes through logarithms, in which 0 is 1.
            let is_zero = cell.runs().iter().all(|run| run.counter(name) == Some(0));
            let count = Value::count(if is_zero { 0.0 } else { mean });
            table.push_values([(&run.config).into(), (&run.trace).into(), name.into(), count]);
        }
    }
    table.noted("A count is the geometric mean of its rounds.")
}
