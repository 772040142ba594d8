//! `compare`, `gate` and `history`. The engine here only claims its times, so nothing is timed.

use serde_json::Value;

use crate::support::{BDDLAB, Lab, has_tool};

const MATRIX: &str = "--trace parity-1";

/// An engine for parity-1 that states this time and this count.
fn engine(seconds: f64, work: u32) -> String {
    crate::verdicts::engine(seconds, &[("sub_operations", work)])
}

#[test]
fn a_gate_passes_the_same_and_catches_time_and_counters() {
    let lab = Lab::new();
    lab.write("base.toml", engine(1.0, 1000));
    for (head, code, verdict) in [
        (engine(1.01, 1000), 0, "unchanged"),
        (engine(1.1, 1000), 1, "regression"),
        (engine(1.0, 1010), 1, "regression"),
        (engine(0.5, 1000), 0, "improvement"),
    ] {
        lab.write("head.toml", head);
        assert_eq!(
            lab.json(code, &format!("gate --base base.toml --head head.toml {MATRIX}"))["verdict"],
            verdict
        );
    }
    lab.write("head.toml", engine(1.2, 1200));
    let summary = lab.exits(1, &format!("bddlab gate --base base.toml --head head.toml {MATRIX} --repeats 5 --markdown --out g")).0;
    assert!(
        summary.starts_with("## Performance: regression")
            && summary.contains("sub\\_operations +20.0%"),
        "{summary}"
    );
    lab.exits(1, "bddlab compare g/base g/head");
    lab.ok("bddlab compare g/base g/head --time-threshold 25% --counter-threshold off");
    assert_eq!(
        lab.json(0, &format!("gate --base base.toml --head base.toml {MATRIX}"))["noise_floor"],
        0.0
    );
}

#[test]
fn a_counter_that_varies_from_run_to_run_is_no_alarm_and_no_series() {
    let lab = Lab::new();
    // Both runs of the first round differ by 3%, and later ones by as much in either direction.
    lab.write(
        "engine.sh",
        r#"n=$(cat "$1"); echo $((n + 1)) > "$1"
        printf 'bddlab-engine 1\nseconds 1\npeak_bytes 9\ncounter steps %s\nnode 0 0 1\noutput 2\nend\n' $((1000 + n % 2 * 30))"#,
    );
    for (side, start) in [("base", "0"), ("head", "1")] {
        lab.write(&format!("{side}.count"), start);
        lab.write(
            &format!("{side}.toml"),
            format!("command = ['sh', 'engine.sh', '{side}.count']"),
        );
    }
    let gate = format!("gate --base base.toml --head head.toml {MATRIX} --budget 2s --out g");
    assert_ne!(lab.json(0, &gate)["rounds"], 1);
    lab.refuses(2, &gate, "holds an earlier gate");
    assert_eq!(lab.json(0, "history add g --commit first")["commit"], "first");
    let history = lab.json(0, "history show");
    let measures: Vec<_> =
        history["series"].as_array().unwrap().iter().map(|series| &series["measure"]).collect();
    assert_eq!(measures, ["peak_bytes", "seconds"]);
}

#[test]
fn a_baseline_that_says_nothing_is_never_a_pass() {
    let lab = Lab::new();
    lab.ok("bddlab run --trace adder-2 --repeats 1 --out a");
    lab.ok("bddlab run --trace adder-3 --repeats 1 --out b");
    lab.refuses(2, "compare missing a", "no such folder");
    lab.refuses(2, "compare a b", "no trace and configuration");
    assert_eq!(lab.json(0, "compare a a")["verdict"], "inconclusive");
    lab.exits(1, "bddlab compare a a --strict");
}

#[test]
fn bisect_and_history_find_the_slow_commit_among_thirty() {
    if !has_tool("git --version") {
        return;
    }
    let lab = Lab::new();
    lab.ok("git init --quiet --initial-branch main");
    let mut commits = Vec::new();
    for number in 0..30 {
        lab.write("engine.toml", engine(if number < 19 { 1.0 } else { 1.1 }, 1000));
        lab.write("build", if number == 14 { "exit 1" } else { "true" });
        lab.commit(&number.to_string());
        commits.push(lab.ok("git rev-parse HEAD").trim().to_owned());
    }
    let gate = format!(
        "bddlab gate {MATRIX} --build 'sh build' --engine engine.toml --base {}",
        commits[0]
    );
    for (number, commit) in commits.iter().enumerate() {
        let code = match number {
            14 => 125,
            19.. => 1,
            _ => 0,
        };
        lab.exits(code, &format!("{gate} --head {commit} --repeats 3 --out g{number}"));
        if number != 14 {
            lab.ok(&format!("bddlab history add g{number}"));
        }
    }
    let history = lab.json(0, "history show --out page");
    let steps: Vec<&Value> = history["series"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|series| series["steps"].as_array().unwrap())
        .collect();
    assert!(
        !steps.is_empty()
            && steps
                .iter()
                .all(|step| step["after"] == commits[18] && step["commit"] == commits[19])
    );
    assert!(lab.read("page/index.html").contains(&commits[19][..7]));

    assert_eq!(lab.ok("git worktree list").lines().count(), 1);
    lab.ok(&format!("git bisect start main {}", commits[0]));
    assert!(
        lab.ok(&format!("git bisect run {gate} --head HEAD"))
            .contains(&format!("{} is the first bad commit", commits[19]))
    );
}

#[test]
fn valgrind_counts_instructions() {
    if !has_tool("valgrind --version") {
        return;
    }
    let lab = Lab::new();
    for config in ["chaining", "no-cache"] {
        lab.write(
            &format!("{config}.toml"),
            format!("command = ['{BDDLAB}', 'worker']\nbase = '{config}'"),
        );
    }
    let sides = "--base chaining.toml --head no-cache.toml";
    let verdict = lab.json(1, &format!("gate {sides} --trace c6288-6 --instructions --out g"));
    let functions = &verdict["causes"][0]["instructions"]["parts"];
    assert!(functions.to_string().contains("bddlab_engine"), "{verdict}");
    assert!(lab.read("g/head/profiles/1-1-c6288_6_on_engine.cachegrind").contains("\nfn="));
    lab.ok("bddlab history add g --commit first");
    let history = lab.json(0, "history show").to_string();
    assert!(history.contains("instructions") && !history.contains("seconds"), "{history}");
    assert!(
        verdict["cells"][0]["findings"]
            .as_array()
            .unwrap()
            .iter()
            .any(|f| f["measure"] == "instructions" && f["verdict"] == "regression")
    );
}
