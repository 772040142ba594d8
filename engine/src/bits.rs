//! Sets of up to 64 places, as the bits of a word.

use crate::machine::top_bits;

/// The positions of a word's ones, lowest first.
#[inline(always)]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        position
    })
}

/// Bit i says whether word i passes the test. With a simple test this is a few vector instructions.
#[inline(always)]
pub(crate) fn mask(words: &[u32; 64], test: impl Fn(u32) -> bool) -> u64 {
    let mut bytes = [0_u8; 64];
    for (byte, &word) in bytes.iter_mut().zip(words) {
        *byte = if test(word) { 0xff } else { 0 };
    }
    top_bits(&bytes)
}

/// The places before `len`, of which there must be some.
#[inline(always)]
pub(crate) fn first(len: usize) -> u64 {
    u64::MAX >> 64_usize.saturating_sub(len)
}
