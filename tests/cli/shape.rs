//! Shaping a report afterwards, and reports of large experiments.

use std::fmt::Write;

use serde_json::Value;

use crate::growth::{column, lab_with_engines};
use crate::support::{Lab, PROJECT, has_tool};

/// A folder of rows as a built-in engine leaves them. Configuration `k` takes `k + 1` times as
/// long as the first, half of it computing, and trace `t` takes `t + 1` times as long as the first.
/// The second configuration times out on the second trace.
pub fn write_race(lab: &Lab, folder: &str, [traces, configs, rounds]: [u32; 3]) {
    let mut rows = String::from(
        "trace,config,repeat,outcome,seconds,cpu_seconds,peak_bytes,fingerprint,checksum,group,\
         time_limit,sub_operations,cache_lookups,cache_hits,unique_lookups,unique_probes,nodes_made,\
         peak_nodes,collections,unique_slots,cache_slots,sweeps,reorderings,swaps,engine,\
         engine_version,identity,host,cpu,settings,verified\n",
    );
    let settings = "cache-size=auto gc-growth=auto huge-pages=on order=input prefetch=on \
                    reorder=off simd=on switch=auto threads=1";
    for round in 1..=rounds {
        for trace in 0..traces {
            for config in 0..configs {
                let seconds = f64::from((trace + 1) * (config + 1));
                let result = match (trace, config) {
                    (1, 1) => "timeout,,".into(),
                    _ => format!("ok,{seconds},{}", seconds / 2.0),
                };
                let group = ["even", "odd"][trace as usize % 2];
                let counts = format!("{},", 1_000_000 + round).repeat(13);
                writeln!(
                    rows,
                    "in/t{trace}.bench,e{config}.toml,{round},{result},50000000,{trace:016x},\
                     {trace:016x},{group},9000,{counts}sweep,bddlab 0.1.0,{config:016x},node1,\
                     AMD EPYC,{settings},known"
                )
                .unwrap();
            }
        }
    }
    lab.write(&format!("{folder}/runs.csv"), rows);
    lab.write(&format!("{folder}/provenance.json"), r#"{"format": 1, "title": "Race"}"#);
}

fn race() -> Lab {
    let lab = Lab::new();
    write_race(&lab, "r", [4, 3, 3]);
    lab
}

fn header<'a>(report: &'a Value, title: &str) -> Vec<&'a str> {
    let mut tables = report["tables"].as_array().unwrap().iter();
    let table = tables.find(|table| table["title"] == title).expect(title);
    table["header"].as_array().unwrap().iter().filter_map(Value::as_str).collect()
}

const MATRIX: &str = "Time in seconds";

#[test]
fn another_baseline_turns_every_ratio_and_leaves_the_rows_alone() {
    let lab = race();
    let rows = lab.read("r/runs.csv");
    for name in ["e2", "e2.toml", "Ours --rename e2=Ours --rename e0=e0.toml"] {
        let report = lab.json(0, &format!("report r --baseline {name}"));
        assert_eq!(column(&report, "Summary", "configuration"), ["e0.toml", "e1.toml"]);
        assert_eq!(column(&report, "Summary", "time"), ["0.333×", "0.667×"]);
    }
    assert!(lab.read("r/report.md").contains("## Configurations against Ours"));
    assert_eq!(lab.read("r/runs.csv"), rows);
    lab.refuses(2, "report r --baseline e7", "the configurations are e0, e1, e2");
}

#[test]
fn crossed_effects_follow_the_baseline() {
    let lab = Lab::new();
    lab.ok(
        "bddlab run --trace adder-2 --vary triples --vary complement --cross --repeats 1 --out r",
    );
    let effects = |flags: &str| {
        lab.ok(&format!("bddlab report r {flags}"));
        let rows = crate::support::rows(&lab.path("r/tables/04-main-effects-and-interactions.csv"));
        let effect =
            |row: &crate::support::Row| (row["effect"].clone(), row["time"].parse().unwrap());
        rows.iter().map(effect).collect::<std::collections::HashMap<String, f64>>()
    };
    let before = effects("");
    let after = effects("--baseline chaining+triples=off");
    assert!((before["triples=off"] * after["triples=on"] - 1.0).abs() < 1e-9);
    assert!((before["complement=off"] - after["complement=off"]).abs() < 1e-9);
}

#[test]
fn a_plot_along_an_axis_survives_a_new_name_and_baseline() {
    let lab = Lab::new();
    lab.ok("bddlab run --trace adder-2 --config chaining --vary gc-growth=3,4 --repeats 1 --out r");
    lab.ok("bddlab report r --rename chaining+gc-growth=3=Three --baseline Three");
    assert!(lab.read("r/report.md").contains("Time by gc-growth on Three"));
}

#[test]
fn only_selects_traces_groups_or_configurations() {
    let lab = race();
    let shown = |flags: &str| {
        let report = lab.json(0, &format!("report r {flags}"));
        let mut traces = column(&report, MATRIX, "trace");
        traces.retain(|name| !name.contains([' ', '-']));
        format!("{} | {}", traces.join(" "), header(&report, MATRIX)[2..].join(" "))
    };
    assert_eq!(shown("--only 'in/t[02].*'"), "t0 t2 | e0 e1 e2");
    assert_eq!(shown("--only odd --only t0"), "t0 t1 t3 | e0 e1 e2");
    assert_eq!(shown("--only 'e*'"), "t0 t2 | e0 e1 e2");
    assert_eq!(shown("--only 'config:e[12]' --only t3"), "t3 | e1 e2");
    assert_eq!(shown("--only e0 --only t3 --baseline e2"), "t3 | e2 e0");
    assert!(lab.read("r/index.html").contains("covers 1 of 4 traces and 2 of 3 configurations"));
    assert!(!lab.read("r/report.md").contains("t2"));
    lab.refuses(2, "report r --only 'x*'", "the traces are t0, t1, t2, t3; the groups are even");
    lab.refuses(2, "report r --only '[t'", "not a valid glob");
}

#[test]
fn a_new_name_is_everywhere_and_never_pools_two_engines() {
    let lab = race();
    let flags =
        "--rename e0=e1 --rename e1.toml='CUDD 3.0=C' --rename t0=in/first.one --rename odd=Nets";
    let report = lab.json(0, &format!("report r {flags}"));
    assert_eq!(header(&report, MATRIX)[2..], ["e1", "CUDD 3.0=C", "e2"]);
    assert_eq!(column(&report, MATRIX, "trace")[0], "in/first.one");
    assert_eq!(column(&report, MATRIX, "group")[2], "Nets");
    assert!(report["headline"].as_str().unwrap().starts_with("e1 wins"));
    lab.ok("sh -c '! grep -r e0 r/tables/*.tex r/plots/*.svg --exclude=*provenance*'");
    lab.refuses(2, "report r --rename e0=e1.toml", "both e0.toml and e1.toml");
    lab.refuses(2, "report r --rename e0=a --rename e0.toml=b", "two names");
    lab.refuses(2, "report r --rename e0", "OLD=NEW");
    lab.refuses(2, "report r --rename e0=", "no new name");
    lab.refuses(2, "report r --rename e9=x", "names nothing");
}

#[test]
fn the_cpu_clock_reads_cpu_time_and_claims_no_bound() {
    let lab = race();
    let wall = lab.json(0, "report r");
    let warnings = wall["warnings"].to_string();
    assert!(warnings.contains("33 of 33 runs, 2.0 times") && warnings.contains("--clock cpu"));
    assert_eq!(column(&wall, "Configurations against e0.toml", "s")[..2], ["2.00", "> 9000"]);
    let cpu = lab.json(0, "report r --clock cpu");
    assert_eq!(column(&cpu, "Configurations against e0.toml", "s")[..2], ["1.00", "timeout"]);
    assert!(cpu["findings"][0].as_str().unwrap().contains("2.00× the CPU time of"));

    lab.write("r/runs.csv", lab.read("r/runs.csv").replace(",ok,3,1.5,", ",ok,3,,"));
    let warnings = lab.exits(0, "bddlab report r --clock cpu --only t0").1;
    assert!(warnings.contains("left out, for stating no CPU time: e2.toml"), "{warnings}");
    lab.refuses(2, "report r --clock cpu --only e2", "no CPU time in the rows of e2.toml");
}

#[test]
fn a_gate_s_folder_is_reported_with_its_sides_paired_and_apart() {
    let lab = lab_with_engines();
    let gate = "bddlab gate --base a.toml --trace parity-1 --repeats 5";
    lab.exits(1, &format!("{gate} --head c.toml --out g"));
    let report = lab.json(0, "report g");
    assert_eq!(column(&report, "Summary", "95% interval"), ["3.00–3.00"]);
    assert!(report["headline"].as_str().unwrap().ends_with("regression."));
    assert!(report["runs"] == 10 && lab.path("g/index.html").exists());
    assert_eq!(column(&lab.json(0, "report g --baseline head"), "Summary", "time"), ["0.333×"]);

    lab.ok(&format!("{gate} --head a.toml --out same"));
    let both = lab.json(0, "report same g --out both");
    assert_eq!(header(&both, MATRIX)[1..], ["base", "head", "base (2)", "head (2)"]);
    lab.refuses(2, "report same --out g", "holds other results");
    lab.ok("sh -c 'rm -r same/head; cp -r g/head same'");
    lab.refuses(2, "report same", "not measured together");

    let sides = "--base bddlab --head bddlab --trace adder-2 --repeats 1 --out two";
    lab.command(&format!("bddlab gate {sides}")).output().unwrap();
    let turned = lab.json(0, "report two --baseline head");
    assert_eq!(column(&turned, "Summary", "baseline"), ["fast (head)", "chaining (head)"]);
    let named = lab.json(0, "report two --baseline v2 --rename base=v1 --rename head=v2");
    assert_eq!(column(&named, "Summary", "baseline"), ["fast (v2)", "chaining (v2)"]);
    assert_eq!(column(&named, "Summary", "configuration"), ["fast (v1)", "chaining (v1)"]);
    let ours = lab.json(0, "report two --only fast --rename fast=Ours");
    assert_eq!(header(&ours, MATRIX)[1..], ["Ours (base)", "Ours (head)"]);
}

#[test]
fn folders_of_the_release_take_every_shape() {
    let lab = Lab::new();
    let flags = "--baseline no-complement --only 'c6288-*' --rename fast=Ours --clock cpu";
    let frozen = format!("{PROJECT}/tests/frozen/1/results");
    let report = lab.json(0, &format!("report {frozen} {flags} --width 80mm --out f"));
    let rows = crate::support::rows(format!("{frozen}/runs.csv").as_ref());
    let product = |config: &str| -> f64 {
        let own = rows.iter().filter(|row| row["trace"] == "c6288-4" && row["config"] == config);
        own.map(|row| row["cpu_seconds"].parse::<f64>().unwrap()).product()
    };
    let summary = &crate::support::rows(&lab.path("f/tables/02-summary.csv"))[0];
    let expected = (product("fast") / product("no-complement")).cbrt();
    assert!((summary["time"].parse::<f64>().unwrap() / expected - 1.0).abs() < 1e-9);
    assert_eq!(column(&report, "Summary", "configuration"), ["Ours"]);

    let flags =
        "--only c6288-12 --only no-complement --baseline chaining --rename no-complement=Plain";
    let report = lab.json(0, &format!("report {PROJECT}/results/published/c6288 {flags} --out a"));
    assert!(report["tables"].to_string().contains("1.91×"), "the thesis stays beside it");

    let flags = "--rename fast=Ours --only 'Ours*' --baseline fast+threads=2";
    let report = lab.json(0, &format!("report {PROJECT}/tests/frozen/races/race {flags} --out r"));
    assert_eq!(header(&report, MATRIX)[1..], ["Ours+threads=2", "Ours"]);
}

#[test]
fn a_title_follows_the_baseline_however_it_spells_it() {
    let lab = Lab::new();
    let report = format!("bddlab report {PROJECT}/tests/frozen/races/c-packages");
    lab.ok(&format!("{report} --baseline fast --out turned"));
    assert!(!lab.read("turned/report.md").contains("Against CUDD"));
    lab.ok(&format!("{report} --rename cudd=Theirs --out named"));
    assert!(lab.read("named/report.md").contains("## Against Theirs"));
}

#[test]
fn a_large_report_prints_its_summary_and_the_winner() {
    let lab = Lab::new();
    write_race(&lab, "r", [40, 3, 3]);
    let shown = lab.ok("bddlab report r");
    let winner = "e0.toml wins: it solves 40 of 40 traces, in 0.333× (95% interval 0.333–0.333) \
                  the time of e2.toml, the next best.";
    assert!(shown.lines().count() < 15 && shown.starts_with("Summary"), "{shown}");
    assert!(shown.contains(winner) && shown.contains("39 of 40"), "{shown}");
    assert!(lab.ok("bddlab report r --full").lines().count() > 160);
}

/// The two folders differ by 20,000 rows, and in nothing that a command needs for a cell.
#[test]
fn a_row_takes_little_memory() {
    if !has_tool("/usr/bin/time true") {
        return;
    }
    let lab = Lab::new();
    write_race(&lab, "small", [50, 2, 10]);
    write_race(&lab, "large", [50, 2, 210]);
    for (command, most_bytes) in [("report DIR", 1500), ("compare DIR DIR", 2750)] {
        let kibibytes = |folder| {
            lab.ok(&format!(
                "/usr/bin/time -f %M -o peak bddlab {}",
                command.replace("DIR", folder)
            ));
            lab.read("peak").trim().parse::<i64>().unwrap()
        };
        let bytes = (kibibytes("large") - kibibytes("small")) * 1024 / 20_000;
        assert!(bytes < most_bytes, "{command} takes {bytes} bytes for each row");
    }
}
