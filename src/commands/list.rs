use anyhow::Result;
use bddlab_drivers::{Axis, Config, Experiment, Suite};
use bddlab_report::Table;
use bddlab_traces::Family;
use serde_json::{Value, json};

use crate::exit::Exit;
use crate::output::Output;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Subject {
    Traces,
    Configs,
    Axes,
    Experiments,
}

/// Show what is built in
#[derive(clap::Args)]
pub struct Arguments {
    /// What to list
    subject: Subject,
    /// Print Markdown tables
    #[arg(long)]
    markdown: bool,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let (json, tables) = match self.subject {
            Subject::Traces => traces(),
            Subject::Configs => configs(),
            Subject::Axes => axes(),
            Subject::Experiments => experiments(),
        };
        let render = if self.markdown { Table::to_markdown } else { Table::to_text };
        output
            .emit(json, || tables.iter().map(render).collect::<Vec<_>>().join("\n"))
            .map(|()| Exit::Done)
    }
}

fn traces() -> (Value, Vec<Table>) {
    let (mut families, mut suites) = (
        Table::new("Built in", ["trace", "N", "what it is"]),
        Table::new("For `bddlab fetch`", ["suite", "what it is", "fetched"]),
    );
    let family = |Family { name, about, sizes, .. }: &Family| {
        families.push([
            format!("{name}-N"),
            format!("{}..{}", sizes.start(), sizes.end()),
            (*about).into(),
        ]);
        json!({ "name": name, "about": about, "sizes": [sizes.start(), sizes.end()] })
    };
    let suite = |suite: &Suite| {
        suites.push([suite.name, suite.about, &suite.fetched().join(" ")]);
        json!({ "name": suite.name, "about": suite.about, "fetched": suite.fetched() })
    };
    let json = json!({ "traces": Family::all().iter().map(family).collect::<Value>(), "suites": Suite::all().iter().map(suite).collect::<Value>() });
    (json, vec![families, suites])
}

fn configs() -> (Value, Vec<Table>) {
    let mut table = Table::new("", ["configuration", "engine", "settings", "what it is"]);
    let config = |(config, about): (Config, &str)| {
        let changes: Vec<_> =
            config.changes().map(|(axis, value)| format!("{axis}={value}")).collect();
        table.push([
            config.name(),
            config.engine(),
            &changes.join(" "),
            config.obstacle().as_deref().unwrap_or(about),
        ]);
        json!({ "name": config.name(), "engine": config.engine(), "about": about, "settings": config.settings(), "available": config.obstacle().is_none() })
    };
    (
        json!({ "configs": Config::built_in().into_iter().map(config).collect::<Value>() }),
        vec![table],
    )
}

fn axes() -> (Value, Vec<Table>) {
    let mut table =
        Table::new("", ["axis", "engines", "what it decides", "values; the first is the default"]);
    let axis = |axis: Axis| {
        let described = axis.values.iter().map(|&(name, about)| {
            if about.is_empty() { name.to_owned() } else { format!("{name} ({about})") }
        });
        table.push([
            axis.name,
            axis.engines,
            axis.about,
            &described
                .chain(axis.other_values().map(|others| format!("or {others}")))
                .collect::<Vec<_>>()
                .join(", "),
        ]);
        let values: Vec<_> = axis.values.iter().map(|value| value.0).collect();
        json!({ "name": axis.name, "engines": axis.engines, "about": axis.about, "values": values, "other_values": axis.other_values() })
    };
    (json!({ "axes": Axis::all().into_iter().map(axis).collect::<Value>() }), vec![table])
}

fn experiments() -> (Value, Vec<Table>) {
    let mut table = Table::new("", ["experiment", "what it is"]);
    let experiment = |(name, about)| {
        table.push([name, about]);
        json!({ "name": name, "about": about })
    };
    (
        json!({ "experiments": Experiment::built_in().map(experiment).collect::<Value>() }),
        vec![table],
    )
}
