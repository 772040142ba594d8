//! Measuring any candidate on a runner's traces.

use std::time::{Duration, Instant};

use bddlab_results::Run;

use super::space::Orders;
use super::track::Course;
use crate::config::{Config, Kind};
use crate::error::Result;
use crate::experiment::Runner;
use crate::experiment::schedule::{Executor, Task};
use crate::host::{Limits, short_digest};

pub(super) struct Bench<'a> {
    /// Its plan has each package as it was given.
    pub runner: Runner<'a>,
    start: Instant,
    budget: Duration,
}

impl<'a> Bench<'a> {
    /// Fails if a trace could not be generated, as no candidate could then finish them all.
    pub fn new(runner: Runner<'a>, start: Instant, budget: Duration) -> Result<Self> {
        for prepared in runner.traces.values() {
            prepared.as_ref().map_err(Clone::clone)?;
        }
        Ok(Self { runner, start, budget })
    }

    /// Works out these values of `order` on every trace. Also returns those that met a limit.
    pub fn choose_orders(
        &mut self,
        values: Vec<String>,
        deadline: Duration,
    ) -> Result<(Orders, Vec<String>)> {
        let mut orders = Orders::new();
        let mut missed = Vec::new();
        for value in values {
            if let Some(digest) = self.choose_order(&value, deadline)? {
                orders.insert(value, digest);
            } else {
                missed.push(value);
            }
        }
        Ok((orders, missed))
    }

    fn choose_order(&mut self, value: &str, deadline: Duration) -> Result<Option<String>> {
        let config = Config::of(Kind::Sweep).with(&format!("order={value}"))?;
        // Only the trials of `auto` notice a limit. Any other method would end the process at it.
        let limits = if value == "auto" { self.limits(deadline) } else { self.runner.limits };
        let mut digest = String::new();
        for prepared in self.runner.traces.values_mut().flatten() {
            if self.start.elapsed() < deadline {
                prepared.choose_order(&config, limits)?;
            }
            let Some(order) = prepared.order(value) else { return Ok(None) };
            digest = short_digest(&format!("{digest} {order:?}"));
        }
        Ok(Some(digest))
    }

    fn limits(&self, time: Duration) -> Limits {
        let time = time.min(self.runner.plan.time_limit());
        Limits::new(Some(time), Some(self.runner.limits.memory))
    }
}

impl Course for Bench<'_> {
    fn spent(&self) -> Duration {
        self.start.elapsed()
    }

    fn trace_name(&self, trace: usize) -> &str {
        &self.runner.plan.traces[trace].0
    }

    fn can_be_checked(&self, trace: usize) -> bool {
        let prepared = self.runner.traces[&trace].as_ref();
        prepared.is_ok_and(|prepared| prepared.workload.has_one_right_answer())
    }

    fn measure(&self, task: Task, config: &Config, cap: Duration) -> Result<Run> {
        let mut run = self.runner.blank(task);
        run.config = config.name().into();
        run.settings = config.settings();
        run.identity = self.runner.harness.identify(config).digest;
        run.time_limit = Some(cap.as_secs_f64());
        let prepared = self.runner.traces[&task.trace].as_ref().map_err(Clone::clone)?;
        let mut job = match prepared.job(config, self.limits(cap)) {
            Ok(job) => job,
            Err(failure) => return Ok(failure.ending(run)),
        };
        let mut measured = self.runner.harness.measure_into(run, &job);
        self.runner.identities[task.config].check_unchanged()?;
        // The reference run may need the room.
        measured.diagram = None;
        // It is tried only once, so a candidate's cap must not stop it.
        job.limits = self.limits(self.budget.saturating_sub(self.spent()) / 3);
        prepared.verify(&mut measured, &job, self.runner.harness);
        Ok(measured.run)
    }
}
