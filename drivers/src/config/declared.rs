//! The axes and the environment that an external engine's file declares.

use std::collections::BTreeMap;

use toml::Value;

use super::Axis;
use super::axes::standard_name;
use crate::error::{Error, Result};

/// The keys of a configuration file, and the settings that bddlab sends or works out itself.
const RESERVED: [&str; 11] = [
    "axes",
    "base",
    "command",
    "counters",
    "engine",
    "env",
    "format",
    "name",
    "operations",
    "order",
    "sizes",
];
const MOST_VALUES: usize = 1000;

/// An engine's own axis. It takes the place of a built-in one of the same name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DeclaredAxis {
    pub name: String,
    /// The first is the default.
    pub values: Vec<String>,
    /// The value that was set, if any was.
    pub chosen: Option<String>,
}

impl DeclaredAxis {
    pub(super) fn new(name: &str, list: &Value) -> Result<Self> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        if name.is_empty() || !name.chars().all(is_plain) {
            return Err(usage("an axis's name has letters, digits, `-`, `_` and `.` only"));
        }
        if RESERVED.contains(&standard_name(name).as_str()) {
            return Err(usage(format!("`{name}` has a meaning already; rename the axis")));
        }
        let list = list.as_array().filter(|list| (1..=MOST_VALUES).contains(&list.len()));
        let list = list.ok_or_else(|| {
            usage(format!("an axis is a list of 1 to {MOST_VALUES} values, as in [18, 10, 14]"))
        })?;
        let mut axis = Self { name: name.into(), values: Vec::new(), chosen: None };
        for value in list {
            let word = word_of(value)?;
            if axis.listed(&word).is_some() {
                return Err(usage(format!("`{name}` lists `{word}` twice")));
            }
            axis.check_threads(&word)?;
            axis.values.push(word);
        }
        Ok(axis)
    }

    pub fn is_called(&self, typed: &str) -> bool {
        standard_name(&self.name) == standard_name(typed)
    }

    pub fn value(&self) -> &str {
        self.chosen.as_ref().unwrap_or(&self.values[0])
    }

    /// The value in its one standard spelling. An axis that lists numbers takes others of their kind.
    pub(super) fn check(&self, typed: &str) -> Result<String> {
        let typed = typed.trim();
        if let Some(listed) = self.listed(typed) {
            return Ok(listed.clone());
        }
        let numbers: Vec<f64> = self.values.iter().filter_map(|value| number(value)).collect();
        let is_whole = self.values.iter().all(|v| number(v).is_none() || v.parse::<i64>().is_ok());
        let is_signed = numbers.iter().any(|&number| number < 0.0);
        let other = number(typed)
            .filter(|number| !numbers.is_empty() && (is_signed || number.is_sign_positive()))
            .filter(|number| !is_whole || (number.fract() == 0.0 && number.abs() < 9e15));
        if let Some(other) = other.map(|number| number.to_string()) {
            self.check_threads(&other)?;
            return Ok(other);
        }
        let others = match (numbers.is_empty(), is_whole) {
            (true, _) => "",
            (false, true) => ", or another whole number",
            (false, false) => ", or another number",
        };
        let help = format!("it takes {}{others}", self.values.join(", "));
        let words = self.values.iter().filter(|value| number(value).is_none());
        Err(Error::unknown(&format!("`{}` value", self.name), typed, words, &help))
    }

    fn listed(&self, typed: &str) -> Option<&String> {
        let folded = |word: &str| match word.to_lowercase().as_str() {
            "true" => "on".to_owned(),
            "false" => "off".to_owned(),
            other => number(other).map_or(other.to_owned(), |number| number.to_string()),
        };
        let typed = folded(typed);
        self.values.iter().find(|value| folded(value) == typed)
    }

    /// Cores are allotted by `threads`, so it must mean what the built-in axis does.
    fn check_threads(&self, value: &str) -> Result<()> {
        if self.is_called("threads") {
            Axis::named("threads")?.check(value)?;
        }
        Ok(())
    }
}

fn usage(cause: impl Into<String>) -> Error {
    Error::Usage(cause.into())
}

fn number(word: &str) -> Option<f64> {
    word.replace('_', "").replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// A value as it would be typed after `--set AXIS=`.
pub(crate) fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

/// A value must get through `--vary A=V,V`, `C+A=V` and a line of the protocol.
fn word_of(value: &Value) -> Result<String> {
    let word = text_of(value);
    let is_separator = |c: char| c.is_whitespace() || c.is_control() || ",+".contains(c);
    if value.is_array() || value.is_table() || word.is_empty() || word.contains(is_separator) {
        return Err(usage("a value is a number, or one word without `,` and `+`"));
    }
    Ok(word)
}

/// Adds a line of `[env]`.
pub(super) fn add_variable(
    environment: &mut BTreeMap<String, String>,
    name: &str,
    value: &Value,
) -> Result<()> {
    let text = text_of(value);
    if name.is_empty() || name.contains(['=', '\0']) {
        return Err(usage("this cannot be the name of an environment variable"));
    }
    if value.is_array() || value.is_table() || text.contains('\0') {
        return Err(usage("a variable's value is text, as in OMP_NUM_THREADS = \"1\""));
    }
    environment.insert(name.into(), text);
    Ok(())
}
