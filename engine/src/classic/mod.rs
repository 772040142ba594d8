//! The recursive engine that the ablation varies.

mod bitmap;
mod cache;
mod collect;
mod counting;
mod hash;
mod settings;
mod store;
mod unique;

pub use hash::HashFunction;
pub use settings::{Apply, ClassicSettings, Collector, ComputedTable, UniqueTable};

use self::bitmap::Bitmap;
use self::cache::Cache;
use self::hash::Size;
use self::store::{Node, Store};
use self::unique::Unique;
use crate::algorithms::solve;
use crate::kernel::{Context, Flow, Kernel, Level};
use crate::key::{Entry, Key};
use crate::machine::prefetch;
use crate::rules::{And, Ite, PlainXor, Xor};
use crate::{Counters, Edge, Operator, algorithms};

pub(crate) struct Classic {
    settings: ClassicSettings,
    levels: u32,
    context: Context,
    store: Store,
    unique: Unique,
    cache: Cache,
    /// The counters when the computed table last doubled.
    at_cache_growth: Counters,
    /// Intermediate results that a collection in mid-operation must keep.
    held: Vec<Edge>,
    /// The store's places in use, and how many there may be before it is time to collect.
    in_use: usize,
    limit: usize,
    /// Whether a collection was stopped, or ran out of memory, before it had mended the tables.
    is_torn: bool,
    /// The node made last. It has no parent yet, so a node with this child is new.
    newest: usize,
    /// What the eager collector has freed. The computed table may still mention these nodes,
    /// so their places are reused only once it has been purged.
    freed: Bitmap,
    freed_count: usize,
    /// For the eager collector, the nodes made in this operation.
    born: Vec<u32>,
}

impl Classic {
    pub fn new(settings: ClassicSettings, levels: u32, context: Context) -> Flow<Self> {
        let tiny = Size::at_least(2);
        let mut engine = Self {
            store: Store::new()?,
            unique: Unique::new((settings.unique, settings.hash), tiny, 1, levels, &context.stop)?,
            cache: Cache::new(settings.cache, settings.hash, tiny)?,
            at_cache_growth: context.counters,
            held: Vec::new(),
            in_use: 1,
            limit: 0,
            is_torn: false,
            newest: usize::MAX,
            freed: Bitmap::new(1)?,
            freed_count: 0,
            born: Vec::new(),
            settings,
            levels,
            context,
        };
        engine.resize()?;
        Ok(engine)
    }

    #[inline(always)]
    fn find_or_make(&mut self, node: Node) -> Flow<u32> {
        let counters = &mut self.context.counters;
        counters.unique_lookups += 1;
        let mut place = self.unique.place(&node);
        if node.low.index() != self.newest && node.high.index() != self.newest {
            let probes = &mut counters.unique_probes;
            if let Some(index) = self.unique.find(place, &node, &mut self.store.nodes, probes) {
                return Ok(index);
            }
        } else {
            counters.unique_probes += 1;
        }
        if self.in_use >= self.limit {
            self.make_room([node.low, node.high])?;
            place = self.unique.place(&node);
        }
        let index = self.store.add(node);
        self.unique.insert(place, index, &mut self.store.nodes);
        self.context.counters.nodes_made += 1;
        self.in_use += 1;
        self.newest = index as usize;
        if self.counts_references() {
            self.count_new_node(index);
        }
        Ok(index)
    }

    fn note_peak(&mut self) {
        let nodes = self.nodes() as u64;
        self.context.counters.peak_nodes = self.context.counters.peak_nodes.max(nodes);
    }

    /// An operator that is a conjunction or an exclusive or, up to negations that cost nothing.
    fn special(&mut self, operator: Operator, f: Edge, g: Edge) -> Option<Flow<Edge>> {
        if self.settings.complement {
            let (is_xor, operands, negate) = algorithms::apply_by_and_xor(operator, f, g)?;
            let result =
                if is_xor { solve(self, Xor, operands) } else { solve(self, And, operands) };
            return Some(result.map(|f| f.negate_if(negate)));
        }
        match operator {
            Operator::AND => Some(solve(self, And, [f, g])),
            Operator::XOR => Some(solve(self, PlainXor, [f, g])),
            _ => None,
        }
    }
}

impl Kernel for Classic {
    fn context(&self) -> &Context {
        &self.context
    }

    fn context_mut(&mut self) -> &mut Context {
        &mut self.context
    }

    fn has_complement_edges(&self) -> bool {
        self.settings.complement
    }

    fn nodes(&self) -> usize {
        self.in_use - self.freed_count
    }

    fn index_bound(&self) -> usize {
        self.store.used.bound()
    }

    #[inline(always)]
    fn level(&self, f: Edge) -> Level {
        self.store.nodes[f.index()].level()
    }

    #[inline(always)]
    fn children(&self, f: Edge) -> [Edge; 2] {
        let node = &self.store.nodes[f.index()];
        [node.low.negate_if(f.is_negated()), node.high.negate_if(f.is_negated())]
    }

    #[inline(always)]
    fn prefetch(&self, f: Edge) {
        prefetch(&self.store.nodes, f.index());
    }

    #[inline(always)]
    fn node(&mut self, level: Level, low: Edge, high: Edge) -> Flow<Edge> {
        if low == high {
            return Ok(low);
        }
        let negate = self.settings.complement & low.is_negated();
        let node = Node::new(level, low.negate_if(negate), high.negate_if(negate));
        Ok(Edge::to(self.find_or_make(node)?).negate_if(negate))
    }

    fn ite(&mut self, f: Edge, g: Edge, h: Edge) -> Flow<Edge> {
        match (self.settings.complement, self.settings.triples) {
            (true, true) => solve(self, Ite::<true, true>, [f, g, h]),
            (true, false) => solve(self, Ite::<true, false>, [f, g, h]),
            (false, true) => solve(self, Ite::<false, true>, [f, g, h]),
            (false, false) => solve(self, Ite::<false, false>, [f, g, h]),
        }
    }

    fn not(&mut self, f: Edge) -> Flow<Edge> {
        if self.settings.complement { Ok(!f) } else { self.ite(f, Edge::FALSE, Edge::TRUE) }
    }

    fn apply(&mut self, operator: Operator, f: Edge, g: Edge) -> Flow<Edge> {
        if self.settings.apply == Apply::Special
            && let Some(result) = self.special(operator, f, g)
        {
            return result;
        }
        algorithms::apply_by_ite(self, operator, f, g)
    }

    #[inline(always)]
    fn cache_slot(&self, key: Key) -> usize {
        self.cache.slot(key)
    }

    #[inline(always)]
    fn look_up(&mut self, slot: usize, key: Key) -> Option<Edge> {
        let is_alive = |f: &Edge| self.freed_count == 0 || !self.freed.contains(f.index());
        let result = self.cache.get(slot, key).filter(is_alive);
        self.context.counters.cache_lookups += u64::from(self.settings.cache != ComputedTable::Off);
        self.context.counters.cache_hits += u64::from(result.is_some());
        result
    }

    #[inline(always)]
    fn remember(&mut self, key: Key, result: Edge) {
        self.cache.put(self.cache.slot(key), Entry { key, result });
        if self.cache.is_crowded() && self.settings.cache_size.is_none() {
            // Failing to grow only leaves the chains long.
            let _ = self.cache.refit(4 * self.cache.slots(), |_| true, &self.context.stop);
            self.note_cache_size();
        }
    }

    #[inline(always)]
    fn step(&mut self) -> Flow<()> {
        if self.context.counters.sub_operations.is_multiple_of(4096) {
            self.adapt_cache()?;
        }
        self.context.step()
    }

    fn begin(&mut self) -> Flow<()> {
        self.mend()
    }

    fn mend(&mut self) -> Flow<()> {
        if self.is_torn { self.collect() } else { Ok(()) }
    }

    fn end(&mut self) {
        self.held.clear();
        self.note_peak();
        self.free_stillborn();
    }

    /// The unique table hashes by its own count of levels until it is next made anew.
    fn grow_to(&mut self, levels: u32) {
        self.levels = levels;
    }

    fn collect(&mut self) -> Flow<()> {
        self.make_room([Edge::FALSE; 2])
    }

    fn check_tables(&mut self) -> Result<(), String> {
        let used = &self.store.used;
        if used.len() != self.in_use {
            return Err("the store miscounts its nodes".into());
        }
        let mut edges =
            self.cache.entries().flat_map(|e| e.key.edges().into_iter().chain([e.result]));
        if !edges.all(|f| used.contains(f.index())) {
            return Err("the computed table mentions a free place".into());
        }
        self.check_counts()
    }

    fn rooted(&mut self, f: Edge) {
        if self.counts_references() {
            self.store.nodes[f.index()].count_up();
        }
    }

    fn unrooted(&mut self, f: Edge) {
        if self.counts_references()
            && self.store.nodes[f.index()].count_down()
            && self.settings.gc == Collector::Eager
        {
            self.free(f.index());
        }
    }

    #[inline(always)]
    fn hold(&mut self, f: Edge) {
        self.held.push(f);
    }

    #[inline(always)]
    fn release(&mut self, count: usize) {
        self.held.truncate(self.held.len() - count);
    }
}
