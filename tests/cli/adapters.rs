//! The adapters that come with bddlab, and what the peers' adapters get right.

use std::path::Path;

use crate::engines::{peers, supported_groups};
use crate::support::{BDDLAB, Lab, PROJECT, has_tool, is_installed, is_there, shared};

const ALL_GROUPS: usize = 22;

/// Builds a C adapter by the command in its file's comment, and allows no warning.
fn built(name: &str) -> Lab {
    let lab = Lab::new();
    lab.ok(&format!("cp -r {PROJECT}/adapters/c/. ."));
    let file = lab.read(&format!("{name}.toml"));
    let (start, recipe) = file.lines().find_map(|line| line.split_once(" -O2 ")).unwrap();
    let compiler = start.rsplit(' ').next().unwrap();
    lab.write("build", format!("{compiler} -O2 -Wall -Wextra -Werror {recipe}"));
    lab.ok("sh build");
    lab
}

/// Collections, every kind of reply, and many operations that `check-engine` is too small for.
fn replays_larger_traces(lab: &Lab, config: &str) {
    let everything = format!("{PROJECT}/traces/tests/inputs/everything.trace");
    for trace in ["c6288-9", "milner-10", &everything] {
        let run = lab.json(0, &format!("replay {trace} --config {config} --against fast"));
        assert_ne!(run["verified"], "no", "{trace}");
    }
}

#[test]
fn buddy_through_the_c_header_has_every_operation() {
    if !has_tool("test -f /usr/include/bdd.h") {
        return;
    }
    let lab = built("engine");
    assert_eq!(supported_groups(&lab, "engine.toml"), ALL_GROUPS);
    replays_larger_traces(&lab, "engine.toml+unique-size=10000");
    lab.refuses(2, "replay adder-2 --config engine.toml+reorder=sift", "has no reorder=sift");
    lab.refuses(2, "replay adder-2 --config engine.toml+cache-ratio=0", "has no cache-ratio=0");
}

#[test]
fn a_fault_in_replacing_one_input_by_a_function_of_itself_is_found() {
    if !has_tool("test -f /usr/include/bdd.h") {
        return;
    }
    let lab = built("engine");
    let right = "map->functions[map->only]";
    let wrong = format!("held(bdd_exist({right}, variables[map->only]))");
    lab.write("engine.c", lab.read("engine.c").replace(right, &wrong));
    lab.ok("sh build");
    lab.exits(1, "bddlab check-engine engine.toml --rounds 4 -o fault.trace");
    assert!(lab.read("fault.trace").contains("compose("));
    lab.exits(1, "bddlab replay fault.trace --config engine.toml --against fast");
}

#[test]
fn buddy_through_the_c_header_composes_within_its_stack() {
    let Some(shared) = shared() else { return };
    if !(has_tool("test -f /usr/include/bdd.h") && has_tool("valgrind --version")) {
        return;
    }
    let lab = built("engine");
    let valgrind = "'valgrind', '-q', '--error-exitcode=9', '--exit-on-first-error=yes'";
    lab.write("checked.toml", format!("command = [{valgrind}, './engine']"));
    let trace = format!("{shared}/cases/compose-60.trace");
    lab.ok(&format!("bddlab replay {trace} --config checked.toml --against fast"));
}

#[test]
fn cudd_3_through_the_c_header_has_every_operation() {
    if !is_installed(std::env::var_os("CUDD").is_some(), "CUDD 3, installed under $CUDD") {
        return;
    }
    let lab = built("cudd");
    for config in ["cudd.toml", "cudd.toml+reorder=sift"] {
        assert_eq!(supported_groups(&lab, config), ALL_GROUPS);
        replays_larger_traces(&lab, config);
    }
}

#[test]
fn sylvan_through_the_c_header_has_every_operation() {
    let probe = Lab::new().command("pkg-config --exists sylvan").status();
    if !is_installed(probe.is_ok_and(|status| status.success()), "Sylvan, known to pkg-config") {
        return;
    }
    let lab = built("sylvan");
    for config in ["sylvan.toml", "sylvan.toml+threads=2+table-bits=12"] {
        assert_eq!(supported_groups(&lab, config), ALL_GROUPS);
        replays_larger_traces(&lab, config);
    }
}

#[test]
fn adiar_through_the_c_header_conforms() {
    if !is_installed(std::env::var_os("ADIAR").is_some(), "Adiar, built under $ADIAR") {
        return;
    }
    let lab = built("adiar");
    assert_eq!(supported_groups(&lab, "adiar.toml"), 14);
    replays_larger_traces(&lab, "adiar.toml");
}

#[test]
fn a_rust_package_becomes_an_engine_that_takes_or_refuses_each_setting() {
    let example = Path::new(BDDLAB).with_file_name("examples/engine");
    if !is_there(example.exists(), "the examples, which `cargo test` builds") {
        return;
    }
    let lab = Lab::new();
    let file = std::fs::read_to_string(format!("{PROJECT}/drivers/examples/engine.toml")).unwrap();
    let built_here =
        file.replace("../../target/release/examples/engine", example.to_str().unwrap());
    lab.write("tiny.toml", built_here);
    // Whatever needs `exists` is declined.
    assert_eq!(supported_groups(&lab, "tiny.toml"), 9);
    let run = lab.json(0, "replay c6288-6 --config tiny.toml+cache-size=10");
    assert_eq!(run["verified"], "known");
    lab.refuses(2, "replay adder-2 --config tiny.toml+threads=2", "has no axis `threads`");
}

fn python_lab() -> Option<Lab> {
    has_tool("python3 -c 'import dd.cudd'").then(|| {
        let lab = Lab::new();
        lab.ok(&format!("cp -r {PROJECT}/adapters/python/. ."));
        lab
    })
}

#[test]
fn the_python_adapter_conforms_and_a_planted_fault_is_shrunk() {
    let Some(lab) = python_lab() else { return };
    assert_eq!(supported_groups(&lab, "engine.toml"), 13);
    lab.write("engine.py", lab.read("engine.py").replace(r#""nor": "or""#, r#""nor": "xor""#));
    lab.exits(1, "bddlab check-engine engine.toml -o fault.trace");
    let fault = lab.read("fault.trace");
    assert!(fault.contains("= nor(") && fault.matches(" = ").count() <= 2, "{fault}");
    lab.exits(1, "bddlab replay fault.trace --config engine.toml");
}

#[test]
fn the_python_adapter_sifts_at_a_check_point() {
    let Some(lab) = python_lab() else { return };
    let trace = "MODULE m\nINPUT a, b, c, x, y, z;\nOUTPUT f;\nSTRUCTURE\n\
                 p = and(a, x);\nq = and(b, y);\nr = and(c, z);\nf = or(p, q, r);\n\
                 check_point_for_force_reordering(1);\nENDMODULE\n";
    lab.write("pairs.trace", trace);
    let nodes =
        |config| lab.json(0, &format!("replay pairs.trace --config {config}"))["nodes"].take();
    assert_eq!(nodes("engine.toml"), 15);
    assert_eq!(nodes("engine.toml+reorder=sift"), 7);
}

#[test]
fn lib_bdd_renames_by_itself_and_ruddy_has_every_connective() {
    if !is_there(cfg!(all(feature = "lib-bdd", feature = "ruddy")), "the default features") {
        return;
    }
    let lab = Lab::new();
    assert_eq!(lab.json(0, "replay milner-10 --config lib-bdd")["note"], "");
    let trace = "MODULE m\nINPUT a, b;\nOUTPUT f, g;\nSTRUCTURE\n\
                 f = diff(a, b);\ng = exists_nor(a, a, b);\nENDMODULE\n";
    lab.write("t.trace", trace);
    assert_eq!(lab.json(0, "replay t.trace --config ruddy --against fast")["note"], "");
}

#[test]
fn a_peer_s_table_settings_change_its_work() {
    let lab = Lab::new();
    let settings = [
        ("cudd", "unique-size=2000000"),
        ("cudd", "cache-size=64"),
        ("cudd", "memory-target=1"),
        ("buddy+unique-size=1000", "min-free=90"),
        ("buddy", "unique-size=1000"),
        ("oxidd", "unique-size=1000"),
    ];
    let is_built_in = |config: &str| peers().any(|peer| config.starts_with(peer));
    for (number, (config, setting)) in settings.into_iter().enumerate() {
        if !is_built_in(config) {
            continue;
        }
        let work = |config: &str, folder: &str| {
            let flags = format!("--config {config} --repeats 1 --out {folder}");
            lab.ok(&format!("bddlab run --trace c6288-9 {flags}"));
            let mut row = lab.rows(folder).remove(0);
            assert_eq!(row["verified"], "known");
            let series = crate::support::rows(&lab.path(folder).join("series.csv"));
            let nodes: Vec<_> = series.iter().map(|sample| sample["live_nodes"].clone()).collect();
            (row.remove("cache_hits"), nodes)
        };
        let usual = work(config, &format!("usual-{number}"));
        let changed = work(&format!("{config}+{setting}"), &format!("changed-{number}"));
        assert_ne!(usual, changed, "{config}+{setting}");
    }
}
