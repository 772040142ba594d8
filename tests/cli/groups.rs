//! Groups of workloads, and the table that characterises them.

use serde_json::Value;

use crate::support::Lab;

const EXPERIMENT: &str = r#"
configs = ["fast", "chaining"]
traces = ["parity-4"]
repeats = 1
characterise = true

[groups]
"Words, wide" = ["comparator-11..12"]
"=Circuits" = ["c/*.bench"]
"#;

fn workloads(report: &Value) -> Vec<std::collections::HashMap<&str, &str>> {
    let tables = report["tables"].as_array().unwrap();
    let table = tables.iter().find(|table| table["title"] == "Workloads").unwrap();
    let rows = table["rows"].as_array().unwrap().iter();
    rows.map(|row| texts(&table["header"]).zip(texts(row)).collect()).collect()
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap())
}

#[test]
fn groups_reach_the_rows_and_each_workload_is_characterised() {
    let lab = Lab::new();
    lab.write("e.toml", EXPERIMENT);
    lab.write("c/and.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n");
    let report = lab.json(0, "run e.toml --out r");
    for row in lab.rows("r") {
        let group = match row["trace"].as_str() {
            "parity-4" => "",
            "c/and.bench" => "'=Circuits",
            _ => "Words, wide",
        };
        assert_eq!(row["group"], group);
    }
    let rows = workloads(&report);
    let names: Vec<_> = rows.iter().map(|row| row["trace"]).collect();
    assert_eq!(names, ["parity-4", "comparator-11", "comparator-12", "c/and.bench"]);
    // With all of a above all of b, equality has 3 × 2^12 - 1 plain nodes, and two fewer with negation.
    assert_eq!([rows[2]["inputs"], rows[2]["largest diagram"]], ["24", "12,285"]);
    assert_ne!(rows[2]["time in small operations"], "100%");
    let and = ["group", "gate", "largest diagram", "time in small operations"]
        .map(|column| rows[3][column]);
    assert_eq!(and, ["=Circuits", "1", "3", "100%"]);

    // The table comes from the folder, and a second `run` has nothing left to do.
    assert_eq!(lab.json(0, "report r --out again")["tables"], report["tables"]);
    assert_eq!(lab.json(0, "run e.toml --out r")["tables"], report["tables"]);

    // Characterising leaves no trace in a measured row.
    lab.ok("bddlab run --trace comparator-12 --repeats 1 --out plain");
    let is_same =
        |row: &&crate::support::Row| row["trace"] == "comparator-12" && row["config"] == "fast";
    let rows = lab.rows("r");
    assert_eq!(
        rows.iter().find(is_same).unwrap()["sub_operations"],
        lab.rows("plain")[0]["sub_operations"]
    );
    assert!(!lab.path("plain/workloads.json").exists());
}

#[test]
fn characterising_stops_at_the_limits() {
    let lab = Lab::new();
    let report = lab
        .json(0, "run --trace comparator-30 --characterise --repeats 1 --memory-limit 60M --out r");
    let row = &workloads(&report)[0];
    assert!(
        row["largest diagram"].starts_with('≥') && row["not finished"].contains("memory limit"),
        "{row:?}"
    );
}

#[test]
fn a_faulty_group_is_shown_in_its_line() {
    let lab = Lab::new();
    for (groups, message) in [
        ("a = ['adder-2..3']\nb = ['adder-3']", "e.toml:3"),
        ("a = ['adder-2']\nb = ['adder-2']", "in the group `a` already"),
        ("a = ['no-such-trace']", "e.toml:2"),
        ("' ' = ['adder-2']", "a group needs a name"),
    ] {
        lab.write("e.toml", format!("[groups]\n{groups}\n"));
        lab.refuses(2, "run e.toml --dry-run", message);
    }
}

#[test]
fn stored_groups_and_characters_open() {
    let lab = Lab::with_frozen("groups");
    let report = lab.json(0, "report results");
    assert_eq!(workloads(&report)[0]["group"], "Arithmetic");
    assert_eq!(lab.json(0, "run experiment.toml --dry-run")["runs"], report["runs"]);
}
