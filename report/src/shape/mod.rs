//! Choosing afterwards what a report shows. Nothing here touches a stored row.

mod baseline;
mod names;

use std::collections::{BTreeSet, HashSet};

use bddlab_results::{Clock, Folder, Layout, Outcome, Run};
use names::{Kind, Names};

/// What a report shows of its rows. A name may be given as it is stored, as it is labelled, or as
/// it is renamed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shape {
    /// The configuration that ratios are to, in place of the experiment's own.
    pub baseline: Option<String>,
    /// Globs. Each selects traces and groups, or else configurations, unless it starts with
    /// `trace:`, `group:` or `config:`.
    pub only: Vec<String>,
    /// `OLD=NEW`, for a trace, a group or a configuration.
    pub rename: Vec<String>,
    /// What times are read from.
    pub clock: Clock,
}

/// What the reader of a shaped report must be told.
#[derive(Default)]
pub(crate) struct Disclosure {
    pub remarks: Vec<String>,
    pub warnings: Vec<String>,
}

pub(crate) fn rows(folders: &[Folder]) -> impl Iterator<Item = &Run> + Clone {
    folders.iter().flat_map(|folder| &folder.runs)
}

impl Shape {
    /// Changes rows that have been aligned, and their layout.
    pub(crate) fn apply(
        &self,
        folders: &mut [Folder],
        layout: &mut Layout,
    ) -> Result<Disclosure, String> {
        let mut disclosure = Disclosure::default();
        if *self == Self::default() {
            return Ok(disclosure);
        }
        let mut names = Names::of(folders);
        names.rename(&self.rename)?;
        let choice = self.baseline.as_ref().map(|name| names.baseline(name)).transpose()?;
        if let Some(choice) = &choice {
            choice.recross(folders, layout);
        }
        let selection = names.select(&self.only)?;
        let is_baseline = |config: &str| choice.as_ref().is_some_and(|own| own.is(config));
        keep(folders, |run| {
            selection.has_trace(run) && (selection.has_config(run) || is_baseline(&run.config))
        });
        if rows(folders).next().is_none() {
            return Err("no run is left by --only".into());
        }
        if self.clock == Clock::Cpu {
            disclosure.warnings.extend(keep_those_with_cpu_time(folders)?);
            disclosure.remarks.push(
                "Times are CPU time, summed over threads. Limits were on wall time, so a time-out gives no bound."
                    .into(),
            );
        }
        disclosure.remarks.extend(names.extent(folders));
        baseline::rebase(folders, layout, choice.as_ref())?;
        relabel(folders, layout, &names);
        Ok(disclosure)
    }

    /// The flags that ask for it.
    pub(crate) fn flags(&self) -> String {
        let mut flags = Vec::from_iter(self.baseline.iter().map(|own| format!("--baseline {own}")));
        flags.extend(self.only.iter().map(|glob| format!("--only {glob}")));
        flags.extend(self.rename.iter().map(|pair| format!("--rename {pair}")));
        flags.extend((self.clock == Clock::Cpu).then(|| "--clock cpu".into()));
        flags.join(" ")
    }
}

/// A trace or configuration that loses all its rows loses its other mentions too.
fn keep(folders: &mut [Folder], is_kept: impl Fn(&Run) -> bool) {
    for folder in folders {
        folder.runs.retain(&is_kept);
        let traces: HashSet<&str> = folder.runs.iter().map(|run| run.trace.as_str()).collect();
        let checksums: HashSet<&str> = folder.runs.iter().map(|run| &*run.checksum).collect();
        folder.workloads.retain(|workload| traces.contains(workload.trace.as_str()));
        let configs: HashSet<&str> = folder.runs.iter().map(|run| run.config.as_str()).collect();
        folder.provenance.tuned.retain(|config| configs.contains(config.as_str()));
        folder.provenance.checksums.retain(|_, checksum| checksums.contains(checksum.as_str()));
    }
}

/// Returns a warning, if a configuration had to go.
fn keep_those_with_cpu_time(folders: &mut [Folder]) -> Result<Option<String>, String> {
    let lacks_it = |run: &&Run| run.outcome == Outcome::Ok && run.cpu_seconds.is_none();
    let lacking: BTreeSet<String> =
        rows(folders).filter(lacks_it).map(|run| run.config.clone()).collect();
    keep(folders, |run| !lacking.contains(&run.config));
    let lacking = Vec::from_iter(lacking).join(", ");
    if rows(folders).next().is_none() {
        return Err(format!("there is no CPU time in the rows of {lacking}"));
    }
    Ok((!lacking.is_empty()).then(|| format!("left out, for stating no CPU time: {lacking}")))
}

fn relabel(folders: &mut [Folder], layout: &mut Layout, names: &Names) {
    for folder in folders {
        for run in &mut folder.runs {
            names.change(Kind::Trace, &mut run.trace);
            names.change(Kind::Config, &mut run.config);
            if let Some(group) = &mut run.group {
                names.change(Kind::Group, group);
            }
        }
        for workload in &mut folder.workloads {
            names.change(Kind::Trace, &mut workload.trace);
        }
        for config in &mut folder.provenance.tuned {
            names.change(Kind::Config, config);
        }
    }
    for trace in &mut layout.traces {
        names.change(Kind::Trace, trace);
    }
    let crossed = layout.crossed.iter_mut().map(|(config, _)| config);
    for config in layout.configs.iter_mut().chain(crossed) {
        names.change(Kind::Config, config);
    }
    for table in &mut layout.tables {
        table.title = names.in_title(&table.title);
        for config in table.configs.iter_mut().chain([&mut table.baseline]) {
            names.change(Kind::Config, config);
        }
    }
    layout.given_names = names.given();
}
