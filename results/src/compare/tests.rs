use super::*;
use crate::statistics::tests::normal;
use crate::{Provenance, Run};

fn folder(sitting: &str, seconds: f64, random: &mut fastrand::Rng) -> Folder {
    let run = |(trace, repeat): (u32, u32)| {
        let mut run = Run::new(format!("t{trace}"), "c", Outcome::Ok);
        run.repeat = repeat;
        run.checksum = trace.to_string();
        run.fingerprint = Some("f".into());
        run.seconds = Some(seconds * (0.03 * normal(random)).exp());
        run.counters.insert("sub_operations".into(), 1000);
        run
    };
    let runs =
        (0..10).flat_map(|trace| (1..=30).map(move |repeat| (trace, repeat))).map(run).collect();
    Folder {
        workloads: Vec::new(),
        path: "f".into(),
        provenance: Provenance { sitting: sitting.into(), ..Provenance::default() },
        runs,
        had_torn_row: false,
        edited_copy: None,
    }
}

fn verdict(base: &Folder, head: &Folder) -> Verdict {
    compare(base, head, Thresholds::default()).unwrap().verdict
}

#[test]
fn false_alarms_stay_rare_even_at_the_threshold_and_real_changes_are_found() {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut alarms = |seconds| {
        (0..100)
            .filter(|_| {
                verdict(&folder("s", 1.0, random), &folder("s", seconds, random))
                    == Verdict::Regression
            })
            .count()
    };
    assert_eq!(alarms(1.0), 0);
    assert!(alarms(1.04) <= 1);
    assert_eq!(alarms(1.1), 100);
}

#[test]
fn a_slow_down_of_everything_shows_before_any_cell_does() {
    let random = &mut fastrand::Rng::with_seed(4);
    let [base, head] = [1.0, 1.1].map(|seconds| {
        let mut folder = folder("s", seconds, random);
        folder.runs.retain(|run| run.repeat <= 3);
        folder
    });
    let comparison = compare(&base, &head, Thresholds::default()).unwrap();
    assert!(comparison.cells.iter().all(|cell| cell.verdict == Verdict::Inconclusive));
    assert_eq!(comparison.verdict, Verdict::Regression);
}

#[test]
fn drift_between_sittings_is_no_alarm_but_counters_and_results_are() {
    let random = &mut fastrand::Rng::with_seed(2);
    let base = folder("monday", 1.0, random);
    let head = folder("tuesday", 1.3, random);
    assert_eq!(verdict(&base, &head), Verdict::Unchanged);
    assert_eq!(verdict(&base, &folder("tuesday", 2.0, random)), Verdict::Regression);
    assert_eq!(verdict(&base, &folder("monday", 0.8, random)), Verdict::Improvement);
    let changes: [fn(&mut Run); 3] = [
        |run| run.counters.extend([("sub_operations".into(), 1010)]),
        |run| run.fingerprint = Some("g".into()),
        |run| run.outcome = Outcome::Timeout,
    ];
    for change in changes {
        let mut head = head.clone();
        head.runs.iter_mut().take(30).for_each(change);
        assert_eq!(verdict(&base, &head), Verdict::Regression);
    }
}

#[test]
fn a_rise_that_a_short_cell_is_excused_and_a_lost_counter_are_named() {
    let random = &mut fastrand::Rng::with_seed(5);
    let base = folder("s", 0.005, random);
    let mut head = folder("s", 0.006, random);
    head.runs.iter_mut().for_each(|run| run.counters.clear());
    let comparison = compare(&base, &head, Thresholds::default()).unwrap();
    assert_eq!(comparison.verdict, Verdict::Unchanged);
    assert_eq!(comparison.warnings.len(), 10);
    assert!(comparison.warnings[0].starts_with("the time of t0 on c rose"));
    assert_eq!(comparison.vanished_counters, ["sub_operations"]);
}

#[test]
fn rounds_that_a_gate_chose_get_wider_intervals() {
    let random = &mut fastrand::Rng::with_seed(6);
    let base = folder("s", 1.0, random);
    let mut head = folder("s", 1.0, random);
    let [fixed, chosen] = [0, 10].map(|looks| {
        head.provenance.looks = looks;
        let comparison = compare(&base, &head, Thresholds::default()).unwrap();
        comparison.cells[0].findings[0].interval.unwrap()
    });
    assert!(chosen[0] < fixed[0] && fixed[1] < chosen[1]);
}

#[test]
fn nothing_to_compare_is_an_error() {
    let base = folder("s", 1.0, &mut fastrand::Rng::with_seed(3));
    let mut head = base.clone();
    head.runs.iter_mut().for_each(|run| run.config = "other".into());
    assert!(compare(&base, &head, Thresholds::default()).is_err());
    head.runs.clear();
    assert!(compare(&head, &base, Thresholds::default()).is_err());
}
