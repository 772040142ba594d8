//! The expressions that give an Open-PSA basic event its probability.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::definitions::{Names, body, truth};
use super::xml::{Element, Xml, tag};
use crate::{MAX_NESTING, ParseError};

/// The format leaves the mission time to the tool. This is a year, as in SCRAM.
const MISSION_HOURS: f64 = 8760.0;

pub(super) struct Evaluator<'a> {
    xml: &'a Xml<'a>,
    parameters: &'a Names<'a>,
    known: FxHashMap<usize, f64>,
    pub warnings: BTreeSet<String>,
}

impl<'a> Evaluator<'a> {
    pub fn new(xml: &'a Xml<'a>, parameters: &'a Names<'a>) -> Self {
        Self { xml, parameters, known: FxHashMap::default(), warnings: BTreeSet::new() }
    }

    pub fn probability(&mut self, element: Element, scope: &str) -> Result<f64, ParseError> {
        let value = self.value(element, scope, 0)?;
        if (0.0..=1.0).contains(&value) {
            return Ok(value);
        }
        Err(self.xml.error(element, format!("the probability {value} is not between 0 and 1")))
    }

    fn value(&mut self, element: Element, scope: &str, depth: usize) -> Result<f64, ParseError> {
        let xml = self.xml;
        if depth > MAX_NESTING {
            let cause = format!("this depends on itself, or nests deeper than {MAX_NESTING}");
            return Err(xml.error(element, cause));
        }
        match tag(element) {
            "float" | "int" => xml.parsed(element, "value", "a number"),
            "bool" => truth(xml, element).map(f64::from),
            "parameter" => self.parameter(element, scope, depth),
            "system-mission-time" | "mission-time" => {
                if element.attribute("unit").is_some_and(|unit| unit.trim() != "hours") {
                    return Err(xml.error(element, "the mission time must be in hours"));
                }
                self.warnings.insert(format!("the mission time is taken as {MISSION_HOURS} hours"));
                Ok(MISSION_HOURS)
            }
            name => {
                let mut arguments = Vec::new();
                for argument in body(element) {
                    arguments.push(self.value(argument, scope, depth + 1)?);
                }
                apply(name, &arguments).ok_or_else(|| {
                    let count = arguments.len();
                    xml.error(
                        element,
                        format!("`<{name}>` with {count} arguments is not supported"),
                    )
                })
            }
        }
    }

    fn parameter(
        &mut self,
        element: Element,
        scope: &str,
        depth: usize,
    ) -> Result<f64, ParseError> {
        let name = self.xml.attribute(element, "name")?;
        let Some(number) = self.parameters.find(scope, name) else {
            return Err(self.xml.error(element, format!("the parameter `{name}` is not defined")));
        };
        if let Some(&value) = self.known.get(&number) {
            return Ok(value);
        }
        let definition = &self.parameters.definitions[number];
        let [expression] = body(definition.element)[..] else {
            return Err(self.xml.error(definition.element, "a parameter must hold one expression"));
        };
        let unit = definition.element.attribute("unit").map(str::trim);
        if let Some(unit @ ("years" | "years-1" | "fit")) = unit {
            self.warnings.insert(format!("parameters in `{unit}` are not converted to hours"));
        }
        let value = self.value(expression, &definition.scope, depth + 1)?;
        self.known.insert(number, value);
        Ok(value)
    }
}

/// 1 − e^−x, without losing a small x.
fn failed(exposure: f64) -> f64 {
    -(-exposure).exp_m1()
}

/// A random deviate stands for its mean.
fn apply(name: &str, arguments: &[f64]) -> Option<f64> {
    let fold = |step: fn(f64, f64) -> f64| arguments.iter().copied().reduce(step);
    Some(match (name, arguments) {
        ("add", _) => fold(|sum, next| sum + next)?,
        ("sub", _) => fold(|rest, next| rest - next)?,
        ("mul", _) => fold(|product, next| product * next)?,
        ("div", _) => fold(|quotient, next| quotient / next)?,
        ("min", _) => fold(f64::min)?,
        ("max", _) => fold(f64::max)?,
        ("mean", _) => fold(|sum, next| sum + next)? / arguments.len() as f64,
        ("pi", []) => std::f64::consts::PI,
        ("neg", &[x]) => -x,
        ("abs", &[x]) => x.abs(),
        ("exp", &[x]) => x.exp(),
        ("log", &[x]) => x.ln(),
        ("log10", &[x]) => x.log10(),
        ("sqrt", &[x]) => x.sqrt(),
        ("pow", &[base, exponent]) => base.powf(exponent),
        ("exponential", &[rate, time]) => failed(rate * time),
        ("GLM", &[on_demand, rate, repair_rate, time]) => {
            let both = rate + repair_rate;
            let settled = if both == 0.0 { 0.0 } else { rate / both };
            on_demand + (settled - on_demand) * failed(both * time)
        }
        ("Weibull", &[scale, shape, shift, time]) => {
            failed(((time - shift).max(0.0) / scale).powf(shape))
        }
        ("periodic-test", &[rate, _, first_test, time]) if time <= first_test => {
            failed(rate * time)
        }
        ("periodic-test", &[rate, interval, first_test, time]) => {
            let since_test = (time - first_test) % interval;
            failed(rate * if since_test == 0.0 { interval } else { since_test })
        }
        ("uniform-deviate", &[least, most]) => (least + most) / 2.0,
        ("normal-deviate", &[mean, _]) | ("lognormal-deviate", &[mean, _, _]) => mean,
        ("lognormal-deviate", &[location, scale]) => (location + scale * scale / 2.0).exp(),
        ("gamma-deviate", &[shape, scale]) => shape * scale,
        ("beta-deviate", &[alpha, beta]) => alpha / (alpha + beta),
        _ => return None,
    })
}
