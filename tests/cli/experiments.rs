use std::collections::BTreeSet;
use std::fs;
use std::process::Stdio;

use crate::support::{Lab, Row, eventually, has_tool, is_there};

/// What is the same wherever and whenever a row was measured.
pub fn essence(rows: &[Row]) -> BTreeSet<String> {
    let columns = [
        "trace",
        "config",
        "repeat",
        "outcome",
        "verified",
        "fingerprint",
        "nodes",
        "sub_operations",
    ];
    let all: BTreeSet<_> =
        rows.iter().map(|row| columns.map(|column| &*row[column]).join(" ")).collect();
    assert_eq!(all.len(), rows.len(), "a row is doubled");
    all
}

#[test]
fn crossed_axes_give_verified_tables_and_a_copy_gives_the_same() {
    let lab = Lab::new();
    let shown = lab.ok("bddlab run --trace c6288-5..6 --trace hwb-21 --vary triples --vary unique=linear,double --cross --repeats 3 --out r");
    for title in ["Varying triples", "Varying unique", "triples=off × unique=double"] {
        assert!(shown.contains(title), "{shown}");
    }
    let rows = lab.rows("r");
    assert_eq!(essence(&rows).len(), 3 * 6 * 3);
    assert!(
        rows.iter()
            .all(|row| row["verified"]
                == if row["trace"] == "hwb-21" { "reference" } else { "known" })
    );
    assert!(lab.read("r/series.csv").contains("c6288-6,chaining+triples=off+unique=linear,"));
    ["provenance.json", "runs.csv", "series.csv"]
        .iter()
        .for_each(|file| lab.write(&format!("copy/{file}"), lab.read(&format!("r/{file}"))));
    lab.ok("bddlab report copy");
    lab.ok("diff -r r copy");
}

#[test]
fn limits_are_rows_and_spare_what_follows_from_them() {
    let lab = Lab::new();
    lab.ok("bddlab run --trace comparator-30..31 --trace adder-2 --config fast --config fast+hash=two-prime --repeats 2 --memory-limit 150M --out r");
    let rows = lab.rows("r");
    let of = |trace: &str, config: &str| {
        rows.iter()
            .filter(|row| row["trace"] == trace && row["config"] == config)
            .collect::<Vec<_>>()
    };
    let outcomes =
        |trace, config| of(trace, config).iter().map(|row| &*row["outcome"]).collect::<Vec<_>>();
    assert_eq!(outcomes("comparator-30", "fast"), ["memout", "skipped"]);
    assert!(
        of("comparator-31", "fast").iter().all(|row| row["note"].contains("smaller comparator-30"))
    );
    assert_eq!(outcomes("adder-2", "fast+hash=two-prime"), ["unsupported"; 2]);
    assert!(
        of("adder-2", "fast")
            .iter()
            .all(|row| row["peak_bytes"].parse::<u64>().unwrap() < 40 << 20)
    );
}

#[test]
fn a_killed_run_resumes_with_every_row_once_and_no_process_left() {
    let lab = Lab::new();
    let run = "run --trace c6288-7..8 --vary complement --repeats 40 --out r";
    let lines =
        || fs::read_to_string(lab.path("r/runs.csv")).map_or(0, |text| text.lines().count());
    for _ in 0..3 {
        let before = lines();
        let mut running = lab
            .command(&format!("bddlab {run}"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        eventually(|| lines() >= before + 3);
        running.kill().and_then(|()| running.wait()).unwrap();
        eventually(|| !lab.has_processes());
    }
    lab.ok(&format!("bddlab {run}"));
    assert_eq!(essence(&lab.rows("r")).len(), 160);
    lab.refuses(2, &run.replace("7..8", "8..9"), "another experiment");
}

#[test]
fn a_full_disk_loses_no_earlier_row() {
    let lab = Lab::new();
    let run = "run --trace parity-2 --repeats 40 --out r";
    // A limit on file size fails a write in the middle, as a full disk does.
    let errors =
        lab.exits(4, &format!("sh -c 'trap \"\" XFSZ; ulimit -f 8; exec \"$0\" {run}' bddlab")).1;
    let whole: String =
        lab.read("r/runs.csv").split_inclusive('\n').filter(|line| line.ends_with('\n')).collect();
    assert!(errors.contains("cannot write r/runs.csv") && whole.lines().count() > 2, "{errors}");
    lab.ok(&format!("bddlab {run}"));
    assert!(lab.read("r/runs.csv").starts_with(&whole) && essence(&lab.rows("r")).len() == 40);
}

#[test]
fn experiment_files_are_checked_where_they_are_wrong() {
    let lab = Lab::new();
    lab.ok("bddlab record adder-2 -o a.trace");
    lab.write("x/a1.trace", lab.read("a.trace"));
    lab.write("x/e.toml", "\u{feff}traces = ['a*.trace', 'queens-4..5']\r\nvary = ['cache']\r\ntime-limit = 5\r\nrepeats = 2");
    assert_eq!(lab.json(0, "run x/e.toml --dry-run")["runs"], 3 * 3 * 2);
    for (text, message) in [
        ("\nrepeat = 3", "e.toml:2"),
        ("\n\ntraces = ['queen-4']", "e.toml:3"),
        ("format = 2\nnew = 1", "upgrade"),
    ] {
        lab.write("e.toml", text);
        lab.refuses(2, "run e.toml", message);
    }
    lab.refuses(2, "run --trace adder-1..5000 --repeats 1000", "1000000 runs");
    for experiment in lab.json(0, "list experiments")["experiments"].as_array().unwrap() {
        assert!(
            lab.json(0, &format!("run {} --dry-run", experiment["name"]))["runs"].as_u64()
                > Some(0)
        );
    }
}

#[test]
fn parallel_jobs_say_that_they_shared_the_machine() {
    if !is_there(std::thread::available_parallelism().unwrap().get() > 1, "two cores") {
        return;
    }
    let lab = Lab::new();
    let warnings =
        lab.exits(0, "bddlab run --trace adder-2..5 --vary gc --repeats 2 --jobs 2 --out r").1;
    assert!(warnings.contains("2 runs shared the machine") && essence(&lab.rows("r")).len() == 32);
}

pub fn report_with_hostile_names() -> Lab {
    let lab = Lab::new();
    lab.write("=<img src=x onerror=document.write(6*7)>_%$#{中.toml", "base = 'chaining'");
    lab.ok("bddlab run --trace c6288-4..6 --config fast --config '=<img src=x onerror=document.write(6*7)>_%$#{中.toml' --repeats 3 --out r");
    lab
}

#[test]
fn the_latex_compiles() {
    if !has_tool("pdflatex --version") {
        return;
    }
    let lab = report_with_hostile_names();
    assert!(
        lab.ok("pdflatex -halt-on-error -interaction=nonstopmode r/tables/all.tex")
            .contains("Output written")
    );
}

#[test]
fn globs_are_tried_in_the_working_folder_if_the_experiments_own_has_no_match() {
    let lab = Lab::new();
    lab.ok("bddlab record adder-2 -o here.trace");
    lab.write("engines/mine.toml", "base = 'chaining'");
    lab.write("plans/e.toml", "traces = ['*.trace']\nconfigs = ['engines/*.toml']\nrepeats = 1");
    lab.ok("bddlab run plans/e.toml --out r");
    let rows = lab.rows("r");
    assert_eq!([&rows[0]["trace"], &rows[0]["config"]], ["here.trace", "engines/mine.toml"]);
}

#[test]
fn a_counter_that_is_zero_on_one_side_gets_no_ratio() {
    let run = "bddlab run --trace comparator-12 --vary reorder=sift --repeats 1 --out r";
    let shown = Lab::new().ok(run);
    assert!(shown.contains("sub-operations") && !shown.contains("swaps"), "{shown}");
}
