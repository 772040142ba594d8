//! Writing a trace file, in the original dialect.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{CALLS, PAIRING, SECTIONS, VERSION, VERSION_MARK};
use crate::{Gate, Operation, Renaming, Signal, Statement, Trace};

/// A name as a trace file can hold it: letters, digits and underscores, and no keyword.
pub fn safe_name(name: &str) -> String {
    let name = name.trim_end_matches([']', ')']);
    let safe = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let mut keywords =
        CALLS.into_iter().chain(SECTIONS).chain(PAIRING).chain(Gate::ALL.map(Gate::name));
    if safe.is_empty() || keywords.any(|keyword| keyword == safe) { safe + "_" } else { safe }
}

impl Trace {
    /// For each signal, the name that it has in a file. No two are the same.
    ///
    /// Ports keep their names before inner signals do, and safe names before altered ones.
    pub fn file_names(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.signals().len()];
        let (mut taken, mut suffixes) = (FxHashSet::default(), FxHashMap::default());
        let by_rank = || self.inputs().iter().chain(self.outputs()).copied().chain(self.signals());
        for signal in by_rank() {
            let name = self.signal_name(signal);
            if safe_name(name) == name && taken.insert(name) {
                names[signal.index()] = name.to_owned();
            }
        }
        let mut invented = FxHashSet::default();
        for signal in by_rank() {
            let stem = match self.signal_name(signal) {
                _ if !names[signal.index()].is_empty() => continue,
                "" => format!("t{}", signal.index()),
                name => safe_name(name),
            };
            let mut name = stem.clone();
            while taken.contains(name.as_str()) || !invented.insert(name.clone()) {
                let suffix: &mut u32 = suffixes.entry(stem.clone()).or_insert(1);
                *suffix += 1;
                name = format!("{stem}_{suffix}");
            }
            names[signal.index()] = name;
        }
        names
    }

    /// Writes the trace file.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let names = self.file_names();
        let list = |signals: &[Signal]| {
            let names: Vec<&str> = signals.iter().map(|signal| &*names[signal.index()]).collect();
            names.chunks(12).map(|row| row.join(", ")).collect::<Vec<_>>().join(",\n  ")
        };
        // Longer than any name, so that a map's name is no signal's.
        let underscores =
            names.iter().filter(|name| name.starts_with("map_")).map(String::len).max();
        let map_stem = format!("map_{}", "_".repeat(underscores.unwrap_or(0)));
        let pairing = if self.is_paired() { format!(" {}", PAIRING[0]) } else { String::new() };
        writeln!(out, "{VERSION_MARK}{VERSION}\nMODULE {}", safe_name(self.name()))?;
        writeln!(out, "INPUT{pairing}\n  {};", list(self.inputs()))?;
        writeln!(out, "OUTPUT\n  {};\nSTRUCTURE", list(self.outputs()))?;
        for statement in self.statements() {
            let (text, annotation) = match *statement {
                Statement::Define { signal, ref operation, size } => {
                    let value = match (operation, call(operation)) {
                        (Operation::Constant(value), _) => {
                            format!("new_int_leaf({})", u8::from(*value))
                        }
                        (Operation::Gate(gate, none), _) if none.is_empty() => {
                            format!("new_int_leaf({})", u8::from(gate.value_of_nothing()))
                        }
                        (Operation::Compose(f, map), _) => {
                            format!("compose({}, {map_stem}{})", names[f.index()], map.index())
                        }
                        (_, ("", operands)) => list(&operands),
                        (_, (name, operands)) => format!("{name}({})", list(&operands)),
                    };
                    (format!("{} = {value}", names[signal.index()]), size)
                }
                Statement::AreEqual(f, g, answer) => {
                    (format!("are_equal({})", list(&[f, g])), answer.map(u64::from))
                }
                Statement::RegisterMap(map) => {
                    let pairs: Vec<_> = self.map(map).iter().flat_map(|&(x, f)| [x, f]).collect();
                    (
                        format!(
                            "{map_stem}{} = register_vars_to_fns_map({})",
                            map.index(),
                            list(&pairs)
                        ),
                        None,
                    )
                }
                Statement::FreeMap(map) => {
                    (format!("free_vars_to_fns_map({map_stem}{})", map.index()), None)
                }
                Statement::CheckPoint(number) => {
                    (format!("check_point_for_force_reordering({number})"), None)
                }
                Statement::Group(ref inputs) => (format!("group_vars({})", list(inputs)), None),
                Statement::Print(ref message) => {
                    let message = message.replace('"', "'").replace(char::is_control, " ");
                    (format!("trace_verbose_print(\"{message}\")"), None)
                }
            };
            match annotation {
                Some(number) => writeln!(out, "  {text};  % {number}")?,
                None => writeln!(out, "  {text};")?,
            }
        }
        writeln!(out, "ENDMODULE")?;
        out.flush()
    }
}

/// An operation's name in a file, which is empty for an alias, and the signals that it is called on.
fn call(operation: &Operation) -> (&'static str, Vec<Signal>) {
    match *operation {
        Operation::Constant(_) => ("new_int_leaf", vec![]),
        Operation::Alias(f) => ("", vec![f]),
        Operation::Not(f) => ("not", vec![f]),
        // Other readers of the format want two operands at least.
        Operation::Gate(gate, ref only) if only.len() == 1 => {
            (if gate.negates() { "not" } else { "" }, only.to_vec())
        }
        Operation::Gate(gate, ref operands) => (gate.name(), operands.to_vec()),
        Operation::Ite(f, g, h) => ("ite", vec![f, g, h]),
        Operation::Exists(set, f) => ("exists", vec![set, f]),
        Operation::Forall(set, f) => ("forall", vec![set, f]),
        Operation::RelProd(set, f, g) => ("rel_prod", vec![set, f, g]),
        Operation::Restrict(f, care) => ("restrict", vec![f, care]),
        Operation::Rename(Renaming::CurrentToNext, f) => ("vars_curr_to_next", vec![f]),
        Operation::Rename(Renaming::NextToCurrent, f) => ("vars_next_to_curr", vec![f]),
        Operation::Compose(f, _) => ("compose", vec![f]),
        Operation::Support(f) => ("support_vars", vec![f]),
        Operation::SetToFunction(set) => ("varset_to_bdd", vec![set]),
        Operation::SetDifference(kept, removed) => ("varset_diff", vec![kept, removed]),
    }
}
