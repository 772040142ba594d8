//! The engines that a configuration can run on.

use bddlab_engine::{Choice, WordKind};

/// A package of someone else's that can be built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Peer {
    Cudd,
    Buddy,
    Oxidd,
    Ruddy,
    LibBdd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Classic,
    Sweep,
    Kronecker,
    Word(WordKind),
    Peer(Peer),
    /// A program that speaks the engine protocol, and is no bddlab.
    External,
}

impl Kind {
    pub fn all() -> impl Iterator<Item = Self> {
        let peers =
            [Peer::Cudd, Peer::Buddy, Peer::Oxidd, Peer::Ruddy, Peer::LibBdd].map(Self::Peer);
        let words = WordKind::ALL.iter().map(|entry| Self::Word(entry.0));
        [Self::Classic, Self::Sweep, Self::Kronecker]
            .into_iter()
            .chain(words)
            .chain(peers)
            .chain([Self::External])
    }

    /// A peer's name is also its Cargo feature's.
    pub fn name(self) -> &'static str {
        match self {
            Self::Classic => "classic",
            Self::Sweep => "sweep",
            Self::Kronecker => "kronecker",
            Self::Word(kind) => kind.name(),
            Self::Peer(Peer::Cudd) => "cudd",
            Self::Peer(Peer::Buddy) => "buddy",
            Self::Peer(Peer::Oxidd) => "oxidd",
            Self::Peer(Peer::Ruddy) => "ruddy",
            Self::Peer(Peer::LibBdd) => "lib-bdd",
            Self::External => "external",
        }
    }

    /// How to get the engine, if this build lacks it.
    pub fn how_to_build(self) -> Option<String> {
        let (is_built_in, needs) = match self {
            Self::Peer(Peer::Cudd) => {
                (cfg!(feature = "cudd"), "install `libclang-dev` and `make`, then ")
            }
            Self::Peer(Peer::Buddy) => (cfg!(feature = "buddy"), "install `libbdd-dev`, then "),
            Self::Peer(Peer::Oxidd) => (cfg!(feature = "oxidd"), ""),
            Self::Peer(Peer::Ruddy) => (cfg!(feature = "ruddy"), ""),
            Self::Peer(Peer::LibBdd) => (cfg!(feature = "lib-bdd"), ""),
            _ => (true, ""),
        };
        (!is_built_in).then(|| {
            format!("{0} is not built in; {needs}build bddlab with `--features {0}`", self.name())
        })
    }
}
