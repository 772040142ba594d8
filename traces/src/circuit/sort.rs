//! From a netlist to a circuit: find what is live, check it, and put gates after their operands.

use rustc_hash::FxHashSet;

use super::netlist::{Defect, Logic, Net, Netlist};
use super::{Circuit, Latch};
use crate::{MAX_INPUTS, Operation, Signal, Trace};

impl Netlist {
    pub fn finish(mut self) -> Result<Circuit, Defect> {
        if let Some(net) = self
            .inputs
            .iter()
            .chain(self.flip_flops.iter().map(|f| &f.state))
            .nth(MAX_INPUTS as usize)
        {
            self.line = self.drivers[net.0].as_ref().map_or(1, |driver| driver.line);
            return Err(
                self.defect(format!("more than the limit of {MAX_INPUTS} inputs and latches"))
            );
        }
        let live = self.live_nets()?;
        let clocks = self.clocks()?;
        let is_idle = |net: &&Net| !live[net.0] && !self.names[net.0].is_empty();
        let is_gate = |net: &&Net| {
            self.drivers[net.0]
                .as_ref()
                .is_some_and(|d| d.logic != Logic::Alias && !d.operands.is_empty())
        };
        let idle: Vec<_> = self.driven.iter().filter(is_idle).filter(is_gate).collect();
        if let Some(&&first) = idle.first() {
            let (count, first) = (idle.len(), self.shown(first));
            self.warnings.push(format!(
                "gates that no output needs are left out: {count}, the first being {first}"
            ));
        }

        let mut logic = Trace::new(&self.name);
        let mut signals: Vec<Option<Signal>> = vec![None; self.names.len()];
        let inputs = self.inputs.iter().filter(|net| live[net.0] || !clocks.contains(net));
        for net in inputs.chain(self.flip_flops.iter().map(|flip_flop| &flip_flop.state)) {
            signals[net.0] = Some(logic.input(&self.names[net.0]));
        }
        let mut on_path = vec![false; self.names.len()];
        for &net in self.driven.iter().filter(|net| live[net.0]) {
            self.define(net, &mut logic, &mut signals, &mut on_path)?;
        }

        let signal = |net: Net| signals[net.0].expect("live nets are defined");
        let all = |ports: &[(Net, u32)]| ports.iter().map(|&(net, _)| signal(net)).collect();
        let latches = self.flip_flops.iter().map(|f| Latch {
            state: signal(f.state),
            next: signal(f.next),
            reset: f.reset,
        });
        Ok(Circuit {
            logic: logic.with_outputs(all(&self.outputs)),
            latches: latches.collect(),
            bad_states: all(&self.bad_states),
            constraints: all(&self.constraints),
            warnings: self.warnings,
        })
    }

    /// Which nets the outputs and latches depend on. All of those must be driven.
    fn live_nets(&self) -> Result<Vec<bool>, Defect> {
        let ports =
            [&self.outputs, &self.bad_states, &self.constraints].into_iter().flatten().copied();
        let mut pending: Vec<_> =
            ports.chain(self.flip_flops.iter().map(|f| (f.next, f.line))).collect();
        let mut live = vec![false; self.names.len()];
        while let Some((net, line)) = pending.pop() {
            let Some(driver) = &self.drivers[net.0] else {
                let driven = self.driven.iter().take(100_000).map(|net| &self.names[net.0]);
                let near = crate::did_you_mean(&self.names[net.0], driven);
                let hint = near.map(|question| format!("; {question}")).unwrap_or_default();
                return Err(Defect {
                    line,
                    cause: format!("{} is used but nothing drives it{hint}", self.shown(net)),
                });
            };
            if !std::mem::replace(&mut live[net.0], true) {
                pending.extend(driver.operands.iter().map(|&operand| (operand, driver.line)));
            }
        }
        Ok(live)
    }

    /// The inputs that clock flip-flops, directly or through buffers and inverters.
    fn clocks(&mut self) -> Result<FxHashSet<Net>, Defect> {
        let (mut edges, mut seen) = (FxHashSet::default(), FxHashSet::default());
        for (mut net, line) in self.flip_flops.iter().filter_map(|f| Some((f.clock?, f.line))) {
            let mut falls = false;
            while seen.insert((net, falls)) {
                match self.drivers[net.0].as_ref().map(|driver| (driver.logic, &*driver.operands)) {
                    Some((Logic::Input, _)) => edges.extend([(net, falls)]),
                    Some((logic, &[source])) => {
                        (net, falls) = (source, falls != (logic == Logic::Not))
                    }
                    _ => {
                        let cause = "this flip-flop's clock is not an input; derived clocks are not supported";
                        return Err(Defect { line, cause: cause.into() });
                    }
                }
            }
        }
        if edges.len() > 1 {
            self.warnings.push(format!(
                "all flip-flops step together, although they use {} different clock edges",
                edges.len()
            ));
        }
        Ok(edges.into_iter().map(|(clock, _)| clock).collect())
    }

    /// Defines a net, after whatever it needs.
    fn define(
        &self,
        net: Net,
        logic: &mut Trace,
        signals: &mut [Option<Signal>],
        on_path: &mut [bool],
    ) -> Result<(), Defect> {
        let mut path = vec![(net, 0)];
        while let Some((net, done)) = path.pop() {
            let Some(driver) = self.drivers[net.0].as_ref().filter(|_| signals[net.0].is_none())
            else {
                continue;
            };
            on_path[net.0] = true;
            if let Some(&operand) = driver.operands.get(done) {
                path.push((net, done + 1));
                if on_path[operand.0] {
                    let cycle = path.iter().map(|&(net, _)| net).skip_while(|&net| net != operand);
                    let named = cycle.filter(|net| !self.names[net.0].is_empty()).take(8);
                    let through = named.map(|net| self.shown(net)).collect::<Vec<_>>().join(", ");
                    return Err(Defect {
                        line: driver.line,
                        cause: format!("a cycle without a latch runs through {through}"),
                    });
                }
                path.push((operand, 0));
                continue;
            }
            let operands: Box<[Signal]> =
                driver.operands.iter().filter_map(|net| signals[net.0]).collect();
            let operation = match (driver.logic, &*operands) {
                (Logic::Constant(value), _) => Operation::Constant(value),
                (Logic::Not, &[f]) => Operation::Not(f),
                (Logic::Ite, &[f, g, h]) => Operation::Ite(f, g, h),
                (Logic::Gate(gate), _) => Operation::Gate(gate, operands),
                _ => Operation::Alias(operands[0]),
            };
            logic.at_line(driver.line);
            signals[net.0] = Some(logic.define(&self.names[net.0], operation));
            on_path[net.0] = false;
        }
        Ok(())
    }
}
