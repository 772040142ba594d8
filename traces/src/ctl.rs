//! Formulas of computation tree logic over a circuit's signal names.

use crate::scanner::{Scanner, Syntax, bracketed_number, run_of, symbol};
use crate::{Circuit, Gate, ParseError, Signal, Text};

/// A CTL formula. Every other operator is written in terms of these when it is read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formula {
    /// A signal of the circuit is true.
    Signal(Signal),
    /// The negation.
    Not(Box<Self>),
    /// A gate over formulas. Without any it is a constant.
    Gate(Gate, Vec<Self>),
    /// EX: in some next state.
    ExistsNext(Box<Self>),
    /// EG: forever, on some path.
    ExistsAlways(Box<Self>),
    /// E\[f U g\]: on some path, f holds until g does.
    ExistsUntil(Box<[Self; 2]>),
    /// A\[f U g\]: on every path, f holds until g does.
    AllUntil(Box<[Self; 2]>),
}

type Parsed = Result<Formula, ParseError>;

/// From the loosest binding to the tightest, below implication.
const GATES: [(&[&str], Gate); 3] =
    [(&["|", "||"], Gate::Or), (&["^"], Gate::Xor), (&["&", "&&"], Gate::And)];

fn token(text: &str) -> usize {
    if let Some(rest) = text.strip_prefix('"') {
        return rest.find('"').map_or(text.len(), |end| end + 2);
    }
    let name = run_of(text, |c| c.is_alphanumeric() || "_.$".contains(c));
    let index = if name > 0 { bracketed_number(&text[name..], ['[', ']']).unwrap_or(0) } else { 0 };
    (name + index).max(symbol(text, &["<->", "->", "&&", "||"]))
}

fn not(formula: Formula) -> Formula {
    Formula::Not(Box::new(formula))
}

impl Formula {
    /// Reads a formula such as `AG (request -> AF grant)`. Quotes go round a name with other symbols.
    pub fn parse(text: &Text, circuit: &Circuit) -> Parsed {
        let mut scanner = Scanner::new(text, Syntax { comment: |_| Some(0), token })?;
        let formula = implication(&mut scanner, circuit)?;
        scanner.finish()?;
        Ok(formula)
    }

    /// The signals that the formula mentions.
    pub fn signals(&self) -> Vec<Signal> {
        match self {
            Self::Signal(signal) => vec![*signal],
            Self::Not(f) | Self::ExistsNext(f) | Self::ExistsAlways(f) => f.signals(),
            Self::Gate(_, operands) => operands.iter().flat_map(Self::signals).collect(),
            Self::ExistsUntil(pair) | Self::AllUntil(pair) => {
                pair.iter().flat_map(Self::signals).collect()
            }
        }
    }
}

fn implication(scanner: &mut Scanner, circuit: &Circuit) -> Parsed {
    scanner.nested(|scanner| {
        let left = chain(scanner, circuit, 0)?;
        Ok(if scanner.accept("->")? {
            Formula::Gate(Gate::Or, vec![not(left), implication(scanner, circuit)?])
        } else if scanner.accept("<->")? {
            Formula::Gate(Gate::Xnor, vec![left, implication(scanner, circuit)?])
        } else {
            left
        })
    })
}

fn chain(scanner: &mut Scanner, circuit: &Circuit, level: usize) -> Parsed {
    let Some(&(symbols, gate)) = GATES.get(level) else {
        return scanner.nested(|scanner| operand(scanner, circuit));
    };
    let mut operands = vec![chain(scanner, circuit, level + 1)?];
    while symbols.contains(&scanner.peek()) {
        scanner.advance()?;
        operands.push(chain(scanner, circuit, level + 1)?);
    }
    Ok(if operands.len() == 1 { operands.remove(0) } else { Formula::Gate(gate, operands) })
}

fn operand(scanner: &mut Scanner, circuit: &Circuit) -> Parsed {
    let first = scanner.take("a formula", |c| c.is_alphanumeric() || "_$\"!~(".contains(c))?;
    let eventually = |f| Formula::ExistsUntil(Box::new([Formula::Gate(Gate::And, Vec::new()), f]));
    let mut inner = || chain(scanner, circuit, GATES.len());
    Ok(match first {
        "!" | "~" => not(inner()?),
        "EX" => Formula::ExistsNext(Box::new(inner()?)),
        "AX" => not(Formula::ExistsNext(Box::new(not(inner()?)))),
        "EG" => Formula::ExistsAlways(Box::new(inner()?)),
        "AF" => not(Formula::ExistsAlways(Box::new(not(inner()?)))),
        "EF" => eventually(inner()?),
        "AG" => not(eventually(not(inner()?))),
        "(" => {
            let inner = implication(scanner, circuit)?;
            scanner.expect(")")?;
            inner
        }
        "E" | "A" if ["[", "("].contains(&scanner.peek()) => {
            let close = if scanner.advance()? == "[" { "]" } else { ")" };
            let holds = implication(scanner, circuit)?;
            scanner.expect("U")?;
            let pair = Box::new([holds, implication(scanner, circuit)?]);
            scanner.expect(close)?;
            if first == "E" { Formula::ExistsUntil(pair) } else { Formula::AllUntil(pair) }
        }
        _ => atom(scanner.text, first, circuit)?,
    })
}

fn atom(text: &Text, word: &str, circuit: &Circuit) -> Parsed {
    let name = word.trim_matches('"');
    if let Some(signal) = circuit.signal(name) {
        return Ok(Formula::Signal(signal));
    }
    // Only a name for a negation is left to find.
    if let Some(alias) = circuit.aliases.iter().find(|alias| &*alias.name == name) {
        return Ok(not(Formula::Signal(alias.signal)));
    }
    match word {
        "true" | "TRUE" | "1" => Ok(Formula::Gate(Gate::And, Vec::new())),
        "false" | "FALSE" | "0" => Ok(Formula::Gate(Gate::Or, Vec::new())),
        _ => {
            let logic = circuit.logic();
            let names = logic.signals().map(|signal| logic.signal_name(signal));
            let names = names.chain(circuit.further_names().map(|(name, _)| name));
            let error = text.error_at(word, format!("the circuit has no signal `{word}`"));
            Err(error.suggesting(word, names.filter(|name| !name.is_empty())))
        }
    }
}
