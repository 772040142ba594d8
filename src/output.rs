//! Printing, and writing files that the user names.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bddlab_drivers::Error;

#[derive(Clone, Copy)]
pub struct Output {
    pub json: bool,
}

impl Output {
    /// Prints a command's result, as JSON or for people. A reader that has left is no error.
    pub fn emit(self, json: impl Display, text: impl FnOnce() -> String) -> Result<()> {
        let text = if self.json { format!("{json}\n") } else { printable(&text()) };
        match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => written.context("cannot write to standard output"),
        }
    }
}

/// Names come from files, and must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !"\n\t".contains(c), "\u{fffd}")
}

/// An error that is the user's to mend.
pub fn usage(message: impl Into<String>) -> anyhow::Error {
    Error::Usage(message.into()).into()
}

pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable(&message.to_string()));
}

pub fn warn(messages: impl IntoIterator<Item = impl Display>) {
    for message in messages {
        note(format!("warning: {message}"));
    }
}

/// Names and values in two columns.
pub fn fields(fields: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> String {
    let fields: Vec<_> = fields.into_iter().collect();
    let width =
        fields.iter().map(|(name, _)| name.as_ref().chars().count()).max().unwrap_or(0).min(40);
    fields.iter().map(|(name, value)| format!("{:width$}  {value}\n", name.as_ref())).collect()
}

/// Refuses, before any work is done, a place that is none and a file that would be replaced unasked.
pub fn check_target(path: &Path, force: bool) -> Result<()> {
    if path.is_dir() || !folder_of(path).is_dir() {
        let path = path.display();
        return Err(usage(format!("cannot write {path}: it is no file in an existing folder")));
    }
    let is_taken = path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
    if is_taken && !force {
        return Err(usage(format!("{} exists; pass --force to replace it", path.display())));
    }
    Ok(())
}

pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The first of `NAME-1`, `NAME-2` and so on that `parent` does not have.
pub fn unused_folder(parent: &Path, name: &str) -> PathBuf {
    let mut folders = (1..).map(|number| parent.join(format!("{name}-{number}")));
    folders.find(|folder| !folder.exists()).unwrap_or_default()
}

/// A plain file is replaced whole or not at all. A link, a pipe or a device is simply written to.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    if path.symlink_metadata().is_ok_and(|file| !file.is_file()) {
        return std::fs::write(path, bytes)
            .with_context(|| format!("cannot write {}", path.display()));
    }
    Ok(bddlab_results::write_atomically(path, bytes)?)
}
