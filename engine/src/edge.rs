//! References to nodes.

use std::ops::Not;

use bytemuck::{Pod, Zeroable};

/// A reference to a node, which may negate it: twice the node's index, plus 1 if it does.
///
/// Node 0 is the terminal, so 0 is false and 1 is true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Edge(u32);

impl Edge {
    /// The constant false.
    pub const FALSE: Self = Self(0);
    /// The constant true.
    pub const TRUE: Self = Self(1);

    /// The edge to a node, without negation.
    #[inline]
    pub const fn to(index: u32) -> Self {
        Self(index << 1)
    }

    /// The edge to a terminal.
    #[inline]
    pub const fn constant(value: bool) -> Self {
        Self(value as u32)
    }

    /// The edge that [`Edge::bits`] encodes.
    #[inline]
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// Twice the node's index, plus 1 if the edge negates.
    #[inline]
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The node's index.
    #[inline]
    pub const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether the edge leads to the terminal.
    #[inline]
    pub const fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// Whether the edge negates its node.
    #[inline]
    pub const fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The edge to the same node, without negation.
    #[inline]
    pub const fn regular(self) -> Self {
        Self(self.0 & !1)
    }

    /// The edge in another diagram, given where each node went.
    #[inline]
    pub(crate) fn copied(self, copies: &[Self]) -> Self {
        copies[self.index()].negate_if(self.is_negated())
    }

    /// The negation if `negate` holds, else the edge itself.
    #[inline]
    pub const fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ negate as u32)
    }
}

impl Not for Edge {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.negate_if(true)
    }
}
