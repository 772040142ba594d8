//! Ordered Kronecker functional decision diagrams, of which BDDs and FDDs are special cases.

use crate::kernel::{Level, TERMINAL};
use crate::key::{Key, MAX_NODES};
use crate::order::levels_of;
use crate::rules::{And, Rules, Xor};
use crate::split_table::{SplitMap, hash_of};
use crate::{Counters, Decomposition, Diagram, Edge, Error, Result, Stop, Variable, memory, stack};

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
    unique: SplitMap<(Level, Edge, Edge), Edge>,
    computed: SplitMap<Key, Edge>,
    remembered: usize,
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
        Ok(Self {
            levels: levels_of(&order)?,
            decompositions,
            order,
            nodes: vec![(TERMINAL, Edge::FALSE, Edge::FALSE)],
            unique: SplitMap::default(),
            computed: SplitMap::default(),
            remembered: 0,
            most_nodes: MAX_NODES,
            counters: Counters::default(),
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
            let other_f = engine.xor(f0, f1)?;
            let other_g = engine.xor(g0, g1)?;
            let other = engine.and(other_f, other_g)?;
            Ok([low, engine.xor(low, other)?])
        })
    }

    /// A copy of these functions.
    pub fn diagram(&self, roots: &[Edge]) -> Diagram {
        memory::unstopped(|stop| self.export(roots, stop))
    }

    /// The same, unless the [`Stop`] is raised or memory runs out.
    pub fn try_diagram(&self, roots: &[Edge]) -> Result<Diagram> {
        self.export(roots, &self.stop)
    }

    fn export(&self, roots: &[Edge], stop: &Stop) -> Result<Diagram> {
        let mut is_reached = memory::zeroed(self.nodes.len())?;
        for root in roots {
            is_reached[root.index()] = true;
        }
        for (index, &(_, low, high)) in self.nodes.iter().enumerate().rev() {
            if is_reached[index] {
                is_reached[low.index()] = true;
                is_reached[high.index()] = true;
            }
        }
        let mut diagram = Diagram::with_decompositions(self.decompositions.clone());
        let mut copies = memory::zeroed(self.nodes.len())?;
        for (index, &(level, low, high)) in self.nodes.iter().enumerate().skip(1) {
            stop.check_at(index)?;
            if is_reached[index] {
                let variable = self.order[level as usize];
                copies[index] =
                    diagram.try_push(variable, low.copied(&copies), high.copied(&copies))?;
            }
        }
        for root in roots {
            diagram.add_root(root.copied(&copies));
        }
        Ok(diagram)
    }

    /// A copy in which each variable in turn, from the bottom up, has taken the decomposition that
    /// makes the diagram smallest.
    pub fn smallest_diagram(&self, roots: &[Edge]) -> Result<Diagram> {
        let mut best = self.try_diagram(roots)?;
        let mut chosen = self.decompositions.clone();
        for &variable in self.order.iter().rev() {
            let own = self.decompositions[variable as usize];
            for other in Decomposition::ALL.into_iter().filter(|&other| other != own) {
                let mut decompositions = chosen.clone();
                decompositions[variable as usize] = other;
                let mut trial = Self::new(decompositions, self.order.clone(), self.stop.clone())?;
                trial.most_nodes = 2 * best.nodes().len() + 16;
                match trial.import(&best).and_then(|roots| trial.try_diagram(&roots)) {
                    Ok(smaller) if smaller.nodes().len() < best.nodes().len() => {
                        best = smaller;
                        chosen = trial.decompositions;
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
        memory::reserve(&mut copies, diagram.nodes().len())?;
        for node in diagram.nodes() {
            self.stop.check_at(copies.len())?;
            let level = self.levels[node.variable as usize];
            let known = diagram.decomposition(node.variable).parts();
            let low = node.low.copied(&copies);
            let high = node.high.copied(&copies);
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
        let key = rules.key(problem.operands);
        let [f, g] = problem.operands;
        self.counters.cache_lookups += 1;
        let hash = hash_of(&key);
        if let Some(&known) = self.computed.get(hash, &key) {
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
        let [low, high] = stack::deeper(|| parts(self, is_shannon, f, g))?;
        let result = self.node(level, low, high)?;
        if self.remembered >= MOST_REMEMBERED {
            self.computed.clear();
            self.remembered = 0;
        }
        self.computed.get_or_insert(hash, key, || result)?;
        self.remembered += 1;
        Ok(problem.finish(result))
    }

    /// The low edge never negates. Negating a Davio node leaves its high edge, the derivative, alone.
    fn node(&mut self, level: Level, low: Edge, high: Edge) -> Result<Edge> {
        let is_shannon = self.decomposition(level) == Decomposition::Shannon;
        let is_redundant = if is_shannon { high == low } else { high == Edge::FALSE };
        if is_redundant {
            return Ok(low);
        }
        if self.nodes.len() >= self.most_nodes {
            return Err(Error::OutOfIndices);
        }
        let node = (level, low.regular(), high.negate_if(low.is_negated() && is_shannon));
        self.counters.unique_lookups += 1;
        memory::reserve(&mut self.nodes, 1)?;
        let regular = self.unique.get_or_insert(hash_of(&node), node, || {
            self.counters.nodes_made += 1;
            self.nodes.push(node);
            Edge::to(self.nodes.len() as u32 - 1)
        })?;
        Ok(regular.negate_if(low.is_negated()))
    }
}
