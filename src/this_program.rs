//! What this executable is.

use anyhow::{Context, Result};
use bddlab_drivers::Harness;
use bddlab_results::Build;

/// A harness whose workers are this executable.
pub fn harness() -> Result<Harness> {
    Ok(Harness::new(&std::env::current_exe().context("cannot find bddlab's own executable")?))
}

pub fn build(harness: &Harness) -> Result<Build> {
    let mut build = Build::default();
    build.version = env!("CARGO_PKG_VERSION").into();
    build.commit = env!("BDDLAB_COMMIT").into();
    build.dirty = env!("BDDLAB_DIRTY") == "true";
    build.compiler = env!("BDDLAB_COMPILER").into();
    build.flags = env!("BDDLAB_FLAGS").into();
    build.debug = cfg!(debug_assertions);
    let settings = crate::allocator::SETTINGS.to_string_lossy();
    build.allocator = format!("jemalloc with {settings}; glibc with hugetlb=1 for the peers");
    build.digest = harness.digest().context("cannot read bddlab's own executable")?;
    Ok(build)
}
