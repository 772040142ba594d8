//! The repository of the working directory.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Scratch, output_of, run_kept};
use crate::error::Result;

fn git(arguments: &[&str]) -> Result<String> {
    output_of(Command::new("git").args(arguments))
}

/// The full hash of a revision, if there is a repository that has it.
pub fn commit(revision: &str) -> Option<String> {
    git(&[
        "rev-parse",
        "--verify",
        "--quiet",
        "--end-of-options",
        &format!("{revision}^{{commit}}"),
    ])
    .ok()
}

/// How many commits lead up to this one, which orders a history.
pub fn ancestors(commit: &str) -> Option<u64> {
    git(&["rev-list", "--count", "--end-of-options", commit]).ok()?.parse().ok()
}

/// The commits of a range such as `v1.0..HEAD`, oldest first. A merge stands for its branch.
pub fn commits(range: &str) -> Result<Vec<String>> {
    let listing =
        git(&["rev-list", "--first-parent", "--reverse", "--end-of-options", range, "--"])?;
    Ok(listing.lines().map(String::from).collect())
}

/// The first line of each of their messages, if the repository has them.
pub fn subjects(range: &str) -> Vec<String> {
    let options = ["--first-parent", "--reverse", "--no-commit-header", "--format=%s"];
    let listing = git(&[&["rev-list"], &options[..], &["--end-of-options", range, "--"]].concat());
    listing.unwrap_or_default().lines().map(String::from).collect()
}

/// Where builds of revisions are cached, out of the checkout's way.
pub(crate) fn build_cache() -> Result<PathBuf> {
    Ok(Path::new(&git(&["rev-parse", "--path-format=absolute", "--git-common-dir"])?)
        .join("bddlab-target"))
}

/// A checkout of one commit in a temporary folder, which the repository forgets when that goes.
pub(crate) fn worktree(commit: &str) -> Result<Scratch> {
    // The second --force is for a worktree that git was killed while adding.
    let folder = Scratch::with_farewell(r#"git worktree remove --force --force "$1""#)
        .map_err(bddlab_results::Error::writing(&std::env::temp_dir()))?;
    let mut add = Command::new("git");
    add.args(["worktree", "add", "--quiet", "--detach"]).arg(folder.path()).arg(commit);
    run_kept(add)?;
    Ok(folder)
}
