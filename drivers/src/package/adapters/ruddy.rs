//! ruddy's split BDDs, its fastest kind: each function owns its nodes.

use std::rc::Rc;
use std::sync::LazyLock;

use bddlab_engine::Diagram;
use bddlab_traces::{Call, Gate, Reply};
use ruddy::boolean_operators::{And, BooleanOperator};
use ruddy::split::Bdd;
use ruddy::{NodeId, NodeIdAny, VariableId};

use super::foreign::{Numbering, Shape, share};
use super::unshared::{Operator, unshared_size};
use crate::error::{Answer, Failure};
use crate::package::Package;

pub(super) const VERSION: &str = "ruddy 0.0.2, split BDDs";

pub(super) struct Ruddy(Numbering);

impl Ruddy {
    pub fn new(order: &[u32]) -> Self {
        Self(Numbering::new(order))
    }
}

/// ruddy does not say which nodes are terminals, but they are the same in every function.
fn value_of(node: NodeId) -> Option<bool> {
    static TERMINALS: LazyLock<[NodeId; 2]> =
        LazyLock::new(|| [Bdd::new_false().root(), Bdd::new_true().root()]);
    TERMINALS.iter().position(|&terminal| terminal == node).map(|value| value == 1)
}

fn members(set: &Bdd) -> Vec<VariableId> {
    let nodes = std::iter::successors(Some(set.root()), |&node| Some(set.get_links(node).1));
    nodes.take_while(|&node| value_of(node).is_none()).map(|node| set.get_variable(node)).collect()
}

impl BooleanOperator for Operator {
    fn for_split<F: NodeIdAny, G: NodeIdAny, R: NodeIdAny>(self) -> impl Fn(F, G) -> R {
        move |f, g| {
            let f = f.is_terminal().then(|| f.is_one());
            let g = g.is_terminal().then(|| g.is_one());
            match self.value(f, g) {
                Some(false) => R::zero(),
                Some(true) => R::one(),
                None => R::undefined(),
            }
        }
    }

    fn for_shared<N: NodeIdAny>(self) -> impl Fn(N, N) -> N {
        self.for_split()
    }
}

/// The cube of the first path to true.
fn first_path(f: &Bdd) -> Bdd {
    let mut literals = Vec::new();
    let mut node = f.root();
    while value_of(node).is_none() {
        let (low, high) = f.get_links(node);
        let value = value_of(low) == Some(false);
        literals.push(Bdd::new_literal(f.get_variable(node), value));
        node = if value { high } else { low };
    }
    let end = if f.is_false() { Bdd::new_false() } else { Bdd::new_true() };
    literals.iter().rev().fold(end, |cube, literal| literal.and(&cube))
}

impl Package for Ruddy {
    type Function = Rc<Bdd>;

    fn input(&mut self, input: u32) -> Answer<Rc<Bdd>> {
        Ok(Bdd::new_literal(VariableId::new(self.0.of(input)), true).into())
    }

    fn constant(&mut self, value: bool) -> Answer<Rc<Bdd>> {
        Ok(if value { Bdd::new_true() } else { Bdd::new_false() }.into())
    }

    fn not(&mut self, f: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        Ok(f.not().into())
    }

    fn apply(&mut self, gate: Gate, f: &Rc<Bdd>, g: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        Ok(Rc::new(match gate {
            Gate::And => f.and(g),
            Gate::Or => f.or(g),
            Gate::Xor => f.xor(g),
            Gate::Xnor => f.iff(g),
            // A result keeps the room of its whole unique table, and a copy of it does not.
            Gate::Nand | Gate::Nor => f.apply(g, Operator::of(gate.into())).clone(),
        }))
    }

    fn exists(&mut self, set: &Rc<Bdd>, f: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        Ok(f.exists(&members(set)).into())
    }

    fn forall(&mut self, set: &Rc<Bdd>, f: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        Ok(f.for_all(&members(set)).into())
    }

    fn rel_prod(&mut self, set: &Rc<Bdd>, f: &Rc<Bdd>, g: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        Ok(f.binary_op_with_exists(g, And, &members(set)).into())
    }

    fn perform(&mut self, call: Call, operands: &[&Rc<Bdd>]) -> Answer<Rc<Bdd>> {
        Ok(Rc::new(match (call, operands) {
            (Call::Apply(c), [f, g]) => f.apply(g, Operator::of(c)),
            (Call::ApplyExists(c), [set, f, g]) => {
                f.binary_op_with_exists(g, Operator::of(c), &members(set))
            }
            (Call::ApplyForall(c), [set, f, g]) => {
                f.binary_op_with_for_all(g, Operator::of(c), &members(set))
            }
            (Call::Pick, [f]) => first_path(f),
            _ => return Err(Failure::lacking(call.name())),
        }))
    }

    fn reply(&mut self, call: Call, operands: &[&Rc<Bdd>]) -> Answer<Reply> {
        let (Call::CountModels, [f]) = (call, operands) else {
            return Err(Failure::lacking(call.name()));
        };
        let variables = self.0.len().max(1);
        let models = f.count_satisfying_valuations(Some(VariableId::new(variables - 1)));
        Ok(share(models, variables))
    }

    fn equal(&mut self, f: &Rc<Bdd>, g: &Rc<Bdd>) -> bool {
        f.structural_eq(g) || f.node_count() == g.node_count() && f.iff(g).is_true()
    }

    fn diagram(&mut self, functions: &[Rc<Bdd>]) -> Answer<Diagram> {
        let mut diagram = Diagram::new(self.0.len());
        for f in functions {
            self.0.copy(&mut diagram, [f.root()], |&node| {
                match (value_of(node), f.get_links(node)) {
                    (Some(value), _) => Shape::Constant(value),
                    (None, (low, high)) => {
                        Shape::Node(u64::from(f.get_variable(node)) as u32, low, high)
                    }
                }
            });
        }
        Ok(diagram)
    }

    fn nodes(&self, diagram: &Diagram) -> u64 {
        unshared_size(diagram)
    }
}
