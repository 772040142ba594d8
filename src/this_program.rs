//! What this executable is.

use anyhow::{Context, Result};
use bddlab_drivers::{Harness, sha256};
use bddlab_results::Build;

/// A harness whose workers are this executable.
pub fn harness() -> Result<Harness> {
    Ok(Harness::new(&std::env::current_exe().context("cannot find bddlab's own executable")?))
}

pub fn build() -> Result<Build> {
    let executable = std::env::current_exe()
        .and_then(std::fs::read)
        .context("cannot read bddlab's own executable")?;
    let mut build = Build::default();
    build.version = env!("CARGO_PKG_VERSION").into();
    (build.commit, build.dirty) = (env!("BDDLAB_COMMIT").into(), env!("BDDLAB_DIRTY") == "true");
    (build.compiler, build.flags) = (env!("BDDLAB_COMPILER").into(), env!("BDDLAB_FLAGS").into());
    build.debug = cfg!(debug_assertions);
    let settings = crate::allocator::SETTINGS.to_string_lossy();
    build.allocator = format!(
        "jemalloc with {settings}, and thp:always for Rust peers; glibc with hugetlb=1 for C peers"
    );
    build.digest = sha256(&executable)[..16].into();
    Ok(build)
}
