//! What needs `unsafe`: mapped arrays, instructions that safe Rust lacks, and threads that borrow.
#![allow(unsafe_code)]

mod array;
mod instructions;
mod pages;
mod quad;
mod shared;
mod threads;
pub(crate) mod vectors;

pub(crate) use array::Array;
pub(crate) use instructions::{matching_bytes, prefetch, prefetch_to_write, top_bits};
pub(crate) use pages::can_map;
pub(crate) use quad::Quad;
pub(crate) use shared::{Line, as_shared_bytes};
pub(crate) use threads::Threads;
pub(crate) use vectors::{Vectors, vectorised};
