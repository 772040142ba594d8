//! The report on a history.

use std::collections::BTreeSet;

use bddlab_results::{Series, Shift};

use crate::labels::Labels;
use crate::number::{self, abridged};
use crate::plots::{Chart, Curve, Guide, Point, Scale, Stroke};
use crate::value::Value;
use crate::{Report, Table};

const MOST_CHARTS: usize = 40;
const MOST_SUBJECTS: usize = 5;

fn short(commit: &str) -> String {
    commit.chars().take(7).collect()
}

fn range(step: &Shift) -> String {
    format!("{}..{}", short(&step.after), short(&step.commit))
}

fn labels(all: &[Series]) -> Labels {
    let traces: BTreeSet<&str> = all.iter().map(|series| series.trace.as_str()).collect();
    let configs: BTreeSet<&str> = all.iter().map(|series| series.config.as_str()).collect();
    Labels::new(&Vec::from_iter(traces), &Vec::from_iter(configs))
}

fn chart(series: &Series) -> Chart {
    let points = series
        .points
        .iter()
        .zip(0..)
        .map(|((_, value), position)| Point::at(f64::from(position), *value))
        .collect();
    let curve = Curve { name: String::new(), look: 0, stroke: Stroke::Both, points };
    let commits = Scale::Named(series.points.iter().map(|point| short(&point.0)).collect());
    let title = format!("{} on {}, {}", series.trace, series.config, series.machine);
    let x = "commit; a grey line marks a step";
    let guides =
        series.steps.iter().map(|step| Guide::Vertical(step.position as f64 - 0.5)).collect();
    Chart {
        guides,
        ..Chart::new(title, (x, commits), (&series.measure, Scale::Logarithmic), vec![curve])
    }
}

impl Report {
    /// The steps in a history, and plots of its times and of whatever else has a step.
    pub fn of_history(all: &[Series]) -> Self {
        let mut steps = Table::new(
            "Steps",
            [
                "trace",
                "configuration",
                "measure",
                "commits",
                "change",
                "machine",
                "99% interval",
                "subjects",
            ],
        );
        let mut findings = Vec::new();
        for series in all {
            let Series { trace, config, measure, machine, .. } = series;
            for step in &series.steps {
                let commits = range(step);
                let change = Value::times(step.ratio);
                let interval = step.interval.filter(|[low, high]| high > low);
                let doubt = interval.map(|ends| format!(" (99% interval {})", number::range(ends)));
                let subjects = abridged(step.subjects.iter().cloned(), MOST_SUBJECTS).join("; ");
                let what =
                    if subjects.is_empty() { String::new() } else { format!(" ({subjects})") };
                findings.push(format!(
                    "In {commits}{what}, the {measure} of {trace} on {config} changed to {change}{}.",
                    doubt.unwrap_or_default()
                ));
                steps.push_values([
                    trace.into(),
                    config.into(),
                    measure.into(),
                    commits.into(),
                    change,
                    machine.into(),
                    interval.map(Value::Interval).into(),
                    Value::Verbatim(subjects),
                ]);
            }
        }
        if findings.is_empty() {
            let commits = all.iter().map(|series| series.points.len()).max().unwrap_or(0);
            findings
                .push(format!("There is no step in {} series over {commits} commits.", all.len()));
        }
        let mut drawn: Vec<&Series> = all
            .iter()
            .filter(|s| {
                !s.steps.is_empty() || ["seconds", "relative time"].contains(&s.measure.as_str())
            })
            .collect();
        drawn.sort_by_key(|series| series.steps.is_empty());
        let drifts =
            all.iter().any(|series| series.measure == "seconds" && !series.steps.is_empty());
        let warning = "a step in `seconds` may be the machine's drift; `relative time`, from a gate, is free of it";
        let all_charts = drawn.len();
        let cut =
            format!("Only {MOST_CHARTS} of {all_charts} series are drawn, those with steps first.");
        Self {
            plot_notes: Vec::from_iter((all_charts > MOST_CHARTS).then_some(cut)),
            unsummarised: findings.clone(),
            warnings: if drifts { vec![warning.into()] } else { Vec::new() },
            tables: if steps.rows.is_empty() {
                Vec::new()
            } else {
                vec![steps.without_empty_columns()]
            },
            charts: drawn.into_iter().take(MOST_CHARTS).map(chart).collect(),
            findings,
            ..Self::empty("History".into(), labels(all))
        }
    }
}
