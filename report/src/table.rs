//! A table, and the formats that it is written in. Names stay text in every one.

use std::io;

use bddlab_results::as_text;
use comfy_table::{CellAlignment, ContentArrangement, LineStyle, TableStyle};

use crate::labels::Labels;
use crate::print::Print;
use crate::value::{Value, printable};

/// A titled table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Table {
    /// The heading.
    pub title: String,
    /// How to read it.
    pub note: String,
    /// The columns' names.
    pub header: Vec<String>,
    /// The cells, as people read them.
    pub rows: Vec<Vec<String>>,
    /// What the cells were made from. A row that came as text has nothing here.
    values: Vec<Vec<Value>>,
    /// How many of the last rows sum up the others.
    pub(crate) closing: usize,
    /// The rows that have a line above them in print.
    pub(crate) rules: Vec<usize>,
    pub(crate) print: Print,
    /// Whether it belongs to the summary of a large report.
    pub(crate) is_summary: bool,
    pub(crate) is_matrix: bool,
    /// A later kind of table's files have this name and no number, so that the other tables keep theirs.
    pub(crate) file: Option<&'static str>,
}

/// Tables are equal if they read the same.
impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.title == other.title
            && self.note == other.note
            && self.header == other.header
            && self.rows == other.rows
    }
}

impl Eq for Table {}

pub(crate) fn markdown(text: &str) -> String {
    let escaped = |c: char| match c {
        '<' => "&lt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' | '@' => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escaped).collect()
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

    pub(crate) fn push_values(&mut self, values: impl IntoIterator<Item = Value>) {
        let values: Vec<Value> = values.into_iter().collect();
        self.values.resize(self.rows.len(), Vec::new());
        self.push(values.iter().map(Value::to_string));
        self.values.push(values);
    }

    /// The value behind a cell, unless it came as text or its text has been changed since.
    pub(crate) fn value(&self, row: usize, column: usize) -> Option<&Value> {
        let value = self.values.get(row)?.get(column)?;
        (value.to_string() == self.rows[row][column]).then_some(value)
    }

    pub(crate) fn is_bold(&self, row: usize, column: usize) -> bool {
        matches!(self.value(row, column), Some(Value::Best(_)))
    }

    /// Puts a line above the next row.
    pub(crate) fn rule(&mut self) {
        self.rules.push(self.rows.len());
    }

    /// The same for readers, with short labels in place of names.
    pub(crate) fn labelled(&self, labels: &Labels) -> Self {
        let mut table = self.clone();
        if self.is_matrix {
            return table;
        }
        for text in table.header.iter_mut().chain([&mut table.title, &mut table.note]) {
            *text = labels.within(text);
        }
        for (values, texts) in table.values.iter_mut().zip(&mut table.rows) {
            for (value, text) in values.iter_mut().zip(texts) {
                if let Value::Text(name) = &*value
                    && printable(name) == *text
                {
                    *value = labels.within(name).into();
                    *text = value.to_string();
                }
            }
        }
        table
    }

    pub(crate) fn summarising(self) -> Self {
        Self { is_summary: true, ..self }
    }

    pub(crate) fn printed(self, print: Print) -> Self {
        Self { print, ..self }
    }

    /// The cells' texts, as `plain` or `bold` writes them.
    fn styled(
        &self,
        plain: impl Fn(&str) -> String,
        bold: impl Fn(&str) -> String,
    ) -> Vec<Vec<String>> {
        let styled = |(row, texts): (usize, &Vec<String>)| {
            let cell = |(column, text): (usize, &String)| {
                if self.is_bold(row, column) { bold(text) } else { plain(text) }
            };
            texts.iter().enumerate().map(cell).collect()
        };
        self.rows.iter().enumerate().map(styled).collect()
    }

    pub(crate) fn noted(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    pub(crate) fn further_noted(self, sentence: Option<&str>) -> Self {
        let note = format!("{} {}", self.note, sentence.unwrap_or_default());
        self.noted(note.trim())
    }

    pub(crate) fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().any(|row| !row[column].is_empty()) {
                continue;
            }
            self.header.remove(column);
            for row in &mut self.rows {
                row.remove(column);
            }
            for values in self.values.iter_mut().filter(|values| column < values.len()) {
                values.remove(column);
            }
        }
        self
    }

    /// For each column, whether it holds numbers, which line up on the right.
    pub(crate) fn numeric_columns(&self) -> Vec<bool> {
        let is_number = |row: usize, column: usize| match self.value(row, column) {
            Some(value) => value.number().is_some(),
            // Text that a caller formatted is lined up by its looks.
            None => {
                let text = self.rows[row][column].trim_start_matches(['<', '>', ' ', '+', '-']);
                column > 0 && text.starts_with(|c: char| c.is_ascii_digit())
            }
        };
        let has_number = |column| (0..self.rows.len()).any(|row| is_number(row, column));
        (0..self.header.len()).map(has_number).collect()
    }

    /// For a terminal, fitted to its width if there is one.
    pub fn to_text(&self) -> String {
        let mut table = comfy_table::Table::new();
        table.load_style(TableStyle::new().header_separator(LineStyle::new('─', '─', '─', '─')));
        table
            .set_content_arrangement(ContentArrangement::Dynamic)
            .set_header(self.header.iter().map(|name| printable(name)))
            .add_rows(self.styled(str::to_owned, |text| format!("*{text}")));
        for (column, is_numeric) in table.column_iter_mut().zip(self.numeric_columns()) {
            if is_numeric {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        let note = if self.is_matrix { self.note.replace("Bold", "*") } else { self.note.clone() };
        let parts = [printable(&self.title), table.trim_fmt(), printable(&note)];
        parts.into_iter().filter(|part| !part.is_empty()).map(|part| part + "\n").collect()
    }

    /// For GitHub and its like, without the title.
    pub fn to_markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let mut text = line(self.header.iter().map(|name| markdown(name)).collect());
        for is_numeric in self.numeric_columns() {
            text += if is_numeric { "|---:" } else { "|---" };
        }
        text += "|\n";
        let rows = self.styled(markdown, |text| format!("**{}**", markdown(text)));
        text.extend(rows.into_iter().map(line));
        if !self.note.is_empty() {
            text += &format!("\n{}\n", markdown(&self.note));
        }
        text
    }

    /// Numbers have all their digits here, so that a spreadsheet can compute with them.
    pub(crate) fn to_csv(&self) -> io::Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.header.iter().map(|name| as_text(name)))?;
        for (row, texts) in self.rows.iter().enumerate() {
            let in_full = |(column, text): (usize, &String)| match self.value(row, column) {
                Some(value) => value.in_full(),
                None => as_text(text),
            };
            writer.write_record(texts.iter().enumerate().map(in_full))?;
        }
        writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn latex(table: &Table) -> String {
        crate::latex::Typeset::new(table, crate::Width::default()).tabular()
    }

    #[test]
    fn a_name_stays_text_in_every_format() {
        let mut table = Table::new("t", ["name", "count"]);
        table.push_values(["=1+1|<b>\\x_\u{1b}".into(), Value::count(1234.0)]);
        assert_eq!(table.to_csv().unwrap(), b"name,count\n'=1+1|<b>\\x_ ,1234\n");
        assert!(table.to_markdown().contains("| =1+1\\|&lt;b>\\\\x\\_  | 1,234 |"));
        assert!(latex(&table).contains("=1+1$|$$<$b$>$\\textbackslash{}x\\_  & 1,234 "));
        assert!(!table.to_text().contains('\u{1b}'));
    }

    #[test]
    fn csv_has_the_value_and_never_reads_text_as_one() {
        let mut table = Table::new("t", ["empty", "name", "ratio"]);
        table.push_values([Value::Empty, "1,5×".into(), Value::times(1.2345678)]);
        table.push_values([Value::Empty, "b".into(), Value::times(2.0)]);
        let mut table = table.without_empty_columns();
        table.rows[1][1] = "edited".into();
        assert_eq!(
            table.to_csv().unwrap(),
            "name,ratio\n\"1,5×\",1.2345678\nb,edited\n".as_bytes()
        );
        assert_eq!(table.numeric_columns(), [false, true]);
        assert!(latex(&table).contains("1.23$\\times$"));
    }
}
