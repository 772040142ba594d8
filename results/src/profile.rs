//! Where the time of one run went, and where another run's extra time did.

use std::collections::BTreeMap;

use serde::Serialize;

/// How many of the slowest operations a profile names.
const SLOWEST: usize = 10;

/// One operation's time. That includes releasing what it was the last to use, and any collection
/// or reordering that it set off.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StepTime {
    /// Its name in the engine protocol.
    pub operation: &'static str,
    /// Its line in the trace.
    pub line: Option<u32>,
    /// Its time.
    pub seconds: f64,
}

impl StepTime {
    /// An operation that took so long.
    pub fn new(operation: &'static str, line: Option<u32>, seconds: f64) -> Self {
        Self { operation, line, seconds }
    }
}

/// One of the slowest operations.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SlowStep {
    /// Its position among the trace's operations, from 0.
    pub step: usize,
    /// What it is, and its time.
    #[serde(flatten)]
    pub time: StepTime,
    /// The nodes of its result, with complement edges.
    pub nodes: Option<u64>,
    /// Those of its operands.
    pub operand_nodes: Vec<u64>,
}

/// All operations of one kind.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct KindTime {
    /// Their name in the engine protocol.
    pub operation: &'static str,
    /// How many there were.
    pub count: u64,
    /// Their time together.
    pub seconds: f64,
}

/// A run in which each operation was timed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Profile {
    /// The configuration's name.
    pub config: String,
    /// The whole run: start-up, the kinds of operation, and `other_seconds`.
    pub seconds: f64,
    /// Starting the engine, if it says.
    pub startup_seconds: Option<f64>,
    /// What is neither start-up nor an operation, such as making the inputs or a last reordering.
    pub other_seconds: f64,
    /// Collecting garbage, if the engine says. It is within the other parts.
    pub collection_seconds: Option<f64>,
    /// The same for reordering.
    pub reorder_seconds: Option<f64>,
    /// Slowest first.
    pub kinds: Vec<KindTime>,
    /// Slowest first.
    pub slowest: Vec<SlowStep>,
    /// Every operation, in order.
    #[serde(skip)]
    pub steps: Vec<StepTime>,
}

impl Profile {
    /// Sums up the operations of a run that took `seconds` in all.
    pub fn new(
        config: &str,
        seconds: f64,
        startup_seconds: Option<f64>,
        steps: Vec<StepTime>,
    ) -> Self {
        let kinds = kinds_of(&steps);
        let in_operations: f64 = kinds.iter().map(|kind| kind.seconds).sum();
        Self {
            config: config.into(),
            seconds,
            startup_seconds,
            other_seconds: (seconds - in_operations - startup_seconds.unwrap_or(0.0)).max(0.0),
            collection_seconds: None,
            reorder_seconds: None,
            kinds,
            slowest: slowest_of(&steps),
            steps,
        }
    }

    fn parts(&self) -> impl Iterator<Item = (&str, f64)> {
        let kinds = self.kinds.iter().map(|kind| (kind.operation, kind.seconds));
        let startup = self.startup_seconds.map(|seconds| ("start-up", seconds));
        kinds.chain(startup).chain([("other", self.other_seconds)])
    }
}

fn kinds_of(steps: &[StepTime]) -> Vec<KindTime> {
    let mut kinds = BTreeMap::new();
    for &StepTime { operation, seconds, .. } in steps {
        let kind = kinds.entry(operation).or_insert(KindTime { operation, count: 0, seconds: 0.0 });
        kind.count += 1;
        kind.seconds += seconds;
    }
    let mut kinds = Vec::from_iter(kinds.into_values());
    kinds.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    kinds
}

fn slowest_of(steps: &[StepTime]) -> Vec<SlowStep> {
    let mut positions = Vec::from_iter(0..steps.len());
    positions.sort_by(|&a, &b| steps[b].seconds.total_cmp(&steps[a].seconds));
    let slow =
        |step: usize| SlowStep { step, time: steps[step], nodes: None, operand_nodes: vec![] };
    positions.into_iter().take(SLOWEST).map(slow).collect()
}

/// What one part cost on each of two sides.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// A kind of operation, a phase of the engine, or a function of its code.
    pub name: String,
    /// Seconds or instructions in the base.
    pub base: f64,
    /// The same in the head.
    pub head: f64,
}

impl Part {
    /// What the head took more.
    pub fn extra(&self) -> f64 {
        self.head - self.base
    }
}

/// The difference between two sides, by part.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Breakdown {
    /// The sum of the parts.
    pub whole: Part,
    /// Those that do most to explain the whole's difference come first.
    pub parts: Vec<Part>,
    /// Collection and reordering, which are within those parts, if both sides state them.
    pub phases: Vec<Part>,
}

impl Breakdown {
    /// From each side's amounts by name. A name may repeat, or be on one side only.
    pub fn new<'a>(
        base: impl IntoIterator<Item = (&'a str, f64)>,
        head: impl IntoIterator<Item = (&'a str, f64)>,
    ) -> Self {
        let mut amounts = BTreeMap::<&str, Part>::new();
        let mut whole = Part { name: "all".into(), ..Part::default() };
        for (name, amount) in base {
            amounts.entry(name).or_default().base += amount;
            whole.base += amount;
        }
        for (name, amount) in head {
            amounts.entry(name).or_default().head += amount;
            whole.head += amount;
        }
        let named = |(name, part): (&str, Part)| Part { name: name.into(), ..part };
        let mut parts: Vec<Part> = amounts.into_iter().map(named).collect();
        let weight = |part: &Part| part.extra() * whole.extra().signum();
        parts.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        Self { whole, parts, phases: Vec::new() }
    }

    /// By kind of operation.
    pub fn of_profiles(base: &Profile, head: &Profile) -> Self {
        let phases = [
            ("collection", base.collection_seconds, head.collection_seconds),
            ("reordering", base.reorder_seconds, head.reorder_seconds),
        ];
        let stated = |(name, base, head): (&str, Option<f64>, Option<f64>)| {
            Some(Part { name: name.into(), base: base?, head: head? })
        };
        let phases = phases.into_iter().filter_map(stated).collect();
        Self { phases, ..Self::new(base.parts(), head.parts()) }
    }

    /// A part's share of the whole's difference. It is over 1 where other parts go the other way.
    pub fn share(&self, part: &Part) -> f64 {
        if self.whole.extra() == 0.0 { 0.0 } else { part.extra() / self.whole.extra() }
    }
}

/// Where one cell of a gate got slower.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cause {
    /// The trace's name.
    pub trace: String,
    /// The configuration's name.
    pub config: String,
    /// Seconds by kind of operation, if both sides could be profiled.
    pub time: Option<Breakdown>,
    /// Instructions by function, if those were counted.
    pub instructions: Option<Breakdown>,
    /// Why there is no `time`.
    pub note: String,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn profile(startup: f64, steps: &[(&'static str, f64)]) -> Profile {
        let whole = 1.0 + startup + steps.iter().map(|step| step.1).sum::<f64>();
        let timed = |(&(name, seconds), line)| StepTime::new(name, Some(line), seconds);
        Profile::new("c", whole, Some(startup), steps.iter().zip(5..).map(timed).collect())
    }

    #[test]
    fn kinds_and_steps_come_slowest_first_and_the_parts_make_the_whole() {
        let profile = profile(0.5, &[("and", 2.0), ("or", 3.0), ("and", 2.0)]);
        assert_eq!(profile.kinds[0], KindTime { operation: "and", count: 2, seconds: 4.0 });
        assert_eq!(profile.slowest[0].time, StepTime::new("or", Some(6), 3.0));
        assert_eq!(profile.other_seconds, 1.0);
        assert_eq!(profile.parts().map(|part| part.1).sum::<f64>(), profile.seconds);
    }

    #[test]
    fn the_part_that_explains_a_difference_comes_first_whichever_side_is_slower() {
        let quick = profile(0.5, &[("and", 20.0), ("or", 1.0)]);
        let slow = profile(1.5, &[("and", 20.0), ("or", 4.0)]);
        for [base, head] in [[&quick, &slow], [&slow, &quick]] {
            let breakdown = Breakdown::of_profiles(base, head);
            let share = |part: &Part| (part.name.clone(), breakdown.share(part));
            assert_eq!(share(&breakdown.parts[0]), ("or".into(), 0.75));
            assert_eq!(share(&breakdown.parts[1]), ("start-up".into(), 0.25));
        }
    }
}
