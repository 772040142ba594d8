//! Extending a folder with more rounds, traces or configurations.
//!
//! Each later sitting gets rounds of its own, numbered after those that a trace has. Ratios are
//! paired by round, so none pairs runs of two sittings.

use std::collections::HashSet;

use bddlab_results::{Extension, Folder, Layout, Provenance, distinct};

use super::Plan;

fn has_all(layout: &Layout, of: &Layout) -> bool {
    let covers = |own: &[String], other: &[String]| {
        let own: HashSet<&String> = own.iter().collect();
        other.iter().all(|name| own.contains(name))
    };
    covers(&layout.traces, &of.traces) && covers(&layout.configs, &of.configs)
}

impl Plan {
    /// Why rows of this plan, which `asked` describes, cannot join the folder's.
    pub(super) fn objection(&self, folder: &Folder, asked: &Provenance) -> Option<String> {
        let stored = &folder.provenance;
        let (Some(old), Some(new)) = (&stored.terms, &asked.terms) else {
            return Some("only a folder that `run` made can be extended".into());
        };
        let has_changed = |(name, identity): &(&String, &String)| {
            old.engines.get(*name).is_some_and(|old| old != *identity)
        };
        if let Some((config, _)) = new.engines.iter().find(has_changed) {
            return Some(format!("the engine or the settings of {config} have changed"));
        }
        if old.time_limit != new.time_limit {
            return Some(format!("its time limit is {}s", old.time_limit));
        }
        if old.memory_limit != new.memory_limit {
            return Some(match old.memory_limit {
                Some(bytes) => format!("its memory limit is {}M", bytes >> 20),
                None => "it has the default memory limit".into(),
            });
        }
        // Anything else is more likely a folder's name used twice than a wish to mix the two.
        if !has_all(&asked.layout, &stored.layout) && !has_all(&stored.layout, &asked.layout) {
            return Some("to add to it, name the traces and configurations that it has too".into());
        }
        folder.runs.iter().find_map(|run| {
            let old = run.group.as_deref()?;
            let is_moved = self.groups.of(&run.trace).is_some_and(|new| new != old);
            is_moved.then(|| format!("it has {} in the group {old}", run.trace))
        })
    }

    /// The folder's provenance with a further sitting, for what this plan asks beyond its rows.
    pub(super) fn extend(&self, folder: &Folder, asked: Provenance) -> Provenance {
        let mut provenance = folder.provenance.clone();
        let mut extension = Extension::default();
        extension.started = asked.started;
        extension.commit = asked.commit;
        extension.machine = asked.machine;
        extension.earlier_runs = folder.runs.len();
        extension.batches = self.batches_after(&folder.runs);
        if !extension.batches.is_empty() {
            let fresh =
                asked.warnings.iter().filter(|own| !folder.provenance.warnings.contains(own));
            let later = fresh.map(|warning| format!("in a later sitting, {warning}"));
            for warning in later.chain(doubt(folder, &extension)) {
                if !provenance.warnings.contains(&warning) {
                    provenance.warnings.push(warning);
                }
            }
        }
        provenance.extensions.retain(|earlier| earlier.earlier_runs < folder.runs.len());
        provenance.extensions.push(extension);
        provenance.experiment = asked.experiment;
        provenance.checksums.extend(asked.checksums);
        provenance.tuned = distinct([provenance.tuned, asked.tuned].concat());
        if has_all(&asked.layout, &provenance.layout) {
            provenance.title = asked.title;
            provenance.layout = asked.layout;
            provenance.terms = asked.terms;
        }
        provenance
    }

    /// How many runs this plan would add to a folder that it extends.
    pub fn runs_beyond(&self, folder: &Folder) -> u64 {
        let batches = self.batches_after(&folder.runs);
        batches.values().flat_map(|batch| batch.rounds.values()).map(|&runs| u64::from(runs)).sum()
    }

    /// The [signature](Self::signature) that it has with any number of rounds.
    pub fn signature_of_cells(&self) -> String {
        let mut plan = self.clone();
        plan.experiment.repeats = None;
        plan.signature()
    }
}

/// An identity does not cover the libraries that an external engine loads, which a commit may change.
fn doubt(folder: &Folder, extension: &Extension) -> Option<String> {
    let is_run_again =
        |config| extension.batches.values().any(|own| own.rounds.contains_key(config));
    let mut external = folder.runs.iter().filter(|run| run.is_external());
    let config = &external.find(|run| is_run_again(&run.config))?.config;
    (extension.commit != folder.provenance.commit).then(|| {
        format!(
            "{config} was measured at more than one commit; its program is the same, \
             and a library that it loads may not be"
        )
    })
}
