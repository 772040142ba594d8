//! Reports on rows that are made up, so that every cell has a right value.

mod cells;
mod comparison;
mod groups;
mod matrix;
mod plots;
mod support;
mod winner;
