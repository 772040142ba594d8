//! Boolean networks in BoolNet's format: one line `target, update` for each variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::check_room;
use crate::problem::encode;
use crate::problem::logic::{Logic, Term};
use crate::scanner::{Scanner, Syntax, hash_comment, run_of, symbol};
use crate::{Gate, MAX_NESTING, ParseError, Problem, Text};

/// An expression that is being read: a sum of products, after some negations.
#[derive(Default)]
struct Group {
    products: Vec<Term>,
    factors: Vec<Term>,
    /// Whether the next factor is negated.
    negates: bool,
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    logic: Logic,
    variables: FxHashMap<&'a str, Term>,
    /// How many operators are open.
    calls: usize,
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_.".contains(character)
}

fn token(text: &str) -> usize {
    run_of(text, is_in_name).max(symbol(text, &["&&", "||"]))
}

fn constant(word: &str) -> Option<bool> {
    match word {
        "1" | "true" | "True" | "TRUE" => Some(true),
        "0" | "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

pub(crate) fn read(text: &Text, name: &str) -> Result<Problem, ParseError> {
    let mut reader = Reader {
        scanner: Scanner::new(text, Syntax { comment: hash_comment, token })?,
        logic: Logic::default(),
        variables: FxHashMap::default(),
        calls: 0,
    };
    let mut targets = FxHashSet::default();
    let mut rules = Vec::new();
    while !reader.scanner.peek().is_empty() {
        reader.logic.line = reader.scanner.line();
        let target = reader.scanner.take("a variable's name", is_in_name)?;
        reader.scanner.expect(",")?;
        if rules.is_empty() && target.eq_ignore_ascii_case("targets") {
            while reader.is_in_line() {
                reader.scanner.advance()?;
            }
            continue;
        }
        if constant(target).is_some() {
            return Err(text.error_at(target, "a constant cannot be updated"));
        }
        if !targets.insert(target) {
            let error = text.error_at(target, format!("`{target}` has a second update"));
            return Err(error.with_help("probabilistic networks are not supported"));
        }
        rules.push(reader.rule(target)?);
    }
    if rules.is_empty() {
        return Err(text.error_at_end("the network has no update lines"));
    }
    Ok(encode::fixed_points(name, reader.logic, rules))
}

impl<'a> Reader<'a> {
    fn is_in_line(&self) -> bool {
        self.scanner.line() == self.logic.line && !self.scanner.peek().is_empty()
    }

    /// The formula that says that the target keeps its value.
    fn rule(&mut self, target: &'a str) -> Result<Term, ParseError> {
        let variable = self.variable(target)?;
        let update = self.expression()?;
        if self.is_in_line() && self.scanner.accept(",")? {
            let probability = self.scanner.take("a probability", is_in_name)?;
            if probability.parse() != Ok(1.0) {
                let cause = "probabilistic networks are not supported";
                return Err(self.scanner.text.error_at(probability, cause));
            }
        }
        if self.is_in_line() {
            return Err(self.scanner.unexpected("`&`, `|` or the end of the line"));
        }
        Ok(self.logic.gate(Gate::Xnor, vec![variable, update]))
    }

    fn variable(&mut self, name: &'a str) -> Result<Term, ParseError> {
        if let Some(&term) = self.variables.get(name) {
            return Ok(term);
        }
        if name.chars().all(|character| character.is_ascii_digit() || character == '.') {
            let cause = format!("`{name}` is neither a name nor 0 or 1");
            return Err(self.scanner.text.error_at(name, cause));
        }
        check_room(self.scanner.text, name, self.variables.len())?;
        let term = self.logic.variable(name);
        self.variables.insert(name, term);
        Ok(term)
    }

    /// Tools bracket every operator, thousands deep, so brackets do not recurse.
    fn expression(&mut self) -> Result<Term, ParseError> {
        let mut group = Group::default();
        let mut outer = Vec::new();
        loop {
            if !self.is_in_line() {
                let cause = "the line ends in the middle of the update";
                return Err(self.scanner.text.error_in_line(self.logic.line, cause));
            }
            if self.scanner.accept("!")? {
                group.negates = !group.negates;
                continue;
            }
            if self.scanner.accept("(")? {
                outer.push(std::mem::take(&mut group));
                continue;
            }
            let mut factor = self.atom()?;
            loop {
                group.factors.push(if group.negates { self.logic.not(factor) } else { factor });
                group.negates = false;
                if self.scanner.accept("&")? || self.scanner.accept("&&")? {
                    break;
                }
                let factors = std::mem::take(&mut group.factors);
                group.products.push(self.logic.gate(Gate::And, factors));
                if self.scanner.accept("|")? || self.scanner.accept("||")? {
                    break;
                }
                factor = self.logic.gate(Gate::Or, group.products);
                let Some(enclosing) = outer.pop() else {
                    return Ok(factor);
                };
                if !self.is_in_line() {
                    let cause = "a bracket is never closed";
                    return Err(self.scanner.text.error_in_line(self.logic.line, cause));
                }
                self.scanner.expect(")")?;
                group = enclosing;
            }
        }
    }

    fn atom(&mut self) -> Result<Term, ParseError> {
        let word = self.scanner.take("a name, `!` or `(`", is_in_name)?;
        match (self.scanner.peek(), constant(word)) {
            ("[", _) => Err(self.scanner.text.error_at(word, "time delays are not supported")),
            ("(", _) if self.is_in_line() => self.call(word),
            (_, Some(value)) => Ok(self.logic.constant(value)),
            (_, None) => self.variable(word),
        }
    }

    /// One of BoolNet's operators that count their true operands.
    fn call(&mut self, word: &str) -> Result<Term, ParseError> {
        let text = self.scanner.text;
        let operator = word.to_ascii_lowercase();
        let has_bound = match operator.as_str() {
            "all" | "any" | "maj" => false,
            "sumgt" | "sumlt" | "sumis" => true,
            _ => return Err(text.error_at(word, format!("the operator `{word}` is not supported"))),
        };
        self.scanner.expect("(")?;
        self.calls += 1;
        if self.calls > MAX_NESTING {
            return Err(
                text.error_at(word, format!("nested deeper than the limit of {MAX_NESTING}"))
            );
        }
        let mut operands = vec![self.expression()?];
        let mut bound = None;
        while bound.is_none() && self.scanner.accept(",")? {
            if has_bound && let Ok(number) = self.scanner.peek().parse::<u16>() {
                bound = Some(usize::from(number));
                self.scanner.advance()?;
            } else {
                operands.push(self.expression()?);
            }
        }
        self.calls -= 1;
        self.scanner.expect(")")?;
        let all = operands.len();
        let (least, too_many) = match (operator.as_str(), bound) {
            ("all", _) => (all, all + 1),
            ("any", _) => (1, all + 1),
            ("maj", _) => (all / 2 + 1, all + 1),
            ("sumgt", Some(bound)) => (bound + 1, all + 1),
            ("sumlt", Some(bound)) => (0, bound),
            ("sumis", Some(bound)) => (bound, bound + 1),
            _ => return Err(text.error_at(word, format!("`{word}` needs a number at its end"))),
        };
        self.logic.counting(least..too_many, operands).map_err(|cause| text.error_at(word, cause))
    }
}
