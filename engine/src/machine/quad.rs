//! Four words that threads read and write as one, without a lock.

use std::hint::select_unpredictable as select;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;

use super::vectors::{Set, Vectors};

#[derive(Zeroable)]
#[repr(C, align(16))]
pub(crate) struct Quad([AtomicU32; 4]);

impl Quad {
    /// Whether threads may [`Quad::claim`] the same quad at once, and never see parts of two
    /// stores. Intel and AMD promise that for the 16-byte moves of every processor with AVX.
    #[inline(always)]
    pub(crate) fn can_be_shared(vectors: Vectors) -> bool {
        !matches!(vectors.set(), Set::Portable)
    }

    #[inline(always)]
    pub(crate) fn load(&self) -> [u32; 4] {
        self.0.each_ref().map(|word| word.load(Relaxed))
    }

    #[inline(always)]
    pub(crate) fn store(&self, words: [u32; 4]) {
        self.0.iter().zip(words).for_each(|(to, word)| to.store(word, Relaxed));
    }

    #[inline(always)]
    pub(crate) fn last(&self) -> &AtomicU32 {
        &self.0[3]
    }

    /// Keeps the quad if its first three words are those of `words`, and else overwrites it with
    /// them and `last`. Either way `words` becomes the quad. Returns whether it was overwritten.
    #[inline(always)]
    pub(crate) fn claim(&self, words: &mut [u32; 4], last: u32, vectors: Vectors) -> bool {
        #[cfg(target_arch = "x86_64")]
        if Self::can_be_shared(vectors) {
            // SAFETY: each set but the portable one includes AVX.
            return unsafe { self.claim_as_one(words, last) };
        }
        let _ = vectors;
        let held = self.load();
        let is_new = (held[0] ^ words[0]) | (held[1] ^ words[1]) | (held[2] ^ words[2]) != 0;
        words[3] = select(is_new, last, held[3]);
        self.store(*words);
        is_new
    }

    #[inline]
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx")]
    fn claim_as_one(&self, words: &mut [u32; 4], last: u32) -> bool {
        use std::arch::asm;
        use std::arch::x86_64::*;

        use bytemuck::cast;

        let held: __m128i;
        // SAFETY: the quad is aligned, and this does what four relaxed loads may.
        unsafe {
            asm!(
                "vmovdqa {}, [{}]", out(xmm_reg) held, in(reg) self,
                options(nostack, readonly, preserves_flags),
            );
        }
        let same = _mm_movemask_ps(cast(_mm_cmpeq_epi32(held, cast(*words))));
        let is_new = same & 7 != 7;
        let last = select(is_new, last as i32, _mm_extract_epi32::<3>(held));
        let claimed = _mm_insert_epi32::<3>(cast(*words), last);
        *words = cast(claimed);
        // SAFETY: the quad is aligned, and this does what four relaxed stores may.
        unsafe {
            asm!(
                "vmovdqa [{}], {}", in(reg) self, in(xmm_reg) claimed,
                options(nostack, preserves_flags),
            );
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_keeps_only_a_quad_with_the_same_start() {
        for vectors in [false, true].map(Vectors::best) {
            let quad = Quad::zeroed();
            let claim = |mut words, last| (quad.claim(&mut words, last, vectors), words);
            assert_eq!(claim([1, 2, 3, 0], 7), (true, [1, 2, 3, 7]));
            assert_eq!(claim([1, 2, 3, 0], 8), (false, [1, 2, 3, 7]));
            assert_eq!(claim([1, 2, 4, 7], 9), (true, [1, 2, 4, 9]));
            assert_eq!(quad.load(), [1, 2, 4, 9]);
        }
    }

    #[test]
    fn threads_never_see_parts_of_two_claims() {
        let vectors = Vectors::best(true);
        if !Quad::can_be_shared(vectors) {
            return eprintln!("skipped: this processor cannot move 16 bytes as one");
        }
        let quad = Quad::zeroed();
        let compete = || {
            for key in (1..4).cycle().take(300_000) {
                let mut words = [key, key, key, 0];
                quad.claim(&mut words, 10 * key, vectors);
                assert_eq!(words[3], 10 * key);
            }
        };
        std::thread::scope(|scope| {
            scope.spawn(compete);
            compete();
        });
    }
}
