//! Memory that threads share, and that its sole owner may look at in another way.

use std::sync::atomic::{AtomicU8, AtomicU32};

use bytemuck::Zeroable;

/// A cache line.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Line {
    pub bytes: [AtomicU8; 16],
    pub words: [AtomicU32; 12],
}

const _: () = assert!(size_of::<Line>() == 64, "a line has no padding");

impl Line {
    pub(crate) fn as_plain(lines: &mut [Self]) -> &mut [[u8; 64]] {
        // SAFETY: lines have no padding, any bytes make a line, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(lines.as_mut_ptr().cast(), lines.len()) }
    }
}

pub(crate) fn as_shared_bytes(words: &mut [AtomicU32]) -> &[AtomicU8] {
    // SAFETY: any bytes make a word, and the exclusive borrow rules out accesses of another size.
    unsafe { std::slice::from_raw_parts(words.as_mut_ptr().cast(), size_of_val(words)) }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;

    #[test]
    fn each_view_covers_exactly_its_memory() {
        let mut lines: Vec<Line> = bytemuck::zeroed_vec(3);
        Line::as_plain(&mut lines[..2]).fill([1; 64]);
        assert_eq!(lines[1].words[11].load(Relaxed), 0x0101_0101);
        assert_eq!(lines[2].bytes[0].load(Relaxed), 0);

        let mut words: Vec<AtomicU32> = bytemuck::zeroed_vec(3);
        as_shared_bytes(&mut words[..2]).iter().for_each(|byte| byte.store(2, Relaxed));
        let words: Vec<u32> = words.into_iter().map(AtomicU32::into_inner).collect();
        assert_eq!(words, [0x0202_0202, 0x0202_0202, 0]);
    }
}
