//! Measuring a run on this machine.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use bddlab_results::{Machine, Outcome, Run};

use super::attempt::Attempt;
use super::identity::{Identity, environment};
use super::protocol::ASK_PROFILE;
use super::supervise::supervise;
use super::{Job, Measurement, in_process};
use crate::config::{Config, Kind};
use crate::error::Failure;
use crate::host::{Executable, Limits, file_digest, system};

/// Measures runs on this machine.
#[derive(Clone, Debug)]
pub struct Harness {
    pub(crate) worker: Executable,
    pub(crate) machine: Machine,
}

impl Harness {
    /// `bddlab` is the program whose `worker` command runs the engines. If that is the running
    /// program, every run gets this very build, even after the file has been replaced.
    pub fn new(bddlab: &Path) -> Self {
        Self { worker: Executable::new(bddlab), machine: system::machine() }
    }

    /// Sixteen hex digits that stand for the contents of that program.
    pub fn digest(&self) -> std::io::Result<String> {
        file_digest(&self.worker.path())
    }

    /// The machine that it measures on.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub(crate) fn identify(&self, config: &Config) -> Identity {
        Identity::of(config, &self.worker.path())
    }

    /// The row of a run, with nothing measured yet and nothing known of its trace but the name.
    pub(crate) fn blank(&self, trace: &str, config: &Config, limits: Limits) -> Run {
        let mut run = Run::new(trace, config.name(), Outcome::Ok);
        run.engine = config.engine().into();
        run.settings = config.settings();
        run.time_limit = limits.time.map(|limit| limit.as_secs_f64());
        run.memory_limit = Some(limits.memory);
        run.host.clone_from(&self.machine.host);
        run.cpu.clone_from(&self.machine.cpu);
        run
    }

    /// Runs a job, and checks it against what its trace states. Whatever goes wrong is in the record.
    ///
    /// The fingerprint is not checked yet: see [`Evidence`](crate::Evidence).
    pub fn measure(&self, job: &Job) -> Measurement {
        let mut run = self.blank(&job.workload.name, job.config, job.limits);
        run.identity = self.identify(job.config).digest;
        run.checksum.clone_from(&job.workload.checksum);
        if let Some((family, size)) = job.workload.family() {
            run.family = Some(family.into());
            run.size = Some(size);
        }
        self.measure_into(run, job)
    }

    /// The same with the blank row given.
    pub(crate) fn measure_into(&self, run: Run, job: &Job) -> Measurement {
        if let Some(obstacle) = job.config.obstacle() {
            return Attempt::failed(Failure::unsupported(obstacle)).conclude(run, job);
        }
        let can_be_stopped =
            job.config.command.is_none() && !matches!(job.config.kind, Kind::Peer(_));
        if can_be_stopped && !job.isolate {
            return in_process::measure(job, run);
        }
        let program = Identity::of_program(job.config);
        Measurement { program, ..supervise(self.command(job), job).conclude(run, job) }
    }

    pub(super) fn command(&self, job: &Job) -> Command {
        let worker = [self.worker.path().display().to_string(), "worker".into()];
        let engine = job.config.command.as_deref().unwrap_or(&worker);
        let mut words = job.wrapper.iter().chain(engine);
        let mut command = Command::new(words.next().map_or("", String::as_str));
        command.env_remove(ASK_PROFILE);
        command.args(words).envs(environment(job.config)).envs(&job.config.environment);
        if job.config.command.is_none() && job.wrapper.is_empty() {
            // Listings of processes should show its name, and not that of a descriptor.
            command.arg0(self.worker.name());
        }
        command
    }
}
