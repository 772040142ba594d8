//! Keeping the traces that took a search to make.
//!
//! An entry is the gzipped trace, whose last line holds its key and what the search found. Whatever
//! goes wrong with the cache only means that the search runs again.

use std::fmt::Debug;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use bddlab_traces::{Text, Trace};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::Explored;
use crate::error::Result;
use crate::host::Limits;
use crate::workload::suites::cache_folder;

/// The searches' own source, so that no change to them can meet a stale entry.
const ENCODER: [&str; 7] = [
    env!("CARGO_PKG_VERSION"),
    include_str!("net/mod.rs"),
    include_str!("net/bounds.rs"),
    include_str!("net/firing.rs"),
    include_str!("reach.rs"),
    include_str!("recorder.rs"),
    include_str!("system.rs"),
];

/// The result of a complete search of `subject`, from the cache or else from `search`.
pub(super) fn cached(
    subject: &impl Debug,
    limits: Limits,
    search: impl FnOnce() -> Result<Explored>,
) -> Result<Explored> {
    let key = crate::host::sha256(format!("{}{subject:?}", ENCODER.concat()).as_bytes());
    let folder = cache_folder().join("generated");
    let path = folder.join(format!("{key}.trace.gz"));
    if let Some(explored) = limits.watch_named("reading the cache", |_| Ok(read(&path, &key)))? {
        return Ok(explored);
    }
    let explored = search()?;
    limits.watch_named("filling the cache", |_| Ok(write(&folder, &path, &key, &explored).ok()))?;
    Ok(explored)
}

/// Gzip's checksum shows damage, and the key shows an entry under another's name.
fn read(path: &Path, key: &str) -> Option<Explored> {
    let text = Text::read(path).ok()?;
    let facts: Vec<&str> = text.as_str().lines().next_back()?.split(' ').collect();
    let ["#", stated_key, states, depth, deadlock] = facts[..] else {
        return None;
    };
    if stated_key != key {
        return None;
    }
    Some(Explored {
        trace: Trace::parse(&text, None).ok()?.without_lines(),
        states: states.parse().ok()?,
        depth: depth.parse().ok()?,
        is_complete: true,
        holds: Vec::new(),
        deadlock: deadlock.parse().ok(),
    })
}

fn write(folder: &Path, path: &Path, key: &str, explored: &Explored) -> io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let file = tempfile::NamedTempFile::new_in(folder)?;
    let mut out = BufWriter::new(GzEncoder::new(file, Compression::fast()));
    explored.trace.write(&mut out)?;
    let deadlock = explored.deadlock.map_or("-".into(), |deadlock| deadlock.to_string());
    writeln!(out, "# {key} {} {} {deadlock}", explored.states, explored.depth)?;
    out.into_inner()?.finish()?.persist(path)?;
    Ok(())
}
