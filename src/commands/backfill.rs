//! `history backfill`: gating each commit of a range against the one before it.

use std::path::Path;

use anyhow::Result;
use bddlab_drivers::{Error, Scratch, Side, git};
use bddlab_results::{Folder, History, Verdict};
use serde_json::{Value, json};

use super::gate::{GateOptions, Gatekeeper};
use crate::output::{note, unused_folder, usage, warn};

/// What became of each commit of the range.
#[derive(Default)]
pub struct Tally {
    added: Vec<(String, Verdict)>,
    held: Vec<String>,
    skipped: Vec<String>,
}

impl Tally {
    pub fn to_json(&self) -> Value {
        let added =
            |(commit, verdict): &(String, Verdict)| json!({ "commit": commit, "verdict": verdict });
        let added: Vec<Value> = self.added.iter().map(added).collect();
        json!({ "added": added, "held": self.held, "skipped": self.skipped })
    }

    pub fn to_text(&self) -> String {
        let Self { added, held, skipped } = self;
        let [added, held, skipped] = [added.len(), held.len(), skipped.len()];
        format!("Commits: {added} added, {held} held already, {skipped} skipped.")
    }
}

struct Backfill<'a> {
    history: &'a History,
    keeper: Gatekeeper<'a>,
    /// Stands for what is measured, and where.
    digest: String,
    out: &'a Path,
    tally: Tally,
}

pub fn backfill(history: &History, range: &str, options: &GateOptions) -> Result<Tally> {
    let commits = git::commits(range).map_err(|_| {
        usage(format!("`{range}` is no range of this repository, such as v1.0..HEAD"))
    })?;
    let Some(first) = commits.first() else {
        return Err(usage(format!("`{range}` holds no commit; the older end comes first")));
    };
    let parent = git::commit(&format!("{first}~"));
    let mut keeper = Gatekeeper::new(options, false)?;
    keeper.explains = false;
    let scratch = Scratch::new()?;
    let out = options.out.as_deref().unwrap_or(scratch.path());
    let digest = keeper.digest();
    let mut backfill = Backfill { history, keeper, digest, out, tally: Tally::default() };
    backfill.run(&Vec::from_iter(parent.into_iter().chain(commits)))?;
    Ok(backfill.tally)
}

/// The commit that the next is gated against. One that the history holds is built only if need be.
struct Base<'a> {
    commit: &'a str,
    side: Option<Side>,
    is_stored: bool,
}

impl Backfill<'_> {
    /// The first commit that works is only a base.
    fn run(&mut self, commits: &[String]) -> Result<()> {
        let held = self.history.backfilled(&self.digest)?;
        let mut base: Option<Base> = None;
        for (position, commit) in commits.iter().enumerate() {
            if held.get(commit).is_some_and(|&is_gated| is_gated || base.is_none()) {
                if base.is_some() {
                    self.tally.held.push(commit.clone());
                }
                base = Some(Base { commit, side: None, is_stored: true });
                continue;
            }
            let Some(head) = self.working_side(commit)? else {
                self.tally.skipped.push(commit.clone());
                continue;
            };
            let is_stored = base.is_some();
            if let Some(base) = base {
                let side = base.side.map_or_else(|| self.keeper.side(base.commit), Ok)?;
                note(format!("gating {commit:.7}, {position} of {}", commits.len() - 1));
                self.add([&side, &head], commit, base.is_stored)?;
            }
            base = Some(Base { commit, side: Some(head), is_stored });
        }
        if base.is_none() {
            return Err(Error::Unbuildable("no commit of the range works".into()).into());
        }
        Ok(())
    }

    /// A commit's side, unless it does not build, has a faulty file, or finishes no trace.
    fn working_side(&self, commit: &str) -> Result<Option<Side>> {
        let tried =
            self.keeper.side(commit).and_then(|side| self.keeper.try_out(&side).map(|()| side));
        match tried {
            Err(error)
                if matches!(
                    error.downcast_ref(),
                    Some(Error::Unbuildable(_) | Error::Input(_))
                ) =>
            {
                warn([format!("skipping {commit:.7}: {error}")]);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    fn add(&mut self, [base, head]: [&Side; 2], commit: &str, base_is_stored: bool) -> Result<()> {
        // An interrupted gate may have left a folder for this commit.
        let folder = unused_folder(self.out, &format!("{commit:.12}"));
        let (comparison, _) = self.keeper.gate(base, head, &folder)?;
        let before = Folder::read(&folder.join("base"))?;
        let after = Folder::read(&folder.join("head"))?;
        // Without the first base's own counts, a step right after it would not show.
        if !base_is_stored {
            self.store(&before, None)?;
        }
        self.store(&after, Some(&before))?;
        self.tally.added.push((commit.to_owned(), comparison.verdict));
        Ok(())
    }

    fn store(&self, results: &Folder, base: Option<&Folder>) -> Result<()> {
        let ancestors = git::ancestors(&results.provenance.commit).unwrap_or(0);
        Ok(self.history.backfill(results, base, ancestors, &self.digest)?)
    }
}
