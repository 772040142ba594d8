//! The thesis's (g + h) >> f, modulo the table size. It clusters badly, and is kept as published.

use super::{Size, Subject};

#[inline(always)]
pub(super) fn slot(subject: Subject, size: Size) -> usize {
    let [f, g, h] = subject.as_pointers();
    size.remainder((g + h) >> (f % 64))
}
