//! A result folder: `provenance.json`, `runs.csv`, `series.csv` and perhaps `workloads.json`.

mod character;
mod gate;
mod merge;
mod provenance;
mod rows;
mod series;
mod sheet;
mod text;
mod versioned;
mod waiting;
mod writer;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

pub use character::Character;
pub use provenance::{Batch, Build, Extension, Layout, Machine, Provenance, TableLayout, Terms};
pub use sheet::as_text;
pub use versioned::write_atomically;
pub(crate) use versioned::{open_file, read_file, read_json, write_json};
pub use writer::Writer;

use crate::packed::Packer;
use crate::{Error, Outcome, Result, Run, Verified};

const PROVENANCE: &str = "provenance.json";
const RUNS: &str = "runs.csv";
const SERIES: &str = "series.csv";
const WORKLOADS: &str = "workloads.json";

/// The contents of a result folder.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Folder {
    /// Where it was read from.
    pub path: PathBuf,
    /// Where its rows came from.
    pub provenance: Provenance,
    /// The rows. Each cell's first run carries its series.
    pub runs: Vec<Run>,
    /// What its workloads are like, if the experiment asked for that.
    pub workloads: Vec<Character>,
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
        Self::read_rows(path, |_| ())?.with_series()
    }

    /// The same in a fraction of the memory, and without the series. The rows' `counters` and
    /// `settings` are empty, and [`Run::counter`] and [`Run::setting`] give what they held.
    pub fn read_packed(path: &Path) -> Result<Self> {
        let mut packer = Packer::default();
        Self::read_rows(path, |run| run.pack(&mut packer))
    }

    /// Reads the series into the rows.
    pub fn with_series(mut self) -> Result<Self> {
        let file = self.path.join(SERIES);
        if file.exists() {
            series::attach(&mut self.runs, &file, &self.provenance.layout.names())?;
        }
        Ok(self)
    }

    fn read_rows(path: &Path, mut adapt: impl FnMut(&mut Run)) -> Result<Self> {
        if !Self::exists(path) {
            let cause = if path.exists() {
                format!("this is not a result folder: it has no {PROVENANCE}")
            } else {
                "there is no such folder".into()
            };
            return Err(Error::invalid(path, cause));
        }
        let provenance: Provenance = read_json(&path.join(PROVENANCE))?;
        let names = provenance.layout.names();
        let file = path.join(RUNS);
        let mut keys = Keys::default();
        let mut runs = Vec::new();
        // A list that doubles leaves its earlier copies behind. Without the room, it must.
        let _ = runs.try_reserve_exact(sheet::rows_in(&file)?);
        let had_torn_row = sheet::read(&file, &rows::RUN_SHEET, |row| {
            let mut run = rows::to_run(row, &names)?;
            if !keys.insert(&run) {
                return Err("an earlier row has the same trace, configuration and repeat".into());
            }
            adapt(&mut run);
            runs.push(run);
            Ok(())
        })?;
        let workloads = character::read(&path.join(WORKLOADS))?;
        Ok(Self { path: path.into(), provenance, runs, workloads, had_torn_row, edited_copy: None })
    }

    /// Rows that nothing could verify at the time, and that a verified row of their trace refutes.
    pub fn refuted(&self) -> Vec<&Run> {
        let finished = self.runs.iter().filter(|run| run.outcome == Outcome::Ok);
        let (unverified, verified): (Vec<_>, Vec<_>) = finished
            .filter(|run| run.fingerprint.is_some())
            .partition(|run| run.verified == Verified::None);
        let right: HashMap<_, _> =
            verified.iter().map(|run| (&run.checksum, &run.fingerprint)).collect();
        let is_refuted =
            |run: &&Run| right.get(&run.checksum).is_some_and(|&right| *right != run.fingerprint);
        unverified.into_iter().filter(is_refuted).collect()
    }

    /// What is amiss with the rows themselves.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = Vec::new();
        if self.had_torn_row {
            warnings
                .push("a torn last row was left out; run the experiment again to redo it".into());
        }
        let times = || self.runs.iter().filter_map(|run| run.seconds);
        let is_whole_milliseconds = |seconds: f64| (seconds * 1e3).round() / 1e3 == seconds;
        if times().all(is_whole_milliseconds) && times().any(|seconds| seconds < 0.1) {
            warnings
                .push("the times have too few digits; a spreadsheet may have rounded them".into());
        }
        if let Some(Run { trace, config, .. }) = self.refuted().first() {
            warnings.push(format!(
                "{config} is wrong on {trace}: its unverified result differs from a verified one"
            ));
        }
        let file = self.path.join(RUNS);
        warnings.iter().map(|warning| format!("{}: {warning}", file.display())).collect()
    }
}

/// The rounds that each cell has.
#[derive(Default)]
struct Keys(HashMap<(String, String), HashSet<u32>>);

impl Keys {
    /// Whether the run is new.
    fn insert(&mut self, run: &Run) -> bool {
        self.0.entry((run.trace.clone(), run.config.clone())).or_default().insert(run.repeat)
    }
}

#[cfg(test)]
mod tests;
