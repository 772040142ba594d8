use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use bddlab_drivers::{Exploration, Explored, Origin, explore, explore_net};
use bddlab_report::count;
use bddlab_traces::{Circuit, Equation, Formula, Model, Net, Source, Text, Trace};
use serde_json::{Value, json};

use crate::exit::Exit;
use crate::options::EngineOptions;
use crate::output::{Output, check_target, fields, save, usage, warn};

/// Write the trace of a circuit, a problem file, a built-in workload or an equation
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab record c432.bench -o c432.trace
  bddlab record s298.bench --reach -o s298.trace
  bddlab record kanban.pnml --reach -o kanban.trace
  bddlab record milner-8 --ctl 'AG !(holding0 & holding1)' -o milner.trace
  bddlab record 'y = a * b + c' --bits 8 -o mac.trace
  bddlab record slow.trace --slice 812 -o report.trace")]
pub struct Arguments {
    /// A circuit, problem or trace, as for `replay`; with --bits, an equation
    source: String,
    /// The trace to write; gzipped if it ends in .gz
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    /// Record the search for the reachable states
    #[arg(long)]
    reach: bool,
    /// Stop that search after this many images, or rounds of a net's transitions
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// Also record the checking of this CTL formula
    #[arg(long, value_name = "FORMULA")]
    ctl: Vec<String>,
    /// Turn the equation into gates, over input words of this width
    #[arg(long, value_name = "N")]
    bits: Option<u32>,
    /// Keep only this line's operation and what it needs, with its result as the output
    #[arg(long, value_name = "LINE")]
    slice: Option<u32>,
    #[command(flatten)]
    engine: EngineOptions,
}

/// What the command prints, as JSON and for people.
#[derive(Default)]
struct Summary {
    json: Value,
    rows: Vec<(&'static str, String)>,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        self.check()?;
        let limits = self.engine.limits();
        let (model, origin) = limits.watch(|_| self.read())?;
        let mut summary = Summary::default();
        let mut trace = self.trace(model, origin == Origin::BuiltIn.kind(), &mut summary)?;
        if let Some(line) = self.slice {
            trace = limits.watch(|_| trace.with_lines().slice(line)).ok_or_else(|| {
                usage(format!(
                    "{}:{line}: no operation that makes a function or asks a question starts in this line",
                    self.source
                ))
            })?;
            summary = Summary::default();
        }
        limits.watch(|_| self.save(&trace))?;

        let Summary { mut json, rows: findings } = summary;
        json["source"] = json!(origin);
        json["trace"] = json!(self.output.to_string_lossy());
        let mut counts = Vec::new();
        for (what, number) in [
            ("inputs", trace.inputs().len()),
            ("outputs", trace.outputs().len()),
            ("statements", trace.statements().len()),
        ] {
            json[what] = json!(number);
            counts.push(format!("{what} {}", count(number as u64)));
        }
        let mut rows = vec![
            ("source", format!("{} ({origin})", self.source)),
            ("trace", format!("{} ({})", self.output.display(), counts.join(", "))),
        ];
        rows.extend(findings);
        output.emit(json, || fields(rows))?;
        Ok(Exit::Done)
    }

    fn check(&self) -> Result<()> {
        check_target(&self.output, self.force)?;
        self.engine.config()?;
        let source = std::fs::canonicalize(&self.source).ok();
        if source.is_some() && source == self.output.canonicalize().ok() {
            return Err(usage("the trace would replace its own source"));
        }
        if self.output.as_os_str() == "-" {
            return Err(usage("-o takes a file, since the summary goes to standard output"));
        }
        Ok(())
    }

    /// What the source holds, and which kind of source it is.
    fn read(&self) -> Result<(Model, &'static str)> {
        if let Some(bits) = self.bits {
            let equation = Equation::parse(&Text::new("the equation", &self.source))?;
            return Ok((Model::Source(Source::Trace(equation.bit_blast(bits)?)), "equation"));
        }
        let origin = Origin::of(&self.source)?;
        Ok((origin.model(&self.source, &self.engine.reading())?, origin.kind()))
    }

    fn trace(&self, model: Model, is_built_in: bool, summary: &mut Summary) -> Result<Trace> {
        let explores = self.reach || self.steps.is_some() || !self.ctl.is_empty();
        let no_circuit = |what: &str| {
            usage(format!(
                "--reach, --steps and --ctl need a circuit, and {} is {what}",
                self.source
            ))
        };
        let found = match model {
            Model::Source(Source::Trace(_)) if explores => return Err(no_circuit("a trace")),
            Model::Problem(_) if explores => return Err(no_circuit("a problem without steps")),
            Model::Source(Source::Trace(trace)) => return Ok(trace),
            Model::Problem(problem) => {
                self.warn(&problem.warnings);
                return Ok(problem.trace);
            }
            Model::Source(Source::Circuit(circuit)) => {
                self.warn(circuit.warnings());
                if !explores && !is_built_in {
                    return Ok(self.engine.limits().watch(|_| circuit.to_trace()));
                }
                self.explore(&circuit)?
            }
            Model::Net(net) => self.explore_net(&net)?,
            _ => return Err(usage(format!("{} cannot be recorded", self.source))),
        };
        self.describe(&found, summary);
        Ok(found.trace)
    }

    fn warn(&self, warnings: &[String]) {
        warn(warnings.iter().map(|warning| format!("{}: {warning}", self.source)));
    }

    /// Yosys gives both values to a register that starts at 0 in its Verilog.
    fn warn_of_free_latches(&self, circuit: &Circuit) {
        let free: Vec<_> = circuit.latches().iter().filter(|latch| latch.reset.is_none()).collect();
        if let Some(first) = free.first() {
            self.warn(&[format!(
                "latches without an initial value start at both values: {}, the first being `{}`",
                free.len(),
                circuit.logic().signal_name(first.state)
            )]);
        }
    }

    fn explore(&self, circuit: &Circuit) -> Result<Explored> {
        self.warn_of_free_latches(circuit);
        let mut exploration = Exploration::default();
        exploration.steps = self.steps;
        for text in &self.ctl {
            exploration.formulas.push(Formula::parse(&Text::new("--ctl", text), circuit)?);
        }
        Ok(explore(circuit, &exploration, &self.engine.config()?, self.engine.limits())?)
    }

    fn explore_net(&self, net: &Net) -> Result<Explored> {
        if !self.ctl.is_empty() {
            return Err(usage(format!(
                "--ctl needs a circuit, and {} is a Petri net",
                self.source
            )));
        }
        if self.engine.config()?.name() != "fast" {
            warn(["a net is always searched on `fast`; `replay` runs its trace on other engines"]);
        }
        Ok(explore_net(net, &self.source, self.steps, self.engine.limits())?)
    }

    fn describe(&self, found: &Explored, Summary { json, rows }: &mut Summary) {
        json["states"] = json!(found.states.to_string());
        json["depth"] = json!(found.depth);
        json["complete"] = json!(found.is_complete);
        let ending = if found.is_complete { "" } else { " (stopped before the fixed point)" };
        rows.push(("states", found.states.to_string()));
        rows.push(("depth", format!("{}{ending}", found.depth)));
        // A search that was cut short cannot rule a deadlock out.
        if let Some(deadlock) = found.deadlock.filter(|&deadlock| deadlock || found.is_complete) {
            json["deadlock"] = json!(deadlock);
            rows.push(("deadlock", if deadlock { "reachable" } else { "none" }.into()));
        }
        let mut verdicts = Vec::new();
        for (formula, &holds) in self.ctl.iter().zip(&found.holds) {
            verdicts.push(json!({ "formula": formula, "holds": holds }));
            rows.push((if holds { "holds" } else { "fails" }, formula.clone()));
        }
        if !verdicts.is_empty() {
            json["ctl"] = json!(verdicts);
        }
    }

    fn save(&self, trace: &Trace) -> Result<()> {
        let mut bytes = Vec::new();
        trace.write(&mut bytes)?;
        if self.output.extension().is_some_and(|extension| extension == "gz") {
            let mut packer =
                flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
            packer.write_all(&bytes)?;
            bytes = packer.finish()?;
        }
        save(&self.output, &bytes)
    }
}
