//! Ordered Kronecker functional decision diagrams, of which BDDs and FDDs are special cases.

use rustc_hash::FxHashMap;

use crate::kernel::{Level, TERMINAL};
use crate::key::MAX_NODES;
use crate::manager::levels_of;
use crate::rules::{And, Rules, Xor};
use crate::{Counters, Decomposition, Diagram, Edge, Error, Result, Stop, Variable};

/// The computed table is emptied when it gets this large.
const MOST_REMEMBERED: usize = 1 << 23;

/// Canonical diagrams in which each variable has its own [`Decomposition`].
///
/// A function is an [`Edge`], and `!f` is its negation. Nodes are never freed.
pub struct Kronecker {
    decompositions: Vec<Decomposition>,
    order: Vec<Variable>,
    levels: Vec<Level>,
    nodes: Vec<(Level, Edge, Edge)>,
    unique: FxHashMap<(Level, Edge, Edge), Edge>,
    computed: FxHashMap<crate::key::Key, Edge>,
    most_nodes: usize,
    counters: Counters,
    stop: Stop,
}

impl Kronecker {
    /// An engine with one decomposition for each variable, and the variables from the top down.
    pub fn new(
        decompositions: Vec<Decomposition>,
        order: Vec<Variable>,
        stop: Stop,
    ) -> Result<Self> {
        if decompositions.len() != order.len() {
            return Err(Error::InvalidOrder);
        }
        let (unique, computed, counters) = Default::default();
        let (levels, nodes) = (levels_of(&order)?, vec![(TERMINAL, Edge::FALSE, Edge::FALSE)]);
        Ok(Self {
            decompositions,
            order,
            levels,
            nodes,
            unique,
            computed,
            most_nodes: MAX_NODES,
            counters,
            stop,
        })
    }

    /// The work done so far.
    pub fn counters(&self) -> Counters {
        Counters { peak_nodes: self.nodes.len() as u64, ..self.counters }
    }

    /// The function that is true where this variable is.
    pub fn variable(&mut self, variable: Variable) -> Result<Edge> {
        let level = *self.levels.get(variable as usize).ok_or(Error::UnknownVariable)?;
        let low = Edge::constant(self.decomposition(level) == Decomposition::NegativeDavio);
        self.node(level, low, Edge::TRUE)
    }

    /// f ⊕ g, which goes part by part in every decomposition.
    pub fn xor(&mut self, f: Edge, g: Edge) -> Result<Edge> {
        self.expand(Xor, [f, g], |engine, _, [f0, f1], [g0, g1]| {
            Ok([engine.xor(f0, g0)?, engine.xor(f1, g1)?])
        })
    }

    /// f ∧ g. Under Davio, the other cofactors are multiplied, and the derivative follows from both.
    pub fn and(&mut self, f: Edge, g: Edge) -> Result<Edge> {
        self.expand(And, [f, g], |engine, is_shannon, [f0, f1], [g0, g1]| {
            let low = engine.and(f0, g0)?;
            if is_shannon {
                return Ok([low, engine.and(f1, g1)?]);
            }
            let (other_f, other_g) = (engine.xor(f0, f1)?, engine.xor(g0, g1)?);
            let other = engine.and(other_f, other_g)?;
            Ok([low, engine.xor(low, other)?])
        })
    }

    /// A copy of these functions.
    pub fn diagram(&self, roots: &[Edge]) -> Diagram {
        let mut is_reached = vec![false; self.nodes.len()];
        roots.iter().for_each(|root| is_reached[root.index()] = true);
        for (index, &(_, low, high)) in self.nodes.iter().enumerate().rev() {
            if is_reached[index] {
                (is_reached[low.index()], is_reached[high.index()]) = (true, true);
            }
        }
        let mut diagram = Diagram::with_decompositions(self.decompositions.clone());
        let mut copies = vec![Edge::FALSE; self.nodes.len()];
        for (index, &(level, low, high)) in
            self.nodes.iter().enumerate().skip(1).filter(|(i, _)| is_reached[*i])
        {
            copies[index] =
                diagram.push(self.order[level as usize], low.copied(&copies), high.copied(&copies));
        }
        roots.iter().for_each(|root| diagram.add_root(root.copied(&copies)));
        diagram
    }

    /// A copy in which each variable in turn, from the bottom up, has taken the decomposition that
    /// makes the diagram smallest.
    pub fn smallest_diagram(&self, roots: &[Edge]) -> Result<Diagram> {
        let (mut best, mut chosen) = (self.diagram(roots), self.decompositions.clone());
        for &variable in self.order.iter().rev() {
            for other in Decomposition::ALL
                .into_iter()
                .filter(|&other| other != self.decompositions[variable as usize])
            {
                let mut decompositions = chosen.clone();
                decompositions[variable as usize] = other;
                let mut trial = Self::new(decompositions, self.order.clone(), self.stop.clone())?;
                trial.most_nodes = 2 * best.nodes().len() + 16;
                match trial.import(&best).map(|roots| trial.diagram(&roots)) {
                    Ok(smaller) if smaller.nodes().len() < best.nodes().len() => {
                        (best, chosen) = (smaller, trial.decompositions)
                    }
                    Ok(_) | Err(Error::OutOfIndices) => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(best)
    }

    /// The roots of a diagram in the same order, with any decompositions.
    fn import(&mut self, diagram: &Diagram) -> Result<Vec<Edge>> {
        self.stop.check()?;
        let mut copies = vec![Edge::FALSE];
        for node in diagram.nodes() {
            let level = self.levels[node.variable as usize];
            let known = diagram.decomposition(node.variable).parts();
            let (low, high) = (node.low.copied(&copies), node.high.copied(&copies));
            // Of the two cofactors and the derivative, each is the exclusive or of the other two.
            let [low, high] = self.decomposition(level).parts().map(|part| {
                match known.iter().position(|&p| p == part) {
                    Some(side) => Ok([low, high][side]),
                    None => self.xor(low, high),
                }
            });
            copies.push(self.node(level, low?, high?)?);
        }
        Ok(diagram.roots().iter().map(|root| root.copied(&copies)).collect())
    }

    fn decomposition(&self, level: Level) -> Decomposition {
        self.decompositions[self.order[level as usize] as usize]
    }

    fn expand(
        &mut self,
        rules: impl Rules<2>,
        operands: [Edge; 2],
        parts: impl FnOnce(&mut Self, bool, [Edge; 2], [Edge; 2]) -> Result<[Edge; 2]>,
    ) -> Result<Edge> {
        let problem = rules.reduce(operands);
        if problem.done {
            return Ok(problem.value);
        }
        let (key, [f, g]) = (rules.key(problem.operands), problem.operands);
        self.counters.cache_lookups += 1;
        if let Some(&known) = self.computed.get(&key) {
            self.counters.cache_hits += 1;
            return Ok(problem.finish(known));
        }
        self.counters.sub_operations += 1;
        self.stop.check()?;
        let level = self.nodes[f.index()].0.min(self.nodes[g.index()].0);
        let is_shannon = self.decomposition(level) == Decomposition::Shannon;
        let [f, g] = [f, g].map(|f| match self.nodes[f.index()] {
            (own, low, high) if own == level => {
                [low.negate_if(f.is_negated()), high.negate_if(f.is_negated() && is_shannon)]
            }
            _ => [f, if is_shannon { f } else { Edge::FALSE }],
        });
        let [low, high] = stacker::maybe_grow(64 << 10, 4 << 20, || parts(self, is_shannon, f, g))?;
        let result = self.node(level, low, high)?;
        if self.computed.len() >= MOST_REMEMBERED {
            self.computed.clear();
        }
        self.computed.insert(key, result);
        Ok(problem.finish(result))
    }

    /// The low edge never negates. Negating a Davio node leaves its high edge, the derivative, alone.
    fn node(&mut self, level: Level, low: Edge, high: Edge) -> Result<Edge> {
        let is_shannon = self.decomposition(level) == Decomposition::Shannon;
        if high == if is_shannon { low } else { Edge::FALSE } {
            return Ok(low);
        }
        if self.nodes.len() >= self.most_nodes {
            return Err(Error::OutOfIndices);
        }
        let node = (level, low.regular(), high.negate_if(low.is_negated() && is_shannon));
        self.counters.unique_lookups += 1;
        let regular = *self.unique.entry(node).or_insert_with(|| {
            self.counters.nodes_made += 1;
            self.nodes.push(node);
            Edge::to(self.nodes.len() as u32 - 1)
        });
        Ok(regular.negate_if(low.is_negated()))
    }
}
