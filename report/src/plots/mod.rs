//! The plots of a report. A configuration has the same colour and marker in all of them, as far as
//! the markers go.
//!
//! A `Chart` says what a plot shows. It is cut into `parts` that can be read, each of which is laid
//! out as a `Scene` at its printed size, and that is drawn in every format.

mod chart;
mod draw;
mod figure;
mod font;
mod forest;
mod frame;
mod layout;
mod look;
mod numeric;
mod parts;
mod pdf;
mod profile;
mod ruler;
mod scatter;
mod scene;

use std::collections::BTreeMap;

use bddlab_results::{Cell, Clock, Effect, Matrix, Measure, TableLayout};
pub(crate) use chart::{Chart, Curve, Guide, Point, Scale, Stroke};

use crate::number::MIB;

const MOST_CURVES: usize = look::LOOKS;
/// More along one line would run into each other.
const MOST_MARKERS: usize = 40;
/// With more tables than these, or more plots of one kind, nobody would look at them.
const MOST_TABLES: usize = 24;
const MOST_OF_A_KIND: usize = 64;
/// The plots of further families come last, so that the numbers in the others' names stay.
const FIRST_FAMILIES: usize = 4;
const MEMORY: (&str, Scale) = ("peak memory (MiB)", Scale::Logarithmic);

fn time_axis(matrix: &Matrix) -> (&'static str, Scale) {
    (if matrix.clock() == Clock::Cpu { "CPU time (s)" } else { "time (s)" }, Scale::Logarithmic)
}

/// A cell's measure, with its interval, or a bound on it.
fn point(x: f64, cell: &Cell, measure: Measure, unit: f64) -> Option<Point> {
    let value = cell.mean(measure).or(cell.lower_bound(measure))?;
    let whisker = cell.interval(measure).filter(|[low, high]| high / low > 1.000_001);
    let whisker = whisker.map(|ends| ends.map(|end| end / unit));
    Some(Point { is_bound: !cell.is_solved(), whisker, ..Point::at(x, value / unit) })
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

/// The first charts of a kind. `notes` is told of the rest.
fn capped(mut charts: Vec<Chart>, kind: &str, notes: &mut Vec<String>) -> Vec<Chart> {
    charts.retain(|chart| !chart.curves.is_empty());
    if let Some(next) = charts.get(MOST_OF_A_KIND) {
        let count = charts.len() - MOST_OF_A_KIND;
        notes.push(format!("{count} more {kind} are not drawn, from “{}” on.", next.title));
    }
    charts.truncate(MOST_OF_A_KIND);
    charts
}

/// All configurations share each plot if they are few. Otherwise each table has its own.
fn plotters<'a>(matrix: &'a Matrix, layouts: &[TableLayout]) -> Vec<Plotter<'a>> {
    let of_table = |layout: &'_ TableLayout| {
        let names = std::iter::once(&layout.baseline).chain(&layout.configs);
        let configs = names
            .filter_map(|name| matrix.configs().iter().copied().find(|own| own == name))
            .collect();
        Plotter { matrix, configs, suffix: format!(" ({})", layout.title) }
    };
    match matrix.configs().len() {
        ..=9 => vec![Plotter { matrix, configs: matrix.configs().to_vec(), suffix: String::new() }],
        _ => layouts.iter().map(of_table).collect(),
    }
}

fn scatters(matrix: &Matrix, pairs: &[(&str, &str)]) -> Vec<Chart> {
    let mut charts = Vec::new();
    for &(config, baseline) in pairs {
        let name = match charts.len() {
            0 => "Two configurations, trace by trace".into(),
            _ => format!("Scatter of {config} against {baseline}"),
        };
        charts.push(Chart { name, ..scatter::scatter(matrix, config, baseline) });
    }
    charts
}

/// The charts, and sentences on those that are not drawn. A chart's place gives its files their
/// number, so a new kind goes last.
pub(crate) fn charts(
    matrix: &Matrix,
    layouts: &[TableLayout],
    crossed: &[(String, Effect)],
    sizes: bool,
) -> (Vec<Chart>, Vec<String>) {
    let mut notes = Vec::new();
    if layouts.len() > MOST_TABLES {
        let all = layouts.len();
        notes
            .push(format!("Only the first {MOST_TABLES} of {all} tables have plots of their own."));
    }
    let pairs = crate::pairs::pairs(layouts);
    let layouts = &layouts[..layouts.len().min(MOST_TABLES)];
    let plotters = plotters(matrix, layouts);
    let mut charts = vec![forest::effects(matrix, &pairs), forest::crossed(matrix, crossed)];
    let by_group = pairs.iter().map(|&(config, base)| forest::by_group(matrix, config, base));
    charts.extend(capped(by_group.collect(), "plots by group", &mut notes));

    // Among many tables, only the large ones get overviews, or else the first.
    let is_large = |plotter: &&Plotter| plotters.len() <= 3 || plotter.configs.len() > 6;
    let mut further_families = Vec::new();
    for plotter in &plotters {
        let mut families = plotter.by_size(sizes).into_iter();
        charts.extend(families.by_ref().take(FIRST_FAMILIES).flatten());
        further_families.extend(families.flatten());
        if is_large(&plotter) {
            charts.extend(plotter.overviews());
        }
    }
    let mut overviewed: Vec<&Plotter> = plotters.iter().filter(is_large).collect();
    if overviewed.is_empty() {
        overviewed.extend(plotters.first());
        charts.extend(overviewed.iter().flat_map(|first| first.overviews()));
    }
    if overviewed.len() < plotters.len() {
        notes.push(format!(
            "Only {} of {} tables have a cactus plot, a performance profile and plots of time against memory and of nodes held.",
            overviewed.len(),
            plotters.len()
        ));
    }

    charts.extend(capped(scatters(matrix, &pairs), "scatter plots", &mut notes));
    charts.extend(overviewed.iter().filter_map(|plotter| plotter.profile()));
    charts.extend(layouts.iter().flat_map(|table| numeric::along_axis(matrix, table)));
    charts.extend(capped(further_families, "plots by size", &mut notes));
    charts.retain(|chart| !chart.curves.is_empty());
    (charts, notes)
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
        let curves = self.configs.iter().map(curve).collect();
        let chart = Chart::new(format!("{title}{}", self.suffix), x, y, curves);
        Chart { starts_with_baseline: true, ..chart }
    }

    /// The cells of these traces that `is_missing` from a plot, as a note names them.
    fn missing(&self, traces: &[&str], is_missing: impl Fn(&Cell) -> bool) -> Vec<String> {
        let row = |trace| self.configs.iter().filter_map(move |own| self.matrix.cell(trace, own));
        let runs = traces.iter().copied().flat_map(row).filter(|cell| is_missing(cell));
        runs.map(Cell::gravest).map(|run| format!("{} on {}", run.config, run.trace)).collect()
    }

    /// Two charts for each family that has several sizes.
    fn by_size(&self, with_nodes: bool) -> Vec<[Chart; 2]> {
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
        let measures = [("Time", Measure::Time, 1.0, time_axis(self.matrix)), second];
        families.retain(|_, traces| traces.len() > 1);
        let both =
            |(family, traces)| measures.clone().map(|own| self.scaling(family, &traces, own));
        families.into_iter().map(both).collect()
    }

    fn scaling(
        &self,
        family: &str,
        traces: &BTreeMap<u32, &str>,
        (name, measure, unit, y): (&str, Measure, f64, (&str, Scale)),
    ) -> Chart {
        let points = |config: &str| {
            let at = |(&size, trace): (&u32, &&str)| {
                point(size.into(), self.matrix.cell(trace, config)?, measure, unit)
            };
            traces.iter().filter_map(at).collect()
        };
        let short = family.rsplit('/').next().unwrap_or(family);
        let x = (&*format!("size N of {short}-N"), Scale::Linear);
        let mut chart = self.chart(&format!("{name} on {family}-N"), x, y, Stroke::Both, points);
        chart.title = chart.title.replacen(family, short, 1);
        let traces: Vec<&str> = traces.values().copied().collect();
        let has_no_point = |cell: &Cell| point(0.0, cell, measure, unit).is_none();
        chart.note("No value for", &self.missing(&traces, has_no_point));
        chart
    }

    fn overviews(&self) -> Vec<Chart> {
        let mut charts = vec![self.cactus(), self.time_against_memory()];
        charts.extend(self.live_nodes());
        charts
    }

    fn cactus(&self) -> Chart {
        let points = |config: &str| {
            let cells = self.matrix.column(config);
            let mut times: Vec<f64> = cells.filter_map(|cell| cell.mean(Measure::Time)).collect();
            times.sort_by(f64::total_cmp);
            (1..).zip(times).map(|(solved, time)| Point::at(f64::from(solved), time)).collect()
        };
        let x = ("traces solved within that time", Scale::Linear);
        let stroke =
            if self.matrix.traces().len() > MOST_MARKERS { Stroke::Line } else { Stroke::Both };
        self.chart("Cactus plot", x, time_axis(self.matrix), stroke, points)
    }

    fn time_against_memory(&self) -> Chart {
        let of_cell = |cell: &Cell| {
            Some(Point::at(cell.mean(Measure::Memory)? / MIB, cell.mean(Measure::Time)?))
        };
        let points = |config: &str| self.matrix.column(config).filter_map(of_cell).collect();
        let title = "Time against memory, for each solved trace";
        let mut chart = self.chart(title, MEMORY, time_axis(self.matrix), Stroke::Markers, points);
        let missing = self.missing(self.matrix.traces(), |cell| of_cell(cell).is_none());
        chart.note("No value for", &missing);
        chart
    }

    /// Along the trace that most configurations have samples of, and among those the largest.
    fn live_nodes(&self) -> Option<Chart> {
        let series = |trace: &str, config: &str| {
            let runs = self.matrix.cell(trace, config)?.runs();
            runs.iter().map(|run| &run.series).find(|series| !series.is_empty())
        };
        let merit = |trace: &&&str| {
            let all = self.configs.iter().filter_map(|config| series(trace, config));
            (all.clone().count(), all.flatten().map(|sample| sample.live_nodes).max())
        };
        let trace = self.matrix.traces().iter().max_by_key(merit)?;
        let points = |config: &str| {
            let mut points = Vec::new();
            let mut reorderings = 0;
            for sample in series(trace, config).into_iter().flatten() {
                let point = Point::at(sample.operation as f64, sample.live_nodes.max(1) as f64);
                points.push(Point { is_bound: sample.reorderings > reorderings, ..point });
                reorderings = sample.reorderings;
            }
            points
        };
        let x = (&*format!("operations of {trace} done"), Scale::Linear);
        let y = ("nodes held", Scale::Logarithmic);
        let chart = self.chart(&format!("Nodes along {trace}"), x, y, Stroke::Line, points);
        Some(Chart { hollow: "a reordering", ..chart })
    }
}
