//! The fast engine. A small operation runs depth first; one that proves large starts again and
//! runs level by level, where every memory access is known early enough to be fetched ahead.
//!
//! A sweep goes down through the levels and up again. A *request* asks for the result of some
//! operands, and waits in the *queue* of its top *level*. Equal requests share a *cell*.
//!
//! ```text
//!         first request                    result
//!              │                             ▲
//! level 0    queue ──merge──► cells ·····► nodes
//!              ┌─────split──────┘           ▲ ▲
//!              ▼                            │ │
//! level 1    queue ──merge──► cells ·····► nodes
//!              ┌─────split──────┘           ▲ ▲
//!              ▼                            │ │
//! level 2    queue ──merge──► cells ·····► nodes
//!                      down                  up
//! ```
//!
//! Going down, a level's queue is merged into cells, and each cell is split into two requests on
//! lower levels. Going up, each cell reads the results of its two halves, and requests their node.
//! A level's queue and unique table are cut into *shards* by hash. Each step is a *phase*, in which
//! one *worker*, a thread, takes each shard.

mod cache;
mod collect;
mod columns;
mod depth_first;
mod down;
mod links;
mod pass;
mod queues;
mod requests;
mod settings;
mod store;
mod table;
mod unique;
mod up;
mod workers;

pub use settings::SweepSettings;

use std::time::Instant;

use self::cache::Cache;
use self::pass::{Pass, Workspace};
use self::store::{Node, Store};
use self::unique::{Header, Tables};
use self::workers::Workers;
use crate::algorithms::{self, solve};
use crate::kernel::{Context, Flow, Halt, Kernel, Level};
use crate::key::Key;
use crate::rules::{And, Ite, Product, Rules, Xor};
use crate::{Edge, memory};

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
    workers: Workers,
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
        let workers = Workers::new(&settings);
        Ok(Self {
            store: Store::new(levels, &settings)?,
            tables: (0..workers.shards)
                .map(|_| Tables::new(levels, &settings, &context.stop))
                .collect::<Result<_, _>>()?,
            cache: Cache::new(&settings, &context.stop)?,
            newest: usize::MAX,
            backlog: Vec::new(),
            space: None,
            deadline: u64::MAX,
            recent_size: 0,
            survivors: 1,
            survivors_by_level: memory::zeroed(levels as usize)?,
            limit: settings.initial_nodes as usize,
            made_before_collection: context.counters.nodes_made,
            settings,
            workers,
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
        let Self { settings, workers, context, store, tables, .. } = self;
        let space = match &mut self.space {
            Some(space) => space,
            none => none.insert(Workspace::new(
                self.survivors_by_level.len(),
                workers.shards,
                settings,
            )?),
        };
        let before = context.counters.sub_operations;
        let mut pass = Pass { settings, workers, context, store, tables, space };
        let result = pass.run(rules, operands, quantified);
        workers.rest();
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

    fn grow_to(&mut self, levels: u32) {
        for tables in &mut self.tables {
            tables.headers.resize(levels as usize, Header::default());
        }
        self.survivors_by_level.resize(levels as usize, 0);
        self.space = None;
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
            None => {
                let quantified = algorithms::support(self, set, &self.context.stop)?;
                self.sweep(Product, [f, g], &quantified)
            }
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
        let nodes = self.nodes() as u64;
        let counters = &mut self.context.counters;
        let slots = self.tables.iter().map(Tables::slots).sum::<usize>() as u64;
        counters.peak_nodes = counters.peak_nodes.max(nodes);
        counters.unique_slots = counters.unique_slots.max(slots);
        counters.cache_slots = self.cache.entries().len() as u64;
    }

    fn collect(&mut self) -> Flow<()> {
        let clock = Instant::now();
        self.leave_depth_first();
        let compacted = self.compact();
        self.workers.rest();
        self.context.collection_time += clock.elapsed();
        if compacted.is_err() {
            // The tables are torn, so the next operation must begin with a collection.
            self.limit = 0;
        }
        Ok(compacted?)
    }

    fn mend(&mut self) -> Flow<()> {
        if self.limit == 0 { self.collect() } else { Ok(()) }
    }

    fn retire(&mut self) {
        self.tables = Vec::new();
        self.space = None;
    }

    fn check_tables(&mut self) -> Result<(), String> {
        let headers = self.tables.iter().flat_map(|tables| &tables.headers);
        let entered: usize = headers.map(|header| header.nodes as usize).sum();
        if entered + 1 == self.nodes() {
            Ok(())
        } else {
            Err("the tables miscount their nodes".into())
        }
    }
}
