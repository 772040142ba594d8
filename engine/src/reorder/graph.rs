//! A diagram in which two neighbouring levels can be exchanged in place.
//!
//! A swap looks up only nodes of the upper variable, and only among those that it has just seen.
//! So each variable has a plain list of nodes, and one small scratch table serves every swap.

use crate::key::{mix, scale};
use crate::{Diagram, Edge, Variable};

const NO_VARIABLE: Variable = Variable::MAX;

#[derive(Clone, Copy)]
struct Node {
    low: Edge,
    high: Edge,
    variable: Variable,
    references: u32,
}

#[derive(Clone)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    free: Vec<u32>,
    by_variable: Vec<Vec<u32>>,
    roots: Vec<Edge>,
    size: usize,
    table: Vec<u32>,
    tangled: Vec<u32>,
}

impl Graph {
    /// The diagram must be reduced, and every node of it reachable.
    pub fn new(diagram: &Diagram) -> Self {
        let terminal =
            Node { low: Edge::FALSE, high: Edge::FALSE, variable: NO_VARIABLE, references: 0 };
        let mut graph = Self {
            nodes: vec![terminal],
            free: Vec::new(),
            by_variable: vec![Vec::new(); diagram.variables() as usize],
            roots: Vec::new(),
            size: 0,
            table: Vec::new(),
            tangled: Vec::new(),
        };
        // The diagram may come without complement edges, so its nodes are merged once more.
        let mut known = rustc_hash::FxHashMap::default();
        let mut copies = vec![Edge::FALSE];
        for node in diagram.nodes() {
            let (low, high) = (node.low.copied(&copies), node.high.copied(&copies));
            let key = (node.variable, low.regular(), high.negate_if(low.is_negated()));
            let index = *known.entry(key).or_insert_with(|| graph.add(key.0, key.1, key.2));
            copies.push(Edge::to(index).negate_if(low.is_negated()));
        }
        graph.roots = diagram.roots().iter().map(|&root| root.copied(&copies)).collect();
        for root in &graph.roots {
            graph.nodes[root.index()].references += 1;
        }
        graph
    }

    /// The inner nodes.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn width(&self, variable: Variable) -> usize {
        self.by_variable[variable as usize].len()
    }

    #[inline(always)]
    fn reference(&mut self, f: Edge, change: i32) {
        let references = &mut self.nodes[f.index()].references;
        *references = references.wrapping_add_signed(change);
    }

    #[inline(always)]
    fn add(&mut self, variable: Variable, low: Edge, high: Edge) -> u32 {
        let node = Node { low, high, variable, references: 0 };
        let index = self.free.pop().unwrap_or_else(|| {
            self.nodes.push(node);
            self.nodes.len() as u32 - 1
        });
        self.nodes[index as usize] = node;
        self.by_variable[variable as usize].push(index);
        self.reference(low, 1);
        self.reference(high, 1);
        self.size += 1;
        index
    }

    /// Moves `upper` below `lower`, which is on the next level. Every node keeps its function.
    pub fn swap(&mut self, upper: Variable, lower: Variable) {
        let mut tangled = std::mem::take(&mut self.tangled);
        self.take_tangled(upper, lower, &mut tangled);
        if !tangled.is_empty() {
            self.table.clear();
            self.table.resize(3 * (self.width(upper) + 2 * tangled.len()), 0);
            for position in 0..self.width(upper) {
                let index = self.by_variable[upper as usize][position];
                let Node { low, high, .. } = self.nodes[index as usize];
                let slot = self.slot(low, high);
                self.table[slot] = index;
            }
            for &index in &tangled {
                self.turn(index, upper, lower);
            }
            self.drop_unreferenced(lower);
            self.by_variable[lower as usize].extend(&tangled);
        }
        self.tangled = tangled;
    }

    /// Takes out of `upper`'s list the nodes that have a child on `lower`'s level.
    fn take_tangled(&mut self, upper: Variable, lower: Variable, tangled: &mut Vec<u32>) {
        let list = &mut self.by_variable[upper as usize];
        tangled.resize(list.len(), 0);
        let (mut kept, mut taken) = (0, 0);
        for position in 0..list.len() {
            let index = list[position];
            let Node { low, high, .. } = self.nodes[index as usize];
            let is_lower = |f: Edge| self.nodes[f.index()].variable == lower;
            let is_tangled = is_lower(low) | is_lower(high);
            (list[kept], tangled[taken]) = (index, index);
            kept += usize::from(!is_tangled);
            taken += usize::from(is_tangled);
        }
        list.truncate(kept);
        tangled.truncate(taken);
    }

    /// Rewrites a node of `upper` as a node of `lower`.
    #[inline(always)]
    fn turn(&mut self, index: u32, upper: Variable, lower: Variable) {
        let Node { low, high, .. } = self.nodes[index as usize];
        let ([f00, f01], [f10, f11]) = (self.cofactors(low, lower), self.cofactors(high, lower));
        let (new_low, new_high) =
            (self.find_or_add(upper, f00, f10), self.find_or_add(upper, f01, f11));
        for (f, change) in [(new_low, 1), (new_high, 1), (low, -1), (high, -1)] {
            self.reference(f, change);
        }
        let node = &mut self.nodes[index as usize];
        (node.variable, node.low, node.high) = (lower, new_low, new_high);
    }

    #[inline(always)]
    fn cofactors(&self, f: Edge, variable: Variable) -> [Edge; 2] {
        let node = self.nodes[f.index()];
        let children = [node.low, node.high].map(|child| child.negate_if(f.is_negated()));
        std::hint::select_unpredictable(node.variable == variable, children, [f, f])
    }

    /// The slot that holds these children, or the empty one where they belong.
    #[inline(always)]
    fn slot(&self, low: Edge, high: Edge) -> usize {
        let mut slot = scale((mix([low.bits(), high.bits(), 0]) >> 32) as u32, self.table.len());
        loop {
            let node = &self.nodes[self.table[slot] as usize];
            if (self.table[slot] == 0) | (node.low == low) & (node.high == high) {
                return slot;
            }
            slot = if slot + 1 == self.table.len() { 0 } else { slot + 1 };
        }
    }

    #[inline(always)]
    fn find_or_add(&mut self, variable: Variable, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let (negate, low, high) =
            (low.is_negated(), low.regular(), high.negate_if(low.is_negated()));
        let slot = self.slot(low, high);
        if self.table[slot] == 0 {
            self.table[slot] = self.add(variable, low, high);
        }
        Edge::to(self.table[slot]).negate_if(negate)
    }

    /// Their children live on, as the new nodes of the other variable point to them.
    fn drop_unreferenced(&mut self, variable: Variable) {
        let mut list = std::mem::take(&mut self.by_variable[variable as usize]);
        list.retain(|&index| {
            let Node { low, high, references, .. } = self.nodes[index as usize];
            if references == 0 {
                self.reference(low, -1);
                self.reference(high, -1);
                self.free.push(index);
                self.size -= 1;
            }
            references != 0
        });
        self.by_variable[variable as usize] = list;
    }

    /// Whether every function treats the two neighbours alike, up to negating one of them.
    pub fn are_symmetric(&self, upper: Variable, lower: Variable) -> bool {
        let (mut plain, mut crossed, mut arcs) = (true, true, 0);
        for node in self.by_variable[upper as usize].iter().map(|&i| self.nodes[i as usize]) {
            if self.is_literal(node) && node.references == 1 {
                continue;
            }
            let ([f00, f01], [f10, f11]) =
                (self.cofactors(node.low, lower), self.cofactors(node.high, lower));
            (plain, crossed) = (plain && f01 == f10, crossed && f00 == f11);
            if !plain && !crossed {
                return false;
            }
            arcs += [node.low, node.high]
                .iter()
                .filter(|f| self.nodes[f.index()].variable == lower)
                .count();
        }
        // A variable's own handle, which callers keep, does not count against it.
        let below = self.by_variable[lower as usize].iter().map(|&i| self.nodes[i as usize]);
        let references: usize =
            below.map(|n| n.references as usize - usize::from(self.is_literal(n))).sum();
        arcs > 0 && arcs >= references
    }

    fn is_literal(&self, node: Node) -> bool {
        node.low.is_constant() && node.high.is_constant()
    }

    pub fn to_diagram(&self, order: &[Variable]) -> Diagram {
        let mut diagram = Diagram::new(order.len() as u32);
        let mut copies = vec![Edge::FALSE; self.nodes.len()];
        for &index in order.iter().rev().flat_map(|&variable| &self.by_variable[variable as usize])
        {
            let Node { low, high, variable, .. } = self.nodes[index as usize];
            copies[index as usize] =
                diagram.push(variable, low.copied(&copies), high.copied(&copies));
        }
        self.roots.iter().for_each(|&root| diagram.add_root(root.copied(&copies)));
        diagram
    }
}
