//! Functions that are hard for BDDs on purpose.

use crate::{Gate, Operation, Signal, Source, Trace};

/// Input number w, counted from 1, where w inputs are true; false if none is.
pub(super) fn hidden_weighted_bit(bits: u32) -> Source {
    let mut trace = Trace::new(format!("hwb_{bits}"));
    let inputs: Vec<Signal> = (1..=bits).map(|bit| trace.input(&format!("x{bit}"))).collect();
    let never = trace.define("never", Operation::Constant(false));
    let mut exactly = vec![trace.define("always", Operation::Constant(true))];
    for (seen, &x) in inputs.iter().rev().enumerate() {
        let of_weight = |weight: usize| exactly.get(weight).copied().unwrap_or(never);
        let step = |weight: usize| {
            let operation = Operation::Ite(x, of_weight(weight.wrapping_sub(1)), of_weight(weight));
            trace.define(&format!("weight{weight}_of{}", seen + 1), operation)
        };
        exactly = (0..=seen + 1).map(step).collect();
    }
    let pick = |weight: usize| {
        trace.gate(&format!("pick{weight}"), Gate::And, &[exactly[weight], inputs[weight - 1]])
    };
    let picks: Vec<Signal> = (1..=inputs.len()).map(pick).collect();
    let hidden = trace.gate("hidden", Gate::Or, &picks);
    Source::Trace(trace.with_outputs(vec![hidden]))
}

/// Row by row: some square of the row holds a queen that no other square's queen attacks.
pub(super) fn queens(n: u32) -> Source {
    let mut trace = Trace::new(format!("queens_{n}"));
    let squares = (0..n).flat_map(|row| (0..n).map(move |column| (row, column)));
    let board: Vec<_> = squares
        .map(|(row, column)| (row, column, trace.input(&format!("q{row}_{column}"))))
        .collect();
    let mut rows = Vec::new();
    for row_of_board in board.chunks(n as usize) {
        let safe_queen = |&(row, column, queen): &(u32, u32, Signal)| {
            let in_line = |&&(r, c, _): &&(u32, u32, Signal)| {
                (r == row) != (c == column) || r != row && r.abs_diff(row) == c.abs_diff(column)
            };
            let attackers: Vec<Signal> =
                board.iter().rev().filter(in_line).map(|square| square.2).collect();
            let calm = trace.gate(&format!("calm{row}_{column}"), Gate::Nor, &attackers);
            trace.gate(&format!("safe{row}_{column}"), Gate::And, &[queen, calm])
        };
        let options: Vec<Signal> = row_of_board.iter().map(safe_queen).collect();
        rows.push(trace.gate(&format!("row{}", rows.len()), Gate::Or, &options));
    }
    let solved = trace.gate("solved", Gate::And, &rows);
    Source::Trace(trace.with_outputs(vec![solved]))
}
