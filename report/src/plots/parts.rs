//! Cutting a chart that no one figure could show.

use std::collections::HashSet;

use bddlab_results::distinct;

use super::chart::{Chart, Scale};
use super::frame::row;
use super::look::LOOKS;

/// For the rows of a forest plot: what a page of LNCS leaves beside an axis and a caption.
const ROWS_HEIGHT: f64 = 450.0;
const MOST_PARTS: usize = 10;

/// The parts have the same axes, and each says what it is.
pub(super) fn parts(mut chart: Chart, page_width: f64) -> Vec<Chart> {
    [chart.x.reach, chart.y.reach] = chart.extents();
    let curves = std::mem::take(&mut chart.curves);
    let whole = Chart { curves, ..chart.clone() };
    let (mut parts, what) = match &chart.y.scale {
        Scale::Named(names) => (by_rows(&whole, &chart, names, page_width), "rows"),
        _ => (by_looks(&whole, &chart), "series"),
    };
    let count = parts.len();
    parts.truncate(MOST_PARTS);
    for (part, number) in parts.iter_mut().zip(1..).filter(|_| count > 1) {
        if count > MOST_PARTS {
            part.notes.insert(0, format!("Only the first {MOST_PARTS} parts are drawn."));
        }
        part.notes.insert(0, format!("Part {number} of {count}, with some of the {what}."));
    }
    parts
}

/// Each part has as many curves as there are markers. `empty` is the chart without its curves.
fn by_looks(whole: &Chart, empty: &Chart) -> Vec<Chart> {
    let looks = distinct(whole.curves.iter().map(|curve| curve.look));
    if looks.len() <= LOOKS {
        return vec![with_looks(whole, empty, &looks)];
    }
    let (shared, others) = looks.split_at(whole.starts_with_baseline.into());
    let count = others.len().div_ceil(LOOKS - shared.len());
    let chunks = others.chunks(others.len().div_ceil(count));
    chunks.map(|own| with_looks(whole, empty, &[shared, own].concat())).collect()
}

/// Curves keep their looks, unless two would have the same marker.
fn with_looks(whole: &Chart, empty: &Chart, looks: &[usize]) -> Chart {
    let markers: HashSet<usize> = looks.iter().map(|look| look % LOOKS).collect();
    let mut part = empty.clone();
    for curve in &whole.curves {
        if let Some(position) = looks.iter().position(|&look| look == curve.look) {
            let mut curve = curve.clone();
            if markers.len() < looks.len() {
                curve.look = position;
            }
            part.curves.push(curve);
        }
    }
    part
}

/// Each part has as many rows as fit on a page, from the top down.
fn by_rows(whole: &Chart, empty: &Chart, names: &[String], page_width: f64) -> Vec<Chart> {
    let heights: Vec<f64> = names.iter().map(|name| row(name, page_width).1).collect();
    let fits =
        |rows: &usize| heights.rchunks(*rows).all(|own| own.iter().sum::<f64>() <= ROWS_HEIGHT);
    let rows = (1..=names.len()).map(|parts| names.len().div_ceil(parts)).find(fits).unwrap_or(1);
    let mut parts = Vec::new();
    let mut end = names.len();
    for own in names.rchunks(rows) {
        let start = end - own.len();
        let mut part = empty.clone();
        part.y.scale = Scale::Named(own.to_vec());
        part.curves = whole.curves.clone();
        for curve in &mut part.curves {
            curve.points.retain(|point| (start..end).contains(&(point.y as usize)));
            curve.points.iter_mut().for_each(|point| point.y -= start as f64);
        }
        parts.push(part);
        end = start;
    }
    parts
}
