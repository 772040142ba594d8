//! An experiment worked out into cells.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Duration;

use bddlab_results::{Layout, TableLayout};
use bddlab_traces::Family;

use super::entrants::Entrants;
use super::groups::Groups;
use super::names::{axis_of, check_someone_has, expand_traces, range, variants};
use super::{Experiment, TableSpec};
use crate::config::{Config, DeclaredAxis};
use crate::error::{Error, Result};
use crate::host::short_digest;
use crate::measure::Identity;
use crate::workload::suites::{differs_from_pinned, how_to_fetch};
use crate::workload::{Origin, family_and_size};

const MOST_CONFIGS: usize = 10_000;
const MOST_RUNS: u64 = 1_000_000;

/// The cells of an experiment. No trace has been read yet.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) experiment: Experiment,
    pub(crate) traces: Vec<(String, Origin)>,
    pub(crate) configs: Vec<Config>,
    /// Positions in `traces` and `configs`.
    pub(crate) cells: BTreeSet<(usize, usize)>,
    pub(crate) layout: Layout,
    pub(super) groups: Groups,
    entrants: Entrants,
    left_out: BTreeSet<String>,
    unfetched: BTreeSet<String>,
    /// A warning for each file that has a public one's name, and other contents.
    pub(super) namesakes: BTreeSet<String>,
}

impl Plan {
    /// Works out the cells.
    pub fn new(experiment: &Experiment) -> Result<Self> {
        Self::lending(experiment.clone(), &[])
    }

    /// The same, with further axes for the configurations that have no program of their own.
    pub(super) fn lending(mut experiment: Experiment, axes: &[DeclaredAxis]) -> Result<Self> {
        let mut plan = Self {
            entrants: Entrants::new(&mut experiment, axes)?,
            experiment: experiment.clone(),
            traces: Vec::new(),
            configs: Vec::new(),
            cells: BTreeSet::new(),
            layout: Layout::default(),
            groups: Groups::default(),
            left_out: BTreeSet::new(),
            unfetched: BTreeSet::new(),
            namesakes: BTreeSet::new(),
        };
        for (group, patterns) in &experiment.groups {
            for pattern in patterns {
                plan.groups.add(group, pattern, &experiment.folder, experiment.optional)?;
            }
        }
        let main = &experiment.main;
        if experiment.tables.is_empty() || main.configs.len() > 1 || !main.vary.is_empty() {
            plan.add(&TableSpec { title: None, ..main.clone() }, experiment.cross)?;
        }
        for table in &experiment.tables {
            let mut table = table.clone();
            if table.traces.is_empty() {
                table.traces.clone_from(&main.traces);
            }
            if table.configs.is_empty() {
                table.configs.extend(main.configs.first().cloned());
            }
            plan.add(&table, false)?;
        }
        plan.left_out.extend(how_to_fetch(&plan.unfetched));
        if plan.cells.is_empty() && !plan.left_out.is_empty() {
            let advice = Vec::from_iter(plan.left_out()).join("\n");
            return Err(Error::Usage(format!("there is nothing to measure\n{advice}")));
        }
        if plan.cells.is_empty() {
            return Err(Error::Usage("there is nothing to measure; name an experiment, as in `bddlab run quick`, or a --trace".into()));
        }
        if plan.repeats() == 0 || plan.runs() > MOST_RUNS {
            return Err(Error::Usage(format!(
                "an experiment has 1 to {MOST_RUNS} runs, not {}",
                plan.runs()
            )));
        }
        plan.layout.traces = plan.traces.iter().map(|(name, _)| name.clone()).collect();
        plan.layout.configs = plan.configs.iter().map(|config| config.name().to_owned()).collect();
        plan.layout.sizes = experiment.sizes;
        plan.left_out.extend(plan.entrants.tuned.doubts(&experiment.groups, &plan.configs));
        Ok(plan)
    }

    fn add(&mut self, spec: &TableSpec, cross: bool) -> Result<()> {
        let named = self.named_configs(spec)?;
        let Some((baseline, rivals)) = named.split_first() else { return Ok(()) };
        let mut columns = vec![self.column(baseline.clone())];
        let against = format!("Configurations against {}", baseline.name());
        let title = spec.title.clone().unwrap_or(against);
        columns.extend(self.add_table(title, baseline, rivals.to_vec()));
        if self.experiment.each && !rivals.is_empty() {
            columns.extend(self.vary_each(&named, &spec.vary, cross)?);
        } else {
            let is_only_table = spec.vary.len() == 1 && rivals.is_empty();
            let title = |usual| spec.title.clone().filter(|_| is_only_table).unwrap_or(usual);
            columns.extend(self.vary(baseline, &spec.vary, cross, title)?);
        }
        for pattern in &spec.traces {
            self.add_cells(pattern, &columns)?;
        }
        Ok(())
    }

    /// Varies each configuration along those axes that it has. Returns the new columns.
    fn vary_each(&mut self, named: &[Config], vary: &[String], cross: bool) -> Result<Vec<usize>> {
        for vary in vary {
            check_someone_has(named, vary)?;
        }
        let mut columns = Vec::new();
        for config in named {
            let mut own = vary.to_vec();
            own.retain(|vary| config.has_axis(axis_of(vary)));
            let can_cross = own.len() > 1 || own.len() == vary.len();
            let title = |usual| format!("{usual} on {}", config.name());
            columns.extend(self.vary(config, &own, cross && can_cross, title)?);
        }
        Ok(columns)
    }

    /// Adds a table for each axis. `title` is given a table's usual one. Returns the new columns.
    fn vary(
        &mut self,
        baseline: &Config,
        vary: &[String],
        cross: bool,
        title: impl Fn(String) -> String,
    ) -> Result<Vec<usize>> {
        let axes: Vec<_> =
            vary.iter().map(|vary| variants(baseline, vary)).collect::<Result<_>>()?;
        let mut columns = Vec::new();
        for (axis, values) in &axes {
            let varied = values.iter().map(|value| baseline.with(&format!("{axis}={value}")));
            let varied = varied.collect::<Result<_>>()?;
            columns.extend(self.add_table(title(format!("Varying {axis}")), baseline, varied));
        }
        if cross {
            let combined = self.cross(baseline, &axes)?;
            columns.extend(self.add_table(title("Combinations".into()), baseline, combined));
        }
        Ok(columns)
    }

    fn add_table(&mut self, title: String, baseline: &Config, configs: Vec<Config>) -> Vec<usize> {
        let mut columns = Vec::new();
        if !configs.is_empty() {
            let names = configs.iter().map(|config| config.name().into()).collect();
            self.layout.tables.push(TableLayout::new(title, baseline.name(), names));
        }
        for config in configs {
            columns.push(self.column(config));
        }
        columns
    }

    /// The configurations that a table names, with what the experiment sets in all of them.
    fn named_configs(&mut self, spec: &TableSpec) -> Result<Vec<Config>> {
        let settings = spec.vary.iter().chain(&self.experiment.set);
        let built_in = settings.filter(|setting| !self.entrants.lends(axis_of(setting)));
        let default = [Config::default_name(built_in).to_owned()];
        let mut named = Vec::new();
        for name in if spec.configs.is_empty() { &default[..] } else { &spec.configs } {
            let config = self.entrants.enter(&self.experiment, name)?;
            if let Some(advice) = config.kind.how_to_build().filter(|_| self.experiment.optional) {
                self.left_out.insert(advice);
                continue;
            }
            named.push(config);
        }
        Ok(named)
    }

    fn add_cells(&mut self, pattern: &str, columns: &[usize]) -> Result<()> {
        let traces = expand_traces(&self.experiment.folder, pattern, self.experiment.optional)?;
        for (name, origin) in traces {
            let Some(origin) = origin else {
                self.unfetched.insert(name);
                continue;
            };
            if let Origin::File(path) | Origin::Fetched(path) = &origin
                && self.experiment.optional
                && differs_from_pinned(&name, path)
            {
                let path = path.display();
                self.namesakes
                    .insert(format!("{path} differs from the public file, but takes its place"));
            }
            let row = self.row(name, origin);
            self.cells.extend(columns.iter().map(|&column| (row, column)));
            if self.cells.len() as u64 > MOST_RUNS {
                return Err(Error::Usage(format!("an experiment has at most {MOST_RUNS} runs")));
            }
        }
        Ok(())
    }

    /// Notes every combination in the layout, and returns those that differ in more than one axis.
    fn cross(&mut self, baseline: &Config, axes: &[(String, Vec<String>)]) -> Result<Vec<Config>> {
        let count =
            axes.iter().fold(1_usize, |count, (_, values)| count.saturating_mul(values.len() + 1));
        let different: BTreeSet<_> = axes.iter().map(|(axis, _)| axis).collect();
        if different.len() < axes.len().max(2) || count > MOST_CONFIGS {
            return Err(Error::Usage(format!(
                "--cross needs two or more different axes to --vary, with at most {MOST_CONFIGS} combinations"
            )));
        }
        let mut all = vec![(baseline.clone(), BTreeMap::new())];
        for (axis, values) in axes {
            for (config, changes) in all.clone() {
                for value in values {
                    let mut changes = changes.clone();
                    changes.insert(axis.clone(), value.clone());
                    all.push((config.with(&format!("{axis}={value}"))?, changes));
                }
            }
        }
        // The report works out the effects of one crossing, which is the first.
        if self.layout.crossed.is_empty() {
            let named = all.iter().map(|(config, changes)| (config.name().into(), changes.clone()));
            self.layout.crossed = named.collect();
        }
        Ok(all
            .into_iter()
            .filter(|(_, changes)| changes.len() > 1)
            .map(|(config, _)| config)
            .collect())
    }

    fn row(&mut self, name: String, origin: Origin) -> usize {
        self.traces.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
            self.traces.push((name, origin));
            self.traces.len() - 1
        })
    }

    fn column(&mut self, config: Config) -> usize {
        self.configs.iter().position(|known| known.name() == config.name()).unwrap_or_else(|| {
            self.configs.push(config);
            self.configs.len() - 1
        })
    }

    /// The same traces on this one configuration.
    pub fn on_only(mut self, config: Config) -> Self {
        self.cells = (0..self.traces.len()).map(|trace| (trace, 0)).collect();
        self.layout.configs = vec![config.name().into()];
        self.layout.tables.clear();
        Self { configs: vec![config], ..self }
    }

    /// Each cell's trace and configuration.
    pub fn cells(&self) -> impl Iterator<Item = (&str, &Config)> {
        self.cells
            .iter()
            .map(|&(trace, config)| (self.traces[trace].0.as_str(), &self.configs[config]))
    }

    /// A configuration as it runs on a trace.
    pub(super) fn config_on(&self, trace: usize, config: usize) -> Config {
        self.configs[config].in_group(self.groups.of(&self.traces[trace].0))
    }

    /// The configurations that a trace runs on.
    pub(super) fn configs_of(&self, trace: usize) -> impl Iterator<Item = Config> {
        let cells = self.cells.range((trace, 0)..(trace + 1, 0));
        cells.map(|&(trace, config)| self.config_on(trace, config))
    }

    /// The names of those that some cell runs with tuned settings.
    pub(super) fn tuned_configs(&self) -> Vec<String> {
        let is_tuned = |&&(trace, config): &&(usize, usize)| {
            self.config_on(trace, config) != self.configs[config]
        };
        let tuned: BTreeSet<usize> =
            self.cells.iter().filter(is_tuned).map(|cell| cell.1).collect();
        tuned.into_iter().map(|config| self.configs[config].name().to_owned()).collect()
    }

    pub(super) fn most_threads(&self) -> u32 {
        let configs = (0..self.traces.len()).flat_map(|trace| self.configs_of(trace));
        configs.map(|config| config.threads()).max().unwrap_or(1)
    }

    /// The number in a trace's name is a size only if it is built in, or was named by a range.
    pub(super) fn family_of<'a>(&self, name: &'a str) -> Option<(&'a str, u32)> {
        let is_built_in = Family::of(name.rsplit('/').next().unwrap_or(name)).is_some();
        let tables = std::iter::once(&self.experiment.main).chain(&self.experiment.tables);
        let mut ranges = tables.flat_map(|table| &table.traces).filter_map(|name| range(name));
        let has_size = is_built_in || ranges.any(|(stem, ..)| name.starts_with(stem));
        family_and_size(name).filter(|_| has_size)
    }

    /// How many rounds there are.
    pub fn repeats(&self) -> u32 {
        self.experiment.repeats.unwrap_or(10)
    }

    /// How many rows a complete folder has.
    pub fn runs(&self) -> u64 {
        self.cells.len() as u64 * u64::from(self.repeats())
    }

    /// The limit of each run.
    pub fn time_limit(&self) -> Duration {
        self.experiment.time_limit.unwrap_or(Duration::from_secs(300))
    }

    /// What an optional experiment goes without, and how to get it, or what stands in for it.
    pub fn left_out(&self) -> impl Iterator<Item = &str> {
        self.left_out.iter().chain(&self.namesakes).map(String::as_str)
    }

    /// It says if traces are missing, as the report's readers do not see the advice.
    pub(super) fn title(&self) -> String {
        let title = self.experiment.main.title.as_deref().unwrap_or("Measurements");
        match self.unfetched.len() {
            0 => title.into(),
            missing => format!("{title}, without {missing} of its traces"),
        }
    }

    /// A hash of what was asked for, and of the files that external engines' commands name.
    pub fn signature(&self) -> String {
        let identity = |config| Identity::of(config, Path::new("")).digest;
        let engines: Vec<String> = self.configs.iter().map(identity).collect();
        short_digest(&format!("{} {engines:?}", self.request()))
    }

    /// Which rows were asked for, by their names.
    pub(super) fn request(&self) -> String {
        let limits = (self.repeats(), self.time_limit(), self.experiment.memory_limit);
        let reading = (&self.experiment.top, &self.experiment.undriven);
        let names = (&self.layout.traces, &self.layout.configs, &self.experiment.groups);
        format!("{:?}", (names, &self.cells, limits, reading))
    }
}
