//! Lines for a trace that has none, and the part of a trace that one line needs.

use std::borrow::Cow;
use std::collections::HashSet;

use super::{Map, Operation, Signal, Statement, Trace};
use crate::Text;

impl Trace {
    /// Whether every statement comes from a line of a file.
    pub fn has_lines(&self) -> bool {
        !self.lines.contains(&0)
    }

    /// The trace itself if it has lines, and else with those that it gets when it is written.
    pub fn with_lines(&self) -> Cow<'_, Self> {
        let read_back = || {
            let mut bytes = Vec::new();
            self.write(&mut bytes).ok()?;
            Self::parse(&Text::new(&self.name, String::from_utf8(bytes).ok()?), None).ok()
        };
        if self.has_lines() {
            Cow::Borrowed(self)
        } else {
            read_back().map_or(Cow::Borrowed(self), Cow::Owned)
        }
    }

    /// The operations of one line and all that they need, or `None` if the line has none.
    ///
    /// Their results are the outputs, or for a question its operands. Every input stays, so that
    /// orders and fingerprints carry over.
    pub fn slice(&self, line: u32) -> Option<Self> {
        let mut needs = Needs { signals: vec![false; self.signals().len()], maps: HashSet::new() };
        let mut slice = Self {
            name: self.name.clone(),
            paired: self.paired,
            names: self.names.clone(),
            name_ends: self.name_ends.clone(),
            inputs: self.inputs.clone(),
            maps: self.maps.clone(),
            ..Self::default()
        };
        for (statement, &own_line) in self.statements.iter().zip(&self.lines).rev() {
            let shown = if own_line == line { shown_by(statement) } else { Vec::new() };
            if !shown.is_empty() || needs.includes(statement) {
                needs.add_operands(statement, self);
                slice.outputs.extend(shown.into_iter().rev());
                slice.push(statement.clone());
            }
        }
        slice.statements.reverse();
        slice.outputs.reverse();
        let mut seen = HashSet::new();
        slice.outputs.retain(|&output| seen.insert(output));
        (!slice.statements.is_empty()).then_some(slice)
    }
}

/// The functions that stand for a statement among the outputs.
fn shown_by(statement: &Statement) -> Vec<Signal> {
    match *statement {
        Statement::Define { operation: Operation::Map(_), .. } => Vec::new(),
        Statement::Define { signal, .. } => vec![signal],
        Statement::AreEqual(f, g, _) => vec![f, g],
        Statement::Ask(_, operands, _) => operands.to_vec(),
        _ => Vec::new(),
    }
}

/// What the statements that are kept so far read.
struct Needs {
    signals: Vec<bool>,
    maps: HashSet<Map>,
}

impl Needs {
    fn includes(&self, statement: &Statement) -> bool {
        match statement {
            Statement::Define { signal, .. } => self.signals[signal.index()],
            Statement::RegisterMap(map) => self.maps.contains(map),
            _ => false,
        }
    }

    fn add_operands(&mut self, statement: &Statement, trace: &Trace) {
        let operands = match statement {
            Statement::Define { operation, .. } => operands_of(operation),
            Statement::RegisterMap(map) => functions_of(trace.map(*map)),
            question => shown_by(question),
        };
        for operand in operands {
            self.signals[operand.index()] = true;
        }
        if let Statement::Define { operation: Operation::Compose(_, map), .. } = statement {
            self.maps.insert(*map);
        }
    }
}

fn functions_of(pairs: &[(Signal, Signal)]) -> Vec<Signal> {
    pairs.iter().map(|&(_, function)| function).collect()
}

fn operands_of(operation: &Operation) -> Vec<Signal> {
    use Operation::*;
    match *operation {
        Constant(_) => Vec::new(),
        Alias(f) | Not(f) | Rename(_, f) | Compose(f, _) | Support(f) | SetToFunction(f) => vec![f],
        Exists(f, g) | Forall(f, g) | Restrict(f, g) | SetDifference(f, g) => vec![f, g],
        Ite(f, g, h) | RelProd(f, g, h) | Call(_, [f, g, h]) => vec![f, g, h],
        Gate(_, ref operands) => operands.to_vec(),
        Map(ref pairs) => functions_of(pairs),
    }
}
