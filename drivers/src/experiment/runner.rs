//! Measuring a plan on this machine.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::sync::Mutex;
use std::time::{SystemTime, UNIX_EPOCH};

use bddlab_results::{Build, Folder, Profile, Provenance, Run, Sense, Terms, Writer};

use super::Plan;
use super::prepared::{Prepared, within_limits};
use super::schedule::{Agenda, Executor, Listener, Scheduler, Task};
use crate::error::{Answer, Error, Failure, Result};
use crate::host::{Limits, available_bytes, git, locked, short_digest, system, whole_mebibytes};
use crate::measure::{Harness, Identity};
use crate::workload::{Origin, Workload};

/// What a runner reports while it works.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The folder is open, and holds these rows already.
    Opened(&'a Folder),
    /// A run starts: its trace and configuration.
    Started(&'a str, &'a str),
    /// A row was stored.
    Stored(&'a Run),
    /// The untimed run that characterises this trace starts.
    Characterising(&'a str),
}

/// A plan with its traces read and its engines identified.
pub struct Runner<'a> {
    pub(crate) plan: &'a Plan,
    pub(super) harness: &'a Harness,
    /// For each of the plan's configurations.
    pub(super) identities: Vec<Identity>,
    /// By position in the plan. Generating one may have reached a limit.
    pub(super) traces: BTreeMap<usize, Answer<Prepared>>,
    pub(crate) limits: Limits,
    pub(super) jobs: usize,
}

impl<'a> Runner<'a> {
    /// Reads every trace and order, so that a fault shows before anything is measured.
    /// `jobs` runs go on at once, each on cores of its own.
    pub fn new(plan: &'a Plan, harness: &'a Harness, jobs: usize) -> Result<Self> {
        Self::for_traces(plan, harness, jobs, 0..plan.traces.len())
    }

    pub(crate) fn for_traces(
        plan: &'a Plan,
        harness: &'a Harness,
        jobs: usize,
        wanted: Range<usize>,
    ) -> Result<Self> {
        let limits = limits_for(plan, jobs)?;
        let identities = plan.configs.iter().map(|config| harness.identify(config)).collect();
        let mut runner = Self { plan, harness, identities, traces: BTreeMap::new(), limits, jobs };
        for position in wanted {
            let prepared = runner.prepare(position)?;
            runner.traces.insert(position, prepared);
        }
        Ok(runner)
    }

    fn prepare(&self, position: usize) -> Result<Answer<Prepared>> {
        let (name, origin) = &self.plan.traces[position];
        if let Some(failure) = self.failure_of_smaller(name) {
            return Ok(Err(failure.clone()));
        }
        let loaded = self.load(name, origin);
        match within_limits(loaded)? {
            Ok(workload) => {
                Prepared::new(workload, self.plan.configs_of(position), self.limits).map(Ok)
            }
            Err(failure) => Ok(Err(failure)),
        }
    }

    fn load(&self, name: &str, origin: &Origin) -> Result<Workload> {
        let options = self.plan.experiment.reading()?;
        Workload::load_with(name, origin.clone(), &options, self.limits.beside_what_is_held())
    }

    /// Why a smaller trace of the same family could not be generated, which spares this one.
    fn failure_of_smaller(&self, name: &str) -> Option<&Failure> {
        let (family, size) = self.plan.family_of(name)?;
        self.traces.iter().find_map(|(&position, prepared)| {
            let (other_family, other_size) = self.plan.family_of(&self.plan.traces[position].0)?;
            prepared.as_ref().err().filter(|_| other_family == family && other_size < size)
        })
    }

    pub(super) fn workloads(&self) -> impl Iterator<Item = &Workload> {
        self.traces.values().flatten().map(|prepared| &prepared.workload)
    }

    /// What the traces' files hold that was left out or chosen for them, each after its name.
    pub fn warnings(&self) -> Vec<String> {
        let mut all = Vec::new();
        for Workload { name, warnings, .. } in self.workloads() {
            all.extend(warnings.iter().map(|warning| format!("{name}: {warning}")));
        }
        all
    }

    /// Stands for the rows that were asked for, and the engines that make them.
    pub(super) fn digest(&self) -> String {
        short_digest(&format!("{} {:?}", self.plan.request(), self.engines()))
    }

    /// The identity of each of the plan's configurations.
    pub(super) fn engines(&self) -> Vec<String> {
        self.identities.iter().map(|identity| identity.digest.clone()).collect()
    }

    /// The provenance of a folder that starts now.
    pub fn provenance(&self, build: &Build) -> Provenance {
        let mut provenance = Provenance::default();
        for workload in self.workloads() {
            provenance.checksums.insert(workload.name.clone(), workload.checksum.clone());
        }
        provenance.experiment = self.digest();
        provenance.title = self.plan.title();
        provenance.seed = fastrand::u32(..).into();
        provenance.sitting = format!("{:016x}", fastrand::u64(..));
        provenance.started =
            SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
        provenance.commit = git::commit("HEAD").unwrap_or_default();
        provenance.build = build.clone();
        provenance.machine = self.harness.machine.clone();
        provenance.layout = self.plan.layout.clone();
        provenance.counters = self.senses();
        provenance.tuned = self.plan.tuned_configs();
        provenance.warnings.extend(self.plan.namesakes.iter().cloned());
        if build.debug {
            let warning = "this is a debug build, so its times mean nothing; build with --release";
            provenance.warnings.push(warning.into());
        }
        let busy = system::other_busy_threads();
        if 2 * busy >= provenance.machine.cores {
            let warning =
                format!("the machine was busy at the start, with {busy} other threads running");
            provenance.warnings.push(warning);
        }
        provenance
    }

    pub(super) fn senses(&self) -> BTreeMap<String, BTreeMap<String, Sense>> {
        let stating = self.plan.configs.iter().filter(|config| !config.counters.is_empty());
        stating.map(|config| (config.name().to_owned(), config.counters.clone())).collect()
    }

    pub(super) fn terms(&self) -> Terms {
        let mut terms = Terms::default();
        terms.time_limit = self.plan.time_limit().as_secs_f64();
        terms.memory_limit = self.plan.experiment.memory_limit;
        let names = self.plan.configs.iter().map(|config| config.name().to_owned());
        terms.engines = names.zip(self.engines()).collect();
        terms
    }

    /// How many runs are still to be made in a folder that this runner has opened.
    pub fn runs_due(&self, folder: &Folder) -> u64 {
        let agenda = Agenda::of(self.plan, &folder.provenance);
        let stored: HashSet<_> = folder.runs.iter().map(Run::key).collect();
        agenda.tasks(0).filter(|&task| !stored.contains(&agenda.key(task))).count() as u64
    }

    /// Characterises the workloads that the folder does not know yet, if the experiment asks for it.
    /// These runs are in this process, so nothing may be measured meanwhile.
    pub fn characterise(&self, writer: &mut Writer, hear: &dyn Fn(Event)) -> Result<()> {
        if !self.plan.experiment.characterise {
            return Ok(());
        }
        for (&position, prepared) in &self.traces {
            let Ok(prepared) = prepared else { continue };
            let Some(baseline) = self.plan.configs_of(position).next() else { continue };
            let name = &prepared.workload.name;
            if writer.folder().workloads.iter().any(|known| known.trace == *name) {
                continue;
            }
            hear(Event::Characterising(name));
            if let Some(character) = prepared.character(&baseline, self.limits) {
                writer.describe(character)?;
            }
        }
        Ok(())
    }

    /// A scheduler that goes on from the rows of former sittings and the earlier ones of its own.
    pub(super) fn scheduler(&self, former: &[&Run], earlier: &[&Run]) -> Scheduler<'_> {
        self.remember(former.iter().chain(earlier).copied());
        Scheduler::new(self, former, earlier)
    }

    /// Takes stored rows as evidence for later ones.
    pub(super) fn remember<'r>(&self, stored: impl IntoIterator<Item = &'r Run>) {
        for run in stored {
            let traces = self.traces.values().flatten();
            for prepared in traces.filter(|own| own.workload.checksum == run.checksum) {
                prepared.remember(run);
            }
        }
    }

    /// Measures and verifies a run. `wrapper` is a program that is given the engine's command.
    pub(super) fn measure(&self, task: Task, run: Run, wrapper: &[String]) -> Result<Run> {
        let config = &self.plan.config_on(task.trace, task.config);
        let prepared = match &self.traces[&task.trace] {
            Ok(prepared) => prepared,
            Err(failure) => return Ok(failure.clone().ending(run)),
        };
        let mut job = match prepared.job(config, self.limits) {
            Ok(job) => job,
            Err(failure) => return Ok(failure.ending(run)),
        };
        job.wrapper = wrapper;
        let mut measured = self.harness.measure_into(run, &job);
        self.identities[task.config].check_unchanged()?;
        // The reference run may need the room.
        measured.diagram = None;
        prepared.verify(&mut measured, &job, self.harness);
        Ok(measured.run)
    }

    pub(super) fn profile(&self, task: Task) -> Answer<Profile> {
        let config = self.plan.config_on(task.trace, task.config);
        let prepared = self.traces[&task.trace].as_ref().map_err(Failure::clone)?;
        self.harness.profile(&prepared.job(&config, self.limits)?)
    }
}

impl Executor for Runner<'_> {
    fn blank(&self, task: Task) -> Run {
        let name = &self.plan.traces[task.trace].0;
        let config = self.plan.config_on(task.trace, task.config);
        let mut run = self.harness.blank(name, &config, self.limits);
        run.repeat = task.round;
        run.jobs = self.jobs as u32;
        run.group = self.plan.groups.of(name).map(String::from);
        run.identity.clone_from(&self.identities[task.config].digest);
        run.checksum = match &self.traces[&task.trace] {
            Ok(prepared) => prepared.workload.checksum.clone(),
            // Cells are matched by checksum, so traces that were never made must still differ.
            Err(_) => short_digest(name),
        };
        if let Some((family, size)) = self.plan.family_of(name) {
            run.family = Some(family.into());
            run.size = Some(size);
        }
        run
    }

    fn execute(&self, task: Task, blank: Run) -> Result<Run> {
        self.measure(task, blank, &[])
    }
}

pub(super) struct Store<'a> {
    pub writer: Mutex<Writer>,
    pub hear: &'a (dyn Fn(Event) + Sync),
}

impl Listener for Store<'_> {
    fn started(&self, blank: &Run) {
        (self.hear)(Event::Started(&blank.trace, &blank.config));
    }

    fn finished(&self, run: Run) -> Result<()> {
        (self.hear)(Event::Stored(&run));
        Ok(locked(&self.writer).append(run)?)
    }
}

/// The limits of each run, if the machine has room for `jobs` of them at once.
fn limits_for(plan: &Plan, jobs: usize) -> Result<Limits> {
    let cores = system::cores();
    let threads = plan.most_threads() as usize;
    if jobs != 1 && !(1..=cores / threads).contains(&jobs) {
        let needed = jobs.saturating_mul(threads);
        let cause = format!("--jobs {jobs} needs {needed} cores, and there are {cores}");
        return Err(Error::Usage(cause));
    }
    let share = whole_mebibytes(Limits::new(None, None).memory / jobs as u64);
    let memory = plan.experiment.memory_limit.unwrap_or(share);
    if jobs > 1 && memory.saturating_mul(jobs as u64) > available_bytes() {
        let cause = format!("{jobs} runs at this --memory-limit need more memory than is free");
        return Err(Error::Usage(cause));
    }
    Ok(Limits::new(Some(plan.time_limit()), Some(memory)))
}
