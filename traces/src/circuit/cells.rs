//! Yosys's simple cells, which its BLIF and Verilog use without defining them.
//!
//! A flip-flop's name spells out its kind: `$_SDFFE_PN0P_` has a synchronous reset and an enable,
//! a positive clock edge, a negative reset to 0, and a positive enable.

use super::netlist::{Clock, Defect, FlipFlop, Logic, Net, Netlist};
use crate::Gate;

/// Each gate with its inputs. Its output is `Y`.
const GATES: [(&str, &str); 19] = [
    ("BUF", "A"),
    ("NOT", "A"),
    ("AND", "A B"),
    ("NAND", "A B"),
    ("OR", "A B"),
    ("NOR", "A B"),
    ("XOR", "A B"),
    ("XNOR", "A B"),
    ("ANDNOT", "A B"),
    ("ORNOT", "A B"),
    ("AOI3", "A B C"),
    ("OAI3", "A B C"),
    ("AOI4", "A B C D"),
    ("OAI4", "A B C D"),
    ("MUX", "A B S"),
    ("NMUX", "A B S"),
    ("MUX4", "A B C D S T"),
    ("MUX8", "A B C D E F G H S T U"),
    ("MUX16", "A B C D E F G H I J K L M N O P S T U V"),
];

/// Each flip-flop with the pins that the letters of its name stand for, where `0` is the reset's
/// value, and then its controls from the weakest to the strongest.
const FLIP_FLOPS: [(&str, &str, &str); 12] = [
    ("FF", "", ""),
    ("DFF", "C", ""),
    ("DFF", "C R 0", "R"),
    ("DFFE", "C E", "E"),
    ("DFFE", "C R 0 E", "E R"),
    ("SDFF", "C R 0", "R"),
    ("SDFFE", "C R 0 E", "E R"),
    ("SDFFCE", "C R 0 E", "R E"),
    ("DFFSR", "C S R", "S R"),
    ("DFFSRE", "C S R E", "E S R"),
    ("ALDFF", "C L", "L"),
    ("ALDFFE", "C L E", "E L"),
];

pub(super) const NO_INITIAL_VALUE: &str = "Yosys's flip-flop cells that state no initial value \
    start at 0; its `write_verilog` keeps the design's values";

pub(super) struct Cell<'a> {
    name: &'a str,
    kind: &'a str,
    inputs: Vec<&'static str>,
    pub output: &'static str,
    /// A flip-flop's pins, each with whether it is active high.
    levels: Vec<(&'static str, bool)>,
    controls: &'static str,
}

impl<'a> Cell<'a> {
    pub fn named(name: &'a str) -> Option<Self> {
        let inner = name.strip_prefix("$_")?.strip_suffix('_')?;
        let (kind, letters) = inner.split_once('_').unwrap_or((inner, ""));
        if let Some((_, inputs)) = GATES.iter().find(|(gate, _)| *gate == inner) {
            let inputs = inputs.split(' ').collect();
            return Some(Self { name, kind, inputs, output: "Y", levels: vec![], controls: "" });
        }
        let &(_, pins, controls) = FLIP_FLOPS.iter().find(|(own, pins, _)| {
            *own == kind && pins.split_whitespace().count() == letters.len()
        })?;
        let mut inputs = vec!["D"];
        let mut levels = Vec::new();
        for (pin, letter) in pins.split_whitespace().zip(letters.chars()) {
            match (pin, letter) {
                ("0", '0' | '1') => {}
                ("L", 'N' | 'P') => inputs.extend(["L", "AD"]),
                ("C" | "E" | "R" | "S", 'N' | 'P') => inputs.push(pin),
                _ => return None,
            }
            levels.push((pin, letter == 'P' || letter == '1'));
        }
        Some(Self { name, kind, inputs, output: "Q", levels, controls })
    }

    /// Why a cell of Yosys's is not read, where no synthesis would help.
    pub fn refusal(name: &str) -> Option<String> {
        let what = match name.strip_prefix("$_")?.split('_').next()? {
            "DLATCH" | "DLATCHSR" | "SR" => "a level-sensitive latch",
            "TBUF" => "a tri-state buffer",
            _ => return None,
        };
        Some(format!("`{name}` is {what}, which is not supported"))
    }

    /// Adds the cell, whose pins are connected to these nets.
    pub fn add(&self, netlist: &mut Netlist, pins: &[(&str, Net)]) -> Result<(), Defect> {
        let name = self.name;
        for (position, (pin, _)) in pins.iter().enumerate() {
            let is_known = *pin == self.output || self.inputs.contains(pin);
            if !is_known || pins[..position].iter().any(|(earlier, _)| earlier == pin) {
                return Err(netlist.defect(format!("`{name}` has no free port `{pin}`")));
            }
        }
        let net_at = |pin: &str| pins.iter().find(|(own, _)| *own == pin).map(|&(_, net)| net);
        let mut inputs = Vec::new();
        for pin in &self.inputs {
            let open = || netlist.defect(format!("the input `{pin}` of `{name}` is not connected"));
            inputs.push(net_at(pin).ok_or_else(open)?);
        }
        let Some(output) = net_at(self.output) else { return Ok(()) };
        if self.output == "Q" {
            return self.add_flip_flop(netlist, &inputs, output);
        }
        let (logic, operands) = gate(netlist, self.kind, &inputs);
        netlist.drive(output, logic, &operands)
    }

    fn add_flip_flop(&self, netlist: &mut Netlist, inputs: &[Net], q: Net) -> Result<(), Defect> {
        let net_at = |pin: &str| Some(inputs[self.inputs.iter().position(|own| *own == pin)?]);
        let is_high = |pin: &str| self.levels.contains(&(pin, true));
        let mut next = inputs[0];
        let mut asynchronous = Vec::new();
        for pin in self.controls.split_whitespace() {
            let control = net_at(pin).expect("a control is an input");
            let (if_active, if_idle) = match pin {
                "E" => (next, q),
                "R" => (netlist.constant(is_high("0")), next),
                "S" => (netlist.constant(true), next),
                _ => (net_at("AD").expect("a load has a value"), next),
            };
            next = if is_high(pin) {
                netlist.choose_bit(control, if_active, if_idle)
            } else {
                netlist.choose_bit(control, if_idle, if_active)
            };
            if pin != "E" && !self.kind.starts_with("SDFF") {
                asynchronous.push(control);
            }
        }
        let clock = net_at("C").map(|net| Clock { net, is_inverted: !is_high("C") });
        let asynchronous = netlist.any_of(&asynchronous);
        netlist.flip_flop(FlipFlop { clock, asynchronous, ..FlipFlop::new(q, next, Some(false)) })
    }
}

/// The last gate of a cell, with its operands.
fn gate(netlist: &mut Netlist, kind: &str, inputs: &[Net]) -> (Logic, Vec<Net>) {
    match (kind, inputs) {
        ("BUF", _) => (Logic::Alias, inputs.to_vec()),
        ("NOT", _) => (Logic::Not, inputs.to_vec()),
        ("ANDNOT", &[a, b]) => (Logic::Gate(Gate::And), vec![a, netlist.not(b)]),
        ("ORNOT", &[a, b]) => (Logic::Gate(Gate::Or), vec![a, netlist.not(b)]),
        ("NMUX", &[a, b, select]) => (Logic::Not, vec![netlist.choose_bit(select, b, a)]),
        ("AOI3" | "AOI4", _) => (Logic::Gate(Gate::Nor), in_pairs(netlist, Gate::And, inputs)),
        ("OAI3" | "OAI4", _) => (Logic::Gate(Gate::Nand), in_pairs(netlist, Gate::Or, inputs)),
        _ => match Gate::named(&kind.to_ascii_lowercase()) {
            Some(gate) => (Logic::Gate(gate), inputs.to_vec()),
            None => (Logic::Alias, vec![multiplexer(netlist, inputs)]),
        },
    }
}

fn in_pairs(netlist: &mut Netlist, gate: Gate, inputs: &[Net]) -> Vec<Net> {
    inputs.chunks(2).map(|pair| netlist.gate(gate, pair)).collect()
}

/// The inputs are 2^k choices, then k selectors from the least significant.
fn multiplexer(netlist: &mut Netlist, inputs: &[Net]) -> Net {
    let (choices, selectors) = inputs.split_at(1 << inputs.len().ilog2());
    let mut choices = choices.to_vec();
    for &selector in selectors {
        let pairs = choices.chunks(2);
        choices = pairs.map(|pair| netlist.choose_bit(selector, pair[1], pair[0])).collect();
    }
    choices[0]
}
