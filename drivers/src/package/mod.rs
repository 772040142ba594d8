//! The seam between traces and packages, replay across it, and the adapters behind it.

mod adapters;
mod caller;
mod map;
mod replay;
mod seam;
mod session;
mod timing;
pub(crate) mod word;

pub(crate) use adapters::Davio;
pub use adapters::Own;
pub use map::PreparedMap;
pub use replay::{Replayed, replay};
pub(crate) use replay::{replay_from, replay_observed};
pub use seam::{Package, Statistics};
pub(crate) use session::{DEFINED, Report, Session, with_foreign_stack, with_own_stack};
pub(crate) use timing::Timing;
