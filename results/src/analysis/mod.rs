//! Runs as a matrix of cells, and effects over its traces.

mod cell;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};

pub use cell::{Cell, Clock, Measure, Ratio};

use crate::statistics::mean;
use crate::{Estimate, Layout, Run, distinct};

/// A ratio averaged over traces.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effect {
    /// The geometric mean, unless no trace could be used. Each group of traces weighs the same.
    pub estimate: Option<Estimate>,
    /// How many ratios went into it.
    pub used: usize,
    /// How many of those compare cells that share no round, so that the machine's drift is in them.
    pub unpaired: usize,
    /// The unsolved cells, as (trace, configuration), for which a ratio had to be left out.
    pub left_out: Vec<(String, String)>,
}

/// Runs by trace and configuration.
#[derive(Clone, Debug)]
pub struct Matrix<'a> {
    traces: Vec<&'a str>,
    configs: Vec<&'a str>,
    cells: HashMap<&'a str, HashMap<&'a str, Cell<'a>>>,
    /// By trace.
    groups: HashMap<&'a str, &'a str>,
    clock: Clock,
    given_names: BTreeMap<String, String>,
}

/// Names that `wanted` lacks come last.
fn sort_like(names: &mut [&str], wanted: &[String]) {
    let ranks: HashMap<&str, usize> = wanted.iter().map(String::as_str).zip(0..).collect();
    names.sort_by_key(|name| ranks.get(name).copied().unwrap_or(usize::MAX));
}

/// A product of cells raised to powers, such as one over another.
type Product<'m, 'a> = Vec<(&'m Cell<'a>, f64)>;

/// The logarithm of a product: over all rounds, and in each round that all its cells have.
struct Term {
    overall: f64,
    by_round: Vec<f64>,
}

impl Term {
    fn of(product: &Product, measure: Measure) -> Option<Self> {
        let mut overall = 0.0;
        let mut factors = Vec::new();
        for &(cell, power) in product {
            overall += cell.mean(measure)?.ln() * power;
            factors.push((cell.logs(measure), power));
        }
        let in_round = |round: &u32| {
            let logs = factors.iter().map(|(logs, power)| Some(logs.get(round)? * power));
            logs.sum::<Option<f64>>()
        };
        let (first, _) = factors.first()?;
        Some(Self { overall, by_round: first.keys().filter_map(in_round).collect() })
    }

    /// The mean of one of so many consecutive parts of its rounds. Without rounds, the overall value.
    fn part(&self, part: usize, parts: usize) -> f64 {
        let start = |part: usize| part * self.by_round.len() / parts;
        match &self.by_round[start(part)..start(part + 1)] {
            [] => self.overall,
            logs => mean(logs),
        }
    }
}

/// The mean of the groups' means. Each round gives one value, so the interval reflects noise and
/// not the choice of traces. Where a trace has more rounds than another, several make one value.
fn estimate(groups: &BTreeMap<Option<&str>, Vec<Term>>) -> Option<Estimate> {
    let parts = groups.values().flatten().map(|term| term.by_round.len()).min()?.max(1);
    let value = |part: usize, parts: usize| {
        let mut means = Vec::new();
        for terms in groups.values() {
            let logs: Vec<f64> = terms.iter().map(|term| term.part(part, parts)).collect();
            means.push(mean(&logs));
        }
        mean(&means)
    };
    let values: Vec<f64> = (0..parts).map(|part| value(part, parts)).collect();
    // The parts may differ in length, and every round of a trace weighs the same.
    Some(Estimate::from_logs(&values)?.centred_on(value(0, 1)))
}

impl<'a> Matrix<'a> {
    /// Traces and configurations come in the order of their first run.
    pub fn new(runs: &'a [Run]) -> Self {
        Self::on_clock(runs.iter(), Clock::Wall)
    }

    /// The same for runs from anywhere, with times from this clock.
    pub fn on_clock(runs: impl Iterator<Item = &'a Run> + Clone, clock: Clock) -> Self {
        let traces = distinct(runs.clone().map(|run| run.trace.as_str()));
        let configs = distinct(runs.clone().map(|run| run.config.as_str()));
        let mut by_cell: HashMap<_, Vec<&Run>> = HashMap::new();
        let mut groups = HashMap::new();
        for run in runs {
            by_cell.entry((run.trace.as_str(), run.config.as_str())).or_default().push(run);
            if let Some(group) = &run.group {
                groups.entry(run.trace.as_str()).or_insert(group.as_str());
            }
        }
        let mut cells: HashMap<_, HashMap<_, Cell>> = HashMap::new();
        for ((trace, config), runs) in by_cell {
            cells.entry(trace).or_default().insert(config, Cell::new(runs, clock));
        }
        Self { traces, configs, cells, groups, clock, given_names: BTreeMap::new() }
    }

    /// The same, in the order that a layout lists them.
    pub fn ordered(mut self, layout: &Layout) -> Self {
        sort_like(&mut self.traces, &layout.traces);
        sort_like(&mut self.configs, &layout.configs);
        self.given_names.clone_from(&layout.given_names);
        self
    }

    /// Takes out each time-out that many rounds far below the limit show to be chance, so that its
    /// cell is solved. Returns them, column by column.
    pub fn excuse_chance(&mut self) -> Vec<&'a Run> {
        let mut excused = Vec::new();
        for config in &self.configs {
            for trace in &self.traces {
                let cell = self.cells.get_mut(trace).and_then(|row| row.get_mut(config));
                excused.extend(cell.map(Cell::excuse_chance).unwrap_or_default());
            }
        }
        excused
    }

    /// What its times are read from.
    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// The name that a trace or configuration was measured under, which a report may have changed.
    pub fn given_name<'m>(&'m self, name: &'m str) -> &'m str {
        self.given_names.get(name).map_or(name, String::as_str)
    }

    /// The traces that have a run.
    pub fn traces(&self) -> &[&'a str] {
        &self.traces
    }

    /// The configurations that have a run.
    pub fn configs(&self) -> &[&'a str] {
        &self.configs
    }

    /// A trace's group, if it is in one.
    pub fn group_of(&self, trace: &str) -> Option<&'a str> {
        self.groups.get(trace).copied()
    }

    /// Each group with the matrix of its traces, in the order of the traces. Those without a group
    /// make one more, which has no name. If no trace has a group, there are none.
    pub fn groups(&self) -> Vec<(Option<&'a str>, Self)> {
        if self.groups.is_empty() {
            return Vec::new();
        }
        let names = distinct(self.traces.iter().map(|trace| self.group_of(trace)));
        names.into_iter().map(|name| (name, self.within(name))).collect()
    }

    fn within(&self, group: Option<&str>) -> Self {
        let mut traces = self.traces.clone();
        traces.retain(|trace| self.group_of(trace) == group);
        let cells = traces.iter().map(|&trace| (trace, self.cells[trace].clone())).collect();
        Self {
            traces,
            configs: self.configs.clone(),
            cells,
            groups: HashMap::new(),
            clock: self.clock,
            given_names: self.given_names.clone(),
        }
    }

    /// The same with only those traces that `keep` accepts.
    pub fn restricted(&self, keep: impl Fn(&str) -> bool) -> Self {
        let mut part = self.clone();
        part.traces.retain(|trace| keep(trace));
        part.cells.retain(|trace, _| keep(trace));
        part
    }

    /// A cell, if it has a run.
    pub fn cell(&self, trace: &str, config: &str) -> Option<&Cell<'a>> {
        self.cells.get(trace)?.get(config)
    }

    /// A configuration's cells, in the order of the traces.
    pub fn column<'m>(&'m self, config: &'m str) -> impl Iterator<Item = &'m Cell<'a>> {
        self.traces.iter().filter_map(move |trace| self.cell(trace, config))
    }

    /// Every cell, column by column.
    pub fn cells(&self) -> impl Iterator<Item = &Cell<'a>> {
        self.configs.iter().flat_map(|config| self.column(config))
    }

    /// The mean time over these traces, with twice the time limit for each that is not solved.
    pub fn par2(&self, config: &str, traces: &[&str]) -> Option<f64> {
        let score = |trace: &&str| {
            let cell = self.cell(trace, config)?;
            cell.mean(Measure::Time).or(cell.gravest().time_limit.map(|limit| 2.0 * limit))
        };
        let scores: Vec<f64> = traces.iter().map(score).collect::<Option<_>>()?;
        (!scores.is_empty()).then(|| mean(&scores))
    }

    /// `config` over `baseline`, on the traces that both solved.
    pub fn effect(&self, config: &str, baseline: &str, measure: Measure) -> Effect {
        self.contrast(&[vec![(config, 1.0), (baseline, -1.0)]], measure)
    }

    /// The geometric mean, over traces and `products`, of configurations raised to powers.
    fn contrast(&self, products: &[Vec<(&str, f64)>], measure: Measure) -> Effect {
        let mut groups = BTreeMap::<_, Vec<Term>>::new();
        let mut left_out = Vec::new();
        for trace in &self.traces {
            for product in products.iter().filter_map(|powers| self.product(trace, powers)) {
                for (cell, _) in product.iter().filter(|(cell, _)| !cell.is_solved()) {
                    let run = cell.gravest();
                    left_out.push((run.trace.clone(), run.config.clone()));
                }
                if let Some(term) = Term::of(&product, measure) {
                    groups.entry(self.group_of(trace)).or_default().push(term);
                }
            }
        }
        let left_out = distinct(left_out);
        let used = groups.values().map(Vec::len).sum();
        let unpaired = groups.values().flatten().filter(|term| term.by_round.is_empty()).count();
        Effect { estimate: estimate(&groups), used, unpaired, left_out }
    }

    /// Nothing unless each of the configurations ran the trace.
    fn product(&self, trace: &str, powers: &[(&str, f64)]) -> Option<Product<'_, 'a>> {
        powers.iter().map(|&(config, power)| Some((self.cell(trace, config)?, power))).collect()
    }

    /// Among crossed axes, the main effect of one value, or the interaction of several: how many
    /// times larger their joint effect is than their separate ones predict.
    ///
    /// `values` are pairs (axis, value). The result is averaged over all values of the other axes.
    pub fn factorial(&self, layout: &Layout, values: &[(&str, &str)], measure: Measure) -> Effect {
        let by_values: HashMap<_, _> =
            layout.crossed.iter().map(|(name, values)| (values, name.as_str())).collect();
        let others = layout
            .crossed
            .iter()
            .filter(|(_, own)| values.iter().all(|(axis, _)| !own.contains_key(*axis)));
        let product = |(_, rest): &(String, BTreeMap<String, String>)| {
            let corner = |chosen: u32| {
                let mut all = rest.clone();
                let picked = values.iter().zip(0..).filter(|(_, bit)| chosen >> bit & 1 == 1);
                all.extend(picked.map(|(&(axis, value), _)| (axis.to_owned(), value.to_owned())));
                let absent = values.len() as u32 - chosen.count_ones();
                Some((*by_values.get(&all)?, if absent.is_multiple_of(2) { 1.0 } else { -1.0 }))
            };
            (0..1 << values.len().min(8)).map(corner).collect::<Option<Vec<_>>>()
        };
        self.contrast(&others.filter_map(product).collect::<Vec<_>>(), measure)
    }
}
