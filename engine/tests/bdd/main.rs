//! Both BDD engines against truth tables.

mod exhaustive;
mod library;
mod limits;
mod random;
mod setups;
mod stopping;
mod truth;
mod wide;
