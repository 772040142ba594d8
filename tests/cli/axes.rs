//! A setting changes what its engine does, in this process and in a worker.

use std::collections::HashMap;

use crate::support::Lab;

/// `prefetch`, `huge-pages`, `simd`, `threads` and `grain` need not change a count, so only the
/// typed settings show those.
const VISIBLE: [(&str, &str); 19] = [
    ("chaining", "hash=two-prime"),
    ("chaining", "unique=linear"),
    ("chaining", "cache=chained"),
    ("chaining", "complement=off"),
    ("chaining", "triples=off"),
    ("no-triples", "apply=special"),
    ("chaining", "gc=eager"),
    ("chaining", "unique-size=500009"),
    ("chaining", "max-load=4"),
    ("chaining", "cache-size=4096"),
    ("chaining", "gc-growth=4"),
    ("chaining", "order=reverse"),
    ("chaining", "reorder=sift"),
    ("fast", "cache-size=64"),
    ("fast", "order=reverse"),
    ("fast", "reorder=sift"),
    ("fast", "switch=never"),
    ("fast", "gc-start=16"),
    ("okfdd", "decomposition=shannon"),
];

#[test]
fn every_axis_changes_the_work_of_its_engine() {
    let lab = Lab::new();
    let work = |engine: &str, config: &str| {
        let trace = if engine == "okfdd" { "adder-4" } else { "hwb-28" };
        let run = lab.json(0, &format!("replay {trace} --config {config}"));
        (run["nodes"].clone(), run["counters"].clone())
    };
    let mut defaults = HashMap::new();
    for (engine, setting) in VISIBLE {
        let default = &*defaults.entry(engine).or_insert_with(|| work(engine, engine));
        assert_ne!(&work(engine, &format!("{engine}+{setting}")), default, "{engine}+{setting}");
    }
}

#[test]
fn a_worker_and_an_external_engine_are_sent_the_same_settings() {
    let lab = Lab::new();
    let config = "chaining+unique=linear+complement=off+cache-size=64";
    lab.ok(&format!("bddlab run --trace c6288-6 --config {config} --repeats 1 --out r"));
    let here = lab.json(0, &format!("replay c6288-6 --config {config}"));
    for (name, count) in here["counters"].as_object().unwrap() {
        assert_eq!(lab.rows("r")[0][name], count.to_string(), "{name}");
    }
    lab.write("e.toml", "command = ['sh', '-c', 'cat >request']");
    lab.exits(4, "bddlab replay adder-2 --config e.toml+threads=3+reorder=sift");
    assert!(lab.read("request").contains("set reorder sift\nset threads 3\n"));
}
