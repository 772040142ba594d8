//! A zeroed array that can use huge pages, and whose allocation can fail.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Zeroable;

use super::pages::{ALIGNMENT, Pages};
use crate::{Error, Result};

const LARGE: usize = 64 << 20;

/// Elements are never dropped, so they must own nothing.
pub(crate) struct Array<T> {
    pages: Pages,
    len: usize,
    huge: bool,
    elements: PhantomData<T>,
}

// SAFETY: the array owns its elements, as a `Vec` does.
unsafe impl<T: Send> Send for Array<T> {}
// SAFETY: a shared array gives out only shared references to its elements.
unsafe impl<T: Sync> Sync for Array<T> {}

impl<T: Zeroable> Array<T> {
    pub(crate) fn zeroed(len: usize, huge: bool) -> Result<Self> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        let bytes = len.checked_mul(size_of::<T>());
        let pages = bytes.and_then(|bytes| Pages::zeroed(bytes, huge)).ok_or(Error::MemoryLimit)?;
        Ok(Self { pages, len, huge, elements: PhantomData })
    }

    /// Makes the array at least this long, and keeps its contents.
    #[inline]
    pub(crate) fn reserve(&mut self, len: usize) -> Result<()> {
        if len <= self.len { Ok(()) } else { self.grow(len.max(2 * self.len)) }
    }

    /// Gives the memory back, and starts anew with this many zeroes. If the system refuses those,
    /// the array stays as it is and the answer is false.
    pub(crate) fn renew(&mut self, len: usize) -> bool {
        Self::zeroed(len, self.huge).map(|fresh| *self = fresh).is_ok()
    }

    pub(crate) fn release(&mut self) {
        self.renew(0);
    }

    /// Sets every element to zero. A large array gets fresh pages, which is quick and touches none.
    pub(crate) fn clear(&mut self) {
        if size_of_val(&**self) <= LARGE || !self.renew(self.len) {
            bytemuck::fill_zeroes(self);
        }
    }

    #[cold]
    fn grow(&mut self, len: usize) -> Result<()> {
        let bytes = len.checked_mul(size_of::<T>()).ok_or(Error::MemoryLimit)?;
        self.pages.grow(bytes, self.huge).ok_or(Error::MemoryLimit)?;
        self.len = len;
        Ok(())
    }
}

impl<T> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the pages are aligned and hold `len` elements, which began as valid zeroes.
        unsafe { std::slice::from_raw_parts(self.pages.start().as_ptr().cast(), self.len) }
    }
}

impl<T> DerefMut for Array<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and `&mut self` rules out any other reference.
        unsafe { std::slice::from_raw_parts_mut(self.pages.start().as_ptr().cast(), self.len) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growing_keeps_the_contents_and_adds_zeroes() {
        let mut array = Array::<u32>::zeroed(0, true).unwrap();
        for len in [10, 100_000, 300_000, 5_000_000] {
            let old = array.len();
            array.reserve(len).unwrap();
            assert!(array[..old].iter().zip(1..).all(|(&held, wanted)| held == wanted));
            assert!(array[old..].iter().all(|&element| element == 0));
            array.iter_mut().zip(1..).for_each(|(element, value)| *element = value);
        }
        assert_eq!(array.reserve(usize::MAX / 8), Err(Error::MemoryLimit));
    }

    #[test]
    fn clearing_leaves_zeroes_at_any_size() {
        for len in [100, LARGE + 1] {
            let mut array = Array::<u8>::zeroed(len, false).unwrap();
            array[len - 1] = 1;
            array.clear();
            assert_eq!((array.len(), array[len - 1]), (len, 0));
        }
    }

    /// Linux refuses to move a source of two parts. Some versions have unmapped the target by then.
    #[test]
    #[cfg(target_os = "linux")]
    fn growing_survives_a_move_that_the_kernel_refuses() {
        let mut array = Array::<u8>::zeroed(4 << 20, false).unwrap();
        array.fill(7);
        // SAFETY: the range is the array's first half, and this advice changes no contents.
        let split =
            unsafe { libc::madvise(array.as_mut_ptr().cast(), 2 << 20, libc::MADV_DONTDUMP) };
        assert_eq!(split, 0);
        array.reserve(8 << 20).unwrap();
        assert!(array[..4 << 20].iter().all(|&byte| byte == 7));
        assert!(array[4 << 20..].iter().all(|&byte| byte == 0));
    }
}
