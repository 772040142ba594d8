//! Drawing for Graphviz.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{Decomposition, Diagram};
use crate::{Edge, Variable};

/// A graph with one rank per level and dashed low edges.
#[derive(Default)]
pub(crate) struct Drawing {
    ranks: BTreeMap<usize, String>,
    edges: String,
}

fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", escaped.replace(char::is_control, " "))
}

impl Drawing {
    fn add(&mut self, rank: usize, id: &str, label: &str, shape: &str) {
        let _ = write!(
            self.ranks.entry(rank).or_default(),
            " {id} [label={}, shape={shape}];",
            quoted(label)
        );
    }

    pub fn root(&mut self, id: &str, name: &str) {
        self.add(0, id, name, "plaintext");
    }

    pub fn node(&mut self, level: usize, id: &str, name: &str, decomposition: Decomposition) {
        let suffix = match decomposition {
            Decomposition::Shannon => "",
            Decomposition::PositiveDavio => " pD",
            Decomposition::NegativeDavio => " nD",
        };
        self.add(level + 1, id, &format!("{name}{suffix}"), "ellipse");
    }

    pub fn terminal(&mut self, id: &str, value: &str) {
        self.add(usize::MAX, id, value, "box");
    }

    pub fn edge(&mut self, [from, to]: [&str; 2], is_low: bool, negates: bool, label: &str) {
        let style = if is_low { "dashed" } else { "solid" };
        let head = if negates { "odot" } else { "normal" };
        let _ = writeln!(
            self.edges,
            "  {from} -> {to} [style={style}, arrowhead={head}, label={}];",
            quoted(label)
        );
    }

    pub fn finish(self) -> String {
        // An invisible spine keeps levels apart that no edge connects.
        let ranks = self.ranks.values().enumerate().map(|(n, nodes)| {
            format!("  {{ rank=same; rank{n} [style=invis, shape=point];{nodes} }}\n")
        });
        let spine =
            (1..self.ranks.len()).map(|n| format!("  rank{} -> rank{n} [style=invis];\n", n - 1));
        format!("digraph {{\n{}{}}}\n", ranks.chain(spine).collect::<String>(), self.edges)
    }
}

impl Diagram {
    /// The diagram for Graphviz. Low edges are dashed, and an edge that negates ends in a circle.
    ///
    /// `order` lists the variables from the top. Without `complement_edges`, true gets a box too.
    pub fn to_dot(
        &self,
        order: &[Variable],
        variables: &[&str],
        roots: &[&str],
        complement_edges: bool,
    ) -> String {
        let levels = crate::order::levels_of(order).unwrap_or_default();
        let mut drawing = Drawing::default();
        let mut terminals = BTreeMap::new();
        let mut connect = |drawing: &mut Drawing, from: &str, to: Edge, is_low: bool| {
            let is_true = to == Edge::TRUE && !complement_edges;
            let id = if is_true { "one".to_owned() } else { format!("n{}", to.index()) };
            drawing.edge([from, &id], is_low, to.is_negated() && !is_true, "");
            if to.is_constant() {
                terminals.insert(id, if is_true { "1" } else { "0" });
            }
        };
        for (position, (&root, name)) in self.roots.iter().zip(roots).enumerate() {
            drawing.root(&format!("root{position}"), name);
            connect(&mut drawing, &format!("root{position}"), root, false);
        }
        for (node, index) in self.nodes.iter().zip(1..) {
            let id = format!("n{index}");
            let variable = node.variable as usize;
            let level = levels.get(variable).map_or(variable, |&level| level as usize);
            let name = variables.get(variable).unwrap_or(&"?");
            drawing.node(level, &id, name, self.decomposition(node.variable));
            connect(&mut drawing, &id, node.low, true);
            connect(&mut drawing, &id, node.high, false);
        }
        for (id, value) in &terminals {
            drawing.terminal(id, value);
        }
        drawing.finish()
    }
}
