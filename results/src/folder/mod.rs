//! A result folder: `provenance.json`, `runs.csv` and `series.csv`.

mod provenance;
mod rows;
mod sheet;
mod versioned;
mod writer;

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

pub use provenance::{Build, Layout, Machine, Provenance, TableLayout};
pub use sheet::as_text;
pub use versioned::write_atomically;
pub(crate) use versioned::{read_file, read_json, write_json};
pub use writer::Writer;

use crate::{Error, Result, Run, Sample};

const PROVENANCE: &str = "provenance.json";
const RUNS: &str = "runs.csv";
const SERIES: &str = "series.csv";

/// The contents of a result folder.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Folder {
    /// Where it was read from.
    pub path: PathBuf,
    /// Where its rows came from.
    pub provenance: Provenance,
    /// The rows. Those of the first round carry their series.
    pub runs: Vec<Run>,
    /// Whether a last row that a crash had torn was left out.
    pub had_torn_row: bool,
    /// Where a [`Writer`](crate::Writer) has put `runs.csv` as it found it, if that had been edited.
    pub edited_copy: Option<PathBuf>,
}

impl Folder {
    /// Whether there is a result folder at this path.
    pub fn exists(path: &Path) -> bool {
        path.join(PROVENANCE).is_file()
    }

    /// Reads a folder, also if a spreadsheet has saved its rows again.
    pub fn read(path: &Path) -> Result<Self> {
        if !Self::exists(path) {
            let cause = if path.exists() {
                format!("this is not a result folder: it has no {PROVENANCE}")
            } else {
                "there is no such folder".into()
            };
            return Err(Error::invalid(path, cause));
        }
        let (provenance, mut keys) = (read_json(&path.join(PROVENANCE))?, HashSet::new());
        let (mut runs, had_torn_row) = sheet::read(&path.join(RUNS), &rows::REQUIRED, |row| {
            let run = rows::to_run(row)?;
            let is_new = keys.insert((run.trace.clone(), run.config.clone(), run.repeat));
            if is_new {
                Ok(run)
            } else {
                Err("an earlier row has the same trace, configuration and repeat".into())
            }
        })?;
        if path.join(SERIES).exists() {
            // A run that was interrupted and done again has left its samples twice.
            let mut series: HashMap<_, BTreeMap<u64, Sample>> = HashMap::new();
            for (cell, sample) in sheet::read(&path.join(SERIES), &rows::SERIES, rows::to_sample)?.0
            {
                series.entry(cell).or_default().insert(sample.operation, sample);
            }
            for run in runs.iter_mut().filter(|run| run.repeat == 1) {
                run.series = series
                    .remove(&(run.trace.clone(), run.config.clone()))
                    .unwrap_or_default()
                    .into_values()
                    .collect();
            }
        }
        Ok(Self { path: path.into(), provenance, runs, had_torn_row, edited_copy: None })
    }

    /// What is amiss with the rows themselves.
    pub fn warnings(&self) -> Vec<String> {
        let times = || self.runs.iter().filter_map(|run| run.seconds);
        let is_whole_milliseconds = |seconds: f64| (seconds * 1e3).round() / 1e3 == seconds;
        let is_coarse = times().all(is_whole_milliseconds) && times().any(|seconds| seconds < 0.1);
        let warnings = [
            (
                self.had_torn_row,
                "a torn last row was left out; run the experiment again to redo it",
            ),
            (is_coarse, "the times have too few digits; a spreadsheet may have rounded them"),
        ];
        let found = warnings.into_iter().filter(|&(applies, _)| applies);
        found.map(|(_, warning)| format!("{}: {warning}", self.path.join(RUNS).display())).collect()
    }

    /// The rows of several folders as one experiment's.
    ///
    /// Rounds are numbered apart, since runs of different sittings are no pairs. A name that means
    /// something else in a later folder gets that folder's number.
    pub fn merge(folders: &[Self]) -> (Cow<'_, [Run]>, Layout) {
        if let [only] = folders {
            return (Cow::Borrowed(&only.runs), only.provenance.layout.clone());
        }
        let (mut runs, mut layout, mut rounds) = (Vec::new(), Layout::default(), 0_u32);
        let (mut traces, mut configs) = (HashMap::new(), HashMap::new());
        for (folder, number) in folders.iter().zip(1..) {
            let (mut other_traces, mut other_configs) = (HashSet::new(), HashSet::new());
            for run in &folder.runs {
                let meaning = (&run.settings, &folder.provenance.build.digest);
                other_traces.extend(
                    (*traces.entry(&run.trace).or_insert(&run.checksum) != &run.checksum)
                        .then_some(&run.trace),
                );
                other_configs.extend(
                    (*configs.entry(&run.config).or_insert(meaning) != meaning)
                        .then_some(&run.config),
                );
            }
            let renamed = |others: &HashSet<&String>, name: &String| {
                if number > 1 && others.contains(name) {
                    format!("{name} ({number})")
                } else {
                    name.clone()
                }
            };
            let (trace, config) =
                (|name| renamed(&other_traces, name), |name| renamed(&other_configs, name));
            let copy = |run: &'_ Run| Run {
                trace: renamed(&other_traces, &run.trace),
                config: renamed(&other_configs, &run.config),
                repeat: run.repeat.saturating_add(rounds),
                ..run.clone()
            };
            runs.extend(folder.runs.iter().map(copy));
            rounds = runs.iter().map(|run| run.repeat).max().unwrap_or(0);

            let own = &folder.provenance.layout;
            extend_with_new(&mut layout.traces, own.traces.iter().map(trace));
            extend_with_new(&mut layout.configs, own.configs.iter().map(config));
            let tables = own.tables.iter().map(|t| {
                TableLayout::new(
                    &t.title,
                    config(&t.baseline),
                    t.configs.iter().map(config).collect(),
                )
            });
            extend_with_new(&mut layout.tables, tables);
            if layout.crossed.is_empty() {
                layout.crossed = own
                    .crossed
                    .iter()
                    .map(|(name, values)| (config(name), values.clone()))
                    .collect();
            }
            layout.sizes |= own.sizes;
        }
        (Cow::Owned(runs), layout)
    }
}

fn extend_with_new<T: PartialEq>(list: &mut Vec<T>, items: impl Iterator<Item = T>) {
    let known = list.len();
    for item in items {
        if !list[..known].contains(&item) {
            list.push(item);
        }
    }
}

#[cfg(test)]
mod tests;
