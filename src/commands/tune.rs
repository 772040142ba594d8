use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use bddlab_drivers::{Event, Experiment, Placing, Tuned, Tuner, parse_duration};
use bddlab_report::{Table, bytes, count, seconds};
use bddlab_results::{Outcome, Run};
use serde_json::{Value, json};

use crate::exit::Exit;
use crate::options::{CircuitOptions, LimitOptions};
use crate::output::{Output, check_target, folder_of, note, save, usage, warn};
use crate::{progress, this_program};

const MOST_FAILURES_SHOWN: usize = 8;

/// Find the best package and settings for some traces, within a time budget
///
/// Packages and their axes are raced, orders and reordering included, and losers are dropped early.
/// The leaders are then measured afresh. The same command resumes, with a new budget.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab tune c6288-10 queens-9
  bddlab tune 'traces/*.trace' --budget 10m -o best.toml
  bddlab tune mine.trace --config tiny.toml --vary cache-bits --vary probing")]
pub struct Arguments {
    /// Traces, ranges such as c6288-8..11, or globs
    #[arg(required = true, value_name = "TRACE")]
    traces: Vec<String>,
    /// A package to start from: a name, a TOML file or a glob [default: fast, chaining and the peers]
    #[arg(long = "config", value_name = "NAME|FILE")]
    configs: Vec<String>,
    /// Tune only these axes, over all their values or those listed
    #[arg(long, value_name = "AXIS[=V,V]")]
    vary: Vec<String>,
    /// Hold one axis at this value, as in order=input
    #[arg(long, value_name = "AXIS=VALUE")]
    set: Vec<String>,
    /// The most time to spend
    #[arg(long, value_name = "TIME", default_value = "2m", value_parser = parse_duration)]
    budget: Duration,
    /// Write the winner as a configuration file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    /// The folder that keeps the runs [default: bddlab-results/tune-HASH]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    circuits: CircuitOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let tuner = Tuner::new(&self.experiment())?;
        if let Some(file) = &self.output {
            check_target(file, self.force)?;
        }
        let axis_of = |text: &str| text.split('=').next().unwrap_or_default().to_owned();
        let mut held = self.set.iter().map(|setting| axis_of(setting));
        if let Some(axis) =
            held.find(|held| self.vary.iter().any(|varied| axis_of(varied) == *held))
        {
            return Err(usage(format!(
                "`{axis}` cannot be both held by --set and tuned by --vary"
            )));
        }
        let (tuned, out) = self.measure(tuner)?;
        warn(&tuned.warnings);
        let written = self.output.as_deref().zip(tuned.ranking.first());
        if let Some((file, best)) = written {
            save(file, best.config.to_toml(folder_of(file)).as_bytes())?;
        }
        let written = written.map(|(file, _)| file);
        output.emit(to_json(&tuned, &out, written), || to_text(&tuned, &out, written))?;
        Ok(exit_for(&tuned))
    }

    fn experiment(&self) -> Experiment {
        let mut experiment = Experiment::default();
        experiment.main.traces.clone_from(&self.traces);
        experiment.main.configs.clone_from(&self.configs);
        experiment.main.vary.clone_from(&self.vary);
        experiment.set.clone_from(&self.set);
        self.circuits.apply_to(&mut experiment);
        self.limits.apply_to(&mut experiment);
        experiment
    }

    /// Also returns the folder of the runs.
    fn measure(&self, tuner: Tuner) -> Result<(Tuned, PathBuf)> {
        let harness = this_program::harness()?;
        let build = this_program::build(&harness)?;
        let default =
            format!("bddlab-results/tune-{}{}", &tuner.signature()[..4], &build.digest[..4]);
        let out = self.out.clone().unwrap_or(default.into());
        let start = Instant::now();
        let bar = progress::bar(self.budget.as_secs(), "seconds", false);
        let hear = |event: Event| match event {
            Event::Opened(folder) if !folder.runs.is_empty() => {
                note(format!("{} holds {} runs already", out.display(), folder.runs.len()));
            }
            Event::Started(trace, config) => {
                bar.enable_steady_tick(Duration::from_secs(1));
                bar.set_position(start.elapsed().as_secs());
                bar.set_message(format!("{trace} on {config}"));
            }
            _ => {}
        };
        let tuned = tuner.run(&harness, &build, &out, self.budget, &hear)?;
        Ok((tuned, out))
    }
}

fn exit_for(tuned: &Tuned) -> Exit {
    let has = |outcome| tuned.failures.iter().any(|run| run.outcome == outcome);
    if has(Outcome::Wrong) {
        Exit::CheckSaidNo
    } else if !tuned.ranking.is_empty() {
        Exit::Done
    } else if has(Outcome::Crash) {
        Exit::Failed
    } else if has(Outcome::Unsupported) && !has(Outcome::Timeout) && !has(Outcome::Memout) {
        Exit::BadInput
    } else {
        Exit::LimitReached
    }
}

fn to_json(tuned: &Tuned, out: &Path, written: Option<&Path>) -> Value {
    let placing = |placing: &Placing| {
        json!({
            "config": placing.config.name(),
            "settings": placing.config.settings(),
            "seconds": placing.seconds,
            "interval": placing.interval,
            "ratio": placing.ratio.map(|ratio| ratio.ratio()),
            "ratio_interval": placing.ratio.and_then(|ratio| ratio.interval(0.95)),
            "peak_bytes": placing.peak_bytes,
            "rounds": placing.rounds,
            "tied": placing.is_tied,
            "verified": placing.is_verified,
        })
    };
    let failure = |run: &Run| {
        json!({
            "config": run.config,
            "trace": run.trace,
            "outcome": run.outcome,
            "note": run.note,
        })
    };
    json!({
        "best": tuned.ranking.first().map(placing),
        "ranking": tuned.ranking.iter().map(placing).collect::<Vec<_>>(),
        "tie": tuned.ranking.iter().any(|placing| placing.is_tied),
        "dropped": tuned.dropped.iter().map(placing).collect::<Vec<_>>(),
        "failures": tuned.failures.iter().map(failure).collect::<Vec<_>>(),
        "confirmed": tuned.is_confirmed,
        "complete": tuned.is_complete,
        "runs": tuned.runs,
        "folder": out.display().to_string(),
        "file": written.map(|file| file.display().to_string()),
    })
}

fn to_text(tuned: &Tuned, out: &Path, written: Option<&Path>) -> String {
    let mut tables = Vec::new();
    if !tuned.ranking.is_empty() {
        tables.push(ranking(tuned).to_text());
    }
    tables.extend(others(tuned).as_ref().map(Table::to_text));
    let mut lines = verdict(tuned);
    if !tuned.is_complete {
        let advice = if tuned.ranking.is_empty() {
            "Try a larger --budget, or smaller traces."
        } else {
            "The same command goes on from here."
        };
        lines.push(format!("The budget ran out. {advice}"));
    }
    let tried = tuned.ranking.len() + tuned.dropped.len() + tuned.failures.len();
    let runs = count(tuned.runs as u64);
    lines.push(format!("Configurations: {tried}. Runs: {runs}, in {}.", out.display()));
    lines.extend(written.map(|file| format!("Wrote {}, for use with --config.", file.display())));
    tables.push(lines.join("\n") + "\n");
    tables.join("\n")
}

fn ranking(tuned: &Tuned) -> Table {
    let title =
        if tuned.is_confirmed { "Ranking, from fresh rounds" } else { "Ranking, from the search" };
    let header = ["configuration", "time", "95% interval", "against the best", "memory", "rounds"];
    let mut table = Table::new(title, header);
    for (place, placing) in tuned.ranking.iter().enumerate() {
        let interval =
            placing.interval.map(|[low, high]| format!("{}–{}", seconds(low), seconds(high)));
        table.push([
            placing.config.name().to_owned(),
            seconds(placing.seconds),
            interval.unwrap_or_default(),
            if place == 0 { String::new() } else { ratio(placing) },
            placing.peak_bytes.map(bytes).unwrap_or_default(),
            placing.rounds.to_string(),
        ]);
    }
    table
}

fn ratio(placing: &Placing) -> String {
    let Some(estimate) = placing.ratio else { return String::new() };
    match estimate.interval(0.95) {
        Some([low, high]) => format!("{:.2}× ({low:.2}–{high:.2})", estimate.ratio()),
        None => format!("{:.2}×", estimate.ratio()),
    }
}

/// Each fault, and the best that became of each package that has no place in the ranking.
fn others(tuned: &Tuned) -> Option<Table> {
    let mut table = Table::new("Out of the race", ["configuration", "why"]);
    let mut shown: Vec<&str> =
        tuned.ranking.iter().map(|placing| placing.package.as_str()).collect();
    for placing in &tuned.dropped {
        if !shown.contains(&placing.package.as_str()) {
            shown.push(&placing.package);
            let why = format!("took {} in the search", seconds(placing.seconds));
            table.push([placing.config.name(), &why]);
        }
    }
    let is_fault = |run: &Run| matches!(run.outcome, Outcome::Wrong | Outcome::Crash);
    let is_missing = |run: &Run| tuned.packages.contains(&run.config);
    let mut failures: Vec<&Run> = tuned.failures.iter().collect();
    failures.retain(|run| is_fault(run) || is_missing(run));
    failures.sort_by_key(|run| (run.outcome != Outcome::Wrong, !is_missing(run)));
    let most = MOST_FAILURES_SHOWN + tuned.packages.len();
    for run in failures.iter().take(most) {
        table.push([run.config.clone(), why_out(run)]);
    }
    if failures.len() > most {
        table.note = format!("And {} more, which --json lists.", failures.len() - most);
    }
    (!table.rows.is_empty()).then_some(table)
}

fn why_out(run: &Run) -> String {
    let cause = run.note.lines().next().unwrap_or_default();
    match (run.outcome, run.time_limit) {
        (Outcome::Timeout, Some(cap)) => format!("stopped after {} on {}", seconds(cap), run.trace),
        (Outcome::Ok, _) => format!("unchecked on {}: {cause}", run.trace),
        (outcome, _) => format!("{outcome} on {}: {cause}", run.trace),
    }
}

fn verdict(tuned: &Tuned) -> Vec<String> {
    let Some((best, others)) = tuned.ranking.split_first() else {
        return vec![
            "There is no winner: nothing finished every trace with a right answer.".into(),
        ];
    };
    let mut lines = vec![format!("The best is {}.", best.config.name())];
    let tied = others.iter().filter(|other| other.is_tied);
    let tied: Vec<&str> = tied.map(|other| other.config.name()).collect();
    if !tuned.is_confirmed || best.interval.is_none() {
        lines.push("There were too few fresh rounds to confirm that.".into());
    } else if !tied.is_empty() {
        lines.push(format!("It ties with {}.", tied.join(", ")));
    }
    if let Some(given) = others.iter().find(|other| other.is_baseline && !other.is_tied) {
        lines.push(format!("{} takes {} as long.", given.config.name(), ratio(given)));
    }
    if !best.is_verified {
        lines.push("Nothing could check all its answers.".into());
    }
    lines
}
