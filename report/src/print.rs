//! How a table differs in print.

/// What becomes of the columns, by their names.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Print {
    /// The columns whose cells become headings between the rows, each after a prefix.
    pub headings: &'static [(&'static str, &'static str)],
    /// Those that are left out, in this order, while the table is too wide.
    pub spare: &'static [&'static str],
    /// Those that are left out too, if the table would otherwise be cut into panels.
    pub dispensable: &'static [&'static str],
    /// How many of the first remaining columns say what a row is about.
    pub keys: usize,
}

impl Print {
    pub const PLAIN: Self = Self { headings: &[], spare: &[], dispensable: &[], keys: 1 };
}

impl Default for Print {
    fn default() -> Self {
        Self::PLAIN
    }
}
