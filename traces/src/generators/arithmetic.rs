//! Small arithmetic circuits whose diagrams are well understood.

use super::word;
use crate::{Gate, Operation, Signal, Source, Trace};

/// The highest bits are on top, so that each carry is shared by everything above it.
pub(super) fn adder(bits: u32) -> Source {
    let mut trace = Trace::new(format!("adder_{bits}"));
    let pairs: Vec<_> = (0..bits)
        .rev()
        .map(|bit| ["a", "b"].map(|word| trace.input(&format!("{word}{bit}"))))
        .collect();
    let (mut sum, mut carry) = (Vec::new(), None);
    for (bit, pair) in pairs.iter().rev().enumerate() {
        let carry_name =
            if bit + 1 == pairs.len() { format!("sum{bits}") } else { format!("c{bit}") };
        let (differ, both) = match carry {
            None => (format!("sum{bit}"), carry_name.clone()),
            Some(_) => (format!("p{bit}"), format!("g{bit}")),
        };
        let (mut digit, mut carry_out) =
            (trace.gate(&differ, Gate::Xor, pair), trace.gate(&both, Gate::And, pair));
        if let Some(carry) = carry {
            let passed = trace.gate(&format!("k{bit}"), Gate::And, &[digit, carry]);
            digit = trace.gate(&format!("sum{bit}"), Gate::Xor, &[digit, carry]);
            carry_out = trace.gate(&carry_name, Gate::Or, &[carry_out, passed]);
        }
        sum.push(digit);
        carry = Some(carry_out);
    }
    Source::Trace(trace.with_outputs(sum.into_iter().chain(carry).rev().collect()))
}

pub(super) fn comparator(bits: u32) -> Source {
    let mut trace = Trace::new(format!("comparator_{bits}"));
    let (a, b) = (word(&mut trace, "a", bits), word(&mut trace, "b", bits));
    let same = |bit: usize| trace.gate(&format!("same{bit}"), Gate::Xnor, &[a[bit], b[bit]]);
    let same: Vec<Signal> = (0..a.len()).map(same).collect();
    let equal = trace.gate("equal", Gate::And, &same);
    Source::Trace(trace.with_outputs(vec![equal]))
}

pub(super) fn parity(bits: u32) -> Source {
    let mut trace = Trace::new(format!("parity_{bits}"));
    let inputs = word(&mut trace, "x", bits);
    let odd = trace.gate("odd", Gate::Xor, &inputs);
    Source::Trace(trace.with_outputs(vec![odd]))
}

/// A decoder: output k is true where the input word is k.
pub(super) fn power(bits: u32) -> Source {
    let mut trace = Trace::new(format!("power_{bits}"));
    let a = word(&mut trace, "a", bits);
    let literals: Vec<_> = a
        .iter()
        .zip(0..)
        .map(|(&x, bit)| [trace.define(&format!("not_a{bit}"), Operation::Not(x)), x])
        .collect();
    let output = |value: usize| {
        let cube: Vec<Signal> =
            literals.iter().enumerate().map(|(bit, pair)| pair[value >> bit & 1]).collect();
        trace.gate(&format!("power{value}"), Gate::And, &cube)
    };
    let outputs = (0..1 << bits).rev().map(output).collect();
    Source::Trace(trace.with_outputs(outputs))
}
