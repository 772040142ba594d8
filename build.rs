//! Notes what a result folder says about the program that measured it.

use std::env;
use std::process::Command;

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program)
        .args(arguments)
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn main() {
    // A packaged crate may lie inside someone else's repository.
    let git = |arguments: &[&str]| {
        output("git", arguments).filter(|_| std::path::Path::new(".git").exists())
    };
    let variable = |name| env::var(name).unwrap_or_default();
    let flags = ["PROFILE", "TARGET", "CARGO_CFG_FEATURE", "CARGO_ENCODED_RUSTFLAGS"]
        .map(variable)
        .join(" ")
        .replace('\x1f', " ");
    let sources = [
        "src",
        "engine",
        "traces",
        "drivers",
        "results/src",
        "results/Cargo.toml",
        "report",
        "build.rs",
        "Cargo.toml",
        "Cargo.lock",
    ];
    let changes =
        git(&[&["--no-optional-locks", "status", "--porcelain", "--"], &sources[..]].concat())
            .unwrap_or_default();
    println!("cargo:rustc-env=BDDLAB_COMMIT={}", git(&["rev-parse", "HEAD"]).unwrap_or_default());
    println!("cargo:rustc-env=BDDLAB_DIRTY={}", !changes.is_empty());
    println!(
        "cargo:rustc-env=BDDLAB_COMPILER={}",
        output(&variable("RUSTC"), &["--version"]).unwrap_or_default()
    );
    println!("cargo:rustc-env=BDDLAB_FLAGS={}", flags.trim());
    let log = git(&["rev-parse", "--git-path", "logs/HEAD"]);
    for path in
        sources.into_iter().chain(log.as_deref()).filter(|path| std::path::Path::new(path).exists())
    {
        println!("cargo:rerun-if-changed={path}");
    }
}
