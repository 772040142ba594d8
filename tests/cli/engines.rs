//! Peers, and external engines that behave well and badly.

use crate::support::{BDDLAB, Lab, eventually, is_there};

pub fn peers() -> impl Iterator<Item = &'static str> {
    let features = [
        cfg!(feature = "cudd"),
        cfg!(feature = "buddy"),
        cfg!(feature = "oxidd"),
        cfg!(feature = "ruddy"),
        cfg!(feature = "lib-bdd"),
    ];
    ["cudd", "buddy", "oxidd", "ruddy", "lib-bdd"]
        .into_iter()
        .zip(features)
        .filter(|peer| peer.1)
        .map(|peer| peer.0)
}

pub fn supported_groups(lab: &Lab, config: &str) -> usize {
    let report = lab.json(0, &format!("check-engine {config} --rounds 4 --time-limit 300s"));
    report["checks"].as_array().unwrap().iter().filter(|check| check["outcome"] == "ok").count()
}

#[test]
fn every_peer_agrees_with_our_engine_on_random_traces() {
    is_there(peers().count() == 5, "--all-features for the peers that are not built in");
    let lab = Lab::new();
    for peer in peers().chain(["fdd"]) {
        // Without `exists`, only gates, `ite` and what is defined by those are left.
        let groups = if peer == "fdd" { 7 } else { 22 };
        assert_eq!(supported_groups(&lab, peer), groups, "{peer}");
    }
    for peer in peers().filter(|peer| ["cudd", "buddy"].contains(peer)) {
        assert_eq!(supported_groups(&lab, &format!("{peer}+reorder=converge")), 22);
    }
}

#[test]
fn every_path_of_the_fast_engine_agrees_on_random_traces() {
    let lab = Lab::new();
    for settings in ["switch=0", "switch=3+simd=off+cache-size=2", "switch=0+threads=2+grain=2"] {
        let config = format!("fast+gc-start=1+gc-growth=1.1+{settings}");
        assert_eq!(supported_groups(&lab, &config), 22, "{config}");
        let counters = &lab.json(0, &format!("replay hwb-6 --config {config}"))["counters"];
        assert!(
            counters["sweeps"].as_u64() > Some(0) && counters["collections"].as_u64() > Some(3)
        );
    }
}

#[test]
fn another_bddlab_is_an_engine() {
    let lab = Lab::new();
    lab.write("old.toml", format!("command = ['{BDDLAB}', 'worker']\nbase = 'no-complement'"));
    assert_eq!(lab.json(0, "replay c6288-8 --config old.toml")["nodes"], 11_035);
}

#[test]
fn a_misbehaving_engine_costs_one_row_and_leaves_no_process() {
    let lab = Lab::new();
    let greet = "echo bddlab-engine 1";
    let engines = [
        ("echo hello; echo why >&2".to_owned(), "crash", "standard error: why"),
        ("sleep 600".to_owned(), "timeout", "time limit"),
        (format!("{greet}; yes"), "crash", "breaks the protocol"),
        (format!("{greet}; yes progress 1"), "timeout", "time limit"),
        (format!("{greet}; cat /dev/zero"), "crash", "too long"),
        (format!("{greet}; kill -SEGV $$"), "crash", "SIGSEGV"),
        (format!("{greet}; setsid sleep 600 & sleep 600 & exit 3"), "crash", "exit status: 3"),
        (format!("{greet}; echo node 0 2 0"), "crash", "line 2"),
        (format!("{greet}; printf \"seconds 0.1\\noutput 0\\nend\\n\""), "wrong", "known answer"),
        (format!("{greet}; echo fail unsupported no such thing"), "unsupported", "no such thing"),
    ];
    let mut flags = String::new();
    for (number, (script, ..)) in engines.iter().enumerate() {
        lab.write(&format!("{number}.toml"), format!("command = ['sh', '-c', '{script}']"));
        flags += &format!(" --config {number}.toml");
    }
    lab.exits(
        1,
        &format!(
            "bddlab run --trace parity-4 --config fast{flags} --repeats 1 --time-limit 2s --out r"
        ),
    );
    let rows = lab.rows("r");
    for (number, (script, outcome, note)) in engines.iter().enumerate() {
        let row = rows.iter().find(|row| row["config"] == format!("{number}.toml")).unwrap();
        assert!(row["outcome"] == *outcome && row["note"].contains(note), "{script}: {row:?}");
    }
    assert!(rows.iter().any(|row| row["config"] == "fast" && row["outcome"] == "ok"));
    eventually(|| !lab.has_processes());
}

#[test]
fn a_wrong_comparison_is_caught_without_an_expectation_and_a_changed_engine_is_not_resumed() {
    let lab = Lab::new();
    lab.write("t.trace", "MODULE t\nINPUT a, b;\nOUTPUT ;\nSTRUCTURE\nare_equal(a, b);\nENDMODULE");
    lab.write("e.toml", "command = ['cat', 'answer']");
    lab.write("answer", "bddlab-engine 1\nseconds 1\nequal 1\nend\n");
    lab.refuses(1, "replay t.trace --config e.toml --against fast", "t.trace:5");
    lab.exits(1, "bddlab run --trace t.trace --config e.toml --repeats 1 --out r");
    lab.write("answer", lab.read("answer").replace("equal 1", "equal 0"));
    lab.refuses(2, "run --trace t.trace --config e.toml --repeats 1 --out r", "or engine");
    lab.ok("bddlab run --trace t.trace --config e.toml --repeats 1 --out mended");
    lab.write("e.toml", "command = ['no-such-program']");
    lab.refuses(2, "check-engine e.toml", "e.toml:1");
}

#[test]
fn levels_that_are_no_order_of_the_inputs_are_not_taken_for_one() {
    let lab = Lab::new();
    lab.write("t.trace", "MODULE t\nINPUT a, b;\nOUTPUT ;\nSTRUCTURE\nENDMODULE");
    lab.write("e.toml", "command = ['cat', 'answer']");
    for (levels, order) in [("level 1\nlevel 0", "b\na\n"), ("level 1\nlevel 1", "a\nb\n")] {
        lab.write("answer", format!("bddlab-engine 1\nseconds 1\n{levels}\nend\n"));
        lab.ok("bddlab replay t.trace --config e.toml --write-order order --force");
        assert_eq!(lab.read("order"), format!("# bddlab order format 1\n{order}"));
    }
}
