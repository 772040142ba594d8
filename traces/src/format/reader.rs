//! Reading a trace file.

use std::borrow::Cow;

use super::scope::{Parsed, Scope};
use super::{CALLS, Dialect, NEWEST_VERSION, PAIRING, VERSION_2_WORDS, VERSION_MARK, spelling};
use crate::scanner::{Scanner, Syntax, hash_comment, run_of, symbol};
use crate::{
    Call, Gate, Gives, MAX_INPUTS, Operation, ParseError, Renaming, Reply, Signal, Text, Trace,
};

const WORD_LEVEL: [&str; 16] = [
    "apply_equal",
    "apply_gt",
    "apply_lt",
    "plus",
    "minus",
    "times",
    "div",
    "mod",
    "union",
    "in_set",
    "get_leaf",
    "integer_range",
    "new_floating_leaf",
    "new_floating_str",
    "bdd_convert_to_add",
    "graph_size",
];
/// What Biddy's copies say about themselves.
const BIDDY_NOTE: &str = "changed the role of arguments";
const MOST_NOTES: usize = 100;

fn is_in_name(c: char) -> bool {
    !c.is_whitespace() && !"(),;=%#\"".contains(c)
}

fn token(text: &str) -> usize {
    match (text.strip_prefix('"'), run_of(text, is_in_name)) {
        (Some(rest), _) => {
            let length = run_of(rest, |c| c != '"' && c != '\n');
            1 + length + usize::from(rest[length..].starts_with('"'))
        }
        (None, 0) => symbol(text, &[]),
        (None, length) => length,
    }
}

impl Trace {
    /// Reads a trace file. Without a `dialect`, a file is Biddy's if its messages say so.
    pub fn parse(text: &Text, dialect: Option<Dialect>) -> Parsed<Self> {
        let first_line = text.as_str().lines().next().unwrap_or_default();
        let stated = first_line.strip_prefix(VERSION_MARK);
        let version: Option<u64> = stated.and_then(|version| version.trim().parse().ok());
        if version > Some(NEWEST_VERSION) {
            let error = text.error_in_line(1, "a newer bddlab wrote this trace");
            return Err(error.with_help("upgrade bddlab"));
        }
        // We write the original dialect, even where a copied message says otherwise.
        let dialect = dialect.or(stated.map(|_| Dialect::Yang));
        let mut scanner = Scanner::new(text, Syntax { comment: hash_comment, token })?;
        expect_section(&mut scanner, "MODULE")?;
        let mut trace = Trace::new(name(&mut scanner)?);
        let semicolons = text.as_str().matches(';').count();
        trace.reserve(semicolons.saturating_sub(text.as_str().matches("free(").count()));
        let scope = Scope::new(text);
        Reader { scanner, trace, scope, dialect, outputs: Vec::new() }.module()
    }
}

fn name<'a>(scanner: &mut Scanner<'a>) -> Parsed<&'a str> {
    scanner.take("a name", is_in_name)
}

fn argument<'a>(scanner: &mut Scanner<'a>) -> Parsed<&'a str> {
    scanner.take("a name", |c| is_in_name(c) || c == '"')
}

fn expect_section(scanner: &mut Scanner, section: &str) -> Parsed<()> {
    let is_next = scanner.peek().eq_ignore_ascii_case(section);
    scanner.expect(if is_next { scanner.peek() } else { section })
}

fn lowercase(word: &str) -> Cow<'_, str> {
    let has_capitals = word.bytes().any(|byte| byte.is_ascii_uppercase());
    if has_capitals { word.to_ascii_lowercase().into() } else { word.into() }
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    trace: Trace,
    scope: Scope<'a>,
    dialect: Option<Dialect>,
    /// What `output` statements declare, which comes after the header's outputs.
    outputs: Vec<Signal>,
}

impl<'a> Reader<'a> {
    fn module(mut self) -> Parsed<Trace> {
        expect_section(&mut self.scanner, "INPUT")?;
        self.inputs()?;
        expect_section(&mut self.scanner, "OUTPUT")?;
        let outputs = self.scanner.list(";", name)?;
        expect_section(&mut self.scanner, "STRUCTURE")?;
        loop {
            self.trace.at_line(self.scanner.line());
            let first = self.scanner.take("a statement or `ENDMODULE`", is_in_name)?;
            if self.scanner.accept("=")? {
                self.definition(first)?;
            } else if first.eq_ignore_ascii_case("ENDMODULE") {
                break;
            } else {
                self.command(first)?;
            }
        }
        self.scanner.accept(";")?;
        self.scanner.finish()?;
        for output in outputs {
            self.trace.output(self.scope.output(output)?);
        }
        for output in self.outputs {
            self.trace.output(output);
        }
        Ok(self.trace)
    }

    fn inputs(&mut self) -> Parsed<()> {
        if PAIRING.contains(&self.scanner.peek()) {
            self.scanner.advance()?;
            self.trace.pair_state_variables();
        }
        let inputs = self.scanner.list(";", name)?;
        if let Some(excess) = inputs.get(MAX_INPUTS as usize) {
            return Err(self.error(excess, format!("more than the limit of {MAX_INPUTS} inputs")));
        }
        self.scope.inputs = inputs.len();
        for input in inputs {
            let signal = self.trace.input(input);
            self.scope.bind(input, signal)?;
        }
        Ok(())
    }

    fn arguments(&mut self) -> Parsed<Vec<&'a str>> {
        self.scanner.expect("(")?;
        self.scanner.list(")", argument)
    }

    /// A statement's semicolon, and its annotation.
    fn end_of_statement(&mut self) -> Parsed<Option<&'a str>> {
        self.scanner.expect(";")?;
        if !self.scanner.accept("%")? {
            return Ok(None);
        }
        self.scanner.take("a number", is_in_name).map(Some)
    }

    /// An annotation that is a whole number. A negative one states nothing.
    fn number(&self, annotation: Option<&str>) -> Parsed<Option<u64>> {
        let Some(token) = annotation else {
            return Ok(None);
        };
        Ok(u64::try_from(self.integer(token)?).ok())
    }

    fn reply(&self, call: Call, annotation: Option<&str>) -> Parsed<Option<Reply>> {
        if call.gives() == Gives::Truth {
            return Ok(self.number(annotation)?.map(|answer| Reply::Truth(answer > 0)));
        }
        let Some(token) = annotation else {
            return Ok(None);
        };
        let wanted = match Reply::parse(call.gives(), token).filter(Reply::can_be_stated) {
            Some(reply) => return Ok(Some(reply)),
            None if call.gives() == Gives::Share => "a share of all assignments, from 0 to 1",
            None => "16 hex digits",
        };
        Err(self.error(token, format!("expected {wanted}, found `{token}`")))
    }

    fn command(&mut self, token: &'a str) -> Parsed<()> {
        if self.scanner.peek() != "(" {
            return Err(self.scanner.unexpected("`=` or `(`"));
        }
        let arguments = self.arguments()?;
        let annotation = self.end_of_statement()?;
        let word = lowercase(token);
        if let Some(call) = Call::named(&word).filter(|call| call.is_question()) {
            let operands = self.scope.operands(token, call, &arguments)?;
            let reply = self.reply(call, annotation)?;
            self.trace.ask(call, &operands[..arguments.len()], reply);
            return Ok(());
        }
        self.number(annotation)?;
        match &*word {
            "free" => {
                for name in arguments {
                    self.trace.free(self.scope.free(name)?);
                }
            }
            "output" => {
                for name in arguments {
                    self.outputs.push(self.scope.function(name)?);
                }
            }
            "note" => {
                let [key, value] = self.scope.exactly(token, &arguments)?;
                if self.trace.notes().len() == MOST_NOTES {
                    return Err(
                        self.error(key, format!("the limit of {MOST_NOTES} notes is reached"))
                    );
                }
                self.trace.note(key.trim_matches('"'), value.trim_matches('"'));
            }
            "trace_verbose_print" => {
                let [message] = self.scope.exactly(token, &arguments)?;
                if message.contains(BIDDY_NOTE) {
                    self.dialect.get_or_insert(Dialect::Biddy);
                }
                self.trace.print(message.trim_matches('"'));
            }
            "check_point_for_force_reordering" => {
                let [algorithm] = self.scope.exactly(token, &arguments)?;
                self.trace.check_point(self.integer(algorithm)?);
            }
            "free_vars_to_fns_map" => {
                let [name] = self.scope.exactly(token, &arguments)?;
                self.trace.free_map(self.scope.unregister(name)?);
            }
            "group_vars" => {
                let inputs = arguments.iter().map(|name| self.scope.input(name));
                self.trace.group(&inputs.collect::<Parsed<Vec<_>>>()?);
            }
            _ => return Err(self.unknown_call(token, "needs a name for its result")),
        }
        Ok(())
    }

    fn definition(&mut self, target: &'a str) -> Parsed<()> {
        let token = name(&mut self.scanner)?;
        let arguments = if self.scanner.peek() == "(" { Some(self.arguments()?) } else { None };
        let annotation = self.end_of_statement()?;
        let size = self.number(annotation)?;
        let signal = match (&*lowercase(token), arguments) {
            (_, None) => {
                let alias = Operation::Alias(self.scope.function(token)?);
                self.trace.define_sized(target, alias, size)
            }
            ("register_vars_to_fns_map", Some(arguments)) => {
                let map = self.trace.register_map(&self.scope.pairs(token, &arguments)?);
                return self.scope.register(target, map);
            }
            ("map", Some(arguments)) => {
                let pairs = self.scope.pairs(token, &arguments)?;
                let signal = self.trace.define(target, Operation::Map(pairs[..].into()));
                self.scope.mark_as_map(signal, &pairs);
                signal
            }
            (word, Some(arguments)) => {
                let operation = self.operation(token, word, &arguments)?;
                self.trace.define_sized(target, operation, size)
            }
        };
        self.scope.bind(target, signal)
    }

    /// `word` is `token` in lower case.
    fn operation(&self, token: &str, word: &str, arguments: &[&str]) -> Parsed<Operation> {
        let scope = &self.scope;
        if let Some(gate) = Gate::named(word) {
            if arguments.is_empty() {
                return Err(self.error(token, format!("`{token}` needs at least one operand")));
            }
            let mut operands = Vec::with_capacity(arguments.len());
            for name in arguments {
                operands.push(scope.function(name)?);
            }
            return Ok(Operation::Gate(gate, operands.into()));
        }
        let only = || scope.function(scope.exactly::<1>(token, arguments)?[0]);
        match word {
            "vars_curr_to_next" | "vars_next_to_curr" if !self.trace.is_paired() => {
                let error = self.error(token, "the inputs are not declared as state variables");
                Err(error.with_help(format!("write `INPUT {}`", PAIRING[0])))
            }
            "vars_curr_to_next" => Ok(Operation::Rename(Renaming::CurrentToNext, only()?)),
            "vars_next_to_curr" => Ok(Operation::Rename(Renaming::NextToCurrent, only()?)),
            "support_vars" => Ok(Operation::Support(only()?)),
            "varset_to_bdd" => Ok(Operation::SetToFunction(only()?)),
            "varset_diff" => {
                let [kept, removed] = scope.exactly(token, arguments)?;
                Ok(Operation::SetDifference(scope.function(kept)?, scope.function(removed)?))
            }
            "compose" => {
                let [f, map] = scope.exactly(token, arguments)?;
                Ok(Operation::Compose(scope.function(f)?, scope.registered(map)?))
            }
            "new_int_leaf" => {
                let [number] = scope.exactly(token, arguments)?;
                match self.integer(number)? {
                    value @ (0 | 1) => Ok(Operation::Constant(value == 1)),
                    _ => Err(self.word_level(token, &format!("{token}({number})"))),
                }
            }
            _ => self.declared(token, word, arguments),
        }
    }

    fn declared(&self, token: &str, word: &str, arguments: &[&str]) -> Parsed<Operation> {
        let Some(call) = Call::named(word).filter(|call| !call.is_question()) else {
            return Err(self.unknown_call(token, "has no result"));
        };
        let mut operands = self.scope.operands(token, call, arguments)?;
        if self.dialect == Some(Dialect::Biddy) && matches!(call, Call::Exists | Call::Forall) {
            operands.swap(0, 1);
        }
        Ok(Operation::of(call, operands))
    }

    fn integer(&self, token: &str) -> Parsed<i64> {
        token.parse().map_err(|_| self.error(token, format!("expected a number, found `{token}`")))
    }

    fn error(&self, token: &str, cause: impl AsRef<str>) -> ParseError {
        self.scanner.text.error_at(token, cause)
    }

    fn word_level(&self, token: &str, shown: &str) -> ParseError {
        let cause =
            format!("`{shown}` is a word-level statement; only bit-level ones are supported");
        self.error(token, cause)
    }

    fn unknown_call(&self, token: &str, if_misplaced: &str) -> ParseError {
        let mut known: Vec<&str> = CALLS.into_iter().chain(VERSION_2_WORDS).collect();
        known.extend(Call::all().map(spelling).filter(|name| !CALLS.contains(name)));
        let word = token.to_ascii_lowercase();
        if WORD_LEVEL.contains(&word.as_str()) {
            self.word_level(token, token)
        } else if known.contains(&word.as_str()) {
            self.error(token, format!("`{token}` {if_misplaced}"))
        } else {
            self.error(token, format!("unknown operation `{token}`")).suggesting(token, known)
        }
    }
}
