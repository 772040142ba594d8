//! Looking for each package's best settings, with few runs for those that lose.
//!
//! Each package has a champion. Its challengers differ from it in one axis, and later in two. Each
//! gets one round, and only one that looks better gets more.

use std::collections::{BTreeMap, HashMap};

use bddlab_results::Outcome;

use super::record::{Record, seconds_of};
use super::space::{Candidate, Space};
use super::track::{Step, Track};

/// The rest of the budget is for the final.
const SHARE_OF_BUDGET: f64 = 0.65;
/// What may go into the first attempt to see anything finish.
const SHARE_FOR_FIRST_RUNS: f64 = 0.2;
/// What is changed, one after the other, if nothing does.
const RESCUES: [(&str, &str); 2] = [("order", "auto"), ("reorder", "sift")];
/// A package whose champion is this many times slower than the leader is tuned last, and less.
const FAR_BEHIND: f64 = 3.0;
/// A run is stopped at this many times its champion's, plus seconds for starting the process.
const CAP: f64 = 2.5;
const CAP_SLACK: f64 = 1.0;
/// An interpreter or a virtual machine may need longer, and gets it if the budget is large enough.
const MOST_EXTERNAL_SLACK: f64 = 10.0;
/// A package as it was given may also take this share of the budget, so that its time gets known.
const SHARE_FOR_A_START: f64 = 0.02;
/// Noise could otherwise keep two champions taking turns.
const MOST_PASSES: u32 = 9;
/// A smaller gain does not unseat a champion.
const LEAST_GAIN: f64 = 0.02;
/// A gain that no second round is needed for: the time is halved.
const PLAIN_GAIN: f64 = std::f64::consts::LN_2;
const MOST_ROUNDS: usize = 4;
const MOST_DUELS: usize = 2;
/// The noise that is assumed until rounds have been repeated, and how many rounds it counts for.
const PRIOR_NOISE: (f64, f64) = (0.05, 2.0);

pub(super) struct Search<'a> {
    track: &'a Track<'a>,
    space: &'a Space,
    pub records: BTreeMap<Candidate, Record>,
    named: HashMap<String, Candidate>,
    /// By package.
    champions: Vec<Candidate>,
    /// The cap of a run while nothing has finished.
    first_cap: f64,
}

impl<'a> Search<'a> {
    pub fn new(track: &'a Track<'a>) -> Self {
        let space = track.space;
        let first_runs = (space.starts().len() + RESCUES.len()) as f64;
        let first_cap = (SHARE_FOR_FIRST_RUNS * track.budget.as_secs_f64() / first_runs).max(0.1);
        Self {
            track,
            space,
            records: BTreeMap::new(),
            named: HashMap::new(),
            champions: space.starts(),
            first_cap,
        }
    }

    pub fn run(&mut self) -> Step {
        self.find_a_finisher()?;
        let Some(&leader) = self.ranked().first() else { return Ok(()) };
        // The order often matters more than the package, and what suits one tends to suit all.
        let first = self.space.package_of(leader);
        self.challenge(first, vec![leader])?;
        self.climb(first, Axes::Shared)?;
        for package in self.packages() {
            let start = self.champions[package];
            self.screen(start)?;
            if !self.is_barred(package) {
                self.challenge(
                    package,
                    vec![self.space.ordered_like(start, self.champions[first])],
                )?;
            }
        }
        for package in self.packages() {
            let tries_orders = package != first && self.is_close(package);
            self.climb(package, if tries_orders { Axes::All } else { Axes::Own })?;
        }
        for package in self.packages() {
            while self.is_close(package) && self.challenge(package, self.pairs(package))? {
                self.climb(package, Axes::Own)?;
            }
        }
        self.settle()
    }

    /// The candidates that are in the race, best first.
    pub fn ranked(&self) -> Vec<Candidate> {
        let mut all: Vec<Candidate> = self.records.keys().copied().collect();
        all.retain(|&own| {
            self.score(own).is_finite() && !self.is_barred(self.space.package_of(own))
        });
        all.sort_by(|&a, &b| self.score(a).total_cmp(&self.score(b)));
        all
    }

    /// The first few that noise alone could have put behind the leader, and the leader.
    pub fn contenders(&self, most: usize) -> Vec<Candidate> {
        let mut ranked = self.ranked();
        ranked.truncate(most);
        let Some(&leader) = ranked.first() else { return ranked };
        ranked.retain(|&own| self.score(own) - self.score(leader) <= 2.5 * self.error(own, leader));
        ranked
    }

    fn score(&self, candidate: Candidate) -> f64 {
        self.records.get(&candidate).map_or(f64::INFINITY, Record::score)
    }

    fn rounds(&self, candidate: Candidate) -> usize {
        self.records.get(&candidate).map_or(0, |record| record.rounds.len())
    }

    /// The standard error of a difference of scores, from the noise of all repeated rounds.
    fn error(&self, a: Candidate, b: Candidate) -> f64 {
        let (prior, mut freedom) = PRIOR_NOISE;
        let mut squares = prior * prior * freedom;
        for record in self.records.values().filter(|record| record.score().is_finite()) {
            let mean = record.score();
            squares += record.logs().iter().map(|log| (log - mean).powi(2)).sum::<f64>();
            freedom += record.rounds.len() as f64 - 1.0;
        }
        (squares / freedom * (1.0 / self.rounds(a) as f64 + 1.0 / self.rounds(b) as f64)).sqrt()
    }

    /// No setting redeems a package that is wrong, or lacks an operation, as it was given.
    fn is_barred(&self, package: usize) -> bool {
        let start = self.records.get(&self.space.starts()[package]);
        let failure = start.and_then(|record| record.failure.as_ref());
        failure.is_some_and(|run| matches!(run.outcome, Outcome::Wrong | Outcome::Unsupported))
    }

    fn is_close(&self, package: usize) -> bool {
        let best = self.ranked().first().map_or(f64::INFINITY, |&leader| self.score(leader));
        self.score(self.champions[package]) - best < FAR_BEHIND.ln()
    }

    /// Those that are not barred, by their champions' times.
    fn packages(&self) -> Vec<usize> {
        let mut all: Vec<usize> = (0..self.champions.len()).collect();
        all.retain(|&package| !self.is_barred(package));
        all.sort_by(|&a, &b| {
            self.score(self.champions[a]).total_cmp(&self.score(self.champions[b]))
        });
        all
    }

    /// Raises the cap until something finishes. The given order may be hopeless, so others are tried.
    fn find_a_finisher(&mut self) -> Step {
        loop {
            for start in self.space.starts() {
                self.screen(start)?;
            }
            let Some(&package) = self.packages().first() else { return Ok(()) };
            let mut rescue = self.champions[package];
            for (axis, value) in RESCUES {
                rescue = self.space.with(rescue, axis, value);
                if self.ranked().is_empty() {
                    self.screen(rescue)?;
                }
            }
            if !self.ranked().is_empty() || self.first_cap >= self.track.time_limit.as_secs_f64() {
                return Ok(());
            }
            self.first_cap *= 8.0;
        }
    }

    /// Tries each axis in turn, until none gives a new champion. An order that did not matter is
    /// not tried again.
    fn climb(&mut self, package: usize, axes: Axes) -> Step {
        let space = self.space;
        for pass in 0..MOST_PASSES {
            let mut has_moved = false;
            for dimension in space.dimensions(self.champions[package]) {
                let champion = self.champions[package];
                let is_due = match axes {
                    Axes::Shared => dimension.is_shared(),
                    Axes::Own => !dimension.is_shared(),
                    Axes::All => !dimension.is_shared() || pass == 0,
                };
                if is_due {
                    has_moved |= self.challenge(package, space.line(champion, dimension))?;
                }
            }
            if !has_moved {
                break;
            }
        }
        Ok(())
    }

    /// The champion with any two of the package's own axes changed, as two changes may pay only together.
    fn pairs(&self, package: usize) -> Vec<Candidate> {
        const MOST: usize = 2000;
        let champion = self.champions[package];
        let mut own: Vec<_> = self.space.dimensions(champion).iter().collect();
        own.retain(|dimension| !dimension.is_shared());
        let mut pairs = Vec::new();
        while let Some(first) = own.pop() {
            for changed in self.space.line(champion, first) {
                pairs.extend(own.iter().flat_map(|second| self.space.line(changed, second)));
                pairs.truncate(MOST);
            }
        }
        pairs.retain(|candidate| !self.records.contains_key(candidate));
        pairs
    }

    /// Whether one of the challengers became the champion.
    fn challenge(&mut self, package: usize, mut challengers: Vec<Candidate>) -> Step<bool> {
        let champion = self.champions[package];
        challengers.retain(|&own| own != champion && self.space.config(own).obstacle().is_none());
        for &challenger in &challengers {
            self.screen(challenger)?;
        }
        challengers.sort_by(|&a, &b| self.score(a).total_cmp(&self.score(b)));
        for challenger in challengers.into_iter().take(MOST_DUELS) {
            if self.beats(challenger, champion)? {
                self.champions[package] = challenger;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds rounds for as long as the challenger looks better, and noise could explain that.
    fn beats(&mut self, challenger: Candidate, champion: Candidate) -> Step<bool> {
        loop {
            let gain = self.score(champion) - self.score(challenger);
            if self.score(challenger).is_infinite() || gain < LEAST_GAIN {
                return Ok(false);
            }
            if gain > PLAIN_GAIN {
                return Ok(true);
            }
            let rounds = self.rounds(challenger).min(self.rounds(champion));
            let error = self.error(challenger, champion);
            if rounds >= MOST_ROUNDS || (rounds >= 2 && gain > 2.0 * error) {
                return Ok(gain > 1.5 * error);
            }
            self.measure(if self.rounds(challenger) == rounds { challenger } else { champion })?;
        }
    }

    /// The best of many single rounds is mostly luck, so the contenders get a second.
    fn settle(&mut self) -> Step {
        while let Some(lucky) = self.contenders(4).into_iter().find(|&own| self.rounds(own) < 2) {
            self.measure(lucky)?;
        }
        Ok(())
    }

    /// Gives a candidate its first round, or another try if the cap that stopped it has risen.
    fn screen(&mut self, candidate: Candidate) -> Step {
        let is_due = self.records.get(&candidate).is_none_or(|record| {
            let stopped = record.failure.as_ref().filter(|run| run.outcome == Outcome::Timeout);
            let offered = self.caps(candidate).into_iter().fold(f64::INFINITY, f64::min);
            let offered = offered.min(self.track.time_limit.as_secs_f64());
            stopped.and_then(|run| run.time_limit).is_some_and(|limit| offered > 1.5 * limit)
        });
        if is_due { self.measure(candidate) } else { Ok(()) }
    }

    /// For each trace. A package that is far behind, or has not finished yet, is held to the leader.
    fn caps(&self, candidate: Candidate) -> Vec<f64> {
        let Some(&leader) = self.ranked().first() else {
            return vec![self.first_cap; self.track.traces];
        };
        let time = |own: Candidate, trace: usize| {
            let first = self.records.get(&own).and_then(|record| record.rounds.first());
            first.map(|round| seconds_of(&round[trace]))
        };
        let champion = self.champions[self.space.package_of(candidate)];
        let share = SHARE_FOR_A_START * self.track.budget.as_secs_f64();
        let is_start = self.space.starts().contains(&candidate);
        let least = if is_start { share / self.track.traces as f64 } else { 0.0 };
        let is_external = self.space.config(candidate).command.is_some();
        let slack =
            if is_external { share.clamp(CAP_SLACK, MOST_EXTERNAL_SLACK) } else { CAP_SLACK };
        let cap = |trace| {
            let most = FAR_BEHIND * time(leader, trace).unwrap_or_default();
            let of_package = time(champion, trace).map_or(most, |time| time.min(most));
            least.max(CAP * time(candidate, trace).unwrap_or(of_package) + slack)
        };
        (0..self.track.traces).map(cap).collect()
    }

    fn measure(&mut self, candidate: Candidate) -> Step {
        // `fast+threads=2` may be a package of its own, and a variant of `fast`.
        let name = self.space.config(candidate).name().to_owned();
        if *self.named.entry(name).or_insert(candidate) != candidate {
            return Ok(());
        }
        let caps = self.caps(candidate);
        let mut record = self.records.get(&candidate).cloned().unwrap_or_default();
        record.failure = self.track.conviction(candidate);
        if record.failure.is_none() {
            let round = record.attempts + 1;
            let deadline = self.track.budget.mul_f64(SHARE_OF_BUDGET);
            self.track.round(candidate, &mut record, round, &caps, deadline)?;
        }
        self.records.insert(candidate, record);
        Ok(())
    }
}

/// Orders and reordering, the package's own axes, or both.
#[derive(Clone, Copy)]
enum Axes {
    Shared,
    Own,
    All,
}
