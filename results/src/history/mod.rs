//! Results over commits. Each addition is a file of its own, so histories merge without conflicts.

mod steps;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::compare::NEUTRAL_COUNTERS;
use crate::folder::{read_json, write_json};
use crate::statistics::median;
use crate::{Error, Estimate, Folder, Matrix, Measure, Result};

/// The measure that a gate adds: time relative to its base, free of drift between sittings.
const GATED: &str = "relative time";

#[derive(Serialize, Deserialize)]
struct Entry {
    commit: String,
    /// How many ancestors the commit has, and when it was measured. These order the entries.
    position: (u64, u64),
    machine: String,
    /// The commit that relative times are relative to.
    base: Option<String>,
    cells: Vec<StoredCell>,
}

#[derive(Serialize, Deserialize)]
struct StoredCell {
    trace: String,
    checksum: String,
    config: String,
    measures: BTreeMap<String, f64>,
}

/// A change of level between two measured commits.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Shift {
    /// The position in the series of the first commit on the new level.
    pub position: usize,
    /// The last commit on the old level.
    pub after: String,
    /// The first commit on the new level.
    pub commit: String,
    /// The new level over the old.
    pub ratio: f64,
}

/// One measure of one cell on one machine, over commits.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Series {
    /// The machine.
    pub machine: String,
    /// The trace's name.
    pub trace: String,
    /// The configuration's name.
    pub config: String,
    /// `seconds`, `relative time`, `peak_bytes` or a counter's name.
    pub measure: String,
    /// Each commit with its value, oldest first.
    pub points: Vec<(String, f64)>,
    /// The steps found.
    pub steps: Vec<Shift>,
}

/// A folder of results by commit.
#[derive(Clone, Debug)]
pub struct History(PathBuf);

impl History {
    /// The history in this folder, which need not exist yet.
    pub fn at(path: &Path) -> Self {
        Self(path.into())
    }

    /// Stores a summary of `results`, and of their times relative to a `base` measured with them.
    /// `ancestors` counts the commits up to this one. Returns the new file.
    pub fn add(
        &self,
        results: &Folder,
        base: Option<&Folder>,
        commit: &str,
        ancestors: u64,
    ) -> Result<PathBuf> {
        // A ratio can be placed in a series only if its base is another commit.
        let base = base.filter(|base| !["", commit].contains(&base.provenance.commit.as_str()));
        let (matrix, base_matrix) =
            (Matrix::new(&results.runs), Matrix::new(base.map_or(&[], |base| &base.runs)));
        let mut cells = Vec::new();
        for cell in matrix
            .configs()
            .iter()
            .flat_map(|config| matrix.column(config))
            .filter(|cell| cell.is_solved())
        {
            let run = cell.gravest();
            // Every change of a counter is a step, so one that varies between rounds is left out.
            let counters = run.counters.iter().filter(|(name, _)| {
                !NEUTRAL_COUNTERS.contains(&name.as_str()) && cell.is_steady(Measure::Counter(name))
            });
            let mut measures: BTreeMap<_, _> =
                counters.map(|(name, &count)| (name.clone(), count.max(1) as f64)).collect();
            let gated = base_matrix
                .cell(&run.trace, &run.config)
                .and_then(|old| Estimate::trimmed(&cell.paired_logs(old, Measure::Time), 0.2));
            let others = [
                ("seconds", cell.median(Measure::Time)),
                ("peak_bytes", cell.median(Measure::Memory)),
                (GATED, gated.map(|g| g.ratio())),
            ];
            let others = others.into_iter().filter(|_| !results.provenance.instrumented);
            measures.extend(others.filter_map(|(name, value)| Some((name.to_owned(), value?))));
            cells.push(StoredCell {
                trace: run.trace.clone(),
                checksum: run.checksum.clone(),
                config: run.config.clone(),
                measures,
            });
        }
        let machines: std::collections::BTreeSet<_> =
            results.runs.iter().map(|run| format!("{} ({})", run.host, run.cpu)).collect();
        let Some(machine) =
            machines.first().filter(|_| machines.len() == 1 && !cells.is_empty()).cloned()
        else {
            return Err(Error::invalid(
                &results.path,
                "a history needs finished runs, all from one machine",
            ));
        };
        let base = base.map(|base| base.provenance.commit.clone());
        let entry = Entry {
            commit: commit.to_owned(),
            position: (ancestors, results.provenance.started),
            machine,
            base,
            cells,
        };
        let safe = |text: &str| {
            text.chars().filter(char::is_ascii_alphanumeric).take(12).collect::<String>()
        };
        let file =
            self.0.join(format!("{}-{}.json", safe(commit), safe(&results.provenance.sitting)));
        fs::create_dir_all(&self.0).map_err(Error::writing(&self.0))?;
        write_json(&file, &entry).map(|()| file)
    }

    /// Every series, with its steps.
    pub fn series(&self) -> Result<Vec<Series>> {
        let files = fs::read_dir(&self.0).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut files: Vec<_> = files
            .filter(|path| path.extension().is_some_and(|extension| extension == "json"))
            .collect();
        files.sort();
        let mut entries: Vec<Entry> =
            files.iter().map(|file| read_json(file)).collect::<Result<_>>()?;
        if entries.is_empty() {
            return Err(Error::invalid(
                &self.0,
                "there is no history here; start one with `bddlab history add DIR`",
            ));
        }
        entries.sort_by_key(|entry| entry.position);
        let mut samples: BTreeMap<_, (&str, Vec<(&Entry, f64)>)> = BTreeMap::new();
        for entry in &entries {
            for cell in &entry.cells {
                for (measure, &value) in cell.measures.iter().filter(|(_, value)| **value > 0.0) {
                    let key = (&entry.machine, &cell.config, &cell.checksum, measure);
                    samples.entry(key).or_insert((&cell.trace, Vec::new())).1.push((entry, value));
                }
            }
        }
        let series =
            samples.into_iter().map(|((machine, config, _, measure), (trace, samples))| {
                let points = points(&samples, measure == GATED);
                let (least_change, least_noise) = match measure.as_str() {
                    "seconds" | GATED => (0.05, 0.01),
                    "peak_bytes" => (0.1, 0.01),
                    _ => (0.005, 0.0),
                };
                let values: Vec<f64> = points.iter().map(|point| point.1).collect();
                let shift = |(position, ratio): (usize, f64)| Shift {
                    position,
                    after: points[position - 1].0.clone(),
                    commit: points[position].0.clone(),
                    ratio,
                };
                let steps = steps::steps(&values, least_change, least_noise)
                    .into_iter()
                    .map(shift)
                    .collect();
                Series {
                    machine: machine.clone(),
                    trace: trace.to_owned(),
                    config: config.clone(),
                    measure: measure.clone(),
                    points,
                    steps,
                }
            });
        let mut series: Vec<Series> = series.collect();
        series.sort_by(|a, b| (&a.machine, &a.trace).cmp(&(&b.machine, &b.trace)));
        Ok(series)
    }
}

/// One value per commit. A relative time is multiplied by its base's, so a chain of gates adds up.
/// A base without a value gets the level reached so far, as a gap is no evidence of a step.
fn points(samples: &[(&Entry, f64)], is_relative: bool) -> Vec<(String, f64)> {
    let (mut commits, mut values) = (Vec::<&str>::new(), HashMap::<&str, Vec<f64>>::new());
    for &(entry, value) in samples {
        let base = entry.base.as_deref().filter(|_| is_relative);
        let level = |commit: Option<&str>| median(values.get(commit?)?.clone());
        let reached = level(commits.last().copied()).unwrap_or(1.0);
        let scale = base.map_or(1.0, |_| level(base).unwrap_or(reached));
        let new_base = base.filter(|base| !values.contains_key(base)).map(|base| (base, scale));
        for (commit, value) in new_base.into_iter().chain([(entry.commit.as_str(), value * scale)])
        {
            let own = values.entry(commit).or_default();
            commits.extend(own.is_empty().then_some(commit));
            own.push(value);
        }
    }
    commits
        .into_iter()
        .filter_map(|commit| Some((commit.to_owned(), median(values.remove(commit)?)?)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_of_gates_starts_at_its_base_and_keeps_its_level_over_a_gap() {
        let gates = [("a", "b", 1.5), ("b", "c", 1.0), ("d", "e", 2.0), ("a", "f", 3.0)];
        let entries = gates.map(|(base, commit, ratio)| {
            let (commit, base) = (commit.to_owned(), Some(base.to_owned()));
            (Entry { commit, base, position: (0, 0), machine: "m".into(), cells: vec![] }, ratio)
        });
        let samples: Vec<_> = entries.iter().map(|(entry, ratio)| (entry, *ratio)).collect();
        let levels = [("a", 1.0), ("b", 1.5), ("c", 1.5), ("d", 1.5), ("e", 3.0), ("f", 3.0)];
        assert_eq!(points(&samples, true), levels.map(|(commit, level)| (commit.into(), level)));
    }
}
