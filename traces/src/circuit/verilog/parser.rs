//! Parsing modules and their items.

use std::rc::Rc;

use super::action::{Timing, action, skip_label, timing};
use super::cover::sum_of_products;
use super::expression::{Expression, expression, operand};
use super::items::{Connection, Declaration, Item, Source, primitive};
use super::number::Number;
use super::tokens::{SYNTAX, attribute, name, refuse_unsupported, skip_delay, starts_name};
use super::{Parsed, switches};
use crate::circuit::recipes;
use crate::scanner::Scanner;
use crate::{ParseError, Text};

const DECLARATIONS: [&str; 11] = [
    "input",
    "output",
    "wire",
    "reg",
    "logic",
    "tri",
    "trireg",
    "supply0",
    "supply1",
    "parameter",
    "localparam",
];

pub(super) fn modules(text: &Text) -> Parsed<Vec<Source<'_>>> {
    let mut scanner = Scanner::new(text, SYNTAX)?;
    let mut sources = Vec::new();
    while sources.is_empty() || !scanner.peek().is_empty() {
        let mut source = module(&mut scanner).map_err(|error| with_recipe(error, &scanner))?;
        switches::replace(text, &mut source)?;
        sources.push(source);
    }
    Ok(sources)
}

/// What cannot be parsed is most often a part of Verilog that is not read here, unless the file
/// ends too soon or holds a character that no Verilog has.
fn with_recipe(error: ParseError, scanner: &Scanner) -> ParseError {
    if error.help.is_some() || !scanner.peek().starts_with(|c: char| c.is_ascii_graphic()) {
        error
    } else {
        error.with_help(recipes::SYNTHESISE)
    }
}

fn module<'a>(scanner: &mut Scanner<'a>) -> Parsed<Source<'a>> {
    refuse_unsupported(scanner)?;
    scanner.expect("module")?;
    let mut source = Source { name: name(scanner)?, ports: Vec::new(), items: Vec::new() };
    if scanner.accept("#")? {
        scanner.expect("(")?;
        declarations(scanner, ")", &mut source.items)?;
    }
    if scanner.accept("(")? {
        refuse_unsupported(scanner)?;
        source.ports = if DECLARATIONS.contains(&scanner.peek()) {
            declarations(scanner, ")", &mut source.items)?
        } else {
            scanner.list(")", name)?
        };
    }
    scanner.expect(";")?;
    while !scanner.accept("endmodule")? {
        item(scanner, &mut source.items)?;
    }
    skip_label(scanner)?;
    Ok(source)
}

fn item<'a>(scanner: &mut Scanner<'a>, items: &mut Vec<(Item<'a>, u32)>) -> Parsed<()> {
    refuse_unsupported(scanner)?;
    let line = scanner.line();
    if DECLARATIONS.contains(&scanner.peek()) {
        declarations(scanner, ";", items)?;
    } else if scanner.accept("assign")? {
        skip_strength(scanner)?;
        skip_delay(scanner)?;
        items.extend(scanner.list(";", assignment)?);
    } else if scanner.accept("always")? || scanner.accept("always_ff")? {
        let timing = timing(scanner)?;
        items.push((Item::Always(timing, action(scanner)?), line));
    } else if scanner.accept("always_comb")? || scanner.accept("always_latch")? {
        items.push((Item::Always(Timing::Changes(None), action(scanner)?), line));
    } else if scanner.accept("initial")? {
        items.push((Item::Initial(action(scanner)?), line));
    } else if ["if", "case"].contains(&scanner.peek()) {
        let cause = "outside a block this is a `generate` construct, which is not supported";
        return Err(scanner.text.error_at(scanner.peek(), cause));
    } else if scanner.peek().starts_with(starts_name) && scanner.peek() != "module" {
        instances(scanner, items)?;
    } else if !scanner.accept(";")? {
        return Err(scanner.unexpected("a declaration, an instance or `endmodule`"));
    }
    Ok(())
}

fn assignment<'a>(scanner: &mut Scanner<'a>) -> Parsed<(Item<'a>, u32)> {
    let line = scanner.line();
    let target = operand(scanner)?;
    scanner.expect("=")?;
    let mut second_try = scanner.clone();
    let value = match expression(scanner) {
        Ok(value) => value,
        Err(error) => {
            let value = sum_of_products(&mut second_try).ok_or(error)?;
            *scanner = second_try;
            value
        }
    };
    Ok((Item::Assignment(target, value), line))
}

/// Names between commas, each with the keywords and range that came last. Returns the names.
fn declarations<'a>(
    scanner: &mut Scanner<'a>,
    close: &str,
    items: &mut Vec<(Item<'a>, u32)>,
) -> Parsed<Vec<&'a str>> {
    let mut shared = Declaration { keyword: "parameter", ..Declaration::default() };
    scanner.list(close, |scanner| {
        if DECLARATIONS.contains(&scanner.peek()) {
            shared = keywords_and_range(scanner)?;
        }
        refuse_unsupported(scanner)?;
        let line = scanner.line();
        let name = name(scanner)?;
        if scanner.peek() == "[" {
            let cause = format!("`{name}` is an array or memory, which is not supported");
            return Err(scanner.text.error_at(name, cause));
        }
        let value = if scanner.accept("=")? { Some(Rc::new(expression(scanner)?)) } else { None };
        items.push((Item::Declaration(Declaration { name, value, ..shared.clone() }), line));
        Ok(name)
    })
}

fn keywords_and_range<'a>(scanner: &mut Scanner<'a>) -> Parsed<Declaration<'a>> {
    let mut declaration = Declaration::default();
    if let Some(written) = attribute(scanner.skipped(), "init") {
        let number = Number::parse(scanner.text, written)?;
        declaration.initial = Some(Rc::new(Expression::Number(number)));
    }
    declaration.keyword = scanner.advance()?;
    declaration.is_register = ["reg", "logic"].contains(&declaration.keyword)
        || scanner.accept("reg")?
        || scanner.accept("logic")?;
    scanner.accept("wire")?;
    declaration.is_signed = scanner.accept("signed")?;
    if scanner.accept("[")? {
        let left = expression(scanner)?;
        scanner.expect(":")?;
        declaration.range = Some(Rc::new([left, expression(scanner)?]));
        scanner.expect("]")?;
    }
    Ok(declaration)
}

/// It does not change which function a net with one driver computes.
fn skip_strength(scanner: &mut Scanner) -> Parsed<()> {
    if scanner.accept("(")? {
        scanner.list(")", name)?;
    }
    Ok(())
}

fn instances<'a>(scanner: &mut Scanner<'a>, items: &mut Vec<(Item<'a>, u32)>) -> Parsed<()> {
    let kind = name(scanner)?;
    if scanner.peek() == "#" && primitive(kind).is_none() && !switches::is_switch(kind) {
        let cause = "an instance cannot change a module's parameters";
        return Err(scanner.text.error_at(scanner.peek(), cause));
    }
    skip_delay(scanner)?;
    let instance = |scanner: &mut Scanner<'a>| {
        let line = scanner.line();
        let label = if scanner.peek() == "(" { kind } else { name(scanner)? };
        scanner.expect("(")?;
        Ok((Item::Instance { kind, label, connections: scanner.list(")", connection)? }, line))
    };
    items.extend(scanner.list(";", instance)?);
    Ok(())
}

fn connection<'a>(scanner: &mut Scanner<'a>) -> Parsed<Connection<'a>> {
    if !scanner.accept(".")? {
        return Ok((None, connected(scanner)?));
    }
    let port = name(scanner)?;
    scanner.expect("(")?;
    let value = connected(scanner)?;
    scanner.expect(")")?;
    Ok((Some(port), value))
}

fn connected<'a>(scanner: &mut Scanner<'a>) -> Parsed<Option<Expression<'a>>> {
    let is_open = [",", ")"].contains(&scanner.peek());
    if is_open { Ok(None) } else { expression(scanner).map(Some) }
}
