//! What an engine is sent. It holds no names and no expected answers.

use std::io::{self, BufRead, Write};

use bddlab_traces::{Call, Op, Program, ProgramBuilder, Renaming};

use super::GREETING;
use crate::config::{Config, Kind};
use crate::error::{Answer, Failure};

pub(crate) struct Request<'a> {
    pub config: &'a Config,
    pub program: &'a Program,
    pub order: &'a [u32],
    /// Whether to report the size of each step's result.
    pub sizes: bool,
}

fn line(
    out: &mut impl Write,
    keyword: &str,
    numbers: impl IntoIterator<Item = u32>,
) -> io::Result<()> {
    write!(out, "{keyword}")?;
    for number in numbers {
        write!(out, " {number}")?;
    }
    writeln!(out)
}

impl Request<'_> {
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let Self { config, program, order, sizes } = *self;
        writeln!(out, "{GREETING}")?;
        if config.kind != Kind::External {
            writeln!(out, "set engine {}", config.engine())?;
        }
        for (axis, value) in config.sent() {
            writeln!(out, "set {axis} {value}")?;
        }
        if sizes {
            writeln!(out, "set sizes on")?;
        }
        line(&mut out, "inputs", [program.inputs(), program.is_paired().into()])?;
        line(&mut out, "order", order.iter().copied())?;
        for (number, step) in program.steps().iter().enumerate() {
            let slot = program.inputs() + number as u32;
            let pairs = step.op.pairs();
            let unpaired = step.op.operands().take(step.op.operands().count() - pairs.len());
            let paired = pairs.iter().flat_map(|&(input, function)| [input, function]);
            line(&mut out, step.op.name(), [slot].into_iter().chain(unpaired).chain(paired))?;
            let released = program.released_after(number);
            if !released.is_empty() {
                line(&mut out, "free", released.iter().copied())?;
            }
        }
        line(&mut out, "outputs", program.outputs().iter().copied())?;
        out.flush()
    }
}

/// A request as the engine holds it.
pub(crate) struct Received {
    /// Pairs of an axis and its value, in the order that they came.
    pub settings: Vec<(String, String)>,
    pub program: Program,
    pub order: Vec<u32>,
    pub sizes: bool,
}

/// A request while it is being read.
#[derive(Default)]
struct Receiver {
    settings: Vec<(String, String)>,
    builder: Option<ProgramBuilder>,
    order: Vec<u32>,
    sizes: bool,
}

pub(crate) fn read(mut input: impl BufRead) -> Answer<Received> {
    let mut line = String::new();
    if input.read_line(&mut line).is_err() || line.trim() != GREETING {
        return Err(Failure::unsupported(format!("this worker speaks `{GREETING}` only")));
    }
    let mut receiver = Receiver::default();
    let mut numbers = Vec::new();
    loop {
        line.clear();
        if input.read_line(&mut line).unwrap_or(0) == 0 {
            return Err(Failure::crash("the request ends before `outputs`"));
        }
        let (keyword, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        let malformed = || Failure::crash(format!("malformed request: `{keyword}`"));
        if keyword == "set" {
            let (axis, value) = rest.split_once(' ').ok_or_else(malformed)?;
            receiver.set(axis, value);
            continue;
        }
        numbers.clear();
        for word in rest.split_ascii_whitespace() {
            numbers.push(word.parse().map_err(|_| malformed())?);
        }
        if keyword == "outputs" {
            return receiver.finish(numbers).ok_or_else(malformed);
        }
        receiver.take(keyword, &numbers).ok_or_else(malformed)?;
    }
}

impl Receiver {
    fn set(&mut self, axis: &str, value: &str) {
        match axis {
            "sizes" => self.sizes = true,
            _ => self.settings.push((axis.into(), value.into())),
        }
    }

    fn take(&mut self, keyword: &str, numbers: &[u32]) -> Option<()> {
        match (keyword, numbers) {
            ("", _) => {}
            ("inputs", &[inputs, paired]) => {
                self.builder = Some(ProgramBuilder::new(inputs, paired == 1));
            }
            ("order", _) => self.order = numbers.to_vec(),
            ("free", _) => {
                for &slot in numbers {
                    self.builder.as_mut()?.release(slot)?;
                }
            }
            (_, [_slot, operands @ ..]) => {
                self.builder.as_mut()?.push(op(keyword, operands)?)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn finish(self, outputs: Vec<u32>) -> Option<Received> {
        let Self { settings, builder, order, sizes } = self;
        let builder = builder?;
        if !is_order_of(&order, builder.inputs()) {
            return None;
        }
        Some(Received { settings, program: builder.finish(outputs)?, order, sizes })
    }
}

/// Whether it lists each input once.
pub(crate) fn is_order_of(order: &[u32], inputs: u32) -> bool {
    let mut sorted = order.to_vec();
    sorted.sort_unstable();
    sorted.into_iter().eq(0..inputs)
}

fn op(name: &str, operands: &[u32]) -> Option<Op> {
    let pairs = |numbers: &[u32]| numbers.as_chunks().0.iter().map(|&[x, g]| (x, g)).collect();
    Some(match (name, operands) {
        ("false" | "true", []) => Op::Constant(name == "true"),
        ("copy", &[f]) => Op::Copy(f),
        ("to_next", &[f]) => Op::Rename(Renaming::CurrentToNext, f),
        ("to_current", &[f]) => Op::Rename(Renaming::NextToCurrent, f),
        ("compose", [f, rest @ ..]) => Op::Compose(*f, pairs(rest)),
        ("map", _) => Op::Map(pairs(operands)),
        ("check_point", []) => Op::CheckPoint,
        _ => Op::call(Call::named(name)?, operands)?,
    })
}
