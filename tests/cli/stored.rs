//! What users have stored must open in every later release. Never change a file in `tests/frozen`.

use crate::support::{Lab, PROJECT};

#[test]
fn a_trace_an_order_and_a_configuration_of_format_1_open() {
    let run = Lab::with_frozen("1").json(0, "replay milner-3.trace --config config.toml --models");
    assert!(run["settings"]["unique"] == "linear" && run["settings"]["order"] == "file:order.txt");
    // 48 states, under any values of the other 15 variables.
    assert_eq!(run["outputs"][0]["models"], (48 << 15).to_string());
}

#[test]
fn an_experiment_its_results_and_their_history_of_format_1_open() {
    let lab = Lab::with_frozen("1");
    assert_eq!(lab.json(0, "report results")["runs"], 12);
    lab.ok("bddlab run experiment.toml --out again");
    // Checksums and fingerprints are part of the format, so today's cells match the stored ones.
    let verdict = lab.json(0, "compare results again --time-threshold off --memory-threshold off --counter-threshold off --strict");
    assert_eq!(verdict["cells"].as_array().unwrap().len(), 4);
    assert!(lab.json(0, "history show --history history")["series"].as_array().unwrap().len() >= 8);
}

#[test]
fn a_captured_trace_of_format_2_opens() {
    let run = Lab::new().json(0, &format!("replay '{PROJECT}/tests/frozen/2/captured.trace'"));
    assert!(run["verified"] == "known" && run["checksum"] == "f7c7c2e363394290", "{run}");
}

#[test]
fn a_request_of_protocol_1_is_answered() {
    let answer = Lab::with_frozen("1").ok("sh -c '\"$0\" worker < request.txt' bddlab");
    assert!(
        answer.starts_with("bddlab-engine 1\n")
            && answer.ends_with("node 1 0 1\nnode 0 0 2\noutput 5\nend\n"),
        "{answer}"
    );
}

#[test]
fn an_extended_folder_and_an_engine_file_with_axes_open() {
    let lab = Lab::with_frozen("sittings");
    let report = lab.json(0, "report results");
    assert_eq!(report["runs"], 11);
    assert!(report.to_string().contains("not every configuration ran in every sitting"));
    let run = lab.json(0, "replay parity-1 --config engine.toml --set cache-bits=10");
    assert!(run["config"] == "Tiny+cache-bits=10" && run["verified"] == "known", "{run}");
}

#[test]
fn the_folder_and_the_winner_of_a_tuning_open() {
    let lab = Lab::with_frozen("sittings");
    assert_eq!(lab.json(0, "report tuning")["runs"], 19);
    assert_eq!(lab.json(0, "replay adder-3 --config best.toml")["engine"], "classic");
}

#[test]
fn a_request_with_further_operations_is_answered() {
    let answer = Lab::with_frozen("sittings").ok("sh -c '\"$0\" worker < request.txt' bddlab");
    for reply in ["equal 1\nequal 1\nequal 0\n", "share 0.125\n", "fingerprint 4c5d7aade9e995a1\n"]
    {
        assert!(answer.contains(reply), "{answer}");
    }
}
