use std::collections::HashSet;

use bddlab_results::Outcome;

use super::experience::key;
use super::*;
use crate::config::Config;
use crate::experiment::Experiment;

/// Runs `adder-2` to `adder-4` on `fast` and `chaining`, with the outcomes of a script.
struct Mock {
    plan: Plan,
    script: fn(&Run) -> Result<Outcome>,
    executed: Mutex<Vec<String>>,
    rows: Mutex<Vec<Run>>,
}

impl Executor for Mock {
    fn blank(&self, task: Task) -> Run {
        let trace = &self.plan.traces[task.trace].0;
        let mut run = Run::new(trace, self.plan.configs[task.config].name(), Outcome::Ok);
        run.repeat = task.round;
        run.family = Some("adder".into());
        run.size = Some(task.trace as u32 + 2);
        run
    }

    fn execute(&self, _: Task, mut run: Run) -> Result<Run> {
        locked(&self.executed).push(format!("{} {} {}", run.trace, run.config, run.repeat));
        run.outcome = (self.script)(&run)?;
        Ok(run)
    }
}

impl Listener for Mock {
    fn started(&self, _: &Run) {}

    fn finished(&self, run: Run) -> Result<()> {
        locked(&self.rows).push(run);
        Ok(())
    }
}

impl Mock {
    fn new(script: fn(&Run) -> Result<Outcome>) -> Self {
        let mut experiment = Experiment::default();
        experiment.main.traces = vec!["adder-2..4".into()];
        experiment.main.configs = vec!["fast".into(), "chaining".into()];
        let plan = Plan::new(&experiment).unwrap();
        Self { plan, script, executed: Mutex::default(), rows: Mutex::default() }
    }

    fn two_rounds(&self, earlier: &[Run], jobs: usize) -> Result<()> {
        let tasks = (1..=2).flat_map(|round| self.plan.round(round, 7));
        Scheduler::new(self, &[], &Vec::from_iter(earlier)).run(tasks, jobs, self)
    }

    /// A sitting that brings the stored rows up to this many rounds.
    fn grow_to(&self, rounds: u32) {
        let mut plan = self.plan.clone();
        plan.experiment.repeats = Some(rounds);
        let stored = locked(&self.rows).clone();
        let batches = plan.batches_after(&stored);
        let agenda = Agenda::new(&plan, Some(&batches));
        let (former, earlier) = agenda.split(&stored);
        Scheduler::new(self, &former, &earlier).run(agenda.tasks(7), 1, self).unwrap();
    }

    /// The outcome and note of each row of `chaining`, by trace and then by round.
    fn results(&self) -> Vec<String> {
        let mut rows = locked(&self.rows).clone();
        rows.retain(|run| run.config == "chaining");
        rows.sort_by_key(key);
        rows.iter().map(|run| format!("{} {}", run.outcome, run.note).trim().to_owned()).collect()
    }
}

fn chaining_fails_on_adder_3(run: &Run, outcome: Outcome) -> Result<Outcome> {
    let fails = run.trace == "adder-3" && run.config == "chaining";
    Ok(if fails { outcome } else { Outcome::Ok })
}

#[test]
fn a_round_has_every_cell_once_in_an_order_that_its_seed_decides() {
    let mut experiment = Experiment::default();
    experiment.main.traces = vec!["adder-2..5".into()];
    experiment.main.vary = vec!["unique".into()];
    let plan = Plan::new(&experiment).unwrap();
    let cells = |round, seed| -> Vec<_> {
        plan.round(round, seed).iter().map(|task| (task.trace, task.config)).collect()
    };
    assert_eq!(cells(2, 7), cells(2, 7));
    assert_ne!(cells(2, 7), cells(3, 7));
    assert_ne!(cells(2, 7), cells(2, 100));
    assert_eq!(cells(2, 7).len(), 24);
    assert_eq!(plan.cells, cells(2, 7).into_iter().collect());
    assert_eq!(cells(2, 7).chunk_by(|a, b| a.0 == b.0).count(), 4);
    assert!(cells(1, 7).is_sorted_by_key(|cell| cell.0));
}

#[test]
fn two_time_outs_spare_their_repeats_and_larger_sizes_until_the_next_sitting() {
    let mock = Mock::new(|run| chaining_fails_on_adder_3(run, Outcome::Timeout));
    mock.grow_to(3);
    assert_eq!(locked(&mock.executed).len(), 18 - 4);
    mock.grow_to(5);
    let results = mock.results();
    assert_eq!(results[..5], ["ok"; 5]);
    assert_eq!(
        results[5..10],
        ["timeout", "timeout", "skipped round 2 timed out", "timeout", "skipped round 4 timed out"]
    );
    assert_eq!(results[10..], ["skipped the smaller adder-3 timed out"; 5]);
}

#[test]
fn one_time_out_cancels_neither_its_cell_nor_the_larger_sizes() {
    let mock = Mock::new(|run| match run.repeat {
        1 | 3 => chaining_fails_on_adder_3(run, Outcome::Timeout),
        _ => Ok(Outcome::Ok),
    });
    mock.grow_to(4);
    let results = mock.results();
    assert_eq!(results[4..8], ["timeout", "ok", "timeout", "ok"]);
    assert_eq!(results[8..], ["skipped the smaller adder-3 timed out", "ok", "ok", "ok"]);
}

#[test]
fn a_memory_out_is_never_tried_again() {
    let mock = Mock::new(|run| chaining_fails_on_adder_3(run, Outcome::Memout));
    mock.grow_to(2);
    mock.grow_to(3);
    let skipped = "skipped round 1 ran out of memory";
    assert_eq!(mock.results()[3..6], ["memout", skipped, skipped]);
}

#[test]
fn growing_after_any_row_gives_every_pair_its_rounds_and_no_round_two_sittings() {
    let whole = Mock::new(|_| Ok(Outcome::Ok));
    whole.grow_to(2);
    let first = locked(&whole.rows);
    for stored in 0..=first.len() {
        let mock = Mock::new(|_| Ok(Outcome::Ok));
        locked(&mock.rows).extend_from_slice(&first[..stored]);
        mock.grow_to(3);
        let rows = locked(&mock.rows);
        let (old, new) = rows.split_at(stored);
        let is_pair = |a: &Run, b: &Run| a.trace == b.trace && a.repeat == b.repeat;
        assert!(new.iter().all(|run| !old.iter().any(|other| is_pair(run, other))));
        let pairs = rows.chunk_by(is_pair).filter(|round| round.len() == 2);
        assert_eq!((pairs.count(), rows.len()), (9, 18 + stored % 2));
    }
}

#[test]
fn a_new_rival_brings_along_its_baseline_and_a_crossing_all_its_corners() {
    let plan = |vary: &[&str], cross| {
        let mut experiment = Experiment { repeats: Some(1), cross, ..Experiment::default() };
        experiment.main.traces = vec!["adder-2".into()];
        experiment.main.vary = vary.iter().map(|&axis| axis.into()).collect();
        Plan::new(&experiment).unwrap()
    };
    let first = plan(&["triples"], false);
    let row = |(trace, config): (&str, &Config)| Run::new(trace, config.name(), Outcome::Ok);
    let stored: Vec<Run> = first.cells().map(row).collect();
    assert!(first.batches_after(&stored).is_empty());

    let wider = &plan(&["triples", "complement"], false).batches_after(&stored)["adder-2"];
    assert_eq!(wider.after, 1);
    assert_eq!(Vec::from_iter(wider.rounds.keys()), ["chaining", "chaining+complement=off"]);
    let crossed = &plan(&["triples", "complement"], true).batches_after(&stored)["adder-2"];
    assert_eq!(crossed.rounds.len(), 4);
}

#[test]
fn what_is_unsupported_is_tried_once_and_a_crash_every_time() {
    let mock = Mock::new(|run| chaining_fails_on_adder_3(run, Outcome::Unsupported));
    mock.two_rounds(&[], 1).unwrap();
    assert_eq!(mock.results(), ["ok", "ok", "unsupported", "unsupported", "ok", "ok"]);
    assert_eq!(locked(&mock.executed).len(), 12 - 1);

    let mock = Mock::new(|run| chaining_fails_on_adder_3(run, Outcome::Crash));
    mock.two_rounds(&[], 1).unwrap();
    assert_eq!(locked(&mock.executed).len(), 12);
}

#[test]
fn resuming_after_any_row_gives_the_rows_of_an_unbroken_run() {
    let script = |run: &Run| chaining_fails_on_adder_3(run, Outcome::Memout);
    let unbroken = Mock::new(script);
    unbroken.two_rounds(&[], 1).unwrap();
    let rows = locked(&unbroken.rows);
    for stored in 0..=rows.len() {
        let resumed = Mock::new(script);
        resumed.two_rounds(&rows[..stored], 1).unwrap();
        assert_eq!(*locked(&resumed.rows), rows[stored..]);
    }
}

#[test]
fn several_jobs_do_each_task_once() {
    let mock = Mock::new(|_| Ok(Outcome::Ok));
    mock.two_rounds(&[], 3).unwrap();
    let executed = locked(&mock.executed);
    assert_eq!(executed.len(), 12);
    assert_eq!(executed.iter().collect::<HashSet<_>>().len(), 12);
}

#[test]
fn an_error_ends_the_experiment_without_a_row() {
    let mock = Mock::new(|run| match run.trace.as_str() {
        "adder-2" => Ok(Outcome::Ok),
        _ => Err(Error::Usage("the engine has changed".into())),
    });
    assert!(mock.two_rounds(&[], 1).is_err());
    assert_eq!(locked(&mock.executed).len(), 3);
    assert_eq!(locked(&mock.rows).len(), 2);
}
