//! Why a driver gave no result.

use bddlab_results::{Outcome, Run};
use bddlab_traces::ParseError;

/// Why a package gave no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Failure {
    /// How a run that fails in this way is recorded.
    pub outcome: Outcome,
    /// What happened.
    pub cause: String,
    is_lacking: bool,
}

impl Failure {
    /// A failure of this kind.
    pub fn new(outcome: Outcome, cause: impl Into<String>) -> Self {
        Self { outcome, cause: cause.into(), is_lacking: false }
    }

    /// The package lacks this operation. A replay then tries the operation's definition.
    pub fn lacking(operation: &str) -> Self {
        let cause = format!("the package has no `{operation}`");
        Self { outcome: Outcome::Unsupported, cause, is_lacking: true }
    }

    pub(crate) fn unsupported(cause: impl Into<String>) -> Self {
        Self::new(Outcome::Unsupported, cause)
    }

    /// The row of a run that this kept from starting.
    pub(crate) fn ending(self, mut run: Run) -> Run {
        run.outcome = self.outcome;
        run.note = self.cause;
        run
    }

    pub(crate) fn is_lacking(&self) -> bool {
        self.is_lacking
    }

    pub(crate) fn is_limit(&self) -> bool {
        matches!(self.outcome, Outcome::Timeout | Outcome::Memout)
    }

    /// The same, saying in which piece of work it happened, as in "choosing the order".
    pub(crate) fn during(self, work: &str) -> Self {
        Self::new(self.outcome, format!("{self} while {work}"))
    }

    pub(crate) fn crash(cause: impl Into<String>) -> Self {
        Self::new(Outcome::Crash, cause)
    }
}

impl From<bddlab_engine::Error> for Failure {
    fn from(error: bddlab_engine::Error) -> Self {
        use bddlab_engine::Error::{MemoryLimit, OutOfIndices, TableFull, TimeLimit};
        let outcome = match error {
            TimeLimit => Outcome::Timeout,
            MemoryLimit | TableFull | OutOfIndices => Outcome::Memout,
            _ => Outcome::Unsupported,
        };
        Self::new(outcome, error.to_string())
    }
}

/// What a package returns.
pub type Answer<T> = std::result::Result<T, Failure>;

/// Why a driver gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is faulty.
    #[error(transparent)]
    Input(#[from] ParseError),
    /// A request makes no sense. The text says how to mend it.
    #[error("{0}")]
    Usage(String),
    /// A package gave no answer.
    #[error(transparent)]
    Package(#[from] Failure),
    /// Results could not be read or written.
    #[error(transparent)]
    Results(#[from] bddlab_results::Error),
    /// A revision does not build.
    #[error("{0}")]
    Unbuildable(String),
    /// Another program or the network let us down.
    #[error("{0}")]
    System(String),
}

impl Error {
    /// "there is no …", with near names or else `help`.
    pub fn unknown<S: AsRef<str>>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
        help: &str,
    ) -> Self {
        let help = bddlab_traces::did_you_mean(name, known).unwrap_or_else(|| help.to_owned());
        Self::Usage(format!("there is no {what} `{name}`; {help}"))
    }
}

impl From<bddlab_engine::Error> for Error {
    fn from(error: bddlab_engine::Error) -> Self {
        Self::Package(error.into())
    }
}

/// What a driver returns.
pub type Result<T, E = Error> = std::result::Result<T, E>;
