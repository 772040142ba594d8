//! The engine's side of the protocol: `bddlab worker`, and anyone's [`Package`].

use std::io::{self, BufWriter, Write};
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use bddlab_engine::Stop;

use super::request::{self, Received};
use super::{ASK_PROFILE, GREETING, response};
use crate::config::{Config, Kind};
use crate::error::{Answer, Failure};
use crate::package::{Package, Report, Session, with_foreign_stack};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// What a package is told before it starts.
#[derive(Debug)]
#[non_exhaustive]
pub struct Start {
    /// The inputs from the top level down.
    pub order: Vec<u32>,
    /// Whether input 2k is a state variable and 2k + 1 its next state.
    pub paired: bool,
    settings: Vec<(String, String)>,
}

impl Start {
    /// An axis's value, if it was sent. A run with a setting that nothing took is `unsupported`.
    pub fn take<T: FromStr>(&mut self, axis: &str) -> Answer<Option<T>> {
        let Some((_, value)) = self.settings.extract_if(.., |(name, _)| name == axis).last() else {
            return Ok(None);
        };
        let parsed = value.parse();
        parsed
            .map(Some)
            .map_err(|_| Failure::unsupported(format!("this engine has no {axis}={value}")))
    }
}

/// Answers one request from standard input. `config` holds unless the request names an engine.
pub fn serve(config: Config) -> io::Result<()> {
    // Started through a descriptor, this process would be listed under that one's number.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::set_name(c"bddlab");
    respond(|session, start| {
        let config = start.settings.iter().try_fold(config, changed)?;
        session.run(&config, &start.order, &Stop::default())
    })
}

/// Makes a package an engine that bddlab can measure: call this from `main`.
///
/// It answers one request from standard input, and times `start` and the replay as bddlab does for
/// its own engines. The engine's file may say `operations = "all"`. See `examples/engine.rs`.
pub fn serve_package<P: Package>(
    version: &str,
    start: impl FnOnce(&mut Start) -> Answer<P>,
) -> io::Result<()> {
    respond(|session, mut told| {
        let levels = told.order.len();
        let start = || {
            let package = start(&mut told)?;
            match told.settings.first() {
                Some((axis, _)) => {
                    Err(Failure::unsupported(format!("this engine has no axis `{axis}`")))
                }
                None => Ok(package),
            }
        };
        with_foreign_stack(levels, || session.measure(version, start))?
    })
}

fn changed(config: Config, (axis, value): &(String, String)) -> Answer<Config> {
    if axis == "engine" {
        let kind = Kind::all().find(|kind| kind.name() == value);
        return kind
            .map(Config::of)
            .ok_or_else(|| Failure::unsupported(format!("there is no engine `{value}`")));
    }
    config.with(&format!("{axis}={value}")).map_err(|error| Failure::unsupported(error.to_string()))
}

fn respond(measure: impl FnOnce(&Session, Start) -> Answer<Report>) -> io::Result<()> {
    writeln!(io::stdout(), "{GREETING}")?;
    let progress = AtomicUsize::new(0);
    match answer(measure, &progress) {
        Ok(report) => response::write_outputs(output(), &report),
        Err(failure) => {
            tell_progress(&progress);
            writeln!(io::stdout(), "fail {} {}", failure.outcome, failure.cause)
        }
    }
}

fn output() -> impl Write {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

fn tell_progress(progress: &AtomicUsize) {
    let _ = writeln!(io::stdout(), "progress {}", progress.load(Ordering::Relaxed));
}

fn answer(
    measure: impl FnOnce(&Session, Start) -> Answer<Report>,
    progress: &AtomicUsize,
) -> Answer<Report> {
    let Received { settings, program, order, sizes } = request::read(io::stdin().lock())?;
    let start = Start { order, paired: program.is_paired(), settings };
    let timed = |report: &Report| {
        // If nobody listens, writing the outputs fails too.
        let _ = response::write_measures(output(), report);
    };
    let profile = std::env::var_os(ASK_PROFILE).is_some();
    let session = Session { program: &program, sizes, profile, progress, timed: &timed };
    let (working, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while done.recv_timeout(PROGRESS_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                tell_progress(progress);
            }
        });
        let _ends_the_reports = working;
        measure(&session, start)
    })
}
