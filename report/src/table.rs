//! A table of text, and the formats that it is written in. Names stay text in every one.

use bddlab_results::as_text;
use comfy_table::{CellAlignment, ContentArrangement, LineStyle, TableStyle};

/// A titled table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// The heading.
    pub title: String,
    /// How to read it.
    pub note: String,
    /// The columns' names.
    pub header: Vec<String>,
    /// The cells.
    pub rows: Vec<Vec<String>>,
}

/// Control characters in a name must not reach a terminal or break a row.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(crate) fn markdown(text: &str) -> String {
    let escaped = |c: char| match c {
        '<' => "&lt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' | '@' => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escaped).collect()
}

fn latex(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        // Braces keep these from joining a ligature, or a row's end from taking them as an option.
        '[' | ']' | '*' | '-' => format!("{{{c}}}"),
        '×' => "$\\times$".into(),
        '→' => "$\\to$".into(),
        '–' => "--".into(),
        ' '..='~' | 'ä' | 'ö' | 'ü' | 'Ä' | 'Ö' | 'Ü' | 'ß' | 'é' | 'è' | 'á' | 'à' | 'ñ' | 'ç' => {
            c.to_string()
        }
        // pdfLaTeX stops at a character that its fonts lack.
        _ => format!("(U+{:04X})", u32::from(c)),
    };
    text.chars().map(escaped).collect()
}

impl Table {
    /// A table without rows.
    pub fn new(
        title: impl Into<String>,
        header: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            title: title.into(),
            header: header.into_iter().map(Into::into).collect(),
            ..Self::default()
        }
    }

    /// Adds a row.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<String>>) {
        let mut row: Vec<String> = row.into_iter().map(|cell| printable(&cell.into())).collect();
        row.resize(self.header.len(), String::new());
        self.rows.push(row);
    }

    pub(crate) fn noted(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    pub(crate) fn without_empty_columns(mut self) -> Self {
        let is_used: Vec<bool> = (0..self.header.len())
            .map(|column| self.rows.iter().any(|row| !row[column].is_empty()))
            .collect();
        for row in self.rows.iter_mut().chain([&mut self.header]) {
            let mut is_used = is_used.iter();
            row.retain(|_| is_used.next() == Some(&true));
        }
        self
    }

    /// For each column, whether it holds numbers, which line up on the right.
    pub(crate) fn numeric_columns(&self) -> Vec<bool> {
        let is_number = |cell: &str| {
            cell.trim_start_matches(['<', '>', ' ', '+', '-'])
                .starts_with(|c: char| c.is_ascii_digit())
        };
        (0..self.header.len())
            .map(|column| column > 0 && self.rows.iter().any(|row| is_number(&row[column])))
            .collect()
    }

    /// For a terminal, fitted to its width if there is one.
    pub fn to_text(&self) -> String {
        let mut table = comfy_table::Table::new();
        table.load_style(TableStyle::new().header_separator(LineStyle::new('─', '─', '─', '─')));
        table
            .set_content_arrangement(ContentArrangement::Dynamic)
            .set_header(self.header.iter().map(|name| printable(name)))
            .add_rows(&self.rows);
        for (column, _) in table
            .column_iter_mut()
            .zip(self.numeric_columns())
            .filter(|(_, is_numeric)| *is_numeric)
        {
            column.set_cell_alignment(CellAlignment::Right);
        }
        let parts = [printable(&self.title), table.trim_fmt(), printable(&self.note)];
        parts.into_iter().filter(|part| !part.is_empty()).map(|part| part + "\n").collect()
    }

    /// For GitHub and its like, without the title.
    pub fn to_markdown(&self) -> String {
        let line = |cells: &[String]| {
            format!(
                "| {} |\n",
                cells.iter().map(|cell| markdown(cell)).collect::<Vec<_>>().join(" | ")
            )
        };
        let rule: String = self
            .numeric_columns()
            .into_iter()
            .map(|is_numeric| if is_numeric { "---:|" } else { "---|" })
            .collect();
        let note = if self.note.is_empty() {
            String::new()
        } else {
            format!("\n{}\n", markdown(&self.note))
        };
        format!(
            "{}|{rule}\n{}{note}",
            line(&self.header),
            self.rows.iter().map(|row| line(row)).collect::<String>()
        )
    }

    /// Ratios and counts are plain numbers here, so that a spreadsheet can compute with them.
    pub(crate) fn to_csv(&self) -> Vec<u8> {
        let (mut writer, numeric) = (csv::Writer::from_writer(Vec::new()), self.numeric_columns());
        for row in std::iter::once(&self.header).chain(&self.rows) {
            let plain = |(cell, &is_numeric): (&String, &bool)| {
                let number = cell.replace([',', '×'], "");
                if is_numeric && number.parse::<f64>().is_ok() { number } else { as_text(cell) }
            };
            let _ = writer.write_record(row.iter().zip(&numeric).map(plain));
        }
        writer.into_inner().unwrap_or_default()
    }

    fn tabular(&self, rows: &[Vec<String>]) -> String {
        let line = |cells: &[String]| {
            cells.iter().map(|cell| latex(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n"
        };
        let columns: String = self
            .numeric_columns()
            .into_iter()
            .map(|is_numeric| if is_numeric { 'r' } else { 'l' })
            .collect();
        let body: String = rows.iter().map(|row| line(row)).collect();
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{body}\\hline\n\\end{{tabular}}\n",
            line(&self.header)
        )
    }

    /// A `tabular` that needs no package.
    pub(crate) fn to_latex(&self) -> String {
        self.tabular(&self.rows)
    }
}

/// A document with every table, each scaled to the page and cut into pieces that fit on one.
pub(crate) fn latex_document(tables: &[Table]) -> String {
    let section = |table: &Table| {
        let pieces =
            table.rows.chunks(30).map(|rows| format!("\\fit{{{}}}\n\n", table.tabular(rows)));
        format!(
            "\\subsection*{{{}}}\n{}{}\n\n",
            latex(&table.title),
            pieces.collect::<String>(),
            latex(&table.note)
        )
    };
    let preamble = "\\documentclass{article}\n\\usepackage[a4paper,landscape,margin=15mm]{geometry}\n\\usepackage{graphicx}\n\
        \\newcommand{\\fit}[1]{\\noindent\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{#1}}\n";
    format!(
        "{preamble}\\begin{{document}}\n{}\\end{{document}}\n",
        tables.iter().map(section).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_text_in_every_format() {
        let mut table = Table::new("t", ["name", "ratio"]);
        table.push(["=1+1|<b>\\x_\u{1b}", "1,234×"]);
        assert_eq!(table.to_csv(), b"name,ratio\n'=1+1|<b>\\x_ ,1234\n");
        assert!(table.to_markdown().contains("| =1+1\\|&lt;b>\\\\x\\_  | 1,234× |"));
        assert!(table.to_latex().contains("=1+1$|$$<$b$>$\\textbackslash{}x\\_  & 1,234$\\times$"));
        assert!(!table.to_text().contains('\u{1b}'));
    }
}
