//! biodivine-lib-bdd, in which each function owns its nodes.

use std::collections::HashMap;
use std::rc::Rc;

use bddlab_engine::Diagram;
use bddlab_traces::{Call, Connective, Gate, Renaming, Reply};
use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddVariable, BddVariableSet, op_function};

use super::foreign::{Numbering, Shape, share};
use super::unshared::{Operator, unshared_size};
use crate::error::{Answer, Failure};
use crate::package::{Package, PreparedMap};

pub(super) const VERSION: &str = "biodivine-lib-bdd 0.6.3";

/// Each renamed variable's new name.
type Names = HashMap<BddVariable, BddVariable>;

pub(super) struct LibBdd {
    numbering: Numbering,
    variables: BddVariableSet,
    renamings: HashMap<Renaming, Names>,
}

impl LibBdd {
    pub fn new(order: &[u32]) -> Answer<Self> {
        let count = u16::try_from(order.len()).ok().filter(|&count| count < u16::MAX - 1);
        let count =
            count.ok_or(Failure::unsupported("lib-bdd numbers its variables with 16 bits"))?;
        Ok(Self {
            numbering: Numbering::new(order),
            variables: BddVariableSet::new_anonymous(count),
            renamings: HashMap::new(),
        })
    }

    fn variable(&self, input: u32) -> BddVariable {
        BddVariable::from_index(self.numbering.of(input) as usize)
    }

    fn names(&self, pairs: impl Iterator<Item = (u32, u32)>) -> Names {
        pairs.map(|(from, to)| (self.variable(from), self.variable(to))).collect()
    }
}

fn members(set: &Bdd) -> Vec<BddVariable> {
    set.support_set().into_iter().collect()
}

fn operator(connective: Connective) -> impl Fn(Option<bool>, Option<bool>) -> Option<bool> {
    let operator = Operator::of(connective);
    move |f, g| operator.value(f, g)
}

/// lib-bdd renames by relabelling nodes, so only where the function's variables keep their order.
#[allow(unsafe_code)]
fn relabelled(f: &Bdd, names: &Names) -> Option<Rc<Bdd>> {
    let mut support = members(f);
    support.sort();
    let renamed = support.iter().map(|variable| names.get(variable).unwrap_or(variable));
    if !renamed.is_sorted_by(|upper, lower| upper < lower) {
        return None;
    }
    let mut result = f.clone();
    // SAFETY: the call is marked so only because it changes the function. It checks the order too.
    unsafe { result.rename_variables(names) };
    Some(result.into())
}

impl Package for LibBdd {
    type Function = Rc<Bdd>;

    fn input(&mut self, input: u32) -> Answer<Rc<Bdd>> {
        Ok(self.variables.mk_var(self.variable(input)).into())
    }

    fn constant(&mut self, value: bool) -> Answer<Rc<Bdd>> {
        Ok(if value { self.variables.mk_true() } else { self.variables.mk_false() }.into())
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
            Gate::Nand | Gate::Nor => Bdd::binary_op(f, g, operator(gate.into())),
        }))
    }

    fn ite(&mut self, f: &Rc<Bdd>, g: &Rc<Bdd>, h: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        Ok(Bdd::if_then_else(f, g, h).into())
    }

    fn exists(&mut self, set: &Rc<Bdd>, f: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        Ok(f.exists(&members(set)).into())
    }

    fn forall(&mut self, set: &Rc<Bdd>, f: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        Ok(f.for_all(&members(set)).into())
    }

    fn rel_prod(&mut self, set: &Rc<Bdd>, f: &Rc<Bdd>, g: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        Ok(Bdd::binary_op_with_exists(f, g, op_function::and, &members(set)).into())
    }

    fn rename(&mut self, renaming: Renaming, f: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        if !self.renamings.contains_key(&renaming) {
            self.renamings.insert(renaming, self.names(renaming.pairs(self.numbering.len())));
        }
        relabelled(f, &self.renamings[&renaming]).ok_or_else(|| Failure::lacking("renaming"))
    }

    fn substitute(&mut self, _: Call, f: &Rc<Bdd>, map: &PreparedMap<Rc<Bdd>>) -> Answer<Rc<Bdd>> {
        let names = map.prepared(|| map.renaming().map(|pairs| self.names(pairs)))?;
        match names.as_ref().and_then(|names| relabelled(f, names)) {
            Some(result) => Ok(result),
            None => self.compose(f, map.pairs()),
        }
    }

    fn compose(&mut self, f: &Rc<Bdd>, pairs: &[(u32, Rc<Bdd>)]) -> Answer<Rc<Bdd>> {
        match pairs {
            // lib-bdd 0.6.3 gets it wrong where the function mentions the variable that it replaces.
            [(input, g)] if !g.support_set_contains(&self.variable(*input)) => {
                Ok(f.substitute(self.variable(*input), g).into())
            }
            _ => Err(Failure::lacking("compose")),
        }
    }

    fn perform(&mut self, call: Call, operands: &[&Rc<Bdd>]) -> Answer<Rc<Bdd>> {
        Ok(Rc::new(match (call, operands) {
            (Call::Apply(c), [f, g]) => Bdd::binary_op(f, g, operator(c)),
            (Call::ApplyExists(c), [set, f, g]) => {
                Bdd::binary_op_with_exists(f, g, operator(c), &members(set))
            }
            (Call::ApplyForall(c), [set, f, g]) => {
                Bdd::binary_op_with_for_all(f, g, operator(c), &members(set))
            }
            (Call::Cofactor, [f, cube]) => {
                let literals = cube.first_clause().filter(|_| cube.is_clause());
                f.restrict_valuation(&literals.ok_or(bddlab_engine::Error::NotACube)?)
            }
            (Call::Pick, [f]) => match f.first_clause() {
                Some(literals) => self.variables.mk_conjunctive_clause(&literals),
                None => self.variables.mk_false(),
            },
            _ => return Err(Failure::lacking(call.name())),
        }))
    }

    fn reply(&mut self, call: Call, operands: &[&Rc<Bdd>]) -> Answer<Reply> {
        match (call, operands) {
            // With room for one node, the difference is given up as soon as it is not empty.
            (Call::Entails, [f, g]) => {
                let difference = Bdd::binary_op_with_limit(1, f, g, op_function::and_not);
                Ok(Reply::Truth(difference.is_some_and(|difference| difference.is_false())))
            }
            (Call::CountModels, [f]) => Ok(share(f.cardinality(), self.numbering.len())),
            _ => Err(Failure::lacking(call.name())),
        }
    }

    fn support(&mut self, f: &Rc<Bdd>) -> Answer<Rc<Bdd>> {
        let literals: Vec<_> = members(f).into_iter().map(|variable| (variable, true)).collect();
        let literals = BddPartialValuation::from_values(&literals);
        Ok(self.variables.mk_conjunctive_clause(&literals).into())
    }

    fn equal(&mut self, f: &Rc<Bdd>, g: &Rc<Bdd>) -> bool {
        f == g || f.size() == g.size() && f.iff(g).is_true()
    }

    fn diagram(&mut self, functions: &[Rc<Bdd>]) -> Answer<Diagram> {
        let mut diagram = Diagram::new(self.numbering.len());
        for f in functions {
            self.numbering.copy(&mut diagram, [f.root_pointer()], |&node| match node.as_bool() {
                Some(value) => Shape::Constant(value),
                None => Shape::Node(
                    f.var_of(node).to_index() as u32,
                    f.low_link_of(node),
                    f.high_link_of(node),
                ),
            });
        }
        Ok(diagram)
    }

    fn nodes(&self, diagram: &Diagram) -> u64 {
        unshared_size(diagram)
    }
}
