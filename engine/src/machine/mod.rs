//! What needs `unsafe`: mapped arrays, and processor instructions that safe Rust does not offer.
#![allow(unsafe_code)]

mod array;
mod instructions;
mod pages;

pub(crate) use array::Array;
pub(crate) use instructions::{matching_bytes, prefetch, with_best_instructions};
