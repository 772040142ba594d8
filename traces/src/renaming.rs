//! Renaming between current and next state.

/// A renaming of state variables. Even inputs are current state, odd ones next state.
///
/// Variables of the other kind stay as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Renaming {
    /// Input 2k becomes input 2k + 1.
    CurrentToNext,
    /// Input 2k + 1 becomes input 2k.
    NextToCurrent,
}

impl Renaming {
    /// The pairs (from, to) of this renaming among `inputs` inputs.
    pub fn pairs(self, inputs: u32) -> impl Iterator<Item = (u32, u32)> {
        (0..inputs / 2).map(move |pair| match self {
            Self::CurrentToNext => (2 * pair, 2 * pair + 1),
            Self::NextToCurrent => (2 * pair + 1, 2 * pair),
        })
    }
}
