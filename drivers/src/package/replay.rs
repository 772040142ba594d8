//! Replaying a program on any package.

use std::collections::BTreeMap;
use std::slice;

use bddlab_traces::{Call, Op, Program, Reply, Slot};
use rustc_hash::FxHashMap;

use super::caller::{Caller, Given};
use super::timing::{Laps, Pauses};
use super::{Package, PreparedMap};
use crate::error::{Answer, Failure};

/// The outputs of a program, and what it found on the way.
#[derive(Debug)]
#[non_exhaustive]
pub struct Replayed<F> {
    /// The outputs, in declared order.
    pub outputs: Vec<F>,
    /// The answer of each comparison and implication test, in order.
    pub equalities: Vec<bool>,
    /// The reply to each other question, in order.
    pub replies: Vec<Reply>,
    /// How often each operation was done by its definition, because the package lacks it.
    pub defined: BTreeMap<&'static str, u64>,
    pub(super) pauses: Pauses,
}

/// Runs every step, and releases each value at its release point, or else after its last use.
pub fn replay<P: Package>(package: &mut P, program: &Program) -> Answer<Replayed<P::Function>> {
    replay_observed(package, program, |_, _, _| Ok(()))
}

/// The same, calling `observe` with each step's number and function once it is done.
pub(crate) fn replay_observed<P: Package>(
    package: &mut P,
    program: &Program,
    observe: impl FnMut(&mut P, usize, Option<&P::Function>) -> Answer<()>,
) -> Answer<Replayed<P::Function>> {
    let inputs = inputs_of(package, program)?;
    replay_from(package, program, inputs, None, observe)
}

pub(super) fn inputs_of<P: Package>(
    package: &mut P,
    program: &Program,
) -> Answer<Vec<P::Function>> {
    (0..program.inputs()).map(|input| package.input(input)).collect()
}

/// The same, with these functions for the program's inputs. A lap ends after each step's releases.
pub(crate) fn replay_from<P: Package>(
    package: &mut P,
    program: &Program,
    inputs: Vec<P::Function>,
    mut laps: Option<&mut Laps>,
    mut observe: impl FnMut(&mut P, usize, Option<&P::Function>) -> Answer<()>,
) -> Answer<Replayed<P::Function>> {
    let mut replay = Replay {
        caller: Caller::new(package, program.inputs()),
        functions: Vec::with_capacity(program.slots()),
        maps: FxHashMap::default(),
        equalities: Vec::new(),
        replies: Vec::new(),
        pauses: Pauses::default(),
    };
    replay.functions.extend(inputs.into_iter().map(Some));
    for (number, step) in program.steps().iter().enumerate() {
        let function = replay.step(&step.op)?;
        observe(replay.caller.package, number, function.as_ref())?;
        replay.functions.push(function);
        for &slot in program.released_after(number) {
            if replay.functions[slot as usize].take().is_none() {
                replay.maps.remove(&slot);
            }
        }
        if let Some(laps) = &mut laps {
            laps.end_one();
        }
    }
    let outputs = program.outputs().iter().map(|&slot| at(&replay.functions, slot).clone());
    Ok(Replayed {
        outputs: outputs.collect(),
        equalities: replay.equalities,
        replies: replay.replies,
        defined: replay.caller.lacked,
        pauses: replay.pauses,
    })
}

struct Replay<'a, P: Package> {
    caller: Caller<'a, P>,
    /// By slot. It is empty for a step that made a map or nothing.
    functions: Vec<Option<P::Function>>,
    maps: FxHashMap<Slot, PreparedMap<P::Function>>,
    equalities: Vec<bool>,
    replies: Vec<Reply>,
    pauses: Pauses,
}

fn at<F>(functions: &[Option<F>], slot: Slot) -> &F {
    functions[slot as usize].as_ref().expect("a value lives until its last use")
}

impl<P: Package> Replay<'_, P> {
    #[inline]
    fn step(&mut self, op: &Op) -> Answer<Option<P::Function>> {
        if let Some((call, slots)) = op.as_call() {
            return self.call(call, slots);
        }
        let function = |slot| at(&self.functions, slot);
        let pairs = || op.pairs().iter().map(|&(input, g)| (input, function(g).clone()));
        match *op {
            Op::Constant(value) => self.caller.package.constant(value).map(Some),
            Op::Copy(f) => Ok(Some(function(f).clone())),
            Op::Rename(renaming, f) => self.caller.rename(renaming, function(f)).map(Some),
            Op::Compose(f, _) => {
                let pairs: Vec<_> = pairs().collect();
                self.caller.compose(function(f), &pairs).map(Some)
            }
            Op::Map(ref slots) => {
                let as_input = |&(_, g): &(u32, Slot)| (g < self.caller.inputs).then_some(g);
                let targets = slots.iter().map(as_input).collect();
                let map = PreparedMap::new(pairs().collect()).with_targets(targets);
                self.maps.insert(self.functions.len() as Slot, map);
                Ok(None)
            }
            Op::CheckPoint => self.caller.package.check_point().map(|()| None),
            _ => Err(Failure::lacking(op.name())),
        }
    }

    #[inline]
    fn call(&mut self, call: Call, slots: [Slot; 3]) -> Answer<Option<P::Function>> {
        let function = |slot| at(&self.functions, slot);
        let [first, second, third] = slots;
        let given = match call {
            Call::Substitute | Call::Rename => Given::Function(self.caller.substitute(
                call,
                function(first),
                &self.maps[&second],
            )?),
            Call::Fingerprint => {
                let copy = || self.caller.package.diagram(slice::from_ref(function(first)));
                Given::Reply(Reply::Fingerprint(self.pauses.fingerprint(copy)?.into()))
            }
            _ => self.caller.call(call, [function(first), function(second), function(third)])?,
        };
        match given {
            Given::Function(function) => return Ok(Some(function)),
            Given::Reply(Reply::Truth(truth)) => self.equalities.push(truth),
            Given::Reply(reply) => self.replies.push(reply),
        }
        Ok(None)
    }
}
