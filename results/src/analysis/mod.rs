//! Runs as a matrix of cells, and effects over its traces.

mod cell;

use std::collections::{BTreeMap, HashMap, HashSet};

pub use cell::{Cell, Measure, Ratio};

use crate::statistics::mean;
use crate::{Estimate, Layout, Run};

/// A ratio averaged over traces.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Effect {
    /// The geometric mean, unless no trace could be used.
    pub estimate: Option<Estimate>,
    /// How many ratios went into it.
    pub used: usize,
    /// The unsolved cells, as (trace, configuration), for which a ratio had to be left out.
    pub left_out: Vec<(String, String)>,
}

/// Runs by trace and configuration.
#[derive(Clone, Debug)]
pub struct Matrix<'a> {
    traces: Vec<&'a str>,
    configs: Vec<&'a str>,
    cells: HashMap<&'a str, HashMap<&'a str, Cell<'a>>>,
}

fn first_mentions<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    names.map(String::as_str).filter(|name| seen.insert(*name)).collect()
}

impl<'a> Matrix<'a> {
    /// Traces and configurations come in the order of their first run.
    pub fn new(runs: &'a [Run]) -> Self {
        let mut cells: HashMap<_, HashMap<_, Cell>> = HashMap::new();
        for run in runs {
            let row = cells.entry(run.trace.as_str()).or_default();
            row.entry(run.config.as_str()).or_insert_with(Cell::empty).runs.push(run);
        }
        let (traces, configs) =
            (runs.iter().map(|run| &run.trace), runs.iter().map(|run| &run.config));
        Self { traces: first_mentions(traces), configs: first_mentions(configs), cells }
    }

    /// The same, in the order that a layout lists them.
    pub fn ordered(mut self, layout: &Layout) -> Self {
        for (names, wanted) in
            [(&mut self.traces, &layout.traces), (&mut self.configs, &layout.configs)]
        {
            let ranks: HashMap<&str, usize> = wanted.iter().map(String::as_str).zip(0..).collect();
            names.sort_by_key(|name| ranks.get(name).copied().unwrap_or(usize::MAX));
        }
        self
    }

    /// The traces that have a run.
    pub fn traces(&self) -> &[&'a str] {
        &self.traces
    }

    /// The configurations that have a run.
    pub fn configs(&self) -> &[&'a str] {
        &self.configs
    }

    /// A cell, if it has a run.
    pub fn cell(&self, trace: &str, config: &str) -> Option<&Cell<'a>> {
        self.cells.get(trace)?.get(config)
    }

    /// A configuration's cells, in the order of the traces.
    pub fn column<'m>(&'m self, config: &'m str) -> impl Iterator<Item = &'m Cell<'a>> {
        self.traces.iter().filter_map(move |trace| self.cell(trace, config))
    }

    /// The mean time over these traces, with twice the time limit for each that is not solved.
    pub fn par2(&self, config: &str, traces: &[&str]) -> Option<f64> {
        let score = |trace: &&str| {
            let cell = self.cell(trace, config)?;
            cell.mean(Measure::Time).or(cell.gravest().time_limit.map(|limit| 2.0 * limit))
        };
        Some(mean(&traces.iter().map(score).collect::<Option<Vec<_>>>()?))
            .filter(|_| !traces.is_empty())
    }

    /// `config` over `baseline`, on the traces that both solved.
    pub fn effect(&self, config: &str, baseline: &str, measure: Measure) -> Effect {
        self.contrast(&[vec![(config, 1.0), (baseline, -1.0)]], measure)
    }

    /// The geometric mean, over traces and `products`, of configurations raised to powers.
    ///
    /// Each round gives one value, so the interval reflects noise and not the choice of traces.
    fn contrast(&self, products: &[Vec<(&str, f64)>], measure: Measure) -> Effect {
        let (mut by_round, mut means, mut left_out) =
            (BTreeMap::<u32, Vec<f64>>::new(), Vec::new(), Vec::new());
        for (trace, product) in self
            .traces
            .iter()
            .flat_map(|trace| products.iter().map(move |product| (trace, product)))
        {
            let cells =
                product.iter().map(|&(config, power)| Some((self.cell(trace, config)?, power)));
            let Some(cells) = cells.collect::<Option<Vec<_>>>() else { continue };
            let unsolved =
                cells.iter().filter(|(cell, _)| !cell.is_solved()).map(|(cell, _)| cell.gravest());
            left_out.extend(unsolved.map(|run| (run.trace.clone(), run.config.clone())));
            let Some(overall) = cells
                .iter()
                .map(|(cell, power)| Some(cell.mean(measure)?.ln() * power))
                .sum::<Option<f64>>()
            else {
                continue;
            };
            means.push(overall);
            let logs: Vec<_> =
                cells.iter().map(|(cell, power)| (cell.logs(measure), power)).collect();
            for round in logs[0].0.keys() {
                let log: Option<f64> =
                    logs.iter().map(|(logs, power)| Some(logs.get(round)? * *power)).sum();
                by_round.entry(*round).or_default().extend(log);
            }
        }
        let mut seen = HashSet::new();
        left_out.retain(|cell| seen.insert(cell.clone()));
        let complete = by_round.values().filter(|logs| logs.len() == means.len());
        let rounds: Vec<f64> = complete.map(|logs| mean(logs)).collect();
        let without_rounds = || Estimate::from_logs(&[mean(&means)]);
        Effect {
            estimate: Estimate::from_logs(&rounds).or_else(without_rounds),
            used: means.len(),
            left_out,
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Outcome;

    /// The machine drifts from round to round. `a` doubles the time, `b` triples it, and both together cost 12.
    fn crossed() -> (Vec<Run>, Layout) {
        let configs = [("base", 1.0), ("a", 2.0), ("b", 3.0), ("ab", 12.0)];
        let mut runs = Vec::new();
        for (trace, size) in [("small", 0.1), ("large", 1.0)] {
            for ((config, factor), round) in
                configs.into_iter().flat_map(|config| (1..=3).map(move |round| (config, round)))
            {
                let seconds = size * factor * f64::from(round);
                let mut run = Run::new(
                    trace,
                    config,
                    if seconds > 10.0 { Outcome::Timeout } else { Outcome::Ok },
                );
                (run.repeat, run.seconds, run.time_limit) = (round, Some(seconds), Some(10.0));
                runs.push(run);
            }
        }
        let values = |name: &str| {
            name.chars()
                .filter(|_| name != "base")
                .map(|axis| (axis.to_string(), "on".into()))
                .collect()
        };
        (
            runs,
            Layout {
                crossed: configs.map(|(name, _)| (name.into(), values(name))).into(),
                ..Layout::default()
            },
        )
    }

    fn assert_exactly(effect: &Effect, expected: f64) {
        let [low, high] = effect.estimate.unwrap().interval(0.95).unwrap();
        assert!((low - expected).abs() < 1e-9 && (high - expected).abs() < 1e-9, "{low} {high}");
    }

    #[test]
    fn pairing_by_round_cancels_drift_and_unsolved_cells_are_named() {
        let (runs, layout) = crossed();
        let matrix = Matrix::new(&runs);
        assert_exactly(&matrix.effect("a", "base", Measure::Time), 2.0);
        assert_exactly(&matrix.factorial(&layout, &[("a", "on")], Measure::Time), 16_f64.cbrt());
        let interaction = matrix.factorial(&layout, &[("a", "on"), ("b", "on")], Measure::Time);
        assert_exactly(&interaction, 2.0);
        assert_eq!(
            (interaction.used, interaction.left_out),
            (1, vec![("large".into(), "ab".into())])
        );

        let [slow, base] = ["ab", "base"].map(|config| matrix.cell("large", config).unwrap());
        assert!(
            matches!(slow.ratio_to(base, Measure::Time), Ratio::Above(bound) if (bound - 10.0 / 6_f64.cbrt()).abs() < 1e-9)
        );
        assert_eq!(matrix.par2("ab", &["large"]), Some(20.0));
    }

    #[test]
    fn one_wrong_run_leaves_its_cell_without_a_time() {
        let (mut runs, _) = crossed();
        runs[1].outcome = Outcome::Wrong;
        assert_eq!(Matrix::new(&runs).cell("small", "base").unwrap().mean(Measure::Time), None);
    }
}
