//! What each workload is like.

use std::collections::{BTreeSet, HashSet};

use bddlab_results::{Character, Folder};

use crate::Table;
use crate::number::count;
use crate::print::Print;
use crate::value::{Format, Value};

/// The kinds of operation, in the order of their columns. Any other comes before the last.
const KINDS: [&str; 6] = ["gate", "ite", "quantify", "product", "substitute", "other"];

fn row(character: &Character, group: Option<&String>, kinds: &[&str]) -> Vec<Value> {
    let whole = |count: u64| Value::count(count as f64);
    let mut row = vec![(&character.trace).into(), group.into(), whole(character.inputs)];
    row.extend(
        kinds.iter().map(|&kind| Value::from(character.operations.get(kind).copied().map(whole))),
    );
    row.push(match character.largest_diagram {
        0 => Value::Empty,
        nodes if character.largest_is_exact => whole(nodes),
        nodes => Value::AtLeast(nodes as f64, Format::Count),
    });
    row.push(character.small_share.map(|share| Value::Number(share, Format::Percent)).into());
    row.push(Value::Verbatim(character.note.clone()));
    row
}

pub(crate) fn workloads(folders: &[Folder]) -> Table {
    let all = || folders.iter().flat_map(|folder| &folder.workloads);
    let kinds: BTreeSet<&str> =
        all().flat_map(|own| own.operations.keys()).map(String::as_str).collect();
    let mut kinds = Vec::from_iter(kinds);
    kinds.sort_by_key(|kind| KINDS.iter().position(|own| own == kind).unwrap_or(KINDS.len() - 2));
    let last = ["largest diagram", "time in small operations", "not finished"];
    let mut table =
        Table::new("Workloads", [&["trace", "group", "inputs"], &kinds[..], &last].concat());

    let mut seen = HashSet::new();
    for folder in folders {
        for character in &folder.workloads {
            if seen.insert((&character.trace, &character.checksum)) {
                let run = folder.runs.iter().find(|run| run.trace == character.trace);
                table.push_values(row(character, run.and_then(|run| run.group.as_ref()), &kinds));
            }
        }
    }
    let Some(first) = all().next() else { return table };
    let print =
        Print { headings: &[("", "group")], dispensable: &["not finished"], ..Print::PLAIN };
    table.without_empty_columns().printed(print).noted(format!(
        "Operations are counted by kind; a product is a conjunction with quantification. \
         The rest is from one untimed run on {}. The largest diagram is the largest single result, in nodes; \
         ≥ means that not every result was counted. A small operation has at most {} sub-operations.",
        first.config,
        count(first.small_limit),
    ))
}
