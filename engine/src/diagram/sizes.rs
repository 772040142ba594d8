//! Node counts of a diagram.

use super::{Decomposition, Diagram};
use crate::Edge;

impl Diagram {
    /// How many nodes the roots reach with complement edges, the one terminal included.
    pub fn size(&self) -> u64 {
        self.reached_polarities().iter().filter(|&&polarities| polarities != 0).count() as u64
    }

    /// How many nodes the roots would reach without complement edges, terminals included.
    pub fn plain_size(&self) -> u64 {
        self.reached_polarities().iter().map(|polarities| u64::from(polarities.count_ones())).sum()
    }

    /// For each node, bit 0 says that its function is reached, and bit 1 that its negation is.
    fn reached_polarities(&self) -> Vec<u8> {
        let mut reached = vec![0; self.nodes.len() + 1];
        let reach = |reached: &mut [u8], edge: Edge| {
            reached[edge.index()] |= 1 << u8::from(edge.is_negated())
        };
        for &root in &self.roots {
            reach(&mut reached, root);
        }
        for (position, node) in self.nodes.iter().enumerate().rev() {
            // Negating a Davio node leaves its high child, the derivative, as it is.
            let is_shannon = self.decomposition(node.variable) == Decomposition::Shannon;
            for negated in [false, true] {
                if reached[position + 1] >> u8::from(negated) & 1 == 1 {
                    reach(&mut reached, node.low.negate_if(negated));
                    reach(&mut reached, node.high.negate_if(negated && is_shannon));
                }
            }
        }
        reached
    }
}
