//! A whole report.

use std::slice;

use bddlab_results::{Clock, Error, Folder, Layout, Matrix, Result, TableLayout, distinct};

use crate::labels::Labels;
use crate::pairs::{pairs, uncovered};
use crate::plots::{Chart, charts};
use crate::shape::rows;
use crate::winner::winner;
use crate::{Shape, Table, Width, findings, provenance, startup, tables};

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

impl Report {
    pub(crate) fn empty(title: String, labels: Labels) -> Self {
        Self {
            title,
            headline: None,
            findings: Vec::new(),
            unsummarised: Vec::new(),
            remarks: Vec::new(),
            warnings: Vec::new(),
            tables: Vec::new(),
            details: Vec::new(),
            charts: Vec::new(),
            plot_notes: Vec::new(),
            labels,
            width: Width::default(),
        }
    }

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
        let titles = distinct(folders.iter().map(|folder| folder.provenance.title.as_str()));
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
}
