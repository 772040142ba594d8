//! One ITE, told step by step. It uses the engines' own rules, and an empty computed table.

use rustc_hash::FxHashMap;

use super::{Bdd, Engine, Manager, settled};
use crate::kernel::{Flow, Kernel};
use crate::rules::{Ite, Reduced, Rules};
use crate::{Edge, Result, Variable};

struct Narrator<'a> {
    kernel: &'a mut dyn Kernel,
    order: &'a [Variable],
    variables: &'a [&'a str],
    reduce: fn([Edge; 3]) -> Reduced<3>,
    numbers: FxHashMap<Edge, usize>,
    computed: FxHashMap<[Edge; 3], Edge>,
    lines: Vec<String>,
    most_lines: usize,
}

impl Manager {
    /// The operands' nodes, then the recursion of ite(f, g, h) with its terminal cases, standard
    /// triples, cache hits and new nodes. `None` if that takes more than `most_lines`.
    pub fn explain_ite(
        &mut self,
        triple: [&Bdd; 3],
        variables: &[&str],
        most_lines: usize,
    ) -> Result<Option<Vec<String>>> {
        self.collect()?;
        let triples = !matches!(&self.setup.engine, Engine::Classic(settings) if !settings.triples);
        let reduce: fn([Edge; 3]) -> Reduced<3> = match (self.has_complement_edges(), triples) {
            (true, true) => |triple| Ite::<true, true>.reduce(triple),
            (true, false) => |triple| Ite::<true, false>.reduce(triple),
            (false, true) => |triple| Ite::<false, true>.reduce(triple),
            (false, false) => |triple| Ite::<false, false>.reduce(triple),
        };
        let triple = triple.map(|f| self.edge(f));
        let told = self.with_deep_stack(|manager| {
            let mut narrator = Narrator {
                kernel: &mut *manager.kernel,
                order: &manager.setup.order,
                variables,
                reduce,
                numbers: FxHashMap::default(),
                computed: FxHashMap::default(),
                lines: Vec::new(),
                most_lines,
            };
            for f in triple {
                narrator.introduce(f);
            }
            narrator.lines.push(String::new());
            narrator.ite(triple, "", 0)?;
            Ok(narrator.lines)
        });
        self.kernel.end();
        let lines = settled(told)?;
        Ok((lines.len() <= most_lines).then_some(lines))
    }
}

impl Narrator<'_> {
    fn name(&self, f: Edge) -> String {
        match self.numbers.get(&f.regular()) {
            Some(number) => format!("{}n{number}", if f.is_negated() { "!" } else { "" }),
            None => f.bits().to_string(),
        }
    }

    fn variable(&self, level: u32) -> &str {
        self.variables.get(self.order[level as usize] as usize).unwrap_or(&"?")
    }

    /// Numbers a node, and spells it out.
    fn define(&mut self, f: Edge) -> String {
        let next = self.numbers.len() + 1;
        self.numbers.entry(f.regular()).or_insert(next);
        let [low, high] = self.kernel.children(f.regular()).map(|child| self.name(child));
        format!(
            "{} = {} ? {high} : {low}",
            self.name(f.regular()),
            self.variable(self.kernel.level(f))
        )
    }

    fn introduce(&mut self, f: Edge) {
        if !f.is_constant()
            && !self.numbers.contains_key(&f.regular())
            && self.lines.len() <= self.most_lines
        {
            for child in self.kernel.children(f) {
                self.introduce(child);
            }
            let definition = self.define(f);
            self.lines.push(definition);
        }
    }

    fn call(&self, triple: [Edge; 3]) -> String {
        format!("ite({})", triple.map(|f| self.name(f)).join(", "))
    }

    fn ite(&mut self, triple: [Edge; 3], branch: &str, depth: usize) -> Flow<Edge> {
        let problem = (self.reduce)(triple);
        let indent = "    ".repeat(depth);
        let mut line = format!("{indent}{branch}{}", self.call(triple));
        if problem.done || self.lines.len() > self.most_lines {
            self.lines.push(format!("{line} = {}  (terminal case)", self.name(problem.value)));
            return Ok(problem.value);
        }
        if problem.operands != triple {
            let sign = if problem.value.is_negated() { "!" } else { "" };
            line += &format!(" = {sign}{}  (standard triple)", self.call(problem.operands));
        }
        if let Some(&known) = self.computed.get(&problem.operands) {
            self.lines.push(format!("{line} = {}  (cache hit)", self.name(problem.finish(known))));
            return Ok(problem.finish(known));
        }
        self.lines.push(line);
        let level =
            problem.operands.iter().map(|&f| self.kernel.level(f)).min().unwrap_or_default();
        let halves = problem.operands.map(|f| self.kernel.cofactors(f, level));
        let mut half = |side: usize| {
            self.ite(
                halves.map(|pair| pair[side]),
                &format!("{} = {side}: ", self.variable(level)),
                depth + 1,
            )
        };
        let low = half(0)?;
        let high = half(1)?;
        let made_before = self.kernel.context().counters.nodes_made;
        let result = self.kernel.node(level, low, high)?;
        self.kernel.hold(result);
        self.computed.insert(problem.operands, result);
        let is_new = self.kernel.context().counters.nodes_made > made_before;
        let how = if low == high {
            "both halves are equal, so no node".to_owned()
        } else if is_new {
            format!("new node {}", self.define(result))
        } else {
            format!("found in the unique table: {}", self.define(result))
        };
        self.lines.push(format!("{indent}  = {}  ({how})", self.name(problem.finish(result))));
        Ok(problem.finish(result))
    }
}
