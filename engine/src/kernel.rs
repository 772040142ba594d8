//! The few primitives that both BDD engines have, over which the other algorithms are written.

use std::time::Duration;

use crate::algorithms::{self, Replacements};
use crate::key::Key;
pub(crate) use crate::order::{Level, TERMINAL};
use crate::{Counters, Diagram, Edge, Error, Operator, Stop, Variable};

/// Why a recursion unwinds early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Failed(Error),
    /// The operation has made so many nodes that the manager wants to reorder first.
    Exploding,
    /// The operation is large enough to be done level by level.
    Large,
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) type Flow<T> = Result<T, Halt>;

/// What the manager shares with its engine.
#[derive(Default)]
pub(crate) struct Context {
    /// The functions that handles refer to. A free place holds a constant.
    pub roots: Vec<Edge>,
    pub counters: Counters,
    pub collection_time: Duration,
    pub stop: Stop,
    /// The count of `nodes_made` at which the current operation halts as exploding.
    pub ceiling: Option<u64>,
}

impl Context {
    /// The collections and reorderings so far. Either may move nodes.
    #[inline]
    pub fn moves(&self) -> u64 {
        self.counters.collections + self.counters.reorderings
    }

    /// Counts a sub-operation, and now and then looks for a reason to halt.
    #[inline(always)]
    pub fn step(&mut self) -> Flow<()> {
        self.counters.sub_operations += 1;
        if self.counters.sub_operations.is_multiple_of(256) { self.poll() } else { Ok(()) }
    }

    #[cold]
    pub fn poll(&self) -> Flow<()> {
        self.stop.check()?;
        let exploding = self.ceiling.is_some_and(|ceiling| self.counters.nodes_made > ceiling);
        if exploding { Err(Halt::Exploding) } else { Ok(()) }
    }
}

/// A BDD engine, which knows levels and no variables.
///
/// An engine may collect whenever it makes a node. Roots survive, and so does what is held.
pub(crate) trait Kernel {
    fn context(&self) -> &Context;
    fn context_mut(&mut self) -> &mut Context;
    fn has_complement_edges(&self) -> bool;
    /// The nodes held, dead ones included.
    fn nodes(&self) -> usize;
    /// A bound on the index of every node.
    fn index_bound(&self) -> usize;
    /// Makes room for further levels at the bottom.
    fn grow_to(&mut self, levels: u32);

    fn level(&self, f: Edge) -> Level;
    /// The cofactors of `f` by its own top variable.
    fn children(&self, f: Edge) -> [Edge; 2];
    fn prefetch(&self, f: Edge);
    fn node(&mut self, level: Level, low: Edge, high: Edge) -> Flow<Edge>;

    fn ite(&mut self, f: Edge, g: Edge, h: Edge) -> Flow<Edge>;
    fn not(&mut self, f: Edge) -> Flow<Edge>;

    /// Where a key belongs in the computed table. The slot is fetched, as it will be read soon.
    fn cache_slot(&self, key: Key) -> usize;
    /// A slot from before the table grew is merely a miss, as none shrinks within an operation.
    fn look_up(&mut self, slot: usize, key: Key) -> Option<Edge>;
    fn remember(&mut self, key: Key, result: Edge);

    /// Prepares for an operation. Edges read before are void, but for those in the roots.
    fn begin(&mut self) -> Flow<()>;
    /// Ends an operation, whose result is a root by now.
    fn end(&mut self) {}
    fn collect(&mut self) -> Flow<()>;
    /// Rebuilds the tables, if a collection that failed has left them torn. `begin` does so too.
    fn mend(&mut self) -> Flow<()>;
    /// Frees what only operations need. Nodes can still be read, and nothing else may follow.
    fn retire(&mut self) {}
    /// Says what is wrong with the engine's own tables, if anything is.
    fn check_tables(&mut self) -> Result<(), String>;

    fn rooted(&mut self, _: Edge) {}
    fn unrooted(&mut self, _: Edge) {}
    /// Keeps an intermediate result alive until `release`, or the operation's end.
    fn hold(&mut self, _: Edge) {}
    /// Lets go of the `count` edges held last.
    fn release(&mut self, _count: usize) {}

    #[inline(always)]
    fn cached(&mut self, key: Key) -> Option<Edge> {
        self.look_up(self.cache_slot(key), key)
    }

    /// Counts a depth-first sub-operation.
    #[inline(always)]
    fn step(&mut self) -> Flow<()> {
        self.context_mut().step()
    }

    #[inline(always)]
    fn cofactors(&self, f: Edge, level: Level) -> [Edge; 2] {
        if self.level(f) == level { self.children(f) } else { [f, f] }
    }

    fn apply(&mut self, operator: Operator, f: Edge, g: Edge) -> Flow<Edge> {
        algorithms::apply_by_ite(self, operator, f, g)
    }

    /// Whether `set` is a conjunction of variables.
    fn is_set(&mut self, set: Edge) -> bool {
        algorithms::is_set(self, set)
    }

    fn rel_prod(&mut self, set: Edge, f: Edge, g: Edge) -> Flow<Edge> {
        algorithms::rel_prod(self, set, f, g)
    }

    fn forall(&mut self, set: Edge, f: Edge) -> Flow<Edge> {
        if self.has_complement_edges() {
            Ok(!self.rel_prod(set, Edge::TRUE, !f)?)
        } else {
            algorithms::forall(self, set, f)
        }
    }

    fn restrict(&mut self, f: Edge, care: Edge) -> Flow<Edge> {
        algorithms::restrict(self, f, care)
    }

    fn constrain(&mut self, f: Edge, care: Edge) -> Flow<Edge> {
        algorithms::constrain(self, f, care)
    }

    fn entails(&mut self, f: Edge, g: Edge) -> Flow<bool> {
        algorithms::entails(self, f, g)
    }

    fn compose(&mut self, f: Edge, replacements: &Replacements) -> Flow<Edge> {
        algorithms::compose(self, f, replacements)
    }

    /// The levels that `f` depends on, top first.
    fn support(&self, f: Edge, stop: &Stop) -> Result<Vec<Level>, Error> {
        algorithms::support(self, f, stop)
    }

    /// Copies these functions out. `order` gives each level's variable.
    fn export(&self, roots: &[Edge], order: &[Variable], stop: &Stop) -> Result<Diagram, Error> {
        algorithms::export(self, roots, order, stop)
    }
}
