use anyhow::Result;
use bddlab_drivers::Inspection;
use bddlab_engine::Cube;
use bddlab_traces::Trace;
use serde_json::json;

use crate::exit::{Exit, usage};
use crate::options::EngineOptions;
use crate::output::Output;

#[derive(Clone, Copy, clap::ValueEnum)]
enum View {
    /// A diagram for Graphviz
    Dot,
    /// An irredundant sum of products
    Sop,
    /// The recursion of the signal's last ITE
    Steps,
}

/// Look inside a diagram or an operation
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab show adder-2 --as dot | dot -Tsvg > adder.svg
  bddlab show adder-2 --signal sum2 --as sop
  bddlab show adder-2 --signal sum2 --as steps --config no-complement")]
pub struct Arguments {
    /// A trace or circuit, as for `replay`
    trace: String,
    /// An output or inner signal [default: all outputs; for steps, the first]
    #[arg(long = "signal", value_name = "NAME")]
    signals: Vec<String>,
    /// What to show
    #[arg(long = "as")]
    view: View,
    /// Refuse more nodes, cubes or lines than this
    #[arg(long, value_name = "N", default_value_t = 2000)]
    limit: usize,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let (config, workload) = (self.engine.config()?, self.engine.workload(&self.trace)?);
        let inspection =
            Inspection::new(&workload.trace, &self.signals, &config, self.engine.limits())?;
        let (json, text) = match self.view {
            View::Dot => inspection.dot(self.limit).map(|dot| (json!({ "dot": dot }), dot))?,
            View::Steps if self.signals.len() > 1 => {
                return Err(usage("`--as steps` follows one --signal"));
            }
            View::Steps => inspection
                .steps(self.limit)
                .map(|lines| (json!({ "steps": lines }), lines.join("\n") + "\n"))?,
            View::Sop => {
                let covers = inspection.covers(self.limit)?;
                let literals = |cube: &Cube| {
                    named(&workload.trace, cube)
                        .map(|(name, value)| (name, json!(u8::from(value))))
                        .collect()
                };
                let listed = covers.iter().map(|(name, cubes)| json!({ "name": name, "cubes": cubes.iter().map(literals).collect::<Vec<serde_json::Value>>() }));
                let lines = covers
                    .iter()
                    .map(|(name, cubes)| format!("{name} = {}\n", formula(&workload.trace, cubes)));
                (json!({ "covers": listed.collect::<Vec<_>>() }), lines.collect())
            }
        };
        output.emit(json, || text).map(|()| Exit::Done)
    }
}

fn named<'a>(trace: &'a Trace, cube: &Cube) -> impl Iterator<Item = (&'a str, bool)> {
    cube.iter().map(|&(input, value)| (trace.signal_name(trace.inputs()[input as usize]), value))
}

fn formula(trace: &Trace, cubes: &[Cube]) -> String {
    let joined = |parts: Vec<String>, operator, if_none: &str| {
        if parts.is_empty() { if_none.to_owned() } else { parts.join(operator) }
    };
    let product = |cube| {
        joined(
            named(trace, cube)
                .map(|(name, value)| format!("{}{name}", if value { "" } else { "!" }))
                .collect(),
            " & ",
            "1",
        )
    };
    joined(cubes.iter().map(product).collect(), " | ", "0")
}
