//! Word-level diagrams of circuits.

mod substitute;

use std::sync::atomic::Ordering;

use bddlab_engine::{BigInt, Decomposition, Stop, WordKind};
use bddlab_results::Outcome;

pub(crate) use self::substitute::Substitution;
use super::session::OWN_VERSION;
use crate::config::Decompositions;
use crate::error::{Answer, Failure};
use crate::package::{Report, Session, Timing};

/// The number that some bits form in one of 64 simulated patterns, least significant first.
pub(crate) fn number(
    bits: impl DoubleEndedIterator<Item = u64>,
    pattern: u32,
    signed: bool,
) -> BigInt {
    let mut bits = bits.rev().map(|bits| (bits >> pattern & 1) as i8).peekable();
    let sign = -bits.peek().filter(|_| signed).unwrap_or(&0);
    bits.fold(sign.into(), |number: BigInt, bit| number * 2 + bit)
}

/// A word-level kind as a configuration: it builds the number that the outputs form, the first
/// being the most significant bit, and is checked against a simulation.
pub(crate) fn measure(
    session: &Session,
    kind: WordKind,
    given: &Decompositions,
    order: &[u32],
    stop: &Stop,
) -> Answer<Report> {
    if let Some(step) = session.program.steps().iter().find(|step| !step.op.has_value()) {
        return Err(Failure::lacking(step.op.name()));
    }
    let program = session.program.cone(session.program.outputs());
    let given = given.of_inputs(order.len())?;
    let (timing, (substitution, f)) = Timing::of(|| {
        let davio = vec![Decomposition::PositiveDavio; order.len()];
        let mut substitution =
            Substitution::new(&program, kind, order, given.as_ref().unwrap_or(&davio), stop);
        let bits: Vec<_> = program.outputs().iter().rev().copied().collect();
        let outputs = substitution.word(&bits, false)?;
        let progress = |done| session.progress.store(done, Ordering::Relaxed);
        let mut f = substitution.eliminate_gates(outputs, progress)?;
        if given.is_none() && kind.decomposition().is_none() {
            substitution.choose_decompositions(&mut f, &[order.to_vec()])?;
        }
        Ok((substitution, f))
    })?;
    let report = Report { version: OWN_VERSION.into(), timing, ..Report::default() };
    (session.timed)(&report);

    let mut random = fastrand::Rng::with_seed(0);
    let inputs: Vec<u64> = order.iter().map(|_| random.u64(..)).collect();
    let outputs = program.simulate(&inputs).unwrap_or_default();
    for pattern in 0..16 {
        let value =
            |&slot: &u32| inputs.get(slot as usize).is_some_and(|bits| bits >> pattern & 1 == 1);
        let assignment: Vec<bool> = substitution.slots().iter().map(value).collect();
        let simulated = number(outputs.iter().rev().copied(), pattern, false);
        if substitution.engine.evaluate(&f, &assignment)? != simulated {
            return Err(Failure::new(Outcome::Wrong, "the diagram disagrees with a simulation"));
        }
    }
    Ok(Report { nodes: Some(substitution.engine.try_size(&f)?), ..report })
}
