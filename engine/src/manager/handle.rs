//! Handles, which stay valid while nodes are collected, moved and reordered.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::kernel::Kernel;
use crate::{Edge, Variable};

/// What a manager shares with its handles, each of which is a place in its roots.
#[derive(Default)]
struct Uses {
    /// The handles of each place.
    counts: Vec<usize>,
    /// The places that have lost their last handle since the manager looked.
    dropped: Vec<u32>,
}

/// A Boolean function in a [`Manager`](crate::Manager), which keeps its nodes while a clone exists.
///
/// Two of one manager are equal if they are the same function. That and their hash outlast
/// collection and reordering, so they can be keys. A manager panics when it is given another
/// manager's function.
pub struct Bdd {
    place: u32,
    uses: Rc<RefCell<Uses>>,
}

impl Bdd {
    #[inline]
    fn at(place: u32, uses: &Rc<RefCell<Uses>>) -> Self {
        uses.borrow_mut().counts[place as usize] += 1;
        Self { place, uses: uses.clone() }
    }
}

impl Clone for Bdd {
    #[inline]
    fn clone(&self) -> Self {
        Self::at(self.place, &self.uses)
    }
}

impl Drop for Bdd {
    #[inline]
    fn drop(&mut self) {
        let Uses { counts, dropped } = &mut *self.uses.borrow_mut();
        counts[self.place as usize] -= 1;
        if counts[self.place as usize] == 0 {
            dropped.push(self.place);
        }
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.place == other.place && Rc::ptr_eq(&self.uses, &other.uses)
    }
}

impl Eq for Bdd {}

impl Hash for Bdd {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.place.hash(state);
    }
}

impl fmt::Debug for Bdd {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Bdd(#{})", self.place)
    }
}

/// Functions to put in place of variables. Using one again reuses its earlier results.
#[derive(Clone, Debug)]
pub struct Substitution {
    pub(super) number: u32,
    pub(super) pairs: Vec<(Variable, Bdd)>,
}

/// Gives all handles of a function one place, so that they can be compared without their manager.
#[derive(Default)]
pub(super) struct Handles {
    places: FxHashMap<Edge, u32>,
    /// The moves of nodes that `places` has kept up with.
    moves: u64,
    uses: Rc<RefCell<Uses>>,
    free_places: Vec<u32>,
}

impl Handles {
    pub fn edge(&self, kernel: &dyn Kernel, f: &Bdd) -> Edge {
        assert!(Rc::ptr_eq(&f.uses, &self.uses), "the function is another manager's");
        kernel.context().roots[f.place as usize]
    }

    pub fn of(&mut self, kernel: &mut dyn Kernel, f: Edge) -> Bdd {
        self.follow_moves(kernel);
        let known = self.places.entry(f).or_insert(u32::MAX);
        let is_in_use = self.uses.borrow().counts.get(*known as usize) > Some(&0);
        if !is_in_use {
            let roots = &mut kernel.context_mut().roots;
            *known = self.free_places.pop().unwrap_or_else(|| {
                self.uses.borrow_mut().counts.push(0);
                roots.push(Edge::FALSE);
                roots.len() as u32 - 1
            });
            roots[*known as usize] = f;
            kernel.rooted(f);
        }
        Bdd::at(*known, &self.uses)
    }

    pub fn forget_dropped(&mut self, kernel: &mut dyn Kernel) {
        self.follow_moves(kernel);
        for place in self.uses.borrow_mut().dropped.drain(..) {
            let f = std::mem::take(&mut kernel.context_mut().roots[place as usize]);
            kernel.unrooted(f);
            self.free_places.push(place);
            // The function may have got a new place since.
            if let Entry::Occupied(known) = self.places.entry(f)
                && *known.get() == place
            {
                known.remove();
            }
        }
    }

    #[inline]
    fn follow_moves(&mut self, kernel: &dyn Kernel) {
        let roots = &kernel.context().roots;
        let moves = kernel.context().moves();
        if std::mem::replace(&mut self.moves, moves) == moves {
            return;
        }
        self.places.clear();
        for (place, &count) in self.uses.borrow().counts.iter().enumerate() {
            if count > 0 {
                self.places.insert(roots[place], place as u32);
            }
        }
    }
}
