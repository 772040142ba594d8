//! Vector instructions, chosen at run time. The compiler vectorises plain loops by itself.

/// A set of instructions that this processor is known to have.
#[derive(Clone, Copy)]
pub(crate) struct Vectors(Set);

#[derive(Clone, Copy)]
pub(crate) enum Set {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Vectors {
    pub(crate) fn best(allowed: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        if allowed && has_avx2() {
            return Self(if has_avx512() { Set::Avx512 } else { Set::Avx2 });
        }
        let _ = allowed;
        Self(Set::Portable)
    }

    /// # Safety
    ///
    /// The processor must have the set.
    #[inline(always)]
    pub(crate) unsafe fn of(set: Set) -> Self {
        Self(set)
    }

    #[inline(always)]
    pub(crate) fn set(self) -> Set {
        self.0
    }
}

/// Compiles an expression for each set, and evaluates it with these [`Vectors`]. Only what is
/// inlined into it gains. It may name the set, which is a constant there.
///
/// This is a macro so that a profile shows the calling function's name.
macro_rules! vectorised {
    ($vectors:expr, $work:block) => {
        vectorised!($vectors, |_known| $work)
    };
    ($vectors:expr, |$known:ident| $work:expr) => {{
        use $crate::machine::vectors::{Set, Vectors};

        #[inline(never)]
        #[allow(unsafe_code)]
        fn portable<R>(work: impl FnOnce(Vectors) -> R) -> R {
            // SAFETY: this function is compiled for the set, and it is running.
            work(unsafe { Vectors::of(Set::Portable) })
        }

        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        #[allow(unsafe_code)]
        fn avx2<R>(work: impl FnOnce(Vectors) -> R) -> R {
            // SAFETY: this function is compiled for the set, and it is running.
            work(unsafe { Vectors::of(Set::Avx2) })
        }

        #[cfg(target_arch = "x86_64")]
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq")]
        #[allow(unsafe_code)]
        fn avx512<R>(work: impl FnOnce(Vectors) -> R) -> R {
            // SAFETY: this function is compiled for the set, and it is running.
            work(unsafe { Vectors::of(Set::Avx512) })
        }

        // Only a closure of just this kind is called directly, and so can be inlined.
        fn once<R, F: FnOnce(Vectors) -> R>(work: F) -> F {
            work
        }

        let set = $vectors.set();
        let work = once(
            #[inline(always)]
            move |$known| $work,
        );
        #[allow(unsafe_code)]
        match set {
            Set::Portable => portable(work),
            #[cfg(target_arch = "x86_64")]
            // SAFETY: only `Vectors::best` hands out this set, once the processor has reported it.
            Set::Avx2 => unsafe { avx2(work) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Set::Avx512 => unsafe { avx512(work) },
        }
    }};
}
pub(crate) use vectorised;

#[cfg(target_arch = "x86_64")]
fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// Processors from before the vector bit count slow their clock for AVX-512.
#[cfg(target_arch = "x86_64")]
fn has_avx512() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vpopcntdq")
}
