//! What the rows so far say about the runs to come.

use std::collections::{BTreeMap, HashMap, HashSet};

use bddlab_results::{Outcome, Run};

/// One time-out may be chance. After this many in a row, a cell is given up for the sitting.
const MOST_TIME_OUTS: u32 = 2;

#[derive(Default)]
pub(super) struct Experience {
    done: HashSet<Key>,
    /// By configuration, and then by trace.
    cells: HashMap<String, BTreeMap<String, Record>>,
    /// By configuration, the versions that its engine stated in earlier sittings.
    versions: HashMap<String, HashSet<String>>,
}

/// How one cell has fared.
#[derive(Default)]
struct Record {
    has_finished: bool,
    /// Since it last finished.
    time_outs: u32,
    /// The latest run that reached a limit or was unsupported, unless one has finished since.
    failure: Option<Box<Run>>,
}

/// A run's trace, configuration and round.
pub(crate) type Key = (String, String, u32);

pub(crate) fn key(run: &Run) -> Key {
    (run.trace.clone(), run.config.clone(), run.repeat)
}

impl Record {
    fn is_given_up(&self) -> bool {
        let is_lasting = |failure: &Run| failure.outcome != Outcome::Timeout;
        self.time_outs >= MOST_TIME_OUTS || self.failure.as_deref().is_some_and(is_lasting)
    }

    /// The run that shows larger sizes to be pointless for now.
    fn warning(&self) -> Option<&Run> {
        let failure = self.failure.as_deref().filter(|run| run.outcome != Outcome::Unsupported);
        failure.filter(|_| self.is_given_up() || !self.has_finished)
    }
}

fn what_happened(failure: &Run) -> &'static str {
    if failure.outcome == Outcome::Timeout { "timed out" } else { "ran out of memory" }
}

impl Experience {
    /// From the rows of earlier sittings. Their time-outs may have been the machine's fault, so
    /// each cell that they gave up gets one more try.
    pub fn of_former(runs: &[&Run]) -> Self {
        let mut experience = Self::default();
        for run in runs {
            experience.learn(run);
            if !run.engine_version.is_empty() {
                let versions = experience.versions.entry(run.config.clone()).or_default();
                versions.insert(run.engine_version.clone());
            }
        }
        for record in experience.cells.values_mut().flat_map(BTreeMap::values_mut) {
            record.time_outs = record.time_outs.min(MOST_TIME_OUTS - 1);
        }
        experience
    }

    pub fn learn(&mut self, run: &Run) {
        if !self.done.insert(key(run)) {
            return;
        }
        let cells = self.cells.entry(run.config.clone()).or_default();
        let record = cells.entry(run.trace.clone()).or_default();
        match run.outcome {
            Outcome::Ok => *record = Record { has_finished: true, ..Record::default() },
            Outcome::Timeout | Outcome::Memout | Outcome::Unsupported => {
                record.time_outs += u32::from(run.outcome == Outcome::Timeout);
                record.failure = Some(Box::new(run.clone()));
            }
            Outcome::Wrong | Outcome::Crash | Outcome::Skipped => {}
        }
    }

    pub fn has(&self, run: &Run) -> bool {
        self.done.contains(&key(run))
    }

    /// The outcome and note of a run that an earlier one has made pointless.
    pub fn foregone(&self, run: &Run) -> Option<(Outcome, String)> {
        let cells = self.cells.get(&run.config)?;
        let own = cells.get(&run.trace);
        if let Some(failure) =
            own.filter(|own| own.is_given_up()).and_then(|own| own.failure.as_deref())
        {
            return Some(match failure.outcome {
                Outcome::Unsupported => (failure.outcome, failure.note.clone()),
                _ => (
                    Outcome::Skipped,
                    format!("round {} {}", failure.repeat, what_happened(failure)),
                ),
            });
        }
        if run.family.is_none() || own.is_some_and(|own| own.has_finished) {
            return None;
        }
        let warnings = cells.values().filter_map(Record::warning);
        let smaller = warnings.filter(|other| other.family == run.family && other.size < run.size);
        let smallest = smaller.min_by_key(|other| other.size)?;
        let note = format!("the smaller {} {}", smallest.trace, what_happened(smallest));
        Some((Outcome::Skipped, note))
    }

    /// The one version that this run's engine stated in earlier sittings, if it now states another.
    pub fn former_version(&self, run: &Run) -> Option<&str> {
        let versions = self.versions.get(&run.config).filter(|versions| versions.len() == 1)?;
        let former = versions.iter().next()?;
        (!run.engine_version.is_empty() && run.engine_version != *former).then_some(former)
    }
}
