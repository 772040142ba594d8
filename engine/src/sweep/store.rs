//! Nodes of eight bytes, in pages that each belong to one level.
//!
//! Each node also records its *first parent*: the first node that was made with it as the younger
//! child. That finds most nodes close to where the work is, and the levels' tables hold the rest.
//!
//! Workers write different nodes, so relaxed atomics suffice, and those compile to plain moves.

use std::hint::select_unpredictable as select;
use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicU64};
use std::sync::{Mutex, PoisonError};

use bytemuck::Zeroable;

use super::SweepSettings;
use super::hash::Hash;
use crate::kernel::{Level, TERMINAL};
use crate::key::MAX_NODES;
use crate::machine::{Array, as_shared_bytes, prefetch, prefetch_to_write};
use crate::{Edge, Error, Result, Stop, memory};

/// A node's two edges. The low one never negates.
#[derive(Clone, Copy, PartialEq, Eq, Zeroable)]
pub(super) struct Node(u64);

impl Node {
    #[inline(always)]
    pub fn new(low: Edge, high: Edge) -> Self {
        Self::from_words([low.bits(), high.bits()])
    }

    #[inline(always)]
    pub fn from_words(words: [u32; 2]) -> Self {
        Self(bytemuck::cast(words))
    }

    #[inline(always)]
    pub fn words(self) -> [u32; 2] {
        bytemuck::cast(self.0)
    }

    #[inline(always)]
    pub fn edges(self) -> [Edge; 2] {
        self.words().map(Edge::from_bits)
    }

    /// The higher index is mostly the later one. All that matters is that the choice is fixed.
    #[inline(always)]
    pub fn younger_child(self) -> Edge {
        let [low, high] = self.words();
        Edge::from_bits(low.max(high))
    }

    #[inline(always)]
    pub fn hash(self) -> Hash {
        Hash::of(self.words())
    }
}

pub(super) struct Store {
    nodes: Array<AtomicU64>,
    /// By index, or 0 for none.
    first_parents: Array<AtomicU32>,
    /// The terminal's level also marks a free page.
    page_levels: Array<AtomicU32>,
    /// A page holds 2^shift nodes, in whole blocks of a collection.
    pub shift: u32,
    pub pages: usize,
    fetches: bool,
    /// Highest first, so that low pages are reused first and high ones stay untouched.
    free_pages: Mutex<Vec<u32>>,
}

/// The store's arrays as slices, which a hot loop keeps in registers.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    nodes: &'a [AtomicU64],
    first_parents: &'a [AtomicU32],
    page_levels: &'a [AtomicU32],
    shift: u32,
    /// Whether anything is fetched ahead.
    pub fetches: bool,
}

impl Store {
    pub fn new(levels: u32, settings: &SweepSettings) -> Result<Self> {
        let huge = settings.huge_pages;
        // Every level in use wastes part of a page, so many levels call for small pages.
        let shift = if levels <= 2048 { 9 } else { 6 };
        let page_levels: Array<AtomicU32> = Array::zeroed(1, huge)?;
        page_levels[0].store(TERMINAL, Relaxed);
        Ok(Self {
            nodes: Array::zeroed(1 << shift, huge)?,
            first_parents: Array::zeroed(1 << shift, huge)?,
            page_levels,
            shift,
            pages: 1,
            fetches: settings.prefetch,
            free_pages: Mutex::default(),
        })
    }

    /// The places for nodes, used or not.
    pub fn len(&self) -> usize {
        self.pages << self.shift
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        View {
            nodes: &self.nodes,
            first_parents: &self.first_parents,
            page_levels: &self.page_levels,
            shift: self.shift,
            fetches: self.fetches,
        }
    }

    fn free_pages(&mut self) -> &mut Vec<u32> {
        self.free_pages.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sees to it that this many `workers` can make this many `nodes` between them, on one level.
    #[inline]
    pub fn reserve(&mut self, nodes: usize, workers: usize) -> Result<()> {
        let needed = (nodes >> self.shift) + 2 * workers;
        if self.free_pages().len() >= needed { Ok(()) } else { self.add_pages(needed) }
    }

    #[cold]
    fn add_pages(&mut self, needed: usize) -> Result<()> {
        let new = self.pages..self.pages + needed + self.pages / 16;
        if new.end << self.shift > MAX_NODES {
            return Err(Error::OutOfIndices);
        }
        self.nodes.reserve(new.end << self.shift)?;
        self.first_parents.reserve(new.end << self.shift)?;
        self.page_levels.reserve(new.end)?;
        self.page_levels[new.clone()].iter().for_each(|level| level.store(TERMINAL, Relaxed));
        self.pages = new.end;
        self.free_pages().splice(0..0, new.rev().map(|page| page as u32));
        Ok(())
    }

    /// The indices of a reserved page, which now belongs to `level`.
    #[cold]
    pub fn take_page(&self, level: Level) -> Range<u32> {
        let page = self.free_pages.lock().ok().and_then(|mut free| free.pop());
        let page = page.expect("pages are reserved before they are taken");
        self.page_levels[page as usize].store(level, Relaxed);
        page << self.shift..(page + 1) << self.shift
    }

    pub fn release_pages(&mut self, pages: impl Iterator<Item = u32>) {
        for page in pages {
            self.page_levels[page as usize].store(TERMINAL, Relaxed);
            self.free_pages().push(page);
        }
        self.free_pages().sort_unstable_by(|left, right| right.cmp(left));
    }

    /// Lends the first parents' memory out as a zeroed byte for each node, which saves a collection
    /// memory of its own.
    pub fn with_marks(&mut self, stop: &Stop) -> Result<(View<'_>, &[AtomicU8])> {
        let len = self.len();
        let Self { nodes, first_parents, page_levels, shift, fetches, .. } = self;
        let words = &mut first_parents[..len / 4];
        memory::clear(words, stop)?;
        let view =
            View { nodes, first_parents: &[], page_levels, shift: *shift, fetches: *fetches };
        Ok((view, as_shared_bytes(words)))
    }

    pub fn forget_first_parents(&mut self, stop: &Stop) -> Result<()> {
        let len = self.len();
        memory::clear(&mut self.first_parents[..len], stop)
    }

    pub fn count_first_parents(&self) -> usize {
        self.first_parents[..self.len()].iter().filter(|parent| parent.load(Relaxed) != 0).count()
    }

    pub fn retire(&mut self) {
        self.first_parents.release();
    }
}

impl View<'_> {
    #[inline(always)]
    pub fn level(self, f: Edge) -> Level {
        self.page_levels[f.index() >> self.shift].load(Relaxed)
    }

    /// The highest level of these functions.
    #[inline(always)]
    pub fn top<const N: usize>(self, functions: [Edge; N]) -> Level {
        functions.into_iter().fold(Level::MAX, |top, f| top.min(self.level(f)))
    }

    #[inline(always)]
    pub fn node(self, index: usize) -> Node {
        Node(self.nodes[index].load(Relaxed))
    }

    #[inline(always)]
    pub fn children(self, f: Edge) -> [Edge; 2] {
        self.node(f.index()).edges().map(|child| child.negate_if(f.is_negated()))
    }

    /// The cofactors of `f` by a level that is not below its own, as if they were a node.
    #[inline(always)]
    pub fn cofactors(self, f: Edge, level: Level) -> Node {
        let twice = Node::new(f, f).0;
        let negation = twice & Node::new(Edge::TRUE, Edge::TRUE).0;
        Node(select(self.level(f) == level, self.node(f.index()).0 ^ negation, twice))
    }

    /// Whether this is the node at that index.
    #[inline(always)]
    pub fn holds(self, index: u32, level: Level, node: Node) -> bool {
        (self.node(index as usize) == node) & (self.level(Edge::to(index)) == level)
    }

    #[inline(always)]
    pub fn write(self, index: usize, node: Node) {
        self.nodes[index].store(node.0, Relaxed);
    }

    #[inline(always)]
    pub fn first_parent(self, child: Edge) -> u32 {
        self.first_parents[child.index()].load(Acquire)
    }

    /// Makes a node the child's first parent, unless it has one. Returns the one that it had, or 0.
    #[inline(always)]
    pub fn adopt<const SHARED: bool>(self, child: Edge, parent: u32) -> u32 {
        let first = &self.first_parents[child.index()];
        let known = first.load(Acquire);
        if !SHARED {
            first.store(select(known == 0, parent, known), Relaxed);
        } else if known == 0 {
            return first.compare_exchange(0, parent, Release, Acquire).unwrap_or_else(|won| won);
        }
        known
    }

    #[inline(always)]
    pub fn prefetch(self, index: usize) {
        if self.fetches {
            prefetch(self.nodes, index);
        }
    }

    #[inline(always)]
    pub fn prefetch_first_parent(self, child: Edge) {
        if self.fetches {
            prefetch_to_write(self.first_parents, child.index());
        }
    }
}
