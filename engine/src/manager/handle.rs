//! Handles, which stay valid while nodes are collected, moved and reordered.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use crate::kernel::{Context, Kernel};
use crate::{Edge, Variable};

/// The places in a manager's roots whose handles have been dropped since it last looked.
type Dropped = Rc<RefCell<Vec<u32>>>;

struct Root {
    place: u32,
    dropped: Dropped,
}

impl Drop for Root {
    fn drop(&mut self) {
        self.dropped.borrow_mut().push(self.place);
    }
}

/// A Boolean function in a [`Manager`](crate::Manager), which keeps its nodes while a clone exists.
///
/// Two of one manager are equal if they are the same function. That and their hash outlast
/// collection and reordering, so they can be keys. A manager panics when it is given another
/// manager's function.
#[derive(Clone)]
pub struct Bdd(Rc<Root>);

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Bdd {}

impl Hash for Bdd {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.place.hash(state);
    }
}

impl fmt::Debug for Bdd {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Bdd(#{})", self.0.place)
    }
}

/// Functions to put in place of variables. Using one again reuses its earlier results.
#[derive(Clone, Debug)]
pub struct Substitution {
    pub(super) number: u32,
    pub(super) pairs: Vec<(Variable, Bdd)>,
}

/// Gives each function one root at most, so that handles can be compared without their manager.
#[derive(Default)]
pub(super) struct Handles {
    by_edge: FxHashMap<Edge, Weak<Root>>,
    /// The collections and reorderings that `by_edge` has kept up with. Either may move nodes.
    moves: u64,
    dropped: Dropped,
    free_places: Vec<u32>,
}

impl Handles {
    pub fn edge(&self, kernel: &dyn Kernel, f: &Bdd) -> Edge {
        assert!(Rc::ptr_eq(&f.0.dropped, &self.dropped), "the function is another manager's");
        kernel.context().roots[f.0.place as usize]
    }

    pub fn of(&mut self, kernel: &mut dyn Kernel, f: Edge) -> Bdd {
        self.follow_moves(kernel);
        let known = self.by_edge.entry(f).or_default();
        if let Some(root) = known.upgrade() {
            return Bdd(root);
        }
        let roots = &mut kernel.context_mut().roots;
        let place = self.free_places.pop().unwrap_or_else(|| {
            roots.push(Edge::FALSE);
            roots.len() as u32 - 1
        });
        roots[place as usize] = f;
        kernel.rooted(f);
        let root = Rc::new(Root { place, dropped: self.dropped.clone() });
        *known = Rc::downgrade(&root);
        Bdd(root)
    }

    pub fn forget_dropped(&mut self, kernel: &mut dyn Kernel) {
        self.follow_moves(kernel);
        for place in self.dropped.borrow_mut().drain(..) {
            let f = std::mem::take(&mut kernel.context_mut().roots[place as usize]);
            kernel.unrooted(f);
            self.free_places.push(place);
            // The function may have got a new root since.
            if let Entry::Occupied(known) = self.by_edge.entry(f)
                && known.get().strong_count() == 0
            {
                known.remove();
            }
        }
    }

    fn follow_moves(&mut self, kernel: &dyn Kernel) {
        let Context { roots, counters, .. } = kernel.context();
        let moves = counters.collections + counters.reorderings;
        if std::mem::replace(&mut self.moves, moves) == moves {
            return;
        }
        let alive = self.by_edge.values().filter_map(Weak::upgrade);
        self.by_edge =
            alive.map(|root| (roots[root.place as usize], Rc::downgrade(&root))).collect();
    }
}
