//! Telling which format a file is in, and reading it.

use std::path::Path;

use crate::circuit::{read_aiger, read_bench, read_blif, read_isc, read_verilog};
use crate::problem::read::{bnet, dimacs, open_psa, pla, pnml, qcir};
use crate::{Circuit, Dialect, Input, Net, ParseError, Problem, ReadOptions, Text, Trace, problem};

const FORMATS: &str = "the formats are .trace, .bench, .isc, .blif, .aag, .aig, .v, .cnf, \
    .qdimacs, .qcir, .pla, .bnet, .pnml and Open-PSA .xml";

/// What a file or a generator holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(clippy::large_enum_variant, reason = "users match on it, so neither may be boxed")]
pub enum Source {
    /// Operations to replay as they are.
    Trace(Trace),
    /// Gates and latches.
    Circuit(Circuit),
}

#[derive(Clone, Copy)]
enum Format {
    Trace,
    Bench,
    Isc,
    Blif,
    Aiger,
    Verilog,
    Problem(problem::Format),
}

/// What any file holds: a [`Source`], or one of the kinds that need more than a trace to be whole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Model {
    /// A trace or a circuit.
    Source(Source),
    /// A formula, a cover, a Boolean network or a fault tree.
    Problem(Problem),
    /// A Petri net.
    Net(Net),
}

impl Source {
    /// Reads a trace or a circuit. The content tells the format, and failing that the extension.
    ///
    /// A problem file gives its trace. A Petri net has none yet: see [`Model`].
    pub fn read(input: Input, dialect: Option<Dialect>) -> Result<Self, ParseError> {
        Self::read_with(input, &dialect.into())
    }

    /// The same, with every choice that a file can leave open.
    pub fn read_with(input: Input, options: &ReadOptions) -> Result<Self, ParseError> {
        let file = input.name().to_owned();
        match Model::read(input, options)? {
            Model::Source(source) => Ok(source),
            Model::Problem(problem) => Ok(Self::Trace(problem.trace)),
            Model::Net(_) => {
                Err(ParseError::new(file, "a Petri net has no trace until it is searched")
                    .with_help("`bddlab record` writes one"))
            }
        }
    }

    /// The trace itself, or the trace of one step of the circuit.
    pub fn into_trace(self) -> Trace {
        match self {
            Self::Trace(trace) => trace,
            Self::Circuit(circuit) => circuit.to_trace(),
        }
    }
}

impl Model {
    /// Reads a file of any format. The content tells which, and failing that the extension.
    pub fn read(input: Input, options: &ReadOptions) -> Result<Self, ParseError> {
        let file_name = Path::new(input.name()).file_name().unwrap_or_default().to_string_lossy();
        let file_name = file_name.trim_end_matches(".gz").to_owned();
        let (name, extension) = file_name.rsplit_once('.').unwrap_or((&file_name, ""));
        crate::circuit::refuse_diagram_dump(&input)?;
        if input.bytes().starts_with(b"aig ") {
            return Ok(Self::Source(Source::Circuit(read_aiger(&input, name, options)?)));
        }
        let text = without_aiger_comment(input)?.into_text()?;
        let format = match by_extension(extension) {
            // A network needs no header, so it may start with any word.
            network @ Some(Format::Problem(problem::Format::Bnet)) => network,
            // Without a header or a prefix, QCIR starts with `output(`, as a .bench file may.
            qcir @ Some(Format::Problem(problem::Format::Qcir)) => match by_content(&text)? {
                Some(Format::Bench) | None => qcir,
                other => other,
            },
            other => by_content(&text)?.or(other),
        };
        let circuit = match format {
            Some(Format::Problem(format)) => return read_problem(format, &text, name),
            Some(Format::Trace) => {
                return Ok(Self::Source(Source::Trace(Trace::parse(&text, options.dialect)?)));
            }
            Some(Format::Bench) => read_bench(&text, name, options),
            Some(Format::Isc) => read_isc(&text, name, options),
            Some(Format::Blif) => read_blif(&text, name, options),
            Some(Format::Verilog) => read_verilog(&text, name, options),
            Some(Format::Aiger) => {
                read_aiger(&Input::new(text.name(), text.as_str().trim_start())?, name, options)
            }
            None => Err(text
                .error_in_line(1, "this is neither a trace nor a circuit nor a problem file")
                .with_help(FORMATS)),
        };
        Ok(Self::Source(Source::Circuit(circuit?)))
    }
}

fn read_problem(format: problem::Format, text: &Text, name: &str) -> Result<Model, ParseError> {
    let problem = match format {
        problem::Format::Dimacs => dimacs::read(text, name)?,
        problem::Format::Qcir => qcir::read(text, name)?,
        problem::Format::Pla => pla::read(text, name)?,
        problem::Format::Bnet => bnet::read(text, name)?,
        problem::Format::OpenPsa => open_psa::read(text, name)?,
        problem::Format::Pnml => return pnml::read(text, name).map(Model::Net),
    };
    Ok(Model::Problem(problem))
}

/// The comment of an AIGER file may hold any bytes.
fn without_aiger_comment(input: Input) -> Result<Input, ParseError> {
    if !input.bytes().starts_with(b"aag ") {
        return Ok(input);
    }
    let starts_comment = |bytes: &[u8]| bytes == b"\nc\n" || bytes == b"\nc\r";
    match input.bytes().windows(3).position(starts_comment) {
        Some(end) => Input::new(input.name(), &input.bytes()[..end]),
        None => Ok(input),
    }
}

fn by_extension(extension: &str) -> Option<Format> {
    Some(match extension.to_ascii_lowercase().as_str() {
        "trace" => Format::Trace,
        "bench" => Format::Bench,
        "isc" => Format::Isc,
        "blif" => Format::Blif,
        "v" | "sv" => Format::Verilog,
        _ => Format::Problem(problem::Format::by_extension(extension)?),
    })
}

/// Judges by the first line that is not a `#` comment.
fn by_content(text: &Text) -> Result<Option<Format>, ParseError> {
    if let Some(format) = problem::Format::by_content(text) {
        return Ok(Some(Format::Problem(format)));
    }
    let mut lines = text
        .as_str()
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let Some(line) = lines.next() else {
        return Err(text.error_at_end("the file is empty, or holds only comments"));
    };
    let words = line.split([' ', '\t', '(']).filter(|word| !word.is_empty());
    let words: Vec<String> = words.take(3).map(str::to_lowercase).collect();
    let next_is_input = lines.next().is_some_and(|next| next.to_lowercase().starts_with("input"));
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| line.starts_with(prefix));
    Ok(match words[..] {
        _ if starts(&["<?xml"]) && !text.as_str().contains("<html") => {
            return Err(text.error_at(line, "this XML is neither PNML nor Open-PSA"));
        }
        _ if starts(&["<"]) => {
            let cause = "this is a web page, not a trace or a circuit";
            return Err(text.error_at(line, cause).with_help("download the raw file again"));
        }
        _ if starts(&["MODULE"]) => Some(Format::Trace),
        // A Verilog header has a semicolon before any `input`, or else a parenthesis.
        ["module", ..] if !line.contains([';', '(']) && next_is_input => Some(Format::Trace),
        _ if starts(&["module", "//", "/*", "(*", "`"]) => Some(Format::Verilog),
        _ if starts(&["."]) => Some(Format::Blif),
        _ if starts(&["*"]) => Some(Format::Isc),
        [_, _, "inpt"] => Some(Format::Isc),
        ["aag", ..] => Some(Format::Aiger),
        ["input" | "output", ..] => Some(Format::Bench),
        _ => None,
    })
}
