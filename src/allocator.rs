//! The allocator, pinned so that measurements do not depend on the system's.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::CStr;
use std::ptr::null_mut;

use jemallocator::Jemalloc;

use crate::out_of_memory::Noting;

/// jemalloc returns memory after a delay, which would make peaks depend on timing. So it never does.
pub const SETTINGS: &CStr = c"dirty_decay_ms:-1,muzzy_decay_ms:-1";

#[global_allocator]
static ALLOCATOR: Noting<Chosen> = Noting(Chosen);

struct Chosen;

// SAFETY: the choice is made once, so every block goes back to the allocator that it came from.
unsafe impl GlobalAlloc for Chosen {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the same.
        unsafe { chosen().alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the same.
        unsafe { chosen().alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are the same.
        unsafe { chosen().realloc(block, layout, size) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are the same.
        unsafe { chosen().dealloc(block, layout) }
    }
}

/// A peer's worker is asked to use the system's allocator, as a program of that peer's users does.
#[inline(always)]
fn chosen() -> &'static dyn GlobalAlloc {
    // This crate is barely optimised, and a `LazyLock` would cost each allocation several calls.
    static mut USES_SYSTEM: Option<bool> = None;
    // SAFETY: only the first allocation writes, and it comes before any other thread exists.
    // The name is a C string; `std::env` would allocate.
    unsafe {
        match USES_SYSTEM {
            Some(true) => &System,
            Some(false) => &Jemalloc,
            None => {
                let is_asked = !libc::getenv(c"BDDLAB_SYSTEM_ALLOCATOR".as_ptr()).is_null();
                USES_SYSTEM = Some(is_asked);
                if is_asked { &System } else { &Jemalloc }
            }
        }
    }
}

// SAFETY: jemalloc defines this symbol weakly, as a pointer to a C string that it only reads.
#[unsafe(export_name = "_rjem_malloc_conf")]
static CONFIGURATION: &u8 = &SETTINGS.to_bytes()[0];

/// glibc reserves 64 MiB of addresses for each thread that it allocates for, which under
/// `ulimit -v` leaves none for the run. Our own threads use jemalloc anyway.
pub fn share_one_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes two numbers, and comes before any other thread exists.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Returns freed memory to the system. This is for between pieces of work, and never within one.
pub fn trim() {
    // 4096 stands for all arenas.
    let command = c"arena.4096.purge";
    // SAFETY: the name is a C string, and this command neither takes nor gives a value.
    unsafe { jemalloc_sys::mallctl(command.as_ptr(), null_mut(), null_mut(), null_mut(), 0) };
}
