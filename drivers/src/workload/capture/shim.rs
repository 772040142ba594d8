//! The two compiled forms of the shim, and how each gets into a program.

use std::fs::{self, File};
use std::io::{self, Write};

use super::cannot;
use crate::error::{Error, Result};
use crate::host::{path_of_open, sha256};
use crate::workload::suites::cache_folder;

const PRELOADED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/shim.so"));
const LINKED: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/shim.o"));

/// The shim refers to the real functions weakly, as no version has them all, and a weak reference
/// takes nothing from an archive. So the linker is asked for one old function of each source file.
const CUDD_FILES: &str = "Ref bddIthVar Init ReduceHeap zddReduceHeap bddAnd bddExistAbstract \
    bddAndAbstract Cofactor Support bddCompose bddTransfer bddRestrict ApaCountMinterm UnderApprox \
    bddClippingAnd FindEssential bddLiteralSetIntersection Xgty ShortestPath SolveEqn SplitSet \
    SubsetHeavyBranch SubsetShortPaths bddIsop zddPortToBdd zddPrintMinterm bddApproxConjDecomp \
    addExistAbstract addApply addFindMax addScalarInverse addIte addNegate addWalsh \
    addMatrixMultiply zddProduct zddIte DumpBlif DebugCheck bddCorrelation";
const BUDDY_FILES: &str =
    "bdd_addref bdd_apply bdd_reorder bdd_load bdd_newpair fdd_extdomain bvec_copy";

pub(super) fn check_system() -> Result<()> {
    if PRELOADED.is_empty() {
        let system = format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH);
        return Err(Error::Usage(format!(
            "capture needs Linux on x86-64 or AArch64, and this is {system}; \
             capture there, and replay the trace here"
        )));
    }
    Ok(())
}

/// The shared library, for as long as this value lives.
///
/// It lies in memory, since a temporary folder may forbid execution, or have a blank in its name,
/// which `LD_PRELOAD` cannot express.
pub(super) struct Preload(File);

impl Preload {
    pub fn new() -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        let mut file =
            File::from(rustix::fs::memfd_create("bddlab-shim", rustix::fs::MemfdFlags::CLOEXEC)?);
        #[cfg(not(target_os = "linux"))]
        let mut file = tempfile::tempfile()?;
        file.write_all(PRELOADED)?;
        Ok(Self(file))
    }

    pub fn path(&self) -> String {
        path_of_open(&self.0)
    }
}

/// The functions in one of the shim's lists, without those of C++: a C program must not need that
/// language's library, and the linker shows the shim what those call.
fn function_names(list: &str) -> impl Iterator<Item = &str> {
    let entries = list.lines().filter(|line| line.ends_with("\")"));
    entries.filter_map(|line| line.split(['(', ',']).nth(1)).filter(|name| !name.starts_with("_Z"))
}

pub(super) fn link_flags(package: &str) -> Result<Vec<String>> {
    let (list, prefix, files) = match package {
        "cudd" => (include_str!("../../../shim/cudd_calls.h"), "Cudd_", CUDD_FILES),
        "buddy" => (include_str!("../../../shim/buddy_calls.h"), "", BUDDY_FILES),
        _ => {
            return Err(Error::unknown("package", package, ["cudd", "buddy"], "try cudd or buddy"));
        }
    };
    let mut options = String::new();
    for name in function_names(list) {
        options += &format!("--wrap={name}\n");
    }
    for name in files.split_whitespace() {
        options += &format!("--undefined={prefix}{name}\n");
    }
    let digest = sha256(&[LINKED, options.as_bytes()].concat());
    let folder = cache_folder().join("shim").join(&digest[..16]);
    let failed = |error| cannot(&format!("write to {}", folder.display()))(error);
    fs::create_dir_all(&folder).map_err(failed)?;
    let object = folder.canonicalize().map_err(failed)?.join("shim.o");
    let options_file = object.with_file_name(format!("{package}.options"));
    bddlab_results::write_atomically(&object, LINKED)?;
    bddlab_results::write_atomically(&options_file, options.as_bytes())?;
    Ok(vec![
        object.display().to_string(),
        format!("-Wl,@{}", options_file.display()),
        "-pthread".to_owned(),
    ])
}
