//! The plots of a report. A configuration has the same colour and marker in all of them.

mod chart;
mod draw;
mod ruler;

use std::collections::BTreeMap;

use bddlab_results::{Cell, Effect, Matrix, Measure, Ratio, TableLayout};
pub(crate) use chart::{Chart, Curve, Guide, Point, Scale, Stroke};

use crate::number::MIB;

/// With more curves, families or rows than these, a plot could not be read.
const MOST_CURVES: usize = 12;
const MOST_FAMILIES: usize = 4;
const MOST_ROWS: usize = 80;
const MOST_GROUPS: usize = 24;
const TIME: (&str, Scale) = ("time (s)", Scale::Logarithmic);
const MEMORY: (&str, Scale) = ("peak memory (MiB)", Scale::Logarithmic);

impl Chart {
    pub fn to_svg(&self) -> std::io::Result<String> {
        draw::Figure::new(self).svg().map_err(|error| std::io::Error::other(error.to_string()))
    }

    pub fn to_png(&self) -> std::io::Result<Vec<u8>> {
        draw::Figure::new(self).png().map_err(|error| std::io::Error::other(error.to_string()))
    }
}

/// A cell's measure, or the limit that it reached.
fn point(x: f64, cell: &Cell, measure: Measure, unit: f64) -> Option<Point> {
    let value = cell.mean(measure).or(cell.exceeded(measure))?;
    Some(Point { is_bound: !cell.is_solved(), ..Point::at(x, value / unit) })
}

struct Plotter<'a> {
    matrix: &'a Matrix<'a>,
    configs: Vec<&'a str>,
    /// What is added to each title.
    suffix: String,
}

fn look(matrix: &Matrix, config: &str) -> usize {
    matrix.configs().iter().position(|&own| own == config).unwrap_or_default()
}

/// All configurations share each plot if they are few. Otherwise each table has its own.
pub(crate) fn charts(
    matrix: &Matrix,
    layouts: &[TableLayout],
    crossed: &[(String, Effect)],
    sizes: bool,
) -> Vec<Chart> {
    let group = |layout: &'_ TableLayout| {
        let names = std::iter::once(&layout.baseline).chain(&layout.configs).take(MOST_CURVES);
        let configs = names
            .filter_map(|name| matrix.configs().iter().copied().find(|own| own == name))
            .collect();
        Plotter { matrix, configs, suffix: format!(" ({})", layout.title) }
    };
    let plotters: Vec<Plotter> = match matrix.configs().len() {
        ..=9 => vec![Plotter { matrix, configs: matrix.configs().to_vec(), suffix: String::new() }],
        _ => layouts.iter().take(MOST_GROUPS).map(group).collect(),
    };
    let pairs = crate::report::pairs(layouts);
    let mut charts = vec![forest(matrix, &pairs), crossed_forest(crossed)];
    for plotter in &plotters {
        charts.extend(plotter.by_size(sizes));
        if plotters.len() <= 3 || plotter.configs.len() > 6 {
            charts.extend(
                [plotter.cactus(), plotter.time_against_memory()]
                    .into_iter()
                    .chain(plotter.live_nodes()),
            );
        }
    }
    if let Some(first) = plotters
        .first()
        .filter(|_| plotters.len() > 3 && plotters.iter().all(|plotter| plotter.configs.len() <= 6))
    {
        charts.extend(
            [first.cactus(), first.time_against_memory()].into_iter().chain(first.live_nodes()),
        );
    }
    charts.extend(pairs.first().map(|&(config, baseline)| scatter(matrix, config, baseline)));
    charts.retain(|chart| !chart.curves.is_empty());
    charts
}

/// Rows from the top down, each with its name, look and point.
fn rows_chart(
    title: &str,
    label: &str,
    rows: impl DoubleEndedIterator<Item = (String, usize, Point)>,
) -> Chart {
    let curve = |((name, look, point), row): ((String, usize, Point), u32)| {
        (
            name,
            Curve {
                name: String::new(),
                look,
                stroke: Stroke::Markers,
                points: vec![Point { y: row.into(), ..point }],
            },
        )
    };
    let (names, curves) = rows.rev().zip(0..).map(curve).unzip();
    let chart = Chart::new(title, (label, Scale::Logarithmic), ("", Scale::Named(names)), curves);
    Chart { guides: vec![Guide::Vertical(1.0)], hollow: "at least; timed out", ..chart }
}

fn with_interval(effect: &Effect) -> Option<Point> {
    effect
        .estimate
        .map(|estimate| Point { span: estimate.interval(0.95), ..Point::at(estimate.ratio(), 0.0) })
}

fn forest(matrix: &Matrix, pairs: &[(&str, &str)]) -> Chart {
    let has_one_baseline = pairs.iter().all(|pair| pair.1 == pairs[0].1);
    let row = |&(config, baseline): &(&str, &str)| {
        let bound = |cell: &Cell| match cell
            .ratio_to(matrix.cell(&cell.gravest().trace, baseline)?, Measure::Time)
        {
            Ratio::Above(bound) => Some(Point { is_bound: true, ..Point::at(bound, 0.0) }),
            _ => None,
        };
        let point = with_interval(&matrix.effect(config, baseline, Measure::Time))
            .or_else(|| matrix.column(config).find_map(bound))?;
        Some((
            if has_one_baseline { config.to_owned() } else { format!("{config} / {baseline}") },
            look(matrix, config),
            point,
        ))
    };
    let baseline = pairs.first().filter(|_| has_one_baseline).map_or("the baseline", |pair| pair.1);
    rows_chart(
        "Every effect on time",
        &format!("time relative to {baseline} (×), with 95% intervals"),
        pairs.iter().take(MOST_ROWS).filter_map(row),
    )
}

fn crossed_forest(effects: &[(String, Effect)]) -> Chart {
    let rows = effects
        .iter()
        .take(MOST_ROWS)
        .filter_map(|(name, effect)| Some((name.clone(), 6, with_interval(effect)?)));
    rows_chart("Main effects and interactions", "effect on time (×), with 95% intervals", rows)
}

fn scatter(matrix: &Matrix, config: &str, baseline: &str) -> Chart {
    let pair = |trace: &&str| {
        let base = point(0.0, matrix.cell(trace, baseline)?, Measure::Time, 1.0)?;
        point(base.y, matrix.cell(trace, config)?, Measure::Time, 1.0)
            .map(|own| Point { is_bound: own.is_bound || base.is_bound, ..own })
    };
    let curve = Curve {
        name: String::new(),
        look: look(matrix, config),
        stroke: Stroke::Markers,
        points: matrix.traces().iter().filter_map(pair).collect(),
    };
    let [x, y] = [baseline, config].map(|config| format!("{config} (s)"));
    let chart = Chart::new(
        "Two configurations, trace by trace",
        (&x, Scale::Logarithmic),
        (&y, Scale::Logarithmic),
        vec![curve],
    );
    Chart { guides: vec![Guide::Diagonal], ..chart }
}

impl Plotter<'_> {
    fn chart(
        &self,
        title: &str,
        x: (&str, Scale),
        y: (&str, Scale),
        stroke: Stroke,
        points: impl Fn(&str) -> Vec<Point>,
    ) -> Chart {
        let curve = |&config: &&str| Curve {
            name: config.into(),
            look: look(self.matrix, config),
            stroke,
            points: points(config),
        };
        Chart::new(
            format!("{title}{}", self.suffix),
            x,
            y,
            self.configs.iter().map(curve).collect(),
        )
    }

    fn by_size(&self, with_nodes: bool) -> Vec<Chart> {
        let mut families = BTreeMap::<&str, BTreeMap<u32, &str>>::new();
        for run in
            self.configs.iter().flat_map(|config| self.matrix.column(config)).map(Cell::gravest)
        {
            if let Some((family, size)) = run.family.as_deref().zip(run.size) {
                families.entry(family).or_default().insert(size, &run.trace);
            }
        }
        let second = if with_nodes {
            ("Nodes", Measure::Nodes, 1.0, ("nodes", Scale::Logarithmic))
        } else {
            ("Memory", Measure::Memory, MIB, MEMORY)
        };
        let measures = [("Time", Measure::Time, 1.0, TIME), second];
        let mut charts = Vec::new();
        for (family, traces) in
            families.iter().filter(|(_, traces)| traces.len() > 1).take(MOST_FAMILIES)
        {
            for (name, measure, unit, axis) in measures.clone() {
                let points = |config: &str| {
                    traces
                        .iter()
                        .filter_map(|(&size, trace)| {
                            point(size.into(), self.matrix.cell(trace, config)?, measure, unit)
                        })
                        .collect()
                };
                charts.push(self.chart(
                    &format!("{name} on {family}-N"),
                    ("size N", Scale::Linear),
                    axis,
                    Stroke::Both,
                    points,
                ));
            }
        }
        charts
    }

    fn cactus(&self) -> Chart {
        self.chart(
            "Cactus plot",
            ("traces solved within that time", Scale::Linear),
            TIME,
            Stroke::Both,
            |config| {
                let mut times: Vec<f64> = self
                    .matrix
                    .column(config)
                    .filter_map(|cell| cell.mean(Measure::Time))
                    .collect();
                times.sort_by(f64::total_cmp);
                times
                    .into_iter()
                    .zip(1..)
                    .map(|(time, solved)| Point::at(f64::from(solved), time))
                    .collect()
            },
        )
    }

    fn time_against_memory(&self) -> Chart {
        self.chart(
            "Time against memory, for each solved trace",
            MEMORY,
            TIME,
            Stroke::Markers,
            |config| {
                self.matrix
                    .column(config)
                    .filter_map(|cell| {
                        point(cell.mean(Measure::Memory)? / MIB, cell, Measure::Time, 1.0)
                    })
                    .collect()
            },
        )
    }

    /// Along the trace that most configurations have samples of, and among those the largest.
    fn live_nodes(&self) -> Option<Chart> {
        let series = |trace: &str, config: &str| {
            self.matrix
                .cell(trace, config)?
                .runs()
                .iter()
                .map(|run| &run.series)
                .find(|series| !series.is_empty())
        };
        let merit = |trace: &&&str| {
            let all = self.configs.iter().filter_map(|config| series(trace, config));
            (all.clone().count(), all.flatten().map(|sample| sample.live_nodes).max())
        };
        let trace = self.matrix.traces().iter().max_by_key(merit)?;
        let chart = self.chart(
            &format!("Nodes along {trace}"),
            ("operations done", Scale::Linear),
            ("nodes held", Scale::Logarithmic),
            Stroke::Line,
            |config| {
                let mut reorderings = 0;
                let point = |sample: &bddlab_results::Sample| Point {
                    is_bound: std::mem::replace(&mut reorderings, sample.reorderings)
                        < sample.reorderings,
                    ..Point::at(sample.operation as f64, sample.live_nodes.max(1) as f64)
                };
                series(trace, config).into_iter().flatten().map(point).collect()
            },
        );
        Some(Chart { hollow: "a reordering", ..chart })
    }
}
