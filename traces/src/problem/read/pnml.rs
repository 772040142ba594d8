//! Place/transition nets in PNML (ISO/IEC 15909-2), and in the dialects of older editors.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::check_room;
use super::label::label;
use super::xml::{Element, Xml, children, tag};
use crate::{MAX_NESTING, MAX_TOKENS, Net, ParseError, Place, Text, Transition};

const COLOURED: &str = "coloured nets are not supported, only place/transition nets";
const COLOURED_TYPES: [&str; 4] = ["symmetricnet", "highlevelnet", "hlpn", "hlcore"];
const COLOURED_LABELS: [&str; 4] =
    ["hlinitialMarking", "hlinscription", "declaration", "condition"];

#[derive(Clone, Copy)]
enum Node<'a> {
    Place(usize),
    Transition(usize),
    /// A stand-in for a node on another page.
    Reference(&'a str),
}

struct Reader<'a> {
    xml: &'a Xml<'a>,
    nodes: FxHashMap<&'a str, Node<'a>>,
    places: Vec<Place>,
    transitions: Vec<Element<'a>>,
    arcs: Vec<Element<'a>>,
}

pub(crate) fn read(text: &Text, name: &str) -> Result<Net, ParseError> {
    let xml = &Xml::parse(text)?;
    let mut nets = children(xml.root()).filter(|&element| tag(element) == "net");
    let net = nets.next().ok_or_else(|| xml.error(xml.root(), "the file holds no `<net>`"))?;
    if let Some(second) = nets.next() {
        return Err(xml.error(second, "a second net; only one in a file is supported"));
    }
    let kind = net.attribute("type").unwrap_or_default().to_ascii_lowercase();
    if COLOURED_TYPES.iter().any(|coloured| kind.contains(coloured)) {
        return Err(xml.error(net, COLOURED).with_help("unfold the net first"));
    }

    let mut reader = Reader {
        xml,
        nodes: FxHashMap::default(),
        places: Vec::new(),
        transitions: Vec::new(),
        arcs: Vec::new(),
    };
    let mut pending = vec![net];
    while let Some(element) = pending.pop() {
        reader.check_labels(element)?;
        match tag(element) {
            "net" | "page" => pending.extend(children(element).rev()),
            _ => reader.object(element)?,
        }
    }
    reader.check_firing_rule()?;
    Ok(Net::arranged(name, &reader.places, reader.connect()?))
}

/// Whether an element that we do not know has places or transitions, which would be lost.
fn holds_nodes(element: Element) -> bool {
    let is_node = |part| matches!(tag(part), "place" | "transition") && part.has_attribute("id");
    tag(element) != "toolspecific" && element.descendants().any(is_node)
}

impl<'a> Reader<'a> {
    fn check_labels(&self, element: Element) -> Result<(), ParseError> {
        match children(element).find(|&child| COLOURED_LABELS.contains(&tag(child))) {
            Some(label) => Err(self.xml.error(label, COLOURED)),
            None => Ok(()),
        }
    }

    fn object(&mut self, element: Element<'a>) -> Result<(), ParseError> {
        let xml = self.xml;
        let node = match tag(element) {
            "place" => {
                if self.tokens(element, &["capacity"])?.is_some_and(|capacity| capacity > 0) {
                    return Err(xml.error(element, "capacities are not supported"));
                }
                check_room(xml.text, xml.place(element), self.places.len())?;
                self.places.push(Place {
                    name: xml.attribute(element, "id")?.into(),
                    tokens: self.tokens(element, &["initialMarking", "marking"])?.unwrap_or(0),
                    line: xml.line(element),
                });
                Node::Place(self.places.len() - 1)
            }
            "transition" => {
                self.transitions.push(element);
                Node::Transition(self.transitions.len() - 1)
            }
            "referencePlace" | "referenceTransition" => {
                Node::Reference(xml.attribute(element, "ref")?)
            }
            "arc" => {
                self.arcs.push(element);
                return Ok(());
            }
            "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" | "instance" => {
                return Err(xml.unsupported(element));
            }
            _ if holds_nodes(element) => return Err(xml.unsupported(element)),
            _ => return Ok(()),
        };
        let id = xml.attribute(element, "id")?;
        match self.nodes.insert(id, node) {
            Some(_) => Err(xml.error(element, format!("the id `{id}` is used twice"))),
            None => Ok(()),
        }
    }

    /// Refuses what keeps an enabled transition from firing.
    fn check_firing_rule(&self) -> Result<(), ParseError> {
        let xml = self.xml;
        for &transition in &self.transitions {
            if let Some(delay) = children(transition).find(|&child| tag(child) == "delay") {
                return Err(xml.error(delay, "time intervals are not supported"));
            }
            if label(xml, transition, "guard")?.is_some_and(|guard| guard != "true") {
                return Err(xml.error(transition, "guards are not supported"));
            }
            // PIPE writes both for every transition. They matter only where they differ.
            for (name, what) in [("priority", "priorities"), ("timed", "immediate transitions")] {
                if label(xml, transition, name)? != label(xml, self.transitions[0], name)? {
                    let cause = format!("{what} are not supported, and `{name}` differs here");
                    return Err(xml.error(transition, cause));
                }
            }
        }
        Ok(())
    }

    /// The number in the first of these labels that the element has.
    fn tokens(&self, element: Element, names: &[&str]) -> Result<Option<u32>, ParseError> {
        for name in names {
            if let Some(text) = label(self.xml, element, name)? {
                return self.number(element, name, &text).map(Some);
            }
        }
        Ok(None)
    }

    fn number(&self, element: Element, name: &str, text: &str) -> Result<u32, ParseError> {
        // PIPE names the one colour that its plain nets have.
        let number = text.strip_prefix("Default,").unwrap_or(text);
        let id = element.attribute("id").unwrap_or_default();
        let cause = match number.parse::<u128>() {
            Ok(tokens) if tokens <= MAX_TOKENS.into() => return Ok(tokens as u32),
            Ok(_) => format!("the {name} of `{id}` passes the limit of {MAX_TOKENS} tokens"),
            Err(_) => format!("the {name} of `{id}` is `{text}`, not a number of tokens"),
        };
        Err(self.xml.error(element, cause))
    }

    fn end(&self, arc: Element, which: &str) -> Result<Node<'a>, ParseError> {
        let mut id = self.xml.attribute(arc, which)?;
        for _ in 0..MAX_NESTING {
            match self.nodes.get(id) {
                Some(&Node::Reference(other)) => id = other,
                Some(&node) => return Ok(node),
                None => {
                    let cause = format!("there is no place or transition `{id}`");
                    return Err(self.xml.error(arc, cause));
                }
            }
        }
        Err(self.xml.error(arc, format!("the references from `{id}` run in a circle")))
    }

    fn connect(&self) -> Result<Vec<Transition>, ParseError> {
        let mut takes = vec![BTreeMap::new(); self.transitions.len()];
        let mut gives = takes.clone();
        for &arc in &self.arcs {
            let kind = label(self.xml, arc, "type")?.or(label(self.xml, arc, "arctype")?);
            if let Some(kind) = kind.filter(|kind| !kind.eq_ignore_ascii_case("normal")) {
                return Err(self.xml.error(arc, format!("`{kind}` arcs are not supported")));
            }
            let (weights, place) = match (self.end(arc, "source")?, self.end(arc, "target")?) {
                (Node::Place(place), Node::Transition(to)) => (&mut takes[to], place),
                (Node::Transition(from), Node::Place(place)) => (&mut gives[from], place),
                _ => return Err(self.xml.error(arc, "an arc must join a place and a transition")),
            };
            let weight: &mut u32 = weights.entry(place).or_default();
            *weight += self.tokens(arc, &["inscription", "weight"])?.unwrap_or(1);
            if *weight > MAX_TOKENS {
                let cause = format!("parallel arcs pass the limit of {MAX_TOKENS} tokens");
                return Err(self.xml.error(arc, cause));
            }
        }
        let transition = |(takes, gives)| Transition {
            takes: Vec::from_iter::<BTreeMap<_, _>>(takes),
            gives: Vec::from_iter::<BTreeMap<_, _>>(gives),
        };
        Ok(takes.into_iter().zip(gives).map(transition).collect())
    }
}
