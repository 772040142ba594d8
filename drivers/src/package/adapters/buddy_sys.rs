//! Safe calls on BuDDy.
//!
//! It has one global manager, which only the thread that holds the [`Kernel`] may use. It checks
//! every number that it is given, and ends the process on an error, which costs a worker.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_long, c_void};
use std::marker::PhantomData;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, Ordering};

const FALSE: c_int = 0;
const TRUE: c_int = 1;

type Hook = Option<extern "C" fn(c_int)>;

/// `bddGbcStat` in bdd.h. Its times are in the microseconds of `clock`.
#[repr(C)]
struct Collection {
    nodes: c_int,
    free_nodes: c_int,
    time: c_long,
    total_time: c_long,
    number: c_int,
}

static COLLECTION_MICROSECONDS: AtomicU64 = AtomicU64::new(0);

/// BuDDy calls this before and after each collection. Its own hook would print.
extern "C" fn note_collection(_is_before: c_int, collection: &Collection) {
    COLLECTION_MICROSECONDS.store(collection.total_time as u64, Ordering::Relaxed);
}

// The signatures are those of bdd.h. All but the first work on the global manager.
#[link(name = "bdd")]
unsafe extern "C" {
    pub(super) safe fn bdd_versionnum() -> c_int;
    static mut bddrefstack: *mut c_int;
    static mut bddrefstacktop: *mut c_int;
    fn bdd_init(nodes: c_int, cache: c_int) -> c_int;
    fn bdd_setvarnum(count: c_int) -> c_int;
    fn bdd_gbc_hook(hook: extern "C" fn(c_int, &Collection)) -> *const c_void;
    fn bdd_error_hook(hook: Hook) -> Hook;
    fn bdd_resize_hook(hook: extern "C" fn(c_int, c_int)) -> *const c_void;
    fn bdd_clear_error();
    fn bdd_addref(f: c_int) -> c_int;
    fn bdd_delref(f: c_int) -> c_int;
    fn bdd_newpair() -> *mut c_void;
    fn bdd_freepair(pairs: *mut c_void);
    fn bdd_setbddpair(pairs: *mut c_void, variable: c_int, f: c_int) -> c_int;
    fn bdd_replace(f: c_int, pairs: *mut c_void) -> c_int;
    fn bdd_veccompose(f: c_int, pairs: *mut c_void) -> c_int;
}

/// Declares calls that take only numbers, as methods of the [`Kernel`].
macro_rules! calls {
    ($(fn $name:ident($($argument:ident),*) -> $result:ty;)*) => {
        unsafe extern "C" {
            $(fn $name($($argument: c_int),*) -> $result;)*
        }

        impl Kernel {
            $(pub fn $name(&self, $($argument: c_int),*) -> $result {
                // SAFETY: a kernel shows that BuDDy runs, and on this thread.
                unsafe { $name($($argument),*) }
            })*
        }
    };
}

calls! {
    fn bdd_setcacheratio(ratio) -> c_int;
    fn bdd_setmaxincrease(nodes) -> c_int;
    fn bdd_setminfreenodes(percent) -> c_int;
    fn bdd_getallocnum() -> c_int;
    fn bdd_intaddvarblock(first, last, fixed) -> c_int;
    fn bdd_autoreorder(method) -> c_int;
    fn bdd_reorder(method) -> ();
    fn bdd_getnodenum() -> c_int;
    fn bdd_ithvar(variable) -> c_int;
    fn bdd_var(f) -> c_int;
    fn bdd_low(f) -> c_int;
    fn bdd_high(f) -> c_int;
    fn bdd_not(f) -> c_int;
    fn bdd_apply(f, g, operator) -> c_int;
    fn bdd_ite(f, g, h) -> c_int;
    fn bdd_exist(f, set) -> c_int;
    fn bdd_forall(f, set) -> c_int;
    fn bdd_appex(f, g, operator, set) -> c_int;
    fn bdd_appall(f, g, operator, set) -> c_int;
    fn bdd_restrict(f, cube) -> c_int;
    fn bdd_simplify(f, care) -> c_int;
    fn bdd_constrain(f, care) -> c_int;
    fn bdd_compose(f, g, variable) -> c_int;
    fn bdd_support(f) -> c_int;
    fn bdd_satone(f) -> c_int;
    fn bdd_satoneset(f, set, polarity) -> c_int;
    fn bdd_satcount(f) -> f64;
}

/// Keeps a value on the thread that made it.
type OnThisThread = PhantomData<*const ()>;

/// The running BuDDy, which is never stopped.
pub(super) struct Kernel(OnThisThread);

/// A referenced function.
#[derive(PartialEq, Eq)]
pub(super) struct Bdd(c_int, OnThisThread);

/// A substitution that BuDDy allocated. It references its functions, and its results stay cached.
pub(super) struct Pairs(*mut c_void);

impl Kernel {
    /// `None` if BuDDy has been started before.
    pub fn start(nodes: c_int, cache: c_int, variables: c_int) -> Option<Self> {
        static STARTED: AtomicBool = AtomicBool::new(false);
        if STARTED.swap(true, Ordering::SeqCst) {
            return None;
        }
        // BuDDy's stack of intermediate results has two places for each variable. A substitution
        // runs a second recursion inside its own, and needs twice that.
        let stack = vec![FALSE; 4 * variables as usize + 16].leak();
        // SAFETY: no other thread uses BuDDy. The stack is empty between calls, and only
        // `bdd_setvarnum` and `bdd_done` free it, which are not called again.
        unsafe {
            bdd_init(nodes, cache);
            bdd_gbc_hook(note_collection);
            bdd_setvarnum(variables);
            bddrefstack = stack.as_mut_ptr();
            bddrefstacktop = bddrefstack;
        }
        Some(Self(PhantomData))
    }

    pub fn collection_seconds(&self) -> f64 {
        COLLECTION_MICROSECONDS.load(Ordering::Relaxed) as f64 / 1e6
    }

    /// Lets the table double at every collection while it has fewer than `roomy_nodes`, and from
    /// then on at each that frees less than `min_free` percent.
    pub fn grow(&self, roomy_nodes: c_int, min_free: c_int) {
        static ROOMY_NODES: AtomicI32 = AtomicI32::new(0);
        static MIN_FREE: AtomicI32 = AtomicI32::new(0);
        extern "C" fn resized(_: c_int, nodes: c_int) {
            let is_roomy = nodes >= ROOMY_NODES.load(Ordering::Relaxed);
            let percent = if is_roomy { MIN_FREE.load(Ordering::Relaxed) } else { 100 };
            // SAFETY: only a running BuDDy calls this, on its own thread, and it stores a number.
            unsafe { bdd_setminfreenodes(percent) };
        }
        ROOMY_NODES.store(roomy_nodes, Ordering::Relaxed);
        MIN_FREE.store(min_free, Ordering::Relaxed);
        self.bdd_setminfreenodes(if self.bdd_getallocnum() < roomy_nodes { 100 } else { min_free });
        // SAFETY: BuDDy runs on this thread, and the hook has the right signature.
        unsafe { bdd_resize_hook(resized) };
    }

    pub fn hold(&self, f: c_int) -> Bdd {
        // SAFETY: BuDDy runs on this thread.
        Bdd(unsafe { bdd_addref(f) }, PhantomData)
    }

    pub fn constant(&self, value: bool) -> Bdd {
        self.hold(if value { TRUE } else { FALSE })
    }

    pub fn pairs(&self, functions: impl IntoIterator<Item = (c_int, c_int)>) -> Pairs {
        // SAFETY: BuDDy runs on this thread, and ends the process rather than return null.
        let pairs = Pairs(unsafe { bdd_newpair() });
        for (variable, f) in functions {
            // SAFETY: the pairs live until they are dropped.
            unsafe { bdd_setbddpair(pairs.0, variable, f) };
        }
        pairs
    }

    pub fn compose(&self, f: &Bdd, pairs: &Pairs) -> Bdd {
        // SAFETY: the pairs live until they are dropped.
        self.hold(unsafe { bdd_veccompose(f.0, pairs.0) })
    }

    /// The fast call for pairs of variables. It gives `None` where one meets its own new name.
    pub fn replace(&self, f: &Bdd, pairs: &Pairs) -> Option<Bdd> {
        static CLASHED: AtomicBool = AtomicBool::new(false);
        extern "C" fn note_clash(_: c_int) {
            CLASHED.store(true, Ordering::Relaxed);
        }
        // SAFETY: the pairs live until they are dropped, and the hook has the right signature.
        let renamed = unsafe {
            let usual = bdd_error_hook(Some(note_clash));
            let renamed = bdd_replace(f.0, pairs.0);
            bdd_error_hook(usual);
            renamed
        };
        if !CLASHED.swap(false, Ordering::Relaxed) {
            return Some(self.hold(renamed));
        }
        // SAFETY: BuDDy runs on this thread.
        unsafe { bdd_clear_error() };
        None
    }
}

impl Bdd {
    pub fn node(&self) -> c_int {
        self.0
    }
}

impl Clone for Bdd {
    fn clone(&self) -> Self {
        // SAFETY: a kernel on this thread made the function.
        Self(unsafe { bdd_addref(self.0) }, PhantomData)
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        // SAFETY: a kernel on this thread made the function.
        unsafe { bdd_delref(self.0) };
    }
}

impl Drop for Pairs {
    fn drop(&mut self) {
        // SAFETY: `bdd_newpair` gave the pointer, of which there is no copy.
        unsafe { bdd_freepair(self.0) };
    }
}
