use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use bddlab_drivers::{
    Experiment, Gate, Harness, Plan, Recipe, Scratch, Side, parse_duration, sha256,
};
use bddlab_results::{Build, Comparison, Thresholds};
use serde_json::json;

use crate::exit::Exit;
use crate::options::{MatrixOptions, VerdictOptions, with_all};
use crate::output::{Output, note, unused_folder};
use crate::{progress, this_program};

/// Measure two builds together, then compare them
///
/// A side is a bddlab binary, an external engine's TOML file, or a git revision, which is built in
/// a worktree of its own. Rounds are added until the verdict is clear or the budget is spent.
/// After a regression, both sides are profiled to see where the time went.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab gate --base main --head HEAD
  bddlab gate --base v1.0 --head HEAD --build 'make adapter' --engine adapter.toml
  bddlab gate --base engine.toml --head engine.toml        (this machine's noise floor)
  git bisect run bddlab gate --base v1.0 --head HEAD")]
pub struct Arguments {
    /// The side before a change
    #[arg(long, value_name = "SIDE")]
    base: String,
    /// The side after it
    #[arg(long, value_name = "SIDE")]
    head: String,
    #[command(flatten)]
    options: GateOptions,
}

#[derive(clap::Args)]
pub struct GateOptions {
    /// A shell command that builds a revision [default: cargo build --release]
    #[arg(long, value_name = "COMMAND")]
    build: Option<String>,
    /// A revision's engine: a TOML file or bddlab binary, relative to its checkout
    #[arg(long, value_name = "PATH")]
    engine: Option<String>,
    /// Start no round after this long
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = parse_duration)]
    budget: Duration,
    /// Count instructions under valgrind instead of timing
    #[arg(long)]
    instructions: bool,
    /// Keep the result folders, as DIR/base and DIR/head
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    matrix: MatrixOptions,
    #[command(flatten)]
    verdict: VerdictOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let options = &self.options;
        let keeper = Gatekeeper::new(options, self.head.ends_with(".toml"))?;
        if let Some(out) = &options.out {
            Gate::check_unused(out)?;
        }
        let is_itself = self.base == self.head;
        let base = keeper.side(&self.base)?;
        let head = if is_itself { None } else { Some(keeper.side(&self.head)?) };
        let scratch = Scratch::new()?;
        let for_profiles = || unused_folder(Path::new("bddlab-results"), "instructions");
        let kept = options.out.clone().or_else(|| options.instructions.then(for_profiles));
        let out = kept.as_deref().unwrap_or(scratch.path());
        let (comparison, rounds) = keeper.gate(&base, head.as_ref().unwrap_or(&base), out)?;

        let noise = noise_floor(&comparison).filter(|_| is_itself);
        let mut json = json!(comparison);
        json["rounds"] = json!(rounds);
        json["noise_floor"] = json!(noise);
        json["out"] = json!(kept.as_deref().map(Path::to_string_lossy));
        if options.instructions {
            let out = out.display();
            note(format!("valgrind's profiles are in {out}/base/profiles and {out}/head/profiles"));
        }
        let remark = format!("Rounds: {rounds}.{}\n", noise.map(on_noise).unwrap_or_default());
        super::compare::show(&comparison, &options.verdict, (json, &remark), output)
    }
}

/// Builds sides and gates them, with options that were checked before anything was built.
pub struct Gatekeeper<'a> {
    options: &'a GateOptions,
    experiment: Experiment,
    thresholds: Thresholds,
    harness: Harness,
    build: Build,
    pub explains: bool,
}

impl<'a> Gatekeeper<'a> {
    pub fn new(options: &'a GateOptions, head_is_external: bool) -> Result<Self> {
        let thresholds = options.verdict.thresholds()?;
        let experiment = options.matrix.experiment(Experiment::find("gate")?)?;
        // Which axes an external engine has is known only once its side is there.
        let mut checkable = experiment.clone();
        if options.engine.is_some() || head_is_external {
            checkable.set.clear();
            checkable.main.vary.clear();
            checkable.cross = false;
        }
        Plan::new(&checkable)?;
        let harness = this_program::harness()?;
        let build = this_program::build(&harness)?;
        Ok(Self { options, experiment, thresholds, harness, build, explains: true })
    }

    /// Stands for what is measured, and for the machine.
    pub fn digest(&self) -> String {
        let GateOptions { build, engine, instructions, .. } = self.options;
        let machine = self.harness.machine();
        let all = json!([self.experiment, build, engine, instructions, machine.host, machine.cpu]);
        sha256(all.to_string().as_bytes())
    }

    pub fn side(&self, name: &str) -> Result<Side> {
        note(format!("preparing {name}"));
        let mut recipe = Recipe::default();
        recipe.build.clone_from(&self.options.build);
        recipe.engine.clone_from(&self.options.engine);
        Ok(Side::new(name, &recipe)?)
    }

    /// Returns the verdict and the rounds.
    pub fn gate(&self, base: &Side, head: &Side, out: &Path) -> Result<(Comparison, u32)> {
        let mut gate = Gate::new(base, head);
        gate.thresholds = self.thresholds;
        gate.budget = self.options.budget;
        gate.instructions = self.options.instructions;
        gate.explains = self.explains;
        let plan = self.plan(&gate)?;
        let bar = progress::bar(gate.budget.as_secs(), "s of the budget", false);
        let hear = |_| bar.set_position(bar.elapsed().as_secs());
        Ok(gate.run(&plan, (&self.harness, &self.build), out, hear)?)
    }

    /// Fails as a side that does not build does, unless this one finishes some trace.
    pub fn try_out(&self, side: &Side) -> Result<()> {
        let gate = Gate::new(side, side);
        Ok(gate.try_out(&self.plan(&gate)?, &self.harness)?)
    }

    fn plan(&self, gate: &Gate) -> Result<Plan> {
        let mut experiment = self.experiment.clone();
        let is_external = gate.sides.iter().any(|side| side.is_external());
        let runs_own_engine = is_external && !self.options.matrix.names_configs();
        if runs_own_engine {
            experiment.main.configs.truncate(1);
        }
        let plan = gate.plan(&experiment)?;
        if !runs_own_engine || !experiment.main.vary.is_empty() {
            return Ok(plan);
        }
        Ok(plan.on_only(with_all(gate.own_engine()?, &experiment.set)?))
    }
}

fn on_noise(floor: f64) -> String {
    if floor >= 1.0 {
        return " They do not show the noise floor; raise --budget.".into();
    }
    format!(
        " The noise floor is {:.1}%: so many rounds could not have proved one cell slower by less.",
        100.0 * floor
    )
}

/// How far the widest interval of a time reaches from no change.
fn noise_floor(comparison: &Comparison) -> Option<f64> {
    let times = comparison
        .cells
        .iter()
        .flat_map(|cell| &cell.findings)
        .filter(|finding| finding.measure == "time");
    times
        .filter_map(|time| time.interval)
        .map(|[low, high]| high.max(1.0 / low) - 1.0)
        .reduce(f64::max)
}
