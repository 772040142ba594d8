//! Simultaneous substitution, of which renaming and cofactors are special cases.

use super::held;
use crate::Edge;
use crate::kernel::{Flow, Kernel};
use crate::key::{Key, Tag};

#[derive(Default)]
pub(crate) struct Replacements {
    /// Tells this substitution's entries in the computed table from those of others.
    pub number: u32,
    /// What replaces each level's variable, down to the last level that changes.
    pub by_level: Vec<Option<Edge>>,
}

pub(crate) fn compose<K: Kernel + ?Sized>(k: &mut K, f: Edge, map: &Replacements) -> Flow<Edge> {
    let level = k.level(f);
    let Some(&replacement) = map.by_level.get(level as usize) else {
        return Ok(f);
    };
    let negate = f.is_negated();
    let f = f.regular();
    let key = Key::new(Tag::Compose, [f, Edge::from_bits(map.number), Edge::FALSE]);
    if let Some(result) = k.cached(key) {
        return Ok(result.negate_if(negate));
    }
    k.step()?;
    let [f0, f1] = k.children(f);
    let result = match replacement {
        Some(Edge::FALSE) => compose(k, f0, map)?,
        Some(Edge::TRUE) => compose(k, f1, map)?,
        _ => {
            k.prefetch(f1);
            let low = compose(k, f0, map)?;
            let high = held(k, [low], |k| compose(k, f1, map))?;
            let is_variable = |g| k.children(g) == [Edge::FALSE, Edge::TRUE];
            let target = match replacement {
                Some(g) => is_variable(g).then(|| k.level(g)),
                None => Some(level),
            };
            match target {
                // A renaming that keeps the order only relabels.
                Some(target) if target < k.level(low).min(k.level(high)) => {
                    k.node(target, low, high)?
                }
                _ => held(k, [low, high], |k| {
                    let condition = match replacement {
                        Some(function) => function,
                        None => k.node(level, Edge::FALSE, Edge::TRUE)?,
                    };
                    held(k, [condition], |k| k.ite(condition, high, low))
                })?,
            }
        }
    };
    k.remember(key, result);
    Ok(result.negate_if(negate))
}
