//! A table size that is prime, with division by it made fast.

/// Every hash function gets the same sizes, so that an ablation varies the function alone.
#[derive(Clone, Copy)]
pub(in crate::classic) struct Size {
    prime: u64,
    reciprocal: u64,
}

impl Size {
    pub fn at_least(slots: usize) -> Self {
        let is_prime = |n: &u64| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
        let prime = (slots.clamp(2, 1 << 31) as u64..).find(is_prime).unwrap_or(2);
        Self { prime, reciprocal: u64::MAX / prime }
    }

    #[inline(always)]
    pub fn slots(self) -> usize {
        self.prime as usize
    }

    /// `value % prime` by Barrett's reduction, as a compiler does for a constant divisor.
    #[inline(always)]
    pub fn remainder(self, value: u64) -> usize {
        let quotient = ((u128::from(value) * u128::from(self.reciprocal)) >> 64) as u64;
        let remainder = value - quotient * self.prime;
        remainder.min(remainder.wrapping_sub(self.prime)) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::Size;

    #[test]
    fn the_remainder_is_exact() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let bits = random.u32(1..24);
            let size = Size::at_least(random.usize(..1 << bits));
            for value in [0, size.prime, u64::MAX, random.u64(..)] {
                assert_eq!(size.remainder(value) as u64, value % size.prime);
            }
        }
    }
}
