//! Exact counts of satisfying assignments.

use num_bigint::BigUint;

use super::Diagram;
use crate::Edge;

/// The share `satisfying / 2^height` of all assignments, where height is the longest path's length.
#[derive(Clone, Default)]
struct Share {
    satisfying: BigUint,
    height: u32,
}

impl Share {
    fn out_of(&self, exponent: u32, negated: bool) -> BigUint {
        let satisfying = &self.satisfying << (exponent - self.height);
        if negated { (BigUint::from(1_u8) << exponent) - satisfying } else { satisfying }
    }
}

impl Diagram {
    /// For each root, how many assignments to all the variables satisfy it.
    ///
    /// `None` unless this is a BDD: Davio nodes have no such count, and a path longer than there
    /// are variables must repeat one.
    pub fn models(&self) -> Option<Vec<BigUint>> {
        if !self.is_bdd() {
            return None;
        }
        // A count can be kilobytes long, so each is dropped after its last use.
        let mut last_use = vec![0; self.nodes.len() + 1];
        for (node, parent) in self.nodes.iter().zip(1..) {
            last_use[node.low.index()] = parent;
            last_use[node.high.index()] = parent;
        }
        for root in &self.roots {
            last_use[root.index()] = u32::MAX;
        }

        let mut shares = Vec::with_capacity(self.nodes.len() + 1);
        shares.push(Share::default());
        for (node, index) in self.nodes.iter().zip(1..) {
            let below = shares[node.low.index()].height.max(shares[node.high.index()].height);
            if below >= self.variables() {
                return None;
            }
            let count = |edge: Edge| shares[edge.index()].out_of(below, edge.is_negated());
            shares
                .push(Share { satisfying: count(node.low) + count(node.high), height: below + 1 });
            for child in [node.low.index(), node.high.index()] {
                if last_use[child] == index {
                    shares[child] = Share::default();
                }
            }
        }
        let count = |root: &Edge| shares[root.index()].out_of(self.variables(), root.is_negated());
        Some(self.roots.iter().map(count).collect())
    }
}
