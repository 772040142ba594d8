//! Regression verdicts on two folders.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;

use crate::{Cell, Error, Estimate, Folder, Matrix, Measure, Outcome, Result};

/// Between sittings, times drift by 30%. Only a change well beyond that counts.
const DRIFT: f64 = 0.6;
/// Smaller differences are within the resolution of the scheduler, and of huge pages.
const LEAST_SECONDS: f64 = 0.002;
const LEAST_BYTES: f64 = (4 << 20) as f64;
/// The share of the pairs that is left out at each end, as disturbed.
const TRIMMED: f64 = 0.2;
/// Counters for which more is not worse.
pub(crate) const NEUTRAL_COUNTERS: [&str; 6] =
    ["cache_hits", "collections", "unique_slots", "cache_slots", "sweeps", "reorderings"];

/// The judgement on a measure, a cell or a whole comparison. The gravest of the parts decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Shown to be within the threshold.
    Unchanged,
    /// Shown to be better by more than the threshold.
    Improvement,
    /// Neither shown to be within the threshold nor beyond it.
    Inconclusive,
    /// Wrong, or shown to be worse by more than the threshold.
    Regression,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The relative changes that matter. `None` leaves a measure unjudged.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Thresholds {
    /// For each counter.
    pub counters: Option<f64>,
    /// For peak memory.
    pub memory: Option<f64>,
    /// For time.
    pub time: Option<f64>,
    /// The chance of any false alarm, over all cells and measures together.
    pub false_alarms: f64,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self { counters: Some(0.005), memory: Some(0.1), time: Some(0.04), false_alarms: 0.05 }
    }
}

/// How one measure of one cell moved.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// `time`, `memory` or a counter's name.
    pub measure: String,
    /// Head over base.
    pub ratio: f64,
    /// The interval that the verdict rests on, widened for the number of tests.
    pub interval: Option<[f64; 2]>,
    /// The judgement.
    pub verdict: Verdict,
}

/// The judgement on one trace and configuration.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CellVerdict {
    /// The trace's name in the head.
    pub trace: String,
    /// The configuration's name.
    pub config: String,
    /// The judgement.
    pub verdict: Verdict,
    /// What happened to the outcome or the result, if anything.
    pub correctness: Option<String>,
    /// Time, memory, and every counter that moved.
    pub findings: Vec<Finding>,
    /// The settings that differ, as `axis: old → new`.
    pub settings: Vec<String>,
}

/// The judgement on a head against a base.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The gravest of the cells' verdicts, or a regression if `overall_time` is one.
    pub verdict: Verdict,
    /// The cells that both have.
    pub cells: Vec<CellVerdict>,
    /// The time of all cells together, if there are several and they come from one sitting.
    /// It shows a slow-down of everything sooner than any one cell does.
    pub overall_time: Option<Finding>,
    /// Cells that only the head has.
    pub added: Vec<String>,
    /// Cells that only the base has.
    pub vanished: Vec<String>,
    /// Reasons for caution.
    pub warnings: Vec<String>,
}

struct Judge {
    thresholds: Thresholds,
    is_paired: bool,
    /// The false alarms allowed to each cell, and to the overall time.
    share: f64,
}

/// Matches cells by trace checksum and configuration name, and judges each.
pub fn compare(base: &Folder, head: &Folder, thresholds: Thresholds) -> Result<Comparison> {
    if let Some(empty) = [base, head].into_iter().find(|folder| folder.runs.is_empty()) {
        return Err(Error::invalid(&empty.path, "this folder has no runs"));
    }
    let [before, after] =
        [base, head].map(|folder| Matrix::new(&folder.runs).ordered(&folder.provenance.layout));
    let [old, new] = [&before, &after].map(|matrix| {
        matrix.configs().iter().flat_map(|config| matrix.column(config)).collect::<Vec<_>>()
    });
    let key = |cell: &Cell| (cell.runs[0].checksum.clone(), cell.runs[0].config.clone());
    let [old_by_key, new_by_key] = [&old, &new].map(|cells| {
        cells.iter().map(|&cell| (key(cell), cell)).collect::<std::collections::HashMap<_, _>>()
    });
    let pairs: Vec<_> = new
        .iter()
        .filter_map(|&cell| {
            let namesake = before
                .cell(&cell.runs[0].trace, &cell.runs[0].config)
                .filter(|old| key(old) == key(cell));
            Some((namesake.or(old_by_key.get(&key(cell)).copied())?, cell))
        })
        .collect();
    if pairs.is_empty() {
        let cause =
            format!("no trace and configuration is both here and in {}", base.path.display());
        return Err(Error::invalid(&head.path, cause));
    }

    let (from, to) = (&base.provenance, &head.provenance);
    let is_paired = from.sitting == to.sitting;
    let mut warnings: Vec<String> =
        BTreeSet::from_iter(from.warnings.iter().chain(&to.warnings).cloned())
            .into_iter()
            .collect();
    warnings.extend([base, head].into_iter().flat_map(Folder::warnings));
    if !is_paired && thresholds.time.is_some() {
        let same_machine =
            (&from.machine.host, &from.machine.cpu) == (&to.machine.host, &to.machine.cpu);
        let what = if same_machine { "sittings" } else { "machines" };
        warnings.push(format!("the times come from different {what}, so only a change above {:.0}% counts; `bddlab gate` measures both sides together", 100.0 * DRIFT));
    }
    let tests = pairs.len() + usize::from(is_paired && pairs.len() > 1);
    let judge = Judge { thresholds, is_paired, share: thresholds.false_alarms / tests as f64 };
    let cells: Vec<_> = pairs.iter().map(|(old, new)| judge.cell(old, new)).collect();
    let only = |cells: &[&Cell], others: &std::collections::HashMap<_, _>| {
        let alone = cells.iter().filter(|cell| !others.contains_key(&key(cell)));
        alone.map(|cell| format!("{} on {}", cell.runs[0].trace, cell.runs[0].config)).collect()
    };
    // A wrong result is a regression even in a cell that has no past.
    let is_broken = new.iter().any(|cell| {
        matches!(cell.gravest().outcome, Outcome::Wrong | Outcome::Crash)
            && !old_by_key.contains_key(&key(cell))
    });
    warnings.extend(is_broken.then(|| "an added cell is wrong or crashes".to_owned()));
    let sound = pairs.iter().zip(&cells).filter(|(_, cell)| cell.correctness.is_none());
    let overall_time = judge.overall_time(sound.map(|(&pair, _)| pair));
    let is_slower = overall_time.as_ref().is_some_and(|time| time.verdict == Verdict::Regression);
    let alarm = (is_broken || is_slower).then_some(Verdict::Regression);
    let verdict = cells.iter().map(|cell| cell.verdict).chain(alarm).max();
    Ok(Comparison {
        verdict: verdict.unwrap_or(Verdict::Inconclusive),
        cells,
        overall_time,
        added: only(&new, &old_by_key),
        vanished: only(&old, &new_by_key),
        warnings,
    })
}

impl Judge {
    fn cell(&self, old: &Cell, new: &Cell) -> CellVerdict {
        let (before, after) = (old.gravest(), new.gravest());
        let change = format!("{} → {}", before.outcome, after.outcome);
        let correctness = match (before.outcome, after.outcome) {
            (_, Outcome::Wrong) => Some((Verdict::Regression, format!("{change}: {}", after.note))),
            (Outcome::Ok, Outcome::Ok) => before
                .fingerprint
                .as_ref()
                .zip(after.fingerprint.as_ref())
                .filter(|(old, new)| old != new)
                .map(|(old, new)| {
                    (Verdict::Regression, format!("the fingerprint changed from {old} to {new}"))
                }),
            (Outcome::Crash, Outcome::Crash) => Some((Verdict::Inconclusive, change)),
            (Outcome::Ok, _) | (_, Outcome::Crash) => Some((Verdict::Regression, change)),
            (_, Outcome::Ok) => Some((Verdict::Improvement, change)),
            (Outcome::Unsupported, Outcome::Unsupported) => Some((Verdict::Unchanged, change)),
            _ => Some((Verdict::Inconclusive, change)),
        };
        let findings = if correctness.is_none() { self.findings(old, new) } else { Vec::new() };
        let verdicts = findings
            .iter()
            .map(|finding| finding.verdict)
            .chain(correctness.as_ref().map(|(verdict, _)| *verdict));
        let axes: BTreeSet<_> = before.settings.keys().chain(after.settings.keys()).collect();
        let setting = |axis: &String| {
            let [old, new] =
                [before, after].map(|run| run.settings.get(axis).map_or("none", String::as_str));
            (old != new).then(|| format!("{axis}: {old} → {new}"))
        };
        CellVerdict {
            trace: after.trace.clone(),
            config: after.config.clone(),
            verdict: verdicts.max().unwrap_or(Verdict::Unchanged),
            correctness: correctness.map(|(_, what)| what),
            settings: axes.into_iter().filter_map(setting).collect(),
            findings,
        }
    }

    /// The two runs of a pair go in random order, so the pairs of all cells make one sample.
    fn overall_time<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a Cell<'a>, &'a Cell<'a>)>,
    ) -> Option<Finding> {
        let threshold = self.thresholds.time.filter(|_| self.is_paired)?;
        let is_long = |old: &Cell| {
            old.mean(Measure::Time).is_some_and(|seconds| seconds * threshold >= LEAST_SECONDS)
        };
        let long = pairs.filter(|(old, _)| is_long(old));
        let logs: Vec<_> = long.map(|(old, new)| new.paired_logs(old, Measure::Time)).collect();
        let estimate = Estimate::trimmed(&logs.concat(), TRIMMED).filter(|_| logs.len() > 1)?;
        Some(Finding::new("time", estimate, threshold, self.share))
    }

    fn findings(&self, old: &Cell, new: &Cell) -> Vec<Finding> {
        let Thresholds { counters, memory, time, .. } = self.thresholds;
        let floor = |measure, least: f64| old.mean(measure).map_or(0.0, |base| least / base);
        let time = time.map(|time| {
            time.max(floor(Measure::Time, LEAST_SECONDS)).max(if self.is_paired {
                0.0
            } else {
                DRIFT
            })
        });
        let memory = memory.map(|memory| memory.max(floor(Measure::Memory, LEAST_BYTES)));
        let names: Vec<_> = new
            .gravest()
            .counters
            .keys()
            .filter(|name| !NEUTRAL_COUNTERS.contains(&name.as_str()))
            .collect();
        // Time is the noisy measure, so it gets half of the cell's false alarms.
        let mut findings = Vec::new();
        findings.extend(self.finding("time", Measure::Time, [old, new], time, self.share / 2.0));
        findings.extend(self.finding(
            "memory",
            Measure::Memory,
            [old, new],
            memory,
            self.share / 4.0,
        ));
        let counter = |name: &&String| {
            self.finding(
                name,
                Measure::Counter(name),
                [old, new],
                counters,
                self.share / 4.0 / names.len() as f64,
            )
        };
        findings.extend(
            names.iter().filter_map(counter).filter(|finding| (finding.ratio - 1.0).abs() > 1e-12),
        );
        findings
    }

    fn finding(
        &self,
        name: &str,
        measure: Measure,
        [old, new]: [&Cell; 2],
        threshold: Option<f64>,
        false_alarms: f64,
    ) -> Option<Finding> {
        let [before, after] =
            [old, new].map(|cell| cell.logs(measure).values().copied().collect::<Vec<_>>());
        let is_steady = |logs: &[f64]| logs.iter().all(|log| *log == logs[0]);
        let estimate = match measure {
            Measure::Counter(_) if is_steady(&before) && is_steady(&after) => {
                Estimate::exact((after.first()? - before.first()?).exp())
            }
            _ if self.is_paired => Estimate::trimmed(&new.paired_logs(old, measure), TRIMMED)?,
            _ => Estimate::unpaired(&after, &before)?,
        };
        Some(Finding::new(name, estimate, threshold?, false_alarms))
    }
}

impl Finding {
    fn new(measure: &str, estimate: Estimate, threshold: f64, false_alarms: f64) -> Self {
        // An alarm needs only the lower end to be wrong, so the interval may miss twice as often.
        let (interval, bound) = (estimate.interval(1.0 - 2.0 * false_alarms), 1.0 + threshold);
        let verdict = match interval {
            Some([low, _]) if low > bound => Verdict::Regression,
            Some([_, high]) if high < 1.0 / bound => Verdict::Improvement,
            Some([_, high]) if high <= bound => Verdict::Unchanged,
            _ => Verdict::Inconclusive,
        };
        Self { measure: measure.to_owned(), ratio: estimate.ratio(), interval, verdict }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::tests::normal;
    use crate::{Provenance, Run};

    fn folder(sitting: &str, seconds: f64, random: &mut fastrand::Rng) -> Folder {
        let run = |(trace, repeat): (u32, u32)| {
            let mut run = Run::new(format!("t{trace}"), "c", Outcome::Ok);
            (run.repeat, run.checksum, run.fingerprint) =
                (repeat, trace.to_string(), Some("f".into()));
            run.seconds = Some(seconds * (0.03 * normal(random)).exp());
            run.counters.insert("sub_operations".into(), 1000);
            run
        };
        let runs = (0..10)
            .flat_map(|trace| (1..=30).map(move |repeat| (trace, repeat)))
            .map(run)
            .collect();
        Folder {
            path: "f".into(),
            provenance: Provenance { sitting: sitting.into(), ..Provenance::default() },
            runs,
            had_torn_row: false,
            edited_copy: None,
        }
    }

    fn verdict(base: &Folder, head: &Folder) -> Verdict {
        compare(base, head, Thresholds::default()).unwrap().verdict
    }

    #[test]
    fn false_alarms_stay_rare_even_at_the_threshold_and_real_changes_are_found() {
        let random = &mut fastrand::Rng::with_seed(1);
        let mut alarms = |seconds| {
            (0..100)
                .filter(|_| {
                    verdict(&folder("s", 1.0, random), &folder("s", seconds, random))
                        == Verdict::Regression
                })
                .count()
        };
        assert_eq!(alarms(1.0), 0);
        assert!(alarms(1.04) <= 5);
        assert_eq!(alarms(1.1), 100);
    }

    #[test]
    fn a_slow_down_of_everything_shows_before_any_cell_does() {
        let random = &mut fastrand::Rng::with_seed(4);
        let [base, head] = [1.0, 1.1].map(|seconds| {
            let mut folder = folder("s", seconds, random);
            folder.runs.retain(|run| run.repeat <= 3);
            folder
        });
        let comparison = compare(&base, &head, Thresholds::default()).unwrap();
        assert!(comparison.cells.iter().all(|cell| cell.verdict == Verdict::Inconclusive));
        assert_eq!(comparison.verdict, Verdict::Regression);
    }

    #[test]
    fn drift_between_sittings_is_no_alarm_but_counters_and_results_are() {
        let random = &mut fastrand::Rng::with_seed(2);
        let (base, head) = (folder("monday", 1.0, random), folder("tuesday", 1.3, random));
        assert_eq!(verdict(&base, &head), Verdict::Unchanged);
        assert_eq!(verdict(&base, &folder("tuesday", 2.0, random)), Verdict::Regression);
        assert_eq!(verdict(&base, &folder("monday", 0.8, random)), Verdict::Improvement);
        let changes: [fn(&mut Run); 3] = [
            |run| run.counters.extend([("sub_operations".into(), 1010)]),
            |run| run.fingerprint = Some("g".into()),
            |run| run.outcome = Outcome::Timeout,
        ];
        for change in changes {
            let mut head = head.clone();
            head.runs.iter_mut().take(30).for_each(change);
            assert_eq!(verdict(&base, &head), Verdict::Regression);
        }
    }

    #[test]
    fn nothing_to_compare_is_an_error() {
        let base = folder("s", 1.0, &mut fastrand::Rng::with_seed(3));
        let mut head = base.clone();
        head.runs.iter_mut().for_each(|run| run.config = "other".into());
        assert!(compare(&base, &head, Thresholds::default()).is_err());
        head.runs.clear();
        assert!(compare(&head, &base, Thresholds::default()).is_err());
    }
}
