//! Each package's best settings for each group of workloads, under the package's one name.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use bddlab_traces::{Text, did_you_mean};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::names::axis_of;
use crate::config::{Config, Document, text_of};
use crate::error::{Error, Result};

const STANDARD: &str = include_str!("../../experiments/tuned.toml");
const PEERS: [&str; 5] = ["cudd", "buddy", "oxidd", "CUDD 3", "Sylvan"];

type Values = BTreeMap<String, Spanned<Value>>;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    format: i64,
    /// By group, and then by configuration.
    groups: BTreeMap<String, BTreeMap<String, Values>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct TunedSettings(Option<(Document, File)>);

impl TunedSettings {
    /// `standard`, `off`, or a file in `folder` or else in the working directory.
    pub fn find(folder: &Path, name: &str) -> Result<Self> {
        let paths = [folder.join(name), name.into()];
        let text = match (name, paths.iter().find(|path| path.is_file())) {
            ("off", _) => return Ok(Self(None)),
            ("standard", _) => Text::new("the standard suite's tuned settings", STANDARD),
            (_, Some(path)) => Text::read(path)?,
            (_, None) => {
                let cause = format!("`{name}` is neither `standard`, `off` nor a file of settings");
                return Err(Error::Usage(cause));
            }
        };
        let document = Document(text);
        let file = document.parse()?;
        Ok(Self(Some((document, file))))
    }

    /// A file may hold more than one race needs, so only names that look mistyped are doubted.
    pub fn doubts(&self, groups: &[(String, Vec<String>)], configs: &[Config]) -> BTreeSet<String> {
        let Some((document, file)) = &self.0 else { return BTreeSet::new() };
        let groups: Vec<&str> = groups.iter().map(|(name, _)| name.as_str()).collect();
        let configs: Vec<&str> =
            configs.iter().filter_map(|own| own.name().split('+').next()).collect();
        let doubt = |name: &String, known: &[&str]| {
            let hint = did_you_mean(name, known).filter(|_| !known.contains(&name.as_str()))?;
            Some(format!("`{name}` in {} matches nothing; {hint}", document.0.name()))
        };
        let mut packages = BTreeSet::from_iter(file.groups.values().flat_map(BTreeMap::keys));
        packages.retain(|name| !PEERS.contains(&name.as_str()));
        let on_groups = file.groups.keys().filter_map(|name| doubt(name, &groups));
        on_groups.chain(packages.into_iter().filter_map(|name| doubt(name, &configs))).collect()
    }

    /// The configuration with its values for these groups. `cudd+reorder=sift` gets those of
    /// `cudd`, except on the axes that its name or its file sets.
    pub fn give_to(&self, mut config: Config, groups: &[(String, Vec<String>)]) -> Result<Config> {
        let Some((document, file)) = &self.0 else { return Ok(config) };
        let name = config.name().to_owned();
        let mut parts = name.split('+');
        let package = parts.next().unwrap_or_default();
        let mut set: Vec<String> = parts.map(|setting| axis_of(setting).into()).collect();
        set.extend(config.changes().map(|(axis, _)| axis.into()));
        for (group, _) in groups {
            let mut packages = file.groups.get(group).into_iter().flatten();
            let own = packages.find(|&(known, values)| is_for(&config, package, known, values));
            for (axis, value) in own.into_iter().flat_map(|(_, values)| values) {
                let tuned = config.tuned_for(group, axis, &text_of(value.get_ref()));
                config = document.at(value.span(), tuned)?;
            }
        }
        for axis in set {
            config.forget_tuned(&axis);
        }
        Ok(config)
    }
}

/// Someone's own engine may have a peer's name, and other axes.
fn is_for(config: &Config, package: &str, known: &str, values: &Values) -> bool {
    match config.command {
        Some(_) => known == package && values.keys().all(|axis| config.has_axis(axis)),
        None => known.eq_ignore_ascii_case(package),
    }
}
