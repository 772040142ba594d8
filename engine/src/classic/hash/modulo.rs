//! The division method: the key, read as one number, modulo a prime.

use super::{Size, Subject};

#[inline(always)]
pub(super) fn slot(subject: Subject, size: Size) -> usize {
    // A large odd radix: with a power of two, some primes would make neighbouring keys collide.
    const RADIX: u64 = 0x9e37_79b1_85eb_ca87;
    let [first, second, third] = subject.words().map(u64::from);
    let number = third.wrapping_mul(RADIX).wrapping_add(first).wrapping_mul(RADIX);
    size.remainder(number.wrapping_add(second))
}
