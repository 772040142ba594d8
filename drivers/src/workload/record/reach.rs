//! Symbolic reachability, recorded.

use bddlab_engine::BigUint;
use bddlab_traces::{Circuit, Formula, Gate, Signal, Trace};

use super::Recorder;
use super::ctl::Checker;
use super::system::{System, conjunction};
use crate::config::Config;
use crate::error::{Answer, Error, Result};
use crate::host::Limits;
use crate::package::{Own, Package, replay_from};

/// What to find out about a sequential circuit.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Exploration {
    /// The most images to take. Without a bound, it goes on to the fixed point.
    pub steps: Option<u64>,
    /// Formulas to check in the initial states, under every input.
    pub formulas: Vec<Formula>,
}

/// What was found, and the operations that found it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explored {
    /// The trace. Its one output is the set of the states reached.
    pub trace: Trace,
    /// How many values of the latches, or markings, were reached.
    pub states: BigUint,
    /// How many images, or rounds of a net's transitions, found new states.
    pub depth: u64,
    /// Whether the fixed point was reached.
    pub is_complete: bool,
    /// For each formula, whether it holds.
    pub holds: Vec<bool>,
    /// For a net, whether some marking that was reached enables no transition.
    pub deadlock: Option<bool>,
}

/// Records the reachability analysis of a circuit, and the checking of any formulas.
pub fn explore(
    circuit: &Circuit,
    exploration: &Exploration,
    config: &Config,
    limits: Limits,
) -> Result<Explored> {
    if let Some(cause) = circuit.irregular_clocking().or(circuit.change_between_steps()) {
        return Err(Error::Usage(format!(
            "the states of `{}` cannot be explored: {cause}; \
             use one edge of one clock, with enables and synchronous resets",
            circuit.logic().name()
        )));
    }
    let atoms: Vec<Signal> = exploration.formulas.iter().flat_map(Formula::signals).collect();
    let mut roots: Vec<Signal> = circuit.latches().iter().map(|latch| latch.next).collect();
    roots.extend(circuit.constraints());
    roots.extend(&atoms);
    let logic = circuit.cone(&roots);
    let order = config.order_within(&logic, &logic.compile(), limits)?;
    let order = order.into_iter().flat_map(|input| [2 * input, 2 * input + 1]).collect();
    let names = logic.inputs().iter().map(|&input| logic.signal_name(input));
    let names = names.flat_map(|name| [name.to_owned(), format!("{name}_next")]);
    limits.watch_named(&format!("searching the states of {}", logic.name()), |stop| {
        let engine = Own::new(config.setup(order, true, stop)?)?;
        let recorder = Recorder::new(engine, logic.name(), names);
        Ok(record(recorder, circuit, &logic, atoms, exploration)?)
    })
}

/// `logic` computes the next states, the constraints and the atoms.
fn record(
    mut recorder: Recorder<Own>,
    circuit: &Circuit,
    logic: &Trace,
    atoms: Vec<Signal>,
    exploration: &Exploration,
) -> Answer<Explored> {
    let package = &mut recorder;
    let pairs = logic.inputs().len() as u32;
    let latches = circuit.latches().len();
    let first_latch = pairs - latches as u32;
    let current = (0..pairs).map(|pair| package.input(2 * pair)).collect::<Answer<_>>()?;
    let mut functions =
        replay_from(package, &logic.compile(), current, None, |_, _, _| Ok(()))?.outputs;
    let atom_functions = functions.split_off(latches + circuit.constraints().len());
    let signals = atoms.into_iter().zip(atom_functions).collect();
    let mut constraint = package.constant(true)?;
    for next in functions.split_off(latches) {
        constraint = package.apply(Gate::And, &constraint, &next)?;
    }
    let numbered_latches = circuit.latches().iter().zip(first_latch..pairs);
    let resets = numbered_latches.filter_map(|(latch, pair)| Some((2 * pair, latch.reset?)));
    let initial = conjunction(package, resets)?;

    let mut system = System::new(package, first_latch, functions, &constraint)?;
    system.package.check_point()?;
    // A state counts only if some input satisfies the constraints in it.
    let allowed = system.package.exists(&system.inputs, &constraint)?;
    let mut reached = system.package.apply(Gate::And, &initial, &allowed)?;
    let mut frontier = reached.clone();
    let nothing = system.package.constant(false)?;
    let mut depth = 0;
    let mut is_complete = false;
    while !is_complete && exploration.steps.is_none_or(|steps| depth < steps) {
        let mut image = system.image(&frontier)?;
        if !circuit.constraints().is_empty() {
            image = system.package.apply(Gate::And, &image, &allowed)?;
        }
        frontier = system.package.ite(&reached, &nothing, &image)?;
        let more = system.package.apply(Gate::Or, &reached, &frontier)?;
        is_complete = system.package.equal(&more, &reached);
        reached = more;
        depth += u64::from(!is_complete);
    }

    let mut holds = Vec::new();
    if !exploration.formulas.is_empty() {
        let universe = if is_complete {
            system.package.apply(Gate::And, &reached, &constraint)?
        } else {
            constraint
        };
        let mut checker = Checker { system, signals, universe };
        for formula in &exploration.formulas {
            holds.push(checker.holds(formula, &initial)?);
        }
    }
    let models = recorder.package().manager().count_models(reached.function());
    recorder.output("reachable", &reached);
    Ok(Explored {
        trace: recorder.into_trace(),
        states: models >> (pairs + first_latch),
        depth,
        is_complete,
        holds,
        deadlock: None,
    })
}
