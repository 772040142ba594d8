//! How verdicts read, what counters mean, and backfilled histories. The engines only claim times.

use serde_json::Value;

use crate::support::{Lab, has_tool};

const GATE: &str = "gate --base base.toml --head head.toml --trace parity-1";

/// An engine for parity-1.
pub fn engine(seconds: f64, counters: &[(&str, u32)]) -> String {
    let line = |(name, count): &(&str, u32)| format!("counter {name} {count}\\n");
    let counters: String = counters.iter().map(line).collect();
    let measures = format!("seconds {seconds}\\npeak_bytes 9999999\\n{counters}");
    format!("command = ['printf', 'bddlab-engine 1\\n{measures}node 0 0 1\\noutput 2\\nend\\n']\n")
}

#[test]
fn an_engine_s_file_says_what_its_counters_mean() {
    let lab = Lab::new();
    let senses = "[counters]\nhits = 'more-is-better'\nresizes = 'ignore'";
    lab.write("base.toml", engine(1.0, &[("hits", 100), ("resizes", 1)]));
    for (hits, senses, code, verdict) in [
        (200, "", 1, "regression"),
        (200, senses, 0, "improvement"),
        (100, senses, 0, "unchanged"),
        (50, senses, 1, "regression"),
    ] {
        lab.write("head.toml", engine(1.0, &[("hits", hits), ("resizes", 9)]) + senses);
        assert_eq!(lab.json(code, &format!("{GATE} --out g"))["verdict"], verdict);
        assert_eq!(lab.json(code, "compare g/base g/head")["verdict"], verdict);
        lab.ok("rm -r g");
    }
    lab.write("head.toml", engine(1.0, &[("hits", 0), ("resizes", 1)]) + senses);
    assert!(lab.exits(1, &format!("bddlab {GATE}")).0.starts_with("Worse: hits 100 → 0 for"));
    lab.write("head.toml", engine(1.0, &[]) + "[counters]\nhits = 'good'");
    lab.refuses(2, GATE, "head.toml:3");
}

#[test]
fn an_engine_s_own_counters_are_in_its_report() {
    let lab = Lab::new();
    lab.write("a.toml", engine(1.0, &[("=spills", 1500), ("idle", 0)]));
    lab.write("b.toml", engine(2.0, &[("=spills", 4500), ("idle", 0)]));
    let report = lab.json(0, "run --trace parity-1 --config a.toml --config b.toml --out r");
    assert!(report["findings"][0].as_str().unwrap().contains("=spills 3.00×"), "{report}");
    let table = report["tables"].as_array().unwrap().last().unwrap();
    assert_eq!(table["rows"][0].to_string(), r#"["a.toml","parity-1","=spills","1,500"]"#);
    assert_eq!(table["rows"][1][3], "0");
    assert!(lab.read("r/tables/01-configurations-against-a-toml.csv").contains("'=spills"));
}

#[test]
fn a_verdict_leads_with_its_largest_causes_or_with_what_was_ruled_out() {
    let lab = Lab::new();
    let counters = |[a, b, c, d]: [u32; 4]| [("a", a), ("b", b), ("time", c), ("doubled", d)];
    lab.write("base.toml", engine(1.0, &counters([100; 4])));
    lab.write("head.toml", engine(1.5, &counters([101, 102, 103, 200])));
    let text = lab.exits(1, &format!("bddlab {GATE}")).0;
    assert!(
        text.starts_with("Worse: doubled +100.0% for parity-1 on engine; time +50.0%"),
        "{text}"
    );
    assert!(text.contains("regression (doubled, time, counter time, 2 more)"), "{text}");
    assert!(text.contains("has no profile: in the base, the engine does not send"), "{text}");
    lab.write("head.toml", engine(1.02, &counters([100; 4])));
    let text = lab.ok(&format!("bddlab {GATE} --strict"));
    assert!(text.starts_with("Nothing is over 2% slower."), "{text}");
    let text = lab.ok(&format!("bddlab {GATE} --repeats 2"));
    assert!(text.contains("2 rounds are too few") && !text.contains("Nothing is"), "{text}");
}

#[test]
fn a_backfill_skips_what_does_not_build_resumes_and_names_the_slow_commit() {
    if !has_tool("git --version") {
        return;
    }
    let lab = Lab::new();
    lab.ok("git init --quiet");
    lab.write(".gitignore", "bddlab-history");
    let commit = |subject: &str, seconds: f64, work: u32, build: &str| {
        lab.write("engine.toml", engine(seconds, &[("work", work)]));
        lab.write("build", build);
        lab.commit(subject);
    };
    commit("Start", 1.0, 10, "true");
    lab.ok("git tag v1");
    commit("Work more", 1.0, 20, "true");
    commit("Break the build", 1.0, 20, "false");
    commit("Crash", 1.0, 20, "echo 'command = [\"false\"]' > engine.toml");
    commit("Slow <down>", 1.5, 20, "true");
    let options = "--build 'sh build' --engine engine.toml --trace parity-1";
    let backfill = format!("history backfill v1..HEAD {options}");
    let lengths = |tally: &Value| {
        ["added", "held", "skipped"].map(|field| tally[field].as_array().unwrap().len())
    };
    assert_eq!(lengths(&lab.json(0, &backfill)), [2, 0, 2]);
    commit("Tidy", 1.5, 20, "true");
    let resumed = lab.json(0, &backfill);
    assert_eq!(lengths(&resumed), [1, 2, 2]);

    let steps = |measure: &str| {
        let mut all = resumed["series"].as_array().unwrap().iter();
        all.find(|series| series["measure"] == measure).unwrap()["steps"].clone()
    };
    assert_eq!(steps("work")[0]["subjects"].to_string(), r#"["Work more"]"#);
    let [step] = &steps("relative time").as_array().unwrap().clone()[..] else {
        panic!("{resumed}")
    };
    assert_eq!(step["subjects"].to_string(), r#"["Break the build","Crash","Slow <down>"]"#);
    assert!((step["interval"][0].as_f64().unwrap() - 1.5).abs() < 1e-6);
    // A commit that was only a base is gated once a range includes it.
    let elsewhere = format!("{options} --history bddlab-history/other");
    assert_eq!(
        lengths(&lab.json(0, &format!("history backfill HEAD~..HEAD {elsewhere}"))),
        [1, 0, 0]
    );
    assert_eq!(lengths(&lab.json(0, &format!("history backfill v1..HEAD {elsewhere}"))), [2, 1, 2]);
    lab.ok("bddlab history show --out page");
    assert!(lab.read("page/index.html").contains("Slow &lt;down&gt;"));
    lab.refuses(2, &format!("history backfill HEAD..v1 {options}"), "holds no commit");
    lab.refuses(2, &format!("history backfill v7..HEAD {options}"), "is no range");
}

#[test]
fn stored_meanings_of_counters_and_a_backfilled_history_open() {
    let lab = Lab::with_frozen("verdicts");
    assert_eq!(lab.json(0, "compare gate/base gate/head")["verdict"], "improvement");
    let history = lab.ok("bddlab history show --history history");
    assert!(history.contains("relative time of parity-1 on engine changed to 0.500×"), "{history}");
}
