//! The public face of both BDD engines.

mod cover;
mod explain;
mod handle;
mod operations;
mod queries;
mod reordering;
mod setup;
mod variables;

use std::time::Duration;

pub use handle::{Bdd, Substitution};
pub use setup::{Engine, Reorder, Setup};

use self::handle::Handles;
use self::reordering::Schedule;
use crate::algorithms::Replacements;
use crate::kernel::{Context, Flow, Halt, Kernel, Level};
use crate::order::levels_of;
use crate::{Counters, Edge, Error, Result, Variable, algorithms, stack};

/// Shared, canonical BDDs.
pub struct Manager {
    setup: Setup,
    /// Each variable's level: the inverse of the setup's order.
    levels: Vec<Level>,
    kernel: Box<dyn Kernel>,
    handles: Handles,
    substitutions: u32,
    /// The substitution used last, by level. It holds for this number and count of moves.
    replacements: Replacements,
    replacements_of: Option<(u32, u64)>,
    schedule: Schedule,
}

impl Manager {
    /// A manager without any nodes.
    pub fn new(setup: Setup) -> Result<Self> {
        let levels = levels_of(&setup.order)?;
        let context = Context { stop: setup.stop.clone(), ..Context::default() };
        Ok(Self {
            kernel: settled(setup.engine.start(levels.len() as u32, context))?,
            handles: Handles::default(),
            substitutions: 0,
            replacements: Replacements::default(),
            replacements_of: None,
            schedule: Schedule::new(setup.first_reordering),
            levels,
            setup,
        })
    }

    /// The variables, from the top level down.
    pub fn order(&self) -> &[Variable] {
        &self.setup.order
    }

    /// The work done so far.
    pub fn counters(&self) -> Counters {
        self.kernel.context().counters
    }

    /// The time spent so far on freeing dead nodes, and on rebuilding the tables afterwards.
    pub fn collection_time(&self) -> Duration {
        self.kernel.context().collection_time
    }

    /// The time spent on reordering so far.
    pub fn reordering_time(&self) -> Duration {
        self.schedule.time
    }

    /// How many nodes the engine holds, including dead ones that it has not freed yet.
    pub fn stored_nodes(&self) -> u64 {
        self.kernel.nodes() as u64
    }

    /// Frees dead nodes now. The engine also does so by itself.
    pub fn collect(&mut self) -> Result<()> {
        self.forget_dropped();
        settled(self.kernel.collect())
    }

    /// Checks the engine's invariants, in time linear in its size. The error names a broken one.
    pub fn check_invariants(&mut self) -> Result<(), String> {
        self.forget_dropped();
        settled(self.kernel.mend()).map_err(|error| error.to_string())?;
        algorithms::check_structure(&mut *self.kernel)?;
        self.kernel.check_tables()
    }

    fn edge(&self, f: &Bdd) -> Edge {
        self.handles.edge(&*self.kernel, f)
    }

    fn level(&self, variable: Variable) -> Result<Level> {
        self.levels.get(variable as usize).copied().ok_or(Error::UnknownVariable)
    }

    fn handle(&mut self, f: Edge) -> Bdd {
        self.handles.of(&mut *self.kernel, f)
    }

    fn forget_dropped(&mut self) {
        self.handles.forget_dropped(&mut *self.kernel);
    }

    /// Runs one operation. `work` reads its operands itself, since every attempt may move them.
    fn operate(&mut self, work: impl Fn(&mut Self) -> Flow<Edge>) -> Result<Bdd> {
        self.forget_dropped();
        self.setup.stop.check()?;
        self.reorder_if_grown()?;
        let mut allowance = self.allowance();
        loop {
            let context = self.kernel.context_mut();
            let ceiling = allowance.map(|nodes| context.counters.nodes_made + nodes);
            context.ceiling = ceiling.into_iter().chain(self.setup.most_nodes_made).min();
            let result = self.attempt(&work);
            self.kernel.context_mut().ceiling = None;
            self.kernel.end();
            if !matches!(result, Err(Halt::Exploding)) {
                return settled(result);
            }
            if self.setup.most_nodes_made.is_some_and(|most| self.counters().nodes_made > most) {
                return Err(Error::MemoryLimit);
            }
            self.sift()?;
            allowance = None;
        }
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Flow<Edge>) -> Flow<Bdd> {
        self.kernel.begin()?;
        let result = self.with_deep_stack(work)?;
        Ok(self.handle(result))
    }

    fn with_deep_stack<R>(&mut self, work: impl FnOnce(&mut Self) -> Flow<R>) -> Flow<R> {
        let needed = stack::for_levels(self.levels.len());
        stack::with(needed, 2 * needed, || work(self))?
    }
}

/// The result of work that had no ceiling and no deadline, or whose halts were handled.
fn settled<T>(result: Flow<T>) -> Result<T> {
    result.map_err(|halt| match halt {
        Halt::Failed(error) => error,
        Halt::Exploding | Halt::Large => unreachable!("whoever sets a bound handles its halt"),
    })
}
