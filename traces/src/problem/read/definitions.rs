//! The named parts of an Open-PSA file.

use rustc_hash::FxHashMap;

use super::xml::{Element, Xml, children, tag};
use crate::ParseError;

/// A gate, event or parameter.
pub(super) struct Definition<'a> {
    pub element: Element<'a>,
    /// The fault tree and components around it, each followed by a dot.
    pub scope: String,
    /// Its name where it is public, and else its path.
    pub name: String,
}

/// The parts of an element that mean something.
pub(super) fn body<'a>(element: Element<'a>) -> Vec<Element<'a>> {
    children(element).filter(|&child| !matches!(tag(child), "label" | "attributes")).collect()
}

pub(super) fn truth(xml: &Xml, element: Element) -> Result<bool, ParseError> {
    match xml.attribute(element, "value")? {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        value => Err(xml.error(element, format!("`{value}` is neither true nor false"))),
    }
}

/// Definitions by their paths and public names.
#[derive(Default)]
pub(super) struct Names<'a> {
    pub definitions: Vec<Definition<'a>>,
    numbers: FxHashMap<String, usize>,
}

impl<'a> Names<'a> {
    pub fn add(&mut self, xml: &Xml, element: Element<'a>, scope: &str) -> Result<(), ParseError> {
        let name = xml.attribute(element, "name")?;
        let path = format!("{scope}{name}");
        let role = element.ancestors().find_map(|around| around.attribute("role"));
        let is_private = role.is_some_and(|role| role.trim() == "private");
        let name = if is_private { path.clone() } else { name.to_owned() };
        let number = self.definitions.len();
        for key in [path, name.clone()] {
            if self.numbers.insert(key, number).is_some_and(|other| other != number) {
                return Err(xml.error(element, format!("`{name}` is defined twice")));
            }
        }
        self.definitions.push(Definition { element, scope: scope.into(), name });
        Ok(())
    }

    /// Looks in the scope itself, among the public names, and then in the scopes around it.
    pub fn find(&self, scope: &str, name: &str) -> Option<usize> {
        let outwards = scope.rmatch_indices('.').map(|(dot, _)| &scope[..=dot]);
        let mut scopes = [scope, ""].into_iter().chain(outwards);
        scopes.find_map(|scope| self.numbers.get(&format!("{scope}{name}"))).copied()
    }
}
