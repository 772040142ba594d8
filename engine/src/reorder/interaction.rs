//! Which variables occur in a function together. Swapping two that do not changes no node.

use crate::{Diagram, Variable};

/// With more variables than this the matrix would cost more than it saves.
const MOST_VARIABLES: usize = 8192;

pub(super) struct Interaction {
    /// A row of bits for each variable, or nothing if all are taken to interact.
    rows: Vec<u64>,
    words: usize,
}

impl Interaction {
    pub fn new(diagram: &Diagram) -> Self {
        let variables = diagram.variables() as usize;
        let words = variables.div_ceil(64);
        if variables > MOST_VARIABLES {
            return Self { rows: Vec::new(), words };
        }
        let mut rows = vec![0; variables * words];
        // Sixty-four roots at a time flow down through the nodes, as the bits of one word.
        let mut reached_by = vec![0_u64; diagram.nodes().len() + 1];
        for roots in diagram.roots().chunks(64) {
            reached_by.fill(0);
            roots.iter().zip(0..).for_each(|(root, bit)| reached_by[root.index()] |= 1 << bit);
            let mut users = vec![0; variables];
            for (position, node) in diagram.nodes().iter().enumerate().rev() {
                let roots = reached_by[position + 1];
                users[node.variable as usize] |= roots;
                reached_by[node.low.index()] |= roots;
                reached_by[node.high.index()] |= roots;
            }
            let used: Vec<usize> =
                (0..variables).filter(|&variable| users[variable] != 0).collect();
            for (&x, &y) in used.iter().flat_map(|x| used.iter().map(move |y| (x, y))) {
                rows[x * words + y / 64] |= u64::from(users[x] & users[y] != 0) << (y % 64);
            }
        }
        Self { rows, words }
    }

    #[inline]
    pub fn between(&self, x: Variable, y: Variable) -> bool {
        let word = self.rows.get(x as usize * self.words + y as usize / 64);
        word.is_none_or(|word| word >> (y % 64) & 1 == 1)
    }
}
