//! The rows of `runs.csv` and `series.csv`.

use std::collections::{BTreeMap, HashSet};

use super::sheet::{Row, Shape, as_text, line};
use crate::{Outcome, Run, Sample, Verified};

const BEFORE_COUNTERS: [&str; 10] = [
    "trace",
    "config",
    "repeat",
    "outcome",
    "seconds",
    "cpu_seconds",
    "reorder_seconds",
    "peak_bytes",
    "nodes",
    "fingerprint",
];
/// Other counters share one column, since the header is written before any engine has run.
const COUNTERS: [&str; 14] = [
    "sub_operations",
    "cache_lookups",
    "cache_hits",
    "unique_lookups",
    "unique_probes",
    "nodes_made",
    "peak_nodes",
    "collections",
    "unique_slots",
    "cache_slots",
    "sweeps",
    "reorderings",
    "swaps",
    "instructions",
];
/// `verified` is last because no part of it is valid, which is how a torn row is recognised.
const AFTER_COUNTERS: [&str; 17] = [
    "other_counters",
    "startup_seconds",
    "checksum",
    "family",
    "size",
    "group",
    "engine",
    "engine_version",
    "identity",
    "settings",
    "time_limit",
    "memory_limit",
    "host",
    "cpu",
    "jobs",
    "note",
    "verified",
];
const REQUIRED: [&str; 9] = [
    "trace",
    "config",
    "repeat",
    "outcome",
    "seconds",
    "peak_bytes",
    "fingerprint",
    "checksum",
    "verified",
];
pub(super) const SERIES: [&str; 5] = ["trace", "config", "operation", "live_nodes", "reorderings"];

pub(super) const RUN_SHEET: Shape =
    Shape { required: &REQUIRED, is_whole: |row| word(row, "verified", &Verified::ALL).is_ok() };
pub(super) const SERIES_SHEET: Shape =
    Shape { required: &SERIES, is_whole: |row| !row.text("reorderings").is_empty() };

pub(super) fn header() -> Vec<u8> {
    line(BEFORE_COUNTERS.iter().chain(&COUNTERS).chain(&AFTER_COUNTERS))
}

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// `name=value` between blanks.
fn pairs<'a>(pairs: impl Iterator<Item = (&'a str, impl ToString)>) -> String {
    let escaped = |text: &str| text.replace('%', "%25").replace(' ', "%20").replace('=', "%3D");
    let pairs =
        pairs.map(|(name, value)| format!("{}={}", escaped(name), escaped(&value.to_string())));
    as_text(&pairs.collect::<Vec<_>>().join(" "))
}

fn parse_pairs(cell: &str) -> Result<BTreeMap<String, String>, String> {
    let plain = |text: &str| {
        if text.contains('%') {
            text.replace("%3D", "=").replace("%20", " ").replace("%25", "%")
        } else {
            text.to_owned()
        }
    };
    let pair = |pair: &str| pair.split_once('=').map(|(name, value)| (plain(name), plain(value)));
    cell.split(' ')
        .filter(|p| !p.is_empty())
        .map(|p| pair(p).ok_or(format!("expected `name=value`, found `{p}`")))
        .collect()
}

pub(super) fn of_run(run: &Run) -> Vec<u8> {
    let before = [
        as_text(&run.trace),
        as_text(&run.config),
        run.repeat.to_string(),
        run.outcome.to_string(),
        optional(run.seconds),
        optional(run.cpu_seconds),
        optional(run.reorder_seconds),
        optional(run.peak_bytes),
        optional(run.nodes),
        optional(run.fingerprint.as_ref()),
    ];
    let after = [
        pairs(run.counts().filter(|(name, _)| !COUNTERS.contains(name))),
        optional(run.startup_seconds),
        run.checksum.clone(),
        as_text(&optional(run.family.as_ref())),
        optional(run.size),
        as_text(&optional(run.group.as_ref())),
        as_text(&run.engine),
        as_text(&run.engine_version),
        run.identity.clone(),
        pairs(run.all_settings().iter().map(|(axis, value)| (axis.as_str(), value))),
        optional(run.time_limit),
        optional(run.memory_limit),
        as_text(&run.host),
        as_text(&run.cpu),
        run.jobs.to_string(),
        as_text(&run.note.replace('\n', " | ").replace(char::is_control, " ")),
        run.verified.to_string(),
    ];
    line(before.into_iter().chain(COUNTERS.map(|name| optional(run.counter(name)))).chain(after))
}

fn digest(row: &Row, column: &str) -> Result<Option<String>, String> {
    match row.text(column) {
        "" => Ok(None),
        digits if digits.len() == 16 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()) => {
            Ok(Some(digits.to_lowercase()))
        }
        other => Err(format!(
            "the {column} `{other}` is not 16 hex digits; a spreadsheet may have turned it into a number, so import that column as text"
        )),
    }
}

fn word<T: Copy + ToString>(row: &Row, column: &str, all: &[T]) -> Result<T, String> {
    let cell = row.text(column);
    let known = all.iter().copied().find(|value| value.to_string().eq_ignore_ascii_case(cell));
    known.ok_or_else(|| format!("`{cell}` is not a value of the column `{column}`"))
}

pub(super) fn to_run(row: &Row, names: &HashSet<&str>) -> Result<Run, String> {
    let mut counters = BTreeMap::new();
    for (name, value) in parse_pairs(row.text("other_counters"))? {
        let fault = |_| format!("the counter `{name}` is `{value}`, which is not a whole number");
        let count = value.parse().map_err(fault)?;
        counters.insert(name, count);
    }
    for name in COUNTERS {
        counters.extend(row.whole(name)?.map(|value: u64| (name.to_owned(), value)));
    }
    let run = Run {
        trace: row.name("trace", names).to_owned(),
        config: row.name("config", names).to_owned(),
        repeat: row.whole("repeat")?.ok_or("the cell `repeat` is empty")?,
        outcome: word(row, "outcome", &Outcome::ALL)?,
        verified: word(row, "verified", &Verified::ALL)?,
        seconds: row.decimal("seconds")?,
        cpu_seconds: row.decimal("cpu_seconds")?,
        reorder_seconds: row.decimal("reorder_seconds")?,
        startup_seconds: row.decimal("startup_seconds")?,
        peak_bytes: row.whole("peak_bytes")?,
        nodes: row.whole("nodes")?,
        fingerprint: digest(row, "fingerprint")?,
        counters,
        checksum: digest(row, "checksum")?.unwrap_or_default(),
        family: Some(row.text("family").to_owned()).filter(|family| !family.is_empty()),
        size: row.whole("size")?,
        group: Some(row.text("group").to_owned()).filter(|group| !group.is_empty()),
        engine: row.text("engine").to_owned(),
        engine_version: row.text("engine_version").to_owned(),
        // If a spreadsheet has made a number of it, the provenance can stand in.
        identity: digest(row, "identity").ok().flatten().unwrap_or_default(),
        settings: parse_pairs(row.text("settings"))?,
        time_limit: row.decimal("time_limit")?,
        memory_limit: row.whole("memory_limit")?,
        host: row.text("host").to_owned(),
        cpu: row.text("cpu").to_owned(),
        jobs: row.whole("jobs")?.unwrap_or(1),
        note: row.text("note").to_owned(),
        series: Vec::new(),
        packed: None,
    };
    if run.outcome == Outcome::Ok && run.seconds.is_none() {
        Err("a run that is `ok` needs its `seconds`".into())
    } else {
        Ok(run)
    }
}

pub(super) fn of_series(run: &Run) -> Vec<u8> {
    let row = |sample: &Sample| {
        let numbers = [sample.operation, sample.live_nodes, sample.reorderings]
            .map(|number| number.to_string());
        line([as_text(&run.trace), as_text(&run.config)].into_iter().chain(numbers))
    };
    run.series.iter().flat_map(row).collect()
}

pub(super) fn to_sample(
    row: &Row,
    names: &HashSet<&str>,
) -> Result<((String, String), Sample), String> {
    let number = |column| row.whole(column)?.ok_or(format!("the cell `{column}` is empty"));
    let sample = Sample::new(number("operation")?, number("live_nodes")?, number("reorderings")?);
    Ok(((row.name("trace", names).to_owned(), row.name("config", names).to_owned()), sample))
}

impl Run {
    /// The names of the counters that the engine brings itself: all of an external engine's, and
    /// otherwise those that our engines lack. Those of fallbacks are in the note instead.
    pub fn own_counters(&self) -> impl Iterator<Item = &str> {
        let is_own = |name: &&str| self.is_external() || !COUNTERS.contains(name);
        let is_fallback =
            |name: &&str| name.starts_with("defined_") || name.starts_with("omitted_");
        self.counts().map(|(name, _)| name).filter(move |name| is_own(name) && !is_fallback(name))
    }
}
