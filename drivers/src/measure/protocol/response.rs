//! What an engine answers. Nothing in it is trusted.

use std::io::{self, BufRead, Read, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use bddlab_engine::{Decomposition, Diagram, Edge, Error};
use bddlab_results::{Outcome, Sample};
use bddlab_traces::{Gives, Program, Reply};

use super::{ASK_PROFILE, ASK_STARTUP, GREETING};
use crate::error::{Answer, Failure};
use crate::package::Report;

const LONGEST_LINE: u64 = 4096;
const MOST_COUNTERS: usize = 100;
const MOST_SAMPLES: usize = 1000;
const FAILURES: [Outcome; 5] =
    [Outcome::Unsupported, Outcome::Memout, Outcome::Timeout, Outcome::Wrong, Outcome::Crash];

/// What the timed part measured. It is sent before the outputs are read, which may reach a limit.
pub(super) fn write_measures(mut out: impl Write, report: &Report) -> io::Result<()> {
    writeln!(out, "seconds {}", report.timing.seconds)?;
    out.flush()?;
    writeln!(out, "engine {}", report.version)?;
    if let Some(seconds) = report.timing.cpu_seconds {
        writeln!(out, "cpu_seconds {seconds}")?;
    }
    if let Some(seconds) = report.statistics.reorder_seconds {
        writeln!(out, "reorder_seconds {seconds}")?;
    }
    if let Some(seconds) = report.timing.startup_seconds
        && std::env::var_os(ASK_STARTUP).is_some()
    {
        writeln!(out, "startup_seconds {seconds}")?;
    }
    if let Some(seconds) = report.statistics.collection_seconds
        && std::env::var_os(ASK_PROFILE).is_some()
    {
        writeln!(out, "collection_seconds {seconds}")?;
    }
    for seconds in &report.step_seconds {
        writeln!(out, "time {seconds}")?;
    }
    if let Some(bytes) = report.timing.peak_bytes {
        writeln!(out, "peak_bytes {bytes}")?;
    }
    for (name, count) in &report.statistics.counters {
        writeln!(out, "counter {name} {count}")?;
    }
    for input in &report.statistics.order {
        writeln!(out, "level {input}")?;
    }
    for Sample { operation, live_nodes, reorderings, .. } in &report.series {
        writeln!(out, "sample {operation} {live_nodes} {reorderings}")?;
    }
    for &equal in &report.equalities {
        writeln!(out, "equal {}", u8::from(equal))?;
    }
    for reply in &report.replies {
        let keyword = if reply.kind() == Gives::Share { "share" } else { "fingerprint" };
        writeln!(out, "{keyword} {reply}")?;
    }
    for (step, size) in &report.sizes {
        writeln!(out, "size {step} {size}")?;
    }
    out.flush()
}

/// The rest of the answer.
pub(super) fn write_outputs(mut out: impl Write, report: &Report) -> io::Result<()> {
    if let Some(nodes) = report.nodes {
        writeln!(out, "nodes {nodes}")?;
    }
    if let Some(diagram) = &report.diagram {
        for input in 0..diagram.variables() {
            match diagram.decomposition(input) {
                Decomposition::Shannon => {}
                Decomposition::PositiveDavio => writeln!(out, "davio {input} 1")?,
                Decomposition::NegativeDavio => writeln!(out, "davio {input} 0")?,
            }
        }
        for node in diagram.nodes() {
            writeln!(out, "node {} {} {}", node.variable, node.low.bits(), node.high.bits())?;
        }
        for root in diagram.roots() {
            writeln!(out, "output {}", root.bits())?;
        }
    }
    writeln!(out, "end")?;
    out.flush()
}

/// What the supervisor learns while the answer is still coming.
#[derive(Default)]
pub(crate) struct Live {
    pub steps_done: AtomicUsize,
    pub is_timed: AtomicBool,
}

pub(crate) struct Reader<'a> {
    pub program: &'a Program,
    pub live: &'a Live,
    /// As many nodes as could fit within the memory limit.
    pub most_nodes: usize,
}

fn numbers<const N: usize>(text: &str) -> Option<[u64; N]> {
    let mut words = text.split_ascii_whitespace();
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = words.next()?.parse().ok()?;
    }
    words.next().is_none().then_some(numbers)
}

fn shown(text: &str, length: usize) -> String {
    text.chars().take(length).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect()
}

impl Reader<'_> {
    /// Fills in `report` as far as the answer goes. `Ok(false)` if that stops before its `end`.
    pub fn read(&self, mut input: impl BufRead, report: &mut Report) -> Answer<bool> {
        let mut bytes = Vec::new();
        let mut decompositions = vec![Decomposition::Shannon; self.program.inputs() as usize];
        for number in 1.. {
            bytes.clear();
            let length = input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes);
            if length.unwrap_or(0) == 0 {
                break;
            }
            let text = String::from_utf8_lossy(bytes.trim_ascii());
            let broken = |cause: &str| {
                Failure::crash(format!(
                    "line {number} of the engine's answer {cause}: `{}`",
                    shown(&text, 80)
                ))
            };
            match text.split_once(' ').unwrap_or((&text, "")) {
                _ if number == 1 && text != GREETING => {
                    return Err(broken(&format!("is not `{GREETING}`")));
                }
                _ if bytes.len() as u64 == LONGEST_LINE => return Err(broken("is too long")),
                _ if number == 1 => {}
                ("fail", rest) => {
                    let (word, cause) = rest.split_once(' ').unwrap_or((rest, rest));
                    let outcome = FAILURES.into_iter().find(|outcome| outcome.name() == word);
                    let outcome = outcome.ok_or_else(|| broken("names no failure"))?;
                    return Err(Failure::new(outcome, shown(cause, 500)));
                }
                ("end", _) if !self.live.is_timed.load(Ordering::Relaxed) => {
                    return Err(broken("comes before `seconds`"));
                }
                ("end", _) => return Ok(true),
                ("node", _) if self.is_full(report) => return Err(Error::MemoryLimit.into()),
                (keyword, rest) => self
                    .take(keyword, rest, report, &mut decompositions)
                    .ok_or_else(|| broken("breaks the protocol"))?,
            }
        }
        Ok(false)
    }

    fn is_full(&self, report: &Report) -> bool {
        report.diagram.as_ref().is_some_and(|diagram| diagram.nodes().len() >= self.most_nodes)
    }

    fn take(
        &self,
        keyword: &str,
        rest: &str,
        report: &mut Report,
        decompositions: &mut [Decomposition],
    ) -> Option<()> {
        let time =
            || rest.trim().parse().ok().filter(|time: &f64| time.is_finite() && *time >= 0.0);
        let count = || numbers(rest).map(|[count]| count);
        let steps = self.program.steps().len();
        let edge = |diagram: &Diagram, bits: u64| {
            u32::try_from(bits).ok().map(Edge::from_bits).filter(|&edge| diagram.contains(edge))
        };
        let input =
            |input: u64| u32::try_from(input).ok().filter(|&input| input < self.program.inputs());
        let new_diagram = || Diagram::with_decompositions(decompositions.to_vec());
        match keyword {
            "node" => {
                let diagram = report.diagram.get_or_insert_with(new_diagram);
                let [variable, low, high] = numbers(rest)?;
                diagram.push(input(variable)?, edge(diagram, low)?, edge(diagram, high)?);
            }
            "output" => {
                let diagram = report.diagram.get_or_insert_with(new_diagram);
                if diagram.roots().len() == self.program.outputs().len() {
                    return None;
                }
                diagram.add_root(edge(diagram, count()?)?);
            }
            "davio" if report.diagram.is_none() => {
                let [variable, positive] = numbers(rest)?;
                decompositions[input(variable)? as usize] = if positive == 1 {
                    Decomposition::PositiveDavio
                } else {
                    Decomposition::NegativeDavio
                };
            }
            "seconds" => {
                report.timing.seconds = time()?;
                self.live.is_timed.store(true, Ordering::Relaxed);
            }
            "engine" => report.version = shown(rest, 200),
            "cpu_seconds" => report.timing.cpu_seconds = Some(time()?),
            "reorder_seconds" => report.statistics.reorder_seconds = Some(time()?),
            "startup_seconds" => report.timing.startup_seconds = Some(time()?),
            "collection_seconds" => report.statistics.collection_seconds = Some(time()?),
            "time" if report.step_seconds.len() < steps => report.step_seconds.push(time()?),
            "peak_bytes" => report.timing.peak_bytes = Some(count()?),
            "nodes" => report.nodes = Some(count()?),
            "progress" => {
                self.live.steps_done.store(steps.min(count()? as usize), Ordering::Relaxed)
            }
            "counter" if report.statistics.counters.len() < MOST_COUNTERS => {
                let (name, value) = rest.split_once(' ')?;
                report.statistics.counters.insert(shown(name, 60), numbers::<1>(value)?[0]);
            }
            "sample" if report.series.len() < MOST_SAMPLES => {
                report.series.push(numbers(rest).map(|[a, b, c]| Sample::new(a, b, c))?)
            }
            "level" if report.statistics.order.len() < decompositions.len() => {
                report.statistics.order.push(input(count()?)?)
            }
            "equal" if report.equalities.len() < steps => {
                report.equalities.push(count().filter(|&answer| answer < 2)? == 1)
            }
            "share" if report.replies.len() < steps => {
                report.replies.push(Reply::parse(Gives::Share, rest.trim())?)
            }
            "fingerprint" if report.replies.len() < steps => {
                report.replies.push(Reply::parse(Gives::Fingerprint, rest.trim())?)
            }
            "size" if report.sizes.len() < steps => {
                report.sizes.push(numbers(rest).map(|[step, size]| (step as usize, size))?)
            }
            _ => return None,
        }
        Some(())
    }
}
