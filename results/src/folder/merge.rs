//! Several folders as one experiment, without pooling what only shares a name.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use super::{Folder, Layout, TableLayout};
use crate::Run;

/// What a configuration's name stands for in one folder.
#[derive(PartialEq)]
enum Engine<'a> {
    /// With whether it ran under valgrind. An external engine may load code that its command does
    /// not name, so for one of those the measured commit and its stated version count too.
    Identified { identity: &'a str, instrumented: bool, source: Option<(&'a str, &'a str)> },
    /// Rows without an identity, for which the folder's provenance stands in.
    Inferred { settings: &'a BTreeMap<String, String>, build: &'a str, source: Source<'a> },
}

#[derive(PartialEq)]
enum Source<'a> {
    /// The measuring bddlab itself.
    BuiltIn,
    /// A configuration's file, which may name any program. The experiment's hash covers that.
    File { experiment: &'a str, commit: &'a str },
    /// One side of a gate, by its folder's number. Nothing that is stored says what it ran.
    Side(usize),
}

/// The first meaning of a name keeps it. Each further one gets its first folder's number.
struct Labels<'a, M>(HashMap<&'a str, Vec<(M, String)>>);

impl<'a, M: PartialEq> Labels<'a, M> {
    /// The labels of one folder's names.
    fn of(&mut self, names: BTreeMap<&'a str, M>, number: usize) -> Renaming {
        let mut labels = HashMap::new();
        for (name, meaning) in names {
            let known = self.0.entry(name).or_default();
            let position = known.iter().position(|(other, _)| *other == meaning);
            let position = position.unwrap_or_else(|| {
                let label =
                    if known.is_empty() { name.into() } else { format!("{name} ({number})") };
                known.push((meaning, label));
                known.len() - 1
            });
            labels.insert(name.to_owned(), known[position].1.clone());
        }
        Renaming(labels)
    }
}

struct Renaming(HashMap<String, String>);

impl Renaming {
    fn one(&self, name: &str) -> String {
        self.0.get(name).map_or(name, String::as_str).to_owned()
    }

    fn all(&self, names: &[String]) -> Vec<String> {
        names.iter().map(|name| self.one(name)).collect()
    }
}

/// For each folder, the labels of its traces and of its configurations.
fn renamings(folders: &[Folder]) -> Vec<[Renaming; 2]> {
    let mut trace_labels = Labels(HashMap::new());
    let mut config_labels = Labels(HashMap::new());
    let mut renamings = Vec::new();
    for (folder, number) in folders.iter().zip(1..) {
        let mut checksums = BTreeMap::new();
        checksums.extend(folder.runs.iter().map(|run| (run.trace.as_str(), &run.checksum)));
        let side = folder.is_side_of_gate(folders).then_some(number);
        renamings.push([
            trace_labels.of(checksums, number),
            config_labels.of(folder.engines(side), number),
        ]);
    }
    renamings
}

impl Folder {
    /// The rows of several folders as one experiment's.
    ///
    /// Rounds are numbered apart, since runs of different sittings are no pairs. A name that means
    /// something else in a later folder gets that folder's number.
    pub fn merge(folders: &[Self]) -> (Cow<'_, [Run]>, Layout) {
        if let [only] = folders {
            return (Cow::Borrowed(&only.runs), only.provenance.layout.clone());
        }
        let mut folders = folders.to_vec();
        let layout = Self::align(&mut folders);
        (folders.into_iter().flat_map(|folder| folder.runs).collect(), layout)
    }

    /// The same without a copy: the rows stay in their folders, and are renamed and renumbered there.
    pub fn align(folders: &mut [Self]) -> Layout {
        if let [only] = folders {
            return only.provenance.layout.clone();
        }
        let mut layout = Layout::default();
        let mut last_round = 0;
        for ([traces, configs], folder) in renamings(folders).into_iter().zip(folders) {
            let earlier_rounds = last_round;
            for run in &mut folder.runs {
                run.trace = traces.one(&run.trace);
                run.config = configs.one(&run.config);
                run.repeat = run.repeat.saturating_add(earlier_rounds);
                last_round = last_round.max(run.repeat);
            }
            for workload in &mut folder.workloads {
                workload.trace = traces.one(&workload.trace);
            }
            layout.include(&folder.provenance.layout, &traces, &configs);
        }
        layout
    }

    fn is_side_of_gate(&self, all: &[Self]) -> bool {
        let sitting = &self.provenance.sitting;
        let sharing = all.iter().filter(|other| other.provenance.sitting == *sitting).count();
        let is_named_so = self.path.ends_with("base") || self.path.ends_with("head");
        is_named_so || self.provenance.looks > 0 || (sharing > 1 && !sitting.is_empty())
    }

    /// Each configuration's engine, by a row that has the engine's version if there is one.
    fn engines(&self, side: Option<usize>) -> BTreeMap<&str, Engine<'_>> {
        let with_version = self.runs.iter().filter(|run| !run.engine_version.is_empty());
        let mut engines = BTreeMap::new();
        for run in self.runs.iter().chain(with_version) {
            engines.insert(run.config.as_str(), self.engine(run, side));
        }
        engines
    }

    fn engine<'a>(&'a self, run: &'a Run, side: Option<usize>) -> Engine<'a> {
        let provenance = &self.provenance;
        let commit = provenance.commit.as_str();
        let is_external = run.is_external();
        if !run.identity.is_empty() {
            return Engine::Identified {
                identity: &run.identity,
                instrumented: provenance.instrumented,
                source: is_external.then_some((commit, run.engine_version.as_str())),
            };
        }
        let source = match side {
            Some(number) => Source::Side(number),
            None if is_external || run.config.contains(".toml") => {
                Source::File { experiment: &provenance.experiment, commit }
            }
            None => Source::BuiltIn,
        };
        Engine::Inferred { settings: run.all_settings(), build: &provenance.build.digest, source }
    }
}

impl Layout {
    /// Adds what another folder's layout asks to see.
    fn include(&mut self, other: &Self, traces: &Renaming, configs: &Renaming) {
        extend_with_new(&mut self.traces, traces.all(&other.traces));
        extend_with_new(&mut self.configs, configs.all(&other.configs));
        let renamed = |table: &TableLayout| {
            TableLayout::new(
                &table.title,
                configs.one(&table.baseline),
                configs.all(&table.configs),
            )
        };
        extend_with_new(&mut self.tables, other.tables.iter().map(renamed).collect());
        if self.crossed.is_empty() {
            for (name, values) in &other.crossed {
                self.crossed.push((configs.one(name), values.clone()));
            }
        }
        self.sizes |= other.sizes;
    }
}

fn extend_with_new<T: PartialEq>(list: &mut Vec<T>, mut items: Vec<T>) {
    items.retain(|item| !list.contains(item));
    list.append(&mut items);
}
