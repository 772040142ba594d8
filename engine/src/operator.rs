//! The sixteen functions of two variables.

/// A binary operator, given by its truth table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operator(u8);

impl Operator {
    /// f ∧ g.
    pub const AND: Self = Self(0b1000);
    /// f ∨ g.
    pub const OR: Self = Self(0b1110);
    /// f ⊕ g.
    pub const XOR: Self = Self(0b0110);
    /// ¬(f ∧ g).
    pub const NAND: Self = Self(0b0111);
    /// ¬(f ∨ g).
    pub const NOR: Self = Self(0b0001);
    /// f ↔ g.
    pub const XNOR: Self = Self(0b1001);
    /// f → g.
    pub const IMPLIES: Self = Self(0b1011);
    /// f ∧ ¬g.
    pub const DIFFERENCE: Self = Self(0b0100);

    /// All sixteen operators.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..16).map(Self)
    }

    /// The operator that agrees with `function`.
    pub fn from_fn(function: impl Fn(bool, bool) -> bool) -> Self {
        Self((0..4).map(|row| u8::from(function(row & 2 != 0, row & 1 != 0)) << row).sum())
    }

    /// The operator's value on two constants.
    pub fn value(self, f: bool, g: bool) -> bool {
        self.0 >> (2 * u8::from(f) + u8::from(g)) & 1 == 1
    }
}
