//! A regression verdict, for a terminal and for a pull request.

use bddlab_results::{CellVerdict, Comparison, Finding, Verdict};

use crate::number::{abridged, seconds};
use crate::table::markdown;
use crate::value::printable;
use crate::{Report, Table, breakdown};

/// Of a cell's measures, and of the causes of a regression.
const MOST_CAUSES: usize = 3;
/// Of warnings, and of the names in a list, in a pull request.
const MOST_ITEMS: usize = 10;
const MOST_ROWS: usize = 50;
/// GitHub refuses a comment of over 65,536 characters. The table and the rest each get this many.
const MOST_BYTES: usize = 28_000;
const LONGEST_TEXT: usize = 400;
/// With fewer rounds, an interval at a gate's confidence is wide however quiet the machine.
const FEW_ROUNDS: usize = 8;

fn percent(ratio: f64) -> String {
    format!("{:+.1}%", 100.0 * (ratio - 1.0))
}

/// A ratio as a percentage that is rounded up.
fn bound(ratio: f64) -> String {
    format!("{}%", (1000.0 * (ratio - 1.0) - 1e-9).ceil().abs() / 10.0)
}

fn moved(finding: &Finding) -> String {
    match finding.counts {
        Some([base, head]) => format!("{} {base} → {head}", finding.measure),
        None => format!("{} {}", finding.measure, percent(finding.ratio)),
    }
}

fn size(finding: &Finding) -> f64 {
    finding.ratio.ln().abs()
}

fn largest_first<'a>(findings: impl Iterator<Item = &'a Finding>) -> Vec<&'a Finding> {
    let mut findings = Vec::from_iter(findings);
    findings.sort_by(|a, b| size(b).total_cmp(&size(a)));
    findings
}

fn deciding(cell: &CellVerdict) -> Vec<&Finding> {
    largest_first(cell.findings.iter().filter(|finding| finding.verdict == cell.verdict))
}

fn change(finding: &Finding, rounds: usize) -> String {
    let doubt = match finding.interval {
        Some([low, high]) if high / low < 1.002 => return percent(finding.ratio),
        Some([low, high]) if high / low < 10.0 => format!("{} to {}", percent(low), percent(high)),
        _ if rounds == 1 => "1 round is too few".into(),
        _ if rounds < FEW_ROUNDS => format!("{rounds} rounds are too few"),
        _ => format!("too noisy in {rounds} rounds"),
    };
    format!("{} ({doubt})", percent(finding.ratio))
}

fn row(cell: &CellVerdict) -> [String; 7] {
    let mut time = String::new();
    let mut memory = String::new();
    let mut counters = Vec::new();
    for finding in largest_first(cell.findings.iter()) {
        match finding.measure.as_str() {
            "time" => time = change(finding, cell.rounds),
            "memory" => memory = change(finding, cell.rounds),
            _ => counters.push(moved(finding)),
        }
    }
    let notes: Vec<&str> =
        cell.correctness.iter().chain(&cell.settings).map(String::as_str).collect();
    [
        cell.trace.clone(),
        cell.config.clone(),
        verdict(cell),
        time,
        memory,
        counters.join(", "),
        notes.join("; "),
    ]
}

/// A cell's verdict, with the measures that decide it.
fn verdict(cell: &CellVerdict) -> String {
    let measures = deciding(cell).into_iter().map(|finding| finding.measure.clone());
    let measures = abridged(measures, MOST_CAUSES);
    if measures.is_empty() || cell.verdict == Verdict::Unchanged {
        cell.verdict.to_string()
    } else {
        format!("{} ({})", cell.verdict, measures.join(", "))
    }
}

/// The gravest cells come first, and among those the most changed.
fn by_gravity(comparison: &Comparison) -> Vec<&CellVerdict> {
    let extent = |cell: &CellVerdict| match deciding(cell).first() {
        _ if cell.verdict == Verdict::Unchanged => 0.0,
        Some(finding) => size(finding),
        None => f64::INFINITY,
    };
    let mut cells = Vec::from_iter(&comparison.cells);
    cells.sort_by(|a, b| b.verdict.cmp(&a.verdict).then(extent(b).total_cmp(&extent(a))));
    cells
}

/// The overall time leads if it is a regression, and else is last.
fn table(comparison: &Comparison, cells: &[&CellVerdict]) -> Table {
    let mut table = Table::new(
        "",
        ["trace", "configuration", "verdict", "time", "memory", "counters that moved", "notes"],
    );
    let mut rows: Vec<_> = cells.iter().copied().map(row).collect();
    if let Some(time) = &comparison.overall_time {
        let verdict = format!("{} (time)", time.verdict);
        let rounds = comparison.cells.iter().map(|cell| cell.rounds).max().unwrap_or(0);
        let texts = ["the whole", "all", &verdict, &change(time, rounds), "", "", ""];
        let place = if time.verdict == Verdict::Regression { 0 } else { rows.len() };
        rows.insert(place, texts.map(String::from));
        let shortest = seconds(0.002 / time.threshold);
        table.note =
            format!("The whole is the typical change over all runs of {shortest} or more.");
    }
    for row in rows {
        table.push(row);
    }
    table.without_empty_columns()
}

/// What a reader needs first: the causes of a regression, or else what was ruled out.
fn lead(comparison: &Comparison) -> Option<String> {
    if comparison.verdict == Verdict::Regression {
        worst(comparison)
    } else {
        ruled_out(comparison)
    }
}

fn worst(comparison: &Comparison) -> Option<String> {
    let mut causes = Vec::new();
    for cell in comparison.cells.iter().filter(|cell| cell.verdict == Verdict::Regression) {
        let place = format!("{} on {}", cell.trace, cell.config);
        let failure =
            cell.correctness.as_ref().map(|what| format!("the result of {place} ({what})"));
        causes.extend(failure.map(|failure| (f64::INFINITY, failure)));
        for finding in deciding(cell) {
            let cause = format!("{} for {place}", moved(finding));
            causes.push((size(finding), cause));
        }
    }
    if causes.is_empty() {
        let time = comparison.overall_time.as_ref()?;
        let is_slower = time.verdict == Verdict::Regression;
        return is_slower.then(|| format!("Worse: time {} on the whole.", percent(time.ratio)));
    }
    causes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let causes = abridged(causes.into_iter().map(|(_, cause)| cause), MOST_CAUSES);
    Some(format!("Worse: {}.", causes.join("; ")))
}

/// Nothing, unless every cell's time has a bound. Between sittings, none covers the drift.
fn ruled_out(comparison: &Comparison) -> Option<String> {
    let mut slowest: f64 = 0.0;
    for cell in &comparison.cells {
        let time = cell.findings.iter().find(|finding| finding.measure == "time")?;
        slowest = slowest.max(time.interval.filter(|_| comparison.paired)?[1]);
    }
    let each = match slowest {
        ..=1.0 => "Nothing is slower".into(),
        ..10.0 => format!("Nothing is over {} slower", bound(slowest)),
        _ => return None,
    };
    Some(match comparison.overall_time.as_ref().and_then(|time| time.interval) {
        Some([_, ..1.0]) => format!("{each}, and the whole is faster."),
        Some([low, high]) if high / low < 10.0 => {
            format!("{each}, and the whole is within {}.", bound(high.max(1.0 / low)))
        }
        _ => format!("{each}."),
    })
}

fn remarks(comparison: &Comparison, most_names: usize) -> Vec<String> {
    let lists = [
        ("Added", &comparison.added),
        ("Vanished", &comparison.vanished),
        ("Vanished counters", &comparison.vanished_counters),
    ];
    let lists = lists.into_iter().filter(|(_, names)| !names.is_empty());
    let listed = |names: &[String]| abridged(names.iter().cloned(), most_names).join("; ");
    lists.map(|(what, names)| format!("{what}: {}.", listed(names))).collect()
}

impl Report {
    /// Puts a gate's verdict in place of the winner, and adds the table of its cells' verdicts.
    pub fn add_verdict(&mut self, comparison: &Comparison) {
        self.headline = Some(format!(
            "The verdict on the head, at the default thresholds: {}.",
            comparison.verdict
        ));
        let mut verdicts = table(comparison, &by_gravity(comparison)).summarising();
        verdicts.title = "Verdicts".into();
        self.tables.push(verdicts);
    }
}

/// For a terminal. The warnings are not in it.
pub fn comparison_text(comparison: &Comparison) -> String {
    let mut text = lead(comparison).map(|lead| printable(&lead) + "\n\n").unwrap_or_default();
    text += &table(comparison, &by_gravity(comparison)).to_text();
    text += "\n";
    let causes =
        comparison.causes.iter().flat_map(|cause| breakdown::of_cause(cause, str::to_owned));
    for sentence in causes.chain(remarks(comparison, usize::MAX)) {
        text += &format!("{}\n", printable(&sentence));
    }
    text + &format!("Verdict: {}\n", comparison.verdict)
}

fn shortened(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// For a pull request. It has the gravest cells, and fits a comment however many there are.
pub fn comparison_markdown(comparison: &Comparison) -> String {
    let escaped = |text: &str| markdown(&shortened(text, 2 * LONGEST_TEXT));
    let mut opening = vec![format!("## Performance: {}", comparison.verdict)];
    opening.extend(lead(comparison).as_deref().map(escaped));
    for cause in &comparison.causes {
        opening.extend(breakdown::of_cause(cause, |text| markdown(&shortened(text, LONGEST_TEXT))));
    }
    let mut closing = remarks(comparison, MOST_ITEMS);
    let warnings = abridged(comparison.warnings.iter().cloned(), MOST_ITEMS);
    closing.extend(warnings.iter().map(|warning| format!("Warning: {warning}.")));

    let mut text = opening.join("\n\n") + "\n\n";
    let mut room = MOST_BYTES.saturating_sub(text.len());
    text += &markdown_table(comparison);
    for sentence in closing.iter().map(|sentence| escaped(sentence)) {
        let Some(left) = room.checked_sub(sentence.len()) else { return text + "\n…\n" };
        room = left;
        text += &format!("\n{sentence}\n");
    }
    text
}

fn markdown_table(comparison: &Comparison) -> String {
    let cells = by_gravity(comparison);
    let mut shown = cells.len().min(MOST_ROWS);
    loop {
        let mut table = table(comparison, &cells[..shown]);
        for text in table.rows.iter_mut().flatten() {
            *text = shortened(text, LONGEST_TEXT);
        }
        let text = table.further_noted(left_out(&cells[shown..]).as_deref()).to_markdown();
        if text.len() <= MOST_BYTES {
            return text;
        }
        shown /= 2;
    }
}

fn left_out(cells: &[&CellVerdict]) -> Option<String> {
    let alike = cells.chunk_by(|a, b| a.verdict == b.verdict);
    let counts: Vec<_> = alike.map(|own| format!("{} {}", own.len(), own[0].verdict)).collect();
    (!cells.is_empty()).then(|| format!("Cells not shown: {}.", counts.join(", ")))
}
