//! The names in a report's rows, and what `--only`, `--rename` and `--baseline` mean by them.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use bddlab_results::{Folder, Run};
use glob::Pattern;

use super::baseline::{Choice, retitled};
use super::rows;
use crate::labels::Labels;

/// An error lists no more names than these.
const MOST_LISTED: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Trace,
    Group,
    Config,
}

impl Kind {
    const ALL: [Self; 3] = [Self::Trace, Self::Group, Self::Config];

    fn prefix(self) -> &'static str {
        ["trace:", "group:", "config:"][self as usize]
    }

    fn plural(self) -> &'static str {
        ["traces", "groups", "configurations"][self as usize]
    }

    fn of(self, run: &Run) -> Option<&str> {
        match self {
            Self::Trace => Some(&run.trace),
            Self::Group => run.group.as_deref(),
            Self::Config => Some(&run.config),
        }
    }

    fn all_in(self, folders: &[Folder]) -> Vec<&str> {
        let mut names = BTreeSet::new();
        names.extend(rows(folders).filter_map(|run| self.of(run)));
        names.into_iter().collect()
    }
}

/// What else a stored name is called.
struct Spellings {
    label: String,
    new: Option<String>,
}

impl Spellings {
    /// The new name, if `old` means this one or a part of its name in a gate.
    fn renamed(&self, stored: &str, old: &str, new: &str) -> Option<String> {
        if stored == old || self.label == old {
            return Some(new.into());
        }
        match gate_parts(&self.label)? {
            [config, side] if side == old => Some(format!("{config} ({new})")),
            [config, side] if config == old => Some(format!("{new} ({side})")),
            _ => None,
        }
    }
}

/// For each kind, by the stored name.
pub(super) struct Names([BTreeMap<String, Spellings>; 3]);

/// The stored names that `--only` picks, for each kind.
#[derive(Default)]
pub(super) struct Selection([HashSet<String>; 3]);

impl Selection {
    fn has(&self, kind: Kind, run: &Run) -> bool {
        kind.of(run).is_some_and(|name| self.0[kind as usize].contains(name))
    }

    fn is_open(&self, kind: Kind) -> bool {
        self.0[kind as usize].is_empty()
    }

    pub fn has_trace(&self, run: &Run) -> bool {
        let kinds = [Kind::Trace, Kind::Group];
        kinds.iter().all(|&kind| self.is_open(kind))
            || kinds.iter().any(|&kind| self.has(kind, run))
    }

    pub fn has_config(&self, run: &Run) -> bool {
        self.is_open(Kind::Config) || self.has(Kind::Config, run)
    }
}

impl Names {
    pub fn of(folders: &[Folder]) -> Self {
        let labels = Labels::new(&Kind::Trace.all_in(folders), &Kind::Config.all_in(folders));
        let spelled =
            |name: &str| (name.into(), Spellings { label: labels.within(name), new: None });
        Self(Kind::ALL.map(|kind| kind.all_in(folders).into_iter().map(spelled).collect()))
    }

    /// The stored names that have a spelling which `fits`.
    fn find(&self, kind: Kind, fits: impl Fn(&str) -> bool) -> Vec<String> {
        let found = self.0[kind as usize].iter().filter(|(stored, own)| {
            fits(stored) || fits(&own.label) || own.new.as_deref().is_some_and(&fits)
        });
        found.map(|(stored, _)| stored.clone()).collect()
    }

    /// What there is of these kinds, for an error.
    fn listing(&self, kinds: &[Kind]) -> String {
        let mut lists = Vec::new();
        for &kind in kinds {
            let all = &self.0[kind as usize];
            let labels: Vec<&str> = all.values().take(MOST_LISTED).map(|own| &*own.label).collect();
            let more = if all.len() > MOST_LISTED { ", …" } else { "" };
            if !labels.is_empty() {
                lists.push(format!("the {} are {}{more}", kind.plural(), labels.join(", ")));
            }
        }
        lists.join("; ")
    }

    /// All at once, so that two names can be swapped.
    pub fn rename(&mut self, pairs: &[String]) -> Result<(), String> {
        for pair in pairs {
            self.rename_one(pair)?;
        }
        self.rename_variants();
        // Groups may be joined, but the rows of two traces or engines are never pooled.
        for kind in [Kind::Trace, Kind::Config] {
            let mut owners = HashMap::new();
            for (stored, own) in &self.0[kind as usize] {
                let name = own.new.as_ref().unwrap_or(stored);
                if let Some(other) = owners.insert(name, stored) {
                    return Err(format!("--rename would call both {other} and {stored} `{name}`"));
                }
            }
        }
        Ok(())
    }

    /// Either name may hold a `=`, so the old one is the longest that exists.
    fn rename_one(&mut self, pair: &str) -> Result<(), String> {
        if !pair.contains('=') {
            return Err(format!("--rename takes OLD=NEW, not `{pair}`"));
        }
        for (position, _) in pair.rmatch_indices('=') {
            let old = &pair[..position];
            let new = &pair[position + 1..];
            let all = self.0.iter_mut().flatten();
            let named: Vec<_> = all
                .filter_map(|(stored, own)| Some((own.renamed(stored, old, new)?, own)))
                .collect();
            if named.is_empty() {
                continue;
            }
            if new.trim().is_empty() {
                return Err(format!("--rename gives {old} no new name"));
            }
            for (new, own) in named {
                let earlier = own.new.replace(new.clone());
                if earlier.is_some_and(|earlier| earlier != new) {
                    return Err(format!("--rename gives {old} two names"));
                }
            }
            return Ok(());
        }
        Err(format!("--rename `{pair}` names nothing here; {}", self.listing(&Kind::ALL)))
    }

    /// A new name for `fast` goes into `fast+threads=2` too, unless that has one of its own.
    fn rename_variants(&mut self) {
        let configs = &mut self.0[Kind::Config as usize];
        let renamed: HashMap<String, String> =
            configs.iter().filter_map(|(old, own)| Some((old.clone(), own.new.clone()?))).collect();
        for (stored, own) in configs.iter_mut().filter(|(_, own)| own.new.is_none()) {
            own.new = stored.rmatch_indices('+').find_map(|(position, _)| {
                let (base, changes) = stored.split_at(position);
                Some(format!("{}{changes}", renamed.get(base)?))
            });
        }
    }

    /// A stored name goes before another's new one.
    pub fn baseline(&self, name: &str) -> Result<Choice, String> {
        let stored = self.0[Kind::Config as usize].contains_key(name).then(|| name.to_owned());
        if let Some(config) = stored.or(self.find(Kind::Config, |own| own == name).pop()) {
            return Ok(Choice::Config(config));
        }
        match self.find(Kind::Config, |own| own.ends_with(&format!(" ({name})"))) {
            side if side.is_empty() => Err(format!(
                "the baseline `{name}` is no configuration here; {}",
                self.listing(&[Kind::Config])
            )),
            side => Ok(Choice::Side(side)),
        }
    }

    pub fn select(&self, globs: &[String]) -> Result<Selection, String> {
        let mut selection = Selection::default();
        for glob in globs {
            for (kind, names) in self.matching(glob)? {
                selection.0[kind as usize].extend(names);
            }
        }
        Ok(selection)
    }

    fn matching(&self, given: &str) -> Result<Vec<(Kind, Vec<String>)>, String> {
        let prefixed = |kind: Kind| Some((vec![kind], given.strip_prefix(kind.prefix())?));
        let (kinds, glob) =
            Kind::ALL.into_iter().find_map(prefixed).unwrap_or((Kind::ALL.into(), given));
        let pattern = Pattern::new(glob);
        let is_part = |name: &str| gate_parts(name).is_some_and(|parts| parts.contains(&glob));
        let fits = |name: &str| {
            name == glob || is_part(name) || pattern.as_ref().is_ok_and(|own| own.matches(name))
        };
        let mut found: Vec<_> = kinds.iter().map(|&kind| (kind, self.find(kind, fits))).collect();
        found.retain(|(_, names)| !names.is_empty());
        if found.len() > 1 {
            found.retain(|&(kind, _)| kind != Kind::Config);
        }
        match pattern {
            _ if !found.is_empty() => Ok(found),
            Ok(_) => Err(format!("--only `{given}` matches nothing; {}", self.listing(&kinds))),
            Err(error) => Err(format!("`{given}` is not a valid glob: {}", error.msg)),
        }
    }

    /// How much is left in these folders, unless all is.
    pub fn extent(&self, folders: &[Folder]) -> Option<String> {
        let part = |kind: Kind| {
            let left = kind.all_in(folders).len();
            let all = self.0[kind as usize].len();
            (left < all).then(|| format!("{left} of {all} {}", kind.plural()))
        };
        let parts: Vec<_> = [Kind::Trace, Kind::Config].into_iter().filter_map(part).collect();
        (!parts.is_empty()).then(|| format!("This report covers {}.", parts.join(" and ")))
    }

    pub fn change(&self, kind: Kind, name: &mut String) {
        if let Some(new) = self.0[kind as usize].get(name).and_then(|own| own.new.as_ref()) {
            name.clone_from(new);
        }
    }

    /// A table's usual title ends with a configuration.
    pub fn in_title(&self, title: &str) -> String {
        let renamed = |(stored, own): (&String, &Spellings)| {
            let new = own.new.as_ref()?;
            retitled(title, "against", stored, new).or(retitled(title, "on", stored, new))
        };
        self.0[Kind::Config as usize].iter().find_map(renamed).unwrap_or(title.into())
    }

    /// By each new name of a trace or a configuration, the stored one.
    pub fn given(&self) -> BTreeMap<String, String> {
        let all = [Kind::Trace, Kind::Config].into_iter().flat_map(|kind| &self.0[kind as usize]);
        all.filter_map(|(stored, own)| Some((own.new.clone()?, stored.clone()))).collect()
    }
}

/// The configuration and the side in a gate's name, such as `fast (head)`.
fn gate_parts(name: &str) -> Option<[&str; 2]> {
    let (config, side) = name.strip_suffix(')')?.rsplit_once(" (")?;
    ["base", "head"].contains(&side).then_some([config, side])
}
