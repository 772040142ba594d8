//! BuDDy.

use std::collections::HashMap;
use std::ffi::c_int;

use bddlab_engine::{Diagram, Reorder};
use bddlab_traces::{Call, Connective, Gate, Renaming, Reply};

use super::buddy_sys::{Bdd, Kernel, Pairs, bdd_versionnum};
use super::foreign::{Numbering, Shape, share};
use crate::config::settings::BuddySettings;
use crate::error::{Answer, Failure};
use crate::package::{Package, PreparedMap, Statistics};

const SIFT: c_int = 3;
const SIFT_UNTIL_NO_GAIN: c_int = 4;
const CACHE_RATIO: u32 = 4;
const MIN_FREE_PERCENT: u32 = 20;
/// BuDDy looks for a prime near a table's size, and finds none below this.
const FEWEST_SLOTS: u32 = 3;
/// A small table starts quickly, and a large one collects seldom. Four doublings lead to this size.
const ROOMY_NODES: u32 = 1_000_000;

/// The size of the node table at first, and the one up to which it doubles whenever it is full.
fn node_table(settings: BuddySettings) -> (u32, u32) {
    match (settings.sizes.unique, settings.reorder) {
        (Some(nodes), _) => (nodes, 0),
        (None, Reorder::Off) => (ROOMY_NODES / 16, ROOMY_NODES * 3 / 4),
        // BuDDy reorders only when its table is full, so a large one would put that off.
        (None, _) => (10_000, 0),
    }
}

pub(super) fn version(settings: BuddySettings) -> String {
    let (nodes, _) = node_table(settings);
    let cache = match settings.sizes.cache {
        Some(entries) => format!("{entries} cache entries"),
        None => format!("cache ratio {}", settings.cache_ratio.unwrap_or(CACHE_RATIO)),
    };
    let number = bdd_versionnum();
    format!("BuDDy {}.{}, {nodes} nodes at first, {cache}", number / 10, number % 10)
}

fn operator(connective: Connective) -> c_int {
    match connective {
        Connective::And => 0,
        Connective::Xor => 1,
        Connective::Or => 2,
        Connective::Nand => 3,
        Connective::Nor => 4,
        Connective::Implies => 5,
        Connective::Xnor => 6,
        Connective::Diff => 7,
        Connective::Less => 8,
        Connective::ImpliedBy => 9,
    }
}

pub(super) struct Buddy {
    kernel: Kernel,
    numbering: Numbering,
    reorder: Reorder,
    renamings: HashMap<Renaming, Pairs>,
    /// The pairs of the last `compose`. With them, the next one finds its results in the cache.
    composed: Option<(Vec<(u32, Bdd)>, Pairs)>,
}

impl Buddy {
    pub fn new(settings: BuddySettings, order: &[u32], paired: bool) -> Answer<Self> {
        let BuddySettings { reorder, sizes, .. } = settings;
        let count = order.len().max(1) as c_int;
        let ratio = settings.cache_ratio.unwrap_or(CACHE_RATIO);
        let (nodes, roomy_nodes) = node_table(settings);
        let nodes = nodes.max((FEWEST_SLOTS + 1) * ratio);
        let cache = sizes.cache.unwrap_or(nodes / ratio).max(FEWEST_SLOTS);
        let kernel = Kernel::start(nodes as c_int, cache as c_int, count);
        let kernel = kernel.ok_or(Failure::crash("BuDDy can start only once in a process"))?;
        if sizes.cache.is_none() {
            kernel.bdd_setcacheratio(ratio as c_int);
        }
        // Otherwise the table grows by 50,000 nodes at a time, which takes quadratic time.
        kernel.bdd_setmaxincrease(1 << 28);
        let min_free = settings.min_free.unwrap_or(MIN_FREE_PERCENT);
        kernel.grow(roomy_nodes as c_int, min_free as c_int);
        if reorder != Reorder::Off {
            let width = if paired { 2 } else { 1 };
            for first in (0..count).step_by(width).rev() {
                kernel.bdd_intaddvarblock(first, count.min(first + width as c_int) - 1, 1);
            }
            kernel.bdd_autoreorder(SIFT);
        }
        let numbering = Numbering::new(order);
        Ok(Self { kernel, numbering, reorder, renamings: HashMap::new(), composed: None })
    }

    fn variable(&self, input: u32) -> c_int {
        self.numbering.of(input) as c_int
    }

    fn hold(&self, f: c_int) -> Answer<Bdd> {
        Ok(self.kernel.hold(f))
    }

    fn pairs(&self, functions: &[(u32, Bdd)]) -> Pairs {
        self.kernel.pairs(functions.iter().map(|(input, g)| (self.variable(*input), g.node())))
    }

    fn replace(&self, f: &Bdd, pairs: &Pairs) -> Bdd {
        self.kernel.replace(f, pairs).unwrap_or_else(|| self.kernel.compose(f, pairs))
    }
}

impl Package for Buddy {
    type Function = Bdd;

    fn input(&mut self, input: u32) -> Answer<Bdd> {
        self.hold(self.kernel.bdd_ithvar(self.variable(input)))
    }

    fn constant(&mut self, value: bool) -> Answer<Bdd> {
        Ok(self.kernel.constant(value))
    }

    fn not(&mut self, f: &Bdd) -> Answer<Bdd> {
        self.hold(self.kernel.bdd_not(f.node()))
    }

    fn apply(&mut self, gate: Gate, f: &Bdd, g: &Bdd) -> Answer<Bdd> {
        self.hold(self.kernel.bdd_apply(f.node(), g.node(), operator(gate.into())))
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Answer<Bdd> {
        self.hold(self.kernel.bdd_ite(f.node(), g.node(), h.node()))
    }

    fn exists(&mut self, set: &Bdd, f: &Bdd) -> Answer<Bdd> {
        self.hold(self.kernel.bdd_exist(f.node(), set.node()))
    }

    fn forall(&mut self, set: &Bdd, f: &Bdd) -> Answer<Bdd> {
        self.hold(self.kernel.bdd_forall(f.node(), set.node()))
    }

    fn rel_prod(&mut self, set: &Bdd, f: &Bdd, g: &Bdd) -> Answer<Bdd> {
        self.perform(Call::ApplyExists(Connective::And), &[set, f, g])
    }

    fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Answer<Bdd> {
        self.hold(self.kernel.bdd_simplify(f.node(), care.node()))
    }

    fn rename(&mut self, renaming: Renaming, f: &Bdd) -> Answer<Bdd> {
        if !self.renamings.contains_key(&renaming) {
            let pair =
                |(from, to)| (self.variable(from), self.kernel.bdd_ithvar(self.variable(to)));
            let pairs = self.kernel.pairs(renaming.pairs(self.numbering.len()).map(pair));
            self.renamings.insert(renaming, pairs);
        }
        Ok(self.replace(f, &self.renamings[&renaming]))
    }

    fn compose(&mut self, f: &Bdd, functions: &[(u32, Bdd)]) -> Answer<Bdd> {
        let same = self.composed.take().filter(|(earlier, _)| earlier == functions);
        let composed = same.unwrap_or_else(|| (functions.to_vec(), self.pairs(functions)));
        let result = self.kernel.compose(f, &composed.1);
        self.composed = Some(composed);
        Ok(result)
    }

    fn substitute(&mut self, call: Call, f: &Bdd, map: &PreparedMap<Bdd>) -> Answer<Bdd> {
        if let (Call::Substitute, [(input, g)]) = (call, map.pairs()) {
            return self.hold(self.kernel.bdd_compose(f.node(), g.node(), self.variable(*input)));
        }
        let pairs = map.prepared(|| self.pairs(map.pairs()))?;
        if call == Call::Rename && map.renaming().is_some() {
            return Ok(self.replace(f, pairs));
        }
        Ok(self.kernel.compose(f, pairs))
    }

    /// BuDDy answers false for a constant, where the empty conjunction is true.
    fn support(&mut self, f: &Bdd) -> Answer<Bdd> {
        self.hold(self.kernel.bdd_support(f.node()).max(1))
    }

    fn perform(&mut self, call: Call, operands: &[&Bdd]) -> Answer<Bdd> {
        let kernel = &self.kernel;
        self.hold(match (call, operands) {
            (Call::Apply(c), [f, g]) => kernel.bdd_apply(f.node(), g.node(), operator(c)),
            (Call::ApplyExists(c), [set, f, g]) => {
                kernel.bdd_appex(f.node(), g.node(), operator(c), set.node())
            }
            (Call::ApplyForall(c), [set, f, g]) => {
                kernel.bdd_appall(f.node(), g.node(), operator(c), set.node())
            }
            (Call::Cofactor, [f, cube]) => kernel.bdd_restrict(f.node(), cube.node()),
            (Call::Constrain, [f, care]) => kernel.bdd_constrain(f.node(), care.node()),
            (Call::Pick, [f]) => kernel.bdd_satone(f.node()),
            (Call::PickOver, [f, set]) => kernel.bdd_satoneset(f.node(), set.node(), 0),
            _ => return Err(Failure::lacking(call.name())),
        })
    }

    fn reply(&mut self, call: Call, operands: &[&Bdd]) -> Answer<Reply> {
        match (call, operands) {
            (Call::CountModels, [f]) => {
                Ok(share(self.kernel.bdd_satcount(f.node()), self.numbering.len().max(1)))
            }
            _ => Err(Failure::lacking(call.name())),
        }
    }

    fn equal(&mut self, f: &Bdd, g: &Bdd) -> bool {
        f == g
    }

    fn check_point(&mut self) -> Answer<()> {
        if self.reorder != Reorder::Off {
            self.composed = None;
            self.kernel.bdd_reorder(SIFT);
        }
        Ok(())
    }

    fn finish(&mut self, _: &[Bdd]) -> Answer<()> {
        self.composed = None;
        if self.reorder == Reorder::Converge {
            self.kernel.bdd_reorder(SIFT_UNTIL_NO_GAIN);
        }
        Ok(())
    }

    fn diagram(&mut self, functions: &[Bdd]) -> Answer<Diagram> {
        let kernel = &self.kernel;
        let mut diagram = Diagram::new(self.numbering.len());
        self.numbering.copy(&mut diagram, functions.iter().map(Bdd::node), |&f| match f {
            0 | 1 => Shape::Constant(f == 1),
            _ => Shape::Node(kernel.bdd_var(f) as u32, kernel.bdd_low(f), kernel.bdd_high(f)),
        });
        Ok(diagram)
    }

    fn nodes(&self, diagram: &Diagram) -> u64 {
        diagram.plain_size()
    }

    fn sample(&self) -> Option<(u64, u64)> {
        Some((self.kernel.bdd_getnodenum() as u64, 0))
    }

    fn statistics(&self) -> Statistics {
        let collection_seconds = Some(self.kernel.collection_seconds());
        Statistics { collection_seconds, ..Statistics::default() }
    }
}
