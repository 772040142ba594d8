//! From a configuration's words to an engine's typed settings, in one step.

use std::collections::BTreeMap;
use std::str::FromStr;

use bddlab_engine::{
    Choice, ClassicSettings, Collector, ComputedTable, Decomposition, Engine, Reorder, Setup, Stop,
    SweepSettings, WordKind,
};

use super::{Axis, Config, Kind, Peer};
use crate::error::{Answer, Failure};

/// An engine and all that it is told. The order is not here, as it is worked out beforehand.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Settings {
    Own { engine: Engine, reorder: Reorder },
    Kronecker(Decompositions),
    Word(WordKind, Decompositions),
    Cudd(CuddSettings),
    Buddy(BuddySettings),
    Oxidd(OxiddSettings),
    Ruddy,
    LibBdd,
    External { reorder: Reorder, threads: u32 },
}

/// The values of `unique-size` and `cache-size`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TableSizes {
    pub unique: Option<u32>,
    pub cache: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CuddSettings {
    pub reorder: Reorder,
    pub sizes: TableSizes,
    /// In MiB.
    pub memory_target: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BuddySettings {
    pub reorder: Reorder,
    pub sizes: TableSizes,
    pub cache_ratio: Option<u32>,
    /// In percent.
    pub min_free: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OxiddSettings {
    pub threads: u32,
    pub sizes: TableSizes,
    pub split_depth: Option<u32>,
}

/// The value of the axis `decomposition`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Decompositions {
    Auto,
    Throughout(Decomposition),
    ForEachInput(Vec<Decomposition>),
}

/// The changed axes that no engine has taken yet.
struct Untaken<'a>(BTreeMap<&'a str, &'a str>);

impl Config {
    /// Fails on an axis that the engine does not take, and on values that contradict each other.
    pub(crate) fn typed(&self) -> Answer<Settings> {
        let mut axes =
            Untaken(self.built_in_changes().filter(|&(axis, _)| axis != "order").collect());
        let settings = axes.take_for(self.kind)?;
        let Some(&axis) = axes.0.keys().next() else { return Ok(settings) };
        let others = Axis::named(axis).map_or("", |axis| axis.engines);
        let engine = self.engine();
        Err(Failure::unsupported(format!(
            "the {engine} engine has no axis `{axis}`; it is for: {others}"
        )))
    }

    /// Why the configuration cannot run, if it cannot.
    pub fn obstacle(&self) -> Option<String> {
        let missing = self.kind.how_to_build().filter(|_| self.command.is_none());
        missing.or_else(|| self.typed().err().map(|failure| failure.cause))
    }

    /// How many cores a run wants.
    pub(crate) fn threads(&self) -> u32 {
        if let Some(own) = self.declared_axis("threads") {
            return own.value().parse().unwrap_or(1);
        }
        match self.typed() {
            Ok(Settings::Own { engine: Engine::Sweep(sweep), .. }) => sweep.threads,
            Ok(Settings::Oxidd(oxidd)) => oxidd.threads,
            Ok(Settings::External { threads, .. }) => threads,
            _ => 1,
        }
    }

    /// The set-up of a manager in this process, which only `classic` and `sweep` have.
    pub fn setup(&self, order: Vec<u32>, paired: bool, stop: &Stop) -> Answer<Setup> {
        let (Settings::Own { engine, reorder }, None) = (self.typed()?, &self.command) else {
            return Err(Failure::unsupported(format!(
                "this needs one of bddlab's own BDD engines, such as `fast` or `chaining`, not `{}`",
                self.name
            )));
        };
        let mut setup = Setup::new(0).on(engine);
        setup.order = order;
        setup.reorder = reorder;
        setup.paired = paired;
        setup.stop = stop.clone();
        Ok(setup)
    }
}

impl Untaken<'_> {
    fn take_for(&mut self, kind: Kind) -> Answer<Settings> {
        Ok(match kind {
            Kind::Classic => Settings::Own {
                engine: Engine::Classic(self.classic()?),
                reorder: self.choice("reorder"),
            },
            Kind::Sweep => Settings::Own {
                engine: Engine::Sweep(self.sweep()),
                reorder: self.choice("reorder"),
            },
            Kind::Kronecker => Settings::Kronecker(self.decompositions()),
            Kind::Word(kind) if kind.decomposition().is_some() => {
                Settings::Word(kind, Decompositions::Auto)
            }
            Kind::Word(kind) => Settings::Word(kind, self.decompositions()),
            Kind::Peer(Peer::Cudd) => Settings::Cudd(CuddSettings {
                reorder: self.choice("reorder"),
                sizes: self.table_sizes(),
                memory_target: self.number("memory-target"),
            }),
            Kind::Peer(Peer::Buddy) => Settings::Buddy(self.buddy()?),
            Kind::Peer(Peer::Oxidd) => Settings::Oxidd(OxiddSettings {
                threads: self.threads(),
                sizes: self.table_sizes(),
                split_depth: self.number("split-depth"),
            }),
            Kind::Peer(Peer::Ruddy) => Settings::Ruddy,
            Kind::Peer(Peer::LibBdd) => Settings::LibBdd,
            Kind::External => {
                Settings::External { reorder: self.choice("reorder"), threads: self.threads() }
            }
        })
    }

    fn choice<C: Choice>(&mut self, axis: &str) -> C {
        self.0.remove(axis).and_then(C::named).unwrap_or(C::ALL[0].0)
    }

    /// `None` stands for `auto`.
    fn number<N: FromStr>(&mut self, axis: &str) -> Option<N> {
        self.0.remove(axis)?.parse().ok()
    }

    fn threads(&mut self) -> u32 {
        self.number("threads").unwrap_or(1)
    }

    fn table_sizes(&mut self) -> TableSizes {
        TableSizes { unique: self.number("unique-size"), cache: self.number("cache-size") }
    }

    fn buddy(&mut self) -> Answer<BuddySettings> {
        let sizes = self.table_sizes();
        let cache_ratio = self.number("cache-ratio");
        if sizes.cache.is_some() && cache_ratio.is_some() {
            return Err(Failure::unsupported(
                "caches of a fixed `cache-size` have no `cache-ratio`",
            ));
        }
        let reorder = self.choice("reorder");
        Ok(BuddySettings { reorder, sizes, cache_ratio, min_free: self.number("min-free") })
    }

    fn classic(&mut self) -> Answer<ClassicSettings> {
        let mut settings = ClassicSettings::default();
        settings.hash = self.choice("hash");
        settings.unique = self.choice("unique");
        settings.cache = self.choice("cache");
        settings.complement = self.choice("complement");
        settings.triples = self.choice("triples");
        settings.apply = self.choice("apply");
        settings.gc = self.choice("gc");
        settings.unique_size = self.number("unique-size");
        settings.max_load = self.number("max-load");
        settings.cache_size = self.number("cache-size");
        settings.gc_growth = self.number("gc-growth");
        match contradiction(&settings) {
            Some(cause) => Err(Failure::unsupported(cause)),
            None => Ok(settings),
        }
    }

    fn sweep(&mut self) -> SweepSettings {
        let mut settings = SweepSettings::default();
        settings.threads = self.threads();
        settings.prefetch = self.choice("prefetch");
        settings.huge_pages = self.choice("huge-pages");
        settings.simd = self.choice("simd");
        settings.switch = match self.0.remove("switch") {
            Some("never") => Some(u64::MAX),
            steps => steps.and_then(|steps| steps.parse().ok()),
        };
        settings.cache_size = self.number("cache-size");
        settings.gc_growth = self.number("gc-growth");
        settings.initial_nodes = self.number("gc-start").unwrap_or(settings.initial_nodes);
        settings.grain = self.number("grain").unwrap_or(settings.grain);
        settings
    }

    fn decompositions(&mut self) -> Decompositions {
        let of_letter = |letter| match letter {
            's' => Decomposition::Shannon,
            'p' => Decomposition::PositiveDavio,
            _ => Decomposition::NegativeDavio,
        };
        match self.0.remove("decomposition") {
            None => Decompositions::Auto,
            Some("shannon") => Decompositions::Throughout(Decomposition::Shannon),
            Some("positive") => Decompositions::Throughout(Decomposition::PositiveDavio),
            Some("negative") => Decompositions::Throughout(Decomposition::NegativeDavio),
            Some(letters) => Decompositions::ForEachInput(letters.chars().map(of_letter).collect()),
        }
    }
}

impl Decompositions {
    /// Each input's decomposition; `None` leaves the choice to the engine.
    pub fn of_inputs(&self, inputs: usize) -> Answer<Option<Vec<Decomposition>>> {
        match self {
            Self::Auto => Ok(None),
            Self::Throughout(decomposition) => Ok(Some(vec![*decomposition; inputs])),
            Self::ForEachInput(listed) if listed.len() == inputs => Ok(Some(listed.clone())),
            Self::ForEachInput(listed) => Err(Failure::unsupported(format!(
                "`decomposition` has {} letters for {inputs} inputs",
                listed.len()
            ))),
        }
    }
}

/// A setting that the others leave no way to honour.
fn contradiction(settings: &ClassicSettings) -> Option<&'static str> {
    let is_open = settings.unique.is_open_addressed();
    if settings.cache == ComputedTable::Off && settings.cache_size.is_some() {
        Some("`cache-size` needs a cache")
    } else if settings.gc == Collector::Off && settings.gc_growth.is_some() {
        Some("`gc-growth` needs a collector")
    } else if is_open && settings.max_load > Some(1.0) {
        Some("with open addressing, `max-load` is at most 1")
    } else if !is_open && settings.max_load.is_some() && settings.unique_size.is_some() {
        Some("chains in a table of fixed size have no `max-load`")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_is_read_by_every_spelling_that_sets_it() {
        let config = Config::of(Kind::Classic).with("Cache_Size=4096").unwrap();
        assert_eq!(config.get("Cache_Size"), "4096");
        assert_eq!(config.get("cache-size"), "4096");
    }

    #[test]
    fn every_value_reaches_the_engines_that_its_axis_lists_and_no_other_accepts_it() {
        for axis in Axis::all().into_iter().filter(|axis| axis.name != "order") {
            for kind in Kind::all() {
                let mut seen = vec![Config::of(kind).typed().unwrap()];
                for (value, _) in &axis.values[1..] {
                    let config = Config::of(kind).with(&format!("{}={value}", axis.name)).unwrap();
                    let settings = config.typed();
                    assert_eq!(settings.is_ok(), (axis.applies)(kind), "{}", config.name());
                    if let Ok(settings) = settings {
                        assert!(!seen.contains(&settings), "{} changes nothing", config.name());
                        seen.push(settings);
                    }
                }
            }
        }
    }
}
