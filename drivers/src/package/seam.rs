//! The one seam between traces and packages.

use std::collections::BTreeMap;

use bddlab_engine::Diagram;
use bddlab_traces::{Call, Gate, Renaming, Reply};

use super::PreparedMap;
use crate::error::{Answer, Failure};

/// What a package says about its work so far.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Whatever it counts.
    pub counters: BTreeMap<String, u64>,
    /// The time that it spent reordering.
    pub reorder_seconds: Option<f64>,
    /// The time that it spent collecting garbage.
    pub collection_seconds: Option<f64>,
    /// Its inputs from the top level down, if it can say.
    pub order: Vec<u32>,
}

/// A decision-diagram package. Inputs are numbered from 0, and a set is a conjunction of inputs.
///
/// An operation that a package lacks keeps its default, which answers [`Failure::lacking`]. A replay
/// then does it by its definition in simpler ones. Only `exists` has none.
pub trait Package {
    /// A Boolean function. Dropping the last clone releases it.
    type Function: Clone;

    /// The function that is true where this input is.
    fn input(&mut self, input: u32) -> Answer<Self::Function>;
    /// True or false.
    fn constant(&mut self, value: bool) -> Answer<Self::Function>;
    /// ¬f.
    fn not(&mut self, f: &Self::Function) -> Answer<Self::Function>;
    /// A gate of two operands.
    fn apply(
        &mut self,
        gate: Gate,
        f: &Self::Function,
        g: &Self::Function,
    ) -> Answer<Self::Function>;
    /// Whether two functions are the same.
    fn equal(&mut self, f: &Self::Function, g: &Self::Function) -> bool;
    /// A copy of these functions, with inputs as its variables.
    fn diagram(&mut self, functions: &[Self::Function]) -> Answer<Diagram>;

    /// If f then g, else h.
    fn ite(
        &mut self,
        _f: &Self::Function,
        _g: &Self::Function,
        _h: &Self::Function,
    ) -> Answer<Self::Function> {
        Err(Failure::lacking("ite"))
    }

    /// ∃ set. f.
    fn exists(&mut self, _set: &Self::Function, _f: &Self::Function) -> Answer<Self::Function> {
        Err(Failure::lacking("exists"))
    }

    /// ∀ set. f.
    fn forall(&mut self, _set: &Self::Function, _f: &Self::Function) -> Answer<Self::Function> {
        Err(Failure::lacking("forall"))
    }

    /// ∃ set. f ∧ g.
    fn rel_prod(
        &mut self,
        _set: &Self::Function,
        _f: &Self::Function,
        _g: &Self::Function,
    ) -> Answer<Self::Function> {
        Err(Failure::lacking("rel_prod"))
    }

    /// A function that agrees with `f` where `care` holds. If that is everywhere, it is `f`.
    fn restrict(&mut self, f: &Self::Function, care: &Self::Function) -> Answer<Self::Function> {
        let everywhere = self.constant(true)?;
        if self.equal(care, &everywhere) {
            Ok(f.clone())
        } else {
            Err(Failure::lacking("restrict"))
        }
    }

    /// `f` with its state variables renamed.
    fn rename(&mut self, _renaming: Renaming, _f: &Self::Function) -> Answer<Self::Function> {
        Err(Failure::lacking("renaming"))
    }

    /// `f` with functions in place of inputs, all at once.
    fn compose(
        &mut self,
        _f: &Self::Function,
        _pairs: &[(u32, Self::Function)],
    ) -> Answer<Self::Function> {
        Err(Failure::lacking("compose"))
    }

    /// The set of inputs that `f` depends on.
    fn support(&mut self, _f: &Self::Function) -> Answer<Self::Function> {
        Err(Failure::lacking("support"))
    }

    /// Any call that makes a function, takes no map, and has no method above.
    fn perform(&mut self, call: Call, _operands: &[&Self::Function]) -> Answer<Self::Function> {
        Err(Failure::lacking(call.name()))
    }

    /// Any question but a comparison or a fingerprint.
    fn reply(&mut self, call: Call, _operands: &[&Self::Function]) -> Answer<Reply> {
        Err(Failure::lacking(call.name()))
    }

    /// [`Call::Substitute`] or [`Call::Rename`]: the same as `compose`, with a map that lasts.
    fn substitute(
        &mut self,
        _call: Call,
        f: &Self::Function,
        map: &PreparedMap<Self::Function>,
    ) -> Answer<Self::Function> {
        self.compose(f, map.pairs())
    }

    /// A good moment to reorder, if the package was asked to reorder at all.
    fn check_point(&mut self) -> Answer<()> {
        Ok(())
    }

    /// The last timed work, when only these functions are left.
    fn finish(&mut self, _outputs: &[Self::Function]) -> Answer<()> {
        Ok(())
    }

    /// The nodes of some functions in the package's own representation, given their diagram.
    fn nodes(&self, diagram: &Diagram) -> u64 {
        diagram.size()
    }

    /// The outputs' diagram and nodes. A package that can should free memory for the copy first.
    fn into_outputs(mut self, outputs: Vec<Self::Function>) -> Answer<(Diagram, u64)>
    where
        Self: Sized,
    {
        let diagram = self.diagram(&outputs)?;
        let nodes = self.nodes(&diagram);
        Ok((diagram, nodes))
    }

    /// How many nodes the package holds and how often it has reordered, if it can say at no cost.
    fn sample(&self) -> Option<(u64, u64)> {
        None
    }

    /// What the package has counted.
    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}

/// Each input that a renaming replaces, with the function of the one that takes its place.
pub(super) fn renaming_pairs<P: Package>(
    package: &mut P,
    renaming: Renaming,
    inputs: u32,
) -> Answer<Vec<(u32, P::Function)>> {
    renaming.pairs(inputs).map(|(from, to)| Ok((from, package.input(to)?))).collect()
}
