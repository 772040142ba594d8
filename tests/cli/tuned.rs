//! Settings that change from group to group, and the stored ones for the standard suite.

use std::collections::BTreeSet;

use bddlab_drivers::Experiment;

use crate::support::{Lab, PROJECT};

/// The slots of the computed table on adder-3, parity-4 and queens-4.
fn cache_sizes(lab: &Lab, flags: &str, folder: &str) -> [String; 3] {
    lab.ok(&format!("bddlab run experiment.toml {flags} --out {folder}"));
    let rows = lab.rows(folder);
    ["adder-3", "parity-4", "queens-4"].map(|trace| {
        let row = rows.iter().find(|row| row["trace"] == trace).unwrap();
        let mut settings = row["settings"].split([' ', ';']);
        let size = settings.find_map(|setting| setting.strip_prefix("cache-size=")).unwrap();
        assert!(size == "auto" || row["cache_slots"] == size, "{row:?}");
        size.to_owned()
    })
}

#[test]
fn each_group_runs_with_its_own_settings_unless_one_is_set() {
    let lab = Lab::with_frozen("tuned");
    assert_eq!(cache_sizes(&lab, "", "a"), ["1024", "4096", "auto"]);
    assert!(lab.rows("a").iter().all(|row| row["config"] == "fast"));
    assert_eq!(cache_sizes(&lab, "--tuned off", "b"), ["auto"; 3]);
    assert_eq!(cache_sizes(&lab, "--set cache-size=512", "c"), ["512"; 3]);
    assert_eq!(cache_sizes(&lab, "--config fast+cache-size=auto", "d"), ["auto"; 3]);
    lab.ok("bddlab run experiment.toml --vary cache-size=auto,512 --out varied");
    let mut varied = lab.rows("varied");
    varied.retain(|row| row["config"] == "fast");
    assert!(
        varied.len() == 3 && varied.iter().all(|row| row["settings"].contains("cache-size=auto"))
    );
    assert_eq!(cache_sizes(&lab, "--config fast+simd=off", "e"), ["1024", "4096", "auto"]);
}

#[test]
fn other_settings_are_another_engine_and_faulty_ones_are_shown_in_their_line() {
    let lab = Lab::with_frozen("tuned");
    let report = lab.ok("bddlab run experiment.toml --out r");
    assert!(report.contains("Tuned for each group of workloads: fast."), "{report}");
    lab.write("tuned.toml", "[groups.Sumz.fast]\n[groups.Sums.fsat]\n");
    lab.refuses(0, "run experiment.toml --dry-run", "`Sumz` in tuned.toml matches nothing");
    lab.refuses(0, "run experiment.toml --dry-run", "`fsat` in tuned.toml matches nothing");
    lab.write("tuned.toml", "[groups.Sums.fast]\ncache-size = 2048\n");
    lab.refuses(2, "run experiment.toml --out r", "holds results of another");
    lab.write("tuned.toml", "[groups.Sums.fast]\ncache-size = 'large'\n");
    lab.refuses(2, "run experiment.toml --dry-run", "tuned.toml:2");
    lab.refuses(2, "run experiment.toml --tuned none.toml", "neither `standard`, `off` nor a file");
    lab.refuses(2, "run --trace adder-2 --tuned standard", "needs an experiment with groups");
}

#[test]
fn every_peer_with_tables_is_tuned_for_every_group_on_instances_that_are_not_raced() {
    let read = |path: &str| std::fs::read_to_string(format!("{PROJECT}/{path}")).unwrap();
    let stored = read("drivers/experiments/tuned.toml");
    let script = read("scripts/tune");
    let lines = script.lines().filter(|line| line.starts_with("group "));
    let tuned_on: BTreeSet<&str> = lines.flat_map(str::split_whitespace).collect();
    let standard = Experiment::find("standard").unwrap();
    assert_eq!(standard.tuned.as_deref(), Some("standard"));
    for (group, traces) in &standard.groups {
        for peer in ["cudd", "buddy", "oxidd", "CUDD 3", "Sylvan"] {
            assert!(stored.contains(&format!("[groups.{group:?}.{peer:?}]")), "{group}, {peer}");
        }
        assert!(traces.iter().all(|trace| !tuned_on.contains(trace.as_str())), "{group}");
    }
    let peers = crate::engines::peers().map(|peer| format!("--config {peer}"));
    let peers = peers.collect::<Vec<_>>().join(" ");
    Lab::new().ok(&format!("bddlab run standard {peers} --dry-run"));
}

#[test]
fn the_home_ground_is_what_the_peers_were_tuned_on() {
    let read = |path: &str| std::fs::read_to_string(format!("{PROJECT}/{path}")).unwrap();
    let mut expected = String::new();
    for line in read("scripts/tune").lines().filter_map(|line| line.strip_prefix("group ")) {
        let words = shlex::split(line).unwrap();
        expected += &format!("{:?} = {:?}\n", words[0], &words[1..]);
    }
    let experiment = read("results/experiments/home-ground.toml");
    assert_eq!(experiment.split_once("[groups]\n").unwrap().1, expected);
}

#[test]
fn the_remark_on_tuning_follows_later_sittings_and_the_shape() {
    let lab = Lab::with_frozen("tuned");
    let remarks = |command: &str| lab.json(0, command)["remarks"].to_string();
    let run = "run experiment.toml --config chaining --out r";
    assert!(!remarks(run).contains("Tuned"));
    assert!(remarks(&format!("{run} --config fast")).contains("workloads: fast."));
    assert!(remarks("report r --rename fast=Ours").contains("workloads: Ours."));
    assert!(!remarks("report r --only chaining").contains("Tuned"));
}
