//! The kinds of word-level diagram, which differ in decompositions and edge weights.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::Decomposition;
use crate::choice::choices;

choices! {
    /// A kind of diagram for functions from bits to integers.
    WordKind {
        StarBmd = "star-bmd" => "*BMD: positive Davio, with factors on the edges",
        Mtbdd = "mtbdd" => "MTBDD: Shannon, with a terminal for each value",
        Bmd = "bmd" => "BMD: positive Davio, with a terminal for each coefficient",
        Hdd = "hdd" => "HDD: any decompositions, without weights",
        Evbdd = "evbdd" => "EVBDD: Shannon, with offsets on the edges",
        KStarBmd = "k-star-bmd" => "K*BMD: any decompositions, with offsets and factors",
        StarPhdd = "star-phdd" => "*PHDD: any decompositions, with signed powers of two as factors",
    }
}

impl WordKind {
    /// The decomposition that the kind prescribes for every variable, if it does.
    pub fn decomposition(self) -> Option<Decomposition> {
        match self {
            Self::Mtbdd | Self::Evbdd => Some(Decomposition::Shannon),
            Self::Bmd | Self::StarBmd => Some(Decomposition::PositiveDavio),
            Self::Hdd | Self::KStarBmd | Self::StarPhdd => None,
        }
    }

    pub(super) fn has_offsets(self) -> bool {
        matches!(self, Self::Evbdd | Self::KStarBmd)
    }

    pub(super) fn has_any_factors(self) -> bool {
        matches!(self, Self::StarBmd | Self::KStarBmd)
    }

    /// The largest factor of these numbers that an edge can carry, with the sign of the first that
    /// is not zero.
    pub(super) fn common_factor(self, numbers: &[&BigInt]) -> BigInt {
        if !self.has_any_factors() && self != Self::StarPhdd {
            return BigInt::one();
        }
        let mut present = numbers.iter().copied().filter(|number| !number.is_zero());
        let Some(first) = present.next() else {
            return BigInt::one();
        };
        let twos = numbers.iter().filter_map(|number| number.trailing_zeros()).min().unwrap_or(0);
        // Weights are mostly powers of two, for which the general algorithm is needlessly slow.
        let is_power_of_two = |number: &&BigInt| number.magnitude().count_ones() == 1;
        let magnitude = if self == Self::StarPhdd || numbers.iter().any(is_power_of_two) {
            BigInt::one() << twos
        } else {
            present.fold(first.magnitude().clone().into(), |divisor: BigInt, number| {
                divisor.gcd(number)
            })
        };
        if first.sign() == Sign::Minus { -magnitude } else { magnitude }
    }

    /// The terminal that stands for a constant, whose edge carries the rest.
    pub(super) fn terminal(self, value: &BigInt) -> BigInt {
        match self {
            _ if self.has_offsets() => BigInt::ZERO,
            Self::StarBmd => BigInt::one(),
            _ => value / self.common_factor(&[value]),
        }
    }
}
