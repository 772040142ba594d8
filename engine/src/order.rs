//! Variable orders, and the levels in them.

use crate::{Error, Result, Variable};

/// The most variables that a manager takes.
pub const MAX_VARIABLES: u32 = 1_000_000;

/// A place in the order, from 0 at the top.
pub(crate) type Level = u32;
/// The level of the terminal, below every variable.
pub(crate) const TERMINAL: Level = (1 << 20) - 1;

/// Each variable's level in an order.
pub(crate) fn levels_of(order: &[Variable]) -> Result<Vec<Level>> {
    if order.len() > MAX_VARIABLES as usize {
        return Err(Error::TooManyVariables);
    }
    let mut levels = vec![Level::MAX; order.len()];
    for (&variable, level) in order.iter().zip(0..) {
        *levels.get_mut(variable as usize).ok_or(Error::InvalidOrder)? = level;
    }
    if levels.contains(&Level::MAX) { Err(Error::InvalidOrder) } else { Ok(levels) }
}
