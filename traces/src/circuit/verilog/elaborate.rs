//! Turning each module's items into a netlist.

use rustc_hash::FxHashMap;

use super::Parsed;
use super::expression::Expression;
use super::lower::{Scope, Vector};
use super::parser::{Action, Item, Source};
use crate::circuit::hierarchy::{Instance, Module};
use crate::circuit::{Logic, Net, Netlist};
use crate::{Gate, Text};

type Connection<'a> = (Option<&'a str>, Option<Expression<'a>>);

struct Port<'a> {
    name: &'a str,
    is_input: bool,
    bits: Vec<Net>,
}

/// The values that a block has given to registers so far, in the order of their first mention.
#[derive(Clone, Default)]
struct Updates {
    order: Vec<Net>,
    values: FxHashMap<Net, Net>,
}

impl Updates {
    fn set(&mut self, register: Net, value: Net) {
        self.order.extend(self.values.insert(register, value).is_none().then_some(register));
    }
}

pub(super) fn primitive(kind: &str) -> Option<Logic> {
    let gate = Gate::ALL.into_iter().find(|gate| gate.name() == kind).map(Logic::Gate);
    gate.or((kind == "not").then_some(Logic::Not)).or((kind == "buf").then_some(Logic::Alias))
}

pub(super) fn modules<'a>(
    text: &'a Text,
    sources: &[Source<'a>],
    by_name: &FxHashMap<&str, usize>,
) -> Parsed<Vec<Module>> {
    let (mut scopes, mut ports, mut nets) = (Vec::new(), Vec::new(), 0);
    for source in sources {
        let mut scope = Scope {
            text,
            netlist: Netlist::new(source.name),
            vectors: FxHashMap::default(),
            nets_elsewhere: nets,
        };
        ports.push(scope.declare(source)?);
        nets += scope.netlist.names.len();
        scopes.push(scope);
    }
    let module = |(mut scope, source): (Scope<'a>, &Source<'a>)| {
        scope.nets_elsewhere = nets - scope.netlist.names.len();
        let instances = scope.define(source, by_name, &ports)?;
        nets = scope.nets_elsewhere + scope.netlist.names.len();
        Ok(Module { netlist: scope.netlist, instances })
    };
    scopes.into_iter().zip(sources).map(module).collect()
}

impl<'a> Scope<'a> {
    fn declare(&mut self, source: &Source<'a>) -> Parsed<Vec<Port<'a>>> {
        let mut directions = FxHashMap::default();
        for (item, line) in &source.items {
            let Item::Declaration { keyword, range, name, value, .. } = item else { continue };
            self.netlist.line = *line;
            let bounds = range
                .as_ref()
                .map(|ends| Parsed::Ok([self.integer(&ends[0])?, self.integer(&ends[1])?]))
                .transpose()?;
            let width = self
                .check_width(bounds.map_or(1, |[left, right]| left.abs_diff(right) as usize + 1))?;
            if ["input", "output"].contains(keyword)
                && directions.insert(*name, (*keyword == "input", *line)).is_some()
            {
                return Err(self
                    .text
                    .error_at(name, format!("the port `{name}` is declared twice")));
            }
            let bits = match (self.vectors.get(name), bounds, value) {
                (Some(known), ..) if known.bits.len() == width => continue,
                (Some(_), ..) => {
                    return Err(self
                        .text
                        .error_at(name, format!("`{name}` was declared with another width")));
                }
                (_, None, Some(value)) if keyword.contains("param") => self.natural(value)?,
                (_, _, Some(value)) if keyword.contains("param") => self.assigned(value, width)?,
                _ if keyword.starts_with("supply") => {
                    vec![self.netlist.constant(*keyword == "supply1"); width]
                }
                (_, None, _) => vec![self.netlist.fresh(name)],
                (_, Some([left, right]), _) => {
                    let indices =
                        (0..width as i64).map(|offset| right + offset * (left - right).signum());
                    indices.map(|index| self.netlist.fresh(&format!("{name}[{index}]"))).collect()
                }
            };
            let is_signed = keyword.contains("param")
                && bounds.is_none()
                && value.as_ref().is_some_and(|value| self.is_signed(value));
            if is_signed {
                self.refuse_negative(&bits)?;
            }
            self.vectors.insert(
                name,
                Vector { is_signed, range: bounds.unwrap_or([bits.len() as i64 - 1, 0]), bits },
            );
        }
        let mut ports = Vec::new();
        for &name in &source.ports {
            let undeclared = || {
                self.text.error_at(
                    name,
                    format!("the port `{name}` is not declared once as input or output"),
                )
            };
            let (is_input, line) = directions.remove(name).ok_or_else(undeclared)?;
            self.netlist.line = line;
            let bits = self.vectors[name].bits.clone();
            for &bit in &bits {
                if is_input {
                    self.netlist.input(bit).map_err(|d| d.in_text(self.text))?
                } else {
                    self.netlist.output(bit)
                }
            }
            ports.push(Port { name, is_input, bits });
        }
        match directions.into_iter().min_by_key(|(_, (_, line))| *line) {
            Some((name, _)) => Err(self
                .text
                .error_at(name, format!("`{name}` is missing from the module's header"))),
            None => Ok(ports),
        }
    }

    fn define(
        &mut self,
        source: &Source<'a>,
        by_name: &FxHashMap<&str, usize>,
        ports: &[Vec<Port>],
    ) -> Parsed<Vec<Instance>> {
        let (mut instances, mut initial) = (Vec::new(), Updates::default());
        for (item, line) in &source.items {
            self.netlist.line = *line;
            match item {
                Item::Declaration { keyword, .. } if keyword.contains("param") => {}
                Item::Declaration { value: None, .. } => {}
                Item::Declaration { name, is_register, value: Some(value), .. } => {
                    let bits = self.vectors[name].bits.clone();
                    let values = self.assigned(value, bits.len())?;
                    if *is_register {
                        bits.into_iter().zip(values).for_each(|(bit, v)| initial.set(bit, v))
                    } else {
                        self.connect(&bits, &values)?
                    }
                }
                Item::Assignment(target, value) => {
                    let bits = self.target(target)?;
                    let values = self.assigned(value, bits.len())?;
                    self.connect(&bits, &values)?;
                }
                Item::Initial(action) => self.act(action, &mut initial)?,
                Item::Always(triggers, action) => self.flip_flops(triggers, action)?,
                Item::Instance { kind, label, connections } => {
                    match (primitive(kind), by_name.get(kind)) {
                        (Some(logic), _) => self.primitive(logic, connections)?,
                        (_, Some(&module)) => {
                            let connections =
                                self.connections(kind, &ports[module], connections)?;
                            instances.push(Instance {
                                module,
                                label: (*label).to_owned(),
                                line: *line,
                                connections,
                            });
                        }
                        _ => {
                            let known = by_name.keys().copied().chain(Gate::ALL.map(Gate::name));
                            return Err(self
                                .text
                                .error_at(kind, format!("there is no module `{kind}`"))
                                .suggesting(kind, known));
                        }
                    }
                }
            }
        }
        for position in 0..self.netlist.flip_flops.len() {
            if let Some(&value) = initial.values.get(&self.netlist.flip_flops[position].state) {
                self.netlist.line = self.netlist.flip_flops[position].line;
                let reset = self
                    .netlist
                    .as_constant(value)
                    .ok_or_else(|| self.error("this register's initial value is not constant"))?;
                self.netlist.flip_flops[position].reset = Some(reset);
            }
        }
        Ok(instances)
    }

    fn connect(&mut self, targets: &[Net], values: &[Net]) -> Parsed<()> {
        let driven = targets
            .iter()
            .zip(values)
            .try_for_each(|(&net, &value)| self.netlist.drive(net, Logic::Alias, &[value]));
        self.placed(driven)
    }

    /// `buf` and `not` have one input and any outputs; the other gates the reverse.
    fn primitive(&mut self, logic: Logic, connections: &[Connection<'a>]) -> Parsed<()> {
        let outputs =
            if matches!(logic, Logic::Gate(_)) { 1 } else { connections.len().saturating_sub(1) };
        let mut nets = Vec::new();
        for connection in connections {
            let bits = match connection {
                (None, Some(net)) if nets.len() < outputs => self.target(net)?,
                (None, Some(number @ Expression::Number { .. })) => self.assigned(number, 1)?,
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
        let driven = nets[..outputs]
            .iter()
            .try_for_each(|&output| self.netlist.drive(output, logic, &nets[outputs..]));
        self.placed(driven)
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
                self.target(value)?
            };
            let surplus = outside.get(port.bits.len()..).unwrap_or_default();
            let zeroes = self.netlist.resize(Vec::new(), surplus.len());
            self.connect(surplus, &zeroes)?;
            pairs.extend(port.bits.iter().copied().zip(outside));
            self.nets_elsewhere += port.bits.len();
        }
        Ok(pairs)
    }

    /// An edge that an `if` of the block tests is a reset. The one that is left is the clock.
    fn flip_flops(
        &mut self,
        triggers: &[(Expression<'a>, bool)],
        action: &Action<'a>,
    ) -> Parsed<()> {
        fn tests(action: &Action, trigger: &Expression) -> bool {
            fn mentions(condition: &Expression, trigger: &Expression) -> bool {
                match (condition, trigger) {
                    (Expression::Name(tested, _), Expression::Name(name, _)) => tested == name,
                    (Expression::Unary(_, inner) | Expression::Chain(inner, _), _) => {
                        mentions(inner, trigger)
                    }
                    _ => false,
                }
            }
            match action {
                Action::Set { .. } => false,
                Action::Block(actions) => actions.iter().any(|action| tests(action, trigger)),
                Action::If(condition, branches) => {
                    mentions(condition, trigger) || tests(&branches[1], trigger)
                }
            }
        }
        let (clock, rises) =
            triggers.iter().find(|trigger| !tests(action, &trigger.0)).unwrap_or(&triggers[0]);
        let clock = self.truth(clock).map(|clock| self.netlist.literal(clock, *rises))?;
        let warning = "asynchronous resets are taken to act at the next clock edge".to_owned();
        if triggers.len() > 1 && !self.netlist.warnings.contains(&warning) {
            self.netlist.warnings.push(warning);
        }
        if depends_on_blocking(action, true) {
            return Err(self
                .error("in a clocked block, nothing may follow a blocking assignment")
                .with_help("use `<=`"));
        }
        let mut updates = Updates::default();
        self.act(action, &mut updates)?;
        let driven = updates.order.iter().try_for_each(|state| {
            self.netlist.latch(*state, updates.values[state], Some(false), Some(clock))
        });
        self.placed(driven)
    }

    fn act(&mut self, action: &Action<'a>, updates: &mut Updates) -> Parsed<()> {
        match action {
            Action::Set { target, value, .. } => {
                let registers = self.target(target)?;
                let values = self.assigned(value, registers.len())?;
                registers
                    .into_iter()
                    .zip(values)
                    .for_each(|(register, value)| updates.set(register, value));
            }
            Action::Block(actions) => {
                actions.iter().try_for_each(|action| self.act(action, updates))?
            }
            Action::If(condition, branches) => {
                let condition = self.truth(condition)?;
                let mut taken = [updates.clone(), updates.clone()];
                self.act(&branches[0], &mut taken[0])?;
                self.act(&branches[1], &mut taken[1])?;
                for &register in taken.iter().flat_map(|branch| &branch.order) {
                    let [then, otherwise] =
                        [0, 1].map(|i| taken[i].values.get(&register).copied().unwrap_or(register));
                    updates.set(register, self.netlist.choose(condition, &[then], &[otherwise])[0]);
                }
            }
        }
        Ok(())
    }
}

/// Whether something could read a blocking assignment's result. Otherwise `=` means the same as `<=`.
fn depends_on_blocking(action: &Action, is_last: bool) -> bool {
    match action {
        Action::Set { is_blocking, .. } => *is_blocking && !is_last,
        Action::Block(actions) => actions
            .iter()
            .rev()
            .enumerate()
            .any(|(after, action)| depends_on_blocking(action, is_last && after == 0)),
        Action::If(_, branches) => {
            branches.iter().any(|branch| depends_on_blocking(branch, is_last))
        }
    }
}
