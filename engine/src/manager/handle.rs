//! Handles, which stay valid while nodes are collected, moved and reordered.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use crate::Variable;

/// The places in a manager's roots whose handles have been dropped since it last looked.
pub(super) type Dropped = Rc<RefCell<Vec<u32>>>;

pub(super) struct Root {
    pub place: u32,
    pub dropped: Dropped,
}

impl Drop for Root {
    fn drop(&mut self) {
        self.dropped.borrow_mut().push(self.place);
    }
}

/// A Boolean function in a [`Manager`](crate::Manager), which keeps its nodes while a clone exists.
///
/// Compare two with [`Manager::equal`](crate::Manager::equal). A manager panics when it is given
/// another manager's function.
#[derive(Clone)]
pub struct Bdd(pub(super) Rc<Root>);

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
