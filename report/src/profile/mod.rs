//! The report on a profile, or on the difference between two.

mod along;
mod timeline;

use bddlab_results::{Breakdown, Profile, SlowStep};
pub use timeline::timeline;

use crate::labels::Labels;
use crate::number::{count, seconds, times};
use crate::value::{Format, Value};
use crate::{Report, Table, breakdown};

/// Two runs of one engine can differ by this much.
const CLEAR_RATIO: f64 = 1.05;

fn milliseconds(seconds: f64) -> Value {
    Value::plain(1000.0 * seconds)
}

fn share(part: f64, whole: f64) -> Value {
    if whole > 0.0 { Value::Number(part / whole, Format::Percent) } else { Value::Empty }
}

fn kinds(profile: &Profile) -> Table {
    let title = format!("Time by kind of operation, on {}", profile.config);
    let mut table = Table::new(title, ["part", "count", "ms", "share"]);
    let mut add = |name: &str, count: Option<u64>, seconds: Option<f64>| {
        let Some(seconds) = seconds else { return };
        let count = count.map(|count| Value::count(count as f64)).into();
        table.push_values([
            name.into(),
            count,
            milliseconds(seconds),
            share(seconds, profile.seconds),
        ]);
    };
    for kind in &profile.kinds {
        add(kind.operation, Some(kind.count), Some(kind.seconds));
    }
    add("start-up", None, profile.startup_seconds);
    add("other", None, Some(profile.other_seconds));
    add("all", Some(profile.steps.len() as u64), Some(profile.seconds));
    add("of it, collection", None, profile.collection_seconds);
    add("of it, reordering", None, profile.reorder_seconds);
    table.noted("An operation's time includes any collection or reordering that it sets off.")
}

fn slowest(profile: &Profile) -> Table {
    let header = ["line", "operation", "ms", "share", "operands' nodes", "result's nodes"];
    let mut table = Table::new("The slowest operations", header);
    for SlowStep { time, nodes, operand_nodes, .. } in &profile.slowest {
        let operands: Vec<String> = operand_nodes.iter().copied().map(count).collect();
        table.push_values([
            time.line.map(|line| line.to_string()).into(),
            time.operation.into(),
            milliseconds(time.seconds),
            share(time.seconds, profile.seconds),
            operands.join("; ").into(),
            nodes.map(|nodes| Value::count(nodes as f64)).into(),
        ]);
    }
    table.without_empty_columns()
}

fn difference(own: &Profile, other: &Profile, breakdown: &Breakdown) -> Table {
    let [own_time, other_time] = [own, other].map(|profile| format!("{} ms", profile.config));
    let header = ["part", &own_time, &other_time, "ratio", "share of the difference"];
    let mut table = Table::new(format!("{} against {}", own.config, other.config), header);
    let parts = breakdown.parts.iter().chain([&breakdown.whole]).map(|part| ("", part));
    for (prefix, part) in parts.chain(breakdown.phases.iter().map(|phase| ("of it, ", phase))) {
        table.push_values([
            format!("{prefix}{}", part.name).into(),
            milliseconds(part.head),
            milliseconds(part.base),
            (part.base > 0.0).then(|| Value::times(part.head / part.base)).into(),
            Value::Number(breakdown.share(part), Format::Percent),
        ]);
    }
    table
}

fn summary(own: &Profile, other: &Profile, breakdown: &Breakdown) -> String {
    let [slow, quick] = if own.seconds >= other.seconds { [own, other] } else { [other, own] };
    if slow.seconds < CLEAR_RATIO * quick.seconds {
        return "In one run of each, there is no clear difference.".into();
    }
    format!(
        "In one run of each, {} takes {} longer than {}, or {} the time: {}",
        slow.config,
        seconds(slow.seconds - quick.seconds),
        quick.config,
        times(slow.seconds / quick.seconds.max(1e-9)),
        breakdown::shares(breakdown)
    )
}

impl Report {
    /// Where the time of one trace went, and how that differs from the profile `against`.
    pub fn of_profile(trace: &str, profile: &Profile, against: Option<&Profile>) -> Self {
        let profiles: Vec<&Profile> = [profile].into_iter().chain(against).collect();
        let configs: Vec<&str> = profiles.iter().map(|own| own.config.as_str()).collect();
        let mut tables = vec![kinds(profile), slowest(profile)];
        let mut headline = None;
        if let Some(other) = against {
            let breakdown = Breakdown::of_profiles(other, profile);
            tables.extend([difference(profile, other, &breakdown), along::table(&profiles)]);
            headline = Some(summary(profile, other, &breakdown));
        }
        tables.retain(|table| !table.rows.is_empty());
        let labels = Labels::new(&[trace], &configs);
        let tables = tables.iter().map(|table| table.labelled(&labels)).collect();
        let charts = vec![along::chart(&labels.within(trace), &profiles)];
        Self { headline, tables, charts, ..Self::empty(format!("Profile of {trace}"), labels) }
    }
}
