//! Where the rows came from, and reasons to doubt them.

use std::collections::{BTreeMap, BTreeSet};

use bddlab_results::{Folder, Run};

use crate::Table;
use crate::number::{bytes, count};

pub(crate) fn warnings(folders: &[Folder], runs: &[Run]) -> Vec<String> {
    let mut warnings: Vec<String> =
        folders.iter().flat_map(|folder| folder.provenance.warnings.clone()).collect();
    let processors: BTreeSet<&str> = runs.iter().map(|run| run.cpu.as_str()).collect();
    let hosts: BTreeSet<&str> = runs.iter().map(|run| run.host.as_str()).collect();
    if processors.len() > 1 {
        let all = processors.into_iter().collect::<Vec<_>>().join("; ");
        warnings.push(format!("the runs come from mixed hardware ({all}); ratios within a round hold, and seconds do not compare"));
    } else if hosts.len() > 1 {
        warnings
            .push(format!("the runs come from {} machines with the same processor", hosts.len()));
    }
    if let Some(jobs) = runs.iter().map(|run| run.jobs).max().filter(|&jobs| jobs > 1) {
        warnings.push(format!(
            "up to {jobs} runs shared the machine, its caches and its memory bandwidth"
        ));
    }
    warnings.extend(folders.iter().flat_map(Folder::warnings));
    warnings.dedup();
    warnings
}

/// A day, by the civil calendar, from seconds since 1970.
fn date(seconds: u64) -> String {
    let days = seconds / 86_400 + 719_468;
    let (era, day_of_era) = (days / 146_097, days % 146_097);
    let year = (day_of_era - day_of_era / 1460 + day_of_era / 36_524 - day_of_era / 146_096) / 365;
    let day_of_year = day_of_era - (365 * year + year / 4 - year / 100);
    let from_march = (5 * day_of_year + 2) / 153;
    let (day, month) = (day_of_year - (153 * from_march + 2) / 5 + 1, (from_march + 2) % 12 + 1);
    format!("{}-{month:02}-{day:02}", 400 * era + year + u64::from(month <= 2))
}

pub(crate) fn table(folder: &Folder) -> Table {
    let (provenance, mut table) = (&folder.provenance, Table::new("Provenance", ["what", "value"]));
    let (build, machine) = (&provenance.build, &provenance.machine);
    let commit = if build.commit.is_empty() { "unknown" } else { &build.commit };
    let rows = [
        (
            "experiment",
            format!(
                "{}, {} runs, shuffled with seed {}",
                provenance.title,
                count(folder.runs.len() as u64),
                provenance.seed
            ),
        ),
        ("started", format!("on {} (UTC), at load {:.2}", date(provenance.started), machine.load)),
        (
            "bddlab",
            format!(
                "version {}, commit {commit}{}",
                build.version,
                if build.dirty { " with uncommitted changes" } else { "" }
            ),
        ),
        ("compiler", format!("{}; {}", build.compiler, build.flags)),
        ("allocator", build.allocator.clone()),
        (
            "machine",
            format!(
                "{}, {} cores, {}, {}",
                machine.cpu,
                machine.cores,
                bytes(machine.memory_bytes),
                machine.system
            ),
        ),
        ("huge pages", machine.huge_pages.clone()),
    ];
    rows.into_iter().for_each(|(what, value)| table.push([what.to_owned(), value]));
    let versions: BTreeMap<_, _> = folder
        .runs
        .iter()
        .filter(|run| !run.engine_version.is_empty())
        .map(|run| (&run.engine_version, &run.engine))
        .collect();
    versions
        .into_iter()
        .filter(|(version, _)| !version.starts_with("bddlab"))
        .for_each(|(version, engine)| table.push([engine, version]));
    provenance
        .checksums
        .iter()
        .for_each(|(trace, checksum)| table.push([trace.clone(), format!("checksum {checksum}")]));
    table
}

#[cfg(test)]
mod tests {
    #[test]
    fn dates_follow_the_calendar() {
        assert_eq!(
            [0, 951_782_400, 1_798_761_599].map(super::date),
            ["1970-01-01", "2000-02-29", "2026-12-31"]
        );
    }
}
