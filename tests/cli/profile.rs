//! Profiles, slices and printed requests. No test here depends on how fast the machine is.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::engines::peers;
use crate::support::{Lab, PROJECT, has_tool};

const TRACE: &str = "MODULE m\nINPUT a, b, c;\nOUTPUT y;\nSTRUCTURE\n\
                     p = and(a, b);\nq = or(a, c);\nr = xor(p, c);\n\
                     are_equal(r, q);  % 0\ny = and(r, q, b);\nENDMODULE\n";

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn seconds(value: &Value) -> f64 {
    value["seconds"].as_f64().unwrap()
}

fn counts(profile: &Value) -> BTreeMap<&str, u64> {
    let count = |kind: &Value| kind["count"].as_u64().unwrap();
    let kinds = list(&profile["kinds"]).iter();
    kinds.map(|kind| (kind["operation"].as_str().unwrap(), count(kind))).collect()
}

/// The same operations as on `fast`, slowest first, and parts that make the whole.
fn check_profile(lab: &Lab, trace: &str, config: &str) -> Value {
    let profile = |config: &str| {
        lab.json(0, &format!("replay {trace} --config {config} --profile"))["profile"].take()
    };
    let own = profile(config);
    assert_eq!(counts(&own), counts(&profile("fast")), "{config}");
    for part in ["kinds", "slowest"] {
        assert!(list(&own[part]).is_sorted_by(|a, b| seconds(a) >= seconds(b)), "{own}");
    }
    let operations: f64 = list(&own["kinds"]).iter().map(seconds).sum();
    let rest = own["startup_seconds"].as_f64().unwrap() + own["other_seconds"].as_f64().unwrap();
    assert!(operations > 0.0 && (operations + rest - seconds(&own)).abs() < 1e-6, "{own}");
    own
}

#[test]
fn a_profile_has_every_operation_with_its_line_and_sizes() {
    let lab = Lab::new();
    lab.write("t.trace", TRACE);
    for config in peers().chain(["chaining", "fdd"]) {
        let profile = check_profile(&lab, "t.trace", config);
        let expected = [("and", 3), ("are_equal", 1), ("or", 1), ("xor", 1)];
        assert_eq!(counts(&profile), expected.into());
        let xor = list(&profile["slowest"]).iter().find(|step| step["line"] == 7).unwrap();
        assert!(xor["operation"] == "xor" && xor["nodes"] == 4, "{xor}");
        assert_eq!(list(&xor["operand_nodes"]), [3, 2]);
    }
    assert!(lab.json(0, "replay t.trace").get("profile").is_none());
    lab.refuses(2, "replay adder-2 --config bmd --profile", "one operation at a time");
}

#[test]
fn collection_and_reordering_have_their_time() {
    let lab = Lab::new();
    let profile = check_profile(&lab, "c6288-8", "chaining+reorder=sift");
    assert!(profile["reorder_seconds"].as_f64() > Some(0.0));
    let profile = check_profile(&lab, "c6288-9", "chaining");
    assert!(profile["collection_seconds"].as_f64() > Some(0.0));
    assert!(profile["other_seconds"].as_f64().unwrap() < seconds(&profile) / 2.0, "{profile}");
}

#[test]
fn the_python_adapter_s_definitions_count_for_their_operations() {
    if !has_tool("python3 -c 'import dd.cudd'") {
        return;
    }
    let lab = Lab::new();
    lab.ok(&format!("cp -r {PROJECT}/adapters/python/. ."));
    check_profile(&lab, &format!("{PROJECT}/traces/tests/inputs/everything.trace"), "engine.toml");
}

#[test]
fn an_engine_is_asked_for_times_only_in_the_profile_s_own_run() {
    let lab = Lab::new();
    let script =
        "echo \"${BDDLAB_PROFILE:-no}\" >> asked; unset BDDLAB_PROFILE; exec \"$1\" worker";
    lab.write("old.sh", script);
    lab.write("old.toml", format!("command = ['sh', 'old.sh', '{}']", crate::support::BDDLAB));
    let line = "env BDDLAB_PROFILE=inherited bddlab replay adder-2 --config old.toml --profile";
    let (printed, errors) = lab.exits(2, line);
    assert!(printed.contains("the known answer"), "{printed}");
    assert!(errors.contains("does not send a `time` line"), "{errors}");
    assert_eq!(lab.read("asked"), "no\n1\n");
    lab.write("old.sh", "\"$1\" worker | sed 's/^time .*/time 5000/'");
    lab.refuses(4, "replay adder-2 --config old.toml --profile", "add up to more than");
    lab.refuses(2, "replay adder-2 --timeline no/t.json", "no file in an existing folder");
}

#[test]
fn a_difference_has_a_plot_and_a_timeline() {
    let lab = Lab::new();
    let command = "replay milner-4 --against chaining --timeline t.json --out page";
    let run = lab.json(0, command);
    let whole = &run["difference"]["whole"];
    assert!((whole["head"].as_f64().unwrap() - seconds(&run["profile"])).abs() < 1e-6);
    assert!((whole["base"].as_f64().unwrap() - seconds(&run["against_profile"])).abs() < 1e-6);
    assert!(lab.read("page/plots/01-time-along-milner-4.svg").contains("chaining"));

    let timeline: Value = serde_json::from_str(&lab.read("t.json")).unwrap();
    let mut slices = list(&timeline["traceEvents"]).to_vec();
    slices.retain(|event| event["ph"] == "X" && event["pid"] == 2);
    assert_eq!(slices.len() as u64, counts(&run["profile"]).values().sum::<u64>() + 2);
    let number = |slice: &Value, field: &str| slice[field].as_f64().unwrap();
    assert!(slices.is_sorted_by(|a, b| number(a, "ts") + number(a, "dur") <= number(b, "ts")));
    lab.refuses(2, command, "t.json exists");
    lab.ok(&format!("bddlab {command} --force"));
    // Only a difference beyond the noise is put into words.
    let words = lab.ok("bddlab replay milner-6 --profile --against no-cache");
    assert!(words.contains("of it is in `"), "{words}");
}

#[test]
fn a_slice_holds_what_its_line_needs_and_nothing_else() {
    let lab = Lab::new();
    lab.write("t.trace", TRACE);
    assert_eq!(lab.json(0, "record t.trace --slice 7 -o r.trace")["statements"], 2);
    lab.write("whole.trace", TRACE.replace("OUTPUT y", "OUTPUT r"));
    let fingerprint = |file| lab.json(0, &format!("replay {file}"))["fingerprint"].take();
    assert_eq!(fingerprint("r.trace"), fingerprint("whole.trace"));
    let question = lab.json(0, "record t.trace --slice 8 -o q.trace");
    assert!(question["statements"] == 4 && question["outputs"] == 2);
    lab.refuses(2, "record t.trace --slice 2 -o none.trace", "t.trace:2: no operation");
}

#[test]
fn every_operation_of_every_kind_can_be_cut_out_and_replayed() {
    let lab = Lab::new();
    lab.ok(&format!("cp {PROJECT}/traces/tests/inputs/everything.trace ."));
    let lines = lab.read("everything.trace");
    let definitions = lines.lines().zip(1..).filter(|(line, _)| line.contains(" = "));
    for (_, number) in definitions.filter(|(line, _)| !line.contains("map(")) {
        lab.ok(&format!("bddlab record everything.trace --slice {number} -o s.trace --force"));
        lab.ok("bddlab replay s.trace --against chaining");
    }
}

#[test]
fn a_built_in_workload_s_lines_are_those_of_its_recorded_trace() {
    let lab = Lab::new();
    let profile = lab.json(0, "replay milner-4 --profile")["profile"].take();
    lab.ok("bddlab record milner-4 -o m.trace");
    let sized = list(&profile["slowest"]).iter().find(|step| step["nodes"].is_u64()).unwrap();
    for source in ["milner-4", "m.trace"] {
        lab.ok(&format!("bddlab record {source} --slice {} -o s.trace --force", sized["line"]));
        assert_eq!(lab.json(0, "replay s.trace")["nodes"], sized["nodes"]);
    }
}

#[test]
fn a_printed_request_is_what_an_engine_gets() {
    let lab = Lab::new();
    let script = format!("tee sent | '{}' worker", crate::support::BDDLAB);
    lab.write("e.sh", script);
    lab.write("e.toml", "command = ['sh', 'e.sh']\n[axes]\ncache-size = [1024]");
    let trace = format!("{PROJECT}/traces/tests/inputs/everything.trace");
    let replay = format!("bddlab replay {trace} --config e.toml --set order=reverse");
    let printed = lab.ok(&format!("{replay} --print-request"));
    assert!(!lab.path("sent").exists());
    lab.ok(&replay);
    assert_eq!(printed, lab.read("sent"));
}

#[test]
fn a_gate_names_the_kind_of_operation_that_a_commit_slowed() {
    if !(has_tool("test -f /usr/include/bdd.h") && has_tool("git --version")) {
        return;
    }
    let lab = Lab::new();
    lab.ok(&format!("cp -r {PROJECT}/adapters/c/. ."));
    lab.ok("git init --quiet");
    lab.commit("quick");
    let pause = "nanosleep(&(struct timespec){0, 40000000}, NULL); has_clashed = false;";
    lab.write("engine.c", lab.read("engine.c").replace("has_clashed = false;", pause));
    lab.commit("slow renaming");
    let build = "--build 'cc -o engine engine.c -lbdd' --engine engine.toml";
    let gate =
        format!("gate --base HEAD~ --head HEAD {build} --trace milner-3 --set unique-size=10000");
    let cause = lab.json(1, &gate)["causes"][0].take();
    assert_eq!(cause["time"]["parts"][0]["name"], "to_current", "{cause}");
    let comment = lab.exits(1, &format!("bddlab {gate} --markdown")).0;
    assert!(comment.contains("% of it is in `to_current`"), "{comment}");
}
