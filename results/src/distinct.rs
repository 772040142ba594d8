//! Dropping repeats from a list whose order matters.

use std::collections::HashSet;
use std::hash::Hash;

/// Each item once, where it first appears.
pub fn distinct<T: Clone + Eq + Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
