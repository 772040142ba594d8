//! From the name that a user gives to a compiled trace.

mod capture;
#[cfg(feature = "fetch")]
mod fetch;
mod order;
mod probability;
mod record;
mod repositories;
pub(crate) mod suites;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use bddlab_traces::{
    Circuit, Dialect, Family, Input, Model, Problem, Program, ReadOptions, Source, Step, Trace,
};

pub use self::capture::{Capture, Captured};
use self::record::explore_built_in;
pub use self::record::{Exploration, Explored, Recorded, Recorder, explore, explore_net};
pub use self::repositories::Repository;
pub use self::suites::Suite;
use crate::error::{Error, Result};
use crate::host::Limits;

/// Where a name led.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// To a file at that path.
    File(PathBuf),
    /// To a built-in generator.
    BuiltIn,
    /// To a file that `fetch` downloaded.
    Fetched(PathBuf),
}

impl Origin {
    /// A file if one exists at that path, else a built-in workload, else a fetched file.
    pub fn of(name: &str) -> Result<Self> {
        Self::from_folder(Path::new(""), name)
    }

    /// The same, with paths relative to `folder`.
    pub(crate) fn from_folder(folder: &Path, name: &str) -> Result<Self> {
        let path = folder.join(name);
        if path.exists() && !path.is_dir() {
            return Ok(Self::File(path));
        }
        match Family::of(name) {
            Some((family, size)) if family.sizes.contains(&size) => return Ok(Self::BuiltIn),
            Some((Family { name, sizes, .. }, _)) => {
                return Err(Error::Usage(format!(
                    "`{name}-N` exists for N from {} to {}",
                    sizes.start(),
                    sizes.end()
                )));
            }
            None => {}
        }
        let fetched = crate::workload::suites::fetched_files();
        if let Some(file) =
            fetched.iter().find(|file| file.file_name().is_some_and(|own| own == name))
        {
            return Ok(Self::Fetched(file.clone()));
        }
        if let Some(suite) = crate::workload::suites::suite_with(name) {
            return Err(Error::Usage(format!(
                "there is no file `{name}`; `bddlab fetch {suite}` downloads it"
            )));
        }
        let parent = Path::new(name).parent().unwrap_or(Path::new(""));
        let neighbours = std::fs::read_dir(folder.join(parent).join("."))
            .into_iter()
            .flatten()
            .flatten()
            .take(10_000);
        let neighbours =
            neighbours.map(|entry| parent.join(entry.file_name()).display().to_string());
        let size = name
            .trim_end_matches(".trace")
            .rsplit(|c: char| !c.is_ascii_digit())
            .next()
            .filter(|size| (1..4).contains(&size.len()));
        let built_in =
            Family::all().iter().map(|family| format!("{}-{}", family.name, size.unwrap_or("8")));
        let fetched =
            fetched.iter().filter_map(|file| Some(file.file_name()?.to_str()?.to_owned()));
        let known = neighbours.filter(|other| other != name).chain(built_in).chain(fetched);
        Err(Error::unknown(
            "file or built-in trace",
            name,
            known,
            "`bddlab list traces` shows what is built in",
        ))
    }

    /// Reads or generates what `name` led to.
    pub fn read(&self, name: &str, dialect: Option<Dialect>) -> Result<Source> {
        self.read_with(name, &dialect.into())
    }

    /// The same, with every choice that a file can leave open.
    pub fn read_with(&self, name: &str, options: &ReadOptions) -> Result<Source> {
        match self {
            Self::File(path) | Self::Fetched(path) => {
                Ok(Source::read_with(Input::read(path)?, options)?)
            }
            Self::BuiltIn => Family::of(name)
                .and_then(|(family, size)| family.generate(size))
                .ok_or_else(|| Error::Usage(format!("`{name}` is not built in"))),
        }
    }

    /// The same, keeping all that a problem file holds.
    pub fn model(&self, name: &str, options: &ReadOptions) -> Result<Model> {
        match self {
            Self::File(path) | Self::Fetched(path) => Ok(Model::read(Input::read(path)?, options)?),
            Self::BuiltIn => self.read(name, None).map(Model::Source),
        }
    }

    /// `file`, `built-in` or `fetched`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::File(_) => "file",
            Self::BuiltIn => "built-in",
            Self::Fetched(_) => "fetched",
        }
    }
}

/// A trace that is ready to replay.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Workload {
    /// The name, as the user gave it.
    pub name: String,
    /// Where it came from.
    pub origin: Origin,
    /// The trace, which has the names and lines.
    pub trace: Trace,
    /// The compiled trace.
    pub program: Program,
    /// The program's checksum.
    pub checksum: String,
    /// What the file holds that is odd, or that the trace leaves out.
    pub warnings: Vec<String>,
    /// The circuit, if it has latches. They are the trace's last inputs.
    pub(crate) sequential: Option<Circuit>,
    /// For a problem file, each input's position among the file's variables.
    pub(crate) positions: Vec<u32>,
    /// For a fault tree, each input's probability.
    probabilities: Option<Vec<f64>>,
}

impl Workload {
    /// A workload for a trace in memory.
    pub fn new(name: &str, trace: Trace) -> Self {
        let program = trace.compile();
        Self {
            name: name.into(),
            origin: Origin::BuiltIn,
            checksum: program.checksum(),
            trace,
            program,
            warnings: Vec::new(),
            sequential: None,
            positions: Vec::new(),
            probabilities: None,
        }
    }

    /// A circuit file stands for one step of it. A net or a built-in sequential circuit stands for
    /// its reachability analysis, which is recorded under these limits and kept in the cache.
    pub fn load(
        name: &str,
        origin: Origin,
        dialect: Option<Dialect>,
        limits: Limits,
    ) -> Result<Self> {
        Self::load_with(name, origin, &dialect.into(), limits)
    }

    /// The same, with every choice that a file can leave open.
    pub fn load_with(
        name: &str,
        origin: Origin,
        options: &ReadOptions,
        limits: Limits,
    ) -> Result<Self> {
        let reading = format!("reading {name}");
        let model = limits.watch_named(&reading, |_| origin.model(name, options))?;
        let compile = |trace| {
            limits.watch_named(&format!("compiling {name}"), |_| Ok(Self::new(name, trace)))
        };
        let workload = match model {
            Model::Source(Source::Trace(trace)) => compile(trace)?,
            Model::Source(Source::Circuit(circuit)) if origin == Origin::BuiltIn => {
                compile(explore_built_in(&circuit, limits)?.trace)?
            }
            Model::Source(Source::Circuit(circuit)) => {
                let workload = compile(limits.watch_named(&reading, |_| Ok(circuit.to_trace()))?)?;
                let warnings = circuit.warnings().to_vec();
                let sequential = (!circuit.latches().is_empty()).then_some(circuit);
                Self { sequential, warnings, ..workload }
            }
            Model::Problem(Problem { trace, positions, probabilities, warnings, .. }) => {
                Self { positions, probabilities, warnings, ..compile(trace)? }
            }
            Model::Net(net) => compile(explore_net(&net, name, None, limits)?.trace)?,
            _ => return Err(Error::Usage(format!("`{name}` cannot be made into a trace"))),
        };
        Ok(Self { origin, ..workload })
    }

    pub(crate) fn family(&self) -> Option<(&str, u32)> {
        family_and_size(&self.name)
    }

    /// Each step's line in [`Trace::with_lines`].
    pub(crate) fn lines(&self) -> Vec<Option<u32>> {
        let trace = self.trace.with_lines();
        let line = |step: &Step| trace.line(step.statement as usize);
        match &trace {
            Cow::Borrowed(_) => self.program.steps().iter().map(line).collect(),
            Cow::Owned(written) => written.compile().steps().iter().map(line).collect(),
        }
    }

    /// The file and line of a step, or else its number.
    pub(crate) fn place_of(&self, step: usize) -> String {
        let line = self
            .program
            .steps()
            .get(step)
            .and_then(|step| self.trace.line(step.statement as usize));
        line.map_or_else(
            || format!("operation {}", step + 1),
            |line| format!("{}:{line}", self.name),
        )
    }
}

/// The family and size in a name such as `traces/c6288-12.trace`.
pub(crate) fn family_and_size(name: &str) -> Option<(&str, u32)> {
    let (family, rest) = name.rsplit_once('-')?;
    Some((family, rest.split('.').next()?.parse().ok()?))
}
