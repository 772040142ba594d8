//! One run to measure, and what comes of it.

use bddlab_engine::Diagram;
use bddlab_results::Run;

use super::protocol::{Request, Translation};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::host::Limits;
use crate::workload::Workload;

/// One run to measure.
#[non_exhaustive]
pub struct Job<'a> {
    /// The trace.
    pub workload: &'a Workload,
    /// The engine and its settings.
    pub config: &'a Config,
    /// The inputs from the top level down.
    pub order: Vec<u32>,
    /// When to stop.
    pub limits: Limits,
    /// Whether to check the sizes that the trace states. That is part of the time.
    pub check_sizes: bool,
    /// Whether our own engines get a fresh process too. Others always do.
    pub isolate: bool,
    /// Hears how many steps are done, from any thread.
    pub progress: &'a (dyn Fn(usize) + Sync),
    /// Gets the result so far, from another thread, if a run in this process goes on past a limit.
    /// Only ending the process can stop such a run.
    pub on_overrun: Option<&'a (dyn Fn(Measurement) + Sync)>,
    /// A program, such as valgrind, that is given the engine's command.
    pub(crate) wrapper: &'a [String],
}

impl<'a> Job<'a> {
    /// A run in a fresh process, in the order that the configuration asks for.
    /// Choosing that order has the same limits.
    pub fn new(workload: &'a Workload, config: &'a Config, limits: Limits) -> Result<Self> {
        let order = config.order_within(&workload.trace, &workload.program, limits)?;
        Ok(Self::in_order(workload, config, order, limits))
    }

    /// What the engine is sent, in the protocol's words.
    pub fn request(&self) -> Result<String> {
        let Self { workload, config, ref order, limits, check_sizes: sizes, .. } = *self;
        let translation = Translation::new(&workload.program, config, limits)?;
        let mut bytes = Vec::new();
        let written =
            Request { config, program: translation.program(), order, sizes }.write(&mut bytes);
        written.map_err(|error| Error::System(error.to_string()))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub(crate) fn in_order(
        workload: &'a Workload,
        config: &'a Config,
        order: Vec<u32>,
        limits: Limits,
    ) -> Self {
        Self {
            workload,
            config,
            order,
            limits,
            check_sizes: false,
            isolate: true,
            progress: &|_| (),
            on_overrun: None,
            wrapper: &[],
        }
    }
}

/// A run's record, and what a record does not hold.
#[derive(Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The record.
    pub run: Run,
    /// The outputs, if the run finished and they could be read within the limits.
    pub diagram: Option<Diagram>,
    /// The order at the end.
    pub order: Vec<u32>,
    /// The answer of each comparison.
    pub equalities: Vec<bool>,
    /// A digest of an external engine's code.
    pub(crate) program: Option<String>,
}
