//! Adding variables, and walking a function node by node.

use std::ops::Range;

use super::{Bdd, Manager};
use crate::order::MAX_VARIABLES;
use crate::{Error, Result, Variable};

impl Manager {
    /// Adds variables at the bottom of the order, and returns their numbers.
    /// Counts of models are over all variables, so each new one doubles them.
    pub fn add_variables(&mut self, count: u32) -> Result<Range<Variable>> {
        let first = self.levels.len() as u32;
        let end = first.checked_add(count).filter(|&end| end <= MAX_VARIABLES);
        let end = end.ok_or(Error::TooManyVariables)?;
        self.kernel.grow_to(end);
        self.levels.extend(first..end);
        self.setup.order.extend(first..end);
        Ok(first..end)
    }

    /// Adds one variable, and returns the function that is true where it is.
    pub fn new_variable(&mut self) -> Result<Bdd> {
        let added = self.add_variables(1)?;
        self.variable(added.start)
    }

    /// A variable's place in the order, from 0 at the top.
    pub fn level_of(&self, variable: Variable) -> Result<u32> {
        self.level(variable)
    }

    /// The variable of the function's top node. A constant has none.
    pub fn top_variable(&self, f: &Bdd) -> Option<Variable> {
        let f = self.edge(f);
        (!f.is_constant()).then(|| self.order()[self.kernel.level(f) as usize])
    }

    /// The function with that variable false, and with it true. A constant has none.
    /// Any negation on the way is already applied.
    pub fn children(&mut self, f: &Bdd) -> Option<[Bdd; 2]> {
        self.forget_dropped();
        let f = self.edge(f);
        (!f.is_constant()).then(|| self.kernel.children(f).map(|child| self.handle(child)))
    }
}
