//! One addition to a history, as it is stored.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::sense::counter_label;
use crate::{Cell, Error, Estimate, Folder, Matrix, Measure, Provenance, Result, Sense};

/// The measure that a gate adds: time relative to its base, free of drift between sittings.
pub(super) const GATED: &str = "relative time";

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Entry {
    pub commit: String,
    /// How many ancestors the commit has, and when it was measured. These order the entries.
    pub position: (u64, u64),
    pub machine: String,
    /// The commit that relative times are relative to.
    pub base: Option<String>,
    /// If a backfill made it, a digest of what that was asked to measure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backfill: Option<String>,
    pub cells: Vec<StoredCell>,
}

impl Entry {
    pub fn of(
        results: &Folder,
        base: Option<&Folder>,
        commit: &str,
        ancestors: u64,
    ) -> Result<Self> {
        // A ratio can be placed in a series only if its base is another commit.
        let base = base.filter(|base| !["", commit].contains(&base.provenance.commit.as_str()));
        let matrix = Matrix::new(&results.runs);
        let base_matrix = Matrix::new(base.map_or(&[], |base| &base.runs));
        let solved = matrix.cells().filter(|cell| cell.is_solved());
        let cells: Vec<_> =
            solved.map(|cell| StoredCell::of(cell, &base_matrix, &results.provenance)).collect();
        let mut machines: BTreeSet<_> =
            results.runs.iter().map(|run| format!("{} ({})", run.host, run.cpu)).collect();
        let machine = match machines.pop_first() {
            Some(machine) if machines.is_empty() && !cells.is_empty() => machine,
            _ => {
                let cause = "a history needs finished runs, all from one machine";
                return Err(Error::invalid(&results.path, cause));
            }
        };
        let base = base.map(|base| base.provenance.commit.clone());
        Ok(Self {
            commit: commit.to_owned(),
            position: (ancestors, results.provenance.started),
            machine,
            base,
            backfill: None,
            cells,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredCell {
    pub trace: String,
    pub checksum: String,
    pub config: String,
    pub measures: BTreeMap<String, f64>,
    /// For each noisy measure, the standard error of its logarithm and the degrees of freedom,
    /// or nothing if there were too few rounds. Release 0.1.0 stored none.
    #[serde(default)]
    pub errors: BTreeMap<String, Option<(f64, f64)>>,
}

impl StoredCell {
    fn of(cell: &Cell, base: &Matrix, provenance: &Provenance) -> Self {
        let run = cell.gravest();
        let mut stored = Self {
            trace: run.trace.clone(),
            checksum: run.checksum.clone(),
            config: run.config.clone(),
            measures: BTreeMap::new(),
            errors: BTreeMap::new(),
        };
        for (name, count) in run.counts() {
            let sense = provenance.sense(&run.config, name).unwrap_or(Sense::default_for(name));
            let matters = sense != Sense::Ignore;
            // Every change of a counter is a step, so one that varies between rounds is left out.
            if matters && cell.is_steady(Measure::Counter(name)) {
                let label = counter_label(name, &["seconds", "peak_bytes"]);
                stored.measures.insert(label, count.max(1) as f64);
            }
        }
        if provenance.instrumented {
            return stored;
        }
        for (name, measure) in [("seconds", Measure::Time), ("peak_bytes", Measure::Memory)] {
            let logs = cell.log_values(measure);
            if let Some((median, estimate)) = cell.median(measure).zip(Estimate::trimmed(&logs)) {
                stored.add(name, median, estimate);
            }
        }
        let old = base.cell(&run.trace, &run.config);
        let gated = old.and_then(|old| Estimate::trimmed(&cell.paired_logs(old, Measure::Time)));
        if let Some(gated) = gated {
            stored.add(GATED, gated.ratio(), gated);
        }
        stored
    }

    fn add(&mut self, measure: &str, value: f64, estimate: Estimate) {
        self.measures.insert(measure.to_owned(), value);
        self.errors.insert(measure.to_owned(), estimate.spread);
    }
}
