//! Flags that several commands share.

use std::time::Duration;

use anyhow::Result;
use bddlab_drivers::{Config, Experiment, Limits, Origin, Workload, parse_bytes, parse_duration};
use bddlab_results::Thresholds;
use bddlab_traces::{Dialect, ReadOptions, Undriven};
use clap::{Args, ValueEnum};

use crate::output::{usage, warn};

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitOptions {
    /// Stop a run after this long, as in 90s or 5m
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub time_limit: Option<Duration>,
    /// Stop a run at this much resident memory, as in 4G [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    pub memory_limit: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Circuits")]
pub struct CircuitOptions {
    /// The Verilog module or BLIF model to read [default: the one that no other contains]
    #[arg(long, value_name = "NAME")]
    pub top: Option<String>,
    /// Take a net that nothing drives as 0, or as a further input [default: an error]
    #[arg(long, value_name = "zero|input")]
    pub undriven: Option<Undriven>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DialectName {
    /// exists(variables, function)
    #[value(alias = "original")]
    Yang,
    /// exists(function, variables)
    Biddy,
}

#[derive(Args)]
#[command(next_help_heading = "Engine")]
pub struct EngineOptions {
    /// A configuration's name or TOML file [default: fast]
    #[arg(long, value_name = "NAME|FILE")]
    pub config: Option<String>,
    /// Change one axis; see `bddlab list axes`
    #[arg(long, value_name = "AXIS=VALUE")]
    pub set: Vec<String>,
    /// The dialect of a trace file [default: as the file says]
    #[arg(long)]
    dialect: Option<DialectName>,
    #[command(flatten)]
    circuits: CircuitOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

impl EngineOptions {
    pub fn config(&self) -> Result<Config> {
        self.config_or(Config::default_name(&self.set))
    }

    /// `default` stands in where no configuration was named.
    pub fn config_or(&self, default: &str) -> Result<Config> {
        let config = Config::find(self.config.as_deref().unwrap_or(default))?;
        with_all(config, &self.set)
    }

    pub fn limits(&self) -> Limits {
        Limits::new(self.limits.time_limit, self.limits.memory_limit)
    }

    pub fn reading(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.dialect = self.dialect.map(|name| match name {
            DialectName::Yang => Dialect::Yang,
            DialectName::Biddy => Dialect::Biddy,
        });
        options.top.clone_from(&self.circuits.top);
        options.undriven = self.circuits.undriven;
        options
    }

    pub fn workload(&self, name: &str) -> Result<Workload> {
        let workload =
            Workload::load_with(name, Origin::of(name)?, &self.reading(), self.limits())?;
        warn(workload.warnings.iter().map(|warning| format!("{name}: {warning}")));
        Ok(workload)
    }
}

#[derive(Args)]
pub struct MatrixOptions {
    /// A built-in experiment or a TOML file. Flags replace what it says
    pub experiment: Option<String>,
    /// A trace, a range such as c6288-8..14, or a glob
    #[arg(long = "trace", value_name = "TRACE")]
    traces: Vec<String>,
    /// A configuration's name or TOML file, or a glob. The first is the baseline
    #[arg(long = "config", value_name = "NAME|FILE")]
    configs: Vec<String>,
    /// Vary an axis from the baseline, over all its values or those listed
    #[arg(long, value_name = "AXIS[=V,V]")]
    vary: Vec<String>,
    /// Vary every configuration that has the axis, and not only the first
    #[arg(long)]
    each: bool,
    /// Combine the varied axes
    #[arg(long)]
    cross: bool,
    /// Change one axis in every configuration
    #[arg(long, value_name = "AXIS=VALUE")]
    set: Vec<String>,
    /// Give packages their settings for each group of workloads from here
    #[arg(long, value_name = "standard|FILE|off")]
    tuned: Option<String>,
    /// How many rounds [default: 10; for `gate`, as many as the verdict needs]
    #[arg(long, value_name = "N")]
    repeats: Option<u32>,
    #[command(flatten)]
    circuits: CircuitOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

impl MatrixOptions {
    pub fn names_configs(&self) -> bool {
        self.experiment.is_some() || !self.configs.is_empty()
    }

    /// `default` is the experiment that the flags change where none is named.
    pub fn experiment(&self, default: Experiment) -> Result<Experiment> {
        let mut experiment = self.experiment.as_deref().map_or(Ok(default), Experiment::find)?;
        if !self.traces.is_empty() {
            experiment.main.traces.clone_from(&self.traces);
            for table in &mut experiment.tables {
                table.traces.clear();
            }
        }
        if !self.configs.is_empty() {
            experiment.main.configs.clone_from(&self.configs);
            experiment.tables.clear();
        }
        if !self.vary.is_empty() {
            experiment.main.vary.clone_from(&self.vary);
        }
        experiment.cross |= self.cross;
        experiment.each |= self.each;
        experiment.set.extend(self.set.iter().cloned());
        experiment.tuned = self.tuned.clone().or(experiment.tuned);
        if self.tuned.as_ref().is_some_and(|name| name != "off") && experiment.groups.is_empty() {
            return Err(usage("--tuned needs an experiment with groups, such as `standard`"));
        }
        experiment.repeats = self.repeats.or(experiment.repeats);
        self.circuits.apply_to(&mut experiment);
        self.limits.apply_to(&mut experiment);
        Ok(experiment)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Verdict")]
pub struct VerdictOptions {
    /// The change in time that matters, in per cent, or `off` [default: 4%]
    #[arg(long, value_name = "PERCENT")]
    time_threshold: Option<String>,
    /// The same for peak memory [default: 10%]
    #[arg(long, value_name = "PERCENT")]
    memory_threshold: Option<String>,
    /// The same for each counter [default: 0.5%]
    #[arg(long, value_name = "PERCENT")]
    counter_threshold: Option<String>,
    /// Fail on an inconclusive cell, or a vanished cell or counter, too
    #[arg(long)]
    pub strict: bool,
    /// Print Markdown for a pull request
    #[arg(long)]
    pub markdown: bool,
}

impl VerdictOptions {
    pub fn thresholds(&self) -> Result<Thresholds> {
        let mut thresholds = Thresholds::default();
        thresholds.time = threshold(&self.time_threshold, thresholds.time)?;
        thresholds.memory = threshold(&self.memory_threshold, thresholds.memory)?;
        thresholds.counters = threshold(&self.counter_threshold, thresholds.counters)?;
        Ok(thresholds)
    }
}

/// A fraction, or `None` for `off`.
fn threshold(given: &Option<String>, default: Option<f64>) -> Result<Option<f64>> {
    let Some(text) = given.as_deref().map(str::trim) else { return Ok(default) };
    match text.trim_end_matches('%').trim().replace(',', ".").parse::<f64>() {
        Ok(percent @ 0.0..1e6) => Ok(Some(percent / 100.0)),
        _ if text == "off" => Ok(None),
        _ => Err(usage(format!("`{text}` is neither a percentage such as 5% nor `off`"))),
    }
}

/// A configuration with each of these `--set` values.
pub fn with_all(config: Config, settings: &[String]) -> Result<Config> {
    Ok(settings.iter().try_fold(config, |config, setting| config.with(setting))?)
}

impl CircuitOptions {
    pub fn apply_to(&self, experiment: &mut Experiment) {
        experiment.top = self.top.clone().or(experiment.top.take());
        let undriven = self.undriven.map(|choice| choice.name().to_owned());
        experiment.undriven = undriven.or(experiment.undriven.take());
    }
}

impl LimitOptions {
    pub fn apply_to(&self, experiment: &mut Experiment) {
        experiment.time_limit = self.time_limit.or(experiment.time_limit);
        experiment.memory_limit = self.memory_limit.or(experiment.memory_limit);
    }
}
