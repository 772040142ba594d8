//! Which variables occur in a function together. Swapping two that do not changes no node.

use crate::{Diagram, Result, Stop, Variable, memory};

/// With more variables than this the matrix would cost more than it saves.
const MOST_VARIABLES: usize = 8192;

pub(super) struct Interaction {
    /// A row of bits for each variable, or nothing if all are taken to interact.
    rows: Vec<u64>,
    words: usize,
}

impl Interaction {
    pub fn new(diagram: &Diagram, stop: &Stop) -> Result<Self> {
        let variables = diagram.variables() as usize;
        let words = variables.div_ceil(64);
        if variables > MOST_VARIABLES {
            return Ok(Self { rows: Vec::new(), words });
        }
        let mut rows = memory::zeroed(variables * words)?;
        // Sixty-four roots at a time flow down through the nodes, as the bits of one word.
        let mut reached_by = memory::zeroed::<u64>(diagram.nodes().len() + 1)?;
        for roots in diagram.roots().chunks(64) {
            memory::clear(&mut reached_by, stop)?;
            for (bit, root) in roots.iter().enumerate() {
                reached_by[root.index()] |= 1 << bit;
            }
            let mut users = vec![0; variables];
            for (position, node) in diagram.nodes().iter().enumerate().rev() {
                let roots = reached_by[position + 1];
                users[node.variable as usize] |= roots;
                reached_by[node.low.index()] |= roots;
                reached_by[node.high.index()] |= roots;
            }
            let used: Vec<usize> =
                (0..variables).filter(|&variable| users[variable] != 0).collect();
            for &x in &used {
                for &y in &used {
                    rows[x * words + y / 64] |= u64::from(users[x] & users[y] != 0) << (y % 64);
                }
            }
        }
        Ok(Self { rows, words })
    }

    #[inline]
    pub fn between(&self, x: Variable, y: Variable) -> bool {
        let word = self.rows.get(x as usize * self.words + y as usize / 64);
        word.is_none_or(|word| word >> (y % 64) & 1 == 1)
    }
}
