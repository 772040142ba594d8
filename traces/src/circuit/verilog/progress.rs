//! What is known part of the way through an `always` block.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::Net;

/// Values of variables, in the order of their first mention.
#[derive(Clone, Default)]
pub(super) struct Values {
    pub order: Vec<Net>,
    by_variable: FxHashMap<Net, Net>,
}

impl Values {
    pub fn set(&mut self, variable: Net, value: Net) {
        if self.by_variable.insert(variable, value).is_none() {
            self.order.push(variable);
        }
    }

    pub fn get(&self, variable: Net) -> Option<Net> {
        self.by_variable.get(&variable).copied()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Net, Net)> {
        self.order.iter().map(|variable| (*variable, self.by_variable[variable]))
    }
}

/// What a block has done so far.
#[derive(Clone, Default)]
pub(super) struct Progress {
    /// What each variable is when the block ends.
    pub outcome: Values,
    /// What the block's own expressions see, which only `=` changes.
    pub visible: Values,
    /// The variables that `=` has assigned, on every path.
    pub settled: FxHashSet<Net>,
    /// The variables that `<=` has assigned, on any path.
    pub deferred: FxHashSet<Net>,
    /// Whether it has no flip-flops, in which a variable could keep its value.
    pub is_combinational: bool,
}

/// The nets that a block's expressions read.
#[derive(Default)]
pub(super) struct Reads {
    /// Those whose value may come from outside the block.
    pub outside: Vec<Net>,
    /// Those that the block had just assigned.
    pub own: FxHashSet<Net>,
}
