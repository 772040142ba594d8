use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use bddlab_drivers::{Check, Config, Limits};
use bddlab_results::Outcome;
use serde_json::json;

use crate::exit::{Exit, usage};
use crate::options::LimitOptions;
use crate::output::{Output, check_target, fields, save};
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
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u64).range(1..100_000))]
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
        let config = self
            .set
            .iter()
            .try_fold(Config::find(&self.config)?, |config, setting| config.with(setting))?;
        if let Some(obstacle) = config.obstacle().or(config
            .is_word_level()
            .then(|| "a word-level kind has no outputs to compare".into()))
        {
            return Err(usage(obstacle));
        }
        self.output.as_ref().map_or(Ok(()), |file| check_target(file, self.force))?;
        let limits = Limits::new(
            self.limits.time_limit.or(Some(Duration::from_secs(20))),
            self.limits.memory_limit,
        );
        let bar = progress::bar(11, "groups", false);
        let checks =
            this_program::harness()?.check_engine(&config, limits, self.rounds, |_| bar.inc(1))?;
        drop(bar);

        let mut witness = Vec::new();
        if let Some((trace, order)) = checks.iter().find_map(|check| check.witness.as_ref()) {
            trace.write(&mut witness)?;
            if !order.is_sorted() {
                let names: Vec<_> = order
                    .iter()
                    .map(|&input| trace.signal_name(trace.inputs()[input as usize]))
                    .collect();
                witness.extend(
                    format!("# The fault needs this order, from the top: {}\n", names.join(" "))
                        .bytes(),
                );
            }
            self.output.as_ref().map_or(Ok(()), |file| save(file, &witness))?;
        }
        let (witness, passed) = (
            String::from_utf8_lossy(&witness),
            witness.is_empty() && checks[0].outcome == Outcome::Ok,
        );
        let listed: Vec<_> = checks.iter().map(|check| json!({ "group": check.group, "outcome": check.outcome, "note": check.note })).collect();
        output.emit(json!({ "passed": passed, "checks": listed, "trace": Some(&witness).filter(|trace| !trace.is_empty()) }), || {
            let row = |check: &Check| (check.group, [check.outcome.name(), &check.note].join(if check.note.is_empty() { "" } else { ": " }));
            let verdict = match passed {
                true => "passes.\n".to_owned(),
                false if witness.is_empty() => "fails: every engine must support the gates.\n".to_owned(),
                false => format!("fails on this trace:\n\n{witness}"),
            };
            format!("{}\n{} {verdict}", fields(checks.iter().map(row)), config.name())
        })?;
        Ok(Exit::of_check(passed))
    }
}
