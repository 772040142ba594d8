//! From the configurations that an experiment names to those that it runs.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::Experiment;
use super::names::{axis_of, expand_configs, find_config};
use super::tuned_settings::TunedSettings;
use crate::config::{Axis, Config, DeclaredAxis};
use crate::error::Result;

#[derive(Clone, Debug, Default)]
pub(super) struct Entrants {
    /// The axes of a gate's sides, for the built-in configurations that stand for those sides.
    lent: Vec<DeclaredAxis>,
    /// Those of all the experiment's engines.
    declared: Vec<DeclaredAxis>,
    /// Each name in use, with the file that had it first.
    owners: BTreeMap<String, Option<PathBuf>>,
    pub tuned: TunedSettings,
}

impl Entrants {
    /// Also replaces each glob among the experiment's configurations by what it matches.
    pub fn new(experiment: &mut Experiment, lent: &[DeclaredAxis]) -> Result<Self> {
        let mut all = Vec::new();
        for table in std::iter::once(&mut experiment.main).chain(&mut experiment.tables) {
            for pattern in std::mem::take(&mut table.configs) {
                table.configs.extend(expand_configs(&experiment.folder, &pattern)?);
            }
            all.extend(table.configs.clone());
        }
        let mut entrants = Self { lent: lent.to_vec(), ..Self::default() };
        if let Some(name) = &experiment.tuned {
            entrants.tuned = TunedSettings::find(&experiment.folder, name)?;
        }
        for name in all {
            entrants.declared.extend(find_config(&experiment.folder, &name)?.declared);
        }
        Ok(entrants)
    }

    /// The configuration under a name of its own, with what the experiment sets.
    pub fn enter(&mut self, experiment: &Experiment, name: &str) -> Result<Config> {
        let config = find_config(&experiment.folder, name)?;
        let mut config = self.tuned.give_to(config, &experiment.groups)?;
        let tables = std::iter::once(&experiment.main).chain(&experiment.tables);
        for varied in tables.flat_map(|table| &table.vary) {
            config.forget_tuned(axis_of(varied));
        }
        let mut config = self.told_apart(config);
        if config.command.is_none() {
            config.declared.clone_from(&self.lent);
        }
        for setting in &experiment.set {
            if !self.is_for_others(&config, axis_of(setting)) {
                config = config.with(setting)?;
            }
        }
        Ok(config)
    }

    pub fn lends(&self, axis: &str) -> bool {
        self.lent.iter().any(|lent| lent.is_called(axis))
    }

    /// Whether only other engines know this axis.
    fn is_for_others(&self, config: &Config, axis: &str) -> bool {
        config.declared_axis(axis).is_none()
            && Axis::named(axis).is_err()
            && self.declared.iter().any(|declared| declared.is_called(axis))
    }

    /// Two versions of an engine state the same `name`, and their rows must not be taken for one's.
    fn told_apart(&mut self, config: Config) -> Config {
        let unchanged = config.name().split('+').next().unwrap_or_default();
        let label = config.label.as_deref().unwrap_or(unchanged);
        let file = config.file.as_ref().and_then(|file| file.canonicalize().ok());
        let owner = self.owners.entry(label.into()).or_insert_with(|| file.clone());
        let is_own_path = config.label.is_none() && file.is_some();
        if *owner == file || is_own_path {
            return config;
        }
        let source = config.file.as_ref().map_or("built in".into(), |file| file.to_string_lossy());
        let name = config.name().replacen(label, &format!("{label} ({source})"), 1);
        config.renamed(&name)
    }
}
