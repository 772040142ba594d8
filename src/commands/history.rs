use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::Result;
use bddlab_drivers::git;
use bddlab_report::Report;
use bddlab_results::{Folder, History, Provenance, Series};
use serde_json::json;

use super::backfill::backfill;
use super::gate::GateOptions;
use crate::exit::Exit;
use crate::output::{Output, usage, warn};

/// Keep results by commit, and find the steps in them
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab gate --base HEAD~ --head HEAD --out gated
  bddlab history add gated
  bddlab history backfill v1.0..HEAD --build 'make adapter' --engine engine.toml
  bddlab history show --out history-page")]
pub struct Arguments {
    /// The history's folder, which can be committed
    #[arg(long, global = true, value_name = "DIR", default_value = "bddlab-history")]
    history: PathBuf,
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Add the results of `run`, or of `gate --out`
    Add {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// The commit that they belong to [default: the one that was measured]
        #[arg(long, value_name = "REVISION")]
        commit: Option<String>,
    },
    /// Gate each commit of a range against the one before, and add it. The same command resumes
    Backfill {
        /// As in v1.0..HEAD. A merge stands for its branch
        range: String,
        #[command(flatten)]
        options: Box<GateOptions>,
    },
    /// List the steps, each with its range of commits
    Show {
        /// Also write plots and a web page to this folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let history = History::at(&self.history);
        match self.action {
            Action::Add { folder, commit } => {
                let (base, results) = match Folder::sides_at(&folder) {
                    Some([base, head]) => (Some(Folder::read(&base)?), Folder::read(&head)?),
                    None => (None, Folder::read(&folder)?),
                };
                let commit = commit_of(&results.provenance, commit)?;
                let file = history.add(
                    &results,
                    base.as_ref(),
                    &commit,
                    git::ancestors(&commit).unwrap_or(0),
                )?;
                output.emit(json!({ "commit": commit, "file": file.to_string_lossy() }), || {
                    format!("Added {}\n", file.display())
                })?;
            }
            Action::Backfill { range, options } => {
                let tally = backfill(&history, &range, &options)?;
                let series = series_of(&history)?;
                let mut report = Report::of_history(&series);
                report.headline = Some(tally.to_text());
                let mut json = tally.to_json();
                json["series"] = json!(series);
                super::report::show(&report, None, json, output)?;
            }
            Action::Show { out } => {
                let series = series_of(&history)?;
                let report = Report::of_history(&series);
                if let Some(out) = &out {
                    report.write(out)?;
                }
                super::report::show(&report, out.as_deref(), json!({ "series": series }), output)?;
            }
        }
        Ok(Exit::Done)
    }
}

fn series_of(history: &History) -> Result<Vec<Series>> {
    let mut series = history.series()?;
    let mut subjects = HashMap::new();
    for step in series.iter_mut().flat_map(|series| &mut series.steps) {
        let range = format!("{}..{}", step.after, step.commit);
        step.subjects
            .clone_from(subjects.entry(range).or_insert_with_key(|range| git::subjects(range)));
    }
    Ok(series)
}

/// Outside a repository, any name will do as a commit.
fn commit_of(provenance: &Provenance, given: Option<String>) -> Result<String> {
    match given {
        Some(name) if git::commit("HEAD").is_none() => Ok(name),
        Some(name) => git::commit(&name)
            .ok_or_else(|| usage(format!("`{name}` is not a revision of this repository"))),
        None if !provenance.commit.is_empty() => Ok(provenance.commit.clone()),
        None if provenance.build.commit.is_empty() => {
            Err(usage("these results name no commit; give one with --commit"))
        }
        None => {
            warn(["these results name no commit, so they go under bddlab's own; see --commit"]);
            Ok(provenance.build.commit.clone())
        }
    }
}
