//! A program that is started many times, and must be the same each time.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Executable {
    name: PathBuf,
    /// Our own program is held open. That reaches it after a rebuild has taken its name, and the
    /// kernel lets nobody write to it while it runs.
    pinned: Option<Arc<File>>,
}

impl Executable {
    pub fn new(name: &Path) -> Self {
        let is_ourselves = std::env::current_exe().is_ok_and(|own| own == name);
        let pinned = if is_ourselves { File::open("/proc/self/exe").ok() } else { None };
        Self { name: name.into(), pinned: pinned.map(Arc::new) }
    }

    /// What it was called at the start.
    pub fn name(&self) -> &Path {
        &self.name
    }

    pub fn is_pinned(&self) -> bool {
        self.pinned.is_some()
    }

    /// What to read or start, from any process on this machine.
    pub fn path(&self) -> PathBuf {
        match &self.pinned {
            Some(file) => path_of_open(file).into(),
            None => self.name.clone(),
        }
    }
}

/// A path by which other processes reach a file for as long as we hold it open.
pub(crate) fn path_of_open(file: &File) -> String {
    format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd())
}
