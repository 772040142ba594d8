//! The public suites that `fetch` knows, and where it keeps them.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::env;
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

use crate::host::file_digest;
use crate::workload::repositories::{self, Repository};

/// A line for each file: its suite, its repository, its SHA-256, its path there, and its name here
/// if that differs. The path `a.zip!b` is a member of an archive, and the checksum the member's.
const FILES: &str = include_str!("suites.txt");

/// Public traces, circuits or problems, at pinned commits.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Suite {
    /// The name for `fetch`.
    pub name: &'static str,
    /// What it is, and whose.
    pub about: &'static str,
    /// The repository that holds it, or `several`: see [`Suite::repositories`].
    pub repository: &'static str,
    /// The commit, or `several`.
    pub commit: &'static str,
    /// The repository's licence, or `several`.
    pub licence: &'static str,
}

const fn suite(name: &'static str, about: &'static str, from: Repository) -> Suite {
    Suite { name, about, repository: from.address, commit: from.commit, licence: from.licence }
}

const SUITES: [Suite; 7] = [
    suite(
        "iscas85",
        "the ISCAS'85 combinational circuits, by Brglez and Fujiwara",
        repositories::HDL_BENCHMARKS,
    ),
    suite("iscas85-traces", "Yirng-An Chen's traces of the ISCAS'85 circuits", repositories::IBDD),
    suite(
        "iscas89",
        "ISCAS'89 sequential circuits, by Brglez, Bryan and Kozminski",
        repositories::HDL_BENCHMARKS,
    ),
    suite(
        "smv",
        "Bwolen Yang's model-checking traces, © 1998 Carnegie Mellon University",
        repositories::JDD,
    ),
    suite("epfl", "circuits of the EPFL benchmark suite", repositories::EPFL),
    suite("standard", "the files of `run standard`, by many authors", repositories::SEVERAL),
    suite("tuning", "other files of those kinds, to tune packages on", repositories::SEVERAL),
];

#[cfg_attr(not(feature = "fetch"), allow(dead_code))]
pub(crate) struct SuiteFile {
    pub suite: &'static str,
    /// Its name in the cache.
    pub name: &'static str,
    pub repository: &'static Repository,
    /// Where the repository has it, or the archive that holds it.
    pub path: &'static str,
    /// Its path in that archive.
    pub member: Option<&'static str>,
    pub sha256: &'static str,
}

impl SuiteFile {
    fn parse(line: &'static str) -> Option<Self> {
        let mut words = line.split(' ');
        let suite = words.next()?;
        let repository = Repository::named(words.next()?)?;
        let sha256 = words.next()?;
        let place = words.next()?;
        let name = words.next().or(place.rsplit('/').next())?;
        let (path, member) = match place.split_once('!') {
            Some((archive, member)) => (archive, Some(member)),
            None => (place, None),
        };
        Some(Self { suite, name, repository, path, member, sha256 })
    }
}

impl Suite {
    /// Every suite.
    pub fn all() -> &'static [Self] {
        &SUITES
    }

    /// Where its files come from.
    pub fn repositories(&self) -> Vec<&'static Repository> {
        let mut repositories = Vec::new();
        for file in self.files() {
            if !repositories.contains(&file.repository) {
                repositories.push(file.repository);
            }
        }
        repositories
    }

    /// Where its files are kept: under `BDDLAB_CACHE`, or else the user's cache folder.
    pub fn folder(&self) -> PathBuf {
        cache_folder().join(self.name)
    }

    /// The names of its files that have been fetched.
    pub fn fetched(&self) -> Vec<&'static str> {
        let folder = self.folder();
        self.files().map(|file| file.name).filter(|name| folder.join(name).is_file()).collect()
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = SuiteFile> {
        FILES.lines().filter_map(SuiteFile::parse).filter(|file| file.suite == self.name)
    }

    fn has(&self, name: &str) -> bool {
        self.files().any(|file| file.name == name)
    }
}

/// `BDDLAB_CACHE`, or else `bddlab` in the user's cache folder.
pub(crate) fn cache_folder() -> PathBuf {
    if let Some(folder) = env::var_os("BDDLAB_CACHE").filter(|folder| !folder.is_empty()) {
        return folder.into();
    }
    let users = etcetera::choose_base_strategy().map(|folders| folders.cache_dir());
    users.unwrap_or_else(|_| env::temp_dir()).join("bddlab")
}

pub(crate) fn fetched_files() -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for suite in &SUITES {
        let folder = suite.folder();
        paths.extend(suite.fetched().iter().map(|name| folder.join(name)));
    }
    paths
}

pub(crate) fn suite_with(file: &str) -> Option<&'static str> {
    SUITES.iter().find(|suite| suite.has(file)).map(|suite| suite.name)
}

/// Whether a suite has a file of this name, and the one at this path is another.
pub(crate) fn differs_from_pinned(name: &str, path: &Path) -> bool {
    let pinned = SUITES.iter().flat_map(Suite::files).find(|file| file.name == name);
    pinned
        .is_some_and(|file| file_digest(path).is_ok_and(|digest| !file.sha256.starts_with(&digest)))
}

/// Advice that names the files which an experiment lacks, under as few suites as will do.
pub(crate) fn how_to_fetch(files: &BTreeSet<String>) -> Vec<String> {
    let mut suites = SUITES;
    suites.sort_by_cached_key(|suite| Reverse(files.iter().filter(|file| suite.has(file)).count()));
    let mut left: Vec<&str> = files.iter().map(String::as_str).collect();
    let mut advice = Vec::new();
    for suite in suites {
        let own: Vec<_> = left.extract_if(.., |file| suite.has(file)).collect();
        if !own.is_empty() {
            advice.push(format!(
                "`bddlab fetch {}` adds traces to this experiment; without it, these are left out: {}",
                suite.name,
                own.join(" ")
            ));
        }
    }
    advice
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn every_line_is_a_file_of_a_suite_and_a_name_means_one_file() {
        let files: Vec<_> = SUITES.iter().flat_map(Suite::files).collect();
        assert_eq!(files.len(), FILES.lines().count());
        let mut checksums = HashMap::new();
        for file in files {
            assert_eq!(file.sha256.len(), 64);
            assert_eq!(*checksums.entry(file.name).or_insert(file.sha256), file.sha256);
        }
    }
}
