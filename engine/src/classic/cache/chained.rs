//! A computed table that keeps every entry, in chains.

use bytemuck::Zeroable;

use crate::key::{Entry, Key};
use crate::machine::{Array, prefetch};
use crate::{Edge, Result};

#[derive(Clone, Copy, Zeroable)]
struct Link {
    entry: Entry,
    next: u32,
}

pub(super) struct Chained {
    heads: Array<u32>,
    /// Link 0 is unused, so that 0 can end a chain.
    links: Array<Link>,
    len: usize,
}

impl Chained {
    pub fn new(slots: usize) -> Result<Self> {
        Ok(Self { heads: Array::zeroed(slots, true)?, links: Array::zeroed(slots, true)?, len: 0 })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn prefetch(&self, slot: usize) {
        prefetch(&self.heads, slot);
    }

    #[inline]
    pub fn get(&self, slot: usize, key: Key) -> Option<Edge> {
        let mut position = self.heads[slot];
        while position != 0 {
            let Link { entry, next } = self.links[position as usize];
            if entry.key == key {
                return Some(entry.result);
            }
            position = next;
        }
        None
    }

    /// With no memory left the entry is dropped, which costs time and never correctness.
    #[inline]
    pub fn put(&mut self, slot: usize, entry: Entry) {
        if self.len < u32::MAX as usize && self.links.reserve(self.len + 2).is_ok() {
            self.len += 1;
            self.links[self.len] = Link { entry, next: self.heads[slot] };
            self.heads[slot] = self.len as u32;
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.links[1..=self.len].iter().map(|link| link.entry)
    }
}
