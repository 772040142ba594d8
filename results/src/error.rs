//! What can go wrong with stored results.

use std::io;
use std::path::{Path, PathBuf};

/// What can go wrong with stored results.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is missing, damaged or of a newer format, or the request makes no sense for it.
    #[error("{}{}: {cause}", path.display(), line.map(|line| format!(":{line}")).unwrap_or_default())]
    Invalid {
        /// The file or folder.
        path: PathBuf,
        /// The line, counted from 1.
        line: Option<u64>,
        /// What is wrong, and how to mend it.
        cause: String,
    },
    /// Writing failed.
    #[error("cannot write {}: {error}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        error: io::Error,
    },
}

impl Error {
    /// A fault of a whole file or folder.
    pub fn invalid(path: &Path, cause: impl Into<String>) -> Self {
        Self::Invalid { path: path.into(), line: None, cause: cause.into() }
    }

    /// Turns the system's reason for a failed write into an error that names the path.
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| Self::Write { path: path.into(), error }
    }
}

/// The result of reading or writing stored results.
pub type Result<T, E = Error> = std::result::Result<T, E>;
