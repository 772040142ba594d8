//! One reader for each format, and how to tell them apart.

pub(crate) mod bnet;
mod definitions;
pub(crate) mod dimacs;
mod label;
pub(crate) mod open_psa;
pub(crate) mod pla;
pub(crate) mod pnml;
mod probability;
pub(crate) mod qcir;
mod xml;

use super::logic::Logic;
use crate::{MAX_INPUTS, ParseError, Text};

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Dimacs,
    Qcir,
    Pla,
    Bnet,
    OpenPsa,
    Pnml,
}

impl Format {
    pub fn by_extension(extension: &str) -> Option<Self> {
        Some(match extension.to_ascii_lowercase().as_str() {
            "cnf" | "dimacs" | "qdimacs" => Self::Dimacs,
            "qcir" => Self::Qcir,
            "pla" => Self::Pla,
            "bnet" => Self::Bnet,
            _ => return None,
        })
    }

    pub fn by_content(text: &Text) -> Option<Self> {
        let content = text.as_str().trim_start();
        if content.starts_with('<') {
            return match xml::root_name(content)? {
                "opsa-mef" => Some(Self::OpenPsa),
                "pnml" => Some(Self::Pnml),
                _ => None,
            };
        }
        if content.starts_with("#QCIR") {
            return Some(Self::Qcir);
        }
        // A PLA may start with a title.
        if lines(text).take(2).any(|(_, line)| line.split_whitespace().next() == Some(".i")) {
            return Some(Self::Pla);
        }
        let mut lines = lines(text).map(|(_, line)| line).filter(|line| !line.starts_with('c'));
        let line = lines.next()?.to_ascii_lowercase();
        let words = line.split([' ', '\t', '(', ',', ';', '"']).filter(|word| !word.is_empty());
        match words.take(2).collect::<Vec<_>>()[..] {
            _ if line.contains('=') => None,
            ["p", kind] if kind.ends_with("nf") => Some(Self::Dimacs),
            ["exists" | "forall" | "free", _] if line.contains('(') => Some(Self::Qcir),
            [".o" | ".p" | ".ilb" | ".ob" | ".type" | ".mv", ..] => Some(Self::Pla),
            ["targets", "factors" | "functions"] => Some(Self::Bnet),
            _ => None,
        }
    }
}

/// The lines that hold more than a `#` comment, trimmed, with their numbers.
fn lines(text: &Text) -> impl Iterator<Item = (u32, &str)> {
    let bare = text.as_str().lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    (1..).zip(bare).filter(|(_, line)| !line.is_empty())
}

/// A number in a header, which must not pass `limit`.
fn count(text: &Text, word: &str, what: &str, limit: usize) -> Result<usize, ParseError> {
    if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(text.error_at(word, format!("expected the number of {what}, found `{word}`")));
    }
    let count = word.parse().ok().filter(|&count| count <= limit);
    count.ok_or_else(|| text.error_at(word, format!("more than the limit of {limit} {what}")))
}

/// Refuses one more variable, at `place`, where there is no room for it.
fn check_room(text: &Text, place: &str, variables: usize) -> Result<(), ParseError> {
    if variables < MAX_INPUTS as usize {
        return Ok(());
    }
    Err(text.error_at(place, format!("more than the limit of {MAX_INPUTS} variables")))
}

/// The warning for a header that miscounts.
fn miscount(line: u32, what: &str, stated: usize, found: usize) -> Option<String> {
    (stated != found)
        .then(|| format!("line {line} announces {stated} {what}, and the file has {found}"))
}

fn refuse_cycle(text: &Text, logic: &Logic) -> Result<(), ParseError> {
    match logic.cycle() {
        Some(node) => {
            Err(text.error_in_line(node.line, format!("`{}` depends on itself", node.name)))
        }
        None => Ok(()),
    }
}
