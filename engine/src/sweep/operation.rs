//! The operations that the fast engine does itself, either depth first or level by level.
//!
//! Nothing here branches on an operand: a sweep runs it in vector instructions.

use std::hint::select_unpredictable as select;

use super::quantified::Quantified;
use crate::Edge;
use crate::algorithms::Replacements;
use crate::kernel::Level;
use crate::key::{Key, Tag};
use crate::rules::{self, And, Reduced, Rules, Xor};

/// A sub-problem after its terminal cases and standard forms.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub done: bool,
    /// The result if `done`. Otherwise the constant that says whether to negate the key's result.
    pub value: Edge,
    pub key: Key,
}

impl Request {
    #[inline(always)]
    fn by<const N: usize>(rules: impl Rules<N>, operands: [Edge; N]) -> Self {
        let Reduced { done, value, operands } = rules.reduce(operands);
        Self { done, value, key: rules.key(operands) }
    }
}

/// How the results of a sub-problem's two halves make its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Join {
    Node,
    Or,
    /// If this level's variable then the high one, else the low one.
    Variable(Level),
    /// The same with any function. For a constant, only one half is needed.
    Function(Edge),
}

pub(super) trait Operation<const N: usize>: Copy + Sync {
    /// Whether a request depends on the top level of its operands.
    const READS_LEVEL: bool = false;

    fn request(self, operands: [Edge; N], level: Level) -> Request;

    /// The operands in the key of an open request.
    #[inline(always)]
    fn operands(key: Key) -> [Edge; N] {
        std::array::from_fn(|position| Edge::from_bits(key.0[position]))
    }

    #[inline(always)]
    fn join(self, _: Level) -> Join {
        Join::Node
    }

    /// How many levels down a recursion may find that it can skip much of the work, or else 0.
    #[inline(always)]
    fn depth_of_shortcuts(self) -> Level {
        0
    }
}

impl Operation<2> for And {
    #[inline(always)]
    fn request(self, operands: [Edge; 2], _: Level) -> Request {
        Request::by(self, operands)
    }
}

impl Operation<2> for Xor {
    #[inline(always)]
    fn request(self, operands: [Edge; 2], _: Level) -> Request {
        Request::by(self, operands)
    }

    #[inline(always)]
    fn operands(Key([f, _, g]): Key) -> [Edge; 2] {
        [f, g].map(Edge::from_bits)
    }
}

/// If-then-else. A triple that is a conjunction or an exclusive or gets that operation's key.
#[derive(Clone, Copy)]
pub(super) struct Ite;

impl Operation<3> for Ite {
    #[inline(always)]
    fn request(self, operands: [Edge; 3], _: Level) -> Request {
        let [f, g, h] = operands.map(Edge::bits);
        // A negated condition exchanges the branches.
        let exchange = select(f & 1 == 0, 0, g ^ h);
        let f = f & !1;
        let g = g ^ exchange;
        let h = h ^ exchange;
        // Within its own branch, f is a constant.
        let g = select(f ^ g < 2, f ^ g ^ 1, g);
        let h = select(f ^ h < 2, f ^ h, h);
        let is_else = (f == 0) | (g == h);

        // With a constant branch c and another branch x, it is c ⊕ (±f ∧ (x ⊕ c)).
        let constant = g.min(h);
        let condition = f ^ u32::from(g < h);
        let mut and = Request::by(And, [condition, g ^ h].map(Edge::from_bits));
        and.value = and.value.negate_if(constant & 1 == 1);
        let xor = Request::by(Xor, [f, h].map(Edge::from_bits));
        let negate = g & 1;

        let choose = |and, xor, other| select(constant < 2, and, select(g ^ h == 1, xor, other));
        let value = choose(and.value.bits(), xor.value.bits(), negate);
        let triple = [f, g ^ negate, h ^ negate];
        Request {
            done: is_else | (constant < 2) & and.done,
            value: Edge::from_bits(select(is_else, h, value)),
            key: Key(std::array::from_fn(|i| choose(and.key.0[i], xor.key.0[i], triple[i]))),
        }
    }
}

/// ∃ set. f ∧ g. Below the set's last variable it is a conjunction, and gets that key.
#[derive(Clone, Copy)]
pub(super) struct Product<'a>(pub &'a Quantified);

impl Operation<2> for Product<'_> {
    const READS_LEVEL: bool = true;

    #[inline(always)]
    fn request(self, operands: [Edge; 2], level: Level) -> Request {
        let Reduced { done, value, operands: [f, g] } = rules::Product.reduce(operands);
        let is_below = level >= self.0.end;
        let is_second = !done & is_below & (f == Edge::TRUE);
        let and = And.key([f, g]);
        let product = Key::new(Tag::RelProd, [f, g, self.0.set]);
        Request {
            done: done | is_second,
            value: Edge::from_bits(select(is_second, g.bits(), value.bits())),
            key: Key(std::array::from_fn(|i| select(is_below, and.0[i], product.0[i]))),
        }
    }

    #[inline(always)]
    fn operands(key: Key) -> [Edge; 2] {
        let [f, g, _] = key.operands();
        [f, g]
    }

    #[inline(always)]
    fn join(self, level: Level) -> Join {
        if self.0.has(level) { Join::Or } else { Join::Node }
    }

    #[inline(always)]
    fn depth_of_shortcuts(self) -> Level {
        self.0.end
    }
}

/// Simultaneous substitution.
#[derive(Clone, Copy)]
pub(super) struct Compose<'a>(pub &'a Replacements);

impl Operation<1> for Compose<'_> {
    const READS_LEVEL: bool = true;

    #[inline(always)]
    fn request(self, [f]: [Edge; 1], level: Level) -> Request {
        let done = level >= self.0.by_level.len() as Level;
        let number = Edge::from_bits(self.0.number);
        Request {
            done,
            value: Edge::from_bits(select(done, f.bits(), f.bits() & 1)),
            key: Key::new(Tag::Compose, [f.regular(), number, Edge::FALSE]),
        }
    }

    #[inline(always)]
    fn operands(key: Key) -> [Edge; 1] {
        [key.operands()[0]]
    }

    #[inline(always)]
    fn join(self, level: Level) -> Join {
        self.0.by_level[level as usize].map_or(Join::Variable(level), Join::Function)
    }
}
