//! Reading CSV as spreadsheets save it.

use std::collections::HashMap;
use std::path::Path;
use std::str::FromStr;

use csv::StringRecord;

use crate::{Error, Result};

const LOOKS_LIKE_A_FORMULA: [char; 8] = ['=', '+', '-', '@', '\t', '\r', '\'', ' '];

/// Text for a CSV cell, with an apostrophe in front if a spreadsheet would take it for a formula.
pub fn as_text(text: &str) -> String {
    if text.starts_with(LOOKS_LIKE_A_FORMULA) { format!("'{text}") } else { text.to_owned() }
}

/// One row, with cells found by their column's name.
pub(super) struct Row<'a> {
    columns: &'a HashMap<String, usize>,
    record: &'a StringRecord,
    has_decimal_commas: bool,
}

impl Row<'_> {
    /// Empty if there is no such column.
    pub fn text(&self, column: &str) -> &str {
        let cell = self
            .columns
            .get(column)
            .and_then(|&position| self.record.get(position))
            .unwrap_or_default();
        cell.strip_prefix('\'')
            .filter(|rest| rest.starts_with(LOOKS_LIKE_A_FORMULA))
            .unwrap_or(cell)
    }

    pub fn whole<T: FromStr>(&self, column: &str) -> Result<Option<T>, String> {
        let cell = self.text(column);
        let fault = |_| {
            format!(
                "`{cell}` in the column `{column}` is not a whole number; a spreadsheet may have rounded it"
            )
        };
        (!cell.is_empty()).then(|| cell.parse().map_err(fault)).transpose()
    }

    pub fn decimal(&self, column: &str) -> Result<Option<f64>, String> {
        let cell = self.text(column);
        let number = if self.has_decimal_commas {
            cell.replacen(',', ".", 1).parse()
        } else {
            cell.parse::<f64>()
        };
        let number = number.ok().filter(|number| number.is_finite() && *number >= 0.0);
        let fault = || format!("`{cell}` in the column `{column}` is not a number of at least 0");
        (!cell.is_empty()).then(|| number.ok_or_else(fault)).transpose()
    }
}

fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes[2..].as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    match (bytes, str::from_utf8(bytes)) {
        ([0xff, 0xfe, ..], _) => Ok(utf16(u16::from_le_bytes)),
        ([0xfe, 0xff, ..], _) => Ok(utf16(u16::from_be_bytes)),
        // A torn row may end in the middle of a character.
        (_, Err(error)) if error.error_len().is_some() => {
            Err("it is not in UTF-8; save it as \"CSV UTF-8\"")
        }
        _ => Ok(String::from_utf8_lossy(bytes).trim_start_matches('\u{feff}').to_owned()),
    }
}

/// Parses every row that is not empty. A last row that ends too soon, without a line end, was torn:
/// it is dropped, and the second result says so.
pub(super) fn read<T>(
    path: &Path,
    required: &[&str],
    mut parse: impl FnMut(&Row) -> Result<T, String>,
) -> Result<(Vec<T>, bool)> {
    let bytes = super::read_file(path)?;
    let text = decode(&bytes).map_err(|cause| Error::invalid(path, cause))?;
    let hint = text.lines().next().filter(|line| line.starts_with("sep="));
    let body = &text[hint.map_or(0, str::len)..];
    let first_line =
        body.lines().find(|line| line.contains(char::is_alphabetic)).unwrap_or_default();
    let delimiter = [b'\t', b';', b',']
        .into_iter()
        .max_by_key(|&d| first_line.bytes().filter(|&b| b == d).count());
    let delimiter = delimiter.unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::Fields)
        .from_reader(body.as_bytes());

    let (mut rows, mut record, mut columns, mut width) =
        (Vec::new(), StringRecord::new(), HashMap::new(), 0);
    while reader
        .read_record(&mut record)
        .map_err(|error| Error::invalid(path, error.to_string()))?
    {
        let end = body[..reader.position().byte() as usize].trim_end_matches(['\r', '\n']).len();
        let fault = |cause| Error::Invalid {
            path: path.into(),
            line: Some(body[..end].lines().count() as u64),
            cause,
        };
        if record.iter().all(|cell| cell.is_empty()) {
            continue;
        }
        if columns.is_empty() {
            columns = record
                .iter()
                .map(|name| name.to_lowercase().replace([' ', '-'], "_"))
                .zip(0..)
                .collect();
            width = required.iter().try_fold(0, |width, name| match columns.get(*name) {
                Some(&position) => Ok(width.max(position + 1)),
                None => Err(fault(format!("the column `{name}` is missing"))),
            })?;
            continue;
        }
        let row = Row { columns: &columns, record: &record, has_decimal_commas: delimiter != b',' };
        let parsed = if record.len() < width {
            Err(format!("the row has {} cells, not {width}", record.len()))
        } else {
            parse(&row)
        };
        let is_cut = |cause: &str| {
            record.len() < width
                || required.last().is_some_and(|last| cause.contains(&format!("`{last}`")))
        };
        match parsed {
            Ok(parsed) => rows.push(parsed),
            Err(cause) if end == body.len() && is_cut(&cause) => return Ok((rows, true)),
            Err(cause) => return Err(fault(cause)),
        }
    }
    Ok((rows, false))
}

pub(super) fn line(cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(512).from_writer(Vec::new());
    writer.write_record(cells).ok().and_then(|()| writer.into_inner().ok()).unwrap_or_default()
}
