use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use bddlab_drivers::{Counterexample, word_diagram};
use bddlab_report::{count, seconds};
use bddlab_traces::{Equation, Term, Text, Trace, Words};
use serde_json::{Value, json};

use crate::exit::Exit;
use crate::options::EngineOptions;
use crate::output::{Output, check_target, fields, save, usage};

const MOST_DRAWN: u64 = 2000;

/// Build the word-level diagram of a circuit's output, or prove an equation over its words
///
/// Words come from port names such as `a0` and `a[0]`. An equation has +, -, *, <<, >> and constants,
/// over exact integers.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab word c6288-16 --kind star-bmd --spec 'sum = a * b'
  bddlab word adder-4 --kind evbdd --dot adder.dot
  bddlab word c6288.bench --kind star-bmd --spec 'p = a * b' \\
      --word a=in:0..15 --word b=in:16..31 --word p=out:0..29,out:31,out:30")]
pub struct Arguments {
    /// A circuit or a gate-level trace
    trace: String,
    /// star-bmd, mtbdd, bmd, hdd, evbdd, k-star-bmd or star-phdd [default: star-bmd]
    #[arg(long, conflicts_with = "config")]
    kind: Option<String>,
    /// The equation to prove or refute
    #[arg(long, value_name = "EQUATION")]
    spec: Option<String>,
    /// Define a word by its bits, least significant first: names, or positions as in in:0..7
    #[arg(long = "word", value_name = "NAME[:signed][=BITS]")]
    words: Vec<String>,
    /// Save the diagram for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let config = self.engine.config_or(self.kind.as_deref().unwrap_or("star-bmd"))?;
        if let Some(file) = &self.dot {
            check_target(file, self.force)?;
        }
        let workload = self.engine.workload(&self.trace)?;
        let trace = &workload.trace;
        let source = Text::new("--spec", self.spec.as_deref().unwrap_or_default());
        let mut words = Words::from_port_names(trace);
        for word in &self.words {
            words.define(trace, &Text::new("--word", word))?;
        }
        let (left, right) = match &self.spec {
            Some(_) => {
                let equation = Equation::parse(&source)?;
                (equation.left, Some(equation.right))
            }
            None => (Term::Word(output_word(trace, &words)?, 0), None),
        };
        let most_drawn = if self.dot.is_some() { MOST_DRAWN } else { 0 };
        let clock = Instant::now();
        let built = word_diagram(
            trace,
            (&words, &source),
            (&left, right.as_ref()),
            &config,
            self.engine.limits(),
            most_drawn,
        )?;
        let time = clock.elapsed().as_secs_f64();
        let holds = built.counterexample.is_none();
        if let Some(file) = self.dot.as_ref().filter(|_| built.nodes.is_some()) {
            let too_large =
                format!("the diagram has more than {MOST_DRAWN} nodes, too many to draw");
            save(file, built.dot.ok_or_else(|| usage(too_large))?.as_bytes())?;
        }

        let mut json = json!({ "trace": self.trace, "kind": config.engine() });
        json["nodes"] = json!(built.nodes);
        json["seconds"] = json!(time);
        let mut rows = vec![
            ("trace", format!("{} ({})", self.trace, workload.origin.kind())),
            ("kind", config.name().into()),
        ];
        if let Some(nodes) = built.nodes {
            rows.push(("nodes", format!("{} for {}", count(nodes), left.words().join(", "))));
        }
        rows.push(("time", seconds(time)));
        if let Some(spec) = &self.spec {
            json["holds"] = json!(holds);
            rows.push((if holds { "holds" } else { "is false" }, spec.clone()));
        }
        if let Some(counterexample) = &built.counterexample {
            rows.extend(describe(counterexample, trace, &mut json));
        }
        output.emit(json, || fields(rows))?;
        Ok(Exit::of_check(holds))
    }
}

/// Adds a counterexample to `json`, and returns its rows of the summary.
fn describe(
    found: &Counterexample,
    trace: &Trace,
    json: &mut Value,
) -> [(&'static str, String); 3] {
    let mut inputs = Vec::new();
    json["counterexample"] = json!({});
    for (&input, &value) in trace.inputs().iter().zip(&found.inputs) {
        let name = trace.signal_name(input);
        json["counterexample"][name] = json!(u8::from(value));
        inputs.push(format!("{name}={}", u8::from(value)));
    }
    let mut words = Vec::new();
    json["words"] = json!({});
    for (name, value) in &found.words {
        json["words"][name] = json!(value.to_string());
        words.push(format!("{name} = {value}"));
    }
    let [left, right] = &found.sides;
    [
        ("counterexample", words.join(", ")),
        ("the sides there", format!("{left} and {right}")),
        ("its inputs", inputs.join(" ")),
    ]
}

/// The widest word that is made of outputs, if no other is as wide.
fn output_word(trace: &Trace, words: &Words) -> Result<String> {
    let outputs: std::collections::HashSet<_> = trace.outputs().iter().collect();
    let mut candidates: Vec<_> = words
        .iter()
        .filter(|(_, word)| word.bits.iter().all(|bit| outputs.contains(bit)))
        .collect();
    let widest = candidates.iter().map(|(_, word)| word.bits.len()).max();
    candidates.retain(|(_, word)| Some(word.bits.len()) == widest);
    match candidates[..] {
        [(name, _)] => Ok(name.to_owned()),
        _ if outputs.is_empty() => Err(usage("there are no outputs to form a word")),
        _ => Err(usage(format!(
            "the outputs' names form no one widest word; define it, as in `--word y=out:0..{}`",
            outputs.len().saturating_sub(1)
        ))),
    }
}
