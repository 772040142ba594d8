//! What the release printed with `--json`, and the names that it knew, are still there.
//!
//! The lists in `tests/frozen/1` were taken from the released program, and never change. In a file
//! of `json/`, a line `$ CODE COMMAND` is a command with its exit code. The lines below it give
//! each field's path, in which `*` stands for every element, and the types that it had.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::{Lab, is_there, shared};

fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

fn types_at(value: &Value, path: &[&str]) -> BTreeSet<&'static str> {
    match (path, value) {
        ([], _) => [type_name(value)].into(),
        (["*", rest @ ..], Value::Array(elements)) => {
            elements.iter().flat_map(|element| types_at(element, rest)).collect()
        }
        ([field, rest @ ..], Value::Object(fields)) => match fields.get(*field) {
            Some(value) => types_at(value, rest),
            None if rest.is_empty() => ["absent"].into(),
            None => BTreeSet::new(),
        },
        _ => BTreeSet::new(),
    }
}

fn check_session(name: &str, shared: &str) {
    let lab = Lab::with_frozen("1");
    let session = lab.read(&format!("json/{name}.txt")).replace("SHARED", shared);
    for step in session.split("$ ").skip(1) {
        let (command, fields) = step.split_once('\n').unwrap();
        let (code, command) = command.split_once(' ').unwrap();
        let printed = lab.json(code.parse().unwrap(), command);
        for field in fields.lines().filter(|line| !line.is_empty()) {
            let (path, released) = field.split_once(": ").unwrap();
            let released: BTreeSet<&str> = released.split(" or ").collect();
            let today = types_at(&printed, &path.split('/').collect::<Vec<_>>());
            let is_there = today.iter().any(|&name| name != "absent");
            assert!(is_there && today.is_subset(&released), "`{command}`: {field}, not {today:?}");
        }
    }
}

#[test]
fn the_commands_print_their_released_fields() {
    check_session("commands", "");
}

#[test]
#[cfg(feature = "fetch")]
fn fetch_prints_its_released_fields() {
    let Some(shared) = shared() else { return };
    check_session("fetch", &shared);
}

#[test]
fn slurm_prints_its_released_fields() {
    let settings = std::env::var("SLURM_CONF").map(fs::read_to_string);
    let is_private = matches!(settings, Ok(Ok(text)) if text.contains("ClusterName=bddlab"));
    if is_there(is_private, "to run under scripts/slurm") {
        check_session("slurm", "");
    }
}

/// What `list` says, in the words of `names.txt`.
fn names(lab: &Lab) -> BTreeSet<String> {
    let list = |subject: &str, field: &str| {
        lab.json(0, &format!("list {subject}"))[field].as_array().unwrap().clone()
    };
    let mut names = BTreeSet::new();
    for axis in list("axes", "axes") {
        let values = axis["values"].as_array().unwrap();
        names.insert(format!("axis {} defaults to {}", axis["name"], axis["values"][0]));
        names.extend(values.iter().map(|value| format!("axis {} accepts {value}", axis["name"])));
    }
    for config in list("configs", "configs") {
        names.insert(format!("config {} runs {}", config["name"], config["engine"]));
        for (axis, value) in config["settings"].as_object().unwrap() {
            names.insert(format!("config {} has {axis} {value}", config["name"]));
        }
    }
    for (subject, field) in
        [("experiments", "experiments"), ("traces", "suites"), ("traces", "traces")]
    {
        names.extend(
            list(subject, field).iter().map(|entry| format!("{field} has {}", entry["name"])),
        );
    }
    names
}

#[test]
fn the_released_axes_configurations_experiments_and_workloads_are_still_there() {
    let today = names(&Lab::new());
    let released = include_str!("../frozen/1/names.txt");
    let lost: Vec<&str> = released.lines().filter(|name| !today.contains(*name)).collect();
    assert!(lost.is_empty(), "the release promised {lost:#?}");
}
