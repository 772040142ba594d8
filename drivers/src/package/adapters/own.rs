//! Our two BDD engines.

use std::collections::HashMap;

use bddlab_engine::{Bdd, Diagram, Engine, Manager, Operator, Reorder, Setup, Substitution};
use bddlab_traces::{Call, Connective, Gate, Renaming, Reply};

use super::only_row;
use crate::error::{Answer, Failure};
use crate::package::seam::renaming_pairs;
use crate::package::{Package, PreparedMap, Statistics};

/// A [`Manager`] as a [`Package`].
pub struct Own {
    manager: Manager,
    reorder: Reorder,
    has_sweeps: bool,
    renamings: HashMap<Renaming, Substitution>,
}

impl Own {
    /// Starts an engine.
    pub fn new(setup: Setup) -> Answer<Self> {
        let reorder = setup.reorder;
        let has_sweeps = matches!(setup.engine, Engine::Sweep(_));
        Ok(Self { manager: Manager::new(setup)?, reorder, has_sweeps, renamings: HashMap::new() })
    }

    /// The manager, for whatever is not an operation of a trace.
    pub fn manager(&mut self) -> &mut Manager {
        &mut self.manager
    }

    fn literal(&mut self, f: &Bdd, is_positive: bool) -> Answer<Bdd> {
        if is_positive { Ok(f.clone()) } else { self.not(f) }
    }

    /// ∃ set of a connective, or ∀ for `value` false. `None` unless that is a relational product.
    fn product(
        &mut self,
        connective: Connective,
        value: bool,
        [set, f, g]: [&Bdd; 3],
    ) -> Answer<Option<Bdd>> {
        let Some([f_holds, g_holds]) = only_row(connective, value) else {
            return Ok(None);
        };
        let f = self.literal(f, f_holds)?;
        let g = self.literal(g, g_holds)?;
        let somewhere = self.manager.rel_prod(set, &f, &g)?;
        self.literal(&somewhere, value).map(Some)
    }
}

fn operator(connective: Connective) -> Operator {
    Operator::from_fn(|f, g| connective.evaluate(f.into(), g.into()) & 1 == 1)
}

fn size(diagram: &Diagram, has_complement_edges: bool) -> u64 {
    if has_complement_edges { diagram.size() } else { diagram.plain_size() }
}

impl Package for Own {
    type Function = Bdd;

    fn input(&mut self, input: u32) -> Answer<Bdd> {
        Ok(self.manager.variable(input)?)
    }

    fn constant(&mut self, value: bool) -> Answer<Bdd> {
        Ok(self.manager.constant(value))
    }

    fn not(&mut self, f: &Bdd) -> Answer<Bdd> {
        Ok(self.manager.not(f)?)
    }

    fn apply(&mut self, gate: Gate, f: &Bdd, g: &Bdd) -> Answer<Bdd> {
        Ok(self.manager.apply(operator(gate.into()), f, g)?)
    }

    fn equal(&mut self, f: &Bdd, g: &Bdd) -> bool {
        self.manager.equal(f, g)
    }

    fn diagram(&mut self, functions: &[Bdd]) -> Answer<Diagram> {
        Ok(self.manager.try_diagram(functions)?)
    }

    fn ite(&mut self, f: &Bdd, g: &Bdd, h: &Bdd) -> Answer<Bdd> {
        Ok(self.manager.ite(f, g, h)?)
    }

    fn exists(&mut self, set: &Bdd, f: &Bdd) -> Answer<Bdd> {
        Ok(self.manager.exists(set, f)?)
    }

    fn forall(&mut self, set: &Bdd, f: &Bdd) -> Answer<Bdd> {
        Ok(self.manager.forall(set, f)?)
    }

    fn rel_prod(&mut self, set: &Bdd, f: &Bdd, g: &Bdd) -> Answer<Bdd> {
        Ok(self.manager.rel_prod(set, f, g)?)
    }

    fn restrict(&mut self, f: &Bdd, care: &Bdd) -> Answer<Bdd> {
        Ok(self.manager.restrict(f, care)?)
    }

    fn rename(&mut self, renaming: Renaming, f: &Bdd) -> Answer<Bdd> {
        if !self.renamings.contains_key(&renaming) {
            let inputs = self.manager.order().len() as u32;
            let pairs = renaming_pairs(self, renaming, inputs)?;
            self.renamings.insert(renaming, self.manager.substitution(pairs));
        }
        Ok(self.manager.compose(f, &self.renamings[&renaming])?)
    }

    fn compose(&mut self, f: &Bdd, pairs: &[(u32, Bdd)]) -> Answer<Bdd> {
        let substitution = self.manager.substitution(pairs.iter().cloned());
        Ok(self.manager.compose(f, &substitution)?)
    }

    fn support(&mut self, f: &Bdd) -> Answer<Bdd> {
        Ok(self.manager.support_set(f)?)
    }

    fn substitute(&mut self, _: Call, f: &Bdd, map: &PreparedMap<Bdd>) -> Answer<Bdd> {
        let substitution =
            map.prepared(|| self.manager.substitution(map.pairs().iter().cloned()))?;
        Ok(self.manager.compose(f, substitution)?)
    }

    fn perform(&mut self, call: Call, operands: &[&Bdd]) -> Answer<Bdd> {
        let result = match (call, operands) {
            (Call::Apply(c), [f, g]) => Some(self.manager.apply(operator(c), f, g)?),
            (Call::ApplyExists(c), &[set, f, g]) => self.product(c, true, [set, f, g])?,
            (Call::ApplyForall(c), &[set, f, g]) => self.product(c, false, [set, f, g])?,
            (Call::Cofactor, [f, cube]) => Some(self.manager.cofactor_by_cube(f, cube)?),
            (Call::Constrain, [f, care]) => Some(self.manager.constrain(f, care)?),
            (Call::Pick, [f]) => {
                let no_inputs = self.manager.constant(true);
                Some(self.manager.pick(f, &no_inputs)?)
            }
            (Call::PickOver, [f, set]) => Some(self.manager.pick(f, set)?),
            _ => None,
        };
        result.ok_or_else(|| Failure::lacking(call.name()))
    }

    fn reply(&mut self, call: Call, operands: &[&Bdd]) -> Answer<Reply> {
        match (call, operands) {
            (Call::Entails, [f, g]) => Ok(Reply::Truth(self.manager.entails(f, g)?)),
            (Call::CountModels, [f]) => Ok(Reply::Share(self.manager.share_of_models(f))),
            _ => Err(Failure::lacking(call.name())),
        }
    }

    fn check_point(&mut self) -> Answer<()> {
        if self.reorder != Reorder::Off {
            self.manager.sift()?;
        }
        Ok(())
    }

    fn finish(&mut self, _: &[Bdd]) -> Answer<()> {
        self.renamings.clear();
        if self.reorder == Reorder::Converge {
            self.manager.converge()?;
        }
        Ok(())
    }

    fn nodes(&self, diagram: &Diagram) -> u64 {
        size(diagram, self.manager.has_complement_edges())
    }

    fn into_outputs(self, outputs: Vec<Bdd>) -> Answer<(Diagram, u64)> {
        let has_complement_edges = self.manager.has_complement_edges();
        let diagram = self.manager.try_into_diagram(&outputs)?;
        let nodes = size(&diagram, has_complement_edges);
        Ok((diagram, nodes))
    }

    fn sample(&self) -> Option<(u64, u64)> {
        Some((self.manager.stored_nodes(), self.manager.counters().reorderings))
    }

    fn statistics(&self) -> Statistics {
        let named = self.manager.counters().named().into_iter();
        let kept = named.filter(|(name, _)| self.has_sweeps || *name != "sweeps");
        let counters = kept.map(|(name, count)| (name.to_owned(), count)).collect();
        let reorder_seconds =
            (self.reorder != Reorder::Off).then(|| self.manager.reordering_time().as_secs_f64());
        let collection_seconds = Some(self.manager.collection_time().as_secs_f64());
        Statistics {
            counters,
            reorder_seconds,
            collection_seconds,
            order: self.manager.order().to_vec(),
        }
    }
}
