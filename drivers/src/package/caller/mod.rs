//! Making a call on a package, which gets the call's definition if it has nothing of its own.

mod by_nodes;

use std::collections::BTreeMap;
use std::rc::Rc;

use bddlab_traces::{Call, Connective, Op, Program, Renaming, Reply};
use rustc_hash::FxHashMap;

use super::{Package, PreparedMap};
use crate::error::{Answer, Failure};
use crate::package::seam::renaming_pairs;

/// What a call gave.
pub(super) enum Given<F> {
    Function(F),
    Reply(Reply),
}

pub(super) struct Caller<'a, P> {
    pub package: &'a mut P,
    pub inputs: u32,
    definitions: FxHashMap<Call, Option<Rc<Program>>>,
    /// How often the package lacked each of the trace's operations.
    pub lacked: BTreeMap<&'static str, u64>,
}

impl<'a, P: Package> Caller<'a, P> {
    pub fn new(package: &'a mut P, inputs: u32) -> Self {
        Self { package, inputs, definitions: FxHashMap::default(), lacked: BTreeMap::new() }
    }

    /// One of the trace's calls that takes no map. Spare operands are ignored.
    #[inline]
    pub fn call(&mut self, call: Call, operands: [&P::Function; 3]) -> Answer<Given<P::Function>> {
        match native(self.package, call, operands) {
            Err(failure) if failure.is_lacking() => {
                self.note_lack(call.name());
                self.defined(call, operands)
            }
            answer => answer,
        }
    }

    pub fn substitute(
        &mut self,
        call: Call,
        f: &P::Function,
        map: &PreparedMap<P::Function>,
    ) -> Answer<P::Function> {
        match self.package.substitute(call, f, map) {
            Err(failure) if failure.is_lacking() => {
                self.note_lack(call.name());
                by_nodes::compose(self, f, map.pairs())
            }
            answer => answer,
        }
    }

    pub fn compose(
        &mut self,
        f: &P::Function,
        pairs: &[(u32, P::Function)],
    ) -> Answer<P::Function> {
        match self.package.compose(f, pairs) {
            Err(failure) if failure.is_lacking() => {
                self.note_lack("compose");
                by_nodes::compose(self, f, pairs)
            }
            answer => answer,
        }
    }

    pub fn rename(&mut self, renaming: Renaming, f: &P::Function) -> Answer<P::Function> {
        match self.package.rename(renaming, f) {
            Err(failure) if failure.is_lacking() => {
                self.note_lack(Op::Rename(renaming, 0).name());
                let pairs = renaming_pairs(self.package, renaming, self.inputs)?;
                by_nodes::compose(self, f, &pairs)
            }
            answer => answer,
        }
    }

    /// A call within a definition that makes a function.
    pub fn make(&mut self, call: Call, operands: [&P::Function; 3]) -> Answer<P::Function> {
        match self.inner_call(call, operands)? {
            Given::Function(function) => Ok(function),
            Given::Reply(_) => Err(Failure::lacking(call.name())),
        }
    }

    fn inner_call(
        &mut self,
        call: Call,
        operands: [&P::Function; 3],
    ) -> Answer<Given<P::Function>> {
        match native(self.package, call, operands) {
            Err(failure) if failure.is_lacking() => self.defined(call, operands),
            answer => answer,
        }
    }

    fn note_lack(&mut self, name: &'static str) {
        *self.lacked.entry(name).or_default() += 1;
    }

    #[cold]
    fn defined(&mut self, call: Call, operands: [&P::Function; 3]) -> Answer<Given<P::Function>> {
        let inputs = self.inputs;
        let entry = self.definitions.entry(call);
        let definition = entry.or_insert_with(|| call.definition(inputs).map(Rc::new)).clone();
        match (definition, call) {
            (Some(definition), _) => self.unfold(&definition, &operands[..call.operands().len()]),
            (None, Call::Support) => by_nodes::support(self, operands[0]).map(Given::Function),
            (None, Call::CountModels) => by_nodes::share(self, operands[0]).map(Given::Reply),
            (None, _) => Err(Failure::lacking(call.name())),
        }
    }

    fn unfold(
        &mut self,
        definition: &Program,
        operands: &[&P::Function],
    ) -> Answer<Given<P::Function>> {
        let mut values: Vec<P::Function> = operands.iter().map(|&f| f.clone()).collect();
        for input in 0..definition.inputs() - operands.len() as u32 {
            values.push(self.package.input(input)?);
        }
        for step in definition.steps() {
            let given = match (&step.op, step.op.as_call()) {
                (_, Some((call, slots))) => {
                    self.inner_call(call, slots.map(|slot| &values[slot as usize]))?
                }
                (&Op::Constant(value), _) => Given::Function(self.package.constant(value)?),
                (&Op::Copy(f), _) => Given::Function(values[f as usize].clone()),
                (other, _) => return Err(Failure::lacking(other.name())),
            };
            match given {
                Given::Function(function) => values.push(function),
                reply => return Ok(reply),
            }
        }
        Ok(Given::Function(values.swap_remove(values.len() - 1)))
    }
}

/// The package's own way. The calls of version 1 have a method each.
#[inline]
fn native<P: Package>(
    package: &mut P,
    call: Call,
    operands: [&P::Function; 3],
) -> Answer<Given<P::Function>> {
    let [first, second, third] = operands;
    let function = match call {
        Call::Not => package.not(first),
        Call::Apply(connective) => match connective.gate() {
            Some(gate) => package.apply(gate, first, second),
            None => package.perform(call, &operands[..2]),
        },
        Call::Ite => package.ite(first, second, third),
        Call::Exists => package.exists(first, second),
        Call::Forall => package.forall(first, second),
        Call::ApplyExists(Connective::And) => package.rel_prod(first, second, third),
        Call::Restrict => package.restrict(first, second),
        Call::Support => package.support(first),
        Call::AreEqual => return Ok(Given::Reply(Reply::Truth(package.equal(first, second)))),
        _ if call.is_question() => {
            return package.reply(call, &operands[..call.operands().len()]).map(Given::Reply);
        }
        _ => package.perform(call, &operands[..call.operands().len()]),
    };
    function.map(Given::Function)
}
