//! One measured run.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use bddlab_engine::Diagram;
use bddlab_results::{Machine, Outcome, Run};

use super::attempt::Attempt;
use super::identity::{Identity, environment};
use super::in_process;
use super::protocol::{ASK_PROFILE, Request, Translation};
use super::supervise::supervise;
use crate::config::{Config, Kind};
use crate::error::{Error, Failure, Result};
use crate::host::{Executable, Limits, file_digest, system};
use crate::workload::Workload;

/// Measures runs on this machine.
#[derive(Clone, Debug)]
pub struct Harness {
    pub(crate) worker: Executable,
    pub(crate) machine: Machine,
}

/// One run to measure.
#[non_exhaustive]
pub struct Job<'a> {
    /// The trace.
    pub workload: &'a Workload,
    /// The engine and its settings.
    pub config: &'a Config,
    /// The inputs from the top level down.
    pub order: Vec<u32>,
    /// When to stop.
    pub limits: Limits,
    /// Whether to check the sizes that the trace states. That is part of the time.
    pub check_sizes: bool,
    /// Whether our own engines get a fresh process too. Others always do.
    pub isolate: bool,
    /// Hears how many steps are done, from any thread.
    pub progress: &'a (dyn Fn(usize) + Sync),
    /// Gets the result so far, from another thread, if a run in this process goes on past a limit.
    /// Only ending the process can stop such a run.
    pub on_overrun: Option<&'a (dyn Fn(Measurement) + Sync)>,
    /// A program, such as valgrind, that is given the engine's command.
    pub(crate) wrapper: &'a [String],
}

impl<'a> Job<'a> {
    /// A run in a fresh process, in the order that the configuration asks for.
    /// Choosing that order has the same limits.
    pub fn new(workload: &'a Workload, config: &'a Config, limits: Limits) -> Result<Self> {
        let order = config.order_within(&workload.trace, &workload.program, limits)?;
        Ok(Self::in_order(workload, config, order, limits))
    }

    /// What the engine is sent, in the protocol's words.
    pub fn request(&self) -> Result<String> {
        let Self { workload, config, ref order, limits, check_sizes: sizes, .. } = *self;
        let translation = Translation::new(&workload.program, config, limits)?;
        let mut bytes = Vec::new();
        let written =
            Request { config, program: translation.program(), order, sizes }.write(&mut bytes);
        written.map_err(|error| Error::System(error.to_string()))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub(crate) fn in_order(
        workload: &'a Workload,
        config: &'a Config,
        order: Vec<u32>,
        limits: Limits,
    ) -> Self {
        Self {
            workload,
            config,
            order,
            limits,
            check_sizes: false,
            isolate: true,
            progress: &|_| (),
            on_overrun: None,
            wrapper: &[],
        }
    }
}

/// A run's record, and what a record does not hold.
#[derive(Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The record.
    pub run: Run,
    /// The outputs, if the run finished and they could be read within the limits.
    pub diagram: Option<Diagram>,
    /// The order at the end.
    pub order: Vec<u32>,
    /// The answer of each comparison.
    pub equalities: Vec<bool>,
    /// A digest of an external engine's code.
    pub(crate) program: Option<String>,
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
            return Attempt::failed(Failure::new(Outcome::Unsupported, obstacle))
                .conclude(run, job);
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
