//! A diagram in which two neighbouring levels can be exchanged in place.
//!
//! A swap looks up only nodes of the upper variable, and only among those that it has just seen.
//! So each variable has a plain list of nodes, and one small scratch table serves every swap.

use crate::key::scale;
use crate::split_table::{SplitMap, hash_of};
use crate::{Diagram, Edge, Result, Stop, Variable, memory};

const NO_VARIABLE: Variable = Variable::MAX;

#[derive(Clone, Copy)]
struct Node {
    low: Edge,
    high: Edge,
    variable: Variable,
    references: u32,
}

/// A copy of a graph. Going back to it mostly costs a small part of undoing the swaps since.
#[derive(Default)]
pub(super) struct Snapshot {
    nodes: Vec<Node>,
    free: Vec<u32>,
    /// Every variable's list, one after the other, and their lengths.
    lists: Vec<u32>,
    widths: Vec<usize>,
}

pub(super) struct Graph {
    nodes: Vec<Node>,
    free: Vec<u32>,
    by_variable: Vec<Vec<u32>>,
    roots: Vec<Edge>,
    size: usize,
    /// The nodes that swaps have looked at.
    pub work: usize,
    table: Vec<u32>,
    tangled: Vec<u32>,
    stop: Stop,
}

impl Graph {
    /// The diagram must be reduced, and every node of it reachable.
    pub fn new(diagram: &Diagram, stop: Stop) -> Result<Self> {
        let terminal =
            Node { low: Edge::FALSE, high: Edge::FALSE, variable: NO_VARIABLE, references: 0 };
        let mut graph = Self {
            nodes: vec![terminal],
            free: Vec::new(),
            by_variable: vec![Vec::new(); diagram.variables() as usize],
            roots: Vec::new(),
            size: 0,
            work: 0,
            table: Vec::new(),
            tangled: Vec::new(),
            stop,
        };
        // The diagram may come without complement edges, so its nodes are merged once more.
        let mut known = SplitMap::default();
        let mut copies = vec![Edge::FALSE];
        memory::reserve(&mut copies, diagram.nodes().len())?;
        memory::reserve(&mut graph.nodes, diagram.nodes().len())?;
        for node in diagram.nodes() {
            graph.stop.check_at(copies.len())?;
            let low = node.low.copied(&copies);
            let high = node.high.copied(&copies).negate_if(low.is_negated());
            let key = (node.variable, low.regular(), high);
            let add = || graph.add(node.variable, low.regular(), high);
            let index = *known.get_or_insert(hash_of(&key), key, add)?;
            copies.push(Edge::to(index).negate_if(low.is_negated()));
        }
        graph.roots = diagram.roots().iter().map(|&root| root.copied(&copies)).collect();
        for root in &graph.roots {
            graph.nodes[root.index()].references += 1;
        }
        Ok(graph)
    }

    /// The inner nodes.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn width(&self, variable: Variable) -> usize {
        self.by_variable[variable as usize].len()
    }

    pub fn save(&self, snapshot: &mut Snapshot) -> Result<()> {
        memory::assign(&mut snapshot.nodes, &self.nodes)?;
        memory::assign(&mut snapshot.free, &self.free)?;
        snapshot.widths.clear();
        snapshot.widths.extend(self.by_variable.iter().map(Vec::len));
        snapshot.lists.clear();
        memory::reserve(&mut snapshot.lists, self.size)?;
        self.by_variable.iter().for_each(|list| snapshot.lists.extend(list));
        Ok(())
    }

    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        memory::assign(&mut self.nodes, &snapshot.nodes)?;
        memory::assign(&mut self.free, &snapshot.free)?;
        let mut rest = &snapshot.lists[..];
        for (list, &width) in self.by_variable.iter_mut().zip(&snapshot.widths) {
            memory::assign(list, rest.split_off(..width).unwrap_or_default())?;
        }
        self.size = snapshot.lists.len();
        Ok(())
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
    pub fn swap(&mut self, upper: Variable, lower: Variable) -> Result<()> {
        self.work += self.width(upper);
        let mut tangled = std::mem::take(&mut self.tangled);
        self.take_tangled(upper, lower, &mut tangled);
        if !tangled.is_empty() {
            self.table.clear();
            let slots = 4 * (self.width(upper) + 2 * tangled.len());
            if slots > Stop::INTERVAL {
                self.prepare_wide_swap(upper, lower, tangled.len(), slots)?;
            }
            self.table.resize(slots, 0);
            memory::reserve(&mut self.nodes, 2 * tangled.len())?;
            for position in 0..self.width(upper) {
                let index = self.by_variable[upper as usize][position];
                let Node { low, high, .. } = self.nodes[index as usize];
                let slot = self.slot(low, high);
                self.table[slot] = index;
            }
            for (step, &index) in (1..).zip(&tangled) {
                self.stop.check_at(step)?;
                self.turn(index, upper, lower);
            }
            self.drop_unreferenced(lower);
            self.by_variable[lower as usize].extend(&tangled);
        }
        self.tangled = tangled;
        Ok(())
    }

    /// Most swaps are so narrow that asking for their memory in this way would slow them down.
    #[cold]
    fn prepare_wide_swap(
        &mut self,
        upper: Variable,
        lower: Variable,
        tangled: usize,
        slots: usize,
    ) -> Result<()> {
        memory::reserve(&mut self.by_variable[upper as usize], 2 * tangled)?;
        memory::reserve(&mut self.by_variable[lower as usize], tangled)?;
        memory::extend(&mut self.table, slots, 0, &self.stop)
    }

    /// Takes out of `upper`'s list the nodes that have a child on `lower`'s level.
    fn take_tangled(&mut self, upper: Variable, lower: Variable, tangled: &mut Vec<u32>) {
        let list = &mut self.by_variable[upper as usize];
        tangled.resize(list.len(), 0);
        let mut kept = 0;
        let mut taken = 0;
        for position in 0..list.len() {
            let index = list[position];
            let Node { low, high, .. } = self.nodes[index as usize];
            let is_lower = |f: Edge| self.nodes[f.index()].variable == lower;
            let is_tangled = is_lower(low) | is_lower(high);
            list[kept] = index;
            tangled[taken] = index;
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
        let [f00, f01] = self.cofactors(low, lower);
        let [f10, f11] = self.cofactors(high, lower);
        let new_low = self.find_or_add(upper, f00, f10);
        let new_high = self.find_or_add(upper, f01, f11);
        for (f, change) in [(new_low, 1), (new_high, 1), (low, -1), (high, -1)] {
            self.reference(f, change);
        }
        let node = &mut self.nodes[index as usize];
        node.variable = lower;
        node.low = new_low;
        node.high = new_high;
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
        let pair = u64::from(low.bits()) << 32 | u64::from(high.bits());
        let hash = pair.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        let mut slot = scale(hash as u32, self.table.len());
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
        let negate = low.is_negated();
        let low = low.regular();
        let high = high.negate_if(negate);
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
        let mut plain = true;
        let mut crossed = true;
        let mut arcs = 0;
        for node in self.by_variable[upper as usize].iter().map(|&i| self.nodes[i as usize]) {
            if self.is_literal(node) && node.references == 1 {
                continue;
            }
            let [f00, f01] = self.cofactors(node.low, lower);
            let [f10, f11] = self.cofactors(node.high, lower);
            plain &= f01 == f10;
            crossed &= f00 == f11;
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

    pub fn to_diagram(&self, order: &[Variable]) -> Result<Diagram> {
        let mut diagram = Diagram::new(order.len() as u32);
        let mut copies = memory::zeroed(self.nodes.len())?;
        for &variable in order.iter().rev() {
            for &index in &self.by_variable[variable as usize] {
                self.stop.check_at(diagram.nodes().len())?;
                let Node { low, high, .. } = self.nodes[index as usize];
                copies[index as usize] =
                    diagram.try_push(variable, low.copied(&copies), high.copied(&copies))?;
            }
        }
        for root in &self.roots {
            diagram.add_root(root.copied(&copies));
        }
        Ok(diagram)
    }
}
