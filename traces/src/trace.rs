//! A trace as its file states it: named signals, each defined once and before its uses.

mod slice;

use crate::call::padded;
use crate::{Call, Connective, Gate, Renaming, Reply};

/// The most inputs that a file may declare, latches included.
pub const MAX_INPUTS: u32 = 1_000_000;

/// An input of a [`Trace`], or a function that it defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signal(u32);

impl Signal {
    /// The signal's number. A trace numbers its signals from 0, in the order of their making.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A substitution of functions for inputs, registered for [`Operation::Compose`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Map(u32);

impl Map {
    /// The map's number. A trace numbers its maps from 0, in the order of their registration.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What defines a signal. A set of variables is the conjunction of its members.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// True or false.
    Constant(bool),
    /// Another name for a signal.
    Alias(Signal),
    /// Negation.
    Not(Signal),
    /// A gate, folded over its operands from the left.
    Gate(Gate, Box<[Signal]>),
    /// If, then, else.
    Ite(Signal, Signal, Signal),
    /// Existential quantification: the set, then the function.
    Exists(Signal, Signal),
    /// Universal quantification: the set, then the function.
    Forall(Signal, Signal),
    /// Existential quantification of a conjunction: the set, then the two functions.
    RelProd(Signal, Signal, Signal),
    /// Coudert and Madre's restrict: the function, then the care set.
    Restrict(Signal, Signal),
    /// A function with its state variables renamed.
    Rename(Renaming, Signal),
    /// A function with a map's functions put in place of their inputs, all at once.
    Compose(Signal, Map),
    /// The set of variables that a function depends on.
    Support(Signal),
    /// A set of variables as a function.
    SetToFunction(Signal),
    /// The variables of the first set that are not in the second.
    SetDifference(Signal, Signal),
    /// Pairs (input, function) with distinct inputs. Only a call that takes a map can use it.
    Map(Box<[(Signal, Signal)]>),
    /// A call that has no variant above. [`Trace::call`] makes it.
    Call(Call, [Signal; 3]),
}

impl Operation {
    pub(crate) fn of(call: Call, signals: [Signal; 3]) -> Self {
        let [f, g, h] = signals;
        match call {
            Call::Not => Self::Not(f),
            Call::Apply(connective) => match connective.gate() {
                Some(gate) => Self::Gate(gate, [f, g].into()),
                None => Self::Call(call, signals),
            },
            Call::Ite => Self::Ite(f, g, h),
            Call::Exists => Self::Exists(f, g),
            Call::Forall => Self::Forall(f, g),
            Call::ApplyExists(Connective::And) => Self::RelProd(f, g, h),
            Call::Restrict => Self::Restrict(f, g),
            Call::Support => Self::Support(f),
            _ => Self::Call(call, signals),
        }
    }
}

/// One statement of a trace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statement {
    /// The definition of a signal.
    Define {
        /// What is defined.
        signal: Signal,
        /// How it is computed.
        operation: Operation,
        /// Its stated size in input order: without complement edges, terminals included.
        size: Option<u64>,
    },
    /// A comparison of two functions, and its stated answer.
    AreEqual(Signal, Signal, Option<bool>),
    /// The registration of a map; see [`Trace::map`].
    RegisterMap(Map),
    /// The end of a map's use.
    FreeMap(Map),
    /// A good moment to reorder, with the algorithm number that the file gives.
    CheckPoint(i64),
    /// A wish to keep these inputs together when reordering.
    Group(Box<[Signal]>),
    /// A message for people.
    Print(String),
    /// A question other than a comparison, and its stated reply. [`Trace::ask`] makes it.
    Ask(Call, [Signal; 3], Option<Reply>),
}

/// A sequence of BDD operations over named signals.
///
/// Names are any text, and may be empty or repeat: the writer makes them fit the file format.
/// A [`Signal`] or [`Map`] belongs to the trace that made it, and methods may panic on another's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    name: String,
    paired: bool,
    /// All signals' names in a row, and where each ends: a trace may have tens of millions.
    names: String,
    name_ends: Vec<usize>,
    inputs: Vec<Signal>,
    outputs: Vec<Signal>,
    maps: Vec<Box<[(Signal, Signal)]>>,
    statements: Vec<Statement>,
    lines: Vec<u32>,
    current_line: u32,
    /// How many statements come before a release point, and what it frees.
    frees: Vec<(u32, Signal)>,
    notes: Vec<(String, String)>,
}

impl Trace {
    /// An empty trace with this module name.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Declares the next input.
    pub fn input(&mut self, name: &str) -> Signal {
        let signal = self.new_signal(name);
        self.inputs.push(signal);
        signal
    }

    /// Declares the next output.
    pub fn output(&mut self, signal: Signal) {
        self.outputs.push(signal);
    }

    /// Declares that even inputs are current state, and odd ones their next state.
    pub fn pair_state_variables(&mut self) {
        self.paired = true;
    }

    /// States the line of the source file that the following statements come from.
    pub fn at_line(&mut self, line: u32) {
        self.current_line = line;
    }

    /// Defines a signal.
    pub fn define(&mut self, name: &str, operation: Operation) -> Signal {
        self.define_sized(name, operation, None)
    }

    /// Defines a signal, and states its size where that is known.
    pub fn define_sized(&mut self, name: &str, operation: Operation, size: Option<u64>) -> Signal {
        let signal = self.new_signal(name);
        self.push(Statement::Define { signal, operation, size });
        signal
    }

    /// Defines a signal as a gate.
    pub fn gate(&mut self, name: &str, gate: Gate, operands: &[Signal]) -> Signal {
        self.define(name, Operation::Gate(gate, operands.into()))
    }

    /// Compares two functions, with the answer to expect where that is known.
    pub fn are_equal(&mut self, left: Signal, right: Signal, expected: Option<bool>) {
        self.push(Statement::AreEqual(left, right, expected));
    }

    /// Defines a signal as the result of a call.
    ///
    /// # Panics
    /// If the call is a question, or takes another number of operands.
    pub fn call(&mut self, name: &str, call: Call, operands: &[Signal]) -> Signal {
        assert!(!call.is_question() && operands.len() == call.operands().len());
        self.define(name, Operation::of(call, padded(operands)))
    }

    /// Asks a question, with the reply to expect where that is known.
    ///
    /// # Panics
    /// If the call is no question, or takes another number of operands.
    pub fn ask(&mut self, call: Call, operands: &[Signal], expected: Option<Reply>) {
        assert!(call.is_question() && operands.len() == call.operands().len());
        if call == Call::AreEqual {
            let expected = expected.map(|reply| reply == Reply::Truth(true));
            self.are_equal(operands[0], operands[1], expected);
        } else {
            let expected = expected.filter(Reply::can_be_stated);
            self.push(Statement::Ask(call, padded(operands), expected));
        }
    }

    /// States that a defined signal is released here, and not used again.
    ///
    /// In a trace with release points, a signal that has none lives to the end.
    pub fn free(&mut self, signal: Signal) {
        self.frees.push((self.statements.len() as u32, signal));
    }

    /// Notes a fact about where the trace comes from. It replaces an earlier one of that key.
    pub fn note(&mut self, key: &str, value: &str) {
        self.notes.retain(|(other, _)| other != key);
        self.notes.push((key.into(), value.into()));
    }

    /// Registers pairs (input, function) for [`Operation::Compose`]. The inputs must be distinct.
    pub fn register_map(&mut self, pairs: &[(Signal, Signal)]) -> Map {
        let map = Map(self.maps.len() as u32);
        self.maps.push(pairs.into());
        self.push(Statement::RegisterMap(map));
        map
    }

    /// Ends a map's use.
    pub fn free_map(&mut self, map: Map) {
        self.push(Statement::FreeMap(map));
    }

    /// Marks a good moment to reorder.
    pub fn check_point(&mut self, algorithm: i64) {
        self.push(Statement::CheckPoint(algorithm));
    }

    /// Asks to keep these inputs together when reordering.
    pub fn group(&mut self, inputs: &[Signal]) {
        self.push(Statement::Group(inputs.into()));
    }

    /// Adds a message for people.
    pub fn print(&mut self, message: impl Into<String>) {
        self.push(Statement::Print(message.into()));
    }

    /// The module name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether even inputs are current state, and odd ones their next state.
    pub fn is_paired(&self) -> bool {
        self.paired
    }

    /// The inputs, in declared order.
    pub fn inputs(&self) -> &[Signal] {
        &self.inputs
    }

    /// The outputs, in declared order.
    pub fn outputs(&self) -> &[Signal] {
        &self.outputs
    }

    /// All signals, in the order of their making.
    pub fn signals(&self) -> impl ExactSizeIterator<Item = Signal> + use<> {
        (0..self.name_ends.len() as u32).map(Signal)
    }

    /// A signal's name; empty if it has none.
    pub fn signal_name(&self, signal: Signal) -> &str {
        let start = signal.index().checked_sub(1).map_or(0, |previous| self.name_ends[previous]);
        &self.names[start..self.name_ends[signal.index()]]
    }

    /// A map's pairs (input, function).
    pub fn map(&self, map: Map) -> &[(Signal, Signal)] {
        &self.maps[map.index()]
    }

    /// The statements, in order.
    pub fn statements(&self) -> &[Statement] {
        &self.statements
    }

    /// The line of the source file that a statement, given by position, came from.
    pub fn line(&self, statement: usize) -> Option<u32> {
        self.lines.get(statement).copied().filter(|&line| line > 0)
    }

    /// The notes, as pairs (key, value).
    pub fn notes(&self) -> &[(String, String)] {
        &self.notes
    }

    /// The same statements with other outputs.
    pub fn with_outputs(self, outputs: Vec<Signal>) -> Self {
        Self { outputs, ..self }
    }

    /// The release points, each after so many statements.
    pub(crate) fn frees(&self) -> &[(u32, Signal)] {
        &self.frees
    }

    /// Makes room, since a list that grows needs twice its memory while it moves. Only a hint.
    pub(crate) fn reserve(&mut self, statements: usize) {
        let _ = self.statements.try_reserve_exact(statements);
    }

    /// The same statements, as if they came from no file.
    pub fn without_lines(self) -> Self {
        Self { lines: vec![0; self.lines.len()], current_line: 0, ..self }
    }

    fn new_signal(&mut self, name: &str) -> Signal {
        self.names.push_str(name);
        self.name_ends.push(self.names.len());
        Signal(self.name_ends.len() as u32 - 1)
    }

    fn push(&mut self, statement: Statement) {
        self.statements.push(statement);
        self.lines.push(self.current_line);
    }
}
