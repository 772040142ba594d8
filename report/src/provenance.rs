//! Where the rows came from, and reasons to doubt them.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, UNIX_EPOCH};

use bddlab_results::{Clock, Extension, Folder, Machine, Provenance, Run, distinct};

use crate::number::{abridged, bytes, count};
use crate::shape::rows;
use crate::value::Value;
use crate::{Shape, Table};

/// A warning lists no more runs than these.
const MOST_NAMED: usize = 5;

/// What the folders say about themselves, whatever part of them is shown.
pub(crate) fn stored_warnings(folders: &[Folder]) -> Vec<String> {
    let stored = folders.iter().flat_map(|folder| folder.provenance.warnings.clone());
    let mut warnings = distinct(stored.chain(folders.iter().flat_map(Folder::warnings)));
    if folders.iter().any(|folder| folder.provenance.instrumented) {
        warnings.push("the runs were under valgrind, so their time and memory mean nothing".into());
    }
    if folders.iter().any(has_uneven_sittings) {
        warnings.push(
            "not every configuration ran in every sitting; ratios are paired where two share one, \
             but a matrix sets the times of different sittings side by side"
                .into(),
        );
    }
    warnings
}

fn later_sittings(folder: &Folder) -> impl Iterator<Item = &Extension> {
    folder.provenance.extensions.iter().filter(|extension| !extension.batches.is_empty())
}

/// Whether some trace has a configuration that was absent from one of its sittings.
fn has_uneven_sittings(folder: &Folder) -> bool {
    let mut sittings = BTreeMap::<&str, BTreeMap<&str, BTreeSet<usize>>>::new();
    for run in &folder.runs {
        let batches = later_sittings(folder).filter_map(|own| own.batches.get(&run.trace));
        let sitting = batches.filter(|batch| batch.after < run.repeat).count();
        sittings.entry(&run.trace).or_default().entry(&run.config).or_default().insert(sitting);
    }
    sittings.values().any(|configs| BTreeSet::from_iter(configs.values()).len() > 1)
}

/// What the rows that are shown give reason to doubt.
pub(crate) fn warnings(folders: &[Folder], clock: Clock) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut processors = BTreeSet::new();
    let mut hosts = BTreeSet::new();
    for run in rows(folders) {
        processors.insert(run.cpu.as_str());
        hosts.insert(run.host.as_str());
    }
    if processors.len() > 1 {
        let all = processors.into_iter().collect::<Vec<_>>().join("; ");
        warnings.push(format!("the runs come from mixed hardware ({all}); ratios within a round hold, and seconds do not compare"));
    } else if hosts.len() > 1 {
        warnings
            .push(format!("the runs come from {} machines with the same processor", hosts.len()));
    }
    if let Some(jobs) = rows(folders).map(|run| run.jobs).max().filter(|&jobs| jobs > 1) {
        warnings.push(format!(
            "up to {jobs} runs shared the machine, its caches and its memory bandwidth"
        ));
    }
    let advice =
        if clock == Clock::Wall { "; `report --clock cpu` leaves the waiting out" } else { "" };
    for folder in folders {
        let place =
            if folders.len() > 1 { format!("{}: ", folder.path.display()) } else { String::new() };
        warnings.extend(folder.waiting().map(|warning| format!("{place}{warning}{advice}")));
    }
    warnings
}

/// Names the time-outs that a matrix has put down to chance.
pub(crate) fn on_chance(excused: &[&Run]) -> Option<String> {
    let name = |run: &&Run| format!("{} on {} in round {}", run.trace, run.config, run.repeat);
    let names = abridged(excused.iter().map(name), MOST_NAMED);
    (!names.is_empty()).then(|| {
        format!(
            "a time-out is left out as chance where the other rounds took at most half the limit: {}",
            names.join("; ")
        )
    })
}

/// A day, from seconds since 1970.
fn date(seconds: u64) -> String {
    const END_OF_9999: u64 = 253_402_300_799;
    let moment = UNIX_EPOCH + Duration::from_secs(seconds.min(END_OF_9999));
    humantime::format_rfc3339_seconds(moment).to_string()[..10].to_owned()
}

pub(crate) fn table(folder: &Folder, shape: &Shape) -> Table {
    let Provenance { title, seed, started, build, machine, checksums, .. } = &folder.provenance;
    let mut table = Table::new("Provenance", ["what", "value"]);
    let mut add = |what: &str, value: &str| {
        table.push_values([what, value].map(|text| Value::Verbatim(text.into())))
    };

    let runs = count(folder.runs.len() as u64);
    add("experiment", &format!("{title}, {runs} runs, shuffled with seed {seed}"));
    add("started", &format!("on {} (UTC), at load {:.2}", date(*started), machine.load));
    for Extension { started, machine, .. } in later_sittings(folder) {
        let Machine { load, cpu, .. } = machine;
        add("extended", &format!("on {} (UTC), at load {load:.2}, on {cpu}", date(*started)));
    }
    if *shape != Shape::default() {
        add("shaped by", &shape.flags());
    }
    let commit = if build.commit.is_empty() { "unknown" } else { &build.commit };
    let changes = if build.dirty { " with uncommitted changes" } else { "" };
    add("bddlab", &format!("version {}, commit {commit}{changes}", build.version));
    add("compiler", &format!("{}; {}", build.compiler, build.flags));
    add("allocator", &build.allocator);
    let Machine { cpu, cores, system, .. } = machine;
    add("machine", &format!("{cpu}, {cores} cores, {}, {system}", bytes(machine.memory_bytes)));
    add("huge pages", &machine.huge_pages);

    let mut versions = BTreeMap::new();
    versions.extend(folder.runs.iter().map(|run| (&run.engine_version, &run.engine)));
    for (version, engine) in versions {
        if !version.is_empty() && !version.starts_with("bddlab") {
            add(engine, version);
        }
    }
    for (trace, checksum) in checksums {
        add(trace, &format!("checksum {checksum}"));
    }
    table
}

pub(crate) fn on_tuning(folders: &[Folder]) -> Option<String> {
    let names = distinct(folders.iter().flat_map(|folder| folder.provenance.tuned.clone()));
    let list = names.join(", ");
    (!names.is_empty())
        .then(|| format!("Tuned for each group of workloads: {list}. runs.csv has the settings."))
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_follow_the_calendar() {
        assert_eq!(
            [0, 951_782_400, 1_798_761_599, u64::MAX].map(super::date),
            ["1970-01-01", "2000-02-29", "2026-12-31", "9999-12-31"]
        );
    }
}
