//! Experiment files, and the built-in ones.

use std::collections::BTreeMap;
use std::path::Path;

use bddlab_traces::{Text, Undriven};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::groups::Groups;
use super::names::{axis_of, expand_configs, expand_traces, find_config, variants};
use super::tuned_settings::TunedSettings;
use super::{Experiment, TableSpec};
use crate::config::{Config, Document, text_of};
use crate::error::{Error, Result};
use crate::host::{parse_bytes, parse_duration};

const BUILT_IN: [(&str, &str); 8] = [
    ("quick", include_str!("../../experiments/quick.toml")),
    ("standard", include_str!("../../experiments/standard.toml")),
    ("ablation", include_str!("../../experiments/ablation.toml")),
    ("peers", include_str!("../../experiments/peers.toml")),
    ("model-checking", include_str!("../../experiments/model-checking.toml")),
    ("ordering", include_str!("../../experiments/ordering.toml")),
    ("diagram-kinds", include_str!("../../experiments/diagram-kinds.toml")),
    ("gate", include_str!("../../experiments/gate.toml")),
];

type Names = Vec<Spanned<String>>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct File {
    format: i64,
    title: Option<String>,
    traces: Names,
    configs: Names,
    vary: Names,
    cross: bool,
    each: bool,
    set: BTreeMap<String, Spanned<Value>>,
    repeats: Option<u32>,
    #[serde(alias = "time_limit")]
    time_limit: Option<Spanned<Value>>,
    #[serde(alias = "memory_limit")]
    memory_limit: Option<Spanned<Value>>,
    sizes: bool,
    optional: bool,
    top: Option<String>,
    undriven: Option<Spanned<String>>,
    characterise: bool,
    groups: BTreeMap<Spanned<String>, Names>,
    tuned: Option<Spanned<String>>,
    table: Vec<Table>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Table {
    title: Option<String>,
    traces: Names,
    configs: Names,
    vary: Names,
}

impl Experiment {
    /// The built-in experiments' names, each with the comment that opens it.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.into_iter().map(|(name, text)| {
            (name, text.lines().next().unwrap_or_default().trim_start_matches("# "))
        })
    }

    /// A TOML file if one exists at that path, else a built-in experiment.
    pub fn find(name: &str) -> Result<Self> {
        let path = Path::new(name);
        let (text, folder) = match BUILT_IN.iter().find(|(own, _)| *own == name) {
            _ if path.is_file() => (Text::read(path)?, path.parent().unwrap_or(Path::new(""))),
            Some((_, text)) => (Text::new(name, *text), Path::new("")),
            None => {
                return Err(Error::unknown(
                    "experiment",
                    name,
                    BUILT_IN.map(|entry| entry.0),
                    "`bddlab list experiments` shows the built-in ones",
                ));
            }
        };
        let document = Document(text);
        let File {
            title,
            traces,
            configs,
            vary,
            cross,
            each,
            set,
            repeats,
            time_limit,
            memory_limit,
            sizes,
            optional,
            top,
            undriven,
            characterise,
            groups,
            tuned,
            table,
            ..
        } = document.parse()?;

        // Names are checked here, where a fault can still be shown in its line.
        let checked = |names: Names, check: &dyn Fn(&str) -> Result<()>| -> Result<Vec<String>> {
            names
                .into_iter()
                .map(|name| {
                    document.at(name.span(), check(name.get_ref())).map(|()| name.into_inner())
                })
                .collect()
        };
        let mut engines = Vec::new();
        for name in configs.iter().chain(table.iter().flat_map(|table| &table.configs)) {
            for found in document.at(name.span(), expand_configs(folder, name.get_ref()))? {
                engines.push(document.at(name.span(), find_config(folder, &found))?);
            }
        }
        // An axis is checked on an engine that declares it, or else on the one that declares most.
        let judge = |setting: &str| {
            let merit = |engine: &&Config| {
                (engine.declared_axis(axis_of(setting)).is_some(), engine.declared.len())
            };
            engines.iter().max_by_key(merit).map_or_else(|| Config::find("fast"), |e| Ok(e.clone()))
        };
        let spec = |table: Table| -> Result<TableSpec> {
            Ok(TableSpec {
                title: table.title,
                traces: checked(table.traces, &|name| {
                    expand_traces(folder, name, optional).map(drop)
                })?,
                configs: table.configs.into_iter().map(Spanned::into_inner).collect(),
                vary: checked(table.vary, &|axis| variants(&judge(axis)?, axis).map(drop))?,
            })
        };
        let setting = |(axis, value): (String, Spanned<Value>)| {
            let setting = format!("{axis}={}", text_of(value.get_ref()));
            document.at(value.span(), judge(&setting)?.with(&setting)).map(|_| setting)
        };
        if let Some(choice) = &undriven {
            document
                .at(choice.span(), choice.get_ref().parse::<Undriven>().map_err(Error::Usage))?;
        }
        if let Some(name) = &tuned {
            document.at(name.span(), TunedSettings::find(folder, name.get_ref()))?;
        }
        let title = title.or_else(|| Some(path.file_stem()?.to_string_lossy().into_owned()));
        let mut main = spec(Table { title, traces, configs, vary })?;
        let groups = checked_groups(groups, &document, folder, optional)?;
        main.traces.extend(groups.iter().flat_map(|(_, patterns)| patterns.clone()));
        Ok(Self {
            main,
            groups,
            tuned: tuned.map(Spanned::into_inner),
            characterise,
            tables: table.into_iter().map(spec).collect::<Result<_>>()?,
            set: set.into_iter().map(setting).collect::<Result<_>>()?,
            time_limit: time_limit
                .map(|value| document.at(value.span(), parse_duration(&text_of(value.get_ref()))))
                .transpose()?,
            memory_limit: memory_limit
                .map(|value| document.at(value.span(), parse_bytes(&text_of(value.get_ref()))))
                .transpose()?,
            folder: folder.into(),
            cross,
            each,
            repeats,
            sizes,
            optional,
            top,
            undriven: undriven.map(Spanned::into_inner),
        })
    }
}

/// The groups in the file's order.
fn checked_groups(
    groups: BTreeMap<Spanned<String>, Names>,
    document: &Document,
    folder: &Path,
    optional: bool,
) -> Result<Vec<(String, Vec<String>)>> {
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(name, _)| name.span().start);
    let mut so_far = Groups::default();
    let mut checked = Vec::new();
    for (spanned, patterns) in groups {
        let name = spanned.get_ref().trim();
        if name.is_empty() || name.contains(char::is_control) {
            let cause = "a group needs a name, on one line";
            return Err(document.0.error(spanned.span(), cause).into());
        }
        for pattern in &patterns {
            document.at(pattern.span(), so_far.add(name, pattern.get_ref(), folder, optional))?;
        }
        checked.push((name.to_owned(), patterns.into_iter().map(Spanned::into_inner).collect()));
    }
    Ok(checked)
}
