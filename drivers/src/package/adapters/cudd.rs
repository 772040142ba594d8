//! CUDD.
//!
//! Every call gets a manager that `Cudd_Init` returned and nodes that a [`Bdd`] keeps referenced.
//! The manager is never freed: it lives in a worker, which ends with the run.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::NonNull;

use bddlab_engine::{Diagram, Reorder};
use bddlab_results::Outcome;
use bddlab_traces::{Call, Connective, Gate, Renaming, Reply};
use cudd2_sys::{self as c, DdManager, DdNode};

use super::foreign::{Numbering, Shape};
use super::only_row;
use crate::config::settings::CuddSettings;
use crate::error::{Answer, Failure};
use crate::package::{Package, PreparedMap, Statistics};

const SLOTS_PER_VARIABLE: u32 = 256;
const CACHE_SLOTS: u32 = 1 << 18;
/// CUDD 3's default, in MiB. Left at 0, the target would follow RLIMIT_DATA.
const MEMORY_TARGET: u32 = 256;

pub(super) fn version(settings: CuddSettings) -> String {
    let number = CStr::from_bytes_with_nul(c::CUDD_VERSION).unwrap_or_default().to_string_lossy();
    let cache = settings.sizes.cache.unwrap_or(CACHE_SLOTS);
    let target = settings.memory_target.unwrap_or(MEMORY_TARGET);
    format!("CUDD {number}, {cache} cache slots at first, {target} MiB memory target")
}

// cudd2-sys builds this function, and leaves it out of its bindings.
unsafe extern "C" {
    fn Cudd_MakeTreeNode(manager: *mut DdManager, first: u32, size: u32, kind: u32) -> *mut c_void;
}

/// Calls CUDD, under the conditions at the top of this file.
macro_rules! cudd {
    ($function:ident($($argument:expr),*)) => {
        // SAFETY: the manager is alive, and every node is referenced or was just returned by it.
        unsafe { c::$function($($argument),*) }
    };
}

/// In a cube as an array, a variable that has no literal.
const FREE: c_int = 2;

pub(super) struct Bdd(NonNull<DdManager>, *mut DdNode);

impl Clone for Bdd {
    fn clone(&self) -> Self {
        cudd!(Cudd_Ref(self.1));
        Self(self.0, self.1)
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        cudd!(Cudd_RecursiveDeref(self.0.as_ptr(), self.1));
    }
}

fn negated(node: *mut DdNode) -> *mut DdNode {
    node.map_addr(|address| address ^ 1)
}

fn literal(node: *mut DdNode, is_positive: bool) -> *mut DdNode {
    if is_positive { node } else { negated(node) }
}

fn out_of_memory() -> Failure {
    Failure::new(Outcome::Memout, "CUDD ran out of memory")
}

pub(super) struct Cudd {
    manager: *mut DdManager,
    numbering: Numbering,
    reorder: Reorder,
}

impl Cudd {
    pub fn new(settings: CuddSettings, order: &[u32], paired: bool) -> Answer<Self> {
        let CuddSettings { reorder, sizes, memory_target } = settings;
        let variables = order.len() as u32;
        // CUDD has a table for each variable, and cannot hash into one slot.
        let slots = sizes.unique.map_or(SLOTS_PER_VARIABLE, |all| (all / variables.max(1)).max(2));
        let cache = sizes.cache.unwrap_or(CACHE_SLOTS).max(2);
        let target = u64::from(memory_target.unwrap_or(MEMORY_TARGET)) << 20;
        let manager = cudd!(Cudd_Init(variables, 0, slots, cache, target as _));
        if manager.is_null() {
            return Err(out_of_memory());
        }
        let numbering = Numbering::new(order);
        if reorder != Reorder::Off {
            cudd!(Cudd_AutodynEnable(manager, c::Cudd_ReorderingType_CUDD_REORDER_SIFT));
            for (current, _) in Renaming::CurrentToNext.pairs(numbering.len()).filter(|_| paired) {
                // SAFETY: the manager is alive, and has both variables.
                unsafe { Cudd_MakeTreeNode(manager, numbering.of(current), 2, c::MTR_FIXED) };
            }
        }
        Ok(Self { manager, numbering, reorder })
    }

    fn hold(&self, node: *mut DdNode) -> Answer<Bdd> {
        let Some(manager) = NonNull::new(self.manager).filter(|_| !node.is_null()) else {
            let is_memory =
                cudd!(Cudd_ReadErrorCode(self.manager)) != c::Cudd_ErrorType_CUDD_NO_ERROR;
            return Err(if is_memory {
                out_of_memory()
            } else {
                Failure::unsupported("CUDD refused an operand")
            });
        };
        cudd!(Cudd_Ref(node));
        Ok(Bdd(manager, node))
    }

    /// Each variable's new name.
    fn permutation(&self, pairs: impl Iterator<Item = (u32, u32)>) -> Vec<c_int> {
        let mut targets: Vec<c_int> = (0..self.numbering.len() as c_int).collect();
        for (from, to) in pairs {
            targets[self.numbering.of(from) as usize] = self.numbering.of(to) as c_int;
        }
        targets
    }

    /// What replaces each variable. It is valid while the pairs live.
    fn vector(&self, pairs: &[(u32, Bdd)]) -> Vec<*mut DdNode> {
        let itself = |variable| cudd!(Cudd_bddIthVar(self.manager, variable));
        let mut vector: Vec<_> = (0..self.numbering.len() as c_int).map(itself).collect();
        for (input, g) in pairs {
            vector[self.numbering.of(*input) as usize] = g.1;
        }
        vector
    }

    // CUDD only reads these two arrays, and each has an entry for every variable.
    fn permute(&self, f: &Bdd, targets: &[c_int]) -> Answer<Bdd> {
        self.hold(cudd!(Cudd_bddPermute(self.manager, f.1, targets.as_ptr().cast_mut())))
    }

    fn vector_compose(&self, f: &Bdd, vector: &[*mut DdNode]) -> Answer<Bdd> {
        self.hold(cudd!(Cudd_bddVectorCompose(self.manager, f.1, vector.as_ptr().cast_mut())))
    }

    /// ∃ set of a connective, or ∀ for `value` false, if CUDD has a call for that.
    fn abstracted(
        &self,
        call: Call,
        c: Connective,
        value: bool,
        [set, f, g]: [&Bdd; 3],
    ) -> Answer<Bdd> {
        let somewhere = match (only_row(c, value), c) {
            (Some([f_holds, g_holds]), _) => {
                let f = literal(f.1, f_holds);
                let g = literal(g.1, g_holds);
                cudd!(Cudd_bddAndAbstract(self.manager, f, g, set.1))
            }
            (None, Connective::Xor | Connective::Xnor) => {
                let g = literal(g.1, (c == Connective::Xor) == value);
                cudd!(Cudd_bddXorExistAbstract(self.manager, f.1, g, set.1))
            }
            (None, _) => return Err(Failure::lacking(call.name())),
        };
        let somewhere = self.hold(somewhere)?;
        self.hold(literal(somewhere.1, value))
    }

    fn pick(&self, f: &Bdd, set: Option<&Bdd>) -> Answer<Bdd> {
        // Each array has an entry for every variable, and is never empty.
        let variables = self.numbering.len() as usize + 1;
        let mut picked: Vec<c_char> = vec![0; variables];
        if cudd!(Cudd_bddPickOneCube(self.manager, f.1, picked.as_mut_ptr())) == 0 {
            return Ok(f.clone());
        }
        let mut cube = vec![FREE; variables];
        if let Some(set) = set {
            cudd!(Cudd_BddToCubeArray(self.manager, set.1, cube.as_mut_ptr()));
        }
        for (entry, value) in cube.iter_mut().zip(picked) {
            if c_int::from(value) != FREE {
                *entry = value.into();
            }
        }
        self.hold(cudd!(Cudd_CubeArrayToBdd(self.manager, cube.as_mut_ptr())))
    }

    fn reduce(&self, method: c::Cudd_ReorderingType) -> Answer<()> {
        if cudd!(Cudd_ReduceHeap(self.manager, method, 0)) == 0 {
            Err(out_of_memory())
        } else {
            Ok(())
        }
    }
}

impl Package for Cudd {
    type Function = Bdd;

    fn input(&mut self, input: u32) -> Answer<Bdd> {
        self.hold(cudd!(Cudd_bddIthVar(self.manager, self.numbering.of(input) as c_int)))
    }

    fn constant(&mut self, value: bool) -> Answer<Bdd> {
        let one = cudd!(Cudd_ReadOne(self.manager));
        self.hold(if value { one } else { negated(one) })
    }

    fn not(&mut self, f: &Bdd) -> Answer<Bdd> {
        self.hold(negated(f.1))
    }

    fn apply(&mut self, gate: Gate, f: &Bdd, g: &Bdd) -> Answer<Bdd> {
        self.hold(match gate {
            Gate::And => cudd!(Cudd_bddAnd(self.manager, f.1, g.1)),
            Gate::Or => cudd!(Cudd_bddOr(self.manager, f.1, g.1)),
            Gate::Xor => cudd!(Cudd_bddXor(self.manager, f.1, g.1)),
            Gate::Nand => cudd!(Cudd_bddNand(self.manager, f.1, g.1)),
            Gate::Nor => cudd!(Cudd_bddNor(self.manager, f.1, g.1)),
            Gate::Xnor => cudd!(Cudd_bddXnor(self.manager, f.1, g.1)),
        })
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Answer<Bdd> {
        self.hold(cudd!(Cudd_bddIte(self.manager, f.1, g.1, h.1)))
    }

    fn exists(&mut self, set: &Bdd, f: &Bdd) -> Answer<Bdd> {
        self.hold(cudd!(Cudd_bddExistAbstract(self.manager, f.1, set.1)))
    }

    fn forall(&mut self, set: &Bdd, f: &Bdd) -> Answer<Bdd> {
        self.hold(cudd!(Cudd_bddUnivAbstract(self.manager, f.1, set.1)))
    }

    fn rel_prod(&mut self, set: &Bdd, f: &Bdd, g: &Bdd) -> Answer<Bdd> {
        self.hold(cudd!(Cudd_bddAndAbstract(self.manager, f.1, g.1, set.1)))
    }

    fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Answer<Bdd> {
        self.hold(cudd!(Cudd_bddRestrict(self.manager, f.1, care.1)))
    }

    fn rename(&mut self, renaming: Renaming, f: &Bdd) -> Answer<Bdd> {
        self.permute(f, &self.permutation(renaming.pairs(self.numbering.len())))
    }

    fn compose(&mut self, f: &Bdd, pairs: &[(u32, Bdd)]) -> Answer<Bdd> {
        self.vector_compose(f, &self.vector(pairs))
    }

    fn substitute(&mut self, call: Call, f: &Bdd, map: &PreparedMap<Bdd>) -> Answer<Bdd> {
        type Arrays = (Option<Vec<c_int>>, Vec<*mut DdNode>);
        if let (Call::Substitute, [(input, g)]) = (call, map.pairs()) {
            let variable = self.numbering.of(*input) as c_int;
            return self.hold(cudd!(Cudd_bddCompose(self.manager, f.1, g.1, variable)));
        }
        let arrays =
            || (map.renaming().map(|pairs| self.permutation(pairs)), self.vector(map.pairs()));
        match map.prepared::<Arrays>(arrays)? {
            (Some(targets), _) if call == Call::Rename => self.permute(f, targets),
            (_, vector) => self.vector_compose(f, vector),
        }
    }

    fn perform(&mut self, call: Call, operands: &[&Bdd]) -> Answer<Bdd> {
        match (call, operands) {
            (Call::Apply(connective), [f, g]) => {
                let (gate, [negates_f, negates_g]) = connective.by_gate();
                let f = self.hold(literal(f.1, !negates_f))?;
                let g = self.hold(literal(g.1, !negates_g))?;
                self.apply(gate, &f, &g)
            }
            (Call::ApplyExists(c), &[set, f, g]) => self.abstracted(call, c, true, [set, f, g]),
            (Call::ApplyForall(c), &[set, f, g]) => self.abstracted(call, c, false, [set, f, g]),
            (Call::Cofactor, [f, cube]) if cudd!(Cudd_CheckCube(self.manager, cube.1)) == 1 => {
                self.hold(cudd!(Cudd_Cofactor(self.manager, f.1, cube.1)))
            }
            (Call::Cofactor, _) => Err(bddlab_engine::Error::NotACube.into()),
            (Call::Constrain, [f, care]) => {
                self.hold(cudd!(Cudd_bddConstrain(self.manager, f.1, care.1)))
            }
            (Call::Pick, [f]) => self.pick(f, None),
            (Call::PickOver, [f, set]) => self.pick(f, Some(set)),
            _ => Err(Failure::lacking(call.name())),
        }
    }

    fn reply(&mut self, call: Call, operands: &[&Bdd]) -> Answer<Reply> {
        match (call, operands) {
            (Call::Entails, [f, g]) => {
                Ok(Reply::Truth(cudd!(Cudd_bddLeq(self.manager, f.1, g.1)) == 1))
            }
            // CUDD scales the share by two to the power of the last argument.
            (Call::CountModels, [f]) => match cudd!(Cudd_CountMinterm(self.manager, f.1, 0)) {
                ..0.0 => Err(out_of_memory()),
                share => Ok(Reply::Share(share)),
            },
            _ => Err(Failure::lacking(call.name())),
        }
    }

    fn support(&mut self, f: &Bdd) -> Answer<Bdd> {
        self.hold(cudd!(Cudd_Support(self.manager, f.1)))
    }

    fn equal(&mut self, f: &Bdd, g: &Bdd) -> bool {
        f.1 == g.1
    }

    fn check_point(&mut self) -> Answer<()> {
        if self.reorder == Reorder::Off {
            Ok(())
        } else {
            self.reduce(c::Cudd_ReorderingType_CUDD_REORDER_SIFT)
        }
    }

    fn finish(&mut self, _: &[Bdd]) -> Answer<()> {
        if self.reorder == Reorder::Converge {
            self.reduce(c::Cudd_ReorderingType_CUDD_REORDER_SIFT_CONVERGE)
        } else {
            Ok(())
        }
    }

    fn diagram(&mut self, functions: &[Bdd]) -> Answer<Diagram> {
        let mut diagram = Diagram::new(self.numbering.len());
        let one = cudd!(Cudd_ReadOne(self.manager));
        self.numbering.copy(&mut diagram, functions.iter().map(|f| f.1), |&node| match node {
            _ if node.addr() & 1 == 1 => Shape::Not(negated(node)),
            _ if node == one => Shape::Constant(true),
            // SAFETY: the pointer is regular and not the constant, so it is an inner node of a live function.
            _ => unsafe {
                Shape::Node((*node).index, (*node).type_.kids.E.cast(), (*node).type_.kids.T.cast())
            },
        });
        Ok(diagram)
    }

    fn sample(&self) -> Option<(u64, u64)> {
        Some((
            cudd!(Cudd_ReadKeys(self.manager)).into(),
            cudd!(Cudd_ReadReorderings(self.manager)).into(),
        ))
    }

    fn statistics(&self) -> Statistics {
        let counters = [
            ("cache_lookups", cudd!(Cudd_ReadCacheLookUps(self.manager)) as u64),
            ("cache_hits", cudd!(Cudd_ReadCacheHits(self.manager)) as u64),
            ("peak_nodes", cudd!(Cudd_ReadPeakNodeCount(self.manager)) as u64),
            ("collections", cudd!(Cudd_ReadGarbageCollections(self.manager)) as u64),
            ("reorderings", cudd!(Cudd_ReadReorderings(self.manager)).into()),
        ];
        let levels = (0..self.numbering.len() as c_int)
            .map(|level| cudd!(Cudd_ReadInvPerm(self.manager, level)));
        Statistics {
            counters: counters.map(|(name, count)| (name.to_owned(), count)).into(),
            reorder_seconds: (self.reorder != Reorder::Off)
                .then(|| cudd!(Cudd_ReadReorderingTime(self.manager)) as f64 / 1000.0),
            collection_seconds: Some(
                cudd!(Cudd_ReadGarbageCollectionTime(self.manager)) as f64 / 1000.0,
            ),
            order: levels.map(|variable| self.numbering.inputs[variable as usize]).collect(),
        }
    }
}
