//! The fast engine. A small operation runs depth first; one that proves large starts again and
//! runs level by level, where every memory access is known early enough to be fetched ahead.

mod cache;
mod collect;
mod columns;
mod crew;
mod down;
mod links;
mod mail;
mod pass;
mod queues;
mod settings;
mod single;
mod store;
mod table;
mod unique;
mod up;

pub use settings::SweepSettings;

use self::cache::Cache;
use self::crew::Crew;
use self::pass::{Pass, Workspace};
use self::store::{Node, Store};
use self::unique::Tables;
use crate::Edge;
use crate::algorithms::{self, solve};
use crate::kernel::{Context, Flow, Halt, Kernel, Level};
use crate::key::Key;
use crate::rules::{And, Ite, Product, Rules, Xor};

/// The depth-first sub-operations that an operation gets, unless those before it were large.
const PATIENCE: u64 = 1 << 11;
/// The disjunctions within a relational product share much through the computed table.
const NESTED_PATIENCE: u64 = 1 << 13;
/// A relational product gains more from depth first: it skips halves, and shares its disjunctions.
const PRODUCT_PATIENCE: u64 = 1 << 22;

/// Garbage may be as much as the live nodes up to this many, and a falling share of them beyond.
const GENEROUS_NODES: f64 = 250_000.0;

pub(crate) struct Sweep {
    settings: SweepSettings,
    context: Context,
    store: Store,
    /// One for each shard.
    tables: Vec<Tables>,
    /// The node that the depth-first path made last, and those that it has yet to enter.
    newest: usize,
    backlog: Vec<(Level, Node, u32)>,
    cache: Cache,
    crew: Crew,
    /// Made for the first sweep.
    space: Option<Workspace>,
    /// The count of sub-operations at which the current depth-first attempt is given up.
    deadline: u64,
    /// A fading memory of how large sweeps have been.
    recent_size: u64,
    /// The nodes that the last collection left, and how many there may be before the next.
    survivors: usize,
    survivors_by_level: Vec<u32>,
    limit: usize,
    made_before_collection: u64,
}

impl Sweep {
    pub fn new(settings: SweepSettings, levels: u32, context: Context) -> Flow<Self> {
        let crew = Crew::new(&settings);
        Ok(Self {
            store: Store::new(levels, &settings)?,
            tables: (0..crew.shards)
                .map(|_| Tables::new(levels, &settings))
                .collect::<Result<_, _>>()?,
            cache: Cache::new(&settings)?,
            newest: usize::MAX,
            backlog: Vec::new(),
            space: None,
            deadline: u64::MAX,
            recent_size: 0,
            survivors: 1,
            survivors_by_level: vec![0; levels as usize],
            limit: settings.initial_nodes as usize,
            made_before_collection: context.counters.nodes_made,
            settings,
            crew,
            context,
        })
    }

    fn limit_for(&self, alive: usize) -> usize {
        // The larger the diagram, the more memory matters, and the less garbage it may gather.
        let automatic = 1.0 + (GENEROUS_NODES / alive as f64).sqrt().sqrt().min(1.0);
        let growth = self.settings.gc_growth.unwrap_or(automatic);
        ((alive as f64 * growth) as usize).max(alive + 1).max(self.settings.initial_nodes as usize)
    }

    /// `None` if the attempt needs more than `patience` sub-operations.
    #[inline(always)]
    fn attempt(
        &mut self,
        patience: u64,
        work: impl FnOnce(&mut Self) -> Flow<Edge>,
    ) -> Flow<Option<Edge>> {
        let patience = self.settings.switch.unwrap_or(patience);
        let deadline = self.context.counters.sub_operations.saturating_add(patience);
        let outer = std::mem::replace(&mut self.deadline, deadline);
        let result = work(self);
        self.deadline = outer;
        if result == Err(Halt::Large) { Ok(None) } else { result.map(Some) }
    }

    fn compute<const N: usize>(&mut self, rules: impl Rules<N>, operands: [Edge; N]) -> Flow<Edge> {
        // Among large operations, an attempt would mostly be thrown away.
        let patience = if self.deadline == u64::MAX { PATIENCE } else { NESTED_PATIENCE };
        let patience = if self.recent_size > patience { patience / 64 } else { patience };
        if let Some(result) = self.attempt(patience, |engine| solve(engine, rules, operands))? {
            return Ok(result);
        }
        let problem = rules.reduce(operands);
        let result = self.sweep(rules, problem.operands, &[])?;
        self.cache.put(rules.key(problem.operands), result);
        Ok(problem.finish(result))
    }

    #[inline(never)]
    fn sweep<const N: usize>(
        &mut self,
        rules: impl Rules<N>,
        operands: [Edge; N],
        quantified: &[Level],
    ) -> Flow<Edge> {
        self.leave_depth_first();
        let (settings, crew) = (&self.settings, &self.crew);
        let space = match &mut self.space {
            Some(space) => space,
            none => {
                none.insert(Workspace::new(self.survivors_by_level.len(), crew.shards, settings)?)
            }
        };
        let before = self.context.counters.sub_operations;
        let (context, store, tables) = (&mut self.context, &mut self.store, &mut self.tables[..]);
        let mut pass = Pass { settings, crew, context, store, tables, space };
        let result = pass.run(rules, operands, quantified);
        crew.dismiss();
        self.context.counters.sweeps += 1;
        self.recent_size =
            (3 * self.recent_size + self.context.counters.sub_operations - before) / 4;
        result
    }
}

impl Kernel for Sweep {
    fn context(&self) -> &Context {
        &self.context
    }

    fn context_mut(&mut self) -> &mut Context {
        &mut self.context
    }

    fn has_complement_edges(&self) -> bool {
        true
    }

    fn nodes(&self) -> usize {
        self.survivors + (self.context.counters.nodes_made - self.made_before_collection) as usize
    }

    fn index_bound(&self) -> usize {
        self.store.pages << self.store.shift
    }

    #[inline(always)]
    fn level(&self, f: Edge) -> Level {
        self.store.view().level(f)
    }

    #[inline(always)]
    fn children(&self, f: Edge) -> [Edge; 2] {
        self.store.view().children(f)
    }

    #[inline(always)]
    fn prefetch(&self, f: Edge) {
        self.store.view().prefetch(f.index());
    }

    #[inline(always)]
    fn node(&mut self, level: Level, low: Edge, high: Edge) -> Flow<Edge> {
        if low == high {
            return Ok(low);
        }
        let node = Node::new(low.regular(), high.negate_if(low.is_negated()));
        Ok(Edge::to(self.find_or_make(level, node)?).negate_if(low.is_negated()))
    }

    fn ite(&mut self, f: Edge, g: Edge, h: Edge) -> Flow<Edge> {
        let problem = Ite::<true, true>.reduce([f, g, h]);
        let result = match problem.operands {
            _ if problem.done => return Ok(problem.value),
            [f, g, Edge::FALSE] => self.compute(And, [f, g]),
            [f, g, h] if g == !h => self.compute(Xor, [f, h]),
            triple => self.compute(Ite::<true, true>, triple),
        };
        Ok(problem.finish(result?))
    }

    fn not(&mut self, f: Edge) -> Flow<Edge> {
        Ok(!f)
    }

    fn rel_prod(&mut self, set: Edge, f: Edge, g: Edge) -> Flow<Edge> {
        match self.attempt(PRODUCT_PATIENCE, |engine| algorithms::rel_prod(engine, set, f, g))? {
            Some(result) => Ok(result),
            None => self.sweep(Product, [f, g], &algorithms::support(self, set)),
        }
    }

    #[inline(always)]
    fn cache_slot(&self, key: Key) -> usize {
        self.cache.slot(key)
    }

    #[inline(always)]
    fn look_up(&mut self, slot: usize, key: Key) -> Option<Edge> {
        let result = self.cache.get(slot, key);
        self.context.counters.cache_lookups += 1;
        self.context.counters.cache_hits += u64::from(result.is_some());
        result
    }

    #[inline(always)]
    fn remember(&mut self, key: Key, result: Edge) {
        self.cache.put(key, result);
    }

    #[inline(always)]
    fn step(&mut self) -> Flow<()> {
        if self.context.counters.sub_operations >= self.deadline {
            return Err(Halt::Large);
        }
        if self.context.counters.sub_operations.is_multiple_of(1024) {
            self.cache.adapt(self.nodes())?;
        }
        self.context.step()
    }

    fn begin(&mut self) -> Flow<()> {
        if self.nodes() >= self.limit { self.collect() } else { Ok(()) }
    }

    fn end(&mut self) {
        let (nodes, counters) = (self.nodes() as u64, &mut self.context.counters);
        let slots = self.tables.iter().map(Tables::slots).sum::<usize>() as u64;
        counters.peak_nodes = counters.peak_nodes.max(nodes);
        counters.unique_slots = counters.unique_slots.max(slots);
        counters.cache_slots = self.cache.entries().len() as u64;
    }

    fn collect(&mut self) -> Flow<()> {
        self.leave_depth_first();
        // Tables that could not be rebuilt must not be used, so the next operation tries again.
        let compacted = self.compact().inspect_err(|_| self.limit = 0);
        self.crew.dismiss();
        Ok(compacted?)
    }

    fn retire(&mut self) {
        (self.tables, self.space) = (Vec::new(), None);
    }

    fn check_tables(&mut self) -> Result<(), String> {
        let shelves = self.tables.iter().flat_map(|tables| &tables.shelves);
        let entered: usize = shelves.map(|shelf| shelf.nodes as usize).sum();
        if entered + 1 == self.nodes() {
            Ok(())
        } else {
            Err("the tables miscount their nodes".into())
        }
    }
}
