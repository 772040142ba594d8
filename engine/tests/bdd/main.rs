//! Both BDD engines against truth tables.

mod exhaustive;
mod limits;
mod random;
mod setups;
mod truth;
mod wide;
