use anyhow::Result;
use bddlab_drivers::{Difference, Matching, Pairing, Workload};
use serde_json::json;

use crate::exit::Exit;
use crate::options::EngineOptions;
use crate::output::{Output, fields, note, usage, warn};

#[derive(Clone, Copy, clap::ValueEnum)]
enum By {
    Name,
    Position,
}

/// Prove two circuits or traces equal, or print an input on which they differ
///
/// Unless a configuration is named, it picks its own order and sifts. Latches count as inputs, and
/// their next states as outputs.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab equiv before.v after.blif
  bddlab equiv c499.bench c1355.bench --by position")]
pub struct Arguments {
    /// A circuit or trace
    a: String,
    /// Another
    b: String,
    /// How ports are paired
    #[arg(long, default_value = "name")]
    by: By,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let default = bddlab_drivers::Config::default_name(&self.engine.set);
        let config = self.engine.config_or(&format!("{default}+order=auto+reorder=sift"))?;
        let sides = [&self.engine.workload(&self.a)?, &self.engine.workload(&self.b)?];
        let (matching, by) = match self.by {
            By::Name => (Matching::Name, "name"),
            By::Position => (Matching::Position, "position"),
        };
        let pairing = Pairing::new(sides, matching)?;
        if sides[0].program.outputs().is_empty() {
            return Err(usage("there are no outputs to compare"));
        }
        warn_of_latches(&pairing);
        let difference = pairing.difference(&config, self.engine.limits())?;
        if difference.as_ref().is_some_and(|difference| !difference.is_simulated) {
            note("note: only gates can be simulated, so this input comes from the diagrams alone");
        }

        let mut json = json!({ "equivalent": difference.is_none(), "by": by });
        if let Some(Difference { outputs, inputs, .. }) = &difference {
            json["output"] = json!(outputs[0]);
            json["counterexample"] = inputs
                .iter()
                .map(|(name, value)| (name.clone(), json!(u8::from(*value))))
                .collect();
        }
        output.emit(json, || match &difference {
            None => {
                let outputs = sides[0].program.outputs().len();
                format!("Equivalent, with ports matched by {by}. Outputs compared: {outputs}.\n")
            }
            Some(difference) => {
                format!("Not equivalent, with ports matched by {by}.\n{}", shown(difference, sides))
            }
        })?;
        Ok(Exit::of_check(difference.is_none()))
    }
}

fn warn_of_latches(pairing: &Pairing) {
    for (latches, differ) in [
        (pairing.latches_with_other_resets(), "start at different values"),
        (pairing.latches_with_other_edges(), "step on different clock edges"),
        (pairing.latches_with_other_clocks(), "step on different clocks"),
    ] {
        warn(latches.first().map(|latch| {
            format!("latches such as `{latch}` {differ}, which this check of one step ignores")
        }));
    }
}

fn shown(difference: &Difference, sides: [&Workload; 2]) -> String {
    let Difference { outputs, values, inputs, .. } = difference;
    let output = |side: usize| {
        format!("{} of {} is {}", outputs[side], sides[side].name, u8::from(values[side]))
    };
    let input =
        |(name, value): &(String, bool)| (format!("  {name}"), u8::from(*value).to_string());
    let inputs = fields(inputs.iter().map(input));
    format!("Output {}, and {}, on this input:\n{inputs}", output(0), output(1))
}
