use anyhow::Result;
use bddlab_drivers::Inspection;
use bddlab_engine::Cube;
use bddlab_traces::Trace;
use serde_json::{Value, json};

use crate::exit::Exit;
use crate::options::EngineOptions;
use crate::output::{Output, usage};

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
        let config = self.engine.config()?;
        let workload = self.engine.workload(&self.trace)?;
        let inspection =
            Inspection::new(&workload.trace, &self.signals, &config, self.engine.limits())?;
        let (json, text) = match self.view {
            View::Dot => {
                let dot = inspection.dot(self.limit)?;
                (json!({ "dot": dot }), dot)
            }
            View::Steps if self.signals.len() > 1 => {
                return Err(usage("`--as steps` follows one --signal"));
            }
            View::Steps => {
                let lines = inspection.steps(self.limit)?;
                (json!({ "steps": lines }), lines.join("\n") + "\n")
            }
            View::Sop => sums_of_products(&workload.trace, &inspection.covers(self.limit)?),
        };
        output.emit(json, || text)?;
        Ok(Exit::Done)
    }
}

fn named<'a>(trace: &'a Trace, cube: &Cube) -> impl Iterator<Item = (&'a str, bool)> {
    cube.iter().map(|&(input, value)| (trace.signal_name(trace.inputs()[input as usize]), value))
}

fn sums_of_products(trace: &Trace, covers: &[(&str, Vec<Cube>)]) -> (Value, String) {
    let literals = |cube| -> Value {
        named(trace, cube).map(|(name, value)| (name, json!(u8::from(value)))).collect()
    };
    let mut listed = Vec::new();
    let mut text = String::new();
    for (name, cubes) in covers {
        let products: Vec<String> = cubes.iter().map(|cube| product(trace, cube)).collect();
        let sum = if products.is_empty() { "0".into() } else { products.join(" | ") };
        text += &format!("{name} = {sum}\n");
        let cubes: Vec<Value> = cubes.iter().map(literals).collect();
        listed.push(json!({ "name": name, "cubes": cubes }));
    }
    (json!({ "covers": listed }), text)
}

fn product(trace: &Trace, cube: &Cube) -> String {
    let literal =
        |(name, value): (&str, bool)| if value { name.into() } else { format!("!{name}") };
    let literals: Vec<String> = named(trace, cube).map(literal).collect();
    if literals.is_empty() { "1".into() } else { literals.join(" & ") }
}
