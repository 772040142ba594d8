//! Time along a trace, as a plot and as bars for a terminal.

use bddlab_results::{Profile, StepTime};

use crate::Table;
use crate::plots::{Chart, Curve, Point, Scale, Stroke};

const STRETCHES: usize = 12;
const LONGEST_BAR: f64 = 24.0;
const POINTS: usize = 400;

/// The operations in at most so many stretches of equal length.
fn stretches(profile: &Profile, most: usize) -> impl Iterator<Item = &[StepTime]> {
    profile.steps.chunks(profile.steps.len().div_ceil(most).max(1))
}

fn time_of(stretch: &[StepTime]) -> f64 {
    stretch.iter().map(|step| step.seconds).sum()
}

fn lines_of(stretch: &[StepTime]) -> String {
    let lines = stretch.iter().filter_map(|step| step.line);
    let ends = lines.clone().min().zip(lines.max());
    ends.map(|(first, last)| format!("{first}–{last}")).unwrap_or_default()
}

pub(super) fn table(profiles: &[&Profile]) -> Table {
    let mut header = vec!["lines".to_owned()];
    for profile in profiles {
        header.extend([format!("{} ms", profile.config), profile.config.clone()]);
    }
    let times = |profile: &&Profile| stretches(profile, STRETCHES).map(time_of).collect();
    let times: Vec<Vec<f64>> = profiles.iter().map(times).collect();
    let longest = times.iter().flatten().copied().fold(1e-9, f64::max);
    let mut table = Table::new("Time along the trace", header);
    for (number, stretch) in stretches(profiles[0], STRETCHES).enumerate() {
        let mut row = vec![lines_of(stretch).into()];
        for &seconds in times.iter().filter_map(|own| own.get(number)) {
            let bar = "#".repeat((LONGEST_BAR * seconds / longest).round() as usize);
            row.extend([super::milliseconds(seconds), bar.into()]);
        }
        table.push_values(row);
    }
    table
}

pub(super) fn chart(trace: &str, profiles: &[&Profile]) -> Chart {
    // A circuit's operations need not follow its lines.
    let steps = &profiles[0].steps;
    let by_line =
        steps.iter().all(|step| step.line.is_some()) && steps.is_sorted_by_key(|step| step.line);
    let curve = |(look, profile): (usize, &&Profile)| {
        let mut done = 0;
        let mut seconds = profile.startup_seconds.unwrap_or(0.0);
        let mut points = Vec::new();
        for stretch in stretches(profile, POINTS) {
            done += stretch.len();
            seconds += time_of(stretch);
            let line = stretch[stretch.len() - 1].line.filter(|_| by_line);
            points.push(Point::at(line.map_or(done as f64, f64::from), 1000.0 * seconds));
        }
        Curve { name: profile.config.clone(), look, stroke: Stroke::Line, points }
    };
    Chart::new(
        format!("Time along {trace}"),
        (if by_line { "line" } else { "operations done" }, Scale::Linear),
        ("time so far (ms)", Scale::Linear),
        profiles.iter().enumerate().map(curve).collect(),
    )
}
