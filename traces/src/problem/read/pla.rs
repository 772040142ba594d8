//! Espresso's PLA format, for two-valued functions.

use super::{count, lines, miscount};
use crate::problem::encode;
use crate::problem::logic::{Kind, Logic, Term};
use crate::{Gate, MAX_INPUTS, ParseError, Problem, Text};

#[derive(Default)]
struct Plane<'a> {
    width: Option<usize>,
    names: Vec<&'a str>,
}

impl Plane<'_> {
    /// Whether a list of names has begun, and so goes on in the next line.
    fn lacks_names(&self) -> bool {
        self.width.is_some_and(|width| (1..width).contains(&self.names.len()))
    }

    /// The stated names, or else the ones that ABC would give.
    fn names(&self, text: &Text, letter: char) -> Result<Vec<String>, ParseError> {
        let width = self.width.unwrap_or_default();
        match self.names[..] {
            [] => {
                let digits = width.saturating_sub(1).to_string().len();
                Ok((0..width).map(|column| format!("{letter}{column:0digits$}")).collect())
            }
            [first, ..] if self.names.len() != width => {
                Err(text.error_at(first, format!("{} names for {width} columns", self.names.len())))
            }
            _ => Ok(self.names.iter().map(|&name| name.to_owned()).collect()),
        }
    }
}

#[derive(Default)]
struct Table<'a> {
    inputs: Plane<'a>,
    outputs: Plane<'a>,
    /// The line of `.p`, and its number.
    stated: Option<(u32, usize)>,
    /// Each row's first line, and its cells.
    rows: Vec<(u32, Vec<char>)>,
    warnings: Vec<String>,
}

fn is_in_row(character: char) -> bool {
    character.is_whitespace() || "01-~|".contains(character)
}

fn is_on(cell: &char) -> bool {
    matches!(cell, '1' | '4')
}

pub(crate) fn read(text: &Text, name: &str) -> Result<Problem, ParseError> {
    let mut table = Table::default();
    let mut lines = lines(text);
    for (number, line) in lines.by_ref() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [".e" | ".end", ..] => break,
            [keyword, ref words @ ..] if keyword.starts_with('.') => {
                table.keyword(text, number, keyword, words)?;
            }
            _ if line.chars().all(is_in_row) => table.cells(text, number, line)?,
            ref names if table.inputs.lacks_names() => table.inputs.names.extend(names),
            ref names if table.outputs.lacks_names() => table.outputs.names.extend(names),
            // Espresso skips a title.
            _ if table.inputs.width.is_none() && line.contains(char::is_alphabetic) => {}
            _ => table.cells(text, number, line)?,
        }
    }
    let Some(width) = table.width() else {
        return Err(text.error_at_end("the file lacks `.i` or `.o`"));
    };
    if let Some((line, cells)) = table.rows.last().filter(|(_, cells)| cells.len() < width) {
        let cause = format!("this row has {} of its {width} columns", cells.len());
        return Err(text.error_in_line(*line, cause));
    }

    let mut logic = Logic::default();
    for name in table.inputs.names(text, 'x')? {
        logic.variable(&name);
    }
    let names = table.outputs.names(text, 'z')?;
    let outputs: Vec<Term> = names.iter().map(|name| logic.declare(name)).collect();
    let mut covers = vec![Vec::new(); outputs.len()];
    let mut cubes = Vec::new();
    for (line, cells) in &table.rows {
        logic.line = *line;
        let (inputs, columns) = cells.split_at(logic.variables.len());
        if !columns.iter().any(is_on) {
            continue;
        }
        let fixed = (0..).zip(inputs).filter(|(_, cell)| matches!(cell, '0' | '1'));
        let literals = fixed.map(|(input, &cell)| logic.literal(input, cell == '1')).collect();
        let cube = logic.gate(Gate::And, literals);
        cubes.push(cube);
        for (cover, _) in covers.iter_mut().zip(columns).filter(|(_, cell)| is_on(cell)) {
            cover.push(cube);
        }
    }
    logic.line = 0;
    for (&output, cover) in outputs.iter().zip(covers) {
        logic.define(output, Kind::Gate(Gate::Or), cover);
    }
    let mut warnings = table.warnings;
    if let Some((number, _)) = lines.next() {
        warnings.push(format!("line {number} and the rest come after `.e`, and are ignored"));
    }
    let rows = table.rows.len();
    warnings.extend(table.stated.and_then(|(line, stated)| miscount(line, "rows", stated, rows)));
    Ok(Problem { warnings, ..encode::covers(name, logic, &cubes, &outputs) })
}

impl<'a> Table<'a> {
    fn width(&self) -> Option<usize> {
        Some(self.inputs.width? + self.outputs.width?)
    }

    fn keyword(
        &mut self,
        text: &Text,
        line: u32,
        keyword: &str,
        words: &[&'a str],
    ) -> Result<(), ParseError> {
        let limit = MAX_INPUTS as usize;
        let refuse = |cause: &str| Err(text.error_at(keyword, format!("`{keyword}` {cause}")));
        match (keyword, words) {
            (".i", _) if self.inputs.width.is_some() => return refuse("is given twice"),
            (".o", _) if self.outputs.width.is_some() => return refuse("is given twice"),
            (".i", [word]) => self.inputs.width = Some(count(text, word, "inputs", limit)?),
            (".o", [word]) => self.outputs.width = Some(count(text, word, "outputs", limit)?),
            (".p", [word]) => self.stated = Some((line, count(text, word, "rows", usize::MAX)?)),
            (".i" | ".o" | ".p", _) => return refuse("takes one number"),
            (".ilb", _) => self.inputs.names.extend(words),
            (".ob", _) => self.outputs.names.extend(words),
            (".type", ["f" | "fd" | "fr" | "fdr"]) | (".model", _) => {}
            (".type", _) => {
                return refuse("is supported for f, fd, fr and fdr, which list the ON-set");
            }
            (".phase" | ".pair", _) => {
                self.warnings
                    .push(format!("`{keyword}` in line {line} is for minimising, and is ignored"));
            }
            (".mv" | ".label" | ".symbolic" | ".symbolic-output" | ".kiss", _) => {
                return refuse("is for multiple-valued functions, which are not supported");
            }
            _ => return refuse("is no keyword of a PLA"),
        }
        Ok(())
    }

    /// A row may go on over several lines, but starts on a line of its own.
    fn cells(&mut self, text: &Text, number: u32, line: &str) -> Result<(), ParseError> {
        let (Some(inputs), Some(width)) = (self.inputs.width, self.width()) else {
            return Err(text.error_at(line, "expected `.i` and `.o` before the first row"));
        };
        let unfinished = self.rows.pop_if(|(_, cells)| cells.len() < width);
        let (first_line, mut cells) = unfinished.unwrap_or((number, Vec::new()));
        for (at, cell) in line.char_indices().filter(|&(_, c)| !c.is_whitespace() && c != '|') {
            if cells.len() == width {
                let cause = format!("this row does not have the {width} columns of `.i` and `.o`");
                return Err(text.error_in_line(first_line, cause));
            }
            let allowed = if cells.len() < inputs { "01-2" } else { "01-2~34" };
            if !allowed.contains(cell) {
                let cause = format!("expected 0, 1 or -, found `{cell}`");
                return Err(text.error_at(&line[at..at + cell.len_utf8()], cause));
            }
            cells.push(cell);
        }
        self.rows.push((first_line, cells));
        Ok(())
    }
}
