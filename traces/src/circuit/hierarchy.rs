//! Expanding instances of modules into one flat netlist.

use rustc_hash::FxHashMap;

use super::netlist::{Defect, Logic, MAX_GATES, Net, Netlist};
use crate::scanner::MAX_NESTING;

pub(super) struct Module {
    pub netlist: Netlist,
    pub instances: Vec<Instance>,
}

pub(super) struct Instance {
    /// The module's position among all modules.
    pub module: usize,
    pub label: String,
    pub line: u32,
    /// Pairs of a port inside and the net outside.
    pub connections: Vec<(Net, Net)>,
}

pub(super) fn flatten(mut modules: Vec<Module>, top: usize) -> Result<Netlist, Defect> {
    measure(&modules, top, 0, &mut vec![None; modules.len()])?;
    let mut flat = std::mem::take(&mut modules[top].netlist);
    for instance in &modules[top].instances {
        let first = flat.flip_flops.len();
        expand(&modules, instance, instance.connections.clone(), &mut flat)?;
        flat.flip_flops[first..].iter_mut().for_each(|flip_flop| flip_flop.line = instance.line);
    }
    flat.flip_flops.sort_by_key(|flip_flop| flip_flop.line);
    Ok(flat)
}

/// A module's size and depth when expanded, so that too large a hierarchy is refused unexpanded.
fn measure(
    modules: &[Module],
    module: usize,
    depth: usize,
    known: &mut [Option<(usize, usize)>],
) -> Result<(usize, usize), Defect> {
    if let Some(measures) = known[module] {
        return Ok(measures);
    }
    let (mut size, mut height) = (modules[module].netlist.names.len() + 1, 0);
    for &Instance { module: inner, line, .. } in &modules[module].instances {
        let too_deep = || {
            let name = &modules[inner].netlist.name;
            Defect {
                line,
                cause: format!(
                    "`{name}` contains itself, or nests deeper than the limit of {MAX_NESTING}"
                ),
            }
        };
        let (inner_size, inner_height) = if depth < MAX_NESTING {
            measure(modules, inner, depth + 1, known)?
        } else {
            return Err(too_deep());
        };
        (size, height) = (size + inner_size, height.max(inner_height + 1));
        if height > MAX_NESTING {
            return Err(too_deep());
        }
        if size > MAX_GATES {
            return Err(Defect {
                line,
                cause: format!("the hierarchy expands to more than the limit of {MAX_GATES} gates"),
            });
        }
    }
    Ok(*known[module].insert((size, height)))
}

fn expand(
    modules: &[Module],
    instance: &Instance,
    connections: Vec<(Net, Net)>,
    flat: &mut Netlist,
) -> Result<(), Defect> {
    let Module { netlist, instances } = &modules[instance.module];
    let mut ports = FxHashMap::default();
    for (inner, outer) in connections {
        // A port that is both input and output passes its value through.
        if let Some(&first) = ports.get(&inner) {
            flat.line = instance.line;
            flat.drive(outer, Logic::Alias, &[first])?;
        }
        ports.entry(inner).or_insert(outer);
    }
    // Only the innermost label is kept, as whole paths would take memory quadratic in the depth.
    let label = &instance.label[..instance.label.floor_char_boundary(40)];
    let copy = |(net, name): (usize, &str)| match ports.get(&Net(net)) {
        Some(&outer) => outer,
        None if name.is_empty() => flat.fresh(""),
        None => flat.fresh(&format!("{label}.{}", &name[..name.floor_char_boundary(80)])),
    };
    let nets: Vec<Net> = netlist.names.iter().map(|name| &**name).enumerate().map(copy).collect();

    for net in &netlist.driven {
        if let Some(driver) =
            netlist.drivers[net.0].as_ref().filter(|driver| driver.logic != Logic::Input)
        {
            let operands: Vec<Net> =
                driver.operands.iter().map(|operand| nets[operand.0]).collect();
            flat.line = if ports.contains_key(net) { instance.line } else { driver.line };
            flat.drive(nets[net.0], driver.logic, &operands)?;
        }
    }
    for mut copy in netlist.flip_flops.iter().copied() {
        (copy.state, copy.next, copy.clock) =
            (nets[copy.state.0], nets[copy.next.0], copy.clock.map(|c| nets[c.0]));
        flat.flip_flops.push(copy);
    }
    for warning in &netlist.warnings {
        flat.warnings.extend((!flat.warnings.contains(warning)).then(|| warning.clone()));
    }
    instances.iter().try_for_each(|inner| {
        let connections =
            inner.connections.iter().map(|&(port, net)| (port, nets[net.0])).collect();
        expand(modules, inner, connections, flat)
    })
}
