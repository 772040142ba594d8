//! The array multiplier of ISCAS'85's c6288, at any width: rows of carry-save adders made of NORs.

use super::word;
use crate::{Gate, Operation, Signal, Source, Trace};

pub(super) fn array(bits: u32) -> Source {
    let mut trace = Trace::new(format!("mult_6288_{bits}"));
    let (a, b) = (word(&mut trace, "a", bits), word(&mut trace, "b", bits));
    let n = a.len();
    let partial_products = |trace: &mut Trace, row: usize| -> Vec<Signal> {
        (0..n)
            .map(|column| trace.gate(&format!("pp{column}_{row}"), Gate::And, &[a[row], b[column]]))
            .collect()
    };
    let mut sums = partial_products(&mut trace, 0);
    let mut product = vec![trace.define("sum0", Operation::Alias(sums[0]))];
    let mut carries: Vec<Signal> = Vec::new();
    for row in 1..n {
        let fresh = partial_products(&mut trace, row);
        let mut new_carries = Vec::new();
        for column in 0..n - 1 {
            let inputs = match carries.get(column) {
                Some(&carry) => [Some(sums[column + 1]), Some(carry), Some(fresh[column])],
                None => [Some(sums[column + 1]), Some(fresh[column]), None],
            };
            let sum = if column == 0 { format!("sum{row}") } else { format!("s{column}_{row}") };
            let (sum, carry) =
                adder(&mut trace, (column, row), inputs, [sum, format!("c{column}_{row}")]);
            sums[column] = sum;
            new_carries.push(carry);
        }
        sums[n - 1] = trace.define(&format!("s{}_{row}", n - 1), Operation::Alias(fresh[n - 1]));
        product.push(sums[0]);
        carries = new_carries;
    }
    let mut ripple = None;
    for column in 0..n - 1 {
        let (sum, carry) = (Some(sums[column + 1]), Some(carries[column]));
        let inputs = if ripple.is_some() { [carry, ripple, sum] } else { [sum, None, carry] };
        let carry =
            if column == n - 2 { format!("sum{}", 2 * n - 1) } else { format!("c{column}_{n}") };
        let (sum, carry) =
            adder(&mut trace, (column, n), inputs, [format!("sum{}", n + column), carry]);
        product.push(sum);
        ripple = Some(carry);
    }
    product.extend(ripple);
    product.reverse();
    Source::Trace(trace.with_outputs(product))
}

/// Nine NORs. In a half adder one input is absent, which turns two of them into inverters.
fn adder(
    trace: &mut Trace,
    (column, row): (usize, usize),
    [x, y, z]: [Option<Signal>; 3],
    names: [String; 2],
) -> (Signal, Signal) {
    let mut gates = (0..7).map(|number| format!("gate{column}_{row}_{number}")).chain(names);
    let mut nor = |left: Option<Signal>, right: Option<Signal>| {
        let operation = match [left, right].into_iter().flatten().collect::<Box<[_]>>() {
            only if only.len() == 1 => Operation::Not(only[0]),
            both => Operation::Gate(Gate::Nor, both),
        };
        trace.define(&gates.next().unwrap_or_default(), operation)
    };
    // The sum of two bits, negated if it is the first such, and the NOR that it starts from.
    let mut half = |left, right: Option<Signal>| {
        let neither = Some(nor(left, right));
        let only_right =
            Some(if right.is_some() { nor(left, neither) } else { nor(neither, left) });
        let only_left = Some(nor(right, neither));
        (nor(only_right, only_left), neither)
    };
    let (same, neither_x_nor_y) = half(x, y);
    let (sum, differ_without_z) = half(Some(same), z);
    (sum, nor(neither_x_nor_y, differ_without_z))
}
