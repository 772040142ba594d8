//! Verilog: gates, assignments, hierarchy, and `always` blocks.
//!
//! `parser` reads modules, with `action`, `expression` and `number` for their parts. `elaborate`
//! turns each into a netlist, with `process` for its blocks and `lower` for its expressions.

mod action;
mod cover;
mod elaborate;
mod expression;
mod items;
mod lower;
mod number;
mod parser;
mod process;
mod progress;
mod switches;
mod tokens;

use rustc_hash::FxHashSet;

use self::items::{Item, Source};
use super::Circuit;
use super::hierarchy::{Outline, Top, flatten};
use crate::{ParseError, ReadOptions, Text};

type Parsed<T> = Result<T, ParseError>;

/// Among several modules that could be the top, the file's name decides, and else the last is.
pub(crate) fn read(text: &Text, name: &str, options: &ReadOptions) -> Parsed<Circuit> {
    let sources = parser::modules(text)?;
    let mut names = FxHashSet::default();
    for Source { name, .. } in &sources {
        if !names.insert(name) {
            return Err(text.error_at(name, format!("the module `{name}` is defined twice")));
        }
    }
    let outlines: Vec<Outline> = sources.iter().map(outline).collect();
    let top = Top::choose(text, &outlines, options.top.as_deref(), |free| {
        let namesake = free.iter().find(|&&module| sources[module].name == name);
        *namesake.unwrap_or(&free[free.len() - 1])
    })?;
    let modules = elaborate::modules(text, &top.select(sources))?;
    let mut flat = flatten(modules).map_err(|defect| defect.in_text(text))?;
    flat.warnings.extend(top.warning);
    if text.as_str().contains("translate_off") {
        flat.warn("code after `translate_off` is read like any other, although synthesis skips it");
    }
    flat.finish_with(options.undriven).map_err(|defect| defect.in_text(text))
}

fn outline<'a>(source: &Source<'a>) -> Outline<'a> {
    let parts = source.items.iter().filter_map(|(item, _)| match item {
        Item::Instance { kind, .. } => Some(*kind),
        _ => None,
    });
    Outline { name: source.name, parts: parts.collect() }
}
