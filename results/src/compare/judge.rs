//! Judging one cell of the head against the same cell of the base.

use std::collections::BTreeSet;

use super::{CellVerdict, Finding, Thresholds, Verdict};
use crate::sense::counter_label;
use crate::{Cell, Estimate, Measure, Outcome, Provenance, Run, Sense};

/// Between sittings, times drift by 30%. Only a change well beyond that counts.
pub(super) const DRIFT: f64 = 0.6;
/// Smaller differences are within the resolution of the scheduler, and of huge pages.
const LEAST_SECONDS: f64 = 0.002;
const LEAST_BYTES: f64 = (4 << 20) as f64;

pub(super) struct Judge<'a> {
    pub thresholds: Thresholds,
    pub is_paired: bool,
    /// The false alarms allowed to each cell, and to the overall time.
    pub share: f64,
    /// The chance that a measure at its threshold passes.
    pub misses: f64,
    /// The head's and the base's, which say what counters mean.
    pub provenances: [&'a Provenance; 2],
}

/// The verdict that the outcomes and results decide by themselves, if they do, and why.
fn correctness(before: &Run, after: &Run) -> Option<(Verdict, String)> {
    let change = format!("{} → {}", before.outcome, after.outcome);
    match (before.outcome, after.outcome) {
        (_, Outcome::Wrong) => Some((Verdict::Regression, format!("{change}: {}", after.note))),
        (Outcome::Ok, Outcome::Ok) => {
            let old = before.fingerprint.as_ref()?;
            let new = after.fingerprint.as_ref()?;
            let change = format!("the fingerprint changed from {old} to {new}");
            (old != new).then_some((Verdict::Regression, change))
        }
        (Outcome::Crash, Outcome::Crash) => Some((Verdict::Inconclusive, change)),
        (Outcome::Ok, _) | (_, Outcome::Crash) => Some((Verdict::Regression, change)),
        (_, Outcome::Ok) => Some((Verdict::Improvement, change)),
        (Outcome::Unsupported, Outcome::Unsupported) => Some((Verdict::Unchanged, change)),
        _ => Some((Verdict::Inconclusive, change)),
    }
}

fn changed_settings(before: &Run, after: &Run) -> Vec<String> {
    let axes: BTreeSet<_> =
        before.all_settings().keys().chain(after.all_settings().keys()).collect();
    let change = |axis: &String| {
        let old = before.setting(axis).unwrap_or("none");
        let new = after.setting(axis).unwrap_or("none");
        (old != new).then(|| format!("{axis}: {old} → {new}"))
    };
    axes.into_iter().filter_map(change).collect()
}

impl Judge<'_> {
    pub fn cell(&self, old: &Cell, new: &Cell) -> CellVerdict {
        let before = old.gravest();
        let after = new.gravest();
        let correctness = correctness(before, after);
        let findings = if correctness.is_none() { self.findings(old, new) } else { Vec::new() };
        let verdict = match &correctness {
            Some((verdict, _)) => Some(*verdict),
            None => findings.iter().map(|finding| finding.verdict).max(),
        };
        CellVerdict {
            trace: after.trace.clone(),
            config: after.config.clone(),
            verdict: verdict.unwrap_or(Verdict::Unchanged),
            correctness: correctness.map(|(_, what)| what),
            settings: changed_settings(before, after),
            findings,
            rounds: old.runs.len().min(new.runs.len()),
        }
    }

    /// Names each proven rise that passes only because the cell is small.
    pub fn excused(&self, cell: &CellVerdict) -> Vec<String> {
        let time = self.thresholds.time.filter(|_| self.is_paired);
        let excuse = |(measure, asked): (&str, Option<f64>)| {
            let finding = cell.findings.iter().find(|finding| finding.measure == measure)?;
            let is_excused =
                finding.verdict != Verdict::Regression && finding.interval?[0] > 1.0 + asked?;
            is_excused.then(|| format!(
                "the {measure} of {} on {} rose, but is so small that only a rise above {:.0}% counts",
                cell.trace, cell.config, 100.0 * finding.threshold
            ))
        };
        [("time", time), ("memory", self.thresholds.memory)]
            .into_iter()
            .filter_map(excuse)
            .collect()
    }

    /// The two runs of a pair go in random order, so the pairs of all cells make one sample.
    pub fn overall_time(&self, pairs: &[(&Cell, &Cell)]) -> Option<Finding> {
        let threshold = self.thresholds.time.filter(|_| self.is_paired)?;
        let is_long = |old: &Cell| {
            old.mean(Measure::Time).is_some_and(|seconds| seconds * threshold >= LEAST_SECONDS)
        };
        let long = pairs.iter().filter(|(old, _)| is_long(old));
        let logs: Vec<_> = long.map(|(old, new)| new.paired_logs(old, Measure::Time)).collect();
        let estimate = Estimate::trimmed(&logs.concat()).filter(|_| logs.len() > 1)?;
        Some(self.judged("time", estimate, threshold, self.share))
    }

    fn findings(&self, old: &Cell, new: &Cell) -> Vec<Finding> {
        let Thresholds { counters, memory, time, .. } = self.thresholds;
        let floor = |measure, least: f64| old.mean(measure).map_or(0.0, |base| least / base);
        let drift = if self.is_paired { 0.0 } else { DRIFT };
        let time = time.map(|time| time.max(floor(Measure::Time, LEAST_SECONDS)).max(drift));
        let memory = memory.map(|memory| memory.max(floor(Measure::Memory, LEAST_BYTES)));
        let names: Vec<_> = new
            .gravest()
            .counts()
            .map(|(name, _)| name)
            .filter(|name| self.sense(new, name) != Sense::Ignore)
            .collect();
        // Time is the noisy measure, so it gets half of the cell's false alarms.
        let half = self.share / 2.0;
        let quarter = self.share / 4.0;
        let mut findings = Vec::new();
        findings.extend(self.finding("time", Measure::Time, [old, new], time, half));
        findings.extend(self.finding("memory", Measure::Memory, [old, new], memory, quarter));
        for name in &names {
            let share = quarter / names.len() as f64;
            let label = counter_label(name, &["time", "memory"]);
            let finding = self.finding(&label, Measure::Counter(name), [old, new], counters, share);
            let counts = [old, new].map(|cell| cell.gravest().counter(name).unwrap_or(0));
            let counts = counts.contains(&0).then_some(counts);
            let finding = finding.map(|finding| Finding { counts, ..finding });
            findings.extend(finding.filter(|finding| (finding.ratio - 1.0).abs() > 1e-12));
        }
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
        let [before, after] = [old, new].map(|cell| cell.log_values(measure));
        let estimate = match measure {
            Measure::Counter(_) if old.is_steady(measure) && new.is_steady(measure) => {
                Estimate::exact((after.first()? - before.first()?).exp())
            }
            _ if self.is_paired => Estimate::trimmed(&new.paired_logs(old, measure))?,
            _ => Estimate::unpaired(&after, &before)?,
        };
        let is_gain = match measure {
            Measure::Counter(counter) => self.sense(new, counter) == Sense::MoreIsBetter,
            _ => false,
        };
        if !is_gain {
            return Some(self.judged(name, estimate, threshold?, false_alarms));
        }
        let fall = self.judged(name, estimate.inverse(), threshold?, false_alarms);
        let interval = fall.interval.map(|[low, high]| [1.0 / high, 1.0 / low]);
        Some(Finding { ratio: estimate.ratio(), interval, ..fall })
    }

    fn sense(&self, cell: &Cell, counter: &str) -> Sense {
        let config = &cell.gravest().config;
        let stated = self.provenances.iter().find_map(|own| own.sense(config, counter));
        stated.unwrap_or(Sense::default_for(counter))
    }

    /// Only the lower end can raise an alarm, and only the upper one let a measure pass.
    /// One improvement speaks for all cells, as one regression does, so it needs as much proof.
    fn judged(
        &self,
        measure: &str,
        estimate: Estimate,
        threshold: f64,
        false_alarms: f64,
    ) -> Finding {
        let ends = |chance: f64| estimate.interval(1.0 - 2.0 * chance);
        let strict = ends(false_alarms);
        let interval = strict.zip(ends(self.misses));
        let interval = interval.map(|([low, _], [_, high])| [low, high]);
        let bound = 1.0 + threshold;
        let verdict = match interval {
            Some([low, _]) if low > bound => Verdict::Regression,
            _ if strict.is_some_and(|[_, high]| high < 1.0 / bound) => Verdict::Improvement,
            Some([_, high]) if high <= bound => Verdict::Unchanged,
            _ => Verdict::Inconclusive,
        };
        Finding {
            measure: measure.to_owned(),
            ratio: estimate.ratio(),
            interval,
            counts: None,
            threshold,
            verdict,
        }
    }
}
