use anyhow::Result;
use bddlab_drivers::{Error, Suite};
use serde_json::json;

use crate::exit::Exit;
use crate::output::{Output, fields};

/// Download a public suite into the cache, after which its files can be named without a path
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab fetch iscas85 && bddlab replay c432.bench
  bddlab fetch smv --from /mnt/mirror

The cache is $BDDLAB_CACHE, or else bddlab in the user's cache folder.")]
pub struct Arguments {
    /// iscas85, iscas85-traces, iscas89, smv or epfl
    suite: String,
    /// A mirror's URL or a folder, laid out like the repository or holding the files themselves
    #[arg(long, value_name = "URL|DIR")]
    from: Option<String>,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let unknown = || {
            Error::unknown(
                "suite",
                &self.suite,
                Suite::all().iter().map(|suite| suite.name),
                "`bddlab list traces` shows them",
            )
        };
        let suite =
            Suite::all().iter().find(|suite| suite.name == self.suite).ok_or_else(unknown)?;
        let new = download(suite, self.from.as_deref())?;
        let (origin, folder) = (
            format!("{}, commit {}", suite.repository, suite.commit),
            suite.folder().display().to_string(),
        );
        let json = json!({ "suite": suite.name, "origin": origin, "licence": suite.licence, "folder": folder, "files": suite.fetched(), "new": new });
        let files = format!(
            "{}, of which {new} are new: {}",
            suite.fetched().len(),
            suite.fetched().join(" ")
        );
        let rows = [
            ("suite", suite.about.into()),
            ("origin", origin),
            ("its licence", suite.licence.into()),
            ("folder", folder),
            ("files", files),
        ];
        output.emit(json, || fields(rows)).map(|()| Exit::Done)
    }
}

/// How many files had to be fetched.
#[cfg(feature = "fetch")]
fn download(suite: &Suite, from: Option<&str>) -> Result<usize> {
    let mut new = 0;
    suite.fetch(from, |_, is_new| new += usize::from(is_new))?;
    Ok(new)
}

#[cfg(not(feature = "fetch"))]
fn download(_: &Suite, _: Option<&str>) -> Result<usize> {
    Err(crate::exit::usage("downloading is not built in; build bddlab with `--features fetch`"))
}
