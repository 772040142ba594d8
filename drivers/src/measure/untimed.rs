//! Work on one of our BDD engines that no row comes from, in this process and within a job's limits.

use bddlab_engine::Error as Limit;

use super::Job;
use crate::error::Answer;
use crate::host::Watcher;
use crate::package::{Own, with_own_stack};

/// All of this work polls its signal. To end the process instead would lose what was measured.
struct Patient;

impl Watcher for Patient {
    fn overrun(&self, _: Limit) {}
}

pub(super) fn untimed<T>(job: &Job, work: impl FnOnce(&mut Own) -> Answer<T>) -> Answer<T> {
    let is_paired = job.workload.program.is_paired();
    job.limits.watch_with(&Patient, |stop| {
        let setup = job.config.setup(job.order.clone(), is_paired, stop)?;
        with_own_stack(job.order.len(), || work(&mut Own::new(setup)?))?
    })
}
