//! Turning expressions into gates, by Verilog's rules for the widths of unsigned operands.

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Parsed;
use super::expression::Expression;
use super::number::{Bit, MAX_WIDTH};
use super::progress::{Progress, Reads};
use crate::circuit::netlist::Defect;
use crate::circuit::{Logic, Net, Netlist, recipes};
use crate::{Gate, ParseError, Text};

/// A declared name. Its bits start at the right-hand end of its range.
pub(super) struct Vector {
    pub bits: Vec<Net>,
    pub range: [i64; 2],
    pub is_signed: bool,
}

/// One module's names, and the gates made for it so far.
pub(super) struct Scope<'a> {
    pub text: &'a Text,
    pub netlist: Netlist,
    pub vectors: FxHashMap<&'a str, Vector>,
    /// The nets that other modules have, which count towards the limit too.
    pub nets_elsewhere: usize,
    /// The nets that the outputs of instances drive.
    pub driven_by_parts: FxHashSet<Net>,
    /// The unknown bits that were written as z and not as x.
    pub floating: FxHashSet<Net>,
    /// The block that is being lowered, if any.
    pub block: Progress,
    pub reads: Option<Reads>,
}

fn gate_of(operator: &str) -> Option<Gate> {
    Some(match operator {
        "&" | "&&" => Gate::And,
        "|" | "||" => Gate::Or,
        "^" => Gate::Xor,
        "~&" => Gate::Nand,
        "~|" | "!" => Gate::Nor,
        "~^" | "^~" => Gate::Xnor,
        _ => return None,
    })
}

fn is_shift(operator: &str) -> bool {
    operator.starts_with("<<") || operator.starts_with(">>")
}

fn gives_one_bit(operator: &str) -> bool {
    ["&&", "||", "<", ">"].contains(&operator) || operator.ends_with('=')
}

impl<'a> Scope<'a> {
    pub fn new(text: &'a Text, module: &str) -> Self {
        Self {
            text,
            netlist: Netlist::new(module),
            vectors: FxHashMap::default(),
            nets_elsewhere: 0,
            driven_by_parts: FxHashSet::default(),
            floating: FxHashSet::default(),
            block: Progress::default(),
            reads: None,
        }
    }

    pub fn error(&self, cause: impl AsRef<str>) -> ParseError {
        self.text.error_in_line(self.netlist.line, cause)
    }

    pub fn placed<T>(&self, result: Result<T, Defect>) -> Parsed<T> {
        result.map_err(|defect| defect.in_text(self.text))
    }

    pub fn check_room(&self) -> Parsed<()> {
        self.placed(self.netlist.make_room(self.nets_elsewhere))
    }

    pub fn check_width(&self, width: usize) -> Parsed<usize> {
        self.check_room()?;
        if width <= MAX_WIDTH {
            Ok(width)
        } else {
            Err(self.error(format!("wider than the limit of {MAX_WIDTH} bits")))
        }
    }

    /// The value of an expression that depends on no net.
    pub fn integer(&mut self, expression: &Expression<'a>) -> Parsed<i64> {
        let value = match expression {
            Expression::Number(number) => number.value(),
            _ => self.natural(expression)?.iter().rev().try_fold(BigUint::ZERO, |value, &bit| {
                Some(value << 1 | BigUint::from(self.netlist.as_constant(bit)?))
            }),
        };
        let value = value.and_then(|value| u32::try_from(value).ok());
        value.map(|value| i64::from(value as i32)).ok_or_else(|| {
            let cause = "expected a constant of at most 32 bits; an index can be a signal only to \
                read one bit of a vector [N:0]";
            self.error(cause).with_help(recipes::SYNTHESISE)
        })
    }

    pub fn is_signed(&self, expression: &Expression<'a>) -> bool {
        match expression {
            Expression::Number(number) => number.is_signed,
            Expression::Name(name, indices) => {
                indices.is_empty() && self.vectors.get(name).is_some_and(|vector| vector.is_signed)
            }
            Expression::Unary(operator, inner) => {
                ["~", "-", "+"].contains(operator) && self.is_signed(inner)
            }
            Expression::Chain(first, rest) => {
                let keeps_sign = |(operator, next): &(&str, _)| {
                    is_shift(operator) || !gives_one_bit(operator) && self.is_signed(next)
                };
                self.is_signed(first) && rest.iter().all(keeps_sign)
            }
            Expression::Choice(parts) => self.is_signed(&parts[1]) && self.is_signed(&parts[2]),
            Expression::Joined(..) => false,
        }
    }

    /// A signed value that is not negative behaves like an unsigned one, and no other is supported.
    pub fn refuse_negative(&self, bits: &[Net]) -> Parsed<()> {
        match bits.last().and_then(|&sign| self.netlist.as_constant(sign)) {
            Some(false) => Ok(()),
            _ => Err(self.negative()),
        }
    }

    pub fn negative(&self) -> ParseError {
        self.error("a value that may be negative is not supported where its sign matters")
            .with_help(recipes::SYNTHESISE)
    }

    /// A name that was never declared is a single wire.
    fn vector(&mut self, name: &'a str) -> &Vector {
        let implicit =
            || Vector { bits: vec![self.netlist.fresh(name)], range: [0, 0], is_signed: false };
        self.vectors.entry(name).or_insert_with(implicit)
    }

    fn select(&mut self, name: &'a str, indices: &[Expression<'a>]) -> Parsed<Vec<Net>> {
        let [left, right] = self.vector(name).range;
        let mut positions = Vec::new();
        for index in indices {
            let index = self.integer(index)?;
            if !(left.min(right)..=left.max(right)).contains(&index) {
                return Err(self.text.error_at(name, format!("`{name}` has no bit {index}")));
            }
            positions.push(index.abs_diff(right) as usize);
        }
        let bits = &self.vectors[name].bits;
        match positions[..] {
            [] => Ok(bits.clone()),
            [only] => Ok(vec![bits[only]]),
            [high, low] if high >= low => Ok(bits[low..=high].to_vec()),
            _ => Err(self.text.error_at(name, format!("this part of `{name}` runs the wrong way"))),
        }
    }

    /// Like `select`, but it gives the values that the block has assigned so far.
    fn current(&mut self, name: &'a str, indices: &[Expression<'a>]) -> Parsed<Vec<Net>> {
        let nets = self.select(name, indices)?;
        Ok(nets.into_iter().map(|net| self.value_now(net)).collect())
    }

    /// Like `current`, but one index may be a signal.
    fn read(&mut self, name: &'a str, indices: &[Expression<'a>]) -> Parsed<Vec<Net>> {
        let index = match (indices, self.vector(name).range) {
            ([index], [_, 0]) if !matches!(index, Expression::Number(_)) => index,
            _ => return self.current(name, indices),
        };
        let amount = self.natural(index)?;
        let bits = self.current(name, &[])?;
        let position = amount.iter().rev().try_fold(0_usize, |position, &bit| {
            Some(position.saturating_mul(2) | usize::from(self.netlist.as_constant(bit)?))
        });
        let Some(position) = position else {
            let shifted = self.netlist.shift_right(&bits, &amount);
            return Ok(vec![self.placed(shifted)?[0]]);
        };
        let missing = || self.text.error_at(name, format!("`{name}` has no bit {position}"));
        Ok(vec![*bits.get(position).ok_or_else(missing)?])
    }

    fn literal(&mut self, bit: Bit) -> Net {
        if let Bit::Known(value) = bit {
            return self.netlist.constant(value);
        }
        let net = self.netlist.add(Logic::Unknown, &[]);
        if bit == Bit::Z {
            self.floating.insert(net);
        }
        net
    }

    /// The nets that an expression names, for driving them.
    pub fn target(&mut self, expression: &Expression<'a>) -> Parsed<Vec<Net>> {
        match expression {
            Expression::Name(name, indices) => self.select(name, indices),
            Expression::Joined(None, parts) => {
                let mut bits = Vec::new();
                for part in parts.iter().rev() {
                    bits.extend(self.target(part)?);
                    self.check_width(bits.len())?;
                }
                Ok(bits)
            }
            _ => Err(self.error("only nets can be driven, not an expression")),
        }
    }

    pub fn width(&mut self, expression: &Expression<'a>) -> Parsed<usize> {
        let width = match expression {
            Expression::Number(number) => number.width,
            Expression::Name(name, indices) => match &indices[..] {
                [] => self.vector(name).bits.len(),
                [left, right] => self.bound(left)?.abs_diff(self.bound(right)?) as usize + 1,
                _ => 1,
            },
            Expression::Unary("~" | "-" | "+", inner) => self.width(inner)?,
            Expression::Unary(..) => 1,
            Expression::Chain(_, rest) if gives_one_bit(rest[0].0) => 1,
            Expression::Chain(first, rest) if is_shift(rest[0].0) => self.width(first)?,
            Expression::Chain(first, rest) => {
                let mut widest = self.width(first)?;
                for (_, next) in rest {
                    widest = widest.max(self.width(next)?);
                }
                widest
            }
            Expression::Choice(parts) => self.width(&parts[1])?.max(self.width(&parts[2])?),
            Expression::Joined(count, parts) => {
                let mut once = 0_usize;
                for part in parts {
                    once += self.width(part)?;
                }
                let count = count.as_ref().map_or(Ok(1), |count| self.bound(count))?;
                once.saturating_mul(count as usize)
            }
        };
        self.check_width(width)
    }

    /// A constant that a width depends on. It is worked out more than once, so it must not hold
    /// further such constants, or the work would double with each level.
    fn bound(&mut self, expression: &Expression<'a>) -> Parsed<i64> {
        fn is_plain(expression: &Expression) -> bool {
            match expression {
                Expression::Number(_) => true,
                Expression::Name(_, indices) => indices.is_empty(),
                Expression::Unary(_, inner) => is_plain(inner),
                Expression::Chain(first, rest) => {
                    is_plain(first) && rest.iter().all(|(_, next)| is_plain(next))
                }
                Expression::Choice(_) | Expression::Joined(..) => false,
            }
        }
        if is_plain(expression) {
            self.integer(expression)
        } else {
            Err(self.error("expected arithmetic on numbers and parameters"))
        }
    }

    /// An expression at its own width.
    pub fn natural(&mut self, expression: &Expression<'a>) -> Parsed<Vec<Net>> {
        let width = self.width(expression)?;
        self.at_width(expression, width)
    }

    /// An expression as it is assigned to this many bits.
    pub fn assigned(&mut self, expression: &Expression<'a>, width: usize) -> Parsed<Vec<Net>> {
        let wide = self.width(expression)?.max(width);
        let bits = self.at_width(expression, wide)?;
        Ok(self.netlist.resize(bits, width))
    }

    pub fn truth(&mut self, expression: &Expression<'a>) -> Parsed<Net> {
        let bits = self.natural(expression)?;
        Ok(self.netlist.gate(Gate::Or, &bits))
    }

    pub fn at_width(&mut self, expression: &Expression<'a>, width: usize) -> Parsed<Vec<Net>> {
        let bits = match expression {
            Expression::Number(number) => {
                (0..width).map(|position| self.literal(number.bit(position))).collect()
            }
            Expression::Name(name, indices) => {
                let bits = self.read(name, indices)?;
                if bits.len() < width && self.is_signed(expression) {
                    self.refuse_negative(&bits)?;
                }
                bits
            }
            Expression::Unary(operator @ ("~" | "-" | "+"), inner) => {
                let bits = self.at_width(inner, width)?;
                if *operator == "~" {
                    self.netlist.invert(&bits)
                } else {
                    let zero = self.netlist.resize(Vec::new(), width);
                    self.binary(operator, &zero, &bits)?
                }
            }
            Expression::Unary(operator, inner) => {
                let bits = self.natural(inner)?;
                gate_of(operator).map(|gate| self.netlist.gate(gate, &bits)).into_iter().collect()
            }
            Expression::Chain(first, rest) => self.chain(first, rest, width)?,
            Expression::Choice(parts) => {
                let condition = self.truth(&parts[0])?;
                let then = self.at_width(&parts[1], width)?;
                let otherwise = self.at_width(&parts[2], width)?;
                self.netlist.choose(condition, &then, &otherwise)
            }
            Expression::Joined(count, parts) => {
                let parts: Vec<_> =
                    parts.iter().rev().map(|part| self.natural(part)).collect::<Parsed<_>>()?;
                let count = count.as_ref().map_or(Ok(1), |count| self.bound(count))?;
                parts.concat().repeat(count.max(0) as usize)
            }
        };
        self.check_width(width)?;
        Ok(self.netlist.resize(bits, width))
    }

    fn chain(
        &mut self,
        first: &Expression<'a>,
        rest: &[(&'a str, Expression<'a>)],
        width: usize,
    ) -> Parsed<Vec<Net>> {
        let mut left = match &rest[0] {
            ("&&" | "||", _) => vec![self.truth(first)?],
            (operator, second) if gives_one_bit(operator) => {
                let common = self.width(first)?.max(self.width(second)?);
                self.at_width(first, common)?
            }
            _ => self.at_width(first, width)?,
        };
        for (operator, next) in rest {
            let right = match *operator {
                "&&" | "||" => vec![self.truth(next)?],
                _ if is_shift(operator) => self.natural(next)?,
                _ => {
                    let common = left.len().max(self.width(next)?);
                    left = self.netlist.resize(left, common);
                    self.at_width(next, common)?
                }
            };
            if *operator == ">>>" && self.is_signed(first) {
                self.refuse_negative(&left)?;
            }
            if ["<", "<=", ">", ">="].contains(operator)
                && self.is_signed(first)
                && self.is_signed(next)
            {
                self.refuse_negative(&left)?;
                self.refuse_negative(&right)?;
            }
            left = self.binary(operator, &left, &right)?;
        }
        Ok(left)
    }

    fn binary(&mut self, operator: &str, left: &[Net], right: &[Net]) -> Parsed<Vec<Net>> {
        let netlist = &mut self.netlist;
        let bits = match (operator, gate_of(operator)) {
            (_, Some(gate)) => Ok(netlist.bitwise(gate, left, right)),
            ("+", _) => Ok(netlist.sum(left, right, false).0),
            ("-", _) => Ok(netlist.difference(left, right).0),
            ("*", _) => netlist.product(left, right),
            ("<<" | "<<<", _) => netlist.shift_left(left, right),
            (">>" | ">>>", _) => netlist.shift_right(left, right),
            ("==" | "===" | "!=" | "!==", _) => {
                let differences = netlist.bitwise(Gate::Xor, left, right);
                let gate = if operator.starts_with('=') { Gate::Nor } else { Gate::Or };
                Ok(vec![netlist.gate(gate, &differences)])
            }
            (">=" | "<" | "<=" | ">", _) => {
                let (larger, smaller) =
                    if [">=", "<"].contains(&operator) { (left, right) } else { (right, left) };
                let at_least = netlist.difference(larger, smaller).1;
                Ok(vec![netlist.literal(at_least, operator.ends_with('='))])
            }
            _ => {
                let cause = format!("the operator `{operator}` is not supported");
                return Err(self.text.error_at(operator, cause).with_help(recipes::SYNTHESISE));
            }
        };
        self.placed(bits)
    }
}
