//! Configurations: an engine, and values for some of its axes.

mod axes;
mod declared;
mod file;
mod kind;
pub(crate) mod settings;
mod write;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use axes::Axis;
use bddlab_engine::{Choice, WordKind};
use bddlab_results::Sense;
use bddlab_traces::Call;
pub(crate) use declared::{DeclaredAxis, text_of};
pub(crate) use file::Document;
pub(crate) use kind::{Kind, Peer};
pub(crate) use settings::{Decompositions, Settings};

use crate::error::{Error, Result};

/// Name, engine, settings and description.
const NAMED: [(&str, Kind, &str, &str); 17] = [
    ("fast", Kind::Sweep, "", "the level-wise engine; the default"),
    ("chaining", Kind::Classic, "", "the recursive engine, and the ablation's baseline"),
    ("open-addressing", Kind::Classic, "unique=double", "double hashing instead of chains"),
    ("multiplicative", Kind::Classic, "hash=multiplicative", "multiplicative hashing"),
    ("multiplicative-open", Kind::Classic, "hash=multiplicative unique=double", "both of those"),
    ("no-cache", Kind::Classic, "cache=off", "no computed table"),
    ("chained-cache", Kind::Classic, "cache=chained", "a computed table that loses nothing"),
    ("no-complement", Kind::Classic, "complement=off", "no complement edges"),
    ("no-triples", Kind::Classic, "triples=off", "no standard triples"),
    (
        "ibdd",
        Kind::Classic,
        "hash=shift-sum unique=buckets unique-size=500009 cache-size=500009 gc=off order=reverse",
        "the thesis's published settings",
    ),
    ("fdd", Kind::Kronecker, "decomposition=positive", "functional decision diagrams"),
    ("okfdd", Kind::Kronecker, "", "Kronecker diagrams"),
    ("cudd", Kind::Peer(Peer::Cudd), "", "CUDD"),
    ("buddy", Kind::Peer(Peer::Buddy), "", "BuDDy"),
    ("oxidd", Kind::Peer(Peer::Oxidd), "", "OxiDD, with complement edges"),
    ("ruddy", Kind::Peer(Peer::Ruddy), "", "ruddy's split BDDs"),
    ("lib-bdd", Kind::Peer(Peer::LibBdd), "", "biodivine-lib-bdd"),
];

/// An engine with its settings, under the name that the user gave it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Config {
    name: String,
    pub(crate) kind: Kind,
    /// The axes that do not have their default.
    pub(crate) changes: BTreeMap<&'static str, String>,
    /// For each group of workloads, the values that axes have there unless they are set.
    pub(crate) tuned: BTreeMap<String, BTreeMap<String, String>>,
    /// The program to run instead of our own worker.
    pub(crate) command: Option<Vec<String>>,
    /// The calls beyond protocol 1 that that program has opted in to.
    pub(crate) operations: Vec<Call>,
    /// That program's own axes, with their values.
    pub(crate) declared: Vec<DeclaredAxis>,
    /// The variables that it is started with.
    pub(crate) environment: BTreeMap<String, String>,
    /// What a rise means in each counter that its file names.
    pub(crate) counters: BTreeMap<String, Sense>,
    /// The `name` that its file states.
    pub(crate) label: Option<String>,
    pub(crate) file: Option<PathBuf>,
}

impl Config {
    pub(crate) fn of(kind: Kind) -> Self {
        Self {
            name: kind.name().into(),
            kind,
            changes: BTreeMap::new(),
            tuned: BTreeMap::new(),
            command: None,
            operations: Vec::new(),
            declared: Vec::new(),
            environment: BTreeMap::new(),
            counters: BTreeMap::new(),
            label: None,
            file: None,
        }
    }

    /// The built-in configurations, each with a description.
    pub fn built_in() -> Vec<(Self, &'static str)> {
        let words =
            WordKind::ALL.iter().map(|&(kind, name, about)| (name, Kind::Word(kind), "", about));
        let config = |(name, kind, settings, about): (&str, Kind, &'static str, &'static str)| {
            let mut config = Self::of(kind).renamed(name);
            for (axis, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
                config.changes.insert(axis, value.into());
            }
            (config, about)
        };
        NAMED.into_iter().chain(words).map(config).collect()
    }

    /// `fast`, or `chaining` if one of these settings names an axis that it has and `fast` lacks.
    pub fn default_name<'a>(settings: impl IntoIterator<Item = &'a String>) -> &'static str {
        let mut axes =
            settings.into_iter().filter_map(|setting| Axis::named(setting.split('=').next()?).ok());
        if axes.any(|axis| axis.is_classic_only()) { "chaining" } else { "fast" }
    }

    /// A built-in configuration or a TOML file, with any changes as in `chaining+unique=linear`.
    pub fn find(name: &str) -> Result<Self> {
        Self::find_from(Path::new(""), name)
    }

    /// The same, with paths relative to `folder`.
    pub(crate) fn find_from(folder: &Path, name: &str) -> Result<Self> {
        let is_whole = folder.join(name).is_file();
        let (base, changes) = match name.split_once('+') {
            Some((base, changes)) if !is_whole => (base, changes.split('+').collect()),
            _ => (name, Vec::new()),
        };
        let mut config = match Self::named(base) {
            Err(_) if folder.join(base).is_file() => file::read(&folder.join(base))?,
            Err(_) if base.ends_with(".toml") => {
                return Err(Error::Usage(format!(
                    "there is no file `{}`",
                    folder.join(base).display()
                )));
            }
            named => named?,
        };
        for change in changes {
            config = config.with(change)?;
        }
        let shown = match &config.label {
            Some(label) => format!("{label}{}", &name[base.len()..]),
            None => name.into(),
        };
        Ok(config.relative_to(folder).renamed(&shown))
    }

    fn named(name: &str) -> Result<Self> {
        let all = Self::built_in();
        let found = all
            .iter()
            .find(|(config, _)| config.name.eq_ignore_ascii_case(name.trim()))
            .map(|(config, _)| config.clone());
        found.ok_or_else(|| {
            Error::unknown(
                "configuration",
                name,
                all.iter().map(|(config, _)| &config.name),
                "`bddlab list configs` shows them",
            )
        })
    }

    /// The same with one `AXIS=VALUE` changed, named like `chaining+unique=linear`.
    pub fn with(&self, setting: &str) -> Result<Self> {
        let (axis, value) = setting
            .split_once('=')
            .ok_or_else(|| Error::Usage(format!("expected AXIS=VALUE, found `{setting}`")))?;
        let mut changed = self.clone();
        changed.forget_tuned(axis);
        if let Some(own) = changed.declared.iter_mut().find(|own| own.is_called(axis)) {
            own.chosen = Some(own.check(value)?);
            changed.name = format!("{}+{}={}", self.name, own.name, own.value());
            return Ok(changed);
        }
        let axis = self.built_in_axis(axis)?;
        let value = axis.check(value)?;
        changed.name = format!("{}+{}={value}", self.name, axis.name);
        if value == axis.default_value() {
            changed.changes.remove(axis.name);
        } else {
            changed.changes.insert(axis.name, value);
        }
        Ok(changed)
    }

    /// The same with this value in one group of workloads.
    pub(crate) fn tuned_for(mut self, group: &str, axis: &str, value: &str) -> Result<Self> {
        self.with(&format!("{axis}={value}"))?;
        self.tuned.entry(group.into()).or_default().insert(axes::standard_name(axis), value.into());
        Ok(self)
    }

    pub(crate) fn forget_tuned(&mut self, axis: &str) {
        for values in self.tuned.values_mut() {
            values.remove(&axes::standard_name(axis));
        }
    }

    /// As it runs in this group. A tuned value gives way to settings that it contradicts.
    pub(crate) fn in_group(&self, group: Option<&str>) -> Self {
        let mut config = self.clone();
        for (axis, value) in group.and_then(|group| self.tuned.get(group)).into_iter().flatten() {
            let changed = config.with(&format!("{axis}={value}")).ok();
            config = changed.filter(|changed| changed.typed().is_ok()).unwrap_or(config);
        }
        config.renamed(&self.name)
    }

    /// One of our engines, with this configuration's order and reordering.
    pub(crate) fn in_same_order(&self, kind: Kind, name: &str) -> Self {
        let mut ours = Self::of(kind).renamed(name);
        for axis in ["order", "reorder"] {
            if let Some(value) = self.changes.get(axis) {
                ours.changes.insert(axis, value.clone());
                ours.name += &format!("+{axis}={value}");
            }
        }
        ours
    }

    pub(crate) fn declared_axis(&self, name: &str) -> Option<&DeclaredAxis> {
        self.declared.iter().find(|axis| axis.is_called(name))
    }

    /// The error also knows the declared axes.
    fn built_in_axis(&self, name: &str) -> Result<Axis> {
        if self.declared.is_empty() {
            return Axis::named(name);
        }
        Axis::named(name).map_err(|_| {
            let own: Vec<&str> = self.declared.iter().map(|axis| axis.name.as_str()).collect();
            let help = format!("the engine declares {}", own.join(", "));
            Error::unknown("axis", name, self.settings().keys(), &help)
        })
    }

    /// The standard name of a declared or built-in axis, and the values that `--vary` tries.
    pub(crate) fn listed_values(&self, axis: &str) -> Result<(String, Vec<String>)> {
        if let Some(own) = self.declared_axis(axis) {
            return Ok((own.name.clone(), own.values.clone()));
        }
        let axis = self.built_in_axis(axis)?;
        Ok((axis.name.into(), axis.values.iter().map(|&(value, _)| value.into()).collect()))
    }

    /// Whether the engine has this axis, of its own or built in.
    pub(crate) fn has_axis(&self, name: &str) -> bool {
        self.declared_axis(name).is_some()
            || Axis::named(name).is_ok_and(|axis| (axis.applies)(self.kind))
    }

    /// The same under another name.
    pub fn renamed(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The same, run by another program that speaks the engine protocol.
    pub fn run_by(self, command: Vec<String>) -> Self {
        Self { command: Some(command), ..self }
    }

    pub(crate) fn relative_to(mut self, folder: &Path) -> Self {
        if let Some(path) = self.order_file().filter(|path| folder.join(path).exists()) {
            self.changes.insert("order", format!("file:{}", folder.join(path).display()));
        }
        self
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The engine's name.
    pub fn engine(&self) -> &'static str {
        self.kind.name()
    }

    /// Whether the engine builds one word-level diagram instead of a diagram for each output.
    pub fn is_word_level(&self) -> bool {
        matches!(self.kind, Kind::Word(_))
    }

    /// An axis's value, or nothing if there is no such axis.
    pub fn get(&self, axis: &str) -> &str {
        if let Some(own) = self.declared_axis(axis) {
            return own.value();
        }
        match self.changes.get(axes::standard_name(axis).as_str()) {
            Some(value) => value,
            None => Axis::named(axis).map_or("", |axis| axis.default_value()),
        }
    }

    /// The axes that do not have their default, with their values.
    pub fn changes(&self) -> impl Iterator<Item = (&str, &str)> {
        let own = self.declared.iter().filter(|axis| axis.value() != axis.values[0]);
        self.built_in_changes().chain(own.map(|axis| (axis.name.as_str(), axis.value())))
    }

    fn built_in_changes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.changes.iter().map(|(axis, value)| (*axis, value.as_str()))
    }

    /// What the engine is told. That includes the default of a declared axis, which only its file knows.
    pub(crate) fn sent(&self) -> impl Iterator<Item = (&str, &str)> {
        let own = self.declared.iter().map(|axis| (axis.name.as_str(), axis.value()));
        self.built_in_changes().filter(|&(axis, _)| axis != "order").chain(own)
    }

    /// The value of every axis that the engine has, or that was set all the same.
    pub fn settings(&self) -> BTreeMap<String, String> {
        let axes = Axis::all().into_iter().filter(|axis| (axis.applies)(self.kind));
        let defaults = axes.map(|axis| (axis.name, axis.default_value()));
        let all = defaults.chain(self.built_in_changes()).chain(self.sent());
        all.map(|(axis, value)| (axis.into(), value.into())).collect()
    }

    pub(crate) fn order_file(&self) -> Option<&Path> {
        self.changes.get("order")?.strip_prefix("file:").map(Path::new)
    }
}
