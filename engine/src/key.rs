//! The question that an entry of a computed table answers.

use bytemuck::{Pod, Zeroable};

use crate::Edge;

/// Edges leave their top bit free, so there can be this many nodes.
pub(crate) const MAX_NODES: usize = 1 << 30;
const TOP: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub(crate) enum Tag {
    Ite,
    Xor,
    RelProd,
    Forall,
    Restrict,
    /// Its second operand is the number of a substitution, not an edge.
    Compose,
    Constrain,
    Entails,
}

/// Three operands, with the operation's tag spread over their top bits. No real key is all zero.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Key(pub [u32; 3]);

impl Key {
    #[inline(always)]
    pub fn new(tag: Tag, [f, g, h]: [Edge; 3]) -> Self {
        let bit = |position: u32| (tag as u32 >> position) << 31;
        Self([f.bits() | bit(0), g.bits() | bit(1), h.bits() | bit(2)])
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Self::zeroed()
    }

    /// The edges that must stay alive for the key to keep its meaning.
    #[inline(always)]
    pub fn edges(self) -> [Edge; 3] {
        let [f, g, h] = self.operands();
        let [first, second, third] = self.0.map(|word| word >> 31);
        let is_compose = (first | second << 1 | third << 2) == Tag::Compose as u32;
        [f, if is_compose { Edge::FALSE } else { g }, h]
    }

    #[inline(always)]
    pub fn operands(self) -> [Edge; 3] {
        self.0.map(|bits| Edge::from_bits(bits & !TOP))
    }
}

/// An entry of a computed table.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Entry {
    pub key: Key,
    pub result: Edge,
}

/// A fast, well-mixed hash of up to three words. Its high bits are the best.
#[inline(always)]
pub(crate) fn mix([first, second, third]: [u32; 3]) -> u64 {
    let pair = u64::from(first) << 32 | u64::from(second);
    let sum = pair.wrapping_add(u64::from(third).wrapping_mul(0xd6e8_feb8_6659_fd93));
    let product = sum.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product ^ product >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// Scales 32 random bits to `0..size`.
#[inline(always)]
pub(crate) fn scale(bits: u32, size: usize) -> usize {
    ((u64::from(bits) * size as u64) >> 32) as usize
}
