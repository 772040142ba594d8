use std::path::PathBuf;

use anyhow::Result;
use bddlab_drivers::{Config, Error, Evidence, Failure, Harness, Job, Measurement, Workload};
use bddlab_engine::Diagram;
use bddlab_report::{bytes, count, seconds};
use bddlab_results::{Outcome, Run};
use bddlab_traces::Reply;
use serde_json::json;

use super::profile::{Addition, ProfileOptions, Profiler};
use crate::exit::{Exit, end_with};
use crate::options::EngineOptions;
use crate::output::{Output, check_target, fields, note, save, usage, warn};
use crate::{progress, this_program};

/// Replay one trace on one configuration
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab replay c6288-14.trace --config chaining
  bddlab replay adder.v --models --set order=auto --set reorder=sift
  bddlab replay queens-9 --config oxidd --against fast
  bddlab replay milner-30 --profile --against chaining")]
pub struct Arguments {
    /// A trace, circuit or problem file, a built-in workload, or a fetched file
    trace: String,
    /// Check each result against the size that the trace states. This is part of the time
    #[arg(long)]
    check_sizes: bool,
    /// Check the result against a run on this configuration
    #[arg(long, value_name = "CONFIG")]
    against: Option<String>,
    /// Count each output's satisfying assignments; for a fault tree, give its probability too
    #[arg(long)]
    models: bool,
    /// Show the counters, hit rates, probe lengths and table loads
    #[arg(long)]
    stats: bool,
    /// Save the final variable order, for `--set order=file:FILE`
    #[arg(long, value_name = "FILE")]
    write_order: Option<PathBuf>,
    /// Print what an engine is sent, and stop. Its adapter can then run under perf or a debugger
    #[arg(long, conflicts_with_all = ["profile", "timeline", "out", "against", "models", "stats", "write_order"])]
    print_request: bool,
    /// Replace a file that exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    profile: ProfileOptions,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let config = self.engine.config()?;
        let against = self.against.as_deref().map(Config::find).transpose()?;
        self.check(&config)?;
        let harness = this_program::harness()?;
        let workload = self.engine.workload(&self.trace)?;
        if self.print_request {
            return self.print_request(&workload, &config, output);
        }
        let mut measured = self.measure(&harness, &workload, &config, output)?;
        let mut evidence = Evidence::default();
        if let Some(against) =
            against.as_ref().filter(|_| self.can_be_checked(&measured, &workload))
        {
            evidence.add(&self.reference(&harness, &workload, against, &measured)?);
        }
        let sources = evidence.verify(&mut measured, &workload);
        let mut addition = Ok(Addition::default());
        if self.profile.is_wanted() && measured.run.outcome == Outcome::Ok {
            let profiler =
                Profiler { harness: &harness, workload: &workload, limits: self.engine.limits() };
            addition = self.profile.run(&profiler, &config, against.as_ref());
        }
        match addition {
            Ok(addition) => self.show(measured, &workload, (&sources, addition), output),
            Err(error) if output.json => Err(error),
            // The measured run is still worth showing.
            Err(error) => {
                self.show(measured, &workload, (&sources, Addition::default()), output)?;
                Err(error)
            }
        }
    }

    fn print_request(&self, workload: &Workload, config: &Config, output: Output) -> Result<Exit> {
        let mut job = Job::new(workload, config, self.engine.limits())?;
        job.check_sizes = self.check_sizes;
        let request = self.engine.limits().watch(|_| job.request())?;
        output.emit(json!({ "request": request }), || request)?;
        Ok(Exit::Done)
    }

    fn check(&self, config: &Config) -> Result<()> {
        let is_bdd = !config.settings().contains_key("decomposition") && !config.is_word_level();
        let keeps_order = config.get("order") == "input" && config.get("reorder") == "off";
        if self.check_sizes && !(is_bdd && keeps_order) {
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
        self.profile.check(self.force)?;
        self.write_order.as_ref().map_or(Ok(()), |file| check_target(file, self.force))
    }

    fn measure(
        &self,
        harness: &Harness,
        workload: &Workload,
        config: &Config,
        output: Output,
    ) -> Result<Measurement> {
        let bar = progress::operations(workload);
        let show_progress = |done| bar.set_position(done as u64);
        let end_now = |measured| {
            bar.finish_and_clear();
            end_with(self.show(measured, workload, (&[], Addition::default()), output), output)
        };
        let mut job = Job::new(workload, config, self.engine.limits())?;
        job.isolate = false;
        job.check_sizes = self.check_sizes;
        job.progress = &show_progress;
        job.on_overrun = Some(&end_now);
        Ok(harness.measure(&job))
    }

    fn can_be_checked(&self, measured: &Measurement, workload: &Workload) -> bool {
        let is_unread = measured.run.nodes.is_none();
        measured.run.outcome == Outcome::Ok && !is_unread && workload.has_one_right_answer()
    }

    /// The run for `--against`. One that reaches a limit is no error, and verifies nothing.
    fn reference(
        &self,
        harness: &Harness,
        workload: &Workload,
        config: &Config,
        measured: &Measurement,
    ) -> Result<Measurement> {
        let refusal = |outcome, cause: &str| {
            let cause = format!("there is nothing to compare with {}: {cause}", config.name());
            Err(Error::Package(Failure::new(outcome, cause)).into())
        };
        if config.is_word_level() || measured.run.fingerprint.is_none() {
            return refusal(Outcome::Unsupported, "a word-level diagram has no fingerprint");
        }
        let bar = progress::operations(workload);
        let show_progress = |done| bar.set_position(done as u64);
        let mut job = Job::new(workload, config, self.engine.limits())?;
        job.progress = &show_progress;
        let mut reference = harness.measure(&job);
        Evidence::default().verify(&mut reference, workload);
        match reference.run.outcome {
            Outcome::Ok | Outcome::Timeout | Outcome::Memout => Ok(reference),
            outcome => refusal(outcome, &reference.run.note),
        }
    }

    /// `sources` are what the fingerprint was checked against.
    fn show(
        &self,
        measured: Measurement,
        workload: &Workload,
        (sources, addition): (&[String], Addition),
        output: Output,
    ) -> Result<Exit> {
        let Measurement { mut run, diagram, order, .. } = measured;
        let is_ok = run.outcome == Outcome::Ok;
        if let Some(file) = self.write_order.as_ref().filter(|_| is_ok) {
            save(file, workload.trace.order_to_text(&order).as_bytes())?;
        }
        let diagram = diagram.filter(|_| self.models);
        let probabilities = diagram.as_ref().and_then(|diagram| workload.probabilities(diagram));
        let models = match diagram {
            _ if !self.models => Vec::new(),
            Some(diagram) => self.engine.limits().watch(|_| models(&diagram, workload)),
            None if is_ok => {
                let cause =
                    format!("the run finished, but has no models to show. It was {}", run.note);
                return Err(Error::Package(Failure::new(Outcome::Memout, cause)).into());
            }
            None => Vec::new(),
        };

        run.series.clear();
        let mut json = json!(run);
        json["source"] = json!(workload.origin.kind());
        if self.models {
            let output =
                |(name, models): &(&str, String)| json!({ "name": name, "models": models });
            json["outputs"] = models.iter().map(output).collect();
        }
        let mut chances = Vec::new();
        for (number, probability) in
            probabilities.into_iter().flatten().enumerate().take(models.len())
        {
            json["outputs"][number]["probability"] = json!(probability);
            chances.push((models[number].0, format!("{probability:.9e}")));
        }
        for (name, value) in addition.fields {
            json[name] = value;
        }
        let checks = is_ok.then(|| self.checks(&run, workload, sources));
        output.emit(json, || {
            let mut text = summary(&run, workload, checks);
            if self.stats && !run.counters.is_empty() {
                text += &format!("\n{}", statistics(&run));
            }
            if !models.is_empty() {
                let inputs = workload.program.inputs();
                text += &format!("\nmodels over {inputs} inputs\n{}", fields(models));
            }
            if !chances.is_empty() {
                text += &format!("\nprobability\n{}", fields(chances));
            }
            text + &addition.text
        })?;
        if !run.note.is_empty() {
            note(format!("{}: {}", if is_ok { "warning" } else { "error" }, run.note));
        }
        Ok(run.outcome.into())
    }

    /// All that a finished run was checked against, in words. It warns of what could not be checked.
    fn checks(&self, run: &Run, workload: &Workload, sources: &[String]) -> String {
        let mut checks = Vec::new();
        if self.check_sizes {
            match workload.program.steps().iter().filter(|step| step.size.is_some()).count() {
                0 => warn(["the trace states no sizes"]),
                stated => checks.push(format!("{} stated sizes", count(stated as u64))),
            }
        }
        if run.fingerprint.is_none() && run.nodes.is_some() {
            checks.push("a simulation of a few random inputs, which is no proof".into());
        }
        if !workload.has_one_right_answer() {
            warn([
                "the outputs depend on a `restrict` or the like, which has many right results, \
                   so the fingerprint is not checked",
            ]);
        }
        checks.extend_from_slice(sources);
        let wants_reference = checks.is_empty() && self.against.is_none() && run.nodes.is_some();
        // Only a run with a fingerprint is sure to have answered the trace's questions.
        match stated_answers(workload) {
            _ if run.fingerprint.is_none() => {}
            0 => {}
            1 => checks.push("1 answer in the trace".into()),
            stated => checks.push(format!("{} answers in the trace", count(stated))),
        }
        let checks = if checks.is_empty() { "nothing".into() } else { checks.join(" and ") };
        if wants_reference && workload.has_one_right_answer() {
            format!("{checks}; --against CONFIG would check the outputs")
        } else {
            checks
        }
    }
}

/// How many comparisons and counts have their answer in the trace. Fingerprints are told apart.
fn stated_answers(workload: &Workload) -> u64 {
    let stated = workload.program.questions().filter_map(|(.., stated)| stated);
    stated.filter(|reply| !matches!(reply, Reply::Fingerprint(_))).count() as u64
}

/// Each output's name, and its number of satisfying assignments.
fn models<'a>(diagram: &Diagram, workload: &'a Workload) -> Vec<(&'a str, String)> {
    let names = workload.trace.outputs().iter().map(|&signal| workload.trace.signal_name(signal));
    let counts = diagram.models().unwrap_or_default();
    names.zip(counts.iter().map(ToString::to_string)).collect()
}

fn summary(run: &Run, workload: &Workload, checks: Option<String>) -> String {
    let program = &workload.program;
    let trace = format!(
        "{} ({}; inputs {}, outputs {}, operations {})",
        run.trace,
        workload.origin.kind(),
        count(program.inputs().into()),
        count(program.outputs().len() as u64),
        count(program.steps().len() as u64),
    );
    let is_right = run.outcome == Outcome::Ok;
    let notes = workload.trace.notes().iter().map(|(key, value)| format!("{key}={value}"));
    let notes = notes.collect::<Vec<_>>().join(", ").replace(char::is_control, " ");
    let rows = [
        ("trace", Some(trace)),
        ("its notes", (!notes.is_empty()).then_some(notes)),
        ("configuration", Some(run.config.clone())),
        ("outcome", (!is_right).then(|| run.outcome.to_string())),
        ("time", run.seconds.filter(|_| is_right).map(seconds)),
        ("of it, reordering", run.reorder_seconds.map(seconds)),
        ("peak memory", run.peak_bytes.filter(|_| is_right).map(bytes)),
        ("nodes", run.nodes.map(count)),
        ("fingerprint", run.fingerprint.clone()),
        ("checked against", checks),
    ];
    fields(rows.into_iter().filter_map(|(name, value)| Some((name, value?))))
}

fn statistics(run: &Run) -> String {
    let ratio = |above: &str, below: &str| {
        let below = run.counters.get(below).filter(|&&count| count > 0)?;
        Some(*run.counters.get(above)? as f64 / *below as f64)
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
