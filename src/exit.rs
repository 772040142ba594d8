//! Exit codes, and how errors are shown.

use std::io::Write;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use bddlab_drivers::Error;
use bddlab_results::Outcome;
use bddlab_traces::ParseError;
use serde_json::json;

use crate::output::Output;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    CheckSaidNo = 1,
    BadInput = 2,
    LimitReached = 3,
    Failed = 4,
    Unbuildable = 125,
}

impl From<Outcome> for Exit {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Ok | Outcome::Skipped => Self::Done,
            Outcome::Wrong => Self::CheckSaidNo,
            Outcome::Unsupported => Self::BadInput,
            Outcome::Timeout | Outcome::Memout => Self::LimitReached,
            Outcome::Crash => Self::Failed,
        }
    }
}

pub fn on_bad_usage(error: &clap::Error) -> ! {
    if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
        let _ = Output { json: true }.emit(json!({ "error": error.to_string() }), String::new);
    }
    error.exit()
}

/// Ends the process from any thread, for work that has not stopped at a limit.
pub fn give_up<const JSON: bool>(error: Error) -> ! {
    end_with(Err(error.into()), Output { json: JSON })
}

pub fn end_with(result: anyhow::Result<Exit>, output: Output) -> ! {
    std::process::exit(result.unwrap_or_else(|error| Exit::reporting(&error, output)) as i32)
}

impl Exit {
    pub fn of_check(passed: bool) -> Self {
        if passed { Self::Done } else { Self::CheckSaidNo }
    }

    /// Shows an error, and gives its code.
    pub fn reporting(error: &anyhow::Error, output: Output) -> Self {
        let driver = error.downcast_ref::<Error>();
        let stored = error.downcast_ref::<bddlab_results::Error>();
        let fault = match driver {
            Some(Error::Input(fault)) => Some(fault),
            _ => error.downcast_ref::<ParseError>(),
        };
        let message = format!("{error:#}");
        let shown = fault.map_or_else(|| plain(&message), with_line);
        let _ = writeln!(anstream::stderr(), "{shown}");

        let mut json = json!({ "error": message });
        json["file"] = json!(fault.map(|fault| &fault.file));
        json["line"] = json!(fault.and_then(|fault| fault.line));
        if let Some(Error::Package(failure)) = driver {
            json["outcome"] = json!(failure.outcome);
        }
        let _ = output.emit(json, String::new);
        match (driver, stored) {
            _ if fault.is_some() => Self::BadInput,
            (Some(Error::Usage(_) | Error::Results(bddlab_results::Error::Invalid { .. })), _) => {
                Self::BadInput
            }
            (_, Some(bddlab_results::Error::Invalid { .. })) => Self::BadInput,
            (Some(Error::Package(failure)), _) => failure.outcome.into(),
            (Some(Error::Unbuildable(_)), _) => Self::Unbuildable,
            _ => Self::Failed,
        }
    }
}

fn plain(message: &str) -> String {
    Renderer::styled()
        .render(&[annotate_snippets::Group::with_title(Level::ERROR.primary_title(message))])
}

fn with_line(fault: &ParseError) -> String {
    let Some(line) = fault.line.filter(|_| !fault.text.is_empty()) else {
        return plain(&fault.to_string());
    };
    let snippet = Snippet::source(&fault.text)
        .line_start(line as usize)
        .path(&fault.file)
        .annotation(AnnotationKind::Primary.span(fault.span.clone()));
    let help = fault.help.as_deref().map(|help| Level::HELP.message(help));
    Renderer::styled()
        .render(&[Level::ERROR.primary_title(&fault.cause).element(snippet).elements(help)])
}
