//! Files that are written whole, and JSON that states its format's version.

use std::fs::File;
use std::io::{self, Read, Take, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

const FORMAT: u64 = 1;
const MAX_BYTES: u64 = 1 << 30;

fn unreadable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::invalid(path, format!("cannot read: {error}"))
}

pub(crate) fn open_file(path: &Path) -> Result<Take<File>> {
    let file = File::open(path).map_err(unreadable(path))?;
    let metadata = file.metadata().map_err(unreadable(path))?;
    if metadata.len() > MAX_BYTES || !metadata.is_file() {
        return Err(Error::invalid(path, "this is not a file within the limit of 1 GiB"));
    }
    Ok(file.take(MAX_BYTES))
}

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open_file(path)?.read_to_end(&mut bytes).map_err(unreadable(path))?;
    Ok(bytes)
}

/// Writes a file so that a crash or a full disk leaves either the old contents or the new.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let folder = path.parent().unwrap_or(path);
        // The file is made our way, since a temporary one would be private to its owner.
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        file.as_file_mut().write_all(bytes)?;
        file.persist(path)?;
        Ok(())
    };
    write().map_err(Error::writing(path))
}

pub(crate) fn write_json(path: &Path, contents: &impl Serialize) -> Result<()> {
    #[derive(Serialize)]
    struct Versioned<T> {
        format: u64,
        #[serde(flatten)]
        contents: T,
    }
    let text = serde_json::to_string_pretty(&Versioned { format: FORMAT, contents });
    let text = text.map_err(|error| Error::writing(path)(error.into()))?;
    write_atomically(path, (text + "\n").as_bytes())
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes = read_file(path)?;
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let damaged = |error: serde_json::Error| Error::Invalid {
        path: path.into(),
        line: Some(error.line() as u64),
        cause: error.to_string(),
    };
    match serde_json::from_slice::<serde_json::Value>(bytes).map_err(damaged)?["format"].as_u64() {
        Some(..=FORMAT) => serde_json::from_slice(bytes).map_err(damaged),
        Some(newer) => Err(Error::invalid(
            path,
            format!(
                "format {newer} is newer than this bddlab, which reads format {FORMAT}; upgrade bddlab"
            ),
        )),
        None => Err(Error::invalid(path, "it does not state its format")),
    }
}
