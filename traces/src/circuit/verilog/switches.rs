//! Switch-level Verilog. Of all that transistors can be, only ISCAS'89's flip-flop is known.

use rustc_hash::FxHashSet;

use super::Parsed;
use super::action::{Action, Timing};
use super::expression::Expression;
use super::items::{Item, Source};
use crate::Text;

const SWITCHES: [&str; 14] = [
    "nmos", "pmos", "cmos", "rnmos", "rpmos", "rcmos", "tran", "tranif0", "tranif1", "rtran",
    "rtranif0", "rtranif1", "pullup", "pulldown",
];

pub(super) fn is_switch(kind: &str) -> bool {
    SWITCHES.contains(&kind)
}

/// Rewrites that flip-flop as an `always` block, and refuses any other module with switches.
pub(super) fn replace<'a>(text: &Text, source: &mut Source<'a>) -> Parsed<()> {
    let first = source.items.iter().find_map(|(item, line)| match item {
        Item::Instance { kind, .. } if is_switch(kind) => Some((*kind, *line)),
        Item::Declaration(declaration) if declaration.keyword == "trireg" => {
            Some((declaration.keyword, *line))
        }
        _ => None,
    });
    let Some((word, line)) = first else { return Ok(()) };
    let Some([clock, d, q]) = flip_flop(source) else {
        let cause = format!("`{word}` is switch-level Verilog, which is not supported");
        let help = format!("describe `{}` with gates or `always @(posedge …)`", source.name);
        return Err(text.error_at(word, cause).with_help(help));
    };
    let net = |name| Expression::Name(name, Vec::new());
    let step = Action::Set { target: net(q), value: net(d), is_blocking: false };
    source.items.retain(|(item, _)| matches!(item, Item::Declaration(_)));
    source.items.push((Item::Always(Timing::Edges(vec![(net(clock), true)]), step), line));
    Ok(())
}

/// The clock, input and output of two dynamic latches in a row, whatever their names:
///
/// ```text
///        !clock                  clock
///          |                       |
///   d -- nmos -- master -- not -- nmos -- slave -- not -- q
/// ```
fn flip_flop<'a>(source: &Source<'a>) -> Option<[&'a str; 3]> {
    let mut inverters = Vec::new();
    let mut switches = Vec::new();
    let mut declared = FxHashSet::default();
    for (item, _) in &source.items {
        match item {
            Item::Declaration(net) if net.range.is_none() && net.value.is_none() => {
                declared.insert((net.keyword, net.name));
            }
            Item::Instance { kind, connections, .. } => {
                let nets = connections.iter().map(|connection| match connection {
                    (None, Some(Expression::Name(name, indices))) if indices.is_empty() => {
                        Some(*name)
                    }
                    _ => None,
                });
                match (*kind, &nets.collect::<Option<Vec<_>>>()?[..]) {
                    ("not", &[output, input]) => inverters.push((output, input)),
                    ("nmos", &[output, input, gate]) => switches.push([output, input, gate]),
                    _ => return None,
                }
            }
            _ => return None,
        }
    }
    let [one, other] = switches[..] else { return None };
    if inverters.len() != 3 {
        return None;
    }
    let is = |keyword, net| declared.contains(&(keyword, net));
    [(one, other), (other, one)].into_iter().find_map(|(first, second)| {
        let [master, d, not_clock] = first;
        let [slave, not_master, clock] = second;
        let &(q, _) = inverters.iter().find(|&&(_, input)| input == slave)?;
        let nets = FxHashSet::from_iter([clock, not_clock, d, master, not_master, slave, q]);
        let is_wired =
            inverters.contains(&(not_clock, clock)) && inverters.contains(&(not_master, master));
        let holds_charge = is("trireg", master) && is("trireg", slave);
        let has_ports =
            is("input", clock) && is("input", d) && is("output", q) && source.ports.len() == 3;
        let has_supply = declared.iter().any(|(keyword, _)| keyword.starts_with("supply"));
        (nets.len() == 7 && is_wired && holds_charge && has_ports && !has_supply)
            .then_some([clock, d, q])
    })
}
