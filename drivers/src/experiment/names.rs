//! Names that stand for several traces or configurations.

use std::path::Path;

use crate::config::Config;
use crate::error::{Error, Result};
use crate::workload::Origin;

const MOST_TRACES: u32 = 10_000;

/// The traces of a name, a range such as `c6288-8..14`, or a glob. With `optional`, a file of a
/// suite that has not been fetched has no origin.
pub(super) fn expand_traces(
    folder: &Path,
    pattern: &str,
    optional: bool,
) -> Result<Vec<(String, Option<Origin>)>> {
    let locate = |name: String| {
        let origin = Origin::from_folder(folder, &name)
            .or_else(|error| Origin::of(&name).map_err(|_| error));
        match origin {
            Err(_) if optional && crate::workload::suites::suite_with(&name).is_some() => {
                Ok((name, None))
            }
            origin => Ok((name, Some(origin?))),
        }
    };
    let names = match range(pattern) {
        _ if folder.join(pattern).is_file() || Path::new(pattern).is_file() => {
            vec![pattern.to_owned()]
        }
        Some((_, first, last, _)) if first > last || last - first >= MOST_TRACES => {
            return Err(Error::Usage(format!(
                "the range `{pattern}` must go up, over at most {MOST_TRACES} traces"
            )));
        }
        Some((stem, first, last, rest)) => {
            (first..=last).map(|size| format!("{stem}{size}{rest}")).collect()
        }
        None if pattern.contains(['*', '?', '[']) => matches(folder, pattern)?,
        None => vec![pattern.to_owned()],
    };
    names.into_iter().map(locate).collect()
}

/// What comes before a range, its two ends, and what follows.
pub(super) fn range(pattern: &str) -> Option<(&str, u32, u32, &str)> {
    let (before, after) = pattern.rsplit_once("..")?;
    let stem = before.trim_end_matches(|c: char| c.is_ascii_digit());
    let rest = after.trim_start_matches(|c: char| c.is_ascii_digit());
    let first = before[stem.len()..].parse().ok()?;
    let last = after[..after.len() - rest.len()].parse().ok()?;
    Some((stem, first, last, rest))
}

fn invalid_glob(pattern: &str, error: glob::PatternError) -> Error {
    Error::Usage(format!("`{pattern}` is not a valid glob: {error}"))
}

/// The files in the experiment's folder, or else in the working one.
fn matching_files(folder: &Path, pattern: &str) -> Result<Vec<String>> {
    let beside = matching_in(folder, pattern)?;
    if beside.is_empty() { matching_in(Path::new(""), pattern) } else { Ok(beside) }
}

/// At most one more than can be used.
fn matching_in(folder: &Path, pattern: &str) -> Result<Vec<String>> {
    let whole = Path::new(&glob::Pattern::escape(&folder.display().to_string())).join(pattern);
    let paths = glob::glob(&whole.display().to_string());
    let paths = paths.map_err(|error| invalid_glob(pattern, error))?;
    let files = paths.flatten().filter(|path| path.is_file()).take(MOST_TRACES as usize + 1);
    Ok(files.map(|path| path.strip_prefix(folder).unwrap_or(&path).display().to_string()).collect())
}

/// Files, or else fetched ones. Shorter names come first, so that sizes go up.
fn matches(folder: &Path, pattern: &str) -> Result<Vec<String>> {
    let mut names = matching_files(folder, pattern)?;
    if names.is_empty() {
        let glob = glob::Pattern::new(pattern).map_err(|error| invalid_glob(pattern, error))?;
        names.extend(
            crate::workload::Suite::all()
                .iter()
                .flat_map(crate::workload::Suite::fetched)
                .filter(|name| glob.matches(name))
                .map(String::from),
        );
    }
    names.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    match names.len() {
        0 => Err(Error::Usage(format!("no file matches `{pattern}`"))),
        count if count > MOST_TRACES as usize => {
            Err(Error::Usage(format!("`{pattern}` matches more than {MOST_TRACES} files")))
        }
        _ => Ok(names),
    }
}

/// The names that a configuration's glob stands for: files in alphabetical order, or else built-in
/// configurations. Changes after it, as in `*.toml+reorder=sift`, go to each.
pub(super) fn expand_configs(folder: &Path, name: &str) -> Result<Vec<String>> {
    let (pattern, changes) = name.split_at(name.find('+').unwrap_or(name.len()));
    let is_file = |name: &str| folder.join(name).is_file() || Path::new(name).is_file();
    if !pattern.contains(['*', '?', '[']) || is_file(name) || is_file(pattern) {
        return Ok(vec![name.into()]);
    }
    let mut names = matching_files(folder, pattern)?;
    if names.is_empty() {
        let glob = glob::Pattern::new(pattern).map_err(|error| invalid_glob(pattern, error))?;
        names.extend(Config::built_in().iter().map(|(config, _)| config.name().to_owned()));
        names.retain(|name| glob.matches(name));
    }
    if names.is_empty() {
        return Err(Error::Usage(format!("no configuration matches `{pattern}`")));
    }
    Ok(names.into_iter().map(|name| name + changes).collect())
}

/// A file in the experiment's folder goes before one in the working folder.
pub(super) fn find_config(folder: &Path, name: &str) -> Result<Config> {
    Config::find_from(folder, name).or_else(|error| Config::find(name).map_err(|_| error))
}

/// The axis of `AXIS` or `AXIS=VALUES`.
pub(super) fn axis_of(setting: &str) -> &str {
    setting.split_once('=').map_or(setting, |(axis, _)| axis)
}

/// The axis of `AXIS` or `AXIS=VALUE,VALUE`, and those of its values that the baseline does not have.
pub(super) fn variants(baseline: &Config, vary: &str) -> Result<(String, Vec<String>)> {
    let (axis, mut listed) = baseline.listed_values(axis_of(vary))?;
    if let Some((_, values)) = vary.split_once('=') {
        listed = values.split(',').map(String::from).collect();
    }
    let mut values = Vec::new();
    for value in listed {
        let value = baseline.with(&format!("{axis}={value}"))?.get(&axis).to_owned();
        if value != baseline.get(&axis) && !values.contains(&value) {
            values.push(value);
        }
    }
    Ok((axis, values))
}

/// Refuses a `vary` that none of the configurations could follow, with the best explanation there is.
pub(super) fn check_someone_has(configs: &[Config], vary: &str) -> Result<()> {
    let axis = axis_of(vary);
    if configs.iter().any(|config| config.has_axis(axis)) {
        return Ok(());
    }
    if let Some(config) = configs.iter().max_by_key(|config| config.declared.len()) {
        config.listed_values(axis)?;
    }
    Err(Error::Usage(format!("none of the configurations has the axis `{axis}`")))
}
