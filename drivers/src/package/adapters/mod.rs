//! Every engine and peer behind the [`Package`](crate::Package) trait.

#[cfg(feature = "buddy")]
mod buddy;
#[cfg(feature = "buddy")]
mod buddy_sys;
#[cfg(feature = "cudd")]
mod cudd;
#[cfg(any(
    feature = "buddy",
    feature = "cudd",
    feature = "lib-bdd",
    feature = "oxidd",
    feature = "ruddy"
))]
mod foreign;
mod kronecker;
#[cfg(feature = "lib-bdd")]
mod lib_bdd;
mod own;
#[cfg(feature = "oxidd")]
mod oxidd;
#[cfg(feature = "ruddy")]
mod ruddy;
#[cfg(any(feature = "lib-bdd", feature = "ruddy"))]
mod unshared;

use bddlab_engine::Stop;
use bddlab_traces::Connective;
pub(crate) use kronecker::Davio;
pub use own::Own;

use super::session::OWN_VERSION;
use super::{Report, Session, with_foreign_stack, with_own_stack, word};
use crate::config::{Config, Kind, Settings};
use crate::error::{Answer, Failure};
use crate::host::memory;

/// The values of f and g for which a connective has this value, if there is only one such pair.
fn only_row(connective: Connective, value: bool) -> Option<[bool; 2]> {
    let column = connective.evaluate(0b1100, 0b1010);
    let rows = if value { column } else { !column } & 0b1111;
    let row = rows.trailing_zeros();
    (rows.count_ones() == 1).then_some([row & 2 != 0, row & 1 != 0])
}

/// bddlab's code takes over 10 MiB, which a peer's own program would not have in its peak.
fn without_our_code(mut report: Report) -> Report {
    let peak = &mut report.timing.peak_bytes;
    *peak = peak.map(|bytes| bytes.saturating_sub(memory::mapped_file_bytes()));
    report
}

impl Session<'_> {
    /// Measures a configuration in this process. Peers cannot be stopped, so they belong in a worker.
    pub fn run(&self, config: &Config, order: &[u32], stop: &Stop) -> Answer<Report> {
        if let Some(obstacle) = config.obstacle() {
            return Err(Failure::unsupported(obstacle));
        }
        if matches!(config.kind, Kind::Peer(_)) {
            let timed = |report: &Report| (self.timed)(&without_our_code(report.clone()));
            let session = Session { timed: &timed, ..*self };
            return with_foreign_stack(order.len(), || session.run_here(config, order, stop))?;
        }
        with_own_stack(order.len(), || self.run_here(config, order, stop))?
    }

    fn run_here(&self, config: &Config, order: &[u32], stop: &Stop) -> Answer<Report> {
        let paired = self.program.is_paired();
        match config.typed()? {
            Settings::Kronecker(given) => {
                self.measure(OWN_VERSION, || Davio::new(&given, order, stop))
            }
            Settings::Word(kind, given) => word::measure(self, kind, &given, order, stop),
            #[cfg(feature = "cudd")]
            Settings::Cudd(settings) => {
                self.measure(&cudd::version(settings), || cudd::Cudd::new(settings, order, paired))
            }
            #[cfg(feature = "buddy")]
            Settings::Buddy(settings) => {
                let start = || buddy::Buddy::new(settings, order, paired);
                self.measure(&buddy::version(settings), start)
            }
            #[cfg(feature = "oxidd")]
            Settings::Oxidd(settings) => oxidd::measure(self, settings, order),
            #[cfg(feature = "ruddy")]
            Settings::Ruddy => self.measure(ruddy::VERSION, || Ok(ruddy::Ruddy::new(order))),
            #[cfg(feature = "lib-bdd")]
            Settings::LibBdd => self.measure(lib_bdd::VERSION, || lib_bdd::LibBdd::new(order)),
            _ => {
                let setup = config.setup(order.to_vec(), paired, stop)?;
                self.measure(OWN_VERSION, || Own::new(setup))
            }
        }
    }
}

#[cfg(all(test, feature = "lib-bdd", feature = "oxidd", feature = "ruddy"))]
mod tests {
    #[test]
    fn each_rust_peer_states_the_one_version_that_cargo_may_build() {
        let manifest: toml::Table = include_str!("../../../Cargo.toml").parse().unwrap();
        let stated = [
            ("biodivine-lib-bdd", super::lib_bdd::VERSION),
            ("oxidd", super::oxidd::VERSION),
            ("ruddy", super::ruddy::VERSION),
        ];
        for (name, text) in stated {
            let version = text.split([' ', ',']).nth(1).unwrap();
            let pin = manifest["dependencies"][name]["version"].as_str().unwrap();
            assert_eq!(pin, format!("={version}"));
        }
    }
}
