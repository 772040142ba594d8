//! The gates that take any number of operands.

/// A gate of any number of operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    /// All operands are true.
    And,
    /// Some operand is true.
    Or,
    /// An odd number of operands is true.
    Xor,
    /// Some operand is false.
    Nand,
    /// All operands are false.
    Nor,
    /// An even number of operands is true.
    Xnor,
}

impl Gate {
    /// Every gate.
    pub const ALL: [Self; 6] = [Self::And, Self::Or, Self::Xor, Self::Nand, Self::Nor, Self::Xnor];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|gate| gate.name() == name)
    }

    /// The gate's name in a trace file.
    pub fn name(self) -> &'static str {
        match self {
            Self::And => "and",
            Self::Or => "or",
            Self::Xor => "xor",
            Self::Nand => "nand",
            Self::Nor => "nor",
            Self::Xnor => "xnor",
        }
    }

    /// The gate without its final negation, which is the one that associates.
    pub fn positive(self) -> Self {
        match self {
            Self::And | Self::Nand => Self::And,
            Self::Or | Self::Nor => Self::Or,
            Self::Xor | Self::Xnor => Self::Xor,
        }
    }

    /// Whether the gate negates its result.
    pub fn negates(self) -> bool {
        self != self.positive()
    }

    /// The gate's value when it has no operands.
    pub(crate) fn value_of_nothing(self) -> bool {
        (self.positive() == Self::And) != self.negates()
    }

    /// Applies the gate to 64 pairs of bits at once.
    pub fn evaluate(self, left: u64, right: u64) -> u64 {
        match self {
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::Nand => !(left & right),
            Self::Nor => !(left | right),
            Self::Xnor => !(left ^ right),
        }
    }
}
