//! What `replay --profile` adds to a replay.

use std::path::PathBuf;

use anyhow::Result;
use bddlab_drivers::{Config, Error, Failure, Harness, Job, Limits, Workload};
use bddlab_report::{Report, timeline};
use bddlab_results::{Breakdown, Profile};
use serde_json::{Value, json};

use crate::output::{check_target, save, usage, warn};
use crate::progress;

#[derive(clap::Args)]
#[command(next_help_heading = "Profile")]
pub struct ProfileOptions {
    /// Show where the time goes, from a run of its own. With --against, show the difference
    #[arg(long)]
    profile: bool,
    /// Write that profile for ui.perfetto.dev
    #[arg(long, value_name = "FILE")]
    timeline: Option<PathBuf>,
    /// Write its tables, its plot and a web page to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// Fields for the command's JSON, and text to follow its own.
#[derive(Default)]
pub struct Addition {
    pub fields: Vec<(&'static str, Value)>,
    pub text: String,
}

pub struct Profiler<'a> {
    pub harness: &'a Harness,
    pub workload: &'a Workload,
    pub limits: Limits,
}

impl Profiler<'_> {
    /// The profile to set against that of `config`. Failing to get it is only a warning.
    fn rival(&self, other: &Config, config: &Config) -> Option<Profile> {
        let mut other = other.clone();
        if other.name() == config.name() {
            other = other.renamed(&format!("{} (2)", config.name()));
        }
        self.profile(&other, false).inspect_err(|error| warn([error])).ok()
    }

    fn profile(&self, config: &Config, with_sizes: bool) -> Result<Profile> {
        let bar = progress::operations(self.workload);
        let show_progress = |done| bar.set_position(done as u64);
        let mut job = Job::new(self.workload, config, self.limits)?;
        job.progress = &show_progress;
        let mut profile = self.harness.profile(&job).map_err(|failure| {
            let cause = format!("cannot profile {}: {failure}", config.name());
            Error::Package(Failure::new(failure.outcome, cause))
        })?;
        job.add_lines(&mut profile);
        if with_sizes && let Err(failure) = job.add_sizes(&mut profile) {
            warn([format!("the slowest operations have no sizes: {failure}")]);
        }
        Ok(profile)
    }
}

impl ProfileOptions {
    pub fn is_wanted(&self) -> bool {
        self.profile || self.timeline.is_some() || self.out.is_some()
    }

    pub fn check(&self, force: bool) -> Result<()> {
        if let Some(out) = self.out.as_ref().filter(|out| out.exists() && !out.is_dir()) {
            return Err(usage(format!("{} is no folder", out.display())));
        }
        self.timeline.as_ref().map_or(Ok(()), |file| check_target(file, force))
    }

    pub fn run(
        &self,
        profiler: &Profiler,
        config: &Config,
        against: Option<&Config>,
    ) -> Result<Addition> {
        let profile = profiler.profile(config, true)?;
        let other = against.and_then(|other| profiler.rival(other, config));
        let trace = &profiler.workload.name;
        let report = Report::of_profile(trace, &profile, other.as_ref());
        let mut text = format!("\n{}", report.to_text().trim_end()) + "\n";
        if !profiler.workload.trace.has_lines() {
            text +=
                &format!("\nLines are those of the trace that `bddlab record {trace}` writes.\n");
        }
        if let Some(file) = &self.timeline {
            let profiles: Vec<&Profile> = [&profile].into_iter().chain(&other).collect();
            save(file, timeline(&profiles).as_bytes())?;
            text += &format!("Wrote {}, for ui.perfetto.dev.\n", file.display());
        }
        if let Some(out) = &self.out {
            report.write(out)?;
            text +=
                &format!("Tables, the plot and the page: {}\n", out.join("index.html").display());
        }
        let mut fields = vec![("profile", json!(profile))];
        if let Some(other) = &other {
            fields.push(("against_profile", json!(other)));
            fields.push(("difference", json!(Breakdown::of_profiles(other, &profile))));
        }
        Ok(Addition { fields, text })
    }
}
