use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use bddlab_drivers::{Capture, Captured, Limits, parse_bytes};
use bddlab_report::{count, seconds};
use bddlab_traces::MAX_FILE_BYTES;
use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::exit::Exit;
use crate::options::LimitOptions;
use crate::output::{Output, check_target, fields, note, usage, warn};

/// Record the BuDDy or CUDD calls of an unmodified program
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab capture -o unify.trace -- maude unify.maude
  bddlab capture -o mine.trace -- python3 my_dd_script.py
  cc -o mine mine.c libcudd.a -lm $(bddlab capture --link-flags cudd)

The summary goes to standard error, and the exit code is the program's.")]
pub struct Arguments {
    /// The program and its arguments
    #[arg(value_name = "PROGRAM", trailing_var_arg = true, required_unless_present = "link_flags")]
    command: Vec<OsString>,
    /// The trace to write; gzipped if it ends in .gz
    #[arg(short, long, value_name = "FILE", required_unless_present = "link_flags")]
    output: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    /// End the trace at this size, and let the program go on [default: 512M, the most]
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    max_size: Option<u64>,
    /// Print what to add to the link line of a program that links this package statically
    #[arg(long, value_name = "PACKAGE", value_parser = ["cudd", "buddy"])]
    #[arg(conflicts_with_all = ["command", "output"])]
    link_flags: Option<String>,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<ExitCode> {
        let (Some(path), [program, arguments @ ..]) = (&self.output, &self.command[..]) else {
            return print_link_flags(&self.link_flags.unwrap_or_default(), output);
        };
        if path.as_os_str() == "-" {
            return Err(usage("-o takes a file, since standard output is the program's"));
        }
        check_target(path, self.force)?;
        let limits = Limits::new(self.limits.time_limit, self.limits.memory_limit);
        let mut capture = Capture::new(program.clone(), arguments.to_vec(), limits);
        capture.diverts_output = output.json;
        capture.max_bytes = self.max_size.unwrap_or(MAX_FILE_BYTES);
        if capture.max_bytes > MAX_FILE_BYTES {
            return Err(usage(
                "--max-size can be at most 512M, the largest trace that bddlab reads",
            ));
        }
        let captured = run_into(&capture, path)?;

        if output.json {
            output.emit(summary_json(&captured, path), String::new)?;
        } else {
            note(summary(&captured, path).trim_end());
        }
        warn(warnings(&captured));
        let limit_code = captured.reached_limit.map(|_| Exit::LimitReached as u8);
        Ok(limit_code.unwrap_or(captured.exit_code).into())
    }
}

fn print_link_flags(package: &str, output: Output) -> Result<ExitCode> {
    let flags = Capture::link_flags(package)?;
    if flags.iter().any(|flag| flag.contains(char::is_whitespace)) {
        warn(["these paths need quotes; set BDDLAB_CACHE to a folder without blanks"]);
    }
    output.emit(json!({ "flags": flags }), || flags.join(" ") + "\n")?;
    Ok(ExitCode::SUCCESS)
}

/// A plain file is replaced whole or not at all. A pipe or a device is simply written to.
fn run_into(capture: &Capture, path: &Path) -> Result<Captured> {
    let unwritable = |error| usage(format!("cannot write {}: {error}", path.display()));
    let failed = || format!("cannot write {}", path.display());
    let run = |file: &File| -> Result<Captured> {
        if path.extension().is_none_or(|extension| extension != "gz") {
            return Ok(capture.run(file)?);
        }
        let mut packer = GzEncoder::new(file, Compression::fast());
        let captured = capture.run(&mut packer)?;
        packer.finish().with_context(failed)?;
        Ok(captured)
    };
    if path.metadata().is_ok_and(|file| !file.is_file()) {
        return run(&File::create(path).map_err(unwritable)?);
    }
    let target = path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(unwritable)?;
    let mut partial = tempfile::Builder::new();
    partial.prefix(".bddlab-").permissions(Permissions::from_mode(0o666));
    let partial = partial.tempfile_in(target.parent().unwrap_or(&target));
    let partial = partial.map_err(|error| unwritable(error.kind().into()))?;
    let captured = run(partial.as_file())?;
    partial.persist(&target).with_context(failed)?;
    Ok(captured)
}

fn summary_json(captured: &Captured, path: &Path) -> serde_json::Value {
    json!({
        "trace": path.to_string_lossy(),
        "operations": captured.operations,
        "inputs": captured.inputs,
        "samples": captured.samples,
        "complete": captured.is_complete,
        "calls": captured.calls,
        "unmodelled": captured.unmodelled,
        "left_out": captured.left_out,
        "unseen": captured.unseen,
        "library_seconds": captured.library_seconds,
        "program_seconds": captured.program_seconds,
        "notes": captured.notes,
        "reordered": captured.has_reordered,
        "exit_code": captured.exit_code,
        "limit": captured.reached_limit,
    })
}

/// The total, and the most frequent.
fn tally(counts: &BTreeMap<String, u64>) -> String {
    const SHOWN: usize = 4;
    let mut by_count = Vec::from_iter(counts);
    by_count.sort_by_key(|&(_, &calls)| std::cmp::Reverse(calls));
    let shown = by_count.iter().take(SHOWN);
    let mut parts: Vec<_> =
        shown.map(|&(name, &calls)| format!("{name} {}", count(calls))).collect();
    if counts.len() > SHOWN {
        parts.push(format!("and {} more", counts.len() - SHOWN));
    }
    let total = counts.values().fold(0_u64, |total, &calls| total.saturating_add(calls));
    format!("{} ({})", count(total), parts.join(", "))
}

fn summary(captured: &Captured, path: &Path) -> String {
    let sizes = format!(
        "inputs {}, operations {}, stated results {}",
        count(captured.inputs.into()),
        count(captured.operations),
        count(captured.samples)
    );
    let mut package = format!(
        "{} for {} of {}",
        captured.notes["package"],
        seconds(captured.library_seconds),
        seconds(captured.program_seconds)
    );
    for (key, value) in &captured.notes {
        if !["package", "program"].contains(key) {
            package += &format!(", {key}={value}");
        }
    }
    let mut rows = vec![
        ("trace", format!("{} ({sizes})", path.display())),
        ("library", package),
        ("calls", tally(&captured.calls)),
    ];
    if !captured.unmodelled.is_empty() {
        rows.push(("unmodelled", tally(&captured.unmodelled) + ", whose results enter as nodes"));
    }
    if captured.unseen > 0 {
        let unseen = count(captured.unseen);
        rows.push((
            "unseen",
            format!("{unseen} (operands that no call returned), which enter as nodes"),
        ));
    }
    if captured.has_reordered {
        rows.push(("order", "the program's last; to reorder as well, --set reorder=sift".into()));
    }
    fields(rows)
}

fn warnings(captured: &Captured) -> Vec<String> {
    let mut warnings = Vec::new();
    if !captured.left_out.is_empty() {
        let calls = tally(&captured.left_out);
        warnings
            .push(format!("calls on multi-terminal diagrams (ADDs) or ZDDs are left out: {calls}"));
    }
    if let Some(limit) = captured.reached_limit {
        warnings.push(format!(
            "the program was ended at the {limit} limit; the trace goes up to there"
        ));
    }
    if !captured.is_complete {
        warnings.push(
            "the trace ends before the program did, at a limit on size, time or memory, or where \
             the log gave out; it is valid up to there"
                .into(),
        );
    }
    warnings
}
