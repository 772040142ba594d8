use std::path::{Path, PathBuf};

use anyhow::Result;
use bddlab_report::{Report, Shape, Width};
use bddlab_results::{Clock, Comparison, Folder, Thresholds, compare};
use serde_json::{Value, json};

use crate::allocator;
use crate::exit::Exit;
use crate::output::{Output, usage, warn};

/// Make tables, plots and a web page from stored results
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab report race
  bddlab report race --baseline cudd --only 'c6288-*' --rename fast=Ours --out paper
  bddlab report race --clock cpu
  bddlab report monday tuesday --out both")]
pub struct Arguments {
    /// Result folders, or those of `gate --out`. Several are merged
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where to write [default: the result folder, or bddlab-report for several]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The width of the paper's text, which LaTeX tables and figures fit
    #[arg(long, value_name = "LENGTH", default_value = "122mm")]
    width: Width,
    /// Give ratios to this configuration
    #[arg(long, value_name = "CONFIG")]
    baseline: Option<String>,
    /// Show only the traces or groups that match, or else the configurations; config:GLOB insists
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// Give a trace, group or configuration another name
    #[arg(long, value_name = "OLD=NEW")]
    rename: Vec<String>,
    /// What times are read from
    #[arg(long, default_value = "wall")]
    clock: ClockName,
    /// Print every table, even of a large report
    #[arg(long)]
    full: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ClockName {
    Wall,
    Cpu,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let shape = self.shape();
        // A verdict is on the whole of one gate, as it was measured.
        let wants_verdict = self.folders.len() == 1 && shape == Shape::default();
        let mut verdict = None;
        let mut folders = Vec::new();
        for path in &self.folders {
            let Some([base, head]) = Folder::sides_at(path) else {
                folders.push(read(path)?);
                continue;
            };
            let sides = [read(&base)?, read(&head)?];
            verdict = wants_verdict.then(|| verdict_on(&sides)).transpose()?;
            let [base, head] = sides;
            folders.push(Folder::of_gate(path, base, head)?);
        }
        check_distinct(&folders)?;
        let out = self.out()?;
        let runs: usize = folders.iter().map(|folder| folder.runs.len()).sum();
        let mut report = report_on(folders, &shape)?;
        report.width = self.width;
        if let Some(verdict) = &verdict {
            report.add_verdict(verdict);
        }
        report.write(&out)?;
        let text = if self.full { Report::to_text } else { Report::to_short_text };
        show_as(text, &report, Some(&out), json!({ "runs": runs }), output)?;
        Ok(Exit::Done)
    }

    fn shape(&self) -> Shape {
        let mut shape = Shape::default();
        shape.baseline.clone_from(&self.baseline);
        shape.only.clone_from(&self.only);
        shape.rename.clone_from(&self.rename);
        shape.clock = match self.clock {
            ClockName::Wall => Clock::Wall,
            ClockName::Cpu => Clock::Cpu,
        };
        shape
    }

    fn out(&self) -> Result<PathBuf> {
        let out = match (&self.out, &self.folders[..]) {
            (Some(out), _) | (None, [out]) => out.clone(),
            (None, _) => "bddlab-report".into(),
        };
        let is_input =
            self.folders.iter().any(|folder| folder.canonicalize().ok() == out.canonicalize().ok());
        if (Folder::exists(&out) || Folder::sides_at(&out).is_some()) && !is_input {
            return Err(usage(format!(
                "{} holds other results, and their report; choose another --out",
                out.display()
            )));
        }
        Ok(out)
    }
}

/// A folder as a report needs it.
pub fn read(path: &Path) -> Result<Folder> {
    let folder = Folder::read_packed(path)?.with_series()?;
    if folder.runs.is_empty() {
        return Err(usage(format!("{} has no runs yet", path.display())));
    }
    Ok(folder)
}

fn report_on(folders: Vec<Folder>, shape: &Shape) -> Result<Report> {
    let report = Report::shaped(folders, shape)?;
    // The rows are gone, and drawing should not come on top of what they took.
    allocator::trim();
    Ok(report)
}

fn verdict_on([base, head]: &[Folder; 2]) -> Result<Comparison> {
    Ok(compare(base, head, Thresholds::default())?)
}

/// A copy that was extended afterwards still starts with the same sitting and the same row.
fn check_distinct(folders: &[Folder]) -> Result<()> {
    let is_twin = |one: &Folder, other: &Folder| {
        one.provenance.sitting == other.provenance.sitting
            && one.provenance.commit == other.provenance.commit
            && one.runs[0] == other.runs[0]
    };
    for (position, folder) in folders.iter().enumerate() {
        if let Some(twin) = folders[..position].iter().find(|earlier| is_twin(earlier, folder)) {
            return Err(usage(format!(
                "{} and {} hold the same runs, which would count twice",
                twin.path.display(),
                folder.path.display()
            )));
        }
    }
    Ok(())
}

/// Writes a folder's report into it, and prints it or its summary.
pub fn write_and_show(folder: Folder, output: Output) -> Result<()> {
    let out = folder.path.clone();
    let json = json!({ "runs": folder.runs.len() });
    let report = report_on(vec![folder], &Shape::default())?;
    report.write(&out)?;
    show_as(Report::to_short_text, &report, Some(&out), json, output)
}

/// Prints a report's tables and findings. `json` holds the command's own fields.
pub fn show(report: &Report, out: Option<&Path>, json: Value, output: Output) -> Result<()> {
    show_as(Report::to_text, report, out, json, output)
}

fn show_as(
    text: fn(&Report) -> String,
    report: &Report,
    out: Option<&Path>,
    mut json: Value,
    output: Output,
) -> Result<()> {
    warn(&report.warnings);
    let tables = report.tables.iter().filter(|_| output.json);
    json["tables"] = tables
        .map(|table| json!({ "title": table.title, "header": table.header, "rows": table.rows }))
        .collect();
    json["headline"] = json!(report.headline);
    json["findings"] = json!(report.findings);
    json["remarks"] = json!(report.remarks);
    json["warnings"] = json!(report.warnings);
    json["out"] = json!(out.map(Path::to_string_lossy));
    let page = |out: &Path| {
        format!("\nTables, plots and the page: {}\n", out.join("index.html").display())
    };
    output.emit(json, || text(report) + &out.map(page).unwrap_or_default())
}
