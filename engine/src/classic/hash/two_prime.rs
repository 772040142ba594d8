//! The thesis's (g + h·12582917)·4256249, reduced by the high bits of its 32.

use super::{Size, Subject};
use crate::key::scale;

#[inline(always)]
pub(super) fn slot(subject: Subject, size: Size) -> usize {
    let [_, g, h] = subject.as_pointers().map(|pointer| pointer as u32);
    scale(g.wrapping_add(h.wrapping_mul(12_582_917)).wrapping_mul(4_256_249), size.slots())
}
