//! Tables in LaTeX, fitted to a width.

mod fit;
mod sheet;
mod text;

use fit::{Fit, Panel};
use sheet::{Column, Entry, Sheet};
use text::{breakable, escaped, width};

use crate::wrap::wrap;
use crate::{Table, Width};

/// What a page of LNCS has room for under a caption, in points.
const PAGE_HEIGHT: f64 = 490.0;
const LEADING: f64 = 1.2;
/// Of a longer cell, such as an engine's last words, the middle is left out.
const MOST_LINES: usize = 12;
const RULE: &str = "\\noalign{\\vskip1.5pt}\\hline\\noalign{\\vskip2pt}\n";
const RULE_HEIGHT: f64 = 4.0;
const PANEL_GAP: &str = "\\\\\\noalign{\\vskip10pt}\n";
/// Takes back what the bold digits after a point are wider than plain ones.
const AS_PLAIN: &str =
    "\\def\\asplain#1{{\\setbox0\\hbox{\\textbf{#1}}\\kern-\\wd0\\phantom{#1}}}%\n";

/// One panel in LaTeX.
struct Block {
    columns: String,
    /// Blanks that are as wide as the columns.
    blanks: String,
    header: String,
    body: String,
    /// In points.
    height: f64,
}

/// A table that has been fitted to a width.
pub(crate) struct Typeset<'a> {
    table: &'a Table,
    width: Width,
    /// The table's note, and what was left out.
    note: String,
    /// The commands that it needs, within its group.
    settings: String,
    blocks: Vec<Block>,
}

/// A cell's LaTeX, and how many lines it has.
type Set = (String, usize);

fn alignment(column: &Column) -> char {
    if column.is_numeric { 'r' } else { 'l' }
}

/// `line_up` says which line is level with the row: `t` for the top one, or `b`.
fn wrapped(text: &str, room: f64, line_up: char, alignment: char) -> Set {
    let lines: Vec<String> =
        wrap(text, room, MOST_LINES, width).iter().map(|line| escaped(line)).collect();
    if let [only] = &lines[..] {
        return (only.clone(), 1);
    }
    let begin = format!("\\begin{{tabular}}[{line_up}]{{@{{}}{alignment}@{{}}}}");
    (format!("{begin}{}\\end{{tabular}}", lines.join("\\\\")), lines.len())
}

fn cell(column: &Column, entry: &Entry, room: f64) -> Set {
    if column.width > room {
        return wrapped(entry.text, room, 't', alignment(column));
    }
    let mut latex = escaped(entry.text);
    if entry.is_bold {
        latex = format!("\\textbf{{{latex}}}");
    }
    if let Some(tail) = entry.tail {
        if entry.is_bold && !tail.is_empty() {
            latex += &format!("\\asplain{{{}}}", escaped(tail));
        }
        let padding = column.padding(tail);
        if !padding.is_empty() {
            latex += &format!("\\phantom{{{}}}", escaped(&padding));
        }
    }
    (latex, 1)
}

fn row(cells: impl Iterator<Item = Set>) -> Set {
    let (texts, lines): (Vec<String>, Vec<usize>) = cells.unzip();
    (texts.join(" & ") + " \\\\\n", lines.into_iter().max().unwrap_or(1))
}

fn block(sheet: &Sheet, fit: &Fit, panel: &Panel) -> Block {
    let gap = fit.gap(panel);
    let space = |ems: f64| format!("\\hspace{{{}pt}}", (10.0 * ems * fit.size.em()).floor() / 10.0);
    let columns = panel.iter().zip(1..).map(|((column, _), number)| {
        let after = column.overhang + if number < panel.len() { gap } else { 0.0 };
        format!("{}@{{{}}}", alignment(column), space(after))
    });
    let blanks: Vec<String> =
        panel.iter().map(|&(_, room)| format!("\\mbox{{{}}}", space(room))).collect();
    let name =
        |&(column, room): &(&Column, f64)| wrapped(column.name, room, 'b', alignment(column));
    let (header, mut lines) = row(panel.iter().map(name));
    let mut body = String::new();
    let mut rules = 3;
    for number in 0..sheet.table.rows.len() {
        let heading = sheet.headings.get(&number);
        if number > 0 && sheet.table.rules.contains(&number) {
            body += RULE;
            rules += 1;
        } else if number > 0 && heading.is_some() {
            body += "\\noalign{\\vskip4pt}\n";
            rules += 1;
        }
        if let Some(heading) = heading {
            // Italics are a little wider, and the star keeps a heading with its first row.
            let (text, height) = wrapped(heading, 0.9 * fit.room, 't', 'l');
            let span = panel.len();
            body += &format!("\\multicolumn{{{span}}}{{@{{}}l@{{}}}}{{\\itshape {text}}} \\\\*\n");
            lines += height;
        }
        let (text, height) =
            row(panel.iter().map(|&(column, room)| cell(column, &column.entries[number], room)));
        body += &text;
        lines += height;
    }
    Block {
        columns: format!("@{{}}{}", columns.collect::<String>()),
        blanks: blanks.join(" & "),
        header: format!("\\hline\\noalign{{\\vskip2pt}}\n{header}{RULE}"),
        body,
        height: lines as f64 * LEADING * fit.size.points + f64::from(rules) * RULE_HEIGHT,
    }
}

impl<'a> Typeset<'a> {
    pub fn new(table: &'a Table, width: Width) -> Self {
        let sheet = Sheet::of(table);
        let fit = Fit::of(&sheet, width);
        let mut note = table.note.clone();
        let mut left_out: Vec<&str> = sheet.columns.iter().map(|column| column.name).collect();
        left_out.retain(|name| !fit.shows(name));
        if !left_out.is_empty() {
            note += &format!(" Columns left out for width: {}.", left_out.join(", "));
        }
        let points = fit.size.points;
        let mut settings =
            format!("\\fontsize{{{points}}}{{{:.1}}}\\selectfont\n", LEADING * points);
        let blocks: Vec<Block> =
            fit.panels.iter().map(|panel| block(&sheet, &fit, panel)).collect();
        if blocks.iter().any(|block| block.body.contains("\\asplain")) {
            settings += AS_PLAIN;
        }
        Self { table, width, note, settings, blocks }
    }

    fn caption(&self) -> String {
        format!("{}. {}", self.table.title, self.note.trim_start()).trim_end().into()
    }

    /// One box that needs no package, after a comment with its caption.
    pub fn tabular(&self) -> String {
        let tabular = |Block { columns, header, body, .. }: &Block| {
            format!("\\begin{{tabular}}{{{columns}}}\n{header}{body}\\hline\n\\end{{tabular}}%\n")
        };
        let mut latex = self.blocks.iter().map(tabular).collect::<Vec<_>>().join(PANEL_GAP);
        if self.blocks.len() > 1 {
            latex = format!("\\begin{{tabular}}{{@{{}}l@{{}}}}\n{latex}\\end{{tabular}}%\n");
        }
        format!("% {}\n\\noindent{{{}{latex}}}%\n", escaped(&self.caption()), self.settings)
    }

    /// For a table that is higher than a page: the same for the package `longtable`, with a caption.
    pub fn longtable(&self, label: &str) -> Option<String> {
        if self.blocks.iter().map(|block| block.height).sum::<f64>() <= PAGE_HEIGHT {
            return None;
        }
        let mut caption = format!(
            "\\caption{{\\raggedright {}}}\\label{{tab:{label}}}\\\\\n",
            breakable(&self.caption())
        );
        let mut tables = Vec::new();
        for Block { columns, blanks, header, body, .. } in &self.blocks {
            let caption = std::mem::take(&mut caption);
            // Without the unseen first row, the header is above its columns only after a second pass.
            tables.push(format!(
                "\\begin{{longtable}}{{{columns}}}\n{blanks}\\kill\n{caption}{header}\\endfirsthead\n{header}\\endhead\n\
                 \\hline\n\\endfoot\n{body}\\end{{longtable}}\n"
            ));
        }
        Some(format!(
            "% Needs \\usepackage{{longtable}}, and goes outside of any float.\n\
             {{{}\\setlength{{\\LTcapwidth}}{{{:.1}pt}}%\n{}}}%\n",
            self.settings,
            self.width.tex_points() - 0.05,
            // All panels are one table, with one number.
            tables.join("\\addtocounter{table}{-1}%\n")
        ))
    }
}

/// A document with every table, on pages with that width of text.
pub(crate) fn document(tables: &[Table], width: Width) -> String {
    let points = width.tex_points();
    let mut latex = format!(
        "\\documentclass{{article}}\n\
         \\usepackage[paperwidth={:.2}pt,textwidth={points:.2}pt,paperheight=235mm,textheight=193mm,centering]{{geometry}}\n\
         \\usepackage{{longtable}}\n\\begin{{document}}\n\\raggedright\n",
        points + 100.0
    );
    for (table, number) in tables.iter().zip(1..) {
        let typeset = Typeset::new(table, width);
        latex += &typeset.longtable(&number.to_string()).unwrap_or_else(|| {
            let caption = breakable(&typeset.caption());
            format!(
                "\\refstepcounter{{table}}Table \\thetable: {caption}\\par\\nopagebreak\\medskip\n{}",
                typeset.tabular()
            )
        });
        latex += "\\par\\bigskip\n";
    }
    latex + "\\end{document}\n"
}
