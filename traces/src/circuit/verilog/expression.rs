//! Parsing Verilog's expressions.

use num_bigint::BigUint;

use super::Parsed;
use super::tokens::{name, starts_name};
use crate::scanner::Scanner;

/// The widest vector or number, in bits.
pub(super) const MAX_WIDTH: usize = 1 << 16;

/// From the loosest binding to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^", "~^", "^~"],
    &["&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["<<", ">>", "<<<", ">>>"],
    &["+", "-"],
    &["*", "/", "%", "**"],
];
const UNARY: [&str; 11] = ["~", "!", "-", "+", "&", "|", "^", "~&", "~|", "~^", "^~"];

/// A chain of operators of one precedence is a list, so that its length does not count as depth.
pub(super) enum Expression<'a> {
    /// A plain decimal number is signed.
    Number {
        value: BigUint,
        width: usize,
        is_signed: bool,
    },
    /// A name, with no index, one index, or the two ends of a part.
    Name(&'a str, Vec<Expression<'a>>),
    Unary(&'a str, Box<Expression<'a>>),
    Chain(Box<Expression<'a>>, Vec<(&'a str, Expression<'a>)>),
    Choice(Box<[Expression<'a>; 3]>),
    /// A count of repetitions, and the parts from the most significant down.
    Joined(Option<Box<Expression<'a>>>, Vec<Expression<'a>>),
}

pub(super) fn expression<'a>(scanner: &mut Scanner<'a>) -> Parsed<Expression<'a>> {
    scanner.nested(|scanner| {
        let condition = chain(scanner, 0)?;
        if !scanner.accept("?")? {
            return Ok(condition);
        }
        let then = expression(scanner)?;
        scanner.expect(":")?;
        Ok(Expression::Choice(Box::new([condition, then, expression(scanner)?])))
    })
}

/// Operators that bind at least as tightly as `loosest`.
fn chain<'a>(scanner: &mut Scanner<'a>, loosest: usize) -> Parsed<Expression<'a>> {
    let level_of = |token| LEVELS.iter().position(|level| level.contains(&token));
    let mut first = operand(scanner)?;
    while let Some(level) = level_of(scanner.peek()).filter(|&level| level >= loosest) {
        let mut rest = Vec::new();
        while level_of(scanner.peek()) == Some(level) {
            rest.push((scanner.advance()?, scanner.nested(|scanner| chain(scanner, level + 1))?));
        }
        first = Expression::Chain(Box::new(first), rest);
    }
    Ok(first)
}

pub(super) fn operand<'a>(scanner: &mut Scanner<'a>) -> Parsed<Expression<'a>> {
    if UNARY.contains(&scanner.peek()) {
        return Ok(Expression::Unary(scanner.advance()?, Box::new(scanner.nested(operand)?)));
    }
    if scanner.accept("(")? {
        let inner = expression(scanner)?;
        return scanner.expect(")").map(|()| inner);
    }
    if scanner.accept("{")? {
        return joined(scanner);
    }
    if !scanner.peek().starts_with(starts_name) {
        return number(scanner);
    }
    let (name, mut indices) = (name(scanner)?, Vec::new());
    if scanner.accept("[")? {
        indices.push(expression(scanner)?);
        if scanner.accept(":")? {
            indices.push(expression(scanner)?);
        }
        scanner.expect("]")?;
    }
    Ok(Expression::Name(name, indices))
}

fn joined<'a>(scanner: &mut Scanner<'a>) -> Parsed<Expression<'a>> {
    let mut parts = vec![expression(scanner)?];
    let count = if scanner.accept("{")? {
        std::mem::replace(&mut parts, vec![scanner.nested(joined)?]).pop().map(Box::new)
    } else {
        None
    };
    while count.is_none() && scanner.accept(",")? {
        parts.push(expression(scanner)?);
    }
    scanner.expect("}").map(|()| Expression::Joined(count, parts))
}

fn number<'a>(scanner: &mut Scanner<'a>) -> Parsed<Expression<'a>> {
    let text = scanner.text;
    let digits = |token: &str, radix| {
        let value = BigUint::parse_bytes(token.as_bytes(), radix);
        value.ok_or_else(|| {
            text.error_at(token, format!("`{token}` is not a number; x and z are not supported"))
        })
    };
    let first = scanner.take("an expression", |c| c.is_ascii_digit() || c == '\'')?;
    if first.len() > MAX_WIDTH {
        return Err(text.error_at(first, format!("wider than the limit of {MAX_WIDTH} bits")));
    }
    let (size, based) = match (first.starts_with('\''), scanner.peek().starts_with('\'')) {
        (true, _) => (None, first),
        (false, true) => (Some(first), scanner.advance()?),
        (false, false) => {
            return digits(first, 10).map(|value| Expression::Number {
                width: 32.max(value.bits() as usize + 1),
                value,
                is_signed: true,
            });
        }
    };
    let radix = match based.as_bytes().get(1).map(u8::to_ascii_lowercase) {
        Some(b'b') => 2,
        Some(b'o') => 8,
        Some(b'd') => 10,
        Some(b'h') => 16,
        _ => return Err(text.error_at(based, "expected an unsigned base: b, o, d or h")),
    };
    let written = if based.len() > 2 {
        &based[2..]
    } else {
        scanner.take("digits", char::is_alphanumeric)?
    };
    let width = size
        .map_or(Some(32), |size| size.parse().ok().filter(|width| (1..=MAX_WIDTH).contains(width)));
    let width = width.filter(|_| written.len() <= MAX_WIDTH);
    let width =
        width.ok_or_else(|| text.error_at(first, format!("a number has 1 to {MAX_WIDTH} bits")))?;
    Ok(Expression::Number {
        value: digits(written, radix)? % (BigUint::from(1_u8) << width),
        width,
        is_signed: false,
    })
}
