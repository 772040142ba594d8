//! Questions about functions.

use super::{Bdd, Manager};
use crate::{BigUint, Cubes, Diagram, Edge, Error, Result, Variable, algorithms, memory};

impl Manager {
    /// Whether two handles are the same function. This takes constant time.
    pub fn equal(&self, f: &Bdd, g: &Bdd) -> bool {
        self.edge(f) == self.edge(g)
    }

    /// The function's value, if it is constant.
    pub fn as_constant(&self, f: &Bdd) -> Option<bool> {
        let f = self.edge(f);
        f.is_constant().then_some(f == Edge::TRUE)
    }

    /// Whether `f` implies `g`. No node is made.
    pub fn entails(&mut self, f: &Bdd, g: &Bdd) -> Result<bool> {
        let answer =
            self.operate(|m| m.kernel.entails(m.edge(f), m.edge(g)).map(Edge::constant))?;
        Ok(self.edge(&answer) == Edge::TRUE)
    }

    /// The value of ite(f, g, h), if that is constant. No node is made.
    pub fn ite_constant(&self, f: &Bdd, g: &Bdd, h: &Bdd) -> Option<bool> {
        algorithms::ite_constant(&*self.kernel, [f, g, h].map(|operand| self.edge(operand)))
    }

    /// The function's value, given one for each variable.
    pub fn evaluate(&self, f: &Bdd, assignment: &[bool]) -> Result<bool> {
        let mut f = self.edge(f);
        while !f.is_constant() {
            let variable = self.order()[self.kernel.level(f) as usize];
            let value = assignment.get(variable as usize).ok_or(Error::UnknownVariable)?;
            f = self.kernel.children(f)[usize::from(*value)];
        }
        Ok(f == Edge::TRUE)
    }

    /// A value for each variable that makes the function true, with false wherever possible.
    pub fn one_model(&self, f: &Bdd) -> Option<Vec<bool>> {
        let mut f = self.edge(f);
        let mut model = vec![false; self.order().len()];
        while !f.is_constant() {
            let [low, high] = self.kernel.children(f);
            let variable = self.order()[self.kernel.level(f) as usize];
            model[variable as usize] = low == Edge::FALSE;
            f = if low == Edge::FALSE { high } else { low };
        }
        (f == Edge::TRUE).then_some(model)
    }

    /// All satisfying assignments, as disjoint cubes.
    pub fn all_models(&self, f: &Bdd) -> Cubes {
        Cubes::of_first_root(self.diagram([f]))
    }

    /// How many assignments to all the variables satisfy the function.
    pub fn count_models(&self, f: &Bdd) -> BigUint {
        let mut counts = self.diagram([f]).models().unwrap_or_default();
        counts.pop().unwrap_or_default()
    }

    /// The same as a share of all assignments, which is rounded and much faster.
    pub fn share_of_models(&self, f: &Bdd) -> f64 {
        algorithms::share(&*self.kernel, self.edge(f))
    }

    /// The variables that the function depends on, top first.
    pub fn support(&self, f: &Bdd) -> Vec<Variable> {
        let levels = memory::unstopped(|stop| self.kernel.support(self.edge(f), stop));
        levels.into_iter().map(|level| self.order()[level as usize]).collect()
    }

    /// How many nodes these functions reach in this engine, terminals included.
    pub fn count_nodes<'a>(&self, functions: impl IntoIterator<Item = &'a Bdd>) -> u64 {
        let diagram = self.diagram(functions);
        if self.has_complement_edges() { diagram.size() } else { diagram.plain_size() }
    }

    /// Whether edges can negate, so that there is one terminal instead of two.
    pub fn has_complement_edges(&self) -> bool {
        self.kernel.has_complement_edges()
    }

    /// A copy of these functions, for fingerprints, sizes, model counts and drawing.
    pub fn diagram<'a>(&self, functions: impl IntoIterator<Item = &'a Bdd>) -> Diagram {
        let roots: Vec<Edge> = functions.into_iter().map(|f| self.edge(f)).collect();
        memory::unstopped(|stop| self.kernel.export(&roots, self.order(), stop))
    }

    /// The same, unless the setup's [`Stop`](crate::Stop) is raised or memory runs out.
    pub fn try_diagram<'a>(&self, functions: impl IntoIterator<Item = &'a Bdd>) -> Result<Diagram> {
        let roots: Vec<Edge> = functions.into_iter().map(|f| self.edge(f)).collect();
        self.kernel.export(&roots, self.order(), &self.setup.stop)
    }

    /// A copy as the manager's last act, which lets it free its tables to make room for the copy.
    pub fn into_diagram<'a>(mut self, functions: impl IntoIterator<Item = &'a Bdd>) -> Diagram {
        self.kernel.retire();
        self.diagram(functions)
    }

    /// The same, unless the setup's [`Stop`](crate::Stop) is raised or memory runs out.
    pub fn try_into_diagram<'a>(
        mut self,
        functions: impl IntoIterator<Item = &'a Bdd>,
    ) -> Result<Diagram> {
        self.kernel.retire();
        self.try_diagram(functions)
    }
}
