use anyhow::Result;
use bddlab_drivers::{Error, Repository, Suite};
use serde_json::{Value, json};

use crate::exit::Exit;
use crate::output::{Output, fields};

/// Download a public suite into the cache, after which its files can be named without a path
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bddlab fetch iscas85 && bddlab replay c432.bench
  bddlab fetch standard && bddlab run standard
  bddlab fetch smv --from /mnt/mirror

The cache is $BDDLAB_CACHE, or else bddlab in the user's cache folder.
Downloads trust the system's certificates, or those in $SSL_CERT_FILE, and use $HTTPS_PROXY.")]
pub struct Arguments {
    /// standard, tuning, iscas85, iscas85-traces, iscas89, smv or epfl
    suite: String,
    /// A mirror's URL or a folder, laid out like the repositories or holding the files themselves
    #[arg(long, value_name = "URL|DIR")]
    from: Option<String>,
}

impl Arguments {
    pub fn run(self, output: Output) -> Result<Exit> {
        let Some(suite) = Suite::all().iter().find(|suite| suite.name == self.suite) else {
            let names = Suite::all().iter().map(|suite| suite.name);
            let help = "`bddlab list traces` shows them";
            return Err(Error::unknown("suite", &self.suite, names, help).into());
        };
        let new = download(suite, self.from.as_deref())?;
        let files = suite.fetched();
        let folder = suite.folder().display().to_string();
        let repositories = suite.repositories();

        let mut rows = vec![("suite", suite.about.to_owned())];
        for repository in &repositories {
            rows.push(("origin", origin(repository)));
            rows.push(("its licence", repository.licence.into()));
        }
        rows.push(("folder", folder.clone()));
        rows.push((
            "files",
            format!("{}, of which {new} are new: {}", files.len(), files.join(" ")),
        ));

        let origins: Vec<_> = repositories.iter().map(|repository| origin(repository)).collect();
        let json = json!({
            "suite": suite.name,
            "origin": origins.join("; "),
            "licence": suite.licence,
            "repositories": repositories.into_iter().map(to_json).collect::<Value>(),
            "folder": folder,
            "files": files,
            "new": new,
        });
        output.emit(json, || fields(rows))?;
        Ok(Exit::Done)
    }
}

fn origin(repository: &Repository) -> String {
    format!("{}, commit {}", repository.address, repository.commit)
}

fn to_json(repository: &Repository) -> Value {
    json!({
        "address": repository.address,
        "commit": repository.commit,
        "licence": repository.licence,
    })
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
    Err(crate::output::usage("downloading is not built in; build bddlab with `--features fetch`"))
}
