//! One side of a gate: a bddlab binary, an external engine, or a git revision that builds either.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::config::{Config, DeclaredAxis, Kind};
use crate::error::{Error, Result};
use crate::host::{Scratch, git, run_kept};

/// How a revision becomes an engine.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recipe {
    /// A shell command to run in the revision's checkout. By default Cargo builds bddlab.
    pub build: Option<String>,
    /// The engine's configuration file or bddlab binary, relative to that checkout.
    pub engine: Option<String>,
}

enum Engine {
    /// The command of a bddlab's worker, which runs any configuration.
    Worker(Vec<String>),
    Configured(Box<Config>),
}

/// Something that can be measured.
pub struct Side {
    engine: Engine,
    pub(super) commit: Option<String>,
    _worktree: Option<Scratch>,
}

impl Side {
    /// A file if one exists at that path, else a revision, which is built in a worktree of its own.
    pub fn new(name: &str, recipe: &Recipe) -> Result<Self> {
        if Path::new(name).is_file() {
            return Ok(Self { engine: engine_in(Path::new(name))?, commit: None, _worktree: None });
        }
        let commit = git::commit(name).ok_or_else(|| {
            Error::Usage(format!("`{name}` is neither a file nor a git revision"))
        })?;
        let worktree = git::worktree(&commit)?;
        let unbuildable =
            |error: Error| Error::Unbuildable(format!("{name} does not build: {error}"));
        let path = recipe.engine.as_deref().unwrap_or("target/release/bddlab");
        let engine = worktree.path().join(path);
        match (&recipe.build, &recipe.engine) {
            (Some(build), _) => {
                let mut shell = Command::new("/bin/sh");
                shell.args(["-c", build]).current_dir(worktree.path());
                run_kept(shell).map_err(unbuildable)?;
            }
            (None, Some(_)) => {}
            (None, None) => build_bddlab(worktree.path(), &engine).map_err(unbuildable)?,
        }
        if !engine.is_file() {
            let cause = format!("it leaves no `{path}` in its checkout; --engine names the engine");
            return Err(unbuildable(Error::Usage(cause)));
        }
        Ok(Self { engine: engine_in(&engine)?, commit: Some(commit), _worktree: Some(worktree) })
    }

    /// Whether the side is one external engine, whatever configurations are asked for.
    pub fn is_external(&self) -> bool {
        matches!(self.engine, Engine::Configured(_))
    }

    /// The axes that the side declares. None is set, so that each side keeps its own values.
    pub(super) fn declared_axes(&self) -> Vec<DeclaredAxis> {
        let Engine::Configured(engine) = &self.engine else { return Vec::new() };
        let mut axes = engine.declared.clone();
        for axis in &mut axes {
            if let Some(chosen) = axis.chosen.take() {
                axis.values.retain(|value| *value != chosen);
                axis.values.insert(0, chosen);
            }
        }
        axes
    }

    /// What runs in place of a configuration, under that one's name.
    /// It is an error if that name would then stand for an engine that never runs.
    pub(super) fn config_for(&self, config: &Config) -> Result<Config> {
        let name = config.name();
        match &self.engine {
            Engine::Worker(_) if config.command.is_some() => Err(Error::Usage(format!(
                "`{name}` names a program of its own, which neither side would run; \
                 to gate an engine, give its file as --base and --head, or as --engine"
            ))),
            Engine::Worker(worker) => {
                let mut plain = config.clone().run_by(worker.clone());
                plain.declared.clear();
                with_chosen_values(plain, config)
            }
            Engine::Configured(engine) if !can_stand_for(engine, config) => {
                Err(Error::Usage(format!(
                    "this side runs the engine of {}, and cannot run `{name}`; \
                     leave out --config, and change its axes with --set or --vary",
                    engine.name()
                )))
            }
            Engine::Configured(engine) => {
                let mut engine = Config::clone(engine);
                for (axis, value) in &config.changes {
                    engine = engine.with(&format!("{axis}={value}"))?;
                }
                with_chosen_values(engine, config)
            }
        }
    }
}

/// `engine` with the name of `config`, and the values that were set on its declared axes.
fn with_chosen_values(mut engine: Config, config: &Config) -> Result<Config> {
    for axis in &config.declared {
        if let Some(value) = &axis.chosen {
            let changed = engine.with(&format!("{}={value}", axis.name));
            engine = changed.map_err(|error| Error::Usage(format!("on one side, {error}")))?;
        }
    }
    engine.counters.extend(config.counters.clone());
    Ok(engine.renamed(config.name()))
}

/// `fast` is what a plan says where no configuration was named, and so means the side's own.
fn can_stand_for(engine: &Config, config: &Config) -> bool {
    let file = |config: &Config| Some(config.file.as_ref()?.file_name()?.to_owned());
    match config.command {
        Some(_) => file(engine) == file(config),
        None => config.kind == engine.kind || config.kind == Kind::Sweep,
    }
}

fn engine_in(file: &Path) -> Result<Engine> {
    let path = std::path::absolute(file).unwrap_or_else(|_| file.into()).display().to_string();
    Ok(if path.ends_with(".toml") {
        Engine::Configured(Config::find(&path)?.into())
    } else {
        Engine::Worker(vec![path, "worker".into()])
    })
}

/// All revisions share one target folder, so that dependencies are built once.
fn build_bddlab(checkout: &Path, binary: &Path) -> Result<()> {
    let target = git::build_cache()?;
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--release"]).env("CARGO_TARGET_DIR", &target).current_dir(checkout);
    run_kept(cargo)?;
    let copied = fs::create_dir_all(binary.with_file_name(""))
        .and_then(|()| fs::copy(target.join("release/bddlab"), binary));
    copied.map(drop).map_err(|error| {
        Error::System(format!(
            "the build made no bddlab binary ({error}); name the engine with --engine"
        ))
    })
}
