use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use bddlab_drivers::{Event, Experiment, Plan, Runner};
use bddlab_report::{Table, count, seconds};
use bddlab_results::{Folder, Outcome};
use serde_json::json;

use super::{report, slurm};
use crate::exit::Exit;
use crate::options::MatrixOptions;
use crate::output::{Output, note};
use crate::{progress, this_program};

/// Measure traces on configurations, then write the report
///
/// Each run is a fresh process, stopped after 300 s unless told otherwise. The same command
/// resumes an interrupted experiment.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab run quick
  bddlab run --trace c6288-8..11 --vary unique --vary hash --cross --time-limit 5s
  bddlab run --trace 'circuits/*.blif' --config fast --config oxidd --out race
  bddlab run ablation --slurm --sbatch=--partition=long --sbatch=--exclusive")]
pub struct Arguments {
    /// The result folder [default: bddlab-results/NAME-HASH]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// List the cells, and measure nothing
    #[arg(long)]
    dry_run: bool,
    /// Measure this many runs at once, each on cores of its own
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "slurm", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    #[command(flatten)]
    matrix: MatrixOptions,
    #[command(flatten)]
    cluster: slurm::ClusterOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let plan = Plan::new(&self.matrix.experiment(Experiment::default())?)?;
        plan.left_out().for_each(|advice| note(format!("note: {advice}")));
        if self.dry_run {
            return list_cells(&plan, output).map(|()| Exit::Done);
        }
        let (harness, build) = (this_program::harness()?, this_program::build()?);
        let runner = Runner::new(&plan, &harness, self.jobs.into())?;
        let out = self.out.unwrap_or_else(|| {
            let name = self
                .matrix
                .experiment
                .as_deref()
                .and_then(|name| Path::new(name).file_stem())
                .map_or("run".into(), |name| name.to_string_lossy());
            Path::new("bddlab-results").join(format!(
                "{name}-{}{}",
                &plan.signature()[..4],
                &build.digest[..4]
            ))
        });
        let folder = if self.cluster.slurm {
            match self.cluster.measure(
                &runner,
                &harness,
                &runner.provenance(&build),
                &out,
                output,
            )? {
                Some(folder) => folder,
                None => return Ok(Exit::Done),
            }
        } else {
            let bar = progress::bar(plan.runs(), "runs", true);
            runner.run(&out, &build, &|event| match event {
                Event::Opened(Folder { runs, edited_copy, .. }) => {
                    if let Some(copy) = edited_copy {
                        note(format!(
                            "runs.csv is written afresh; your edited one is kept as {}",
                            copy.display()
                        ));
                    }
                    if !runs.is_empty() {
                        note(format!(
                            "{} holds {} of {} runs already",
                            out.display(),
                            runs.len(),
                            plan.runs()
                        ));
                    }
                    bar.set_position(runs.len() as u64);
                    bar.reset_eta();
                    bar.enable_steady_tick(Duration::from_secs(1));
                }
                Event::Started(trace, config) => bar.set_message(format!("{trace} on {config}")),
                _ => bar.inc(1),
            })?
        };
        let failure = [Outcome::Wrong, Outcome::Crash]
            .into_iter()
            .find(|&outcome| folder.runs.iter().any(|run| run.outcome == outcome));
        report::write_and_show(&[Folder::read(&folder.path)?], &out, output)?;
        Ok(failure.map_or(Exit::Done, Exit::from))
    }
}

fn list_cells(plan: &Plan, output: Output) -> Result<()> {
    let cells: Vec<_> =
        plan.cells().map(|(trace, config)| (trace, config.name(), config.obstacle())).collect();
    let listed: Vec<_> = cells.iter().map(|(trace, config, obstacle)| json!({ "trace": trace, "config": config, "unsupported": obstacle })).collect();
    output.emit(json!({ "cells": listed, "repeats": plan.repeats(), "runs": plan.runs() }), || {
        let has_obstacles = cells.iter().any(|cell| cell.2.is_some());
        let mut table = Table::new(
            "",
            ["trace", "configuration"].into_iter().chain(has_obstacles.then_some("unsupported")),
        );
        cells.iter().for_each(|(trace, config, obstacle)| {
            table.push([*trace, *config, obstacle.as_deref().unwrap_or_default()])
        });
        let limit = seconds(plan.time_limit().as_secs_f64());
        format!(
            "{}\nCells: {}. Rounds: {}. Runs: {}, each of at most {limit}.\n",
            table.to_text(),
            cells.len(),
            plan.repeats(),
            count(plan.runs())
        )
    })
}
