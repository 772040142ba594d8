use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use bddlab_drivers::{Cluster, ClusterStatus, Harness, Runner};
use bddlab_results::{Folder, Provenance, Writer};
use serde_json::json;

use crate::exit::Exit;
use crate::output::{Output, note};
use crate::{progress, this_program};

#[derive(clap::Args)]
#[command(next_help_heading = "Cluster")]
pub struct ClusterOptions {
    /// Submit the runs to Slurm as job arrays, and wait for them. They go on if you leave
    #[arg(long)]
    pub slurm: bool,
    /// Pass an option to sbatch, as in --sbatch=--partition=long
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Return once the jobs are submitted. The same command without this collects them
    #[arg(long, requires = "slurm")]
    detach: bool,
}

impl ClusterOptions {
    /// The complete folder, or `None` if the user does not wait for it.
    pub fn measure(
        &self,
        runner: &Runner,
        harness: &Harness,
        provenance: &Provenance,
        out: &Path,
        output: Output,
    ) -> Result<Option<Folder>> {
        let (mut writer, cluster) = (Writer::open(out, provenance)?, Cluster::of(out));
        let submitted = cluster.submit(runner, harness, writer.folder(), &self.sbatch)?;
        note(format!(
            "submitted {submitted} tasks; `bddlab slurm status {0}` and `bddlab slurm cancel {0}` look after them",
            out.display()
        ));
        let mut status = cluster.status()?;
        if self.detach {
            return show(status, output).map(|()| None);
        }
        let (bar, mut pause) =
            (progress::bar(status.tasks as u64, "tasks", true), Duration::from_millis(500));
        while status.queued > 0 {
            bar.set_position(status.done as u64);
            std::thread::sleep(pause);
            // A controller is shared by many, so a long wait asks it less and less often.
            pause = pause.mul_f64(1.1).min(Duration::from_secs(30));
            status = cluster.status()?;
            cluster.collect(&mut writer)?;
        }
        cluster.collect(&mut writer)?;
        if status.done < status.tasks {
            let logs = out.join("slurm");
            bail!(
                "{} of {} tasks ended without their rows; the logs are in {}, and the same command submits them again",
                status.tasks - status.done,
                status.tasks,
                logs.display()
            );
        }
        Ok(Some(writer.folder().clone()))
    }
}

fn show(status: ClusterStatus, output: Output) -> Result<()> {
    let ClusterStatus { tasks, done, queued, .. } = status;
    let next = if queued > 0 {
        ""
    } else if done < tasks {
        " The same `run` command resumes."
    } else {
        " The same `run` command writes the report."
    };
    output.emit(json!(status), || {
        format!("{done} of {tasks} tasks are done, and {queued} are queued or running.{next}\n")
    })
}

/// Look after an experiment that `run --slurm` submitted
#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show how many tasks are done
    Status { folder: PathBuf },
    /// Cancel the tasks that are not done
    Cancel { folder: PathBuf },
    /// Do one task; the job script calls this
    #[command(hide = true)]
    Task { folder: PathBuf, task: usize },
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        match self.action {
            Action::Status { folder } => show(Cluster::of(&folder).status()?, output)?,
            Action::Cancel { folder } => {
                Cluster::of(&folder).cancel()?;
                show(Cluster::of(&folder).status()?, output)?;
            }
            Action::Task { folder, task } => {
                Cluster::of(&folder).work(&this_program::harness()?, task)?
            }
        }
        Ok(Exit::Done)
    }
}
