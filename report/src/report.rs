//! A whole report, and its files.

use std::collections::HashSet;
use std::path::Path;
use std::slice;

use bddlab_results::{Clock, Error, Folder, Layout, Matrix, Result, TableLayout};

use crate::labels::Labels;
use crate::latex::{self, Typeset};
use crate::plots::{Chart, charts};
use crate::shape::rows;
use crate::spool::Spool;
use crate::table::markdown;
use crate::winner::winner;
use crate::{Shape, Table, Width, findings, page, provenance, startup, tables};

/// Findings, tables and plots.
#[non_exhaustive]
pub struct Report {
    /// The heading.
    pub title: String,
    /// Who wins, or a gate's verdict.
    pub headline: Option<String>,
    /// What the rows say, in sentences.
    pub findings: Vec<String>,
    /// Those of them that no table of the summary repeats.
    pub(crate) unsummarised: Vec<String>,
    /// How its [`Shape`], and any tuning, bear on reading it.
    pub remarks: Vec<String>,
    /// Reasons to doubt them.
    pub warnings: Vec<String>,
    /// The tables that answer the experiment's questions.
    pub tables: Vec<Table>,
    /// Every cell, and the provenance.
    pub(crate) details: Vec<Table>,
    pub(crate) charts: Vec<Chart>,
    /// Sentences on the plots that are not drawn.
    pub(crate) plot_notes: Vec<String>,
    pub(crate) labels: Labels,
    /// What its LaTeX tables and its figures must fit.
    pub width: Width,
}

/// Each configuration with its baseline, once.
pub(crate) fn pairs(layouts: &[TableLayout]) -> Vec<(&str, &str)> {
    let mut seen = HashSet::new();
    let mut pairs = Vec::new();
    for layout in layouts {
        for config in &layout.configs {
            let pair = (config.as_str(), layout.baseline.as_str());
            if seen.insert(pair) {
                pairs.push(pair);
            }
        }
    }
    pairs
}

/// A table for the configurations that the experiment's own tables leave out, if there are any.
fn uncovered(matrix: &Matrix, layouts: &[TableLayout]) -> Option<TableLayout> {
    let covered: HashSet<&str> = pairs(layouts).into_iter().flat_map(<[_; 2]>::from).collect();
    let (&first, others) = matrix.configs().split_first()?;
    let uncovered = others.iter().filter(|config| !covered.contains(*config));
    let configs: Vec<String> = uncovered.map(|&config| config.into()).collect();
    let title = format!("Configurations against {first}");
    (!configs.is_empty()).then(|| TableLayout::new(title, first, configs))
}

/// A file's name from a title. No character of a name that a user chose gets through but letters and digits.
fn file_name(number: usize, title: &str) -> String {
    let words = title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("-").to_lowercase();
    format!("{number:02}-{}", name[..name.len().min(60)].trim_end_matches('-'))
}

impl Report {
    /// The report on one folder, or on several as one experiment.
    pub fn of_results(folders: &[Folder]) -> Self {
        let mut folders = folders.to_vec();
        let warnings = provenance::stored_warnings(&folders);
        let layout = Folder::align(&mut folders);
        Self::of_aligned(&folders, layout, &Shape::default(), warnings)
    }

    /// The same in another shape. It takes the folders, and so needs no copy of their rows.
    pub fn shaped(mut folders: Vec<Folder>, shape: &Shape) -> Result<Self> {
        // A row that is left out may be the one that refutes another.
        let mut warnings = provenance::stored_warnings(&folders);
        let mut layout = Folder::align(&mut folders);
        let place = folders.first().map(|folder| folder.path.clone()).unwrap_or_default();
        let disclosure = shape
            .apply(&mut folders, &mut layout)
            .map_err(|cause| Error::invalid(&place, cause))?;
        warnings.extend(disclosure.warnings);
        let mut report = Self::of_aligned(&folders, layout, shape, warnings);
        report.remarks.extend(disclosure.remarks);
        Ok(report)
    }

    fn of_aligned(
        folders: &[Folder],
        mut layout: Layout,
        shape: &Shape,
        mut warnings: Vec<String>,
    ) -> Self {
        let mut matrix = Matrix::on_clock(rows(folders), shape.clock).ordered(&layout);
        warnings.extend(provenance::warnings(folders, shape.clock));
        let excused = matrix.excuse_chance();
        warnings.extend(provenance::on_chance(&excused));
        warnings.extend(startup::warning(&matrix));
        layout.tables.extend(uncovered(&matrix, &layout.tables));

        // A table goes into a paper without the warnings, so its note has what bears on it.
        let chance = format!("Time-outs left out as chance: {}.", excused.len());
        let chance = (!excused.is_empty()).then_some(chance.as_str());
        let timed = |mut table: Table| {
            if shape.clock == Clock::Cpu {
                table.note = format!("Times are CPU time. {}", table.note).trim_end().into();
            }
            table.further_noted(chance)
        };
        let compared = |table: Table, layouts: &[TableLayout]| {
            timed(table).further_noted(tables::drift(&matrix, &pairs(layouts)))
        };
        let ratios = |own| compared(tables::ratios(&matrix, own), slice::from_ref(own));
        let crossed = tables::crossed_effects(&matrix, &layout);
        let mut main: Vec<Table> = layout.tables.iter().map(ratios).collect();
        if layout.sizes {
            main.extend(layout.tables.iter().map(|table| tables::sizes(&matrix, table)));
        }
        main.extend([
            timed(tables::crossed_table(&crossed)).summarising(),
            tables::workloads(folders),
            compared(tables::groups(&matrix, &layout.tables), &layout.tables),
            compared(tables::summary(&matrix, &layout.tables), &layout.tables).summarising(),
            tables::failures(&matrix),
        ]);
        let labels = Labels::of(&matrix);
        let matrices = tables::matrices(&matrix, &labels);
        main.extend(matrices.into_iter().map(|table| table.further_noted(chance)));
        let mut details: Vec<Table> =
            folders.iter().map(|folder| provenance::table(folder, shape)).collect();
        let place = if layout.tables.is_empty() { &mut main } else { &mut details };
        place.insert(0, timed(tables::times(&matrix)));
        main.push(tables::own_counters(&matrix));
        main.retain(|table| !table.rows.is_empty());

        let is_timed = folders.iter().all(|folder| !folder.provenance.instrumented);
        let mut titles: Vec<&str> =
            folders.iter().map(|folder| folder.provenance.title.as_str()).collect();
        titles.dedup();
        let (charts, plot_notes) = charts(&matrix, &layout.tables, &crossed, layout.sizes);
        let unsummarised = findings::on_cells(&matrix, &layout.tables);
        Self {
            title: titles.join(", "),
            headline: winner(&matrix).filter(|_| is_timed),
            findings: [unsummarised.clone(), findings::on_pairs(&matrix, &layout.tables)].concat(),
            unsummarised,
            remarks: Vec::from_iter(provenance::on_tuning(folders)),
            warnings,
            charts,
            plot_notes,
            tables: main,
            details,
            labels,
            width: Width::default(),
        }
    }

    /// Writes `index.html`, `report.md`, `tables/` and `plots/`. It replaces an earlier report, and no other file.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let mut files = Spool::new(folder).map_err(Error::writing(folder))?;
        self.add_files(&mut files).map_err(Error::writing(folder))?;
        files.deliver()
    }

    fn add_files(&self, files: &mut Spool) -> std::io::Result<()> {
        let sentence = |text: &str| markdown(&self.labels.within(text));
        let mut text = format!("# {}\n\n", markdown(&self.title));
        if let Some(headline) = &self.headline {
            text += &format!("{}\n\n", sentence(headline));
        }
        for warning in &self.warnings {
            text += &format!("- **Warning:** {}\n", sentence(warning));
        }
        for finding in self.remarks.iter().chain(&self.findings) {
            text += &format!("- {}\n", sentence(finding));
        }
        let mut svgs = Vec::new();
        for (chart, number) in self.charts.iter().zip(1..) {
            let name = file_name(number, &chart.name);
            let mut all_parts = String::new();
            for figure in chart.figures(self.width, &self.labels)? {
                let name = format!("plots/{name}{}", figure.suffix);
                text += &format!("\n![{}]({name}.svg)\n", markdown(&figure.title));
                all_parts += &figure.svg;
                files.add(format!("{name}.svg"), figure.svg)?;
                files.add(format!("{name}.png"), figure.png)?;
                files.add(format!("{name}.pdf"), figure.pdf)?;
            }
            svgs.push(all_parts);
        }
        for note in &self.plot_notes {
            text += &format!("\n{}\n", sentence(note));
        }
        let mut number = 0;
        for table in self.tables.iter().chain(&self.details) {
            number += usize::from(table.file.is_none());
            let name = table.file.map_or_else(|| file_name(number, &table.title), String::from);
            files.add(format!("tables/{name}.csv"), table.to_csv()?)?;
            let table = table.labelled(&self.labels);
            let as_markdown = table.to_markdown();
            text += &format!("\n## {}\n\n{as_markdown}", markdown(&table.title));
            files.add(format!("tables/{name}.md"), as_markdown)?;
            let typeset = Typeset::new(&table, self.width);
            files.add(format!("tables/{name}.tex"), typeset.tabular())?;
            if let Some(long) = typeset.longtable(&name) {
                files.add(format!("tables/{name}-longtable.tex"), long)?;
            }
        }
        let labelled: Vec<_> = self.tables.iter().map(|one| one.labelled(&self.labels)).collect();
        files.add("tables/all.tex", latex::document(&labelled, self.width))?;
        drop(labelled);
        files.add("report.md", text)?;
        files.add("index.html", page::page(self, &svgs))?;
        Ok(())
    }
}
