//! A compiled trace: numbered slots, operations of fixed arity, and release points.

use sha2::{Digest, Sha256};

use crate::{Gate, Renaming};

/// Where a value lives. Input i has slot i, and step k writes slot `inputs + k`.
pub type Slot = u32;

/// One call on a package. A set of variables is the conjunction of its members.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Op {
    /// True or false.
    Constant(bool),
    /// The same function again.
    Copy(Slot),
    /// Negation.
    Not(Slot),
    /// A gate of two operands.
    Apply(Gate, Slot, Slot),
    /// If, then, else.
    Ite(Slot, Slot, Slot),
    /// Existential quantification: the set, then the function.
    Exists(Slot, Slot),
    /// Universal quantification: the set, then the function.
    Forall(Slot, Slot),
    /// Existential quantification of a conjunction: the set, then the two functions.
    RelProd(Slot, Slot, Slot),
    /// Coudert and Madre's restrict: the function, then the care set.
    Restrict(Slot, Slot),
    /// A function with its state variables renamed.
    Rename(Renaming, Slot),
    /// A function, and the pairs (input, function) to substitute in it, all at once.
    Compose(Slot, Box<[(u32, Slot)]>),
    /// The set of variables that a function depends on.
    Support(Slot),
    /// A comparison and its expected answer. It writes no value.
    AreEqual(Slot, Slot, Option<bool>),
    /// A good moment to reorder. It writes no value.
    CheckPoint,
}

impl Op {
    /// The operation's name. Checksums depend on these, so they never change.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Constant(false) => "false",
            Self::Constant(true) => "true",
            Self::Copy(_) => "copy",
            Self::Not(_) => "not",
            Self::Apply(gate, ..) => gate.name(),
            Self::Ite(..) => "ite",
            Self::Exists(..) => "exists",
            Self::Forall(..) => "forall",
            Self::RelProd(..) => "rel_prod",
            Self::Restrict(..) => "restrict",
            Self::Rename(Renaming::CurrentToNext, _) => "to_next",
            Self::Rename(Renaming::NextToCurrent, _) => "to_current",
            Self::Compose(..) => "compose",
            Self::Support(_) => "support",
            Self::AreEqual(..) => "are_equal",
            Self::CheckPoint => "check_point",
        }
    }

    /// The slots that the operation reads, in the order of its fields.
    pub fn operands(&self) -> impl Iterator<Item = Slot> {
        let (slots, count, pairs): ([Slot; 3], usize, &[(u32, Slot)]) = match *self {
            Self::Constant(_) | Self::CheckPoint => ([0; 3], 0, &[]),
            Self::Copy(f) | Self::Not(f) | Self::Rename(_, f) | Self::Support(f) => {
                ([f; 3], 1, &[])
            }
            Self::Compose(f, ref pairs) => ([f; 3], 1, pairs),
            Self::Apply(_, f, g)
            | Self::Exists(f, g)
            | Self::Forall(f, g)
            | Self::Restrict(f, g)
            | Self::AreEqual(f, g, _) => ([f, g, g], 2, &[]),
            Self::Ite(f, g, h) | Self::RelProd(f, g, h) => ([f, g, h], 3, &[]),
        };
        slots.into_iter().take(count).chain(pairs.iter().map(|&(_, function)| function))
    }

    /// The same operation on other slots. `new` must take inputs to inputs.
    pub fn with_slots(&self, new: impl Fn(Slot) -> Slot) -> Self {
        match *self {
            Self::Constant(_) | Self::CheckPoint => self.clone(),
            Self::Copy(f) => Self::Copy(new(f)),
            Self::Not(f) => Self::Not(new(f)),
            Self::Apply(gate, f, g) => Self::Apply(gate, new(f), new(g)),
            Self::Ite(f, g, h) => Self::Ite(new(f), new(g), new(h)),
            Self::Exists(set, f) => Self::Exists(new(set), new(f)),
            Self::Forall(set, f) => Self::Forall(new(set), new(f)),
            Self::RelProd(set, f, g) => Self::RelProd(new(set), new(f), new(g)),
            Self::Restrict(f, care) => Self::Restrict(new(f), new(care)),
            Self::Rename(renaming, f) => Self::Rename(renaming, new(f)),
            Self::Compose(f, ref pairs) => {
                Self::Compose(new(f), pairs.iter().map(|&(x, g)| (new(x), new(g))).collect())
            }
            Self::Support(f) => Self::Support(new(f)),
            Self::AreEqual(f, g, expected) => Self::AreEqual(new(f), new(g), expected),
        }
    }

    /// Whether the operation writes a value to its slot.
    pub fn has_value(&self) -> bool {
        !matches!(self, Self::AreEqual(..) | Self::CheckPoint)
    }
}

/// An operation in its place in a [`Program`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What to do.
    pub op: Op,
    /// The result's stated size in input order: without complement edges, terminals included.
    pub size: Option<u64>,
    /// The position of the trace's statement that the step comes from.
    pub statement: u32,
}

/// A trace compiled for replay. Every step reads only slots that were written before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    inputs: u32,
    paired: bool,
    steps: Vec<Step>,
    outputs: Vec<Slot>,
    /// The slots to release, sorted by step. Step k's lie between `starts[k]` and `starts[k + 1]`.
    releases: Vec<Slot>,
    release_starts: Vec<u32>,
}

impl Program {
    /// A program of these operations, or `None` if something reads a slot that holds no value yet.
    pub fn from_ops(inputs: u32, paired: bool, ops: Vec<Op>, outputs: Vec<Slot>) -> Option<Self> {
        u32::try_from(ops.len()).ok()?.checked_add(inputs)?;
        let written = |slot: Slot, steps_done: usize| match slot.checked_sub(inputs) {
            None => true,
            Some(step) => ops[..steps_done].get(step as usize).is_some_and(Op::has_value),
        };
        let sound = |(position, op): (usize, &Op)| {
            let substitutes_inputs = match op {
                Op::Compose(_, pairs) => pairs.iter().all(|&(input, _)| input < inputs),
                _ => true,
            };
            substitutes_inputs && op.operands().all(|slot| written(slot, position))
        };
        let valid = ops.iter().enumerate().all(sound)
            && outputs.iter().all(|&slot| written(slot, ops.len()));
        let steps =
            ops.into_iter().zip(0..).map(|(op, statement)| Step { op, size: None, statement });
        valid.then(|| Self::new(inputs, paired, steps.collect(), outputs))
    }

    pub(crate) fn new(inputs: u32, paired: bool, steps: Vec<Step>, outputs: Vec<Slot>) -> Self {
        // Walking backwards, the first use met is the last one made.
        let mut needed = vec![false; inputs as usize + steps.len()];
        for &output in &outputs {
            needed[output as usize] = true;
        }
        let (mut releases, mut ends) = (Vec::new(), vec![0]);
        for (position, step) in steps.iter().enumerate().rev() {
            let own_slot = step.op.has_value().then_some(inputs + position as Slot);
            for slot in own_slot.into_iter().chain(step.op.operands()) {
                if !std::mem::replace(&mut needed[slot as usize], true) {
                    releases.push(slot);
                }
            }
            ends.push(releases.len() as u32);
        }
        releases.reverse();
        let release_starts = ends.iter().rev().map(|end| releases.len() as u32 - end).collect();
        Self { inputs, paired, steps, outputs, releases, release_starts }
    }

    /// How many inputs there are.
    pub fn inputs(&self) -> u32 {
        self.inputs
    }

    /// Whether even inputs are current state, and odd ones their next state.
    pub fn is_paired(&self) -> bool {
        self.paired
    }

    /// The steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The outputs' slots, in declared order.
    pub fn outputs(&self) -> &[Slot] {
        &self.outputs
    }

    /// How many slots there are: one for each input and each step.
    pub fn slots(&self) -> usize {
        self.inputs as usize + self.steps.len()
    }

    /// The operation that writes a slot; `None` for an input's.
    pub fn definition(&self, slot: Slot) -> Option<&Op> {
        let step = self.steps.get(slot.checked_sub(self.inputs)? as usize)?;
        Some(&step.op)
    }

    /// The slots whose values die after this step. Outputs never do.
    pub fn released_after(&self, step: usize) -> &[Slot] {
        &self.releases[self.release_starts[step] as usize..self.release_starts[step + 1] as usize]
    }

    /// The program that computes just these slots, which must hold values, as its outputs.
    pub fn cone(&self, outputs: &[Slot]) -> Self {
        let mut needed = vec![false; self.slots()];
        outputs.iter().for_each(|&slot| needed[slot as usize] = true);
        for (step, slot) in self.steps.iter().zip(self.inputs as usize..self.slots()).rev() {
            if needed[slot] {
                step.op.operands().for_each(|operand| needed[operand as usize] = true);
            }
        }
        let (mut slots, mut steps): (Vec<Slot>, Vec<Step>) =
            ((0..self.inputs).collect(), Vec::new());
        for step in &self.steps {
            let slot = self.inputs + steps.len() as Slot;
            if needed[slots.len()] {
                steps.push(Step { op: step.op.with_slots(|old| slots[old as usize]), ..*step });
            }
            slots.push(slot);
        }
        Self::new(
            self.inputs,
            self.paired,
            steps,
            outputs.iter().map(|&old| slots[old as usize]).collect(),
        )
    }

    /// 16 hex digits that identify the operations and outputs, whatever their names and annotations.
    pub fn checksum(&self) -> String {
        let mut hash = Sha256::new();
        let mut add = |name: &str, numbers: &mut dyn Iterator<Item = u32>| {
            hash.update(name);
            numbers.for_each(|number| hash.update(number.to_le_bytes()));
            hash.update(u32::MAX.to_le_bytes());
        };
        add("inputs", &mut [self.inputs].into_iter());
        for Step { op, .. } in &self.steps {
            add(op.name(), &mut op.operands());
            if let Op::Compose(_, pairs) = op {
                add("for", &mut pairs.iter().map(|&(input, _)| input));
            }
        }
        add("outputs", &mut self.outputs.iter().copied());
        hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// The outputs' values on 64 input patterns at once, given one word for each input.
    ///
    /// `None` if an output depends on more than gates, as on a quantifier.
    pub fn simulate(&self, inputs: &[u64]) -> Option<Vec<u64>> {
        let mut values: Vec<Option<u64>> =
            (0..self.inputs as usize).map(|i| inputs.get(i).copied()).collect();
        for step in &self.steps {
            let value = |slot: Slot| values[slot as usize];
            let evaluate = || match step.op {
                Op::Constant(truth) => Some(if truth { u64::MAX } else { 0 }),
                Op::Copy(f) => value(f),
                Op::Not(f) => Some(!value(f)?),
                Op::Apply(gate, f, g) => Some(gate.evaluate(value(f)?, value(g)?)),
                Op::Ite(f, g, h) => Some(value(f)? & value(g)? | !value(f)? & value(h)?),
                _ => None,
            };
            values.push(evaluate());
        }
        self.outputs.iter().map(|&slot| values[slot as usize]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_dies_after_its_last_use_and_an_unused_one_at_once() {
        let ops = vec![
            Op::Apply(Gate::And, 0, 1),
            Op::Not(0),
            Op::Apply(Gate::Or, 2, 2),
            Op::AreEqual(4, 1, None),
        ];
        let program = Program::from_ops(2, false, ops, vec![4]).unwrap();
        let released: Vec<_> = (0..4).map(|step| program.released_after(step).to_vec()).collect();
        assert_eq!(released, [vec![], vec![0, 3], vec![2], vec![1]]);
    }

    #[test]
    fn a_slot_without_a_value_cannot_be_read() {
        assert!(Program::from_ops(1, false, vec![Op::Not(1)], vec![]).is_none());
        assert!(Program::from_ops(1, false, vec![Op::CheckPoint], vec![1]).is_none());
        assert!(
            Program::from_ops(1, false, vec![Op::Compose(0, [(1, 0)].into())], vec![]).is_none()
        );
    }
}
