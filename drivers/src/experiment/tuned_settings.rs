//! Each package's best settings for each group of workloads, under the package's one name.

use std::collections::BTreeMap;
use std::path::Path;

use bddlab_traces::Text;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::names::axis_of;
use crate::config::{Config, Document, text_of};
use crate::error::{Error, Result};

const STANDARD: &str = include_str!("../../experiments/tuned.toml");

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
