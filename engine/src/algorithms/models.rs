//! Questions about a function's models, and choosing one.

use rustc_hash::FxHashMap;

use crate::Edge;
use crate::kernel::{Flow, Kernel, Level};
use crate::key::{Key, Tag};

/// Whether every model of `f` is one of `g`. It makes no node.
pub(crate) fn entails<K: Kernel + ?Sized>(k: &mut K, f: Edge, g: Edge) -> Flow<bool> {
    if f == Edge::FALSE || g == Edge::TRUE || f == g {
        return Ok(true);
    }
    if f == Edge::TRUE || g == Edge::FALSE || f == !g {
        return Ok(false);
    }
    let key = Key::new(Tag::Entails, [f, g, Edge::FALSE]);
    if let Some(result) = k.cached(key) {
        return Ok(result == Edge::TRUE);
    }
    k.step()?;
    let level = k.level(f).min(k.level(g));
    let [f0, f1] = k.cofactors(f, level);
    let [g0, g1] = k.cofactors(g, level);
    let holds = entails(k, f0, g0)? && entails(k, f1, g1)?;
    k.remember(key, Edge::constant(holds));
    Ok(holds)
}

/// The share of all assignments that satisfy `f`.
pub(crate) fn share<K: Kernel + ?Sized>(k: &K, f: Edge) -> f64 {
    // A function and its negation are counted apart, as 1 − s would lose a tiny share.
    let mut shares = FxHashMap::from_iter([(Edge::FALSE, 0.0), (Edge::TRUE, 1.0)]);
    let mut path = vec![f];
    while let Some(&f) = path.last() {
        if shares.contains_key(&f) {
            path.pop();
            continue;
        }
        let [low, high] = k.children(f);
        match (shares.get(&low), shares.get(&high)) {
            (None, _) => path.push(low),
            (_, None) => path.push(high),
            (Some(low), Some(high)) => {
                shares.insert(f, (low + high) / 2.0);
            }
        }
    }
    shares[&f]
}

/// A cube that implies `f` and has a literal for each variable of `set`, false wherever possible.
pub(crate) fn pick<K: Kernel + ?Sized>(k: &mut K, mut f: Edge, mut set: Edge) -> Flow<Edge> {
    if f == Edge::FALSE {
        return Ok(f);
    }
    let mut literals: Vec<(Level, bool)> = Vec::new();
    while !f.is_constant() || !set.is_constant() {
        let level = k.level(f).min(k.level(set));
        let [low, high] = k.cofactors(f, level);
        let value = low == Edge::FALSE;
        literals.push((level, value));
        f = if value { high } else { low };
        set = k.cofactors(set, level)[1];
    }
    cube(k, literals.into_iter())
}

/// The conjunction of these literals, which come from the top level down.
pub(crate) fn cube<K: Kernel + ?Sized>(
    k: &mut K,
    literals: impl DoubleEndedIterator<Item = (Level, bool)>,
) -> Flow<Edge> {
    let mut cube = Edge::TRUE;
    for (level, value) in literals.rev() {
        if k.level(cube) == level {
            return Ok(Edge::FALSE);
        }
        let [low, high] = if value { [Edge::FALSE, cube] } else { [cube, Edge::FALSE] };
        cube = k.node(level, low, high)?;
    }
    Ok(cube)
}
