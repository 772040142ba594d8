//! The algorithms that are written once, over any [`Kernel`].

mod care;
mod inspect;
mod models;
mod quantify;
mod recursion;
mod substitute;
mod transfer;

pub(crate) use care::{constrain, restrict};
pub(crate) use inspect::{check_structure, is_cube, is_set, ite_constant, support};
pub(crate) use models::{cube, entails, pick, share};
pub(crate) use quantify::{forall, rel_prod};
pub(crate) use recursion::solve;
pub(crate) use substitute::{Replacements, compose};
pub(crate) use transfer::{export, import};

use crate::kernel::{Flow, Kernel};
use crate::{Edge, Operator};

/// Any operator is ite(f, op(1, g), op(0, g)).
pub(crate) fn apply_by_ite<K: Kernel + ?Sized>(
    kernel: &mut K,
    operator: Operator,
    f: Edge,
    g: Edge,
) -> Flow<Edge> {
    let mut branch = |f| match (operator.value(f, false), operator.value(f, true)) {
        (false, true) => Ok(g),
        (true, false) => kernel.not(g),
        (constant, _) => Ok(Edge::constant(constant)),
    };
    let then = branch(true)?;
    let otherwise = branch(false)?;
    held(kernel, [then, otherwise], |kernel| kernel.ite(f, then, otherwise))
}

/// Runs `work` while the edges are safe from collection.
#[inline(always)]
fn held<K: Kernel + ?Sized, const N: usize>(
    kernel: &mut K,
    edges: [Edge; N],
    work: impl FnOnce(&mut K) -> Flow<Edge>,
) -> Flow<Edge> {
    for edge in edges {
        kernel.hold(edge);
    }
    let result = work(kernel);
    kernel.release(N);
    result
}

/// With complement edges, an operator that reads both operands is a conjunction or an exclusive or.
///
/// Returns whether it is the latter, the operands, and whether to negate the result.
pub(crate) fn apply_by_and_xor(
    operator: Operator,
    f: Edge,
    g: Edge,
) -> Option<(bool, [Edge; 2], bool)> {
    if operator == Operator::XOR || operator == Operator::XNOR {
        return Some((true, [f, g], operator == Operator::XNOR));
    }
    let rows = [(false, false), (false, true), (true, false), (true, true)];
    let alike = |value| rows.iter().filter(|&&(a, b)| operator.value(a, b) == value).count();
    let (a, b) = rows.into_iter().find(|&(a, b)| alike(operator.value(a, b)) == 1)?;
    Some((false, [f.negate_if(!a), g.negate_if(!b)], !operator.value(a, b)))
}
