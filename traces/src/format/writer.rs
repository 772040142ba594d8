//! Writing a trace file, in the original dialect and the oldest version that holds it.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::names::quoted;
use super::{PAIRING, VERSION_MARK, safe_name, spelling};
use crate::{Call, Map, Operation, Renaming, Signal, Statement, Trace};

impl Trace {
    /// Writes the trace file.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let writer = Writer::new(self);
        writer.header(&mut out, self.version())?;
        for (key, value) in self.notes() {
            writeln!(out, "  {}", note(key, value))?;
        }
        // The header names the outputs, so those names must last.
        let outputs: FxHashSet<Signal> = self.outputs().iter().copied().collect();
        let frees = self.frees().iter().filter(|(_, signal)| !outputs.contains(signal));
        let mut frees = frees.peekable();
        for (statement, done) in self.statements().iter().zip(1..) {
            let text = writer.statement(statement);
            match annotation(statement) {
                Some(annotation) => writeln!(out, "  {text};  % {annotation}")?,
                None => writeln!(out, "  {text};")?,
            }
            while let Some(&(_, signal)) = frees.next_if(|&&(after, _)| after <= done) {
                writeln!(out, "  free({});", writer.name(signal))?;
            }
        }
        writeln!(out, "ENDMODULE")?;
        out.flush()
    }

    fn version(&self) -> u64 {
        let is_new = |statement: &Statement| match statement {
            Statement::Define { operation, .. } => {
                matches!(operation, Operation::Call(..) | Operation::Map(_))
            }
            other => matches!(other, Statement::Ask(..)),
        };
        let has_extras = !self.frees().is_empty() || !self.notes().is_empty();
        if has_extras || self.statements().iter().any(is_new) { 2 } else { 1 }
    }
}

pub(super) fn note(key: &str, value: &str) -> String {
    let parts: Vec<_> = key.split('-').map(safe_name).collect();
    format!("note({}, {});", parts.join("-"), quoted(value))
}

fn annotation(statement: &Statement) -> Option<String> {
    match *statement {
        Statement::Define { size, .. } => size.map(|size| size.to_string()),
        Statement::AreEqual(_, _, answer) => answer.map(|answer| u8::from(answer).to_string()),
        Statement::Ask(_, _, reply) => reply.map(|reply| reply.to_string()),
        _ => None,
    }
}

pub(super) struct Writer<'a> {
    trace: &'a Trace,
    pub names: Vec<String>,
    map_stem: String,
}

impl<'a> Writer<'a> {
    pub fn new(trace: &'a Trace) -> Self {
        let names = trace.file_names();
        // Longer than any name that starts alike, so that a map's name is no signal's.
        let rivals = names.iter().filter(|name| name.starts_with("map_"));
        let underscores = rivals.map(String::len).max().unwrap_or(0);
        let map_stem = format!("map_{}", "_".repeat(underscores));
        Self { trace, names, map_stem }
    }

    /// Everything before the first statement.
    pub fn header(&self, out: &mut impl Write, version: u64) -> io::Result<()> {
        let trace = self.trace;
        let pairing = if trace.is_paired() { format!(" {}", PAIRING[0]) } else { String::new() };
        writeln!(out, "{VERSION_MARK}{version}\nMODULE {}", safe_name(trace.name()))?;
        writeln!(out, "INPUT{pairing}\n  {};", self.list(trace.inputs()))?;
        writeln!(out, "OUTPUT\n  {};\nSTRUCTURE", self.list(trace.outputs()))
    }

    fn statement(&self, statement: &Statement) -> String {
        match *statement {
            Statement::Define { signal, ref operation, .. } => {
                format!("{} = {}", self.name(signal), self.operation(operation))
            }
            Statement::AreEqual(f, g, _) => self.call(Call::AreEqual, &[f, g]),
            Statement::Ask(call, operands, _) => self.call(call, &operands),
            Statement::RegisterMap(map) => {
                let pairs = self.pairs(self.trace.map(map));
                format!("{} = register_vars_to_fns_map({pairs})", self.map_name(map))
            }
            Statement::FreeMap(map) => format!("free_vars_to_fns_map({})", self.map_name(map)),
            Statement::CheckPoint(number) => format!("check_point_for_force_reordering({number})"),
            Statement::Group(ref inputs) => self.applied("group_vars", inputs),
            Statement::Print(ref message) => format!("trace_verbose_print({})", quoted(message)),
        }
    }

    fn operation(&self, operation: &Operation) -> String {
        let constant = |value: bool| format!("new_int_leaf({})", u8::from(value));
        match *operation {
            Operation::Constant(value) => constant(value),
            Operation::Alias(f) => self.name(f).into(),
            Operation::Not(f) => self.call(Call::Not, &[f]),
            // Other readers of the format want two operands at least.
            Operation::Gate(gate, ref operands) => match operands[..] {
                [] => constant(gate.value_of_nothing()),
                [only] if gate.negates() => self.call(Call::Not, &[only]),
                [only] => self.name(only).into(),
                _ => self.applied(gate.name(), operands),
            },
            Operation::Ite(f, g, h) => self.call(Call::Ite, &[f, g, h]),
            Operation::Exists(set, f) => self.call(Call::Exists, &[set, f]),
            Operation::Forall(set, f) => self.call(Call::Forall, &[set, f]),
            Operation::RelProd(set, f, g) => self.applied("rel_prod", &[set, f, g]),
            Operation::Restrict(f, care) => self.call(Call::Restrict, &[f, care]),
            Operation::Rename(Renaming::CurrentToNext, f) => {
                self.applied("vars_curr_to_next", &[f])
            }
            Operation::Rename(Renaming::NextToCurrent, f) => {
                self.applied("vars_next_to_curr", &[f])
            }
            Operation::Compose(f, map) => {
                format!("compose({}, {})", self.name(f), self.map_name(map))
            }
            Operation::Support(f) => self.call(Call::Support, &[f]),
            Operation::SetToFunction(set) => self.applied("varset_to_bdd", &[set]),
            Operation::SetDifference(kept, removed) => {
                self.applied("varset_diff", &[kept, removed])
            }
            Operation::Map(ref pairs) => format!("map({})", self.pairs(pairs)),
            Operation::Call(call, operands) => self.call(call, &operands),
        }
    }

    fn call(&self, call: Call, operands: &[Signal]) -> String {
        self.applied(spelling(call), &operands[..call.operands().len()])
    }

    fn applied(&self, name: &str, operands: &[Signal]) -> String {
        format!("{name}({})", self.list(operands))
    }

    fn pairs(&self, pairs: &[(Signal, Signal)]) -> String {
        let signals: Vec<_> = pairs.iter().flat_map(|&(input, f)| [input, f]).collect();
        self.list(&signals)
    }

    fn list(&self, signals: &[Signal]) -> String {
        let names: Vec<&str> = signals.iter().map(|&signal| self.name(signal)).collect();
        let rows: Vec<String> = names.chunks(12).map(|row| row.join(", ")).collect();
        rows.join(",\n  ")
    }

    fn name(&self, signal: Signal) -> &str {
        &self.names[signal.index()]
    }

    fn map_name(&self, map: Map) -> String {
        format!("{}{}", self.map_stem, map.index())
    }
}
