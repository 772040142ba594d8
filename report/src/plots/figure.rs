//! A chart's files.

use std::io;

use super::chart::Chart;
use super::{draw, font, layout, parts, pdf};
use crate::Width;
use crate::labels::Labels;
use crate::value::printable;

/// A chart, or one part of it, in every format.
pub(crate) struct Figure {
    pub title: String,
    /// What its file's name has after the chart's: nothing, or `-2` for a second part.
    pub suffix: String,
    pub svg: String,
    pub png: Vec<u8>,
    pub pdf: Vec<u8>,
}

fn failed(error: impl ToString) -> io::Error {
    io::Error::other(error.to_string())
}

impl Chart {
    /// A square plot takes half of the width.
    pub fn figures(&self, width: Width, labels: &Labels) -> io::Result<Vec<Figure>> {
        let page_width = width.pdf_points() / if self.is_square() { 2.0 } else { 1.0 };
        let labelled = self.reworded(|text| printable(&labels.within(text)));
        let figure = |(part, number): (Chart, u32)| {
            let for_screen = layout::scene(&part, page_width, &part.title);
            let for_print = layout::scene(&part.reworded(font::spelled), page_width, "");
            Ok(Figure {
                suffix: if number > 1 { format!("-{number}") } else { String::new() },
                svg: draw::svg(&for_screen).map_err(failed)?,
                png: draw::png(&for_screen).map_err(failed)?,
                pdf: pdf::pdf(&for_print).map_err(failed)?,
                title: part.title,
            })
        };
        parts::parts(labelled, page_width).into_iter().zip(1..).map(figure).collect()
    }
}
