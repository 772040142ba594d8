//! Measuring a replay.

use std::slice;
use std::sync::atomic::{AtomicUsize, Ordering};

use bddlab_engine::{Diagram, stack};
use bddlab_results::Sample;
use bddlab_traces::{Program, Reply};

use super::replay::inputs_of;
use super::timing::{Clock, Laps};
use super::{Package, Statistics, Timing, replay_from};
use crate::error::Answer;

pub(super) const OWN_VERSION: &str = concat!("bddlab ", env!("CARGO_PKG_VERSION"));
/// About how many samples of live nodes a run keeps.
const SAMPLES: usize = 300;
/// With an operation's name, the counter of how often it was done by its definition.
pub(crate) const DEFINED: &str = "defined_";

/// All that an engine says about a finished run, before any of it is checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub version: String,
    pub timing: Timing,
    pub statistics: Statistics,
    pub series: Vec<Sample>,
    /// The replies that are yes or no, and the others.
    pub equalities: Vec<bool>,
    pub replies: Vec<Reply>,
    /// Pairs of a step and its result's size without complement edges.
    pub sizes: Vec<(usize, u64)>,
    /// In a profiled run, the time of each step.
    pub step_seconds: Vec<f64>,
    pub nodes: Option<u64>,
    /// The outputs. Word-level kinds have none.
    pub diagram: Option<Diagram>,
}

/// What a measured run shares with whoever watches it.
pub(crate) struct Session<'a> {
    pub program: &'a Program,
    /// Whether to measure the result of every step.
    pub sizes: bool,
    /// Whether to time every step.
    pub profile: bool,
    /// How many steps are done.
    pub progress: &'a AtomicUsize,
    /// Gets all but the outputs when the timed part is over, as reading those may reach a limit.
    pub timed: &'a (dyn Fn(&Report) + Sync),
}

/// Runs a package that recurses once or twice for each level on a stack that is deep enough.
pub(crate) fn with_foreign_stack<T>(levels: usize, work: impl FnOnce() -> T) -> Answer<T> {
    let bytes = (1 << 20) + 4096 * levels;
    Ok(stack::with(bytes, bytes, work)?)
}

/// The same for one of our engines. Its manager would find itself a stack, but would map it anew
/// for every operation.
pub(crate) fn with_own_stack<T>(levels: usize, work: impl FnOnce() -> T) -> Answer<T> {
    let bytes = (1 << 20) + stack::for_levels(levels);
    Ok(stack::with(bytes, bytes, work)?)
}

impl Session<'_> {
    /// Times the package's start and the replay, then reads the outputs.
    pub fn measure<P: Package>(
        &self,
        version: &str,
        start: impl FnOnce() -> Answer<P>,
    ) -> Answer<Report> {
        self.measure_since(Clock::start(), version, start)
    }

    /// The same for a package whose start has begun.
    pub(super) fn measure_since<P: Package>(
        &self,
        clock: Clock,
        version: &str,
        start: impl FnOnce() -> Answer<P>,
    ) -> Answer<Report> {
        let steps = self.program.steps().len();
        let mut report = Report { version: version.into(), ..Report::default() };
        let stride = steps.div_ceil(SAMPLES).max(1);
        // The last step is always sampled.
        let mut next_sample = steps.saturating_sub(1) % stride;
        let mut observe = |package: &mut P, number: usize, value: Option<&P::Function>| {
            self.progress.store(number + 1, Ordering::Relaxed);
            if number == next_sample {
                next_sample += stride;
                if let Some((nodes, reorderings)) = package.sample() {
                    report.series.push(Sample::new(number as u64 + 1, nodes, reorderings));
                }
            }
            if let Some(value) = value.filter(|_| self.sizes) {
                let size = package.diagram(slice::from_ref(value))?.plain_size();
                report.sizes.push((number, size));
            }
            Ok(())
        };
        let mut package = start()?;
        let startup_seconds = Some(clock.seconds());
        let inputs = inputs_of(&mut package, self.program)?;
        let mut laps = self.profile.then(|| Laps::start(steps));
        let replayed =
            replay_from(&mut package, self.program, inputs, laps.as_mut(), &mut observe)?;
        package.finish(&replayed.outputs)?;
        report.timing = Timing { startup_seconds, ..clock.stop().without(replayed.pauses) };
        report.statistics = package.statistics();
        for (name, count) in replayed.defined {
            report.statistics.counters.insert(format!("{DEFINED}{name}"), count);
        }
        report.step_seconds = laps.map(|laps| laps.seconds).unwrap_or_default();
        report.equalities = replayed.equalities;
        report.replies = replayed.replies;
        (self.timed)(&report);
        let (diagram, nodes) = package.into_outputs(replayed.outputs)?;
        Ok(Report { nodes: Some(nodes), diagram: Some(diagram), ..report })
    }
}
