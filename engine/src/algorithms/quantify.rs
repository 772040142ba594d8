//! Quantification.

use super::held;
use crate::Edge;
use crate::kernel::{Flow, Kernel, Level};
use crate::key::{Key, Tag};
use crate::rules::Product;

/// ∃ set. f ∧ g, without building the conjunction.
pub(crate) fn rel_prod<K: Kernel + ?Sized>(k: &mut K, set: Edge, f: Edge, g: Edge) -> Flow<Edge> {
    let reduced = Product.reduce([f, g]);
    if reduced.done {
        return Ok(reduced.value);
    }
    let [f, g] = reduced.operands;
    let level = k.level(f).min(k.level(g));
    let set = at_or_below(k, set, level);
    if set.is_constant() {
        return k.ite(f, g, Edge::FALSE);
    }
    let key = Key::new(Tag::RelProd, [f, g, set]);
    if let Some(result) = k.cached(key) {
        return Ok(result);
    }
    k.step()?;
    let [f0, f1] = k.cofactors(f, level);
    let [g0, g1] = k.cofactors(g, level);
    k.prefetch(f1);
    k.prefetch(g1);
    let is_quantified = k.level(set) == level;
    let rest = if is_quantified { k.children(set)[1] } else { set };
    // The second half's entry is fetched during the first. This is its key unless it skips levels.
    let [first, second] = Product.reduce([f1, g1]).operands;
    k.cache_slot(Key::new(Tag::RelProd, [first, second, rest]));
    let result = if is_quantified {
        let low = rel_prod(k, rest, f0, g0)?;
        // The other half is an implicant of f1 and of g1 that does not mention the set.
        if low == Edge::TRUE || low == f1 || low == g1 {
            low
        } else {
            let high = held(k, [low], |k| rel_prod(k, rest, f1, g1))?;
            held(k, [low, high], |k| k.ite(low, Edge::TRUE, high))?
        }
    } else {
        let low = rel_prod(k, set, f0, g0)?;
        let high = held(k, [low], |k| rel_prod(k, set, f1, g1))?;
        k.node(level, low, high)?
    };
    k.remember(key, result);
    Ok(result)
}

/// ∀ set. f, for an engine in which negation is not free.
pub(crate) fn forall<K: Kernel + ?Sized>(k: &mut K, set: Edge, f: Edge) -> Flow<Edge> {
    if f.is_constant() {
        return Ok(f);
    }
    let level = k.level(f);
    let set = at_or_below(k, set, level);
    if set.is_constant() {
        return Ok(f);
    }
    let key = Key::new(Tag::Forall, [f, set, Edge::FALSE]);
    if let Some(result) = k.cached(key) {
        return Ok(result);
    }
    k.step()?;
    let [f0, f1] = k.children(f);
    let low = forall(k, set, f0)?;
    let high = held(k, [low], |k| forall(k, set, f1))?;
    let result = if k.level(set) == level {
        held(k, [low, high], |k| k.ite(low, high, Edge::FALSE))?
    } else {
        k.node(level, low, high)?
    };
    k.remember(key, result);
    Ok(result)
}

/// The set without its variables above `level`.
#[inline(always)]
fn at_or_below<K: Kernel + ?Sized>(k: &K, mut set: Edge, level: Level) -> Edge {
    while k.level(set) < level {
        set = k.children(set)[1];
    }
    set
}
