//! An engine's identity: one digest of all that decides what runs.
//!
//! That is its program, the files that its command names, its arguments, its environment and its
//! settings, but not its name. Rows of different identities are never pooled or resumed together,
//! and a run is evidence only for runs of another identity.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde_json::json;

use super::named_file::NamedFile;
use crate::config::{Config, Kind, Peer};
use crate::error::{Error, Result};
use crate::host::{file_digest, locked, short_digest};

/// The inherited variables that choose an external engine's code or its threads.
const DECIDING_VARIABLES: [&str; 5] =
    ["LD_PRELOAD", "LD_LIBRARY_PATH", "PYTHONPATH", "CLASSPATH", "OMP_NUM_THREADS"];

#[derive(Debug)]
pub(crate) struct Identity {
    pub digest: String,
    files: Vec<NamedFile>,
    /// The files that the engine itself changes: its logs or its state. `None` before its first run.
    written: Mutex<Option<Vec<PathBuf>>>,
}

impl Identity {
    /// `worker` is the bddlab that runs a configuration without a command.
    pub fn of(config: &Config, worker: &Path) -> Self {
        let files = match &config.command {
            Some(words) => NamedFile::all_in(words),
            None => vec![NamedFile::program(worker)],
        };
        let contents: Vec<_> = files.iter().map(|file| &file.digest).collect();
        let order = config.order_file().map(|file| file_digest(file).ok());
        let operations: Vec<_> = config.operations.iter().map(|call| call.name()).collect();
        let own: Vec<_> = config.declared.iter().map(|axis| (&axis.name, axis.value())).collect();
        let settings = (config.engine(), &config.changes, own, order, operations);
        let mut inherited =
            if config.command.is_some() { inherited_environment() } else { Vec::new() };
        inherited.retain(|(name, _)| !config.environment.contains_key(*name));
        let environment = (environment(config), &config.environment, inherited);
        let all = json!([contents, config.command, environment, settings, config.tuned]);
        Self { digest: short_digest(&all.to_string()), files, written: Mutex::default() }
    }

    /// A digest of an external engine's code alone, whatever its arguments, data and settings.
    pub fn of_program(config: &Config) -> Option<String> {
        let files = NamedFile::all_in(config.command.as_ref()?);
        let code = files.into_iter().filter(|file| file.is_code);
        Some(code.filter_map(|file| file.digest).collect())
    }

    /// To be called after each run, before its row is believed.
    pub fn check_unchanged(&self) -> Result<()> {
        let mut written = locked(&self.written);
        let is_first_run = written.is_none();
        let written = written.get_or_insert_default();
        for file in &self.files {
            if written.contains(&file.path) || !file.has_changed() {
                continue;
            }
            if file.is_code || !(is_first_run || file.has_only_grown()) {
                return Err(Error::Usage(format!(
                    "{} has changed since measuring began, so further runs would be of another \
                     engine; put it back to resume, or start again with another --out",
                    file.path.display()
                )));
            }
            written.push(file.path.clone());
        }
        Ok(())
    }
}

/// The variables that an engine is started with. Huge pages are often given only on request, and
/// each allocator has its own way to ask.
pub(super) fn environment(config: &Config) -> Vec<(&'static str, &'static str)> {
    let glibc = ("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
    match config.kind {
        // The setting of jemalloc is for a released worker, which cannot choose the system's.
        Kind::Peer(Peer::Oxidd | Peer::Ruddy | Peer::LibBdd) => {
            vec![("BDDLAB_SYSTEM_ALLOCATOR", "1"), glibc, ("_RJEM_MALLOC_CONF", "thp:always")]
        }
        Kind::Peer(_) | Kind::External => vec![("_RJEM_MALLOC_CONF", ""), glibc],
        _ => vec![("_RJEM_MALLOC_CONF", "")],
    }
}

/// Each deciding variable, with its value if it is set.
pub(crate) fn inherited_environment() -> Vec<(&'static str, Option<OsString>)> {
    DECIDING_VARIABLES.into_iter().map(|name| (name, std::env::var_os(name))).collect()
}
