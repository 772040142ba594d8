//! Turning `always` and `initial` blocks into gates and flip-flops, as synthesis does.

use rustc_hash::FxHashSet;

use super::Parsed;
use super::action::{Action, Case, Timing};
use super::expression::Expression;
use super::lower::Scope;
use super::progress::{Progress, Reads, Values};
use crate::Gate;
use crate::circuit::netlist::{Clock, FlipFlop};
use crate::circuit::{Logic, Net};

/// A `case` is checked for gaps if at most this many bits of its subject are not constant.
const MOST_SUBJECT_BITS: usize = 16;

/// A generated file may have the same flaw in every block.
const MOST_WARNINGS: usize = 5;

/// The bits that a label compares, each as its position in the subject and its value.
type Pattern = Vec<(usize, Net)>;

impl<'a> Scope<'a> {
    pub fn always(&mut self, timing: &Timing<'a>, action: &Action<'a>) -> Parsed<()> {
        match timing {
            Timing::Edges(edges) => self.clocked(edges, action),
            Timing::Changes(listed) => self.combinational(listed.as_deref(), action),
            Timing::Clockless => self.clockless(action),
        }
    }

    /// A net's value for an expression at this point of the block, if there is one.
    pub fn value_now(&mut self, net: Net) -> Net {
        match &mut self.reads {
            Some(reads) if self.block.settled.contains(&net) => {
                reads.own.insert(net);
            }
            Some(reads) => reads.outside.push(net),
            None => {}
        }
        self.block.visible.get(net).unwrap_or(net)
    }

    /// The values that a block leaves in its variables, and what it reads.
    pub fn run(&mut self, action: &Action<'a>, is_combinational: bool) -> Parsed<(Values, Reads)> {
        self.block = Progress { is_combinational, ..Progress::default() };
        self.reads = Some(Reads::default());
        self.act(action)?;
        let outcome = std::mem::take(&mut self.block).outcome;
        Ok((outcome, self.reads.take().unwrap_or_default()))
    }

    /// An edge that the block tests is a reset. The one that is left is the clock.
    fn clocked(&mut self, edges: &[(Expression<'a>, bool)], action: &Action<'a>) -> Parsed<()> {
        let untested: Vec<usize> =
            (0..edges.len()).filter(|&edge| !tests(action, &edges[edge].0)).collect();
        if untested.len() > 1 {
            let cause = format!("a block has {} clock edges", untested.len());
            self.netlist.note_irregularity(cause);
        }
        let mut nets = Vec::new();
        for (signal, _) in edges {
            // An edge of a vector is that of its lowest bit.
            nets.push(self.assigned(signal, 1)?[0]);
        }
        let clock = untested.first().copied().unwrap_or(0);
        let net = self.netlist.literal(nets.remove(clock), edges[clock].1);
        let asynchronous = self.netlist.any_of(&nets);
        let (outcome, Reads { outside, own: mut scratch }) = self.run(action, false)?;
        for net in &outside {
            scratch.remove(net);
        }
        for (state, next) in outcome.iter() {
            let added = self.netlist.flip_flop(FlipFlop {
                clock: Some(Clock { net, is_inverted: false }),
                asynchronous,
                is_temporary: scratch.contains(&state),
                ..FlipFlop::new(state, next, Some(false))
            });
            self.placed(added)?;
        }
        Ok(())
    }

    fn combinational(
        &mut self,
        listed: Option<&[Expression<'a>]>,
        action: &Action<'a>,
    ) -> Parsed<()> {
        let (outcome, reads) = self.run(action, true)?;
        let mut watched = FxHashSet::default();
        for signal in listed.unwrap_or_default() {
            watched.extend(self.natural(signal)?);
        }
        let is_missed = |&net: &Net| {
            !watched.contains(&net)
                && outcome.get(net).is_none()
                && self.netlist.as_constant(net).is_none()
        };
        if listed.is_some()
            && let Some(missed) = reads.outside.into_iter().find(is_missed)
            && self.netlist.warnings.len() < MOST_WARNINGS
        {
            self.netlist.warn(format!(
                "the block in line {} does not list {}, and is read as `always @*`",
                self.netlist.line,
                self.netlist.shown(missed)
            ));
        }
        for (variable, value) in outcome.iter() {
            self.connect(&[variable], &[value])?;
        }
        Ok(())
    }

    /// SIS's form only: each register copies a net, so the order of the copies cannot matter.
    fn clockless(&mut self, action: &Action<'a>) -> Parsed<()> {
        let copies = match action {
            Action::Block(actions) => actions,
            single => std::slice::from_ref(single),
        };
        let mut outcome = Values::default();
        for copy in copies {
            let Action::Set {
                target,
                value: value @ (Expression::Name(..) | Expression::Number(_)),
                is_blocking,
            } = copy
            else {
                return Err(self
                    .error("an `always` without `@` may only copy nets into registers")
                    .with_help("write `always @*` or `always @(posedge …)`"));
            };
            let states = self.target(target)?;
            let values = self.assigned(value, states.len())?;
            if *is_blocking && values.iter().any(|&value| outcome.get(value).is_some()) {
                return Err(self
                    .error("this `always` without `@` reads a register that it has just assigned")
                    .with_help("write `<=` if it means the old value"));
            }
            for (state, value) in states.into_iter().zip(values) {
                outcome.set(state, value);
            }
        }
        self.netlist.warn("an `always` without `@` is taken as flip-flops on one clock");
        for (state, next) in outcome.iter() {
            let added = self.netlist.latch(state, next, Some(false));
            self.placed(added)?;
        }
        Ok(())
    }

    fn act(&mut self, action: &Action<'a>) -> Parsed<()> {
        match action {
            Action::Set { target, value, is_blocking } => self.set(target, value, *is_blocking),
            Action::Block(actions) => actions.iter().try_for_each(|action| self.act(action)),
            Action::If(condition, branches) => {
                let condition = self.truth(condition)?;
                let then = self.branch(&branches[0])?;
                let otherwise = self.branch(&branches[1])?;
                self.block = self.join(condition, then, otherwise);
                Ok(())
            }
            Action::Case(case) => self.case(case),
        }
    }

    fn set(
        &mut self,
        target: &Expression<'a>,
        value: &Expression<'a>,
        is_blocking: bool,
    ) -> Parsed<()> {
        let variables = self.target(target)?;
        let values = self.assigned(value, variables.len())?;
        for (variable, value) in variables.into_iter().zip(values) {
            if !is_blocking {
                self.block.deferred.insert(variable);
            } else if self.block.deferred.contains(&variable) {
                let name = self.netlist.shown(variable);
                let error = self.error(format!("{name} is assigned with `<=` and then with `=`"));
                return Err(
                    error.with_help("simulation and synthesis disagree on this; use one kind")
                );
            } else {
                self.block.visible.set(variable, value);
                self.block.settled.insert(variable);
            }
            self.block.outcome.set(variable, value);
        }
        Ok(())
    }

    /// Where the block would stand after this action.
    fn branch(&mut self, action: &Action<'a>) -> Parsed<Progress> {
        let before = self.block.clone();
        self.act(action)?;
        Ok(std::mem::replace(&mut self.block, before))
    }

    fn join(&mut self, condition: Net, then: Progress, otherwise: Progress) -> Progress {
        Progress {
            outcome: self.choose_values(condition, &then.outcome, &otherwise.outcome),
            visible: self.choose_values(condition, &then.visible, &otherwise.visible),
            settled: &then.settled & &otherwise.settled,
            deferred: &then.deferred | &otherwise.deferred,
            is_combinational: then.is_combinational,
        }
    }

    fn choose_values(&mut self, condition: Net, then: &Values, otherwise: &Values) -> Values {
        let mut chosen = Values::default();
        for &variable in then.order.iter().chain(&otherwise.order) {
            let then = then.get(variable).unwrap_or_else(|| self.kept(variable));
            let otherwise = otherwise.get(variable).unwrap_or_else(|| self.kept(variable));
            chosen.set(variable, self.netlist.choose_bit(condition, then, otherwise));
        }
        chosen
    }

    /// A variable's value on a path that does not assign it.
    fn kept(&mut self, variable: Net) -> Net {
        if !self.block.is_combinational {
            return variable;
        }
        let held = self.netlist.add(Logic::Held, &[]);
        self.netlist.names[held.0] = self.netlist.names[variable.0].clone();
        held
    }

    fn case(&mut self, case: &Case<'a>) -> Parsed<()> {
        let mut width = self.width(&case.subject)?;
        for label in case.arms.iter().flat_map(|(labels, _)| labels) {
            width = width.max(self.width(label)?);
        }
        let subject = self.at_width(&case.subject, width)?;
        let mut patterns = Vec::new();
        let mut conditions = Vec::new();
        for (labels, _) in &case.arms {
            let mut matches = Vec::new();
            for label in labels {
                if let Some(pattern) = self.pattern(case.keyword, label, width)? {
                    matches.push(self.matches(&subject, &pattern));
                    patterns.push(pattern);
                }
            }
            conditions.push(self.netlist.gate(Gate::Or, &matches));
        }
        let mut arms: Vec<_> =
            conditions.into_iter().zip(case.arms.iter().map(|arm| &arm.1)).collect();
        // Without a gap between the labels, the last arm is the default.
        let default = if self.covers(&subject, &patterns) {
            arms.pop().map(|(_, action)| action)
        } else {
            case.default.as_ref()
        };
        let mut rest = match default {
            Some(action) => self.branch(action)?,
            None => self.block.clone(),
        };
        for (condition, action) in arms.into_iter().rev() {
            let then = self.branch(action)?;
            rest = self.join(condition, then, rest);
            self.check_room()?;
        }
        self.block = rest;
        Ok(())
    }

    /// `None` for a label that asks for x or z, which no net ever is.
    fn pattern(
        &mut self,
        keyword: &str,
        label: &Expression<'a>,
        width: usize,
    ) -> Parsed<Option<Pattern>> {
        let mut pattern = Pattern::new();
        for (position, net) in self.at_width(label, width)?.into_iter().enumerate() {
            match (self.netlist.logic(net), keyword) {
                (Some(Logic::Unknown), "casex") => {}
                (Some(Logic::Unknown), "casez") if self.floating.contains(&net) => {}
                (Some(Logic::Unknown), _) => return Ok(None),
                _ => pattern.push((position, net)),
            }
        }
        Ok(Some(pattern))
    }

    fn matches(&mut self, subject: &[Net], pattern: &Pattern) -> Net {
        let mut equal = Vec::new();
        for &(position, net) in pattern {
            equal.push(self.netlist.gate(Gate::Xnor, &[subject[position], net]));
        }
        self.netlist.gate(Gate::And, &equal)
    }

    /// Whether the constant patterns alone match every value of the subject.
    fn covers(&self, subject: &[Net], patterns: &[Pattern]) -> bool {
        let constant = |net| self.netlist.as_constant(net);
        let free: Vec<usize> =
            (0..subject.len()).filter(|&at| constant(subject[at]).is_none()).collect();
        if free.len() > MOST_SUBJECT_BITS {
            return false;
        }
        // Which free bits a pattern compares, and with what.
        let cube = |pattern: &Pattern| {
            let mut compared = 0_usize;
            let mut ones = 0_usize;
            for &(position, net) in pattern {
                let value = constant(net)?;
                if let Ok(bit) = free.binary_search(&position) {
                    compared |= 1 << bit;
                    ones |= usize::from(value) << bit;
                } else if constant(subject[position]) != Some(value) {
                    return None;
                }
            }
            Some((compared, ones))
        };
        let cubes: FxHashSet<(usize, usize)> = patterns.iter().filter_map(cube).collect();
        let masks: FxHashSet<usize> = cubes.iter().map(|&(compared, _)| compared).collect();
        (0..1 << free.len())
            .all(|value| masks.iter().any(|&mask| cubes.contains(&(mask, value & mask))))
    }
}

/// Whether the block's chain of `if` and `else if`, or a `?:`, asks about this signal.
fn tests(action: &Action, signal: &Expression) -> bool {
    match action {
        Action::Block(actions) => actions.iter().any(|action| tests(action, signal)),
        Action::If(condition, branches) => {
            mentions(condition, signal) || tests(&branches[1], signal)
        }
        Action::Case(case) => mentions(&case.subject, signal),
        Action::Set { value: Expression::Choice(parts), .. } => mentions(&parts[0], signal),
        Action::Set { .. } => false,
    }
}

fn mentions(condition: &Expression, signal: &Expression) -> bool {
    match condition {
        _ if condition == signal => true,
        Expression::Unary(_, inner) => mentions(inner, signal),
        Expression::Chain(first, rest) => {
            mentions(first, signal) || rest.iter().any(|(_, next)| mentions(next, signal))
        }
        _ => false,
    }
}
