//! Grouping a trace's ports into words.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::{ParseError, Signal, Text, Trace};

/// Ports that are read as one integer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Word {
    /// The bits, least significant first.
    pub bits: Vec<Signal>,
    /// Whether it is in two's complement.
    pub signed: bool,
}

/// A trace's words by name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Words(BTreeMap<String, Word>);

/// A name's stem and index, as in `a3`, `a_3`, `a[3]` and `a(3)`.
fn split(name: &str) -> Option<(&str, u32)> {
    let open = name.trim_end_matches([']', ')']);
    let stem = open.trim_end_matches(|c: char| c.is_ascii_digit());
    let index = open[stem.len()..].parse().ok()?;
    Some((stem.trim_end_matches(['[', '(', '_']), index)).filter(|(stem, _)| !stem.is_empty())
}

impl Words {
    /// Ports with one stem and consecutive indices form an unsigned word. Each port is one too.
    pub fn from_port_names(trace: &Trace) -> Self {
        let mut words = BTreeMap::new();
        let mut stems: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
        for &port in trace.inputs().iter().chain(trace.outputs()) {
            let name = trace.signal_name(port);
            words.insert(name.to_owned(), Word { bits: vec![port], signed: false });
            if let Some((stem, index)) = split(name) {
                stems.entry(stem).or_default().insert(index, port);
            }
        }
        for (stem, bits) in stems {
            let first = bits.keys().next().copied().unwrap_or(0);
            if first <= 1 && bits.keys().copied().eq((first..).take(bits.len())) {
                words.insert(
                    stem.to_owned(),
                    Word { bits: bits.into_values().collect(), signed: false },
                );
            }
        }
        Self(words)
    }

    /// Adds or changes a word, from `NAME[:signed]` or `NAME[:signed]=BITS`.
    ///
    /// Bits come least significant first, between commas. Each is a signal's name, or a range of
    /// ports by position, such as `in:0..15` or `out:31..16`.
    pub fn define(&mut self, trace: &Trace, text: &Text) -> Result<(), ParseError> {
        let (head, list) = match text.as_str().split_once('=') {
            Some((head, list)) => (head, Some(list)),
            None => (text.as_str(), None),
        };
        let (name, sign) = head.split_once(':').unwrap_or((head, "unsigned"));
        let name = name.trim();
        let sign = sign.trim();
        if !["signed", "unsigned"].contains(&sign) {
            return Err(text.error_at(sign, "expected `signed` or `unsigned`"));
        }
        let bits = match list {
            None => self.get(name).ok_or_else(|| self.unknown(text, name))?.bits.clone(),
            Some(list) => listed(trace, text, list)?,
        };
        self.0.insert(name.to_owned(), Word { bits, signed: sign == "signed" });
        Ok(())
    }

    /// The word with this name.
    pub fn get(&self, name: &str) -> Option<&Word> {
        self.0.get(name)
    }

    /// Every word with its name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Word)> {
        self.0.iter().map(|(name, word)| (name.as_str(), word))
    }

    /// The error for a name in `text` that is no word's.
    pub fn unknown(&self, text: &Text, name: &str) -> ParseError {
        let all = text.as_str();
        let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
        let is_whole = |&at: &usize| {
            !all[..at].ends_with(is_in_name) && !all[at + name.len()..].starts_with(is_in_name)
        };
        let start = all.match_indices(name).map(|(at, _)| at).find(is_whole).unwrap_or(0);
        let wide: Vec<&str> = self
            .iter()
            .filter(|(_, word)| word.bits.len() > 1)
            .map(|(name, _)| name)
            .take(10)
            .collect();
        let known = if wide.is_empty() {
            "the port names form none".into()
        } else {
            format!("there are {}", wide.join(", "))
        };
        text.error(start..start + name.len(), format!("there is no word `{name}`"))
            .with_help(format!("{known}; define one as in `--word {name}=in:0..7`"))
    }
}

/// The signals that a list in `text` names.
fn listed(trace: &Trace, text: &Text, list: &str) -> Result<Vec<Signal>, ParseError> {
    // Ports come last, so that they hide inner signals of the same name.
    let ports = trace.inputs().iter().chain(trace.outputs()).copied();
    let named = trace.signals().chain(ports).map(|signal| (trace.signal_name(signal), signal));
    let signals: FxHashMap<&str, Signal> = named.filter(|(name, _)| !name.is_empty()).collect();
    let mut bits = Vec::new();
    for item in list.split(',').map(str::trim) {
        if let Some(&signal) = signals.get(item) {
            bits.push(signal);
        } else if let Some(range) = by_position(trace, item) {
            bits.extend(range);
        } else {
            let cause = format!("`{item}` is neither a signal nor a range of ports");
            return Err(text.error_at(item, cause).suggesting(item, signals.keys()));
        }
    }
    Ok(bits)
}

fn by_position(trace: &Trace, item: &str) -> Option<Vec<Signal>> {
    let (ports, range) = match item.split_once(':')? {
        ("in", range) => (trace.inputs(), range),
        ("out", range) => (trace.outputs(), range),
        _ => return None,
    };
    let (first, last) = range.split_once("..").unwrap_or((range, range));
    let first: usize = first.parse().ok()?;
    let last: usize = last.parse().ok()?;
    let mut bits = ports.get(first.min(last)..=first.max(last))?.to_vec();
    if first > last {
        bits.reverse();
    }
    Some(bits)
}
