//! A layout's comparisons, for the rows that are left and the baseline that was chosen.

use std::collections::{BTreeMap, HashMap, HashSet};

use bddlab_results::{Folder, Layout, TableLayout};

use super::rows;

/// What `--baseline` names.
pub(super) enum Choice {
    Config(String),
    /// The configurations of a gate's `base` or `head`. Each is the baseline of its own table.
    Side(Vec<String>),
}

/// By configuration, the traces that it ran.
type Ran<'a> = HashMap<&'a str, HashSet<&'a str>>;

impl Choice {
    /// Whether it names this one configuration.
    pub fn is(&self, config: &str) -> bool {
        matches!(self, Self::Config(own) if own == config)
    }

    /// A table keeps its own baseline if the chosen one ran none of its traces.
    fn for_table(&self, members: &[String], ran: &Ran) -> Option<String> {
        match self {
            Self::Config(own) => {
                let meets = |member: &String| !ran[&**member].is_disjoint(&ran[&**own]);
                members.iter().skip(1).any(meets).then(|| own.clone())
            }
            Self::Side(side) => side.iter().find(|own| members.contains(own)).cloned(),
        }
    }

    /// States crossed configurations by how they differ from this one, if it is among them.
    pub fn recross(&self, folders: &[Folder], layout: &mut Layout) {
        let Some((_, chosen)) = layout.crossed.iter().find(|(config, _)| self.is(config)) else {
            return;
        };
        let Some((former, _)) = layout.crossed.iter().find(|(_, changes)| changes.is_empty())
        else {
            return;
        };
        let Some(former) = rows(folders).find(|run| run.config == *former) else { return };
        let recrossed = |(config, changes): &(String, BTreeMap<String, String>)| {
            let mut changes = changes.clone();
            for axis in chosen.keys() {
                changes.entry(axis.clone()).or_insert(former.setting(axis)?.into());
            }
            changes.retain(|axis, value| chosen.get(axis) != Some(value));
            Some((config.clone(), changes))
        };
        layout.crossed = layout.crossed.iter().filter_map(recrossed).collect();
    }
}

pub(super) fn rebase(
    folders: &[Folder],
    layout: &mut Layout,
    choice: Option<&Choice>,
) -> Result<(), String> {
    let mut ran = Ran::new();
    for run in rows(folders) {
        ran.entry(&run.config).or_default().insert(&run.trace);
    }
    if let Some(Choice::Config(chosen)) = choice {
        if !ran.contains_key(&**chosen) {
            return Err(format!("the baseline {chosen} has no run among those that are left"));
        }
        layout.configs.retain(|config| config != chosen);
        layout.configs.insert(0, chosen.clone());
    }
    layout.crossed.retain(|(config, _)| ran.contains_key(&**config));
    layout.tables = layout.tables.iter().filter_map(|table| rebased(table, choice, &ran)).collect();
    Ok(())
}

/// Nothing unless two of its configurations are left.
fn rebased(table: &TableLayout, choice: Option<&Choice>, ran: &Ran) -> Option<TableLayout> {
    let mut members = vec![table.baseline.clone()];
    members.extend_from_slice(&table.configs);
    members.retain(|config| ran.contains_key(&**config));
    let chosen = choice.and_then(|choice| choice.for_table(&members, ran));
    let baseline = chosen.or(members.first().cloned())?;
    members.retain(|config| *config != baseline);
    let title = retitled(&table.title, "against", &table.baseline, &baseline);
    let title = title.filter(|_| baseline != table.baseline).unwrap_or(table.title.clone());
    (!members.is_empty()).then(|| TableLayout::new(title, baseline, members))
}

/// A title with a phrase like "against CUDD", in any case, for another configuration.
pub(super) fn retitled(title: &str, word: &str, old: &str, new: &str) -> Option<String> {
    let phrase = format!(" {word} {old},").to_ascii_lowercase();
    let at = format!(" {title},").to_ascii_lowercase().find(&phrase)?;
    let start = at + word.len() + 1;
    Some(format!("{}{new}{}", &title[..start], &title[start + old.len()..]))
}
