//! The definitions that take a look at a function's nodes.

use std::collections::BTreeSet;
use std::slice;

use bddlab_engine::{Diagram, Edge};
use bddlab_traces::{Call, Connective, Gate, Reply};
use rustc_hash::FxHashMap;

use super::Caller;
use crate::error::{Answer, Failure};
use crate::package::Package;

fn nodes_of<P: Package>(caller: &mut Caller<P>, f: &P::Function, purpose: &str) -> Answer<Diagram> {
    let diagram = caller.package.diagram(slice::from_ref(f))?;
    if diagram.is_bdd() { Ok(diagram) } else { Err(Failure::lacking(purpose)) }
}

fn inputs_of(diagram: &Diagram) -> BTreeSet<u32> {
    diagram.nodes().iter().map(|node| node.variable).collect()
}

pub(super) fn support<P: Package>(caller: &mut Caller<P>, f: &P::Function) -> Answer<P::Function> {
    let inputs = inputs_of(&nodes_of(caller, f, "support")?);
    let mut set = caller.package.constant(true)?;
    for input in inputs.into_iter().rev() {
        let input = caller.package.input(input)?;
        set = caller.package.apply(Gate::And, &input, &set)?;
    }
    Ok(set)
}

pub(super) fn share<P: Package>(caller: &mut Caller<P>, f: &P::Function) -> Answer<Reply> {
    let diagram = nodes_of(caller, f, "count_models")?;
    // By the edges' bits: each node's share, and then that of its negation.
    let mut shares = vec![0.0, 1.0];
    for node in diagram.nodes() {
        for (low, high) in [(node.low, node.high), (!node.low, !node.high)] {
            shares.push((shares[low.bits() as usize] + shares[high.bits() as usize]) / 2.0);
        }
    }
    Ok(Reply::Share(shares[diagram.roots()[0].bits() as usize]))
}

pub(super) fn compose<P: Package>(
    caller: &mut Caller<P>,
    f: &P::Function,
    pairs: &[(u32, P::Function)],
) -> Answer<P::Function> {
    let diagram = nodes_of(caller, f, "compose")?;
    let inputs = inputs_of(&diagram);
    let pairs: Vec<_> = pairs.iter().filter(|(input, _)| inputs.contains(input)).collect();
    if !can_take_turns(caller, &pairs)? {
        return rebuild(caller, &diagram, &pairs);
    }
    let mut result = f.clone();
    for (input, g) in pairs {
        let x = caller.package.input(*input)?;
        let not_x = caller.package.not(&x)?;
        let high = caller.make(Call::ApplyExists(Connective::And), [&x, &result, &x])?;
        let low = caller.make(Call::ApplyExists(Connective::And), [&x, &result, &not_x])?;
        result = caller.make(Call::Ite, [g, &high, &low])?;
    }
    Ok(result)
}

/// Whether one input at a time gives the same result, and none much larger on the way.
///
/// That is a few passes for each input. Rebuilding takes an operation for each node, which is
/// quadratic in a package whose functions share nothing.
fn can_take_turns<P: Package>(
    caller: &mut Caller<P>,
    pairs: &[&(u32, P::Function)],
) -> Answer<bool> {
    if pairs.len() < 2 {
        return Ok(true);
    }
    let replaced: BTreeSet<u32> = pairs.iter().map(|(input, _)| *input).collect();
    for (_, g) in pairs {
        let inputs = inputs_of(&nodes_of(caller, g, "compose")?);
        if inputs.len() > 1 || !inputs.is_disjoint(&replaced) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Makes each node again as an if-then-else on what replaces its input.
fn rebuild<P: Package>(
    caller: &mut Caller<P>,
    diagram: &Diagram,
    pairs: &[&(u32, P::Function)],
) -> Answer<P::Function> {
    let replacements: FxHashMap<u32, &P::Function> = pairs.iter().map(|(x, g)| (*x, g)).collect();
    let root = diagram.roots()[0];
    let mut uses = vec![0_u32; diagram.nodes().len() + 1];
    for edge in diagram.nodes().iter().flat_map(|node| [node.low, node.high]).chain([root]) {
        uses[edge.index()] += 1;
    }
    let mut copies = Copies { functions: vec![Some(caller.package.constant(false)?)], uses };
    for node in diagram.nodes() {
        let condition = match replacements.get(&node.variable) {
            Some(&g) => g.clone(),
            None => caller.package.input(node.variable)?,
        };
        let low = copies.take(caller.package, node.low)?;
        let high = copies.take(caller.package, node.high)?;
        copies.functions.push(Some(caller.make(Call::Ite, [&condition, &high, &low])?));
    }
    copies.take(caller.package, root)
}

/// What each node has become, for as long as it has uses left.
struct Copies<F> {
    functions: Vec<Option<F>>,
    uses: Vec<u32>,
}

impl<F: Clone> Copies<F> {
    fn take(&mut self, package: &mut impl Package<Function = F>, edge: Edge) -> Answer<F> {
        let index = edge.index();
        self.uses[index] -= 1;
        let place = &mut self.functions[index];
        let copy = if self.uses[index] == 0 { place.take() } else { place.clone() };
        let copy = copy.expect("a copy lives until its last use");
        if edge.is_negated() { package.not(&copy) } else { Ok(copy) }
    }
}
