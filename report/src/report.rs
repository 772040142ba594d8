//! A whole report, and its files.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use bddlab_results::{Error, Folder, Matrix, Result, TableLayout, write_atomically};

use crate::plots::{Chart, charts};
use crate::table::{latex_document, markdown};
use crate::{Table, findings, page, provenance, tables};

/// Lists the files that a report wrote, which are the only ones that the next may replace.
const MANIFEST: &str = ".bddlab-report";

/// Findings, tables and plots.
#[non_exhaustive]
pub struct Report {
    /// The heading.
    pub title: String,
    /// What the rows say, in sentences.
    pub findings: Vec<String>,
    /// Reasons to doubt them.
    pub warnings: Vec<String>,
    /// The tables that answer the experiment's questions.
    pub tables: Vec<Table>,
    /// Every cell, and the provenance.
    pub(crate) details: Vec<Table>,
    pub(crate) charts: Vec<Chart>,
}

/// Each configuration with its baseline, once.
pub(crate) fn pairs(layouts: &[TableLayout]) -> Vec<(&str, &str)> {
    let mut seen = HashSet::new();
    let all = layouts.iter().flat_map(|layout| {
        layout.configs.iter().map(|config| (config.as_str(), layout.baseline.as_str()))
    });
    all.filter(|&pair| seen.insert(pair)).collect()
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
        let (runs, mut layout) = Folder::merge(folders);
        let matrix = Matrix::new(&runs).ordered(&layout);
        let covered: HashSet<&str> =
            pairs(&layout.tables).into_iter().flat_map(<[_; 2]>::from).collect();
        let uncovered: Vec<String> = matrix
            .configs()
            .iter()
            .skip(1)
            .filter(|config| !covered.contains(*config))
            .map(|&config| config.into())
            .collect();
        if let Some(&first) = matrix.configs().first().filter(|_| !uncovered.is_empty()) {
            layout.tables.push(TableLayout::new(
                format!("Configurations against {first}"),
                first,
                uncovered,
            ));
        }

        let crossed = tables::crossed_effects(&matrix, &layout);
        let mut main: Vec<Table> =
            layout.tables.iter().map(|table| tables::ratios(&matrix, table)).collect();
        main.extend(
            layout
                .tables
                .iter()
                .filter(|_| layout.sizes)
                .map(|table| tables::sizes(&matrix, table)),
        );
        main.extend([
            tables::crossed_table(&crossed),
            tables::summary(&matrix, &layout.tables),
            tables::failures(&matrix),
        ]);
        let mut details: Vec<Table> = folders.iter().map(provenance::table).collect();
        if layout.tables.is_empty() { &mut main } else { &mut details }
            .insert(0, tables::times(&matrix));
        main.retain(|table| !table.rows.is_empty());

        let mut titles: Vec<&str> =
            folders.iter().map(|folder| folder.provenance.title.as_str()).collect();
        titles.dedup();
        Self {
            title: titles.join(", "),
            findings: findings::findings(&matrix, &layout.tables),
            warnings: provenance::warnings(folders, &runs),
            charts: charts(&matrix, &layout.tables, &crossed, layout.sizes),
            tables: main,
            details,
        }
    }

    /// Writes `index.html`, `report.md`, `tables/` and `plots/`. It replaces an earlier report, and no other file.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let files = self.files().map_err(Error::writing(folder))?;
        let earlier = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
        let is_ours = |name: &&str| {
            name.split_once('/').is_some_and(|(place, rest)| {
                ["tables", "plots"].contains(&place) && !rest.contains('/')
            })
        };
        let (earlier, now): (HashSet<&str>, HashSet<&str>) =
            (earlier.lines().collect(), files.iter().map(|file| file.0.as_str()).collect());
        if let Some((name, _)) = files
            .iter()
            .find(|(name, _)| !earlier.contains(name.as_str()) && folder.join(name).exists())
        {
            return Err(Error::invalid(
                &folder.join(name),
                "no report of ours wrote this file; choose another folder with --out",
            ));
        }
        ["tables", "plots"]
            .iter()
            .try_for_each(|place| fs::create_dir_all(folder.join(place)))
            .map_err(Error::writing(folder))?;
        earlier
            .difference(&now)
            .copied()
            .filter(is_ours)
            .for_each(|stale| drop(fs::remove_file(folder.join(stale))));
        write_atomically(
            &folder.join(MANIFEST),
            files.iter().map(|file| format!("{}\n", file.0)).collect::<String>().as_bytes(),
        )?;
        files.iter().try_for_each(|(name, bytes)| write_atomically(&folder.join(name), bytes))
    }

    fn files(&self) -> std::io::Result<Vec<(String, Vec<u8>)>> {
        let (mut files, mut svgs) = (Vec::new(), Vec::new());
        let mut text = format!("# {}\n\n", markdown(&self.title));
        text.extend(
            self.warnings.iter().map(|warning| format!("- **Warning:** {}\n", markdown(warning))),
        );
        text.extend(self.findings.iter().map(|finding| format!("- {}\n", markdown(finding))));
        for (chart, number) in self.charts.iter().zip(1..) {
            let (name, svg) =
                (format!("plots/{}", file_name(number, &chart.title)), chart.to_svg()?);
            text += &format!("\n![{}]({name}.svg)\n", markdown(&chart.title));
            files.extend([
                (format!("{name}.svg"), svg.clone().into_bytes()),
                (format!("{name}.png"), chart.to_png()?),
            ]);
            svgs.push(svg);
        }
        for (table, number) in self.tables.iter().chain(&self.details).zip(1..) {
            let (name, as_markdown) =
                (format!("tables/{}", file_name(number, &table.title)), table.to_markdown());
            text += &format!("\n## {}\n\n{as_markdown}", markdown(&table.title));
            let formats = [
                ("md", as_markdown.into_bytes()),
                ("csv", table.to_csv()),
                ("tex", table.to_latex().into_bytes()),
            ];
            files.extend(formats.map(|(extension, bytes)| (format!("{name}.{extension}"), bytes)));
        }
        let whole = [
            ("tables/all.tex", latex_document(&self.tables)),
            ("report.md", text),
            ("index.html", page::page(self, &svgs)),
        ];
        files.extend(whole.map(|(name, text)| (name.to_owned(), text.into_bytes())));
        Ok(files)
    }
}
