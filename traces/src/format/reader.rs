//! Reading a trace file.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{CALLS, Dialect, PAIRING, SECTIONS, VERSION, VERSION_MARK};
use crate::scanner::{Scanner, Syntax, hash_comment, run_of, symbol};
use crate::{Gate, MAX_INPUTS, Map, Operation, ParseError, Renaming, Signal, Text, Trace};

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

type Parsed<T> = Result<T, ParseError>;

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
        let stated = text.as_str().lines().next().and_then(|line| line.strip_prefix(VERSION_MARK));
        if stated
            .is_some_and(|version| version.trim().parse().is_ok_and(|v: u64| v > VERSION.into()))
        {
            return Err(text
                .error_in_line(1, "a newer bddlab wrote this trace")
                .with_help("upgrade bddlab"));
        }
        // We write the original dialect, even where a copied message says otherwise.
        let dialect = dialect.or(stated.map(|_| Dialect::Yang));
        let mut scanner = Scanner::new(text, Syntax { comment: hash_comment, token })?;
        expect_section(&mut scanner, "MODULE")?;
        let trace = Trace::new(name(&mut scanner)?);
        let (signals, maps) = Default::default();
        Reader { scanner, trace, signals, maps, dialect }.module()
    }
}

fn name<'a>(scanner: &mut Scanner<'a>) -> Parsed<&'a str> {
    scanner.take("a name", is_in_name)
}

fn expect_section(scanner: &mut Scanner, section: &str) -> Parsed<()> {
    let is_next = scanner.peek().eq_ignore_ascii_case(section);
    scanner.expect(if is_next { scanner.peek() } else { section })
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    trace: Trace,
    signals: FxHashMap<&'a str, Signal>,
    maps: FxHashMap<&'a str, Map>,
    dialect: Option<Dialect>,
}

impl<'a> Reader<'a> {
    fn module(mut self) -> Parsed<Trace> {
        expect_section(&mut self.scanner, SECTIONS[1])?;
        if PAIRING.contains(&self.scanner.peek()) {
            self.scanner.advance()?;
            self.trace.pair_state_variables();
        }
        for (input, count) in self.scanner.list(";", name)?.into_iter().zip(0..) {
            if count == MAX_INPUTS {
                return Err(
                    self.error(input, format!("more than the limit of {MAX_INPUTS} inputs"))
                );
            }
            let signal = self.trace.input(input);
            self.bind(input, signal)?;
        }
        expect_section(&mut self.scanner, SECTIONS[2])?;
        let outputs = self.scanner.list(";", name)?;
        expect_section(&mut self.scanner, SECTIONS[3])?;
        loop {
            self.trace.at_line(self.scanner.line());
            let first = self.scanner.take("a statement or `ENDMODULE`", is_in_name)?;
            if first.eq_ignore_ascii_case(SECTIONS[4]) && self.scanner.peek() != "=" {
                break;
            }
            if self.scanner.accept("=")? { self.definition(first)? } else { self.command(first)? }
        }
        self.scanner.accept(";")?;
        self.scanner.finish()?;
        for output in outputs {
            let never_defined =
                |_| self.unknown(output, format!("the output `{output}` is never defined"));
            let signal = self.signal(output).map_err(never_defined)?;
            self.trace.output(signal);
        }
        Ok(self.trace)
    }

    /// The arguments of a call, its semicolon, and its annotation if that is not negative.
    fn arguments(&mut self) -> Parsed<(Vec<&'a str>, Option<u64>)> {
        self.scanner.expect("(")?;
        let arguments =
            self.scanner.list(")", |s| s.take("a name", |c| is_in_name(c) || c == '"'))?;
        Ok((arguments, self.end_of_statement()?))
    }

    fn end_of_statement(&mut self) -> Parsed<Option<u64>> {
        self.scanner.expect(";")?;
        if !self.scanner.accept("%")? {
            return Ok(None);
        }
        let number = self.scanner.take("a number", is_in_name)?;
        Ok(u64::try_from(self.integer(number)?).ok())
    }

    fn command(&mut self, call: &'a str) -> Parsed<()> {
        if self.scanner.peek() != "(" {
            return Err(self.scanner.unexpected("`=` or `(`"));
        }
        let (arguments, annotation) = self.arguments()?;
        match call.to_ascii_lowercase().as_str() {
            "are_equal" => {
                let [f, g] = self.operands(call, &arguments)?;
                self.trace.are_equal(f, g, annotation.map(|answer| answer > 0));
            }
            "trace_verbose_print" => {
                let [message] = self.exactly(call, &arguments)?;
                if message.contains(BIDDY_NOTE) {
                    self.dialect.get_or_insert(Dialect::Biddy);
                }
                self.trace.print(message.trim_matches('"'));
            }
            "check_point_for_force_reordering" => {
                let [algorithm] = self.exactly(call, &arguments)?;
                self.trace.check_point(self.integer(algorithm)?);
            }
            "free_vars_to_fns_map" => {
                let [name] = self.exactly(call, &arguments)?;
                self.trace.free_map(self.map(name)?);
                self.maps.remove(name);
            }
            "group_vars" => {
                let inputs: Parsed<Vec<_>> =
                    arguments.iter().map(|name| self.input(name)).collect();
                self.trace.group(&inputs?);
            }
            _ => return Err(self.unknown_call(call, "needs a name for its result")),
        }
        Ok(())
    }

    fn definition(&mut self, target: &'a str) -> Parsed<()> {
        let call = name(&mut self.scanner)?;
        let (operation, size) = if self.scanner.peek() == "(" {
            let (arguments, size) = self.arguments()?;
            if call.eq_ignore_ascii_case("register_vars_to_fns_map") {
                return self.register_map(target, call, &arguments);
            }
            (self.operation(call, &arguments)?, size)
        } else {
            let size = self.end_of_statement()?;
            (Operation::Alias(self.signal(call)?), size)
        };
        let signal = self.trace.define_sized(target, operation, size);
        self.bind(target, signal)
    }

    fn operation(&self, call: &str, arguments: &[&str]) -> Parsed<Operation> {
        if let Some(&gate) = Gate::ALL.iter().find(|gate| call.eq_ignore_ascii_case(gate.name())) {
            if arguments.is_empty() {
                return Err(self.error(call, format!("`{call}` needs at least one operand")));
            }
            let operands = arguments.iter().map(|name| self.signal(name));
            return Ok(Operation::Gate(gate, operands.collect::<Parsed<_>>()?));
        }
        let one = || self.operands(call, arguments).map(|[f]| f);
        let two = || self.operands(call, arguments).map(|[f, g]| (f, g));
        let three = || self.operands(call, arguments);
        let set_first = |(f, g)| if self.dialect == Some(Dialect::Biddy) { (g, f) } else { (f, g) };
        let renaming = |renaming| match self.trace.is_paired() {
            true => Ok(Operation::Rename(renaming, one()?)),
            false => Err(self
                .error(call, "the inputs are not declared as state variables")
                .with_help(format!("write `INPUT {}`", PAIRING[0]))),
        };
        match call.to_ascii_lowercase().as_str() {
            "not" => one().map(Operation::Not),
            "ite" => three().map(|[f, g, h]| Operation::Ite(f, g, h)),
            "exists" => two().map(set_first).map(|(set, f)| Operation::Exists(set, f)),
            "forall" => two().map(set_first).map(|(set, f)| Operation::Forall(set, f)),
            "rel_prod" => three().map(|[set, f, g]| Operation::RelProd(set, f, g)),
            "restrict" => two().map(|(f, care)| Operation::Restrict(f, care)),
            "vars_curr_to_next" => renaming(Renaming::CurrentToNext),
            "vars_next_to_curr" => renaming(Renaming::NextToCurrent),
            "support_vars" => one().map(Operation::Support),
            "varset_to_bdd" => one().map(Operation::SetToFunction),
            "varset_diff" => two().map(|(kept, removed)| Operation::SetDifference(kept, removed)),
            "compose" => {
                let [f, map] = self.exactly(call, arguments)?;
                Ok(Operation::Compose(self.signal(f)?, self.map(map)?))
            }
            "new_int_leaf" => {
                match self.exactly(call, arguments).map(|[n]| (n, self.integer(n)))? {
                    (_, Ok(value @ (0 | 1))) => Ok(Operation::Constant(value == 1)),
                    (number, Ok(_)) => Err(self.word_level(call, &format!("{call}({number})"))),
                    (_, Err(error)) => Err(error),
                }
            }
            _ => Err(self.unknown_call(call, "has no result")),
        }
    }

    fn register_map(&mut self, target: &'a str, call: &str, arguments: &[&str]) -> Parsed<()> {
        let (pairs, []) = arguments.as_chunks() else {
            return Err(
                self.error(call, format!("`{call}` takes pairs of an input and a function"))
            );
        };
        let mut seen = FxHashSet::default();
        let pair = |&[input, function]: &[&str; 2]| match seen.insert(input.to_owned()) {
            true => Ok((self.input(input)?, self.signal(function)?)),
            false => Err(self.error(input, format!("`{input}` is replaced twice"))),
        };
        let pairs: Vec<_> = pairs.iter().map(pair).collect::<Parsed<_>>()?;
        match self.maps.insert(target, self.trace.register_map(&pairs)) {
            None => Ok(()),
            Some(_) => Err(self.error(target, format!("the map `{target}` is registered twice"))),
        }
    }

    fn exactly<'b, const N: usize>(
        &self,
        call: &str,
        arguments: &[&'b str],
    ) -> Parsed<[&'b str; N]> {
        let plural = if N == 1 { "" } else { "s" };
        let cause = || format!("`{call}` takes {N} argument{plural}, not {}", arguments.len());
        arguments.try_into().map_err(|_| self.error(call, cause()))
    }

    fn operands<const N: usize>(&self, call: &str, arguments: &[&str]) -> Parsed<[Signal; N]> {
        let names: [&str; N] = self.exactly(call, arguments)?;
        let mut signals = [self.signal(names[0])?; N];
        for (signal, name) in signals.iter_mut().zip(names).skip(1) {
            *signal = self.signal(name)?;
        }
        Ok(signals)
    }

    fn bind(&mut self, name: &'a str, signal: Signal) -> Parsed<()> {
        match self.signals.insert(name, signal) {
            None => Ok(()),
            Some(_) => Err(self.error(name, format!("`{name}` is defined twice"))),
        }
    }

    fn signal(&self, name: &str) -> Parsed<Signal> {
        let undefined = || self.unknown(name, format!("`{name}` is used before it is defined"));
        self.signals.get(name).copied().ok_or_else(undefined)
    }

    fn input(&self, name: &str) -> Parsed<Signal> {
        Some(self.signal(name)?)
            .filter(|signal| signal.index() < self.trace.inputs().len())
            .ok_or_else(|| self.error(name, format!("`{name}` is not an input")))
    }

    fn map(&self, name: &str) -> Parsed<Map> {
        let unknown = || self.error(name, format!("`{name}` is not a registered map"));
        self.maps.get(name).copied().ok_or_else(unknown)
    }

    fn integer(&self, token: &str) -> Parsed<i64> {
        token.parse().map_err(|_| self.error(token, format!("expected a number, found `{token}`")))
    }

    fn error(&self, token: &str, cause: impl AsRef<str>) -> ParseError {
        self.scanner.text.error_at(token, cause)
    }

    fn unknown(&self, name: &str, cause: String) -> ParseError {
        self.error(name, cause).suggesting(name, self.signals.keys().take(100_000))
    }

    fn word_level(&self, call: &str, shown: &str) -> ParseError {
        self.error(
            call,
            format!("`{shown}` is a word-level statement; only bit-level ones are supported"),
        )
    }

    fn unknown_call(&self, call: &str, if_misplaced: &str) -> ParseError {
        let mut known = CALLS.into_iter().chain(Gate::ALL.map(Gate::name));
        if WORD_LEVEL.contains(&call) {
            self.word_level(call, call)
        } else if known.clone().any(|name| name == call) {
            self.error(call, format!("`{call}` {if_misplaced}"))
        } else {
            self.error(call, format!("unknown operation `{call}`")).suggesting(call, &mut known)
        }
    }
}
