use serde_json::json;

use crate::support::{Lab, PROJECT};

#[test]
fn a_built_in_multiplier_gives_the_published_result_on_both_engines() {
    for config in ["chaining", "fast", "fast --set threads=2"] {
        let run = Lab::new().json(0, &format!("replay c6288-10.trace --config {config}"));
        assert_eq!(
            [&run["nodes"], &run["fingerprint"], &run["verified"]],
            [&json!(74_456), &json!("1004813d5c60b327"), &json!("known")]
        );
        assert!(
            run["seconds"].as_f64() > Some(0.0)
                && run["counters"]["sub_operations"].as_u64() > Some(74_456)
        );
    }
}

#[test]
fn every_statement_of_the_format_gives_its_stated_answer() {
    for config in ["chaining", "no-complement", "fast"] {
        let run = Lab::new().json(0, &format!("replay {PROJECT}/traces/tests/inputs/everything.trace --check-sizes --models --config {config}"));
        assert_eq!(run["outputs"][0], json!({ "name": "swapped", "models": "4" }));
    }
}

#[test]
fn counts_are_exact_and_over_all_inputs() {
    let models = |trace: &str| {
        Lab::new().json(0, &format!("replay {trace} --models"))["outputs"][0]["models"].clone()
    };
    assert_eq!(models("queens-8"), "92");
    assert_eq!(models("parity-100"), (1_u128 << 99).to_string());
}

#[test]
fn a_false_statement_is_a_wrong_result_with_its_line() {
    let lab = Lab::new();
    lab.write(
        "t.trace",
        "MODULE t\nINPUT a, b;\nOUTPUT y;\nSTRUCTURE\ny = and(a, b); % 5\nENDMODULE",
    );
    lab.write(
        "e.trace",
        "MODULE t\nINPUT a, b;\nOUTPUT a;\nSTRUCTURE\n\nare_equal(a, b); % 1\nENDMODULE",
    );
    lab.ok("bddlab replay t.trace");
    lab.refuses(1, "replay t.trace --check-sizes", "t.trace:5: the result has 4 nodes");
    lab.refuses(1, "replay e.trace", "e.trace:6");
}

#[test]
fn limits_stop_an_operation_and_say_how_far_it_got() {
    let lab = Lab::new();
    for (arguments, outcome) in [
        ("c6288-14 --config no-cache --time-limit 300ms", "timeout"),
        ("c6288-15 --time-limit 300ms", "timeout"),
        ("comparator-32 --memory-limit 100M", "memout"),
        ("comparator-32 --config chaining --memory-limit 100M", "memout"),
        ("c6288-9 --config open-addressing --set unique-size=1000", "memout"),
    ] {
        let run = lab.json(3, &format!("replay {arguments}"));
        assert!(
            run["outcome"] == outcome && run["note"].as_str().unwrap().contains(" operations"),
            "{run}"
        );
    }
}

#[test]
fn copying_fast_s_outputs_stays_within_a_limit_that_the_run_keeps() {
    let run = Lab::new().json(0, "replay c6288-14 --memory-limit 380M");
    assert!(run["nodes"] == 4_955_083 && run["fingerprint"] == "69b7319730b2f8e9", "{run}");
}

#[test]
fn mistakes_get_their_place_or_a_suggestion() {
    let lab = Lab::new();
    lab.write("bad.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a, a)\n");
    lab.write("bad.toml", "base = \"chaining\"\nunique = \"liner\"\n");
    for (arguments, message) in [
        ("replay bad.bench", "bad.bench:3:5"),
        ("replay bad.bench", "y = NOT(a, a)"),
        ("replay bad.bnech", "did you mean `bad.bench`"),
        ("replay c6289-8", "did you mean `c6288-8`"),
        ("replay c432.bench", "bddlab fetch iscas85"),
        ("replay adder-2 --config chainnig", "did you mean `chaining`"),
        ("replay adder-2 --config bad.toml", "bad.toml:2"),
        ("replay adder-2 --set uniqe=linear", "did you mean `unique`"),
        ("replay adder-2 --config fast --set hash=two-prime", "no axis `hash`"),
        ("replay adder-2 --check-sizes --set order=reverse", "input order"),
    ] {
        lab.refuses(2, arguments, message);
    }
}

#[test]
fn a_configuration_file_is_read_as_people_save_it() {
    let lab = Lab::new();
    lab.write(
        "c.toml",
        "\u{feff}# mine\r\nbase = \"chaining\"\r\n\r\ncomplement = false\r\nmax_load = \"1,5\"",
    );
    let run = lab.json(0, "replay c6288-8 --config c.toml --against fast");
    assert_eq!(
        [&run["config"], &run["nodes"], &run["settings"]["max-load"]],
        [&json!("c.toml"), &json!(11_035), &json!("1.5")]
    );
    assert_eq!(
        lab.json(0, "replay hwb-24 --set unique=linear --against fast")["verified"],
        "reference"
    );
}

#[test]
fn the_manual_lists_what_the_program_has() {
    let lab = Lab::new();
    let manual = std::fs::read_to_string(format!("{PROJECT}/docs/axes.md")).unwrap();
    assert!(
        manual.contains(&lab.ok("bddlab list axes --markdown")),
        "update docs/axes.md from `bddlab list axes --markdown`"
    );
    assert!(
        lab.ok("bddlab man").contains("BDDLAB CHECK-ENGINE")
            && lab.ok("bddlab completions bash").contains("--check-sizes")
    );
}

#[test]
fn the_computed_table_grows_large_only_where_work_is_repeated() {
    let slots = |trace: &str| {
        let run = Lab::new().json(0, &format!("replay {trace} --config chaining"));
        run["counters"]["cache_slots"].as_u64().unwrap()
    };
    assert!(slots("c6288-11") < 100_000);
    assert!(slots("hwb-40") > 100_000);
}

#[test]
fn a_missing_folder_is_refused_before_the_work() {
    let lab = Lab::new();
    for command in [
        "replay adder-2 --write-order",
        "record adder-2 -o",
        "word adder-2 --kind star-bmd --dot",
        "check-engine chaining -o",
    ] {
        lab.refuses(2, &format!("{command} nowhere/file"), "no file in an existing folder");
    }
}

#[test]
fn table_sizes_are_the_largest_across_reorderings() {
    let run = Lab::new().json(0, "replay hwb-20 --config chaining+reorder=converge");
    let count = |name: &str| run["counters"][name].as_u64().unwrap();
    assert!(count("reorderings") > 0 && count("unique_slots") >= count("peak_nodes"), "{run}");
}
