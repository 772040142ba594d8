//! A BDD's paths to true.

use super::Diagram;
use crate::{Edge, Variable};

type Literal = (Variable, bool);

/// A conjunction of literals: variables with their values. The others may have any value.
pub type Cube = Vec<(Variable, bool)>;

/// An iterator over the disjoint cubes that make up a function.
#[derive(Clone, Debug)]
pub struct Cubes {
    diagram: Diagram,
    path: Cube,
    /// Branches not taken yet: the length of the path before each, its literal and its edge.
    pending: Vec<(usize, Option<Literal>, Edge)>,
}

impl Cubes {
    pub(crate) fn of_first_root(diagram: Diagram) -> Self {
        let pending = diagram.roots.iter().take(1).map(|&root| (0, None, root)).collect();
        Self { diagram, path: Vec::new(), pending }
    }
}

impl Iterator for Cubes {
    type Item = Cube;

    fn next(&mut self) -> Option<Cube> {
        loop {
            let (length, literal, f) = self.pending.pop()?;
            self.path.truncate(length);
            self.path.extend(literal);
            match self.diagram.node(f) {
                None if f == Edge::TRUE => return Some(self.path.clone()),
                None => {}
                Some(node) => {
                    for (value, child) in [(true, node.high), (false, node.low)] {
                        let child = child.negate_if(f.is_negated());
                        self.pending.push((self.path.len(), Some((node.variable, value)), child));
                    }
                }
            }
        }
    }
}
