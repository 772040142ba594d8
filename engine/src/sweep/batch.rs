//! The sizes in which work goes through a sweep's loops.
//!
//! A batch is a set of columns, so that loops over it become vector instructions. Steps that apply
//! to only some of its places walk a word of bits, and so need no branch that could be mispredicted.

use std::ops::Range;

/// The requests or nodes that go through each loop together.
pub(super) const BATCH: usize = 256;
/// The places that share a word of bits.
pub(super) const GROUP: usize = 64;

pub(super) type Column<T = u32> = [T; BATCH];

/// The places for a vector loop. It runs a little past `len`, so that it needs no scalar end.
#[inline(always)]
pub(super) fn lanes(len: usize) -> Range<usize> {
    0..len.next_multiple_of(16).min(BATCH)
}

/// The groups that hold the first `len` places.
#[inline(always)]
pub(super) fn groups(len: usize) -> Range<usize> {
    0..len.min(BATCH).div_ceil(GROUP)
}

#[inline(always)]
pub(super) fn group<T>(column: &Column<T>, group: usize) -> &[T; GROUP] {
    &column.as_chunks().0[group]
}

#[inline(always)]
pub(super) fn group_mut<T>(column: &mut Column<T>, group: usize) -> &mut [T; GROUP] {
    &mut column.as_chunks_mut().0[group]
}

/// The batch with this number.
#[inline(always)]
pub(super) fn nth<T>(all: &[T], number: usize) -> &[T] {
    let rest = &all[number * BATCH..];
    &rest[..rest.len().min(BATCH)]
}
