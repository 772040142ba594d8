//! Every axis, declared once. `--set`, files, `list axes` and the manual's table follow from this.

use std::ops::RangeInclusive;

use bddlab_engine::{Apply, Choice, Collector, ComputedTable, HashFunction, Reorder, UniqueTable};

use super::kind::{Kind, Peer};
use crate::error::{Error, Result};

/// A setting along which configurations differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Axis {
    /// The name in `--set` and `--vary`.
    pub name: &'static str,
    /// What it decides.
    pub about: &'static str,
    /// The engines that have it, in words.
    pub engines: &'static str,
    /// The values that `--vary` tries, with descriptions. The first is the default.
    pub values: Vec<(&'static str, &'static str)>,
    others: Others,
    pub(super) applies: fn(Kind) -> bool,
}

/// The values beyond those listed.
#[derive(Clone, Debug)]
enum Others {
    None,
    Whole(RangeInclusive<u64>),
    Decimal(RangeInclusive<f64>),
    File,
    Letters,
}

type Engines = (&'static str, fn(Kind) -> bool);
const CLASSIC: Engines = ("classic", |kind| kind == Kind::Classic);
const SWEEP: Engines = ("sweep", |kind| kind == Kind::Sweep);
const OWN: Engines = ("classic, sweep", |kind| matches!(kind, Kind::Classic | Kind::Sweep));
const CUDD: Engines = ("cudd", |kind| kind == Kind::Peer(Peer::Cudd));
const BUDDY: Engines = ("buddy", |kind| kind == Kind::Peer(Peer::Buddy));
const OXIDD: Engines = ("oxidd", |kind| kind == Kind::Peer(Peer::Oxidd));
const SIZED_UNIQUE: Engines = ("classic, cudd, buddy, oxidd", |kind| {
    matches!(kind, Kind::Classic | Kind::Peer(Peer::Cudd | Peer::Buddy | Peer::Oxidd))
});
const SIZED_CACHE: Engines =
    ("classic, sweep, cudd, buddy, oxidd", |kind| kind == Kind::Sweep || SIZED_UNIQUE.1(kind));
const ALL: Engines = ("all", |_| true);
const REORDERING: Engines = ("classic, sweep, cudd, buddy, external", |kind| {
    matches!(
        kind,
        Kind::Classic | Kind::Sweep | Kind::Peer(Peer::Cudd | Peer::Buddy) | Kind::External
    )
});
const THREADED: Engines = ("sweep, oxidd, external", |kind| {
    matches!(kind, Kind::Sweep | Kind::Peer(Peer::Oxidd) | Kind::External)
});
const KRONECKER: Engines = ("kronecker, hdd, k-star-bmd, star-phdd", |kind| match kind {
    Kind::Word(kind) => kind.decomposition().is_none(),
    kind => kind == Kind::Kronecker,
});

const ORDERS: [(&str, &str); 7] = [
    ("input", "as declared"),
    ("reverse", "the other way round"),
    ("dfs", "as a depth-first search from the outputs meets them"),
    ("weights", "by weight propagation from the outputs"),
    ("interleave", "depth first, with each output's inputs between the earlier ones"),
    ("auto", "whichever of these does best in a short trial"),
    ("force", "by FORCE, which draws each operation near its operands"),
];
const DECOMPOSITIONS: [(&str, &str); 4] = [
    ("auto", "chosen to make the result small"),
    ("shannon", "Shannon throughout"),
    ("positive", "positive Davio throughout"),
    ("negative", "negative Davio throughout"),
];

fn axis(
    name: &'static str,
    (engines, applies): Engines,
    about: &'static str,
    values: &[(&'static str, &'static str)],
    others: Others,
) -> Axis {
    Axis { name, about, engines, values: values.to_vec(), others, applies }
}

fn choice<C: Choice>(name: &'static str, engines: Engines, about: &'static str) -> Axis {
    let values: Vec<_> = C::ALL.iter().map(|&(_, name, about)| (name, about)).collect();
    axis(name, engines, about, &values, Others::None)
}

fn number(
    name: &'static str,
    engines: Engines,
    about: &'static str,
    values: &[&'static str],
    range: Others,
) -> Axis {
    axis(name, engines, about, &values.iter().map(|&value| (value, "")).collect::<Vec<_>>(), range)
}

pub(super) fn standard_name(typed: &str) -> String {
    typed.trim().to_lowercase().replace('_', "-")
}

impl Axis {
    /// Every axis.
    pub fn all() -> Vec<Self> {
        let slots = || Others::Whole(1..=1 << 30);
        vec![
            choice::<HashFunction>("hash", CLASSIC, "the hash function of both tables"),
            choice::<UniqueTable>("unique", CLASSIC, "the unique table's layout"),
            choice::<ComputedTable>("cache", CLASSIC, "the computed table's layout"),
            choice::<bool>("complement", CLASSIC, "complement edges"),
            choice::<bool>("triples", CLASSIC, "standard triples"),
            choice::<Apply>("apply", CLASSIC, "how binary operators are computed"),
            choice::<Collector>("gc", CLASSIC, "garbage collection"),
            number(
                "unique-size",
                SIZED_UNIQUE,
                "slots of the unique table",
                &["auto", "65521", "500009"],
                slots(),
            ),
            number(
                "max-load",
                CLASSIC,
                "most nodes per slot; auto is 1 with chains and 0.5 without",
                &["auto", "0.5", "2", "4"],
                Others::Decimal(0.05..=1000.0),
            ),
            number(
                "cache-size",
                SIZED_CACHE,
                "slots of the computed table",
                &["auto", "4096", "65536", "1048576"],
                slots(),
            ),
            number(
                "gc-growth",
                OWN,
                "the growth in nodes that triggers a collection",
                &["auto", "1.25", "4"],
                Others::Decimal(1.01..=1000.0),
            ),
            axis("order", ALL, "the variable order at the start", &ORDERS, Others::File),
            choice::<Reorder>("reorder", REORDERING, "dynamic reordering"),
            number(
                "threads",
                THREADED,
                "threads for one operation",
                &["1", "2"],
                Others::Whole(1..=256),
            ),
            choice::<bool>("prefetch", SWEEP, "fetching memory ahead of its use"),
            choice::<bool>("huge-pages", SWEEP, "asking for huge pages"),
            choice::<bool>("simd", SWEEP, "AVX2 or AVX-512, where the processor has them"),
            number(
                "switch",
                SWEEP,
                "depth-first sub-operations before an operation goes level by level",
                &["auto", "0", "never"],
                Others::Whole(0..=1 << 40),
            ),
            number(
                "gc-start",
                SWEEP,
                "the fewest nodes at which to collect; auto is 131072",
                &["auto", "16", "1048576"],
                Others::Whole(1..=1 << 30),
            ),
            number(
                "grain",
                SWEEP,
                "the narrowest level that two threads share; auto is 512",
                &["auto", "2", "16384"],
                Others::Whole(1..=1 << 30),
            ),
            number(
                "memory-target",
                CUDD,
                "the MiB up to which tables grow freely; auto is 256",
                &["auto", "64", "1024", "4096"],
                Others::Whole(1..=1 << 20),
            ),
            number(
                "cache-ratio",
                BUDDY,
                "nodes for each slot of the caches, which grow with the table; auto is 4",
                &["auto", "1", "16", "64"],
                Others::Whole(1..=1 << 16),
            ),
            number(
                "min-free",
                BUDDY,
                "the percentage that a collection must free, or the table doubles; auto is 20",
                &["auto", "50", "80"],
                Others::Whole(1..=100),
            ),
            number(
                "split-depth",
                OXIDD,
                "how deep an operation's recursion is shared among threads",
                &["auto", "4", "16"],
                Others::Whole(0..=1 << 20),
            ),
            axis(
                "decomposition",
                KRONECKER,
                "each variable's decomposition",
                &DECOMPOSITIONS,
                Others::Letters,
            ),
        ]
    }

    /// The axis with this name.
    pub fn named(name: &str) -> Result<Self> {
        let all = Self::all();
        let typed = standard_name(name);
        let found = all.iter().find(|axis| axis.name == typed).cloned();
        found.ok_or_else(|| {
            Error::unknown(
                "axis",
                name,
                all.iter().map(|axis| axis.name),
                "`bddlab list axes` shows them",
            )
        })
    }

    /// The value when nothing is set.
    pub fn default_value(&self) -> &'static str {
        self.values[0].0
    }

    /// Whether, of our two BDD engines, only the classic one has the axis.
    pub fn is_classic_only(&self) -> bool {
        (self.applies)(Kind::Classic) && !(self.applies)(Kind::Sweep)
    }

    /// The values beyond those listed, in words.
    pub fn other_values(&self) -> Option<String> {
        match &self.others {
            Others::None => None,
            Others::Whole(range) => {
                Some(format!("a whole number from {} to {}", range.start(), range.end()))
            }
            Others::Decimal(range) => {
                Some(format!("a number from {} to {}", range.start(), range.end()))
            }
            Others::File => Some("file:PATH".into()),
            Others::Letters => Some("one of the letters s, p and n for each input".into()),
        }
    }

    /// The value in its one standard spelling.
    pub(super) fn check(&self, value: &str) -> Result<String> {
        let value = value.trim();
        let names = self.values.iter().map(|&(name, _)| name);
        let folded = match value.to_lowercase().as_str() {
            "true" => "on".to_owned(),
            "false" => "off".to_owned(),
            other => other.to_owned(),
        };
        let standard = match &self.others {
            _ if names.clone().any(|name| name == folded) => Some(folded),
            Others::None => None,
            Others::Whole(range) => value
                .replace('_', "")
                .parse()
                .ok()
                .filter(|n| range.contains(n))
                .map(|n| n.to_string()),
            Others::Decimal(range) => value
                .replace(',', ".")
                .parse()
                .ok()
                .filter(|n| range.contains(n))
                .map(|n| n.to_string()),
            Others::File => value
                .strip_prefix("file:")
                .is_some_and(|path| !path.is_empty())
                .then(|| value.to_owned()),
            Others::Letters => Some(folded).filter(|letters| {
                !letters.is_empty() && letters.chars().all(|c| "spn".contains(c))
            }),
        };
        standard.ok_or_else(|| {
            let all: Vec<String> =
                names.clone().map(String::from).chain(self.other_values()).collect();
            Error::unknown(
                &format!("`{}` value", self.name),
                value,
                names,
                &format!("it takes {}", all.join(", ")),
            )
        })
    }
}
