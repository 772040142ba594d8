//! A module as it is written.

use std::rc::Rc;

use super::action::{Action, Timing};
use super::expression::Expression;
use crate::Gate;
use crate::circuit::Logic;

pub(super) struct Source<'a> {
    pub name: &'a str,
    pub ports: Vec<&'a str>,
    /// Each with its line.
    pub items: Vec<(Item<'a>, u32)>,
}

/// A connection may name its port, and may be left open.
pub(super) type Connection<'a> = (Option<&'a str>, Option<Expression<'a>>);

pub(super) enum Item<'a> {
    Declaration(Declaration<'a>),
    Assignment(Expression<'a>, Expression<'a>),
    /// A gate, a cell or a module.
    Instance {
        kind: &'a str,
        label: &'a str,
        connections: Vec<Connection<'a>>,
    },
    Always(Timing<'a>, Action<'a>),
    Initial(Action<'a>),
}

#[derive(Clone, Default)]
pub(super) struct Declaration<'a> {
    pub keyword: &'a str,
    pub is_register: bool,
    pub is_signed: bool,
    pub range: Option<Rc<[Expression<'a>; 2]>>,
    /// From `(* init = … *)`, which is how Yosys states the initial value of a cell's output.
    pub initial: Option<Rc<Expression<'a>>>,
    pub name: &'a str,
    pub value: Option<Rc<Expression<'a>>>,
}

impl Declaration<'_> {
    pub fn is_parameter(&self) -> bool {
        self.keyword.contains("param")
    }
}

/// The gate that an instance of this kind is, if Verilog has it built in.
pub(super) fn primitive(kind: &str) -> Option<Logic> {
    match kind {
        "not" => Some(Logic::Not),
        "buf" => Some(Logic::Alias),
        _ => Gate::named(kind).map(Logic::Gate),
    }
}
