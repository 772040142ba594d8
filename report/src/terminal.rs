//! A report as text.

use crate::value::printable;
use crate::{Report, Table};

/// With more rows than these in all its tables, a report prints only its summary.
const MOST_ROWS: usize = 100;
/// Of each table in the summary.
const MOST_SUMMARY_ROWS: usize = 40;

fn shortened(table: &Table) -> String {
    let mut shown = table.clone();
    shown.rows.truncate(MOST_SUMMARY_ROWS);
    if shown.rows.len() < table.rows.len() {
        shown.title += &format!(" (the first {MOST_SUMMARY_ROWS} of {} rows)", table.rows.len());
    }
    shown.to_text()
}

impl Report {
    /// Every table and finding, for a terminal.
    pub fn to_text(&self) -> String {
        self.text(self.tables.iter().map(Table::to_text), &self.findings)
    }

    /// The same for a small report, and for a large one its summary.
    pub fn to_short_text(&self) -> String {
        let rows: usize = self.tables.iter().map(|table| table.rows.len()).sum();
        if rows <= MOST_ROWS {
            return self.to_text();
        }
        let summaries = self.tables.iter().filter(|table| table.is_summary);
        self.text(summaries.map(shortened), &self.unsummarised)
            + "\nThis is the summary of a large report. `bddlab report --full` prints every table.\n"
    }

    fn text(&self, tables: impl Iterator<Item = String>, findings: &[String]) -> String {
        let mut text: String = tables.map(|table| table + "\n").collect();
        for sentence in findings.iter().chain(&self.remarks) {
            text += &format!("- {}\n", printable(sentence));
        }
        if let Some(headline) = &self.headline {
            let gap = if findings.is_empty() && self.remarks.is_empty() { "" } else { "\n" };
            text += &format!("{gap}{}\n", printable(headline));
        }
        text
    }
}
