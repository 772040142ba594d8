//! The fast engine. An operation starts depth first. If it is not tiny it goes on level by level,
//! where every memory access is known early enough to be fetched ahead.
//!
//! A sweep goes down through the levels and up again. A *request* asks for the result of some
//! operands, and the *computed table* answers it with a *link* to that result. A request that is
//! new waits in the *queue* of its top *level*.
//!
//! ```text
//!         first request                   result
//!              │ merge                       ▲
//! level 0    queue ──split──► cells ·····► nodes
//!              ┌─────merge──────┘           ▲ ▲
//!              ▼                            │ │
//! level 1    queue ──split──► cells ·····► nodes
//!              ┌─────merge──────┘           ▲ ▲
//!              ▼                            │ │
//! level 2    queue ──split──► cells ·····► nodes
//!                      down                  up
//! ```
//!
//! Going down, each request of a level is split into two, and a *cell* keeps their links. Going up,
//! each cell follows its links and joins the two results. Each step is a *phase*, which *workers*,
//! that is threads, share if the level is wide.

mod batch;
mod cells;
mod collect;
mod computed;
mod depth_first;
mod down;
mod grain;
mod hash;
mod join;
mod links;
mod maker;
mod operation;
mod pace;
mod pass;
mod quantified;
mod queues;
mod rebuild;
mod sample;
mod search;
mod settings;
mod store;
mod table;
mod unique;
mod up;
mod workers;

pub use settings::SweepSettings;

use std::time::Instant;

use self::computed::Computed;
use self::depth_first::Attempt;
use self::links::Results;
use self::operation::{Compose, Ite, Operation, Product};
use self::pace::Pace;
use self::pass::Workspace;
use self::quantified::Quantified;
use self::store::{Node, Store};
use self::unique::Tables;
use self::workers::Workers;
use crate::algorithms::Replacements;
use crate::kernel::{Context, Flow, Halt, Kernel, Level, TERMINAL};
use crate::key::Key;
use crate::rules::{And, Xor};
use crate::{Edge, Error};

pub(crate) struct Sweep {
    settings: SweepSettings,
    context: Context,
    store: Store,
    tables: Tables,
    computed: Computed,
    results: Results,
    workers: Workers,
    space: Workspace,
    attempt: Attempt,
    pace: Pace,
    /// The set that was quantified last, as the next is often the same.
    quantified: Quantified,
    /// Whether a collection failed half way, so that the next operation must begin with another.
    is_torn: bool,
}

impl Sweep {
    pub fn new(settings: SweepSettings, levels: u32, context: Context) -> Flow<Self> {
        Ok(Self {
            store: Store::new(levels, &settings)?,
            tables: Tables::new(levels, &settings, &context.stop)?,
            computed: Computed::new(&settings)?,
            results: Results::new(settings.huge_pages)?,
            workers: Workers::new(levels, &settings, &context.stop)?,
            space: Workspace::new(settings.huge_pages)?,
            attempt: Attempt::default(),
            pace: Pace::new(&settings, &context.counters),
            quantified: Quantified::default(),
            is_torn: false,
            settings,
            context,
        })
    }

    /// What a depth-first attempt has finished stays in the computed table, so little is lost.
    #[inline(always)]
    fn compute<const N: usize, O: Operation<N>>(
        &mut self,
        operation: O,
        operands: [Edge; N],
    ) -> Flow<Edge> {
        let now = self.context.counters.sub_operations;
        self.attempt.begin(now, self.settings.switch, operation.depth_of_shortcuts());
        match self.recurse(operation, operands) {
            Err(Halt::Large) => self.sweep(operation, operands),
            result => result,
        }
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
        self.pace.nodes(&self.context.counters)
    }

    fn index_bound(&self) -> usize {
        self.store.len()
    }

    fn grow_to(&mut self, levels: u32) {
        self.tables.grow_to(levels);
        self.workers.grow_to(levels);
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
        let request = Ite.request([f, g, h], TERMINAL);
        let result = match Ite::operands(request.key) {
            _ if request.done => return Ok(request.value),
            [f, g, Edge::FALSE] => self.compute(And, [f, g]),
            [f, g, h] if g == !h => self.compute(Xor, [f, h]),
            triple => self.compute(Ite, triple),
        };
        Ok(result?.negate_if(request.value.is_negated()))
    }

    fn not(&mut self, f: Edge) -> Flow<Edge> {
        Ok(!f)
    }

    fn is_set(&mut self, set: Edge) -> bool {
        self.quantified.read(set, self.store.view())
    }

    fn rel_prod(&mut self, set: Edge, f: Edge, g: Edge) -> Flow<Edge> {
        if !self.is_set(set) {
            return Err(Error::NotAVariableSet.into());
        }
        let before = self.context.counters.sub_operations;
        let quantified = std::mem::take(&mut self.quantified);
        let result = self.compute(Product(&quantified), [f, g]);
        self.quantified = quantified;
        self.pace.note_product(self.context.counters.sub_operations - before);
        result
    }

    fn compose(&mut self, f: Edge, replacements: &Replacements) -> Flow<Edge> {
        self.compute(Compose(replacements), [f])
    }

    #[inline(always)]
    fn cache_slot(&self, key: Key) -> usize {
        self.computed.slot(key)
    }

    #[inline(always)]
    fn look_up(&mut self, slot: usize, key: Key) -> Option<Edge> {
        self.context.counters.cache_lookups += 1;
        let link = self.computed.get(slot, key)?;
        self.context.counters.cache_hits += 1;
        Some(self.results.view().follow(link))
    }

    #[inline(always)]
    fn remember(&mut self, key: Key, result: Edge) {
        self.computed.put(self.computed.slot(key), key, result);
    }

    #[inline(always)]
    fn step(&mut self) -> Flow<()> {
        if self.context.counters.sub_operations.is_multiple_of(1024) {
            self.computed.adapt(0)?;
        }
        self.context.step()
    }

    fn begin(&mut self) -> Flow<()> {
        let is_due = self.nodes() >= self.pace.limit(self.computed.slots());
        if is_due || self.is_torn { self.collect() } else { Ok(()) }
    }

    fn end(&mut self) {
        let nodes = self.nodes() as u64;
        let counters = &mut self.context.counters;
        counters.peak_nodes = counters.peak_nodes.max(nodes);
        // Each node's place for its first parent counts as a slot.
        let slots = self.tables.slots() + self.store.len();
        counters.unique_slots = counters.unique_slots.max(slots as u64);
        counters.cache_slots = counters.cache_slots.max(self.computed.slots() as u64);
    }

    fn collect(&mut self) -> Flow<()> {
        let clock = Instant::now();
        let compacted = self.compact();
        self.is_torn = compacted.is_err();
        self.context.collection_time += clock.elapsed();
        Ok(compacted?)
    }

    fn mend(&mut self) -> Flow<()> {
        if self.is_torn { self.collect() } else { Ok(()) }
    }

    fn retire(&mut self) {
        self.store.retire();
        self.tables.retire();
        self.computed.retire();
        self.results.retire();
        self.space.cells.release();
        self.workers.forget_queues();
    }

    fn check_tables(&mut self) -> Result<(), String> {
        if 1 + self.store.count_first_parents() + self.tables.nodes() == self.nodes() {
            Ok(())
        } else {
            Err("the tables miscount their nodes".into())
        }
    }
}
