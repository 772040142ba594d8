//! Verilog's comments, names, numbers and symbols.

use super::Parsed;
use crate::scanner::{Scanner, Syntax, run_of, symbol};

pub(super) const SYNTAX: Syntax = Syntax { comment, token };

const SYMBOLS: [&str; 17] = [
    "===", "!==", "<<<", ">>>", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "~^", "^~", "~&",
    "~|", "**",
];
const HARMLESS_DIRECTIVES: [&str; 5] =
    ["`timescale", "`default_nettype", "`celldefine", "`endcelldefine", "`resetall"];

fn comment(text: &str) -> Option<usize> {
    let until = |close| text[2..].find(close).map(|at| at + 4);
    match text.as_bytes() {
        [b'/', b'*', ..] => until("*/"),
        [b'(', b'*', third, ..] if *third != b')' => until("*)"),
        [b'/', b'/', ..] => Some(run_of(text, |c| c != '\n')),
        [b'`', ..] if HARMLESS_DIRECTIVES.iter().any(|d| text.starts_with(d)) => {
            Some(run_of(text, |c| c != '\n'))
        }
        _ => Some(0),
    }
}

fn token(text: &str) -> usize {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$';
    match text.as_bytes()[0] {
        b'\\' => run_of(text, |c| !c.is_whitespace()),
        b'`' | b'\'' => 1 + run_of(&text[1..], is_in_word),
        _ => run_of(text, is_in_word).max(symbol(text, &SYMBOLS)),
    }
}

pub(super) fn starts_name(c: char) -> bool {
    c.is_ascii_alphabetic() || c == '_' || c == '\\'
}

/// An escaped name is the same as the plain one.
pub(super) fn name<'a>(scanner: &mut Scanner<'a>) -> Parsed<&'a str> {
    scanner.take("a name", starts_name).map(|name| name.strip_prefix('\\').unwrap_or(name))
}
