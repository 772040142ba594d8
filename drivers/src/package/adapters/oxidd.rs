//! OxiDD's BDDs with complement edges.

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};
use std::time::Instant;

use bddlab_engine::Diagram;
use bddlab_results::Outcome;
use bddlab_traces::{Call, Connective, Gate, Renaming, Reply};
use oxidd::bcdd::{BCDDFunction as Bdd, BCDDManagerRef};
use oxidd::util::num::F64;
use oxidd::util::{AllocResult, SatCountCache};
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, FunctionSubst, HasWorkers,
    Manager, ManagerRef, Subst, WorkerPool,
};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::foreign::{Numbering, Shape, share};
use crate::config::settings::OxiddSettings;
use crate::error::{Answer, Failure};
use crate::host::memory;
use crate::package::seam::renaming_pairs;
use crate::package::timing::Clock;
use crate::package::{Package, PreparedMap, Report, Session, Statistics};

pub(super) const VERSION: &str = "OxiDD 0.13.0, BCDD";
const FIRST_COLLECTION: u32 = 1 << 25;
const CACHE_ENTRIES: u32 = 1 << 20;
/// A node, its share of the unique table, and room for that table to double.
const BYTES_PER_NODE: u64 = 32;
/// Counting the nodes takes a lock, so it is done once in so many operations.
const COUNTING_INTERVAL: u32 = 16;

/// OxiDD's manual asks for this: called from outside its pool, each operation waits for a worker.
pub(super) fn measure(session: &Session, settings: OxiddSettings, order: &[u32]) -> Answer<Report> {
    let first_collection = settings.sizes.unique.unwrap_or(FIRST_COLLECTION);
    let cache = settings.sizes.cache.unwrap_or(CACHE_ENTRIES);
    let version = format!("{VERSION}, collects at {first_collection} nodes, {cache} cache entries");
    // The store cannot grow, but only the part that is used takes memory.
    let room = memory::available_bytes().min(memory::address_space_bytes() / 2);
    let capacity = (room / BYTES_PER_NODE).min(u32::MAX.into());

    let clock = Clock::start();
    let manager = oxidd::bcdd::new_manager(capacity as usize, cache as usize, settings.threads);
    manager.workers().set_split_depth(settings.split_depth);
    let start = || Ok(Oxidd::new(manager.clone(), first_collection as usize, order));
    manager.workers().install(|| session.measure_since(clock, &version, start))
}

struct Oxidd {
    manager: BCDDManagerRef,
    numbering: Numbering,
    renamings: HashMap<Renaming, Subst<Bdd>>,
    operations: Cell<u32>,
    /// The nodes at which to collect. OxiDD itself would wait until the store is nearly full.
    next_collection: Cell<usize>,
    collection_seconds: Cell<f64>,
}

impl Oxidd {
    fn new(manager: BCDDManagerRef, first_collection: usize, order: &[u32]) -> Self {
        manager.with_manager_exclusive(|manager| manager.add_vars(order.len() as u32));
        Self {
            manager,
            numbering: Numbering::new(order),
            renamings: HashMap::new(),
            operations: Cell::new(0),
            next_collection: Cell::new(first_collection),
            collection_seconds: Cell::new(0.0),
        }
    }

    /// Exact to about 65,000 nodes.
    fn held_nodes(&self) -> usize {
        self.manager.with_manager_shared(|manager| manager.approx_num_inner_nodes())
    }

    fn collect(&self) {
        let clock = Instant::now();
        let live = self.manager.with_manager_shared(|manager| {
            manager.gc();
            manager.num_inner_nodes()
        });
        self.next_collection.update(|nodes| nodes.max(2 * live));
        self.collection_seconds.update(|seconds| seconds + clock.elapsed().as_secs_f64());
    }

    fn attempt(&self, operation: impl Fn() -> AllocResult<Bdd>) -> Answer<Bdd> {
        self.operations.update(|count| (count + 1) % COUNTING_INTERVAL);
        if self.operations.get() == 0 && self.held_nodes() > self.next_collection.get() {
            self.collect();
        }
        if let Ok(result) = operation() {
            return Ok(result);
        }
        self.collect();
        operation().map_err(|_| Failure::new(Outcome::Memout, "OxiDD's node store is full"))
    }

    fn substitution(&self, pairs: &[(u32, Bdd)]) -> Subst<Bdd> {
        let variables: Vec<_> = pairs.iter().map(|(input, _)| self.numbering.of(*input)).collect();
        let functions: Vec<_> = pairs.iter().map(|(_, g)| g.clone()).collect();
        Subst::new(variables, functions)
    }

    fn variable(&self, variable: u32) -> Answer<Bdd> {
        self.attempt(|| self.manager.with_manager_shared(|manager| Bdd::var(manager, variable)))
    }
}

/// OxiDD's operator, and the operands in the order that it takes them.
fn operator<'a>(
    connective: Connective,
    f: &'a Bdd,
    g: &'a Bdd,
) -> (BooleanOperator, &'a Bdd, &'a Bdd) {
    match connective {
        Connective::And => (BooleanOperator::And, f, g),
        Connective::Or => (BooleanOperator::Or, f, g),
        Connective::Xor => (BooleanOperator::Xor, f, g),
        Connective::Nand => (BooleanOperator::Nand, f, g),
        Connective::Nor => (BooleanOperator::Nor, f, g),
        Connective::Xnor => (BooleanOperator::Equiv, f, g),
        Connective::Implies => (BooleanOperator::Imp, f, g),
        Connective::ImpliedBy => (BooleanOperator::Imp, g, f),
        Connective::Diff => (BooleanOperator::ImpStrict, g, f),
        Connective::Less => (BooleanOperator::ImpStrict, f, g),
    }
}

/// Nothing reorders, so a level is its variable.
fn top_variable(f: &Bdd) -> u32 {
    f.with_manager_shared(|manager, edge| manager.get_node(edge).level())
}

impl Package for Oxidd {
    type Function = Bdd;

    fn input(&mut self, input: u32) -> Answer<Bdd> {
        self.variable(self.numbering.of(input))
    }

    fn constant(&mut self, value: bool) -> Answer<Bdd> {
        Ok(self
            .manager
            .with_manager_shared(|manager| if value { Bdd::t(manager) } else { Bdd::f(manager) }))
    }

    fn not(&mut self, f: &Bdd) -> Answer<Bdd> {
        self.attempt(|| f.not())
    }

    fn apply(&mut self, gate: Gate, f: &Bdd, g: &Bdd) -> Answer<Bdd> {
        self.attempt(|| match gate {
            Gate::And => f.and(g),
            Gate::Or => f.or(g),
            Gate::Xor => f.xor(g),
            Gate::Nand => f.nand(g),
            Gate::Nor => f.nor(g),
            Gate::Xnor => f.equiv(g),
        })
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Answer<Bdd> {
        self.attempt(|| f.ite(g, h))
    }

    fn exists(&mut self, set: &Bdd, f: &Bdd) -> Answer<Bdd> {
        self.attempt(|| f.exists(set))
    }

    fn forall(&mut self, set: &Bdd, f: &Bdd) -> Answer<Bdd> {
        self.attempt(|| f.forall(set))
    }

    fn rel_prod(&mut self, set: &Bdd, f: &Bdd, g: &Bdd) -> Answer<Bdd> {
        self.attempt(|| f.apply_exists(BooleanOperator::And, g, set))
    }

    fn rename(&mut self, renaming: Renaming, f: &Bdd) -> Answer<Bdd> {
        if !self.renamings.contains_key(&renaming) {
            let inputs = self.numbering.len();
            let pairs = renaming_pairs(self, renaming, inputs)?;
            self.renamings.insert(renaming, self.substitution(&pairs));
        }
        self.attempt(|| f.substitute(&self.renamings[&renaming]))
    }

    fn compose(&mut self, f: &Bdd, pairs: &[(u32, Bdd)]) -> Answer<Bdd> {
        let substitution = self.substitution(pairs);
        self.attempt(|| f.substitute(&substitution))
    }

    fn substitute(&mut self, _: Call, f: &Bdd, map: &PreparedMap<Bdd>) -> Answer<Bdd> {
        let substitution = map.prepared(|| self.substitution(map.pairs()))?;
        self.attempt(|| f.substitute(substitution))
    }

    fn perform(&mut self, call: Call, operands: &[&Bdd]) -> Answer<Bdd> {
        match (call, operands) {
            (Call::Apply(connective), [f, g]) => match operator(connective, f, g) {
                (BooleanOperator::Imp, f, g) => self.attempt(|| f.imp(g)),
                (BooleanOperator::ImpStrict, f, g) => self.attempt(|| f.imp_strict(g)),
                _ => self.apply(connective.by_gate().0, f, g),
            },
            (Call::ApplyExists(connective), [set, f, g]) => {
                let (operator, f, g) = operator(connective, f, g);
                self.attempt(|| f.apply_exists(operator, g, set))
            }
            (Call::ApplyForall(connective), [set, f, g]) => {
                let (operator, f, g) = operator(connective, f, g);
                self.attempt(|| f.apply_forall(operator, g, set))
            }
            (Call::Cofactor, [f, cube]) => self.attempt(|| f.restrict(cube)),
            (Call::Pick, [f]) => self.attempt(|| f.pick_cube_dd(|_, _, _| false)),
            _ => Err(Failure::lacking(call.name())),
        }
    }

    fn reply(&mut self, call: Call, operands: &[&Bdd]) -> Answer<Reply> {
        let (Call::CountModels, [f]) = (call, operands) else {
            return Err(Failure::lacking(call.name()));
        };
        let mut cache = SatCountCache::<F64, FxBuildHasher>::default();
        Ok(share(f.sat_count(self.numbering.len(), &mut cache).0, self.numbering.len()))
    }

    /// OxiDD has no call for this, so the adapter walks the nodes once, as other packages do inside.
    fn support(&mut self, f: &Bdd) -> Answer<Bdd> {
        #[expect(clippy::mutable_key_type, reason = "a function's hash is that of its node")]
        let mut seen = FxHashSet::default();
        let mut pending = vec![f.clone()];
        let mut variables = BTreeSet::new();
        while let Some(f) = pending.pop() {
            let Some((high, low)) = f.cofactors() else { continue };
            if seen.insert(f.clone()) {
                variables.insert(top_variable(&f));
                pending.extend([high, low]);
            }
        }
        let mut set = self.constant(true)?;
        for variable in variables.into_iter().rev() {
            let variable = self.variable(variable)?;
            set = self.attempt(|| variable.and(&set))?;
        }
        Ok(set)
    }

    fn equal(&mut self, f: &Bdd, g: &Bdd) -> bool {
        f == g
    }

    fn diagram(&mut self, functions: &[Bdd]) -> Answer<Diagram> {
        let mut diagram = Diagram::new(self.numbering.len());
        self.numbering.copy(&mut diagram, functions.iter().cloned(), |f| {
            match (f.cofactors(), f.not()) {
                (None, _) => Shape::Constant(f.valid()),
                // Of a function and its negation, which share a node, only the lesser is opened.
                (_, Ok(negation)) if negation < *f => Shape::Not(negation),
                (Some((high, low)), _) => Shape::Node(top_variable(f), low, high),
            }
        });
        Ok(diagram)
    }

    fn sample(&self) -> Option<(u64, u64)> {
        let nodes = self.manager.with_manager_shared(|manager| manager.num_inner_nodes());
        Some((nodes as u64, 0))
    }

    fn statistics(&self) -> Statistics {
        let collection_seconds = Some(self.collection_seconds.get());
        Statistics { collection_seconds, ..Statistics::default() }
    }
}
