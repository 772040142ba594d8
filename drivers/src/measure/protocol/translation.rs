//! Speaking to an engine that has not opted in to all of a trace's operations.
//!
//! It gets their definitions instead, and prints the sampled functions as further outputs. Its
//! answer is then turned into the one that the trace itself would have got.

use bddlab_engine::{Diagram, Edge};
use bddlab_traces::{Call, Lowered, Program, Reply};

use crate::config::Config;
use crate::error::{Answer, Failure};
use crate::host::Limits;
use crate::package::{DEFINED, Report};

/// With an operation's name, the counter of how often it was not sent, having no definition.
pub(crate) const OMITTED: &str = "omitted_";
const BYTES_PER_STEP: u64 = 128;

pub(crate) struct Translation<'a> {
    source: &'a Program,
    further: &'a [Call],
    lowered: Option<Lowered>,
}

impl<'a> Translation<'a> {
    pub fn new(source: &'a Program, config: &'a Config, limits: Limits) -> Answer<Self> {
        let further = &config.operations[..];
        if config.command.is_none() || source.keeps_to(further) {
            return Ok(Self { source, further, lowered: None });
        }
        let most_steps = source.steps().len().max((limits.memory / BYTES_PER_STEP) as usize);
        let Some(lowered) = source.lowered(further, most_steps) else {
            let cause = format!(
                "the definitions of the operations that the engine's file does not list take \
                 more than {most_steps} steps, too many for the memory limit"
            );
            return Err(Failure::unsupported(cause));
        };
        Ok(Self { source, further, lowered: Some(lowered) })
    }

    /// What the engine is sent.
    pub fn program(&self) -> &Program {
        self.lowered.as_ref().map_or(self.source, |lowered| &lowered.program)
    }

    /// How many of the trace's steps are done when the engine has done so many of its own.
    pub fn steps_done(&self, done: usize) -> usize {
        let Some(lowered) = &self.lowered else { return done };
        let next = lowered.program.steps().get(done);
        next.map_or(self.source.steps().len(), |step| step.statement as usize)
    }

    /// Of an answer that is not whole, the parts that are missing stay so.
    pub fn translate_back(&self, report: &mut Report) {
        let Some(Lowered { program, replaced, .. }) = &self.lowered else { return };
        for (&name, &count) in replaced {
            let counter = match Call::named(name) {
                Some(Call::Fingerprint) => continue,
                Some(Call::CountModels) => format!("{OMITTED}{name}"),
                _ => format!("{DEFINED}{name}"),
            };
            report.statistics.counters.insert(counter, count);
        }
        for sample in &mut report.series {
            sample.operation = self.steps_done(sample.operation as usize) as u64;
        }
        let has_size = |step: usize| program.steps().get(step).is_some_and(|s| s.size.is_some());
        report.sizes.retain(|&(step, _)| has_size(step));
        for (step, _) in &mut report.sizes {
            *step = self.steps_done(*step);
        }
        report.step_seconds = self.times_of_source(&report.step_seconds);
        let samples = self.take_samples(report);
        report.replies = self.all_replies(&report.replies, samples);
    }

    /// An operation took as long as all the steps of its definition.
    fn times_of_source(&self, times: &[f64]) -> Vec<f64> {
        if times.len() != self.program().steps().len() {
            return Vec::new();
        }
        let mut sums = vec![0.0; self.source.steps().len()];
        for (step, seconds) in times.iter().enumerate() {
            if let Some(sum) = sums.get_mut(self.steps_done(step)) {
                *sum += seconds;
            }
        }
        sums
    }

    /// Splits the further outputs off the diagram, and gives their fingerprints.
    fn take_samples(&self, report: &mut Report) -> Vec<Reply> {
        let outputs = self.source.outputs().len();
        let Some(whole) = report.diagram.take_if(|whole| whole.roots().len() > outputs) else {
            return Vec::new();
        };
        report.diagram = Some(part(&whole, &whole.roots()[..outputs]));
        // The engine's own count has the samples in it.
        report.nodes = None;
        let samples = whole.fingerprints().into_iter().skip(outputs);
        samples.map(|fingerprint| Reply::Fingerprint(fingerprint.into())).collect()
    }

    fn all_replies(&self, answered: &[Reply], samples: Vec<Reply>) -> Vec<Reply> {
        let mut answered = answered.iter().copied();
        let mut samples = samples.into_iter();
        let mut replies = Vec::new();
        for (_, call, _) in self.source.questions() {
            let reply = match call {
                Call::AreEqual | Call::Entails => continue,
                _ if self.further.contains(&call) => answered.next(),
                Call::Fingerprint => samples.next(),
                _ => Some(Reply::Share(f64::NAN)),
            };
            let Some(reply) = reply else { break };
            replies.push(reply);
        }
        replies.extend(answered);
        replies
    }
}

/// The nodes that some of a diagram's roots reach.
fn part(whole: &Diagram, roots: &[Edge]) -> Diagram {
    let mut is_reached = vec![false; whole.nodes().len() + 1];
    for root in roots {
        is_reached[root.index()] = true;
    }
    for (place, node) in whole.nodes().iter().enumerate().rev() {
        if is_reached[place + 1] {
            is_reached[node.low.index()] = true;
            is_reached[node.high.index()] = true;
        }
    }
    let decompositions = (0..whole.variables()).map(|input| whole.decomposition(input));
    let mut part = Diagram::with_decompositions(decompositions.collect());
    let mut copies = vec![Edge::FALSE; is_reached.len()];
    let copy = |copies: &[Edge], edge: Edge| copies[edge.index()].negate_if(edge.is_negated());
    for (node, index) in whole.nodes().iter().zip(1..) {
        if is_reached[index] {
            copies[index] =
                part.push(node.variable, copy(&copies, node.low), copy(&copies, node.high));
        }
    }
    for &root in roots {
        part.add_root(copy(&copies, root));
    }
    part
}
