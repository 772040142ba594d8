//! A sitting: opening an experiment's folder, and measuring what it lacks.

use std::path::Path;
use std::sync::Mutex;

use bddlab_results::{Build, Folder, Writer};

use super::runner::Store;
use super::schedule::Agenda;
use super::{Cluster, Event, Runner};
use crate::error::Result;
use crate::host::locked;

impl Runner<'_> {
    /// Starts a folder, resumes one, or extends one with what the plan asks beyond its rows.
    pub fn open(&self, folder: &Path, build: &Build) -> Result<Writer> {
        let mut asked = self.provenance(build);
        asked.terms = Some(self.terms());
        let objection = |stored: &Folder| self.plan.objection(stored, &asked);
        let mut writer = Writer::open_unless(folder, &asked, objection)?;
        if writer.folder().provenance.experiment != asked.experiment {
            Cluster::of(folder).end_sitting(&mut writer)?;
            writer.restate(self.plan.extend(writer.folder(), asked))?;
        }
        // What a counter means is no part of an engine's identity, and its file may have changed.
        let mut stated = writer.folder().provenance.clone();
        stated.counters.retain(|name, _| self.plan.configs.iter().all(|own| own.name() != name));
        stated.counters.extend(self.senses());
        if stated != writer.folder().provenance {
            writer.restate(stated)?;
        }
        Ok(writer)
    }

    /// Measures whatever the folder does not hold yet, and returns all that it holds then.
    pub fn run(
        &self,
        folder: &Path,
        build: &Build,
        hear: &(dyn Fn(Event) + Sync),
    ) -> Result<Folder> {
        let writer = self.open(folder, build)?;
        hear(Event::Opened(writer.folder()));
        let provenance = writer.folder().provenance.clone();
        let agenda = Agenda::of(self.plan, &provenance);
        let (former, earlier) = agenda.split(&writer.folder().runs);
        let scheduler = self.scheduler(&former, &earlier);
        let store = Store { writer: Mutex::new(writer), hear };
        scheduler.run(agenda.tasks(provenance.seed), self.jobs, &store)?;
        let mut writer = locked(&store.writer);
        self.characterise(&mut writer, hear)?;
        Ok(writer.folder().clone())
    }
}
