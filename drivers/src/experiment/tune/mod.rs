//! Finding the best package and settings for some traces, within a budget.
//!
//! A search picks finalists from few runs each, and a final measures those afresh.

mod bench;
mod finals;
mod ranking;
mod record;
mod search;
mod space;
mod track;

use std::cell::RefCell;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use bddlab_results::{Build, Writer};
pub use ranking::{Placing, Tuned};

use self::bench::Bench;
use self::search::Search;
use self::space::Space;
use self::track::{Track, by_key, is_complete};
use super::runner::Store;
use super::{Event, Experiment, Plan, Runner};
use crate::config::{Config, Kind};
use crate::error::{Error, Result};
use crate::host::{locked, short_digest, system};
use crate::measure::Harness;

/// The share of the budget after which no further variable order is worked out.
const SHARE_FOR_ORDERS: f64 = 0.2;

/// For whoever makes a report of the folder.
const UNPAIRED: &str = "these runs are from `tune`, whose search does not measure side by side; \
                        race its winner with `run` for figures to quote";

/// A search for the best configuration.
pub struct Tuner {
    /// The traces, with each package as it was given.
    plan: Plan,
    space: Space,
    vary: Vec<String>,
}

impl Tuner {
    /// Each of the experiment's configurations is a package to start from. Without any, they are
    /// `fast`, `chaining` and the peers that are built in. Without axes to vary, all are tuned but
    /// those that it sets.
    pub fn new(experiment: &Experiment) -> Result<Self> {
        let mut experiment = Experiment { cross: false, tables: Vec::new(), ..experiment.clone() };
        let vary = std::mem::take(&mut experiment.main.vary);
        if experiment.main.configs.is_empty() {
            experiment.main.configs = every_package();
        }
        experiment.main.title.get_or_insert_with(|| "Tuning".into());
        let plan = Plan::new(&experiment)?;
        if let Some(config) = plan.configs.iter().find(|config| config.is_word_level()) {
            let cause = format!("`{}` is a word-level kind, which cannot be tuned", config.name());
            return Err(Error::Usage(cause));
        }
        let space = Space::new(&plan.configs, &vary, &experiment.set, system::cores())?;
        Ok(Self { plan, space, vary })
    }

    /// A hash of what was asked for. The budget is no part of it, so that a search can be given more.
    pub fn signature(&self) -> String {
        short_digest(&format!("{} {:?}", self.plan.signature(), self.vary))
    }

    /// Keeps its rows in the result folder `out`, and goes on from those that are there.
    pub fn run(
        mut self,
        harness: &Harness,
        build: &Build,
        out: &Path,
        budget: Duration,
        hear: &(dyn Fn(Event) + Sync),
    ) -> Result<Tuned> {
        let start = Instant::now();
        let mut bench = Bench::new(Runner::new(&self.plan, harness, 1)?, start, budget)?;
        let mut provenance = bench.runner.provenance(build);
        provenance.experiment = short_digest(&format!("tune {}", provenance.experiment));
        let mut warnings = [bench.runner.warnings(), provenance.warnings.clone()].concat();
        provenance.warnings.push(UNPAIRED.into());
        let writer = Writer::open(out, &provenance)?;
        let folder = writer.folder();
        hear(Event::Opened(folder));
        bench.runner.remember(&folder.runs);

        let deadline = budget.mul_f64(SHARE_FOR_ORDERS);
        let (orders, missed) = bench.choose_orders(self.space.orders(), deadline)?;
        if !missed.is_empty() {
            let missed = missed.join(", ");
            warnings.push(format!("the budget or a limit left no room for these orders: {missed}"));
        }
        self.space.keep_orders(orders);

        let seed = folder.provenance.seed;
        let rows = RefCell::new(by_key(&folder.runs));
        let store = Store { writer: Mutex::new(writer), hear };
        let track = Track {
            space: &self.space,
            traces: self.plan.traces.len(),
            course: &bench,
            listener: &store,
            budget,
            time_limit: self.plan.time_limit(),
            rows,
        };
        let tuned = race(&track, seed)?;
        let runs = locked(&store.writer).folder().runs.len();
        Ok(Tuned { packages: self.plan.layout.configs.clone(), runs, warnings, ..tuned })
    }
}

fn every_package() -> Vec<String> {
    let is_package = |config: &Config| match config.kind {
        Kind::Peer(_) => config.obstacle().is_none(),
        _ => ["fast", "chaining"].contains(&config.name()),
    };
    let configs = Config::built_in().into_iter().map(|(config, _)| config);
    configs.filter(is_package).map(|config| config.name().to_owned()).collect()
}

fn race(track: &Track, seed: u64) -> Result<Tuned> {
    let mut search = Search::new(track);
    let has_ended = is_complete(search.run())?;
    let mut records = finals::finalists(&search, track);
    let final_has_ended = is_complete(finals::run(&mut records, track, seed))?;
    let tuned = Tuned::new(track.space, &search, records);
    Ok(Tuned { is_complete: has_ended && final_has_ended, ..tuned })
}

#[cfg(test)]
mod tests;
