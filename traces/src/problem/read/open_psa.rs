//! Fault trees in the Open-PSA Model Exchange Format.

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Definition, Names, body, truth};
use super::probability::Evaluator;
use super::xml::{Element, Xml, tag};
use super::{check_room, refuse_cycle};
use crate::problem::encode;
use crate::problem::logic::{Kind, Logic, Term};
use crate::{Gate, MAX_NESTING, ParseError, Problem, Text};

struct Reader<'a> {
    xml: &'a Xml<'a>,
    events: Names<'a>,
    parameters: Names<'a>,
    /// Its first terms are the events, in the order of their definitions.
    logic: Logic,
    used: FxHashSet<Term>,
    /// Basic events that are used and never defined, as when the data is in another file.
    undefined: FxHashMap<&'a str, Term>,
}

pub(crate) fn read(text: &Text, name: &str) -> Result<Problem, ParseError> {
    let xml = &Xml::parse(text)?;
    let mut reader = Reader {
        xml,
        events: Names::default(),
        parameters: Names::default(),
        logic: Logic::default(),
        used: FxHashSet::default(),
        undefined: FxHashMap::default(),
    };
    reader.collect(xml.root(), "", 0)?;
    for event in &reader.events.definitions {
        reader.logic.declare(&event.name);
    }
    let mut tops = Vec::new();
    for event in 0..reader.events.definitions.len() {
        reader.define(event)?;
        if tag(reader.events.definitions[event].element) == "define-gate" {
            tops.push(event);
        }
    }
    refuse_cycle(text, &reader.logic)?;
    tops.retain(|gate| !reader.used.contains(gate));
    if tops.is_empty() {
        return Err(xml.error(xml.root(), "the file defines no gate"));
    }

    let mut warnings = Vec::new();
    if tops.len() > 1 {
        warnings.push(format!("there are {} top events, and each is an output", tops.len()));
    }
    warnings.extend(reader.undefined_events());
    let probabilities = reader.probabilities(&mut warnings)?;
    let problem = encode::fault_tree(name, reader.logic, &tops);
    let in_order = |all: Vec<f64>| problem.positions.iter().map(|&at| all[at as usize]).collect();
    Ok(Problem { probabilities: probabilities.map(in_order), warnings, ..problem })
}

impl<'a> Reader<'a> {
    fn check_depth(&self, element: Element, depth: usize) -> Result<(), ParseError> {
        if depth <= MAX_NESTING {
            return Ok(());
        }
        Err(self.xml.error(element, format!("nested deeper than the limit of {MAX_NESTING}")))
    }

    fn collect(
        &mut self,
        parent: Element<'a>,
        scope: &str,
        depth: usize,
    ) -> Result<(), ParseError> {
        self.check_depth(parent, depth)?;
        for element in body(parent) {
            match tag(element) {
                "model-data" => self.collect(element, scope, depth + 1)?,
                "define-fault-tree" | "define-component" => {
                    let inner = format!("{scope}{}.", self.xml.attribute(element, "name")?);
                    self.collect(element, &inner, depth + 1)?;
                }
                "define-gate" | "define-basic-event" | "define-house-event" => {
                    self.events.add(self.xml, element, scope)?;
                }
                "define-parameter" => self.parameters.add(self.xml, element, scope)?,
                _ => return Err(self.xml.unsupported(element)),
            }
        }
        Ok(())
    }

    /// A basic event is left until something uses it.
    fn define(&mut self, event: Term) -> Result<(), ParseError> {
        let element = self.events.definitions[event].element;
        let scope = self.events.definitions[event].scope.clone();
        self.logic.line = self.xml.line(element);
        let formula = match (tag(element), &body(element)[..]) {
            ("define-basic-event", [] | [_]) => return Ok(()),
            ("define-house-event", []) => self.logic.constant(false),
            (_, &[formula]) => self.formula(formula, &scope, 0)?,
            _ => return Err(self.xml.error(element, "a definition must hold one formula")),
        };
        self.logic.define(event, Kind::Gate(Gate::And), vec![formula]);
        Ok(())
    }

    fn formula(
        &mut self,
        element: Element<'a>,
        scope: &str,
        depth: usize,
    ) -> Result<Term, ParseError> {
        self.check_depth(element, depth)?;
        let xml = self.xml;
        let mut operands = Vec::new();
        for operand in body(element) {
            operands.push(self.formula(operand, scope, depth + 1)?);
        }
        let bound = |name| xml.parsed::<u32>(element, name, "a count").map(|bound| bound as usize);
        let gate = Gate::named(tag(element));
        Ok(match (tag(element), &operands[..], gate) {
            ("event" | "gate" | "basic-event" | "house-event", [], _) => {
                self.event(element, scope)?
            }
            ("constant" | "bool", [], _) => self.logic.constant(truth(xml, element)?),
            (_, [_, ..], Some(gate)) => self.logic.gate(gate, operands),
            ("not", &[operand], _) => self.logic.not(operand),
            ("iff", [_, _], _) => self.logic.gate(Gate::Xnor, operands),
            ("imply", &[premise, conclusion], _) => {
                let unless = self.logic.not(premise);
                self.logic.gate(Gate::Or, vec![unless, conclusion])
            }
            (name @ ("atleast" | "cardinality"), [_, ..], _) => {
                let most = if name == "atleast" { operands.len() } else { bound("max")? };
                let least = bound("min")?;
                if name == "cardinality" && least > most {
                    return Err(xml.error(element, "`min` is greater than `max`"));
                }
                let counting = self.logic.counting(least..most + 1, operands);
                counting.map_err(|cause| xml.error(element, cause))?
            }
            (name @ ("not" | "iff" | "imply" | "atleast" | "cardinality"), ..)
            | (name, _, Some(_)) => {
                let cause = format!("`<{name}>` cannot have {} operands", operands.len());
                return Err(xml.error(element, cause));
            }
            _ => return Err(xml.unsupported(element)),
        })
    }

    fn event(&mut self, element: Element<'a>, scope: &str) -> Result<Term, ParseError> {
        let xml = self.xml;
        let name = xml.attribute(element, "name")?;
        let wanted = element.attribute("type").map_or(tag(element), str::trim);
        let (term, kind) = match self.events.find(scope, name) {
            Some(term) => (term, &tag(self.events.definitions[term].element)["define-".len()..]),
            None if matches!(wanted, "basic-event" | "event") => {
                let term = self.undefined.entry(name).or_insert_with(|| self.logic.declare(name));
                (*term, "basic-event")
            }
            None => {
                let known = self.events.definitions.iter().map(|event| &event.name);
                let cause = format!("the {wanted} `{name}` is not defined");
                return Err(xml.error(element, cause).suggesting(name, known));
            }
        };
        if wanted != "event" && wanted != kind {
            return Err(xml.error(element, format!("`{name}` is a {kind}, not a {wanted}")));
        }
        if self.used.insert(term) && kind == "basic-event" {
            check_room(xml.text, xml.place(element), self.logic.variables.len())?;
            self.logic.define_variable(term);
        }
        Ok(term)
    }

    /// The warning for them, since a misspelt gate looks just the same.
    fn undefined_events(&self) -> Option<String> {
        let first = &self.logic.nodes[*self.undefined.values().min()?];
        let others = match self.undefined.len() - 1 {
            0 => String::new(),
            others => format!(" (and {others} more)"),
        };
        Some(format!(
            "`{}`{others} is not defined, and is taken as a basic event without a probability",
            first.name
        ))
    }

    /// Each variable's probability, unless one has none.
    fn probabilities(&self, warnings: &mut Vec<String>) -> Result<Option<Vec<f64>>, ParseError> {
        if !self.undefined.is_empty() {
            return Ok(None);
        }
        let mut evaluator = Evaluator::new(self.xml, &self.parameters);
        let mut probabilities = Vec::new();
        for &term in &self.logic.variables {
            let Definition { element, scope, name } = &self.events.definitions[term];
            let Some(expression) = body(*element).pop() else {
                warnings.push(format!("`{name}` has no probability, so the top event has none"));
                return Ok(None);
            };
            probabilities.push(evaluator.probability(expression, scope)?);
        }
        warnings.extend(evaluator.warnings);
        Ok(Some(probabilities))
    }
}
