//! The web page. It needs no other file, and its script only adds sorting and filtering.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::number::count;
use crate::value::Value;
use crate::{Report, Table};

/// Whatever is longer or more than this starts folded.
const MOST_ROWS: usize = 30;
const MOST_TABLES: usize = 8;
const MOST_FINDINGS: usize = 10;
const MOST_PLOTS: usize = 12;
/// These stay open among many.
const FIRST_PLOTS: usize = 2;

/// `svgs` holds the report's charts, whose text has been escaped.
pub(crate) fn page(report: &Report, svgs: &[String]) -> String {
    let labelled = |text: &String| report.labels.within(text);
    let matrix = report.tables.iter().find(|table| table.is_matrix);
    let is_first = |table: &Table| matrix.is_some_and(|matrix| std::ptr::eq(matrix, table));
    let (summaries, others): (Vec<&Table>, Vec<&Table>) =
        report.tables.iter().filter(|table| !is_first(table)).partition(|table| table.is_summary);
    let is_small = |table: &Table| table.rows.len() <= MOST_ROWS;
    let section = |own: &Table, is_open: bool| table(&own.labelled(&report.labels), is_open);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (report.title) " – bddlab" }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (report.title) }
                @if let Some(headline) = &report.headline { p.headline { (labelled(headline)) } }
                @for warning in &report.warnings { p.warning { "Warning: " (labelled(warning)) "." } }
                @for remark in &report.remarks { p.note { (labelled(remark)) } }
                (controls())
                @if let Some(matrix) = matrix { (section(matrix, true)) }
                @for summary in summaries { (section(summary, is_small(summary))) }
                details.findings open[report.findings.len() <= MOST_FINDINGS] {
                    (heading("Findings", &count(report.findings.len() as u64)))
                    ul { @for finding in &report.findings { li { (labelled(finding)) } } }
                }
                (plots(report, svgs))
                @if others.len() + report.details.len() > 0 { h2 { "Tables" } }
                @for own in &others { (section(own, is_small(own) && others.len() <= MOST_TABLES)) }
                @for own in &report.details { (section(own, false)) }
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    };
    page.into_string()
}

/// They are hidden until the script can make them work.
fn controls() -> Markup {
    html! {
        div #controls hidden {
            input #filter type="search" aria-label="Filter"
                placeholder="Filter by trace, group or configuration";
            button #unfold { "Unfold all" }
            button #fold { "Fold all" }
            span.note role="status" #status { "A column's heading sorts by it." }
        }
    }
}

fn rows(rows: usize) -> String {
    if rows == 1 { "1 row".into() } else { format!("{} rows", count(rows as u64)) }
}

fn heading(title: &str, amount: &str) -> Markup {
    html! { summary { h3 { (title) } " " span.amount { (amount) } } }
}

fn plots(report: &Report, svgs: &[String]) -> Markup {
    html! {
        @if !svgs.is_empty() { h2 { "Plots" } }
        div.plots {
            @for (position, (chart, svg)) in report.charts.iter().zip(svgs).enumerate() {
                @let title = report.labels.within(&chart.title);
                details.plot open[svgs.len() <= MOST_PLOTS || position < FIRST_PLOTS] {
                    summary { (title) }
                    figure role="img" aria-label=(title) { (PreEscaped(svg)) }
                }
            }
        }
        @for note in &report.plot_notes { p.note { (report.labels.within(note)) } }
    }
}

fn table(table: &Table, is_open: bool) -> Markup {
    let numeric = table.numeric_columns();
    let body = table.rows.len().saturating_sub(table.closing);
    let row = |row: usize| {
        html! { tr {
            @for (column, (cell, &is_numeric)) in table.rows[row].iter().zip(&numeric).enumerate() {
                @let number = table.value(row, column).and_then(Value::number);
                td class=[is_numeric.then_some("number")] data-value=[number] {
                    @if table.is_bold(row, column) { strong { (cell) } } @else { (cell) }
                }
            }
        } }
    };
    html! {
        details.table.matrix[table.is_matrix] open[is_open] {
            (heading(&table.title, &rows(body)))
            div.scroll tabindex="0" { table {
                thead { tr {
                    @for (name, &is_numeric) in table.header.iter().zip(&numeric) {
                        th scope="col" class=[is_numeric.then_some("number")] { (name) }
                    }
                } }
                tbody { @for position in 0..body { (row(position)) } }
                @if table.closing > 0 {
                    tfoot { @for position in body..table.rows.len() { (row(position)) } }
                }
            } }
            @if !table.note.is_empty() { p.note { (table.note) } }
        }
    }
}
