//! Processor instructions, each with a portable fallback.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64 as x86;

/// Asks for an element to be brought into the cache. The index may be out of bounds.
#[inline(always)]
pub(crate) fn prefetch<T>(elements: &[T], index: usize) {
    let address = elements.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint, and never faults whatever the address.
    unsafe {
        x86::_mm_prefetch::<{ x86::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch is a hint, and never faults whatever the address.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly));
    }
    let _ = address;
}

/// Bit i of the result says whether byte i equals `wanted`.
#[inline(always)]
pub(crate) fn matching_bytes(bytes: &[u8; 16], wanted: u8) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2, and the load reads exactly the 16 bytes.
    unsafe {
        let bytes = x86::_mm_loadu_si128(bytes.as_ptr().cast());
        x86::_mm_movemask_epi8(x86::_mm_cmpeq_epi8(bytes, x86::_mm_set1_epi8(wanted as i8))) as u32
    }
    #[cfg(not(target_arch = "x86_64"))]
    bytes.iter().rev().fold(0, |mask, &byte| mask << 1 | u32::from(byte == wanted))
}
