//! The one place that decides whether a run is verified.

use bddlab_results::{Outcome, Run, Verified};

use super::Measurement;
use super::attempt::add_note;
use crate::workload::Workload;

/// What is known about one trace's right results: its known answer, and the runs so far.
///
/// A run verifies only runs of another identity, and an external engine only those of other code.
/// So no engine can vouch for itself. It can still contradict itself, and is then wrong.
#[derive(Debug, Default)]
pub struct Evidence {
    /// Looked up when it is first needed, as it may take a simulation.
    known: Option<Option<String>>,
    witnesses: Vec<Witness>,
    /// Why the last reference run gave no result.
    excuse: Option<String>,
}

#[derive(Debug)]
struct Witness {
    identity: String,
    config: String,
    is_external: bool,
    fingerprint: String,
    /// A stored row has neither of these.
    program: Option<String>,
    equalities: Option<Vec<bool>>,
}

impl Witness {
    fn can_vouch_for(&self, measured: &Measurement) -> bool {
        let are_both_external = self.is_external && measured.run.is_external();
        let is_other_program = self.program.is_some() && self.program != measured.program;
        self.identity != measured.run.identity && (is_other_program || !are_both_external)
    }
}

impl Evidence {
    /// Takes note of a run that was made as a reference, however it ended.
    pub fn add(&mut self, reference: &Measurement) {
        let run = &reference.run;
        if run.outcome != Outcome::Ok || run.fingerprint.is_none() {
            let cause = run.note.lines().next().unwrap_or_default();
            self.excuse =
                Some(format!("the reference run on {} gave no result: {cause}", run.config));
        }
        self.add_witness(run, Some(reference));
    }

    pub(crate) fn add_stored(&mut self, run: &Run) {
        self.add_witness(run, None);
    }

    fn add_witness(&mut self, run: &Run, measured: Option<&Measurement>) {
        let (Outcome::Ok, Some(fingerprint)) = (run.outcome, &run.fingerprint) else { return };
        let witness = Witness {
            identity: run.identity.clone(),
            config: run.config.clone(),
            is_external: run.is_external(),
            fingerprint: fingerprint.clone(),
            program: measured.and_then(|measured| measured.program.clone()),
            equalities: measured.map(|measured| measured.equalities.clone()),
        };
        match self.witnesses.iter_mut().find(|earlier| earlier.identity == run.identity) {
            Some(stored) if stored.equalities.is_none() => *stored = witness,
            Some(_) => {}
            None => self.witnesses.push(witness),
        }
    }

    /// Whether a reference run could help: nothing so far confirms all that this run found.
    pub(crate) fn wants_reference(&mut self, measured: &Measurement, workload: &Workload) -> bool {
        let Some(found) = checkable(&measured.run, workload) else { return false };
        let has_comparisons = workload.has_unstated_comparisons();
        let is_known = self.known(workload).is_some() || workload.samples_every_output();
        if is_known && !has_comparisons {
            return false;
        }
        let confirms = |witness: &Witness| {
            let compares_alike = witness.equalities.as_ref() == Some(&measured.equalities);
            witness.fingerprint == found && (compares_alike || !has_comparisons)
        };
        !self.others(measured).first().is_some_and(|witness| confirms(witness))
    }

    /// Sets the run's `verified`, marks it as wrong if it is, and takes note of it.
    /// Returns what it was checked against, in words.
    pub fn verify(&mut self, measured: &mut Measurement, workload: &Workload) -> Vec<String> {
        let mut sources = self.verify_outputs(measured, workload);
        let run = &mut measured.run;
        // A whole answer that differed from one of these samples is wrong already.
        let samples = workload.sampled().count();
        if run.outcome == Outcome::Ok && run.fingerprint.is_some() && samples > 0 {
            run.verified = Verified::Known;
            let plural = if samples == 1 { "" } else { "s" };
            sources.push(format!("{samples} fingerprint{plural} in the trace"));
        }
        let is_unverified = checkable(run, workload).is_some() && run.verified == Verified::None;
        if let Some(excuse) = self.excuse.as_ref().filter(|_| is_unverified) {
            add_note(run, &format!("not verified: {excuse}"));
        }
        sources
    }

    fn verify_outputs(&mut self, measured: &mut Measurement, workload: &Workload) -> Vec<String> {
        let mut sources = Vec::new();
        if checkable(&measured.run, workload).is_none() {
            return sources;
        }
        let known = self.known(workload).map(String::from);
        let others = self.others(measured);
        if let Some(witness) = others.iter().find(|witness| witness.equalities.is_some()) {
            measured.check_equalities(witness.equalities.as_deref().unwrap_or_default(), workload);
        }
        let is_itself = |witness: &&Witness| {
            let is_same_program = witness.program.is_some() && witness.program == measured.program;
            is_same_program || witness.identity == measured.run.identity
        };
        let itself = self.witnesses.iter().find(is_itself);
        let run = &mut measured.run;
        if let Some(witness) = others.first() {
            sources.push(format!("a run on {}", witness.config));
        }
        if let Some(known) = &known {
            check_fingerprint(run, known, Verified::Known, "the known answer");
            sources.push("the known answer".into());
        } else if let Some(witness) = others.first() {
            let source = format!("that of {}", witness.config);
            check_fingerprint(run, &witness.fingerprint, Verified::Reference, &source);
        } else if let Some(itself) = itself {
            check_fingerprint(run, &itself.fingerprint, Verified::None, "that of its earlier run");
            let excuse = format!("{} is the same engine, and cannot verify itself", itself.config);
            self.excuse.get_or_insert(excuse);
        }
        self.add_witness(&measured.run, Some(measured));
        sources
    }

    fn known(&mut self, workload: &Workload) -> Option<&str> {
        let look_up = || workload.known_fingerprint().map(|known| known.to_string());
        self.known.get_or_insert_with(look_up).as_deref()
    }

    /// The witnesses that count for this run. Built-in engines come first, being the better tested.
    fn others(&self, measured: &Measurement) -> Vec<&Witness> {
        let mut others: Vec<_> =
            self.witnesses.iter().filter(|witness| witness.can_vouch_for(measured)).collect();
        others.sort_by_key(|witness| witness.is_external);
        others
    }
}

/// The fingerprint of a finished run, if there is a right one to compare it with.
fn checkable<'a>(run: &'a Run, workload: &Workload) -> Option<&'a str> {
    let found = run.fingerprint.as_deref()?;
    (run.outcome == Outcome::Ok && workload.has_one_right_answer()).then_some(found)
}

impl Measurement {
    /// Marks a finished run as wrong if it answers a comparison otherwise than a reference run.
    pub fn check_equalities(&mut self, right: &[bool], workload: &Workload) {
        let differs = self.equalities.iter().zip(right).position(|(found, right)| found != right);
        if let Some((step, call, _)) = differs.and_then(|number| workload.comparisons().nth(number))
        {
            let place = workload.place_of(step);
            self.run.outcome = Outcome::Wrong;
            self.run.note = format!("{place}: `{}` disagrees with the reference run", call.name());
        }
    }
}

/// Marks a finished run as verified, and as wrong if its fingerprint is not the `right` one.
/// `source` says where that came from, as in "the known answer".
pub fn check_fingerprint(run: &mut Run, right: &str, verified: Verified, source: &str) {
    let (Outcome::Ok, Some(found)) = (run.outcome, &run.fingerprint) else { return };
    run.verified = verified;
    if found != right {
        run.outcome = Outcome::Wrong;
        run.note = format!("the fingerprint is {found}, but {source} is {right}");
    }
}
