use std::path::PathBuf;

use anyhow::Result;
use bddlab_drivers::{Config, Harness, Job, Measurement, Workload, check_fingerprint};
use bddlab_report::{bytes, count, seconds};
use bddlab_results::{Outcome, Run, Verified};
use serde_json::json;

use crate::exit::{Exit, usage};
use crate::options::EngineOptions;
use crate::output::{Output, check_target, fields, note, save, warn};
use crate::{progress, this_program};

/// Replay one trace on one configuration
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab replay c6288-14.trace --config chaining
  bddlab replay adder.v --models --set order=auto --set reorder=sift
  bddlab replay queens-9 --config oxidd --against fast")]
pub struct Arguments {
    /// A trace or circuit file, a built-in workload, or a fetched file
    trace: String,
    /// Check each result against the size that the trace states. This is part of the time
    #[arg(long)]
    check_sizes: bool,
    /// Check the result against a run on this configuration
    #[arg(long, value_name = "CONFIG")]
    against: Option<String>,
    /// Count each output's satisfying assignments
    #[arg(long)]
    models: bool,
    /// Show the counters, hit rates, probe lengths and table loads
    #[arg(long)]
    stats: bool,
    /// Save the final variable order, for `--set order=file:FILE`
    #[arg(long, value_name = "FILE")]
    write_order: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let (config, against) =
            (self.engine.config()?, self.against.as_deref().map(Config::find).transpose()?);
        self.check(&config)?;
        let (workload, harness) = (self.engine.workload(&self.trace)?, this_program::harness()?);
        let mut measured = self.measure(&harness, &workload, &config, self.check_sizes)?;
        let checked_against = self.verify(&mut measured, &harness, &workload, against.as_ref())?;
        let Measurement { mut run, diagram, order, .. } = measured;
        if let Some(file) = self.write_order.as_ref().filter(|_| run.outcome == Outcome::Ok) {
            save(file, workload.trace.order_to_text(&order).as_bytes())?;
        }
        let counts = diagram.filter(|_| self.models).and_then(|diagram| diagram.models());
        let names =
            workload.trace.outputs().iter().map(|&signal| workload.trace.signal_name(signal));
        let models: Vec<_> = names.zip(counts.iter().flatten().map(ToString::to_string)).collect();

        run.series.clear();
        let mut json = json!(run);
        json["source"] = json!(workload.origin.kind());
        if self.models {
            json["outputs"] = models
                .iter()
                .map(|(name, models)| json!({ "name": name, "models": models }))
                .collect();
        }
        output.emit(json, || {
            let mut text = summary(&run, &workload, checked_against);
            text.extend(
                (self.stats && !run.counters.is_empty()).then(|| format!("\n{}", statistics(&run))),
            );
            text.extend((!models.is_empty()).then(|| {
                format!("\nmodels over {} inputs\n{}", workload.program.inputs(), fields(models))
            }));
            text
        })?;
        if run.outcome != Outcome::Ok {
            note(format!("error: {}", run.note));
        }
        Ok(run.outcome.into())
    }

    fn check(&self, config: &Config) -> Result<()> {
        let is_bdd = !config.settings().contains_key("decomposition") && !config.is_word_level();
        if self.check_sizes
            && (config.get("order"), config.get("reorder"), is_bdd) != ("input", "off", true)
        {
            return Err(usage(
                "--check-sizes needs BDDs in input order without reordering, as the trace's sizes assume those",
            ));
        }
        if self.models && !is_bdd {
            return Err(usage(format!(
                "--models needs BDDs, and `{}` builds another kind of diagram",
                config.name()
            )));
        }
        self.write_order.as_ref().map_or(Ok(()), |file| check_target(file, self.force))
    }

    fn measure(
        &self,
        harness: &Harness,
        workload: &Workload,
        config: &Config,
        check_sizes: bool,
    ) -> Result<Measurement> {
        let bar = progress::bar(workload.program.steps().len() as u64, "operations", false);
        let (mut job, show) = (Job::new(workload, config, self.engine.limits())?, |done| {
            bar.set_position(done as u64)
        });
        (job.isolate, job.check_sizes, job.progress) = (false, check_sizes, &show);
        Ok(harness.measure(&job))
    }

    /// Returns what the run was checked against.
    fn verify(
        &self,
        measured: &mut Measurement,
        harness: &Harness,
        workload: &Workload,
        against: Option<&Config>,
    ) -> Result<Vec<String>> {
        let (run, mut sources) = (&mut measured.run, Vec::new());
        if run.outcome != Outcome::Ok {
            return Ok(sources);
        }
        if self.check_sizes {
            let stated = workload.program.steps().iter().filter(|step| step.size.is_some()).count();
            warn((stated == 0).then_some("the trace states no sizes"));
            sources.extend((stated > 0).then(|| format!("{} stated sizes", count(stated as u64))));
        }
        sources.extend(run.fingerprint.is_none().then(|| "a simulation".into()));
        if !workload.has_one_right_answer() {
            warn([
                "the outputs depend on a `restrict`, which has many right results, so the fingerprint is not checked",
            ]);
            return Ok(sources);
        }
        if let Some(config) = against {
            let Measurement { run: reference, equalities, .. } =
                self.measure(harness, workload, config, false)?;
            let Some(fingerprint) = reference
                .fingerprint
                .filter(|_| reference.outcome == Outcome::Ok && run.fingerprint.is_some())
            else {
                let outcome = Some(reference.outcome)
                    .filter(|&outcome| outcome != Outcome::Ok)
                    .unwrap_or(Outcome::Unsupported);
                let cause = format!(
                    "there is no fingerprint to compare with {}. {}",
                    config.name(),
                    reference.note
                );
                return Err(bddlab_drivers::Error::Package(bddlab_drivers::Failure::new(
                    outcome, cause,
                ))
                .into());
            };
            check_fingerprint(
                run,
                &fingerprint,
                Verified::Reference,
                &format!("that of {}", config.name()),
            );
            measured.check_equalities(&equalities, workload);
            sources.push(format!("a run on {}", config.name()));
        }
        let run = &mut measured.run;
        if let Some(known) = workload.known_fingerprint().filter(|_| run.fingerprint.is_some()) {
            check_fingerprint(run, &known.to_string(), Verified::Known, "the known answer");
            sources.push("the known answer".into());
        }
        Ok(sources)
    }
}

fn summary(run: &Run, workload: &Workload, checked_against: Vec<String>) -> String {
    let program = &workload.program;
    let [inputs, outputs, steps] =
        [program.inputs() as usize, program.outputs().len(), program.steps().len()]
            .map(|n| count(n as u64));
    let is_right = run.outcome == Outcome::Ok;
    let checked = if checked_against.is_empty() {
        "nothing; --against CONFIG would do it".into()
    } else {
        checked_against.join(" and ")
    };
    let rows = [
        (
            "trace",
            Some(format!(
                "{} ({}; inputs {inputs}, outputs {outputs}, operations {steps})",
                run.trace,
                workload.origin.kind()
            )),
        ),
        ("configuration", Some(run.config.clone())),
        ("outcome", (!is_right).then(|| run.outcome.to_string())),
        ("time", run.seconds.filter(|_| is_right).map(seconds)),
        ("of it, reordering", run.reorder_seconds.map(seconds)),
        ("peak memory", run.peak_bytes.filter(|_| is_right).map(bytes)),
        ("nodes", run.nodes.map(count)),
        ("fingerprint", run.fingerprint.clone()),
        ("checked against", is_right.then_some(checked)),
    ];
    fields(rows.into_iter().filter_map(|(name, value)| Some((name, value?))))
}

fn statistics(run: &Run) -> String {
    let ratio = |above: &str, below: &str| {
        Some(
            *run.counters.get(above)? as f64 / *run.counters.get(below).filter(|&&n| n > 0)? as f64,
        )
    };
    let derived = [
        (
            "cache hit rate",
            ratio("cache_hits", "cache_lookups").map(|rate| format!("{:.1}%", 100.0 * rate)),
        ),
        (
            "probes per lookup",
            ratio("unique_probes", "unique_lookups").map(|probes| format!("{probes:.2}")),
        ),
        (
            "unique table's peak load",
            ratio("peak_nodes", "unique_slots").map(|load| format!("{load:.2}")),
        ),
        ("processor time", run.cpu_seconds.map(seconds)),
    ];
    let counters = run.counters.iter().map(|(name, &value)| (name.as_str(), count(value)));
    fields(counters.chain(derived.into_iter().filter_map(|(name, value)| Some((name, value?)))))
}
