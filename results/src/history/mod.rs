//! Results over commits. Each addition is a file of its own, so histories merge without conflicts.

mod course;
mod entry;
mod steps;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use self::course::{Course, Reading};
use self::entry::Entry;
use crate::folder::{read_json, write_json};
use crate::{Error, Estimate, Folder, Result};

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
    /// Its 99% interval, which leaves out 1. Entries of release 0.1.0 may give none.
    pub interval: Option<[f64; 2]>,
    /// The subjects of the commits in which it happened, for whoever has the repository to fill in.
    pub subjects: Vec<String>,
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
        self.write(&Entry::of(results, base, commit, ancestors)?, results)
    }

    /// The same for the commit that was measured, as part of the backfill that `digest` stands for.
    pub fn backfill(
        &self,
        results: &Folder,
        base: Option<&Folder>,
        ancestors: u64,
        digest: &str,
    ) -> Result<()> {
        let entry = Entry::of(results, base, &results.provenance.commit, ancestors)?;
        self.write(&Entry { backfill: Some(digest.to_owned()), ..entry }, results).map(drop)
    }

    /// The commits that this backfill has added so far, and whether each was gated or only a base.
    pub fn backfilled(&self, digest: &str) -> Result<BTreeMap<String, bool>> {
        let mut commits = BTreeMap::new();
        for entry in self.entries()? {
            if entry.backfill.as_deref() == Some(digest) {
                *commits.entry(entry.commit).or_default() |= entry.base.is_some();
            }
        }
        Ok(commits)
    }

    fn write(&self, entry: &Entry, results: &Folder) -> Result<PathBuf> {
        let safe = |text: &str| {
            text.chars().filter(char::is_ascii_alphanumeric).take(12).collect::<String>()
        };
        let file = self.0.join(format!(
            "{}-{}.json",
            safe(&entry.commit),
            safe(&results.provenance.sitting)
        ));
        fs::create_dir_all(&self.0).map_err(Error::writing(&self.0))?;
        write_json(&file, entry)?;
        Ok(file)
    }

    /// The entries, oldest first.
    fn entries(&self) -> Result<Vec<Entry>> {
        let listing = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let mut files: Vec<_> = listing.map(|entry| entry.path()).collect();
        files.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
        files.sort();
        let mut entries: Vec<Entry> =
            files.iter().map(|file| read_json(file)).collect::<Result<_>>()?;
        entries.sort_by_key(|entry| entry.position);
        Ok(entries)
    }

    /// Every series, with its steps.
    pub fn series(&self) -> Result<Vec<Series>> {
        let entries = self.entries()?;
        if entries.is_empty() {
            let cause = "there is no history here; start one with `bddlab history add DIR`";
            return Err(Error::invalid(&self.0, cause));
        }
        let mut samples: BTreeMap<_, (&str, Vec<Reading>)> = BTreeMap::new();
        for entry in &entries {
            for cell in &entry.cells {
                for (measure, &value) in cell.measures.iter().filter(|(_, value)| **value > 0.0) {
                    let key = (&entry.machine, &cell.config, &cell.checksum, measure);
                    let (_, own) = samples.entry(key).or_insert((&cell.trace, Vec::new()));
                    let estimate =
                        cell.errors.get(measure).map(|&spread| Estimate::new(value, spread));
                    own.push(Reading { entry, value, estimate });
                }
            }
        }
        let mut series = Vec::new();
        for ((machine, config, _, measure), (trace, samples)) in samples {
            let course = Course::new(measure, &samples);
            series.push(Series {
                machine: machine.clone(),
                trace: trace.to_owned(),
                config: config.clone(),
                measure: measure.clone(),
                steps: course.shifts(),
                points: course.points,
            });
        }
        series.sort_by(|a, b| (&a.machine, &a.trace).cmp(&(&b.machine, &b.trace)));
        Ok(series)
    }
}
