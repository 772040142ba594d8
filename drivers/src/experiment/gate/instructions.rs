//! Counting instructions under valgrind, which no noise disturbs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use bddlab_results::{Breakdown, Outcome, Run};
use bddlab_traces::safe_name;

use crate::error::{Error, Result};
use crate::experiment::Runner;
use crate::experiment::schedule::{Executor, Task};
use crate::host::output_of;

const MOST_FUNCTIONS: usize = 20;
const LONGEST_NAME: usize = 150;

/// Makes a runner's runs, with the instructions of the whole process as a counter.
pub(super) struct Counter<'a> {
    runner: &'a Runner<'a>,
    /// Where valgrind's files are kept.
    profiles: PathBuf,
}

impl<'a> Counter<'a> {
    /// `folder` is that of the side's results.
    pub fn new(runner: &'a Runner<'a>, folder: &Path) -> Result<Self> {
        output_of(Command::new("valgrind").arg("--version"))
            .map_err(|_| Error::Usage("--instructions needs valgrind; install it first".into()))?;
        let profiles = folder.join("profiles");
        fs::create_dir_all(&profiles).map_err(bddlab_results::Error::writing(&profiles))?;
        Ok(Self { runner, profiles })
    }

    /// The functions in which the two sides of a cell differ most.
    pub fn breakdown(sides: &[Self; 2], task: Task) -> Breakdown {
        let [base, head] = sides.each_ref().map(|side| side.profile(task));
        let mut breakdown = Breakdown::new(by_function(&base), by_function(&head));
        breakdown.parts.truncate(MOST_FUNCTIONS);
        breakdown
    }

    fn file(&self, Task { trace, config, .. }: Task) -> PathBuf {
        let plan = self.runner.plan;
        let cell = format!("{} on {}", plan.traces[trace].0, plan.configs[config].name());
        let name: String = safe_name(&cell).chars().take(LONGEST_NAME).collect();
        self.profiles.join(format!("{}-{}-{name}.cachegrind", trace + 1, config + 1))
    }

    fn profile(&self, task: Task) -> String {
        String::from_utf8_lossy(&fs::read(self.file(task)).unwrap_or_default()).into_owned()
    }
}

/// After a line `fn=NAME`, each has the number of a line of code and its instructions.
fn by_function(profile: &str) -> Vec<(&str, f64)> {
    let mut counts = Vec::new();
    let mut function = "";
    for line in profile.lines() {
        if let Some(name) = line.strip_prefix("fn=") {
            function = name;
        } else if line.starts_with(|c: char| c.is_ascii_digit()) {
            let count = line.split(' ').nth(1).and_then(|count| count.parse().ok());
            counts.push((function, count.unwrap_or(0.0)));
        }
    }
    counts
}

impl Executor for Counter<'_> {
    fn blank(&self, task: Task) -> Run {
        self.runner.blank(task)
    }

    fn execute(&self, task: Task, blank: Run) -> Result<Run> {
        let file = self.file(task).display().to_string().replace('%', "%%");
        let file = format!("--cachegrind-out-file={file}");
        let valgrind = ["valgrind", "--quiet", "--tool=cachegrind", "--cache-sim=no", &file];
        let mut run = self.runner.measure(task, blank, &valgrind.map(String::from))?;

        let profile = self.profile(task);
        let summary = profile.lines().find_map(|line| line.strip_prefix("summary:"));
        if let Some(count) = summary.and_then(|count| count.trim().parse().ok()) {
            run.counters.insert("instructions".into(), count);
        } else if run.outcome == Outcome::Ok {
            run.outcome = Outcome::Crash;
            run.note = "valgrind counted nothing".into();
        }
        Ok(run)
    }
}
