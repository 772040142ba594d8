//! The start of every operation, by plain recursion. A tiny one ends here, as a sweep would spend
//! more on each level than on its requests.

use super::Sweep;
use super::maker::Maker;
use super::operation::{Ite, Join, Operation};
use super::store::Node;
use crate::kernel::{Flow, Halt, Kernel, Level, TERMINAL};
use crate::key::Key;
use crate::rules::And;
use crate::{Edge, Result};

/// The sub-operations that an attempt gets.
const PATIENCE: u64 = 32;
/// Only depth first can skip a half whose result cannot matter. Each time earns this many more.
const REWARD: u64 = 16;
/// The sub-operations between two looks at the limits.
const INTERVAL: u64 = 256;

/// How long the current operation may stay depth first, in counts of sub-operations.
#[derive(Default)]
pub(super) struct Attempt {
    deadline: u64,
    reward: u64,
    next_poll: u64,
    /// Neither the deadline nor a poll comes before this.
    next_look: u64,
}

impl Attempt {
    /// An attempt that may find shortcuts `depth` levels down gets the time to do so.
    #[inline(always)]
    pub fn begin(&mut self, now: u64, switch: Option<u64>, depth: Level) {
        let patience = switch.unwrap_or(PATIENCE + u64::from(depth));
        self.deadline = now.saturating_add(patience);
        self.reward = if switch.is_none() { REWARD } else { 0 };
        self.next_look = self.deadline.min(self.next_poll);
    }
}

impl Sweep {
    /// Halts as [`Halt::Large`] at the deadline.
    #[inline(always)]
    pub(super) fn recurse<const N: usize, O: Operation<N>>(
        &mut self,
        operation: O,
        operands: [Edge; N],
    ) -> Flow<Edge> {
        let level = if O::READS_LEVEL { self.store.view().top(operands) } else { TERMINAL };
        let request = operation.request(operands, level);
        if request.done {
            return Ok(request.value);
        }
        // Word by word, the key travels in registers.
        let Key([f, g, h]) = request.key;
        Ok(self.expand(operation, f, g, h)?.negate_if(request.value.is_negated()))
    }

    /// Shannon expansion by the top variable.
    fn expand<const N: usize, O: Operation<N>>(
        &mut self,
        operation: O,
        f: u32,
        g: u32,
        h: u32,
    ) -> Flow<Edge> {
        let key = Key([f, g, h]);
        let slot = self.computed.slot(key);
        if let Some(result) = self.look_up(slot, key) {
            return Ok(result);
        }
        if self.context.counters.sub_operations >= self.attempt.next_look {
            self.look_around()?;
        }
        self.context.counters.sub_operations += 1;
        let view = self.store.view();
        let operands = O::operands(key);
        let level = view.top(operands);
        let halves = operands.map(|f| view.cofactors(f, level).edges());
        let lows = halves.map(|[low, _]| low);
        let highs = halves.map(|[_, high]| high);
        let result = match operation.join(level) {
            Join::Node => {
                let low = self.recurse(operation, lows)?;
                let high = self.recurse(operation, highs)?;
                // A result that equals an operand needs no search.
                match halves.iter().position(|&halves| halves == [low, high]) {
                    Some(position) => operands[position],
                    None => self.node(level, low, high)?,
                }
            }
            Join::Or => {
                let low = self.recurse(operation, lows)?;
                // The other half implies each of its operands, if that does not mention the set.
                if low == Edge::TRUE || highs.contains(&low) {
                    if !operation.request(highs, level).done {
                        self.attempt.deadline += self.attempt.reward;
                    }
                    low
                } else {
                    let high = self.recurse(operation, highs)?;
                    !self.recurse(And, [!low, !high])?
                }
            }
            Join::Function(Edge::FALSE) => self.recurse(operation, lows)?,
            Join::Function(Edge::TRUE) => self.recurse(operation, highs)?,
            join => {
                let low = self.recurse(operation, lows)?;
                let high = self.recurse(operation, highs)?;
                self.choose(join, low, high)?
            }
        };
        self.computed.put(slot, key, result);
        Ok(result)
    }

    #[cold]
    fn look_around(&mut self) -> Flow<()> {
        let now = self.context.counters.sub_operations;
        if now >= self.attempt.deadline {
            return Err(Halt::Large);
        }
        self.attempt.next_poll = now + INTERVAL;
        self.attempt.next_look = self.attempt.deadline.min(self.attempt.next_poll);
        self.computed.adapt(0)?;
        self.context.poll()
    }

    /// A substitution's join.
    #[inline(always)]
    fn choose(&mut self, join: Join, low: Edge, high: Edge) -> Flow<Edge> {
        match self.simplest(join) {
            Join::Variable(target) if target < self.store.view().top([low, high]) => {
                self.node(target, low, high)
            }
            join => {
                let condition = self.condition(join)?;
                self.recurse(Ite, [condition, high, low])
            }
        }
    }

    #[inline(always)]
    pub(super) fn find_or_make(&mut self, level: Level, node: Node) -> Result<u32> {
        let Self { store, tables, workers, context, .. } = self;
        let spare = workers.all[0].pages[level as usize].clone();
        if spare.is_empty() {
            store.reserve(0, 1)?;
        }
        context.counters.unique_lookups += 1;
        context.counters.unique_probes += 1;
        let view = store.view();
        let mut maker = Maker::new(store, level, spare);
        let child = node.younger_child();
        let index = match view.first_parent(child) {
            0 => maker.make_if_first::<false>(node, child, view).0,
            parent if view.holds(parent, level, node) => return Ok(parent),
            _ => {
                if tables.room(level) == 0 {
                    tables.grow(level, 1, view, workers)?;
                }
                let table = tables.table(level);
                let index = table.find_or_make::<false>(node, table.place(node), &mut maker, view);
                tables.count(level, maker.made);
                context.counters.unique_probes += 1 + u64::from(maker.overflows);
                index
            }
        };
        context.counters.nodes_made += u64::from(maker.made);
        workers.all[0].pages[level as usize] = maker.spare;
        Ok(index)
    }
}
