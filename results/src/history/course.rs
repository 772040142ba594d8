//! One measure of one cell over the commits, and the steps that can be claimed in it.

use std::collections::{BTreeMap, HashMap};

use super::entry::{Entry, GATED};
use super::{Shift, steps};
use crate::Estimate;
use crate::statistics::median;

/// A history has many chances to mislead, so a step's interval is stricter than a report's.
const CONFIDENCE: f64 = 0.99;
/// Between two sittings, times drift by 30%. This error and these degrees of freedom allow for that.
const DRIFT: (f64, f64) = (0.1, 100.0);

/// One entry's value.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub entry: &'a Entry,
    pub value: f64,
    /// How well it is known, if the entry says. With too few rounds it has no interval.
    pub estimate: Option<Estimate>,
}

pub(super) struct Course<'a> {
    measure: &'a str,
    /// Each commit's latest.
    readings: HashMap<&'a str, Reading<'a>>,
    pub points: Vec<(String, f64)>,
}

impl<'a> Course<'a> {
    pub fn new(measure: &'a str, readings: &[Reading<'a>]) -> Self {
        Self {
            measure,
            readings: readings.iter().map(|&own| (own.entry.commit.as_str(), own)).collect(),
            points: points(readings, measure == GATED),
        }
    }

    pub fn shifts(&self) -> Vec<Shift> {
        let (least_change, least_noise) = match self.measure {
            "seconds" | GATED => (0.05, 0.01),
            "peak_bytes" => (0.1, 0.01),
            _ => return self.exact_shifts(),
        };
        let mut candidates = self.between_levels(least_change, least_noise);
        if self.measure == GATED {
            // A gate has measured the change itself, so no search for levels is needed.
            let gated = (1..self.points.len()).filter_map(|at| Some((at, self.across(at)?)));
            for (position, estimate) in gated {
                candidates.insert(position, (estimate.ratio(), Some(estimate)));
            }
        }
        candidates.retain(|_, (ratio, _)| ratio.ln().abs() > least_change.ln_1p());
        let claim = |(position, (ratio, estimate)): (usize, (f64, Option<Estimate>))| {
            let Some(estimate) = estimate else { return Some(self.shift(position, ratio, None)) };
            let [low, high] = estimate.centred_on(ratio.ln()).interval(CONFIDENCE)?;
            (low > 1.0 || high < 1.0).then(|| self.shift(position, ratio, Some([low, high])))
        };
        candidates.into_iter().filter_map(claim).collect()
    }

    fn exact_shifts(&self) -> Vec<Shift> {
        let steps = steps::steps(&self.values(), 0.005, 0.0).into_iter();
        steps.map(|(position, ratio)| self.shift(position, ratio, Some([ratio; 2]))).collect()
    }

    fn values(&self) -> Vec<f64> {
        self.points.iter().map(|point| point.1).collect()
    }

    /// Where the level changes, by what ratio, and how well that is known: from the commits on
    /// both levels if there are enough, and else from the rounds of the two nearest.
    fn between_levels(
        &self,
        least_change: f64,
        least_noise: f64,
    ) -> BTreeMap<usize, (f64, Option<Estimate>)> {
        let steps = steps::steps(&self.values(), least_change, least_noise);
        let logs: Vec<f64> = self.values().into_iter().map(f64::ln).collect();
        let mut found = BTreeMap::new();
        for (number, &(position, ratio)) in steps.iter().enumerate() {
            let start = number.checked_sub(1).map_or(0, |before| steps[before].0);
            let end = steps.get(number + 1).map_or(logs.len(), |next| next.0);
            let levels = Estimate::unpaired(&logs[position..end], &logs[start..position]);
            let levels = levels.filter(|estimate| estimate.spread.is_some());
            found.insert(position, (ratio, levels.or_else(|| self.across(position))));
        }
        found
    }

    /// The change from the commit before this position, if the entries say how well it is known.
    fn across(&self, position: usize) -> Option<Estimate> {
        let (before, old_level) = &self.points[position - 1];
        let (commit, new_level) = &self.points[position];
        let new = self.readings.get(commit.as_str())?;
        let is_direct = self.measure == GATED && new.entry.base.as_ref() == Some(before);
        let estimate = match self.readings.get(before.as_str()) {
            Some(old) if !is_direct => new.estimate?.over(old.estimate?),
            _ => new.estimate?,
        };
        let drift = Estimate::new(1.0, Some(DRIFT));
        let estimate = if self.measure == "seconds" { estimate.over(drift) } else { estimate };
        Some(estimate.centred_on((new_level / old_level).ln()))
    }

    fn shift(&self, position: usize, ratio: f64, interval: Option<[f64; 2]>) -> Shift {
        Shift {
            position,
            after: self.points[position - 1].0.clone(),
            commit: self.points[position].0.clone(),
            ratio,
            interval,
            subjects: Vec::new(),
        }
    }
}

/// One value per commit. A relative time is multiplied by its base's, so a chain of gates adds up.
/// A base without a value gets the level reached so far, as a gap is no evidence of a step.
fn points(readings: &[Reading], is_relative: bool) -> Vec<(String, f64)> {
    let mut commits = Vec::<&str>::new();
    let mut values = HashMap::<&str, Vec<f64>>::new();
    for &Reading { entry, value, .. } in readings {
        let base = entry.base.as_deref().filter(|_| is_relative);
        let level = |commit: Option<&str>| median(values.get(commit?)?.clone());
        let reached = level(commits.last().copied()).unwrap_or(1.0);
        let scale = base.map_or(1.0, |_| level(base).unwrap_or(reached));
        if let Some(base) = base.filter(|base| !values.contains_key(base)) {
            commits.push(base);
            values.insert(base, vec![scale]);
        }
        let own = values.entry(&entry.commit).or_default();
        if own.is_empty() {
            commits.push(&entry.commit);
        }
        own.push(value * scale);
    }
    commits
        .into_iter()
        .filter_map(|commit| Some((commit.to_owned(), median(values[commit].clone())?)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each gate's base, head, ratio and standard error, if it stored one.
    fn with_gates<T>(gates: &[(&str, &str, f64, Option<f64>)], look: fn(&Course) -> T) -> T {
        let entry = |&(base, commit, ..): &(&str, &str, _, _)| Entry {
            commit: commit.into(),
            base: Some(base.into()),
            ..Entry::default()
        };
        let entries: Vec<Entry> = gates.iter().map(entry).collect();
        let mut readings = Vec::new();
        for (entry, &(_, _, value, error)) in entries.iter().zip(gates) {
            let estimate = error.map(|error| Estimate::new(value, Some((error, 10.0))));
            readings.push(Reading { entry, value, estimate });
        }
        look(&Course::new(GATED, &readings))
    }

    #[test]
    fn a_chain_of_gates_starts_at_its_base_and_keeps_its_level_over_a_gap() {
        let gates = [("a", "b", 1.5), ("b", "c", 1.0), ("d", "e", 2.0), ("a", "f", 3.0)];
        let gates = gates.map(|(base, commit, ratio)| (base, commit, ratio, None));
        let levels = [("a", 1.0), ("b", 1.5), ("c", 1.5), ("d", 1.5), ("e", 3.0), ("f", 3.0)];
        let points = with_gates(&gates, |course| course.points.clone());
        assert_eq!(points, levels.map(|(commit, level)| (commit.into(), level)));
    }

    #[test]
    fn a_step_is_claimed_only_if_its_interval_leaves_out_no_change() {
        let steps = |error| {
            let gates = [("a", "b", 1.0, Some(0.01)), ("b", "c", 1.25, Some(error))];
            with_gates(&gates, |course| course.shifts())
        };
        assert_eq!(steps(0.4), []);
        let [step] = &steps(0.02)[..] else { panic!("there is one step") };
        let [low, high] = step.interval.unwrap();
        assert!(step.commit == "c" && (1.17..1.18).contains(&low) && (1.33..1.34).contains(&high));
    }
}
