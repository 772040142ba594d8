//! A report's files.

use std::path::Path;

use bddlab_results::{Error, Result};

use crate::latex::{self, Typeset};
use crate::spool::Spool;
use crate::table::markdown;
use crate::{Report, page};

/// A file's name from a title. No character of a name that a user chose gets through but letters and digits.
fn file_name(number: usize, title: &str) -> String {
    let words = title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("-").to_lowercase();
    format!("{number:02}-{}", name[..name.len().min(60)].trim_end_matches('-'))
}

impl Report {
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
