//! The multiplication method: multiply each word by an odd constant, and keep the high bits.

use super::{Size, Subject};
use crate::key::scale;

#[inline(always)]
pub(super) fn slot(subject: Subject, size: Size) -> usize {
    let [first, second, third] = subject.words().map(u64::from);
    let sum = first
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .wrapping_add(second.wrapping_mul(0xc2b2_ae3d_27d4_eb4f))
        .wrapping_add(third.wrapping_mul(0x1656_67b1_9e37_79f9));
    scale((sum >> 32) as u32, size.slots())
}
