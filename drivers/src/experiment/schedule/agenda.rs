//! The runs of one sitting.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bddlab_results::{Batch, Provenance, Run};

use super::Task;
use crate::experiment::Plan;

/// What a later sitting adds, by trace.
pub(crate) type Batches = BTreeMap<String, Batch>;

/// A sitting goes through the cells in passes. In the first sitting, a pass is a round.
#[derive(Clone, Copy)]
pub(crate) struct Agenda<'a> {
    plan: &'a Plan,
    /// The first sitting has none, and does the whole plan.
    pub batches: Option<&'a Batches>,
}

impl<'a> Agenda<'a> {
    pub fn new(plan: &'a Plan, batches: Option<&'a Batches>) -> Self {
        Self { plan, batches }
    }

    /// That of a folder's last sitting, which must be for this plan.
    pub fn of(plan: &'a Plan, provenance: &'a Provenance) -> Self {
        Self::new(plan, provenance.extensions.last().map(|extension| &extension.batches))
    }

    pub fn passes(self) -> u32 {
        let Some(batches) = self.batches else { return self.plan.repeats() };
        batches.values().flat_map(|batch| batch.rounds.values()).copied().max().unwrap_or(0)
    }

    /// Passes are counted from 1.
    pub fn pass(self, pass: u32, seed: u64) -> Vec<Task> {
        let tasks = self.plan.round(pass, seed);
        let Some(batches) = self.batches else { return tasks };
        let moved = |task: Task| {
            let batch = batches.get(&self.plan.traces[task.trace].0)?;
            let &rounds = batch.rounds.get(self.plan.configs[task.config].name())?;
            (pass <= rounds).then_some(Task { round: batch.after.checked_add(pass)?, ..task })
        };
        tasks.into_iter().filter_map(moved).collect()
    }

    pub fn tasks(self, seed: u64) -> impl Iterator<Item = Task> + Send {
        (1..=self.passes()).flat_map(move |pass| self.pass(pass, seed))
    }

    /// The key of a task's row.
    pub fn key(self, task: Task) -> (&'a str, &'a str, u32) {
        (&self.plan.traces[task.trace].0, self.plan.configs[task.config].name(), task.round)
    }

    /// The rows of earlier sittings, and those of this one. Both go by round.
    pub fn split(self, runs: &[Run]) -> (Vec<&Run>, Vec<&Run>) {
        let mut runs = Vec::from_iter(runs);
        runs.sort_by_key(|run| run.repeat);
        let is_former = |run: &&Run| match self.batches {
            Some(batches) => batches.get(&run.trace).is_none_or(|batch| run.repeat <= batch.after),
            None => false,
        };
        runs.into_iter().partition(is_former)
    }
}

/// One trace's rounds, by configuration.
type Rounds<'a> = HashMap<&'a str, BTreeSet<u32>>;

impl Plan {
    /// What these rows lack. Each cell needs its rounds, and needs them together with whatever it
    /// is compared with. So a new rival brings its baseline along, and nothing else is run again.
    pub(crate) fn batches_after(&self, runs: &[Run]) -> Batches {
        let mut stored = HashMap::<&str, Rounds>::new();
        for run in runs {
            stored
                .entry(&run.trace)
                .or_default()
                .entry(&run.config)
                .or_default()
                .insert(run.repeat);
        }
        let companies = self.companies();
        let mut batches = Batches::new();
        for (position, (trace, _)) in self.traces.iter().enumerate() {
            let rounds = stored.remove(trace.as_str()).unwrap_or_default();
            let batch = self.batch(position, &rounds, &companies);
            if !batch.rounds.is_empty() {
                batches.insert(trace.clone(), batch);
            }
        }
        batches
    }

    /// The sets of configurations that a ratio or an interaction takes from one round.
    fn companies(&self) -> Vec<Vec<&str>> {
        let layout = &self.layout;
        let mut companies: Vec<_> = layout.configs.iter().map(|own| vec![own.as_str()]).collect();
        for table in &layout.tables {
            let with_baseline = table.configs.iter().map(|own| vec![own.as_str(), &table.baseline]);
            companies.extend(with_baseline);
        }
        companies.push(layout.crossed.iter().map(|(config, _)| config.as_str()).collect());
        companies
    }

    fn batch(&self, trace: usize, stored: &Rounds, companies: &[Vec<&str>]) -> Batch {
        let cells = self.cells.range((trace, 0)..(trace + 1, 0));
        let planned: BTreeSet<&str> =
            cells.map(|&(_, config)| self.configs[config].name()).collect();
        let mut batch = Batch::default();
        batch.after = stored.values().filter_map(BTreeSet::last).copied().max().unwrap_or(0);
        for company in companies {
            let lacking = self.repeats().saturating_sub(common_rounds(company, stored));
            if lacking == 0 || !company.iter().all(|config| planned.contains(config)) {
                continue;
            }
            for &config in company {
                let rounds = batch.rounds.entry(config.into()).or_default();
                *rounds = lacking.max(*rounds);
            }
        }
        batch
    }
}

fn common_rounds(company: &[&str], stored: &Rounds) -> u32 {
    let has = |config: &&str, round| stored.get(config).is_some_and(|own| own.contains(round));
    let of_first = company.first().and_then(|first| stored.get(first)).into_iter().flatten();
    of_first.filter(|&round| company.iter().all(|config| has(config, round))).count() as u32
}
