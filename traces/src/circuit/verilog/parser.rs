//! Parsing modules and their items.

use std::rc::Rc;

use super::Parsed;
use super::expression::{Expression, expression, operand};
use super::tokens::{SYNTAX, name, starts_name};
use crate::Text;
use crate::scanner::Scanner;

const DECLARATIONS: [&str; 10] = [
    "input",
    "output",
    "wire",
    "reg",
    "logic",
    "tri",
    "supply0",
    "supply1",
    "parameter",
    "localparam",
];
const UNSUPPORTED: [&str; 22] = [
    "inout", "signed", "integer", "genvar", "generate", "function", "task", "specify", "defparam",
    "case", "casez", "casex", "for", "while", "bufif0", "bufif1", "notif0", "notif1", "nmos",
    "pmos", "wand", "wor",
];

pub(super) struct Source<'a> {
    pub name: &'a str,
    pub ports: Vec<&'a str>,
    /// Each with its line.
    pub items: Vec<(Item<'a>, u32)>,
}

pub(super) type Range<'a> = Option<Rc<[Expression<'a>; 2]>>;

pub(super) enum Item<'a> {
    Declaration {
        keyword: &'a str,
        is_register: bool,
        range: Range<'a>,
        name: &'a str,
        value: Option<Expression<'a>>,
    },
    Assignment(Expression<'a>, Expression<'a>),
    /// A gate or a module. A connection may name its port, and may be left open.
    Instance {
        kind: &'a str,
        label: &'a str,
        connections: Vec<(Option<&'a str>, Option<Expression<'a>>)>,
    },
    /// The signals that trigger the block, each with whether it does so on rising, and the block.
    Always(Vec<(Expression<'a>, bool)>, Action<'a>),
    Initial(Action<'a>),
}

pub(super) enum Action<'a> {
    Set { target: Expression<'a>, value: Expression<'a>, is_blocking: bool },
    Block(Vec<Action<'a>>),
    If(Expression<'a>, Box<[Action<'a>; 2]>),
}

pub(super) fn modules(text: &Text) -> Parsed<Vec<Source<'_>>> {
    let (mut scanner, mut sources) = (Scanner::new(text, SYNTAX)?, Vec::new());
    while sources.is_empty() || !scanner.peek().is_empty() {
        refuse_unsupported(&scanner)?;
        scanner.expect("module")?;
        let source = Source { name: name(&mut scanner)?, ports: Vec::new(), items: Vec::new() };
        sources.push(module(&mut scanner, source)?);
    }
    Ok(sources)
}

fn refuse_unsupported(scanner: &Scanner) -> Parsed<()> {
    match scanner.peek() {
        word if UNSUPPORTED.contains(&word) || word.starts_with('`') || word == "primitive" => {
            Err(scanner
                .text
                .error_at(word, format!("`{word}` is not supported"))
                .with_help("Yosys can turn the design into plain gates: `synth; write_blif`"))
        }
        _ => Ok(()),
    }
}

fn module<'a>(scanner: &mut Scanner<'a>, mut source: Source<'a>) -> Parsed<Source<'a>> {
    if scanner.accept("#")? {
        scanner.expect("(")?;
        declarations(scanner, ")", &mut source.items)?;
    }
    if scanner.accept("(")? {
        refuse_unsupported(scanner)?;
        let is_ansi = DECLARATIONS.contains(&scanner.peek());
        source.ports = if is_ansi {
            declarations(scanner, ")", &mut source.items)?
        } else {
            scanner.list(")", name)?
        };
    }
    scanner.expect(";")?;
    while !scanner.accept("endmodule")? {
        refuse_unsupported(scanner)?;
        let line = scanner.line();
        if DECLARATIONS.contains(&scanner.peek()) {
            declarations(scanner, ";", &mut source.items)?;
        } else if scanner.accept("assign")? {
            skip_strength_and_delay(scanner)?;
            let assignment = |scanner: &mut Scanner<'a>| {
                let (line, target) = (scanner.line(), operand(scanner)?);
                scanner.expect("=")?;
                Ok((Item::Assignment(target, expression(scanner)?), line))
            };
            source.items.extend(scanner.list(";", assignment)?);
        } else if scanner.accept("always")? || scanner.accept("always_ff")? {
            source.items.push((Item::Always(triggers(scanner)?, action(scanner)?), line));
        } else if scanner.accept("initial")? {
            source.items.push((Item::Initial(action(scanner)?), line));
        } else if scanner.peek().starts_with(starts_name) && scanner.peek() != "module" {
            instances(scanner, &mut source.items)?;
        } else if !scanner.accept(";")? {
            return Err(scanner.unexpected("a declaration, an instance or `endmodule`"));
        }
    }
    Ok(source)
}

/// Names between commas, each with the keywords and range that came last. Returns the names.
fn declarations<'a>(
    scanner: &mut Scanner<'a>,
    close: &str,
    items: &mut Vec<(Item<'a>, u32)>,
) -> Parsed<Vec<&'a str>> {
    let (mut keyword, mut is_register, mut range) = ("parameter", false, None);
    scanner.list(close, |scanner| {
        if DECLARATIONS.contains(&scanner.peek()) {
            (keyword, range) = (scanner.advance()?, None);
            is_register = ["reg", "logic"].contains(&keyword)
                || scanner.accept("reg")?
                || scanner.accept("logic")?;
            scanner.accept("wire")?;
            if scanner.accept("[")? {
                let left = expression(scanner)?;
                scanner.expect(":")?;
                range = Some(Rc::new([left, expression(scanner)?]));
                scanner.expect("]")?;
            }
        }
        refuse_unsupported(scanner)?;
        let (line, name) = (scanner.line(), name(scanner)?);
        let value = if scanner.accept("=")? { Some(expression(scanner)?) } else { None };
        items.push((
            Item::Declaration { keyword, is_register, range: range.clone(), name, value },
            line,
        ));
        Ok(name)
    })
}

/// Neither changes which function a net computes.
fn skip_strength_and_delay(scanner: &mut Scanner) -> Parsed<()> {
    if scanner.accept("(")? {
        scanner.list(")", name)?;
    }
    skip_delay(scanner)
}

fn skip_delay(scanner: &mut Scanner) -> Parsed<()> {
    if scanner.accept("#")? {
        if scanner.advance()? == "(" {
            while !scanner.accept(")")? {
                scanner.take("a delay", |_| true)?;
            }
        } else if scanner.accept(".")? {
            scanner.advance()?;
        }
    }
    Ok(())
}

fn instances<'a>(scanner: &mut Scanner<'a>, items: &mut Vec<(Item<'a>, u32)>) -> Parsed<()> {
    let kind = name(scanner)?;
    if scanner.peek() == "#" && super::elaborate::primitive(kind).is_none() {
        return Err(scanner
            .text
            .error_at(scanner.peek(), "an instance cannot change a module's parameters"));
    }
    skip_delay(scanner)?;
    let connection = |scanner: &mut Scanner<'a>| {
        let port = if scanner.accept(".")? { Some(name(scanner)?) } else { None };
        port.map_or(Ok(()), |_| scanner.expect("("))?;
        let value =
            if [",", ")"].contains(&scanner.peek()) { None } else { Some(expression(scanner)?) };
        port.map_or(Ok(()), |_| scanner.expect(")"))?;
        Ok((port, value))
    };
    let instance = |scanner: &mut Scanner<'a>| {
        let line = scanner.line();
        let label = if scanner.peek() == "(" { kind } else { name(scanner)? };
        scanner.expect("(")?;
        Ok((Item::Instance { kind, label, connections: scanner.list(")", connection)? }, line))
    };
    items.extend(scanner.list(";", instance)?);
    Ok(())
}

fn triggers<'a>(scanner: &mut Scanner<'a>) -> Parsed<Vec<(Expression<'a>, bool)>> {
    let mut triggers = Vec::new();
    let mut goes_on = scanner.accept("@")? && scanner.accept("(")?;
    while goes_on && ["posedge", "negedge"].contains(&scanner.peek()) {
        let rises = scanner.advance()? == "posedge";
        triggers.push((operand(scanner)?, rises));
        goes_on = scanner.accept("or")? || scanner.accept(",")?;
    }
    if triggers.is_empty() || goes_on {
        let cause = "only `always @(posedge …)` is supported";
        return Err(scanner
            .text
            .error_at(scanner.peek(), cause)
            .with_help("write combinational logic with `assign`"));
    }
    scanner.expect(")").map(|()| triggers)
}

fn action<'a>(scanner: &mut Scanner<'a>) -> Parsed<Action<'a>> {
    refuse_unsupported(scanner)?;
    if scanner.accept("begin")? {
        let mut actions = Vec::new();
        while !scanner.accept("end")? {
            actions.push(scanner.nested(action)?);
        }
        return Ok(Action::Block(actions));
    }
    if scanner.accept("if")? {
        scanner.expect("(")?;
        let condition = expression(scanner)?;
        scanner.expect(")")?;
        let then = scanner.nested(action)?;
        let otherwise = if scanner.accept("else")? {
            scanner.nested(action)?
        } else {
            Action::Block(Vec::new())
        };
        return Ok(Action::If(condition, Box::new([then, otherwise])));
    }
    let target = operand(scanner)?;
    let is_blocking = scanner.accept("=")?;
    if !is_blocking {
        scanner.expect("<=")?;
    }
    skip_delay(scanner)?;
    let value = expression(scanner)?;
    scanner.expect(";").map(|()| Action::Set { target, value, is_blocking })
}
