//! Configuration files, and what they share with experiment files.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use bddlab_results::Sense;
use bddlab_traces::{Call, Text};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::{Spanned, Value};

use super::declared::{add_variable, text_of};
use super::{Config, DeclaredAxis, Kind};
use crate::error::{Error, Result};

const FORMAT: i64 = 1;
const MAX_BYTES: usize = 1 << 20;

/// A TOML file that can place errors in itself.
#[derive(Clone, Debug)]
pub(crate) struct Document(pub Text);

impl Document {
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        if self.0.as_str().len() > MAX_BYTES {
            return Err(self
                .0
                .error_in_line(1, "the file is larger than the limit of 1 MiB")
                .into());
        }
        // The version comes first, since a newer file may not parse as this one.
        let keys: BTreeMap<String, Spanned<Value>> = self.deserialise()?;
        match keys.get("format").filter(|stated| stated.get_ref().as_integer() != Some(FORMAT)) {
            Some(stated) => Err(self
                .0
                .error(stated.span(), format!("this bddlab reads format {FORMAT}"))
                .with_help("upgrade bddlab")
                .into()),
            None => self.deserialise(),
        }
    }

    fn deserialise<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(self.0.as_str()).map_err(|error| {
            let span = error.span().unwrap_or(0..0);
            let around = self.0.as_str().as_bytes().get(span.start.saturating_sub(1)..);
            let hint = match around {
                Some([b'0'..=b'9', b',', b'0'..=b'9', ..]) => {
                    "; a decimal needs a point, as in 0.7"
                }
                _ => "",
            };
            self.0.error(span, format!("{}{hint}", error.message())).into()
        })
    }

    /// Turns a complaint about a value into an error at its place.
    pub fn at<T>(&self, span: Range<usize>, result: Result<T>) -> Result<T> {
        result.map_err(|error| {
            if let Error::Usage(cause) = error { self.0.error(span, cause).into() } else { error }
        })
    }
}

/// The tables of a configuration file, with the place of each line.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Tables {
    axes: BTreeMap<String, Spanned<Value>>,
    env: BTreeMap<String, Spanned<Value>>,
    counters: BTreeMap<String, Sense>,
}

pub(super) fn read(path: &Path) -> Result<Config> {
    let document = Document(Text::read(path)?);
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut keys: BTreeMap<String, Spanned<Value>> = document.parse()?;
    keys.remove("format");
    keys.remove("counters");
    let command = keys
        .remove("command")
        .map(|value| document.at(value.span(), command(value.get_ref(), folder)))
        .transpose()?;
    let operations = match keys.remove("operations") {
        Some(value) => document.at(value.span(), operations(value.get_ref(), command.is_some()))?,
        None => Vec::new(),
    };
    let label = keys.remove("name");
    let label = label.map(|name| document.at(name.span(), label_of(name.get_ref()))).transpose()?;
    for table in ["axes", "env"] {
        if let Some(stated) = keys.remove(table).filter(|_| command.is_none()) {
            let cause = format!("`[{table}]` needs a `command`");
            return Err(document.0.error(stated.span(), cause).into());
        }
    }
    let mut config = match keys.remove("base") {
        Some(base) => document.at(base.span(), Config::named(&text_of(base.get_ref())))?,
        None if command.is_some() => Config::of(Kind::External),
        None => Config::named(Config::default_name(keys.keys()))?,
    };
    declare(&mut config, &document)?;
    for (axis, value) in &keys {
        config = document
            .at(value.span(), config.with(&format!("{axis}={}", text_of(value.get_ref()))))?;
    }
    let file = Some(path.into());
    Ok(Config { command, operations, label, file, ..config.relative_to(folder) })
}

fn label_of(value: &Value) -> Result<String> {
    let label = value.as_str().map(str::trim);
    let label = label.filter(|label| !label.is_empty() && !label.contains(char::is_control));
    let cause = "`name` is one line of text, as in \"TinyDD\"";
    label.map(String::from).ok_or_else(|| Error::Usage(cause.into()))
}

/// Adds the file's `[axes]`, in its order, its `[env]` and its `[counters]`.
fn declare(config: &mut Config, document: &Document) -> Result<()> {
    let Tables { axes, env, counters } = document.deserialise()?;
    config.counters = counters;
    let mut axes = Vec::from_iter(axes);
    axes.sort_by_key(|(_, list)| list.span().start);
    for (name, list) in axes {
        let axis = document.at(list.span(), DeclaredAxis::new(&name, list.get_ref()))?;
        if config.declared_axis(&name).is_some() {
            return Err(document
                .0
                .error(list.span(), format!("`{name}` is declared twice"))
                .into());
        }
        config.changes.retain(|built_in, _| !axis.is_called(built_in));
        config.declared.push(axis);
    }
    for (name, value) in env {
        document.at(value.span(), add_variable(&mut config.environment, &name, value.get_ref()))?;
    }
    Ok(())
}

/// `"all"`, or a list of names. Those of protocol 1 go without saying, and are dropped.
fn operations(value: &Value, has_command: bool) -> Result<Vec<Call>> {
    let further = Call::all().filter(|call| !call.is_in_version_1());
    let names: Vec<String> = match value {
        _ if !has_command => return Err(Error::Usage("`operations` needs a `command`".into())),
        Value::String(word) if word == "all" => return Ok(further.collect()),
        Value::Array(names) => names.iter().map(text_of).collect(),
        _ => {
            let cause = "`operations` is \"all\" or a list, as in [\"cofactor\", \"entails\"]";
            return Err(Error::Usage(cause.into()));
        }
    };
    if let Some(name) = names.iter().find(|name| Call::named(name).is_none()) {
        let help = "list only those beyond protocol 1, such as `cofactor`";
        return Err(Error::unknown("further operation", name, further.map(Call::name), help));
    }
    Ok(further.filter(|call| names.iter().any(|name| name == call.name())).collect())
}

/// A list of words, or one string that is split at blanks outside quotes. No shell is involved.
/// A word that names a file beside the configuration is made absolute, so that it works from anywhere.
fn command(value: &Value, folder: &Path) -> Result<Vec<String>> {
    let words: Option<Vec<String>> = match value {
        Value::String(line) => shlex::split(line),
        Value::Array(words) => words.iter().map(|word| word.as_str().map(String::from)).collect(),
        _ => None,
    };
    let words = words.filter(|words| !words.is_empty());
    let words = words.ok_or_else(|| {
        Error::Usage("`command` is a list of words, as in [\"python3\", \"engine.py\"]".into())
    })?;
    let absolute = |word: String| {
        let path = std::path::absolute(folder.join(&word)).ok().filter(|path| path.is_file());
        path.map_or(word, |path| path.display().to_string())
    };
    let words: Vec<String> = words.into_iter().map(absolute).collect();
    if !Path::new(&words[0]).is_file() && which::which(&words[0]).is_err() {
        return Err(Error::Usage(format!("there is no program `{}`", words[0])));
    }
    Ok(words)
}
