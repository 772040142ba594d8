//! The operations that make functions.

use std::collections::BTreeSet;

use super::{Bdd, Manager, Substitution};
use crate::algorithms;
use crate::kernel::Flow;
use crate::{Edge, Error, Operator, Result, Variable};

impl Manager {
    /// True or false.
    pub fn constant(&mut self, value: bool) -> Bdd {
        self.handle(Edge::constant(value))
    }

    /// The function that is true where this variable is.
    pub fn variable(&mut self, variable: Variable) -> Result<Bdd> {
        self.operate(|m| m.kernel.node(m.level(variable)?, Edge::FALSE, Edge::TRUE))
    }

    /// The conjunction of these variables, which is how a quantifier takes them.
    pub fn set(&mut self, variables: &[Variable]) -> Result<Bdd> {
        self.cube(variables.iter().map(|&variable| (variable, true)))
    }

    /// The function that is true where each of these variables has its value.
    pub fn cube(&mut self, literals: impl IntoIterator<Item = (Variable, bool)>) -> Result<Bdd> {
        let literals = Vec::from_iter(literals);
        self.operate(|m| {
            let by_level =
                literals.iter().map(|&(variable, value)| Ok((m.level(variable)?, value)));
            let by_level = by_level.collect::<Result<BTreeSet<_>>>()?;
            algorithms::cube(&mut *m.kernel, by_level.into_iter())
        })
    }

    /// The conjunction of the variables that `f` depends on.
    pub fn support_set(&mut self, f: &Bdd) -> Result<Bdd> {
        self.operate(|m| {
            let levels = m.kernel.support(m.edge(f), &m.setup.stop)?;
            algorithms::cube(&mut *m.kernel, levels.into_iter().map(|level| (level, true)))
        })
    }

    /// ¬f.
    pub fn not(&mut self, f: &Bdd) -> Result<Bdd> {
        self.operate(|m| m.kernel.not(m.edge(f)))
    }

    /// f ∧ g.
    pub fn and(&mut self, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.apply(Operator::AND, f, g)
    }

    /// f ∨ g.
    pub fn or(&mut self, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.apply(Operator::OR, f, g)
    }

    /// f ⊕ g.
    pub fn xor(&mut self, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.apply(Operator::XOR, f, g)
    }

    /// f → g. [`Manager::entails`] asks whether that is true everywhere.
    pub fn implies(&mut self, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.apply(Operator::IMPLIES, f, g)
    }

    /// Any of the sixteen binary operators.
    pub fn apply(&mut self, operator: Operator, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.operate(|m| m.kernel.apply(operator, m.edge(f), m.edge(g)))
    }

    /// If f then g, else h.
    pub fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Result<Bdd> {
        self.operate(|m| m.kernel.ite(m.edge(f), m.edge(g), m.edge(h)))
    }

    /// ∃ set. f, where `set` is a conjunction of variables.
    pub fn exists(&mut self, set: &Bdd, f: &Bdd) -> Result<Bdd> {
        self.quantify(set, |m, set| m.kernel.rel_prod(set, Edge::TRUE, m.edge(f)))
    }

    /// ∀ set. f, where `set` is a conjunction of variables.
    pub fn forall(&mut self, set: &Bdd, f: &Bdd) -> Result<Bdd> {
        self.quantify(set, |m, set| m.kernel.forall(set, m.edge(f)))
    }

    /// ∃ set. f ∧ g, without building the conjunction.
    pub fn rel_prod(&mut self, set: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd> {
        self.quantify(set, |m, set| m.kernel.rel_prod(set, m.edge(f), m.edge(g)))
    }

    /// Runs an operation that takes a set of variables.
    fn quantify(&mut self, set: &Bdd, work: impl Fn(&mut Self, Edge) -> Flow<Edge>) -> Result<Bdd> {
        self.operate(|m| {
            let set = m.edge(set);
            if m.kernel.is_set(set) { work(m, set) } else { Err(Error::NotAVariableSet.into()) }
        })
    }

    /// Coudert and Madre's restrict: a function that agrees with `f` wherever `care` holds.
    pub fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        self.operate(|m| m.kernel.restrict(m.edge(f), m.edge(care)))
    }

    /// Their generalised cofactor: at each point, the value of `f` at the nearest point of `care`.
    pub fn constrain(&mut self, f: &Bdd, care: &Bdd) -> Result<Bdd> {
        self.operate(|m| m.kernel.constrain(m.edge(f), m.edge(care)))
    }

    /// `f` with the variables of `cube`, a conjunction of literals, fixed as in it.
    pub fn cofactor_by_cube(&mut self, f: &Bdd, cube: &Bdd) -> Result<Bdd> {
        if !algorithms::is_cube(&*self.kernel, self.edge(cube)) {
            return Err(Error::NotACube);
        }
        self.constrain(f, cube)
    }

    /// A cube that implies `f` and has a literal for each variable of `set`; false if `f` is.
    pub fn pick(&mut self, f: &Bdd, set: &Bdd) -> Result<Bdd> {
        self.quantify(set, |m, set| {
            let f = m.edge(f);
            algorithms::pick(&mut *m.kernel, f, set)
        })
    }

    /// `f` with one variable fixed.
    pub fn cofactor(&mut self, f: &Bdd, variable: Variable, value: bool) -> Result<Bdd> {
        let value = self.constant(value);
        let substitution = self.substitution([(variable, value)]);
        self.compose(f, &substitution)
    }

    /// Prepares pairs (variable, function) for [`Manager::compose`].
    pub fn substitution(
        &mut self,
        pairs: impl IntoIterator<Item = (Variable, Bdd)>,
    ) -> Substitution {
        self.substitutions = self.substitutions.saturating_add(1);
        Substitution { number: self.substitutions, pairs: pairs.into_iter().collect() }
    }

    /// `f` with all of a substitution's functions put in place of their variables at once.
    pub fn compose(&mut self, f: &Bdd, substitution: &Substitution) -> Result<Bdd> {
        // The computed table has 31 bits for the number.
        if substitution.number >= 1 << 31 {
            return Err(Error::OutOfIndices);
        }
        self.operate(|m| {
            m.read_substitution(substitution)?;
            m.kernel.compose(m.edge(f), &m.replacements)
        })
    }

    /// Fills `replacements`, unless they are still those of this substitution.
    fn read_substitution(&mut self, substitution: &Substitution) -> Result<()> {
        let wanted = Some((substitution.number, self.kernel.context().moves()));
        // Another manager's substitution may have the same number, and must be refused.
        let first = substitution.pairs.first().map(|(_, function)| self.edge(function));
        if self.replacements_of == wanted && first.is_some() {
            return Ok(());
        }
        self.replacements_of = None;
        self.replacements.number = substitution.number;
        self.replacements.by_level.clear();
        for (variable, function) in &substitution.pairs {
            let level = self.level(*variable)? as usize;
            let function = self.edge(function);
            let by_level = &mut self.replacements.by_level;
            by_level.resize(by_level.len().max(level + 1), None);
            by_level[level] = Some(function);
        }
        // An empty one may be another manager's, so its number means nothing.
        self.replacements_of = first.and(wanted);
        Ok(())
    }
}
