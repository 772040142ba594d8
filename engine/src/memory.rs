//! Vectors whose size follows a diagram's. Running out of memory is an error here, where the
//! standard library would abort, and touching much of it can be stopped.

use bytemuck::Zeroable;

use crate::{Error, Result, Stop};

pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| Error::MemoryLimit)
}

/// Makes room for this many more elements.
#[inline]
pub(crate) fn reserve<T>(vector: &mut Vec<T>, more: usize) -> Result<()> {
    vector.try_reserve(more).map_err(|_| Error::MemoryLimit)
}

#[inline]
pub(crate) fn push<T>(vector: &mut Vec<T>, element: T) -> Result<()> {
    reserve(vector, 1)?;
    vector.push(element);
    Ok(())
}

/// Makes the vector a copy of these elements.
#[inline]
pub(crate) fn assign<T: Copy>(vector: &mut Vec<T>, elements: &[T]) -> Result<()> {
    vector.clear();
    reserve(vector, elements.len())?;
    vector.extend_from_slice(elements);
    Ok(())
}

pub(crate) fn clear<T: Zeroable>(elements: &mut [T], stop: &Stop) -> Result<()> {
    for mebibyte in elements.chunks_mut((1 << 20) / size_of::<T>()) {
        stop.check()?;
        bytemuck::fill_zeroes(mebibyte);
    }
    Ok(())
}

/// Lengthens a vector to `len` with copies of `value`.
#[inline]
pub(crate) fn extend<T: Clone>(
    vector: &mut Vec<T>,
    len: usize,
    value: T,
    stop: &Stop,
) -> Result<()> {
    reserve(vector, len.saturating_sub(vector.len()))?;
    while vector.len() < len {
        stop.check()?;
        vector.resize(len.min(vector.len() + (1 << 20) / size_of::<T>()), value.clone());
    }
    Ok(())
}

/// Does work whose caller can take no error. Without memory it ends as the standard library would.
pub(crate) fn unstopped<T>(work: impl FnOnce(&Stop) -> Result<T>) -> T {
    work(&Stop::default())
        .unwrap_or_else(|_| std::alloc::handle_alloc_error(std::alloc::Layout::new::<T>()))
}
