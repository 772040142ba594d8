//! ISCAS `.bench`, with latches and ABC's additions.

use super::netlist::Defect;
use super::{Circuit, Logic, Net, Netlist};
use crate::scanner::{Scanner, Syntax, bracketed_number, hash_comment, run_of, symbol};
use crate::{Gate, ParseError, ReadOptions, Text};

const KINDS: [&str; 15] = [
    "AND", "OR", "XOR", "NAND", "NOR", "XNOR", "NOT", "BUF", "BUFF", "MUX", "DFF", "DFFRSE", "LUT",
    "vdd", "gnd",
];

const MUX_ORDER: &str =
    "`MUX(s, a, b)` is read as `s ? a : b`, as ABC does; some tools mean `s ? b : a`";

fn is_in_name(c: char) -> bool {
    !c.is_whitespace() && !"(),=#".contains(c)
}

fn token(text: &str) -> usize {
    let mut length = run_of(text, is_in_name);
    // ABC keeps names such as 1GAT(0).
    if length > 0 && text.starts_with(|c: char| c.is_ascii_digit()) && !text.starts_with("0x") {
        length += bracketed_number(&text[length..], ['(', ')']).unwrap_or(0);
    }
    length.max(symbol(text, &[]))
}

/// The logic of a gate that takes this many operands, by its name in any case.
pub(super) fn primitive(name: &str, operands: usize) -> Option<Result<Logic, String>> {
    let word = name.to_ascii_lowercase();
    let logic = match (Gate::named(&word), word.as_str()) {
        (Some(_), _) if operands == 0 => {
            return Some(Err(format!("`{name}` needs at least one operand")));
        }
        (Some(gate), _) => return Some(Ok(Logic::Gate(gate))),
        (_, "not" | "inv") => Logic::Not,
        (_, "buf" | "buff") => Logic::Alias,
        (_, "dff") => Logic::Latch,
        _ => return None,
    };
    Some(if operands == 1 {
        Ok(logic)
    } else {
        Err(format!("`{name}` takes one operand, not {operands}"))
    })
}

pub(crate) fn read(text: &Text, name: &str, options: &ReadOptions) -> Result<Circuit, ParseError> {
    let mut scanner = Scanner::new(text, Syntax { comment: hash_comment, token })?;
    let mut netlist = Netlist::new(name);
    let placed = |defect: Defect| defect.in_text(text);
    while !scanner.peek().is_empty() {
        netlist.line = scanner.line();
        let first = scanner.take("a name", is_in_name)?;
        if scanner.accept("=")? {
            definition(&mut scanner, &mut netlist, first)?;
        } else if first.eq_ignore_ascii_case("INPUT") {
            for net in operands(&mut scanner, &mut netlist)? {
                netlist.input(net).map_err(placed)?;
            }
        } else if first.eq_ignore_ascii_case("OUTPUT") {
            for net in operands(&mut scanner, &mut netlist)? {
                netlist.output(net);
            }
        } else {
            let cause =
                format!("expected `INPUT(…)`, `OUTPUT(…)` or `name = GATE(…)`, found `{first}`");
            return Err(text.error_at(first, cause).suggesting(first, ["INPUT", "OUTPUT"]));
        }
    }
    if netlist.outputs.is_empty() && netlist.flip_flops.is_empty() {
        return Err(text.error_at_end("the circuit has no outputs"));
    }
    // ABC uses these two without defining them.
    for (name, value) in [("gnd", false), ("vdd", true)] {
        netlist.tie_if_undriven(name, value).map_err(placed)?;
    }
    netlist.finish_with(options.undriven).map_err(placed)
}

fn operands(scanner: &mut Scanner, netlist: &mut Netlist) -> Result<Vec<Net>, ParseError> {
    scanner.expect("(")?;
    scanner.list(")", |scanner| Ok(netlist.net(scanner.take("a name", is_in_name)?)))
}

fn definition(
    scanner: &mut Scanner,
    netlist: &mut Netlist,
    target: &str,
) -> Result<(), ParseError> {
    let text = scanner.text;
    let target = netlist.net(target);
    let kind = scanner.take("a gate", is_in_name)?;
    let driven = match kind.to_ascii_lowercase().as_str() {
        "vdd" => netlist.drive(target, Logic::Constant(true), &[]),
        "gnd" => netlist.drive(target, Logic::Constant(false), &[]),
        "lut" => {
            let table = scanner.take("a truth table such as 0x8", is_in_name)?;
            let inputs = operands(scanner, netlist)?;
            let rows =
                truth_table(table, inputs.len()).map_err(|cause| text.error_at(table, cause))?;
            let value = look_up(netlist, &rows, &inputs);
            netlist.drive(target, Logic::Alias, &[value])
        }
        "mux" => {
            let inputs = operands(scanner, netlist)?;
            if inputs.len() != 3 {
                let cause = format!("`{kind}` takes three operands, not {}", inputs.len());
                return Err(text.error_at(kind, cause));
            }
            netlist.warn(MUX_ORDER);
            netlist.drive(target, Logic::Ite, &inputs)
        }
        "dffrse" => {
            let inputs = operands(scanner, netlist)?;
            let ground = netlist.find("gnd");
            if inputs.len() != 5 || inputs[1..].iter().any(|&pin| Some(pin) != ground) {
                let cause = "only ABC's `DFFRSE(d, gnd, gnd, gnd, gnd)` is supported, since no \
                    format says what the other four pins do";
                return Err(text.error_at(kind, cause).with_help("use `DFF` and gates"));
            }
            netlist.latch(target, inputs[0], Some(false))
        }
        _ => {
            let inputs = operands(scanner, netlist)?;
            let unknown =
                || text.error_at(kind, format!("unknown gate `{kind}`")).suggesting(kind, KINDS);
            let logic = primitive(kind, inputs.len()).ok_or_else(unknown)?;
            match logic.map_err(|cause| text.error_at(kind, cause))? {
                Logic::Latch => netlist.latch(target, inputs[0], Some(false)),
                logic => netlist.drive(target, logic, &inputs),
            }
        }
    };
    driven.map_err(|defect| defect.in_text(text))
}

/// The rows of a table in hex digits, in which the first input changes fastest.
fn truth_table(table: &str, inputs: usize) -> Result<Vec<bool>, String> {
    if inputs > 16 {
        return Err("a LUT has at most 16 inputs".into());
    }
    let digits = table.strip_prefix("0x").or(table.strip_prefix("0X")).unwrap_or(table);
    let digits: Option<Vec<u32>> = digits.chars().rev().map(|digit| digit.to_digit(16)).collect();
    let digits = digits
        .filter(|digits| !digits.is_empty())
        .ok_or(format!("`{table}` is not a hexadecimal number"))?;
    let mut rows: Vec<bool> =
        digits.iter().flat_map(|digit| (0..4).map(move |bit| digit >> bit & 1 == 1)).collect();
    // A table of fewer than four rows may be repeated to fill its digit.
    let is_repeat = |row: usize| inputs < 2 && rows[row % (1 << inputs)];
    if (1 << inputs..rows.len()).any(|row| rows[row] && !is_repeat(row)) {
        return Err(format!("`{table}` has too many bits for {inputs} inputs"));
    }
    rows.resize(1 << inputs, false);
    Ok(rows)
}

fn look_up(netlist: &mut Netlist, rows: &[bool], inputs: &[Net]) -> Net {
    match inputs.split_last() {
        Some((&last, rest)) if rows.contains(&!rows[0]) => {
            let (low, high) = rows.split_at(rows.len() / 2);
            let low = look_up(netlist, low, rest);
            let high = look_up(netlist, high, rest);
            netlist.choose_bit(last, high, low)
        }
        _ => netlist.constant(rows[0]),
    }
}
