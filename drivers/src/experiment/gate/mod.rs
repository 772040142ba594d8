//! Measuring two sides interleaved, for as many rounds as a verdict needs.

mod causes;
mod instructions;
mod rounds;
mod side;
#[cfg(test)]
mod simulation;

use std::path::Path;
use std::time::{Duration, Instant};

use bddlab_results::{Build, Comparison, Folder, Outcome, Provenance, Thresholds, Writer, compare};
use fastrand::Rng;
pub use side::{Recipe, Side};

use self::causes::causes;
use self::instructions::Counter;
use self::rounds::{Contest, Rounds};
use super::schedule::Scheduler;
use super::{Experiment, Plan, Runner};
use crate::config::{Config, DeclaredAxis};
use crate::error::{Error, Result};
use crate::host::Limits;
use crate::measure::Harness;

const SIDES: [&str; 2] = ["base", "head"];

/// A comparison of two sides on one plan.
#[non_exhaustive]
pub struct Gate<'a> {
    /// The base and the head.
    pub sides: [&'a Side; 2],
    /// What counts as a change.
    pub thresholds: Thresholds,
    /// No round starts after this time.
    pub budget: Duration,
    /// Whether to count instructions under valgrind in one round, instead of timing many.
    pub instructions: bool,
    /// Whether to profile both sides after a regression.
    pub explains: bool,
}

impl<'a> Gate<'a> {
    /// A gate with the default thresholds and a budget of a minute.
    pub fn new(base: &'a Side, head: &'a Side) -> Self {
        Self {
            sides: [base, head],
            thresholds: Thresholds::default(),
            budget: Duration::from_secs(60),
            instructions: false,
            explains: true,
        }
    }

    /// The experiment's plan, in which the axes that the sides declare can be set and varied.
    pub fn plan(&self, experiment: &Experiment) -> Result<Plan> {
        Plan::lending(experiment.clone(), &self.declared_axes())
    }

    /// The configuration that stands for each side's own external engine.
    pub fn own_engine(&self) -> Result<Config> {
        let mut config = Config::find("fast")?.renamed("engine");
        config.declared = self.declared_axes();
        Ok(config)
    }

    /// The head's, as it is the newer.
    fn declared_axes(&self) -> Vec<DeclaredAxis> {
        self.sides[1].declared_axes()
    }

    /// Refuses an `out` that holds a gate, since rounds of another sitting would spoil the pairs.
    pub fn check_unused(out: &Path) -> Result<()> {
        if SIDES.iter().any(|name| Folder::exists(&out.join(name))) {
            let cause = format!("{} holds an earlier gate; choose another --out", out.display());
            return Err(Error::Usage(cause));
        }
        Ok(())
    }

    /// Writes the result folders `base` and `head` in `out`. `hear` is told of each finished round.
    /// A plan that states its repeats gets exactly those. Returns the verdict and the rounds.
    pub fn run(
        &self,
        plan: &Plan,
        (harness, build): (&Harness, &Build),
        out: &Path,
        hear: impl Fn(u32),
    ) -> Result<(Comparison, u32)> {
        Self::check_unused(out)?;
        let fixed_rounds = if self.instructions { Some(1) } else { plan.experiment.repeats };
        let rounds = fixed_rounds.map_or(Rounds::UntilClear, Rounds::Exactly);
        let memory = Limits::new(None, plan.experiment.memory_limit).memory;
        let plans = [self.plan_for(0, plan, memory)?, self.plan_for(1, plan, memory)?];
        let runners = [Runner::new(&plans[0], harness, 1)?, Runner::new(&plans[1], harness, 1)?];
        let counter = |side: usize| Counter::new(&runners[side], &out.join(SIDES[side]));
        let counters = if self.instructions { Some([counter(0)?, counter(1)?]) } else { None };
        let schedulers = match &counters {
            Some(counters) => counters.each_ref().map(|counter| Scheduler::new(counter, &[], &[])),
            None => runners.each_ref().map(|runner| runner.scheduler(&[], &[])),
        };

        let mut shared = runners[0].provenance(build);
        shared.instrumented = self.instructions;
        shared.looks = rounds.looks();
        let open = |side: usize| {
            let provenance = self.provenance_for(side, &runners[side], &shared);
            Writer::open(&out.join(SIDES[side]), &provenance)
        };
        let mut sitting = Sitting {
            gate: self,
            plan,
            schedulers,
            writers: [open(0)?, open(1)?],
            random: Rng::with_seed(shared.seed),
            start: Instant::now(),
            hear: &hear,
        };
        let (mut comparison, rounds) = rounds.run(&mut sitting)?;
        comparison.warnings.extend(runners[0].warnings());
        if self.explains {
            comparison.causes = causes(&comparison, &runners, counters.as_ref());
        }
        Ok((comparison, rounds))
    }

    /// Fails with [`Error::Unbuildable`] unless the head finishes one of the plan's runs.
    pub fn try_out(&self, plan: &Plan, harness: &Harness) -> Result<()> {
        let memory = Limits::new(None, plan.experiment.memory_limit).memory;
        let plan = self.plan_for(1, plan, memory)?;
        let runner = Runner::new(&plan, harness, 1)?;
        let scheduler = runner.scheduler(&[], &[]);
        let mut note = String::new();
        for task in plan.round(1, 0) {
            let run = scheduler.row(task)?;
            if run.outcome == Outcome::Ok {
                return Ok(());
            }
            note = run.note;
        }
        Err(Error::Unbuildable(format!("it finishes no trace: {note}")))
    }

    /// The plan with one side's engines under its configurations' names.
    fn plan_for(&self, side: usize, plan: &Plan, memory_limit: u64) -> Result<Plan> {
        let mut plan = plan.clone();
        plan.experiment.memory_limit = Some(memory_limit);
        for config in &mut plan.configs {
            *config = self.sides[side].config_for(config)?;
        }
        Ok(plan)
    }

    fn provenance_for(&self, side: usize, runner: &Runner, shared: &Provenance) -> Provenance {
        let mut provenance = shared.clone();
        provenance.experiment = runner.digest();
        provenance.counters = runner.senses();
        match &self.sides[side].commit {
            Some(commit) => provenance.commit.clone_from(commit),
            // A file as the head was built from the checkout, as in `run`. One as the base was not.
            None if side == 0 => provenance.commit.clear(),
            None => {}
        }
        provenance
    }
}

/// A gate while it measures.
struct Sitting<'a> {
    gate: &'a Gate<'a>,
    plan: &'a Plan,
    schedulers: [Scheduler<'a>; 2],
    writers: [Writer; 2],
    random: Rng,
    start: Instant,
    hear: &'a dyn Fn(u32),
}

/// Whatever going first does to a run, it then does to both sides alike.
fn in_random_order(random: &mut Rng) -> [usize; 2] {
    if random.bool() { [0, 1] } else { [1, 0] }
}

impl Contest for Sitting<'_> {
    fn measure(&mut self, round: u32) -> Result<()> {
        for task in self.plan.round(round, self.writers[0].folder().provenance.seed) {
            for side in in_random_order(&mut self.random) {
                self.writers[side].append(self.schedulers[side].row(task)?)?;
            }
        }
        (self.hear)(round);
        Ok(())
    }

    fn judge(&self) -> Result<Comparison> {
        let [base, head] = self.writers.each_ref().map(Writer::folder);
        let comparison = compare(base, head, self.gate.thresholds)?;
        if base.runs.iter().all(|run| run.outcome != Outcome::Ok) {
            return Err(Error::System(format!("the base finishes no run: {}", base.runs[0].note)));
        }
        Ok(comparison)
    }

    fn is_out_of_time(&self) -> bool {
        self.start.elapsed() >= self.gate.budget
    }
}
