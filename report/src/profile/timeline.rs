//! Profiles in the JSON trace event format, which Perfetto opens.

use bddlab_results::{Profile, StepTime};
use serde_json::{Value, json};

/// In a longer trace, neighbours that each take less than this part of the run are joined.
const RESOLUTION: usize = 50_000;

/// A track for each profile, with a slice for each operation.
pub fn timeline(profiles: &[&Profile]) -> String {
    let mut events = Vec::new();
    for (profile, id) in profiles.iter().zip(1..) {
        let name = json!({ "name": profile.config });
        events
            .push(json!({ "ph": "M", "name": "process_name", "pid": id, "tid": id, "args": name }));
        let mut track = Track { id, nanoseconds: 0, events: &mut events };
        if let Some(seconds) = profile.startup_seconds {
            track.add("start-up", seconds, json!({}));
        }
        let is_long = profile.steps.len() > RESOLUTION;
        let shortest = if is_long { profile.seconds / RESOLUTION as f64 } else { 0.0 };
        for steps in profile.steps.chunk_by(|a, b| a.seconds.max(b.seconds) < shortest) {
            track.add_steps(steps);
        }
        track.add("other", profile.other_seconds, json!({}));
    }
    json!({ "displayTimeUnit": "ms", "traceEvents": events }).to_string()
}

struct Track<'a> {
    id: u32,
    /// Whole, since slices that overlap by a rounding error would be dropped.
    nanoseconds: u64,
    events: &'a mut Vec<Value>,
}

impl Track<'_> {
    fn add_steps(&mut self, steps: &[StepTime]) {
        let seconds = steps.iter().map(|step| step.seconds).sum();
        let name = if steps.len() == 1 { steps[0].operation } else { "short operations" };
        self.add(name, seconds, json!({ "line": steps[0].line, "count": steps.len() }));
    }

    fn add(&mut self, name: &str, seconds: f64, arguments: Value) {
        let length = (seconds * 1e9) as u64;
        self.events.push(json!({
            "ph": "X",
            "name": name,
            "pid": self.id,
            "tid": self.id,
            "ts": self.nanoseconds as f64 / 1e3,
            "dur": length.saturating_sub(1) as f64 / 1e3,
            "args": arguments,
        }));
        self.nanoseconds = self.nanoseconds.saturating_add(length);
    }
}
