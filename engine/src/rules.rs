//! Terminal cases and standard forms of the recursive operations, shared by both engines.
//!
//! The two-operand rules have no branches: a sweep runs them on data that no predictor can guess.

use std::hint::select_unpredictable as select;

use crate::Edge;
use crate::key::{Key, Tag};

/// A sub-problem after its rules were applied.
#[derive(Clone, Copy)]
pub(crate) struct Reduced<const N: usize> {
    /// Whether a terminal case settled it.
    pub done: bool,
    /// The result if `done`. Otherwise the constant that says whether to negate the result.
    pub value: Edge,
    /// The operands in standard form, unless `done`.
    pub operands: [Edge; N],
}

impl<const N: usize> Reduced<N> {
    #[inline(always)]
    fn done(value: Edge) -> Self {
        Self { done: true, value, operands: [Edge::FALSE; N] }
    }

    #[inline(always)]
    fn open(operands: [Edge; N], negate: bool) -> Self {
        Self { done: false, value: Edge::constant(negate), operands }
    }

    /// The sub-problem's result, given that of its standard form.
    #[inline(always)]
    pub fn finish(&self, standard: Edge) -> Edge {
        standard.negate_if(self.value.is_negated())
    }
}

/// An operation that commutes with Shannon expansion.
pub(crate) trait Rules<const N: usize>: Copy + Send + Sync {
    fn reduce(self, operands: [Edge; N]) -> Reduced<N>;

    fn key(self, operands: [Edge; N]) -> Key;
}

/// Conjunction. It needs no complement edges.
#[derive(Clone, Copy)]
pub(crate) struct And;

impl Rules<2> for And {
    #[inline(always)]
    fn reduce(self, [f, g]: [Edge; 2]) -> Reduced<2> {
        let (f, g) = (f.bits().min(g.bits()), f.bits().max(g.bits()));
        let done = (f < 2) | (f ^ g < 2);
        let value = Edge::from_bits(select((f == 1) | (f == g), g, 0));
        Reduced { done, value, operands: [f, g].map(Edge::from_bits) }
    }

    /// The same as that of ite(f, g, 0), so that each finds the other's results.
    #[inline(always)]
    fn key(self, [f, g]: [Edge; 2]) -> Key {
        Key::new(Tag::Ite, [f, g, Edge::FALSE])
    }
}

/// Exclusive or, with complement edges.
#[derive(Clone, Copy)]
pub(crate) struct Xor;

impl Rules<2> for Xor {
    #[inline(always)]
    fn reduce(self, [f, g]: [Edge; 2]) -> Reduced<2> {
        let negate = f.is_negated() != g.is_negated();
        let f = f.regular().bits();
        let g = g.regular().bits();
        let (f, g) = (f.min(g), f.max(g));
        let value = Edge::from_bits(select(f == 0, g, 0)).negate_if(negate);
        Reduced { done: (f == 0) | (f == g), value, operands: [f, g].map(Edge::from_bits) }
    }

    #[inline(always)]
    fn key(self, [f, g]: [Edge; 2]) -> Key {
        Key::new(Tag::Ite, [f, !g, g])
    }
}

/// Exclusive or without complement edges, where 1 ⊕ g is no terminal case.
#[derive(Clone, Copy)]
pub(crate) struct PlainXor;

impl Rules<2> for PlainXor {
    #[inline(always)]
    fn reduce(self, [f, g]: [Edge; 2]) -> Reduced<2> {
        match (f.min(g), f.max(g)) {
            (f, g) if f == g => Reduced::done(Edge::FALSE),
            (Edge::FALSE, g) => Reduced::done(g),
            (f, g) => Reduced::open([f, g], false),
        }
    }

    #[inline(always)]
    fn key(self, [f, g]: [Edge; 2]) -> Key {
        Key::new(Tag::Xor, [f, g, Edge::FALSE])
    }
}

/// If-then-else, with or without complement edges and standard triples.
#[derive(Clone, Copy)]
pub(crate) struct Ite<const COMPLEMENT: bool, const TRIPLES: bool>;

impl<const COMPLEMENT: bool, const TRIPLES: bool> Rules<3> for Ite<COMPLEMENT, TRIPLES> {
    #[inline(always)]
    fn reduce(self, [f, mut g, mut h]: [Edge; 3]) -> Reduced<3> {
        if TRIPLES {
            // Most triples of a circuit are conjunctions, and all their sub-problems are too.
            if h == Edge::FALSE {
                return conjunction(f, g, false);
            }
            // Within its own branch, f is a constant.
            if g.index() == f.index() {
                g = Edge::constant(g == f);
            }
            if h.index() == f.index() {
                h = Edge::constant(h != f);
            }
        }
        match (f, g, h) {
            (Edge::TRUE, ..) => Reduced::done(g),
            (Edge::FALSE, ..) => Reduced::done(h),
            _ if g == h => Reduced::done(g),
            (_, Edge::TRUE, Edge::FALSE) => Reduced::done(f),
            (_, Edge::FALSE, Edge::TRUE) if COMPLEMENT => Reduced::done(!f),
            _ if !TRIPLES => Reduced::open([f, g, h], false),
            (_, _, Edge::FALSE) => conjunction(f, g, false),
            _ if COMPLEMENT => standard_triple(f, g, h),
            (_, Edge::TRUE, _) => Reduced::open([f.min(h), g, f.max(h)], false),
            _ => Reduced::open([f, g, h], false),
        }
    }

    #[inline(always)]
    fn key(self, operands: [Edge; 3]) -> Key {
        Key::new(Tag::Ite, operands)
    }
}

/// One representative of all the triples that are equal up to negation.
#[inline(always)]
fn standard_triple(f: Edge, g: Edge, h: Edge) -> Reduced<3> {
    match (g, h) {
        (_, Edge::TRUE) => conjunction(f, !g, true),
        (Edge::FALSE, _) => conjunction(!f, h, false),
        (Edge::TRUE, _) => conjunction(!f, !h, true),
        _ if g == !h => {
            let Reduced { done, value, operands: [f, g] } = Xor.reduce([f, h]);
            Reduced { done, value, operands: [f, !g, g] }
        }
        _ => {
            let (g, h) = if f.is_negated() { (h, g) } else { (g, h) };
            let negate = g.is_negated();
            Reduced::open([f.regular(), g.regular(), h.negate_if(negate)], negate)
        }
    }
}

#[inline(always)]
fn conjunction(f: Edge, g: Edge, negate: bool) -> Reduced<3> {
    let Reduced { done, value, operands: [f, g] } = And.reduce([f, g]);
    Reduced { done, value: value.negate_if(negate), operands: [f, g, Edge::FALSE] }
}

/// The conjunction inside a relational product, where 1 ∧ g must still be quantified.
#[derive(Clone, Copy)]
pub(crate) struct Product;

impl Product {
    #[inline(always)]
    pub fn reduce(self, [f, g]: [Edge; 2]) -> Reduced<2> {
        let (f, g) = (f.bits().min(g.bits()), f.bits().max(g.bits()));
        let is_false = (f == 0) | (f ^ g == 1);
        let f = select(f == g, 1, f);
        let value = Edge::constant(!is_false & (g == 1));
        Reduced { done: is_false | (g == 1), value, operands: [f, g].map(Edge::from_bits) }
    }
}
