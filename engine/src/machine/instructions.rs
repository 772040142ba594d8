//! Processor instructions, each with a portable fallback.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64 as x86;
use std::sync::atomic::AtomicU8;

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

/// The same for an element that will be written. If another core has it, this saves a second trip.
#[inline(always)]
pub(crate) fn prefetch_to_write<T>(elements: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: this is a hint too, which processors that lack it ignore.
    unsafe {
        let address = elements.as_ptr().wrapping_add(index);
        std::arch::asm!("prefetchw [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(target_arch = "x86_64"))]
    prefetch(elements, index);
}

/// Bit i of the result says whether byte i equals `wanted`.
#[inline(always)]
pub(crate) fn matching_bytes(bytes: &[AtomicU8; 16], wanted: u8) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2, and the load does what 16 relaxed ones may.
    unsafe {
        let (first, second);
        std::arch::asm!(
            "mov {0}, [{2}]", "mov {1}, [{2} + 8]", out(reg) first, lateout(reg) second, in(reg) bytes,
            options(nostack, readonly, preserves_flags),
        );
        let all = x86::_mm_set_epi64x(second, first);
        x86::_mm_movemask_epi8(x86::_mm_cmpeq_epi8(all, x86::_mm_set1_epi8(wanted as i8))) as u32
    }
    #[cfg(not(target_arch = "x86_64"))]
    bytes.iter().rev().fold(0, |mask, byte| {
        mask << 1 | u32::from(byte.load(std::sync::atomic::Ordering::Relaxed) == wanted)
    })
}

/// Bit i of the result is the top bit of byte i.
#[inline(always)]
pub(crate) fn top_bits(bytes: &[u8; 64]) -> u64 {
    #[cfg(target_arch = "x86_64")]
    return bytes.as_chunks::<16>().0.iter().rev().fold(0, |bits, &part| {
        // SAFETY: every x86-64 processor has SSE2.
        bits << 16 | unsafe { x86::_mm_movemask_epi8(bytemuck::cast(part)) } as u64
    });
    #[cfg(not(target_arch = "x86_64"))]
    bytes.iter().rev().fold(0, |bits, &byte| bits << 1 | u64::from(byte >> 7))
}
