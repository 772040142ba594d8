//! Where one worker puts the new nodes of one level.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::store::{Node, Store, View};
use crate::Edge;
use crate::kernel::Level;

pub(super) struct Maker<'a> {
    store: &'a Store,
    level: Level,
    /// The rest of the worker's page, which it keeps for next time.
    pub spare: Range<u32>,
    pub made: u32,
    /// The full buckets that its searches went past.
    pub overflows: u32,
}

impl<'a> Maker<'a> {
    #[inline(always)]
    pub fn new(store: &'a Store, level: Level, spare: Range<u32>) -> Self {
        Self { store, level, spare, made: 0, overflows: 0 }
    }

    /// Writes a node to the next free place, which stays free.
    #[inline(always)]
    fn draft(&mut self, node: Node, view: View) -> u32 {
        if self.spare.start == self.spare.end {
            self.spare = self.store.take_page(self.level);
        }
        view.write(self.spare.start as usize, node);
        self.spare.start
    }

    #[inline(always)]
    fn keep_draft_if(&mut self, is_kept: bool) {
        self.spare.start += u32::from(is_kept);
        self.made += u32::from(is_kept);
    }

    #[inline(always)]
    pub fn make(&mut self, node: Node, view: View) -> u32 {
        let index = self.draft(node, view);
        self.keep_draft_if(true);
        index
    }

    /// Makes the node if its younger `child` has no first parent, as it is then sure to be new.
    /// Returns that child's first parent, and whether it was made now.
    #[inline(always)]
    pub fn make_if_first<const SHARED: bool>(
        &mut self,
        node: Node,
        child: Edge,
        view: View,
    ) -> (u32, bool) {
        let draft = self.draft(node, view);
        let known = view.adopt::<SHARED>(child, draft);
        self.keep_draft_if(known == 0);
        (select(known == 0, draft, known), known == 0)
    }
}
