//! The variables of a quantifier, in a form that answers for any level at once.

use super::store::View;
use crate::Edge;
use crate::kernel::Level;

#[derive(Default)]
pub(super) struct Quantified {
    /// Their conjunction, or false if no set is held.
    pub set: Edge,
    /// The level after their last.
    pub end: Level,
    levels: Vec<Level>,
    by_level: Vec<bool>,
}

impl Quantified {
    #[inline(always)]
    pub fn has(&self, level: Level) -> bool {
        self.by_level.get(level as usize) == Some(&true)
    }

    /// Becomes this set, and says whether it is one.
    #[inline]
    pub fn read(&mut self, set: Edge, view: View) -> bool {
        if set == self.set {
            return set != Edge::FALSE;
        }
        for level in self.levels.drain(..) {
            self.by_level[level as usize] = false;
        }
        self.end = 0;
        let mut rest = set;
        while !rest.is_constant()
            && let [Edge::FALSE, next] = view.children(rest)
        {
            let level = view.level(rest);
            self.end = level + 1;
            self.levels.push(level);
            self.by_level.resize(self.by_level.len().max(self.end as usize), false);
            self.by_level[level as usize] = true;
            rest = next;
        }
        self.set = if rest == Edge::TRUE { set } else { Edge::FALSE };
        rest == Edge::TRUE
    }

    /// Must be called when nodes move.
    pub fn forget(&mut self) {
        self.set = Edge::FALSE;
    }
}
