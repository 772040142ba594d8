use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use bddlab_drivers::{Check, Config, Limits};
use bddlab_results::Outcome;
use bddlab_traces::Trace;
use serde_json::{Value, json};

use crate::exit::Exit;
use crate::options::{LimitOptions, with_all};
use crate::output::{Output, check_target, fields, save, usage};
use crate::{progress, this_program};

/// Test an engine against ours, and shrink any fault to a small trace
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab check-engine adapters/python/engine.toml
  bddlab check-engine oxidd --rounds 100 -o fault.trace")]
pub struct Arguments {
    /// A configuration's TOML file or name
    config: String,
    /// Change one axis
    #[arg(long, value_name = "AXIS=VALUE")]
    set: Vec<String>,
    /// Random traces for each group of operations
    #[arg(long, value_name = "N", default_value_t = 8)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..100_000))]
    rounds: u64,
    /// Save the trace that shows a fault
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let config = with_all(Config::find(&self.config)?, &self.set)?;
        if let Some(obstacle) = config.obstacle() {
            return Err(usage(obstacle));
        }
        if config.is_word_level() {
            return Err(usage("a word-level kind has no outputs to compare"));
        }
        if let Some(file) = &self.output {
            check_target(file, self.force)?;
        }
        let limits = Limits::new(
            self.limits.time_limit.or(Some(Duration::from_secs(20))),
            self.limits.memory_limit,
        );
        let bar = progress::bar(config.checked_groups() as u64, "groups", false);
        let checks =
            this_program::harness()?.check_engine(&config, limits, self.rounds, |_| bar.inc(1))?;
        drop(bar);

        let fault = checks.iter().find_map(|check| check.witness.as_ref());
        let witness = fault.map(|(trace, order)| witness_text(trace, order)).transpose()?;
        if let Some(file) = &self.output
            && let Some(witness) = &witness
        {
            save(file, witness.as_bytes())?;
        }
        let passed = witness.is_none() && checks[0].outcome == Outcome::Ok;
        let verdict = match &witness {
            None if passed => "passes.\n".to_owned(),
            None => "fails: every engine must support the gates.\n".to_owned(),
            Some(witness) => format!("fails on this trace:\n\n{witness}"),
        };
        let listed: Vec<Value> = checks.iter().map(as_json).collect();
        let json = json!({ "passed": passed, "checks": listed, "trace": witness });
        let rows = fields(checks.iter().map(as_row));
        output.emit(json, || format!("{rows}\n{} {verdict}", config.name()))?;
        Ok(Exit::of_check(passed))
    }
}

fn as_json(check: &Check) -> Value {
    json!({ "group": check.group, "outcome": check.outcome, "note": check.note })
}

fn as_row(check: &Check) -> (&str, String) {
    let separator = if check.note.is_empty() { "" } else { ": " };
    (check.group, format!("{}{separator}{}", check.outcome, check.note))
}

fn witness_text(trace: &Trace, order: &[u32]) -> Result<String> {
    let mut bytes = Vec::new();
    trace.write(&mut bytes)?;
    let mut text = String::from_utf8(bytes)?;
    if !order.is_sorted() {
        let name = |&input: &u32| trace.signal_name(trace.inputs()[input as usize]);
        let names: Vec<_> = order.iter().map(name).collect();
        text += &format!("# The fault needs this order, from the top: {}\n", names.join(" "));
    }
    Ok(text)
}
