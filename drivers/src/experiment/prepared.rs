//! A trace made ready for its runs, and the verifying of those runs.

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;

use bddlab_results::{Character, Run};

use crate::config::{Config, Kind};
use crate::error::{Answer, Error, Result};
use crate::host::{Limits, locked};
use crate::measure::{Evidence, Harness, Job, Measurement, characterise};
use crate::workload::Workload;

pub(super) struct Prepared {
    pub workload: Workload,
    /// By the value of the `order` axis. Choosing one may have reached a limit.
    orders: HashMap<String, Answer<Vec<u32>>>,
    evidence: Mutex<Evidence>,
    /// The reference runs that have been tried, by their configuration's name. Each is tried once.
    references: Mutex<HashSet<String>>,
}

/// Tells a limit, which becomes a row, from a fault, which ends the experiment before it starts.
pub(super) fn within_limits<T>(result: Result<T>) -> Result<Answer<T>> {
    match result {
        Err(Error::Package(failure)) if failure.is_limit() => Ok(Err(failure)),
        other => other.map(Ok),
    }
}

impl Prepared {
    /// Chooses the orders that these configurations ask for.
    pub fn new(
        workload: Workload,
        configs: impl Iterator<Item = Config>,
        limits: Limits,
    ) -> Result<Self> {
        let mut prepared = Self {
            workload,
            orders: HashMap::new(),
            evidence: Mutex::default(),
            references: Mutex::default(),
        };
        for config in configs {
            prepared.choose_order(&config, limits)?;
        }
        Ok(prepared)
    }

    pub fn choose_order(&mut self, config: &Config, limits: Limits) -> Result<()> {
        if !self.orders.contains_key(config.get("order")) {
            let Workload { trace, program, .. } = &self.workload;
            let order = config.order_within(trace, program, limits.beside_what_is_held());
            self.orders.insert(config.get("order").to_owned(), within_limits(order)?);
        }
        Ok(())
    }

    /// The order for this value of the axis, if it has been chosen.
    pub fn order(&self, value: &str) -> Option<&[u32]> {
        self.orders.get(value)?.as_deref().ok()
    }

    pub fn job<'a>(&'a self, config: &'a Config, limits: Limits) -> Answer<Job<'a>> {
        let order = self.orders[config.get("order")].clone()?;
        Ok(Job::in_order(&self.workload, config, order, limits))
    }

    /// What the workload is like in this configuration's order, unless that could not be chosen.
    pub fn character(&self, config: &Config, limits: Limits) -> Option<Character> {
        let fast = config.in_same_order(Kind::Sweep, "fast");
        Some(characterise(&self.job(&fast, limits.beside_what_is_held()).ok()?))
    }

    pub fn remember(&self, stored: &Run) {
        locked(&self.evidence).add_stored(stored);
    }

    /// Where nothing so far confirms the run, an untimed one on another of our engines is asked.
    pub fn verify(&self, measured: &mut Measurement, job: &Job, harness: &Harness) {
        let mut evidence = locked(&self.evidence);
        let config = reference_for(job.config);
        if evidence.wants_reference(measured, &self.workload)
            && locked(&self.references).insert(config.name().to_owned())
        {
            let job = Job::in_order(&self.workload, &config, job.order.clone(), job.limits);
            evidence.add(&harness.measure(&job));
        }
        evidence.verify(measured, &self.workload);
    }
}

/// Our other engine, with the same order and reordering, on which it depends whether a run ends.
fn reference_for(config: &Config) -> Config {
    match config.kind {
        Kind::Sweep => config.in_same_order(Kind::Classic, "chaining"),
        _ => config.in_same_order(Kind::Sweep, "fast"),
    }
}
