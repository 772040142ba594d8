//! All runs of one trace on one configuration.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, OnceLock};

use crate::statistics::{mean, median};
use crate::{Estimate, Outcome, Run};

/// A time-out is put down to chance if its cell has this many finished rounds for it, and none of
/// them took more than this share of the limit.
const ROUNDS_FOR_A_TIME_OUT: usize = 4;
const SAFE_SHARE: f64 = 0.5;

/// What time is read from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// A run's `seconds`.
    #[default]
    Wall,
    /// Its `cpu_seconds`.
    Cpu,
}

impl Clock {
    /// What a sentence or an axis calls this time.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wall => "time",
            Self::Cpu => "CPU time",
        }
    }

    fn of(self, run: &Run) -> Option<f64> {
        match self {
            Self::Wall => run.seconds,
            Self::Cpu => run.cpu_seconds,
        }
    }
}

/// Something that a run measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure<'a> {
    /// Seconds, on the wall clock unless the matrix has another.
    Time,
    /// Peak bytes.
    Memory,
    /// The nodes of the result.
    Nodes,
    /// A counter, by name.
    Counter(&'a str),
}

impl Measure<'_> {
    /// Never 0, so that it has a logarithm.
    fn of(self, run: &Run, clock: Clock) -> Option<f64> {
        let count = |count: Option<u64>| count.map(|count| count.max(1) as f64);
        match self {
            Self::Time => clock.of(run).map(|seconds| seconds.max(1e-7)),
            Self::Memory => count(run.peak_bytes),
            Self::Nodes => count(run.nodes),
            Self::Counter(name) => count(run.counter(name)),
        }
    }

    /// The limit on this measure, if the run reached it.
    fn limit_reached_by(self, run: &Run) -> Option<f64> {
        match (self, run.outcome) {
            (Self::Time, Outcome::Timeout) => run.time_limit,
            (Self::Memory, Outcome::Memout) => {
                let limit = run.memory_limit?;
                // A full table is a memory-out too, but says nothing about bytes.
                (run.peak_bytes? >= limit).then_some(limit as f64)
            }
            _ => None,
        }
    }
}

/// What can be said about one cell's measure over another's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ratio {
    /// Both finished.
    Measured(Estimate),
    /// The numerator reached its limit in some round, so the ratio is above this.
    Above(f64),
    /// The denominator reached its limit in some round, so the ratio is below this.
    Below(f64),
    /// Nothing.
    Unknown,
}

/// All runs of one trace on one configuration. There is at least one.
#[derive(Clone, Debug)]
pub struct Cell<'a> {
    pub(crate) runs: Vec<&'a Run>,
    gravest: &'a Run,
    clock: Clock,
    /// A report asks for these two many times, and the runs lie far apart in memory.
    time: OnceLock<Logs>,
    memory: OnceLock<Logs>,
}

/// A measure's logarithm by round.
type Logs = Arc<BTreeMap<u32, f64>>;

impl<'a> Cell<'a> {
    /// `runs` must not be empty.
    pub(super) fn new(runs: Vec<&'a Run>, clock: Clock) -> Self {
        let gravity = [
            Outcome::Wrong,
            Outcome::Crash,
            Outcome::Memout,
            Outcome::Timeout,
            Outcome::Unsupported,
            Outcome::Ok,
        ];
        let with = |outcome| runs.iter().copied().find(|run| run.outcome == outcome);
        let gravest = gravity.into_iter().find_map(with).unwrap_or(runs[0]);
        Self { runs, gravest, clock, time: OnceLock::new(), memory: OnceLock::new() }
    }

    /// A solved cell in the rounds that `other` has too, if there are any. A baseline is measured
    /// again with each later rival, and only the means of the same sittings compare.
    pub fn beside(&self, other: &Self) -> Self {
        let is_alike =
            self.runs.iter().map(|run| run.repeat).eq(other.runs.iter().map(|run| run.repeat));
        // A lone failure says nothing about its sitting, and a bound from it is set against all rounds.
        if is_alike || other.runs.len() == 1 && !other.is_solved() {
            return self.clone();
        }
        let rounds: HashSet<u32> = other.runs.iter().map(|run| run.repeat).collect();
        let mut runs = self.runs.clone();
        runs.retain(|run| rounds.contains(&run.repeat));
        let has_finished = runs.iter().any(|run| run.outcome == Outcome::Ok);
        if self.is_solved() && has_finished { Self::new(runs, self.clock) } else { self.clone() }
    }

    /// Takes out the time-outs, if the other rounds show them to be chance. Returns them.
    pub(super) fn excuse_chance(&mut self) -> Vec<&'a Run> {
        let (stopped, others): (Vec<&Run>, Vec<&Run>) =
            self.runs.iter().partition(|run| run.outcome == Outcome::Timeout);
        let Some(limit) = self.exceeded(Measure::Time) else { return Vec::new() };
        let finished = others.iter().filter(|run| run.outcome == Outcome::Ok);
        let times: Vec<f64> = finished.filter_map(|run| run.seconds).collect();
        let is_safe = times.iter().all(|&seconds| seconds <= SAFE_SHARE * limit);
        if !is_safe || times.len() < ROUNDS_FOR_A_TIME_OUT * stopped.len() {
            return Vec::new();
        }
        *self = Self::new(others, self.clock);
        stopped
    }

    /// The runs.
    pub fn runs(&self) -> &[&'a Run] {
        &self.runs
    }

    /// The run with the gravest outcome, which is the cell's. One wrong run spoils all times.
    pub fn gravest(&self) -> &'a Run {
        self.gravest
    }

    /// Whether every run that started finished, with no check against it.
    pub fn is_solved(&self) -> bool {
        self.gravest().outcome == Outcome::Ok
    }

    /// The logarithm of the measure in each round; nothing unless the cell is solved.
    pub(crate) fn logs(&self, measure: Measure) -> Logs {
        let gather = || if self.is_solved() { self.least_logs(measure) } else { Logs::default() };
        match measure {
            Measure::Time => self.time.get_or_init(gather).clone(),
            Measure::Memory => self.memory.get_or_init(gather).clone(),
            Measure::Nodes | Measure::Counter(_) => gather(),
        }
    }

    /// The same without the rounds' numbers.
    pub(crate) fn log_values(&self, measure: Measure) -> Vec<f64> {
        self.logs(measure).values().copied().collect()
    }

    /// The logarithm of what each round is known to have needed: its measure, or else its limit.
    fn least_logs(&self, measure: Measure) -> Logs {
        let least = |run: &Run| match run.outcome {
            Outcome::Ok => measure.of(run, self.clock),
            _ => measure.limit_reached_by(run),
        };
        Arc::new(self.runs.iter().filter_map(|run| Some((run.repeat, least(run)?.ln()))).collect())
    }

    /// The geometric mean over the rounds, if the cell is solved.
    pub fn mean(&self, measure: Measure) -> Option<f64> {
        geometric_mean(&self.logs(measure))
    }

    /// The 95% interval of that mean, if there are enough rounds.
    pub fn interval(&self, measure: Measure) -> Option<[f64; 2]> {
        Estimate::from_logs(&self.log_values(measure))?.interval(0.95)
    }

    /// Whether the measure is the same in every round.
    pub(crate) fn is_steady(&self, measure: Measure) -> bool {
        let logs = self.logs(measure);
        logs.values().zip(logs.values().skip(1)).all(|(log, next)| log == next)
    }

    pub(crate) fn median(&self, measure: Measure) -> Option<f64> {
        median(self.log_values(measure)).map(f64::exp)
    }

    /// The limit on this measure, if the cell reached it in some round.
    /// Other rounds may lie far below; [`Cell::lower_bound`] takes them into account.
    pub fn exceeded(&self, measure: Measure) -> Option<f64> {
        measure.limit_reached_by(self.gravest())
    }

    /// What the mean is known to lie above, if the cell reached its limit on this measure.
    /// A round that finished counts as what it took, and one that was stopped as its limit.
    pub fn lower_bound(&self, measure: Measure) -> Option<f64> {
        // The limit is on wall time, and says nothing about how much of that was computing.
        if measure == Measure::Time && self.clock == Clock::Cpu {
            return None;
        }
        let limit = self.exceeded(measure)?;
        let logs = self.least_logs(measure);
        // The way through the logarithm would turn a limit of 3 into 3.0000000000000004.
        if logs.values().all(|&log| log == limit.ln()) {
            Some(limit)
        } else {
            geometric_mean(&logs)
        }
    }

    /// The log-ratio to `baseline` in each round that both have.
    pub(crate) fn paired_logs(&self, baseline: &Self, measure: Measure) -> Vec<f64> {
        let below = baseline.logs(measure);
        self.logs(measure).iter().filter_map(|(round, log)| Some(log - below.get(round)?)).collect()
    }

    /// Whether both cells have a time in some round.
    pub fn is_paired_with(&self, other: &Self) -> bool {
        !self.paired_logs(other, Measure::Time).is_empty()
    }

    /// This cell's measure over the baseline's, paired by round. A bound compares the means.
    pub fn ratio_to(&self, baseline: &Self, measure: Measure) -> Ratio {
        match (self.beside(baseline).mean(measure), baseline.beside(self).mean(measure)) {
            (Some(above), Some(below)) => {
                let paired = Estimate::from_logs(&self.paired_logs(baseline, measure));
                // Without a common round there is a ratio, and no honest interval.
                let estimate = paired.or(Estimate::from_logs(&[(above / below).ln()]));
                estimate.map_or(Ratio::Unknown, Ratio::Measured)
            }
            (None, Some(below)) => self
                .lower_bound(measure)
                .map_or(Ratio::Unknown, |above| Ratio::Above(above / below)),
            (Some(above), None) => baseline
                .lower_bound(measure)
                .map_or(Ratio::Unknown, |below| Ratio::Below(above / below)),
            (None, None) => Ratio::Unknown,
        }
    }
}

fn geometric_mean(logs: &Logs) -> Option<f64> {
    let logs: Vec<f64> = logs.values().copied().collect();
    (!logs.is_empty()).then(|| mean(&logs).exp())
}
