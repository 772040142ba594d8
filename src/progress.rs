//! Progress on standard error, if that is a terminal.

use bddlab_drivers::Workload;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar over `length` units, which vanishes when it is dropped.
pub fn bar(length: u64, units: &str, shows_time_left: bool) -> ProgressBar {
    let time = if shows_time_left { "{elapsed}, about {eta} left" } else { "{elapsed}" };
    let template =
        format!("{{bar:30}} {{human_pos}} of {{human_len}} {units}, {time} {{wide_msg}}");
    let style =
        ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear)
}

pub fn operations(workload: &Workload) -> ProgressBar {
    bar(workload.program.steps().len() as u64, "operations", false)
}
