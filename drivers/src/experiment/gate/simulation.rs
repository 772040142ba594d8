//! Whole gates, early stopping included, on a made-up machine whose noise is skewed and drifts.

use bddlab_results::{
    Comparison, Folder, Outcome, Provenance, Run, Thresholds, Verdict, Writer, compare,
};
use fastrand::Rng;

use super::rounds::{Contest, Rounds};
use crate::error::Result;

const CELLS: [&str; 4] = ["a", "b", "c", "d"];
const ROUNDS_IN_BUDGET: usize = 90;

struct Machine {
    random: Rng,
    /// The logarithm of how much slower than usual everything is just now.
    drift: f64,
}

impl Machine {
    fn normal(&mut self) -> f64 {
        let radius = (-2.0 * (1.0 - self.random.f64()).ln()).sqrt();
        radius * (std::f64::consts::TAU * self.random.f64()).cos()
    }

    /// Disturbances only ever slow a run: by 3% on average, and one in ten by 30%.
    fn time(&mut self, seconds: f64) -> f64 {
        self.drift = 0.99 * self.drift + 0.015 * self.normal();
        let usual_delay = if self.random.f64() < 0.1 { 0.3 } else { 0.03 };
        let delay = -usual_delay * (1.0 - self.random.f64()).ln();
        seconds * self.drift.exp() * (1.0 + delay)
    }
}

struct Simulated {
    machine: Machine,
    sides: [Folder; 2],
    slow_down: f64,
}

impl Contest for Simulated {
    fn measure(&mut self, round: u32) -> Result<()> {
        for cell in CELLS {
            for side in super::in_random_order(&mut self.machine.random) {
                let mut run = Run::new(cell, "c", Outcome::Ok);
                run.checksum = cell.into();
                run.repeat = round;
                run.seconds = Some(self.machine.time([1.0, self.slow_down][side]));
                self.sides[side].runs.push(run);
            }
        }
        Ok(())
    }

    fn judge(&self) -> Result<Comparison> {
        Ok(compare(&self.sides[0], &self.sides[1], Thresholds::default())?)
    }

    fn is_out_of_time(&self) -> bool {
        self.sides[0].runs.len() >= ROUNDS_IN_BUDGET * CELLS.len()
    }
}

/// The shares of so many gates that end in a regression, and that end unchanged.
fn shares(slow_down: f64, gates: u64) -> [f64; 2] {
    let scratch = tempfile::tempdir().unwrap();
    let mut provenance = Provenance::default();
    provenance.looks = Rounds::UntilClear.looks();
    let empty = Writer::open(scratch.path(), &provenance).unwrap().folder().clone();
    let gate = |seed| {
        let machine = Machine { random: Rng::with_seed(seed), drift: 0.0 };
        let mut contest = Simulated { machine, sides: [empty.clone(), empty.clone()], slow_down };
        let (comparison, rounds) = Rounds::UntilClear.run(&mut contest).unwrap();
        assert!(rounds >= 5, "no share of the false alarms is set aside for an earlier look");
        comparison.verdict
    };
    let verdicts: Vec<Verdict> = (0..gates).map(gate).collect();
    let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
    let shares = [Verdict::Regression, Verdict::Unchanged].map(|v| count(v) as f64 / gates as f64);
    println!("{slow_down}× as slow, {gates} gates: [regression, unchanged] = {shares:?}");
    shares
}

#[test]
fn a_change_right_at_the_threshold_alarms_at_most_once_in_a_hundred_and_seldom_passes() {
    let [alarms, passes] = shares(1.04, 1000);
    assert!(alarms <= 0.01 && passes <= 0.05);
}

#[test]
fn no_change_is_decided_without_an_alarm() {
    let [alarms, passes] = shares(1.0, 300);
    assert!(alarms == 0.0 && passes >= 0.9);
}

#[test]
fn a_slow_down_of_a_tenth_is_caught() {
    let [alarms, passes] = shares(1.1, 300);
    assert!(alarms >= 0.9 && passes == 0.0);
    assert_eq!(shares(50.0, 20), [1.0, 0.0]);
}
