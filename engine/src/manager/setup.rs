//! What a manager is made from.

use crate::choice::choices;
use crate::classic::Classic;
use crate::kernel::{Context, Flow, Kernel};
use crate::sweep::Sweep;
use crate::{ClassicSettings, MAX_VARIABLES, Stop, SweepSettings, Variable};

/// An engine and its settings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Engine {
    /// The recursive engine, with every textbook choice as a setting.
    Classic(ClassicSettings),
    /// The fast, level-wise engine.
    Sweep(SweepSettings),
}

impl Engine {
    pub(super) fn start(&self, levels: u32, context: Context) -> Flow<Box<dyn Kernel>> {
        Ok(match self {
            Self::Classic(settings) => Box::new(Classic::new(settings.clone(), levels, context)?),
            Self::Sweep(settings) => Box::new(Sweep::new(settings.clone(), levels, context)?),
        })
    }
}

choices! {
    /// When the variables are reordered.
    Reorder {
        Off = "off" => "never",
        Sift = "sift" => "sift when the diagram has grown, and at check points",
        Converge = "converge" => "also at the end, until nothing improves",
    }
}

/// What a [`Manager`](crate::Manager) starts with.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The engine.
    pub engine: Engine,
    /// Every variable once, from the top level down.
    pub order: Vec<Variable>,
    /// Whether the order changes by itself.
    pub reorder: Reorder,
    /// Whether variables 2k and 2k + 1 stay together when it does.
    pub paired: bool,
    /// The live nodes at which the first reordering happens.
    pub first_reordering: u32,
    /// A budget of nodes. Beyond it, operations fail with [`Error::MemoryLimit`](crate::Error).
    pub most_nodes_made: Option<u64>,
    /// A signal that ends operations.
    pub stop: Stop,
}

impl Setup {
    /// The fast engine on this many variables, in the order of their numbers, without reordering.
    pub fn new(variables: u32) -> Self {
        Self {
            engine: Engine::Sweep(SweepSettings::default()),
            order: (0..variables.min(MAX_VARIABLES + 1)).collect(),
            reorder: Reorder::Off,
            paired: false,
            first_reordering: 4000,
            most_nodes_made: None,
            stop: Stop::default(),
        }
    }

    /// The same on another engine.
    pub fn on(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }
}
