//! Which configurations a report sets against which.

use std::collections::HashSet;

use bddlab_results::{Matrix, TableLayout, distinct};

/// Each configuration with its baseline, once.
pub(crate) fn pairs(layouts: &[TableLayout]) -> Vec<(&str, &str)> {
    let mut pairs = Vec::new();
    for layout in layouts {
        let baseline = layout.baseline.as_str();
        pairs.extend(layout.configs.iter().map(|config| (config.as_str(), baseline)));
    }
    distinct(pairs)
}

/// A table for the configurations that the experiment's own tables leave out, if there are any.
pub(crate) fn uncovered(matrix: &Matrix, layouts: &[TableLayout]) -> Option<TableLayout> {
    let covered: HashSet<&str> = pairs(layouts).into_iter().flat_map(<[_; 2]>::from).collect();
    let (&first, others) = matrix.configs().split_first()?;
    let uncovered = others.iter().filter(|config| !covered.contains(*config));
    let configs: Vec<String> = uncovered.map(|&config| config.into()).collect();
    let title = format!("Configurations against {first}");
    (!configs.is_empty()).then(|| TableLayout::new(title, first, configs))
}
