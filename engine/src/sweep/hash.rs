//! The hash of both tables. It takes only 32-bit products, which vector instructions have.

use crate::key::scale;

/// Separate bits choose the slot and the tag.
#[derive(Clone, Copy)]
pub(super) struct Hash {
    spread: u32,
    pub extra: u32,
}

impl Hash {
    #[inline(always)]
    pub fn of<const N: usize>(words: [u32; N]) -> Self {
        let third = words.get(2).map_or(0, |word| word.wrapping_mul(0x27d4_eb2f));
        let first = words[0].wrapping_mul(0x9e37_79b1);
        let second = (words[1] ^ third).wrapping_mul(0x85eb_ca77);
        let mixed = first.wrapping_add(second.rotate_left(15));
        Self { spread: (mixed ^ mixed >> 16).wrapping_mul(0xc2b2_ae3d), extra: first ^ second }
    }

    /// It grows with the hash, so a larger table keeps the order of what it holds.
    #[inline(always)]
    pub fn slot(self, slots: usize) -> usize {
        scale(self.spread, slots as u32 as usize)
    }

    /// Never 0, which marks an empty slot.
    #[inline(always)]
    pub fn tag(self) -> u8 {
        (self.extra >> 24).max(1) as u8
    }
}
