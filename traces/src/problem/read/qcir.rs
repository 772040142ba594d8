//! QCIR-G14: quantified circuits, prenex or not.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{check_room, refuse_cycle};
use crate::problem::encode;
use crate::problem::logic::{Block, Kind, Logic, Quantifier, Term, Variable};
use crate::scanner::{Scanner, Syntax, hash_comment, run_of, symbol};
use crate::{Gate, ParseError, Problem, Text};

struct Reader<'a> {
    scanner: Scanner<'a>,
    logic: Logic,
    terms: FxHashMap<&'a str, Term>,
    /// Every name, where it first appears.
    mentions: Vec<&'a str>,
    defined: FxHashSet<Term>,
    prefix: Vec<Block>,
    output: Option<Term>,
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn token(text: &str) -> usize {
    run_of(text, is_in_name).max(symbol(text, &[]))
}

pub(crate) fn read(text: &Text, name: &str) -> Result<Problem, ParseError> {
    let mut reader = Reader {
        scanner: Scanner::new(text, Syntax { comment: hash_comment, token })?,
        logic: Logic::default(),
        terms: FxHashMap::default(),
        mentions: Vec::new(),
        defined: FxHashSet::default(),
        prefix: Vec::new(),
        output: None,
    };
    while !reader.scanner.peek().is_empty() {
        reader.statement()?;
    }
    let Reader { logic, terms, mentions, defined, prefix, output, .. } = reader;
    let output = output.ok_or_else(|| text.error_at_end("the file has no `output`"))?;
    if let Some(unknown) = mentions.iter().find(|&name| !defined.contains(&terms[name])) {
        let cause = format!("`{unknown}` is no gate, and is neither quantified nor `free`");
        return Err(text.error_at(unknown, cause));
    }
    refuse_cycle(text, &logic)?;
    Ok(encode::quantified_circuit(name, logic, &prefix, output))
}

impl<'a> Reader<'a> {
    fn statement(&mut self) -> Result<(), ParseError> {
        self.logic.line = self.scanner.line();
        let word = self.scanner.take("a gate or a quantifier", is_in_name)?;
        if self.scanner.accept("=")? {
            return self.gate(word);
        }
        let text = self.scanner.text;
        match word.to_ascii_lowercase().as_str() {
            "free" => self.block(None),
            "exists" => self.block(Some(Quantifier::Exists)),
            "forall" => self.block(Some(Quantifier::Forall)),
            "output" if self.output.is_some() => Err(text.error_at(word, "a second `output`")),
            "output" => {
                self.scanner.expect("(")?;
                let output = literal(&mut self.scanner)?;
                self.output = Some(self.signed(output));
                self.scanner.expect(")")
            }
            _ => Err(self.scanner.unexpected("`=`")),
        }
    }

    fn block(&mut self, quantifier: Option<Quantifier>) -> Result<(), ParseError> {
        self.scanner.expect("(")?;
        let mut variables = Vec::new();
        for name in self.scanner.list(")", variable)? {
            let term = self.fresh(name)?;
            check_room(self.scanner.text, name, self.logic.variables.len())?;
            variables.push(self.logic.define_variable(term));
        }
        self.prefix.extend(quantifier.map(|quantifier| (quantifier, variables)));
        Ok(())
    }

    fn gate(&mut self, name: &'a str) -> Result<(), ParseError> {
        let text = self.scanner.text;
        let term = self.fresh(name)?;
        let word = self.scanner.take("a kind of gate", is_in_name)?;
        self.scanner.expect("(")?;
        let (kind, arity) = match word.to_ascii_lowercase().as_str() {
            "and" => (Kind::Gate(Gate::And), None),
            "or" => (Kind::Gate(Gate::Or), None),
            "xor" => (Kind::Gate(Gate::Xor), Some(2)),
            "ite" => (Kind::Ite, Some(3)),
            "exists" => (Kind::Quantified((Quantifier::Exists, self.bound()?)), Some(1)),
            "forall" => (Kind::Quantified((Quantifier::Forall, self.bound()?)), Some(1)),
            _ => {
                let error = text.error_at(word, format!("there is no gate `{word}`"));
                return Err(error.with_help("QCIR has and, or, xor, ite, exists and forall"));
            }
        };
        let literals = self.scanner.list(")", literal)?;
        if let Some(arity) = arity.filter(|&arity| arity != literals.len()) {
            let cause = format!("`{word}` has {} operands, and takes {arity}", literals.len());
            return Err(text.error_at(word, cause));
        }
        let operands = literals.into_iter().map(|literal| self.signed(literal)).collect();
        self.logic.define(term, kind, operands);
        Ok(())
    }

    /// The variables of a quantifier gate. Several gates may bind the same one.
    fn bound(&mut self) -> Result<Vec<Variable>, ParseError> {
        let mut variables = Vec::new();
        for name in self.scanner.list(";", variable)? {
            let term = self.term(name);
            if let Kind::Variable(variable) = self.logic.nodes[term].kind {
                variables.push(variable);
            } else {
                self.fresh(name)?;
                check_room(self.scanner.text, name, self.logic.variables.len())?;
                variables.push(self.logic.define_variable(term));
            }
        }
        Ok(variables)
    }

    fn term(&mut self, name: &'a str) -> Term {
        if let Some(&term) = self.terms.get(name) {
            return term;
        }
        let term = self.logic.declare(name);
        self.terms.insert(name, term);
        self.mentions.push(name);
        term
    }

    /// The term for a name that is being defined.
    fn fresh(&mut self, name: &'a str) -> Result<Term, ParseError> {
        let term = self.term(name);
        if self.defined.insert(term) {
            return Ok(term);
        }
        let cause = format!("`{name}` is already defined, in line {}", self.logic.nodes[term].line);
        Err(self.scanner.text.error_at(name, cause))
    }

    fn signed(&mut self, (name, is_negated): (&'a str, bool)) -> Term {
        let term = self.term(name);
        if is_negated { self.logic.not(term) } else { term }
    }
}

fn variable<'a>(scanner: &mut Scanner<'a>) -> Result<&'a str, ParseError> {
    scanner.take("a name", is_in_name)
}

/// A name, and whether it is negated.
fn literal<'a>(scanner: &mut Scanner<'a>) -> Result<(&'a str, bool), ParseError> {
    let is_negated = scanner.accept("-")?;
    Ok((variable(scanner)?, is_negated))
}
