//! Turning each module's items into a netlist.

use rustc_hash::FxHashMap;

use super::Parsed;
use super::expression::Expression;
use super::items::{Connection, Declaration, Item, Source, primitive};
use super::lower::{Scope, Vector};
use super::progress::Values;
use crate::circuit::cells::{Cell, NO_INITIAL_VALUE};
use crate::circuit::clocks::Sources;
use crate::circuit::hierarchy::{Instance, Module};
use crate::circuit::{Logic, Net, recipes};
use crate::{Gate, ParseError, Text};

struct Port<'a> {
    name: &'a str,
    is_input: bool,
    is_signed: bool,
    bits: Vec<Net>,
}

/// A module as its users see it.
struct Interface<'a> {
    position: usize,
    ports: Vec<Port<'a>>,
}

type Interfaces<'a> = FxHashMap<&'a str, Interface<'a>>;

/// What a module's items leave to be settled at its end.
#[derive(Default)]
struct Body {
    instances: Vec<Instance>,
    initial: Values,
    /// The initial values in attributes, which may stand on any wire that carries the state.
    annotated: Values,
    /// The outputs of Yosys's flip-flop cells.
    cell_states: Vec<Net>,
}

pub(super) fn modules<'a>(text: &'a Text, sources: &[Source<'a>]) -> Parsed<Vec<Module>> {
    let mut scopes = Vec::new();
    let mut interfaces = Interfaces::default();
    let mut nets = 0;
    for (position, source) in sources.iter().enumerate() {
        let mut scope = Scope::new(text, source.name);
        scope.nets_elsewhere = nets;
        interfaces.insert(source.name, Interface { position, ports: scope.declare(source)? });
        nets += scope.netlist.names.len();
        scopes.push(scope);
    }
    let mut modules = Vec::new();
    for (mut scope, source) in scopes.into_iter().zip(sources) {
        scope.nets_elsewhere = nets - scope.netlist.names.len();
        let instances = scope.define(source, &interfaces)?;
        nets = scope.nets_elsewhere + scope.netlist.names.len();
        modules.push(Module { netlist: scope.netlist, instances });
    }
    Ok(modules)
}

impl<'a> Scope<'a> {
    fn declare(&mut self, source: &Source<'a>) -> Parsed<Vec<Port<'a>>> {
        let text = self.text;
        let mut directions = FxHashMap::default();
        for (item, line) in &source.items {
            let Item::Declaration(declaration @ Declaration { keyword, name, .. }) = item else {
                continue;
            };
            self.netlist.line = *line;
            let is_port = ["input", "output"].contains(keyword);
            if is_port && directions.insert(*name, (*keyword == "input", *line)).is_some() {
                return Err(text.error_at(name, format!("the port `{name}` is declared twice")));
            }
            self.declare_vector(declaration)?;
        }
        let mut ports = Vec::new();
        for &name in &source.ports {
            let Some((is_input, line)) = directions.remove(name) else {
                let cause = format!("the port `{name}` is not declared once as input or output");
                return Err(text.error_at(name, cause));
            };
            self.netlist.line = line;
            let Vector { bits, is_signed, .. } = &self.vectors[name];
            for &bit in bits {
                if is_input {
                    self.netlist.input(bit).map_err(|defect| defect.in_text(text))?;
                } else {
                    self.netlist.output(bit);
                }
            }
            ports.push(Port { name, is_input, is_signed: *is_signed, bits: bits.clone() });
        }
        match directions.into_iter().min_by_key(|(_, (_, line))| *line) {
            Some((name, _)) => {
                Err(text.error_at(name, format!("`{name}` is missing from the module's header")))
            }
            None => Ok(ports),
        }
    }

    fn declare_vector(&mut self, declaration: &Declaration<'a>) -> Parsed<()> {
        let Declaration { keyword, name, range, value, .. } = declaration;
        let bounds = match range.as_deref() {
            Some([left, right]) => Some([self.integer(left)?, self.integer(right)?]),
            None => None,
        };
        let width = bounds.map_or(1, |[left, right]| left.abs_diff(right) as usize + 1);
        self.check_width(width)?;
        if let Some(known) = self.vectors.get_mut(name) {
            if known.bits.len() != width {
                return Err(self
                    .text
                    .error_at(name, format!("`{name}` was declared with another width")));
            }
            known.is_signed |= declaration.is_signed;
            return Ok(());
        }
        let mut is_signed = declaration.is_signed;
        let bits = match (bounds, value.as_deref().filter(|_| declaration.is_parameter())) {
            (None, Some(value)) => {
                is_signed |= self.is_signed(value);
                self.natural(value)?
            }
            (_, Some(value)) => self.assigned(value, width)?,
            _ if keyword.starts_with("supply") => {
                vec![self.netlist.constant(*keyword == "supply1"); width]
            }
            (None, _) => vec![self.netlist.fresh(name)],
            (Some([left, right]), _) => {
                let indices =
                    (0..width as i64).map(|offset| right + offset * (left - right).signum());
                indices.map(|index| self.netlist.fresh(&format!("{name}[{index}]"))).collect()
            }
        };
        if bits.is_empty() {
            return Err(self.error(format!("`{name}` has no bits")));
        }
        if is_signed && declaration.is_parameter() {
            self.refuse_negative(&bits)?;
        }
        let range = bounds.unwrap_or([bits.len() as i64 - 1, 0]);
        self.vectors.insert(name, Vector { bits, range, is_signed });
        Ok(())
    }

    fn define(&mut self, source: &Source<'a>, interfaces: &Interfaces) -> Parsed<Vec<Instance>> {
        let mut body = Body::default();
        for (item, line) in &source.items {
            self.netlist.line = *line;
            match item {
                Item::Declaration(declaration) => self.declared_value(declaration, &mut body)?,
                Item::Assignment(target, value) => {
                    let bits = self.target(target)?;
                    let values = self.assigned(value, bits.len())?;
                    self.connect(&bits, &values)?;
                }
                Item::Initial(action) => {
                    let (values, _) = self.run(action, false)?;
                    for (variable, value) in values.iter() {
                        body.initial.set(variable, value);
                    }
                }
                Item::Always(timing, action) => self.always(timing, action)?,
                Item::Instance { kind, label, connections } => {
                    if let Some(logic) = primitive(kind) {
                        self.primitive(logic, connections)?;
                    } else if let Some(Interface { position, ports }) = interfaces.get(kind) {
                        body.instances.push(Instance {
                            module: *position,
                            label: (*label).to_owned(),
                            line: *line,
                            connections: self.connections(kind, ports, connections)?,
                        });
                    } else if let Some(cell) = Cell::named(kind) {
                        self.cell(&cell, connections, &mut body)?;
                    } else {
                        return Err(self.unknown_module(kind, interfaces));
                    }
                }
            }
        }
        self.initialise(&body)?;
        Ok(body.instances)
    }

    fn declared_value(&mut self, declaration: &Declaration<'a>, body: &mut Body) -> Parsed<()> {
        if let Some(value) = &declaration.initial {
            let bits = self.vectors[declaration.name].bits.clone();
            for (&bit, value) in bits.iter().zip(self.assigned(value, bits.len())?) {
                body.annotated.set(bit, value);
            }
        }
        let Some(value) = declaration.value.as_ref().filter(|_| !declaration.is_parameter()) else {
            return Ok(());
        };
        let bits = self.vectors[declaration.name].bits.clone();
        let values = self.assigned(value, bits.len())?;
        if !declaration.is_register {
            return self.connect(&bits, &values);
        }
        for (bit, value) in bits.into_iter().zip(values) {
            body.initial.set(bit, value);
        }
        Ok(())
    }

    /// Gives the flip-flops their initial values. A variable that nothing else assigns keeps its own.
    fn initialise(&mut self, body: &Body) -> Parsed<()> {
        let mut annotated = Values::default();
        let mut sources = Sources::new(&self.netlist);
        for (wire, value) in body.annotated.iter() {
            if let (state, false) = sources.of(wire) {
                annotated.set(state, value);
            }
        }
        for (wire, value) in annotated.iter() {
            if self.driven_by_parts.contains(&wire)
                && let Some(reset) = self.netlist.as_constant(value)
            {
                self.netlist.inherited_resets.push((wire, reset));
            }
        }
        let initial = |state| body.initial.get(state).or(annotated.get(state));
        for position in 0..self.netlist.flip_flops.len() {
            let flip_flop = self.netlist.flip_flops[position];
            let Some(value) = initial(flip_flop.state) else { continue };
            let reset = self.netlist.as_constant(value);
            if reset.is_none() && self.netlist.logic(value) != Some(Logic::Unknown) {
                self.netlist.line = flip_flop.line;
                return Err(self.error("this register's initial value is not constant"));
            }
            self.netlist.flip_flops[position].reset = reset;
        }
        if body.cell_states.iter().any(|&state| initial(state).is_none()) {
            self.netlist.warn(NO_INITIAL_VALUE);
        }
        for (variable, value) in body.initial.iter() {
            let is_assigned =
                self.netlist.logic(variable).is_some() || self.driven_by_parts.contains(&variable);
            if !is_assigned && self.netlist.as_constant(value).is_some() {
                self.connect(&[variable], &[value])?;
            }
        }
        Ok(())
    }

    fn unknown_module(&self, kind: &str, interfaces: &Interfaces) -> ParseError {
        if let Some(cause) = Cell::refusal(kind) {
            return self.text.error_at(kind, cause);
        }
        let known = interfaces.keys().copied().chain(Gate::ALL.map(Gate::name));
        recipes::undefined(self.text, "module", kind, known)
    }

    pub fn connect(&mut self, targets: &[Net], values: &[Net]) -> Parsed<()> {
        for (&net, &value) in targets.iter().zip(values) {
            let driven = self.netlist.drive(net, Logic::Alias, &[value]);
            self.placed(driven)?;
        }
        Ok(())
    }

    /// `buf` and `not` have one input and any outputs; the other gates the reverse.
    fn primitive(&mut self, logic: Logic, connections: &[Connection<'a>]) -> Parsed<()> {
        let outputs =
            if matches!(logic, Logic::Gate(_)) { 1 } else { connections.len().saturating_sub(1) };
        let mut nets = Vec::new();
        for connection in connections {
            let bits = match connection {
                (None, Some(net)) if nets.len() < outputs => self.target(net)?,
                (None, Some(number @ Expression::Number(_))) => self.assigned(number, 1)?,
                (None, Some(value)) => self.natural(value)?,
                _ => Vec::new(),
            };
            let [net] = bits[..] else {
                return Err(self.error("a gate's connections are single bits, given by position"));
            };
            nets.push(net);
        }
        if nets.len() < 2 {
            return Err(self.error("a gate needs an output and an input"));
        }
        for &output in &nets[..outputs] {
            let driven = self.netlist.drive(output, logic, &nets[outputs..]);
            self.placed(driven)?;
        }
        Ok(())
    }

    fn cell(&mut self, cell: &Cell, connections: &[Connection<'a>], body: &mut Body) -> Parsed<()> {
        let mut pins = Vec::new();
        for (pin, value) in connections {
            let pin = pin.ok_or_else(|| self.error("a cell's connections are given by name"))?;
            let bits = match value {
                None => continue,
                Some(net) if pin == cell.output => self.target(net)?,
                Some(value) => self.assigned(value, 1)?,
            };
            let [net] = bits[..] else {
                return Err(self.error("a cell's output is a single bit"));
            };
            if pin == "Q" {
                body.cell_states.push(net);
            }
            pins.push((pin, net));
        }
        let added = cell.add(&mut self.netlist, &pins);
        self.placed(added)
    }

    fn connections(
        &mut self,
        kind: &str,
        ports: &[Port],
        connections: &[Connection<'a>],
    ) -> Parsed<Vec<(Net, Net)>> {
        let mut pairs = Vec::new();
        let mut open: FxHashMap<&str, &Port> = ports.iter().map(|port| (port.name, port)).collect();
        for (position, (name, value)) in connections.iter().enumerate() {
            let name = name.or(ports.get(position).map(|port| port.name));
            let name =
                name.ok_or_else(|| self.error(format!("`{kind}` has only {} ports", ports.len())))?;
            let port = open
                .remove(name)
                .ok_or_else(|| self.error(format!("`{kind}` has no free port `{name}`")))?;
            let Some(value) = value else { continue };
            let outside = if port.is_input {
                self.assigned(value, port.bits.len())?
            } else {
                let targets = self.target(value)?;
                self.driven_by_parts.extend(&targets);
                targets
            };
            let surplus = outside.get(port.bits.len()..).unwrap_or_default();
            if port.is_signed && !surplus.is_empty() {
                return Err(self.negative());
            }
            let zeroes = self.netlist.resize(Vec::new(), surplus.len());
            self.connect(surplus, &zeroes)?;
            pairs.extend(port.bits.iter().copied().zip(outside));
            self.nets_elsewhere += port.bits.len();
        }
        Ok(pairs)
    }
}
