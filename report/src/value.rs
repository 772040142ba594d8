//! A table's cell: a value with a format. People read a few digits of it, and a spreadsheet all.

use std::fmt;

use bddlab_results::{Effect, Estimate, Ratio, as_text};

use crate::number::{count, range, reading, significant, times};

/// Control characters in a name must not reach a terminal or break a row.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// How a number is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    /// Three significant digits.
    Plain,
    /// A ratio, as in `1.50×`.
    Times,
    /// Rounded to a whole number, as in `4,955,083`.
    Count,
    /// A share of 1, as in `42%`.
    Percent,
}

impl Format {
    fn show(self, number: f64) -> String {
        match self {
            Self::Plain => significant(number),
            Self::Times => times(number),
            Self::Count => count(number.round() as u64),
            Self::Percent => format!("{}%", (100.0 * number).round() as i64),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Empty,
    Text(String),
    /// Text in which no name is shortened, such as an error's message.
    Verbatim(String),
    /// The best of its row, or a tie with that.
    Best(Box<Self>),
    Number(f64, Format),
    /// The true value is larger than this.
    Above(f64, Format),
    /// The true value is this or larger.
    AtLeast(f64, Format),
    /// The true value is smaller than this.
    Below(f64, Format),
    Interval([f64; 2]),
    /// So many of so many.
    Part(usize, usize),
    /// Ratios, each with its name.
    Ratios(Vec<(String, f64)>),
    /// A ratio from a paper, with its own number of decimals. It may be a lower bound.
    Quoted {
        ratio: f64,
        decimals: usize,
        is_bound: bool,
    },
}

impl Value {
    pub fn plain(number: f64) -> Self {
        Self::Number(number, Format::Plain)
    }

    pub fn times(ratio: f64) -> Self {
        Self::Number(ratio, Format::Times)
    }

    pub fn count(count: f64) -> Self {
        Self::Number(count, Format::Count)
    }

    /// A ratio, its 95% interval, and what it says about time.
    pub fn described(ratio: Ratio, is_paired: bool) -> [Self; 3] {
        let reading = match ratio {
            Ratio::Measured(_) if !is_paired => "unpaired rounds",
            Ratio::Measured(estimate) => reading(&estimate),
            Ratio::Above(bound) if bound > 1.0 => "slower",
            Ratio::Below(bound) if bound < 1.0 => "faster",
            Ratio::Above(_) | Ratio::Below(_) => "inconclusive",
            Ratio::Unknown => "",
        };
        let interval = match ratio {
            Ratio::Measured(estimate) => estimate.interval(0.95),
            _ => None,
        };
        [ratio.into(), interval.map(Self::Interval).into(), reading.into()]
    }

    /// The same for a mean over traces, which there may not be.
    pub fn estimated(effect: &Effect) -> [Self; 3] {
        Self::described(
            effect.estimate.map_or(Ratio::Unknown, Ratio::Measured),
            effect.unpaired == 0,
        )
    }

    /// The number that its column is sorted by.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Number(number, _)
            | Self::Above(number, _)
            | Self::AtLeast(number, _)
            | Self::Below(number, _) => Some(number),
            Self::Interval([low, _]) => Some(low),
            Self::Part(part, _) => Some(part as f64),
            Self::Quoted { ratio, .. } => Some(ratio),
            Self::Best(ref value) => value.number(),
            Self::Empty | Self::Text(_) | Self::Verbatim(_) | Self::Ratios(_) => None,
        }
    }

    /// With every digit and no unit, so that a spreadsheet can compute with it.
    pub fn in_full(&self) -> String {
        match self {
            Self::Number(number, _) => number.to_string(),
            Self::Above(bound, _) => format!("> {bound}"),
            Self::AtLeast(bound, _) => format!(">= {bound}"),
            Self::Below(bound, _) => format!("< {bound}"),
            Self::Interval([low, high]) => format!("{low}–{high}"),
            Self::Ratios(ratios) => as_text(&named(ratios, |ratio| ratio.to_string())),
            Self::Quoted { ratio, is_bound: true, .. } => format!("> {ratio}"),
            Self::Quoted { ratio, .. } => ratio.to_string(),
            Self::Best(value) => value.in_full(),
            Self::Empty | Self::Text(_) | Self::Verbatim(_) | Self::Part(..) => {
                as_text(&self.to_string())
            }
        }
    }
}

fn named(ratios: &[(String, f64)], show: impl Fn(f64) -> String) -> String {
    let each: Vec<_> =
        ratios.iter().map(|(name, ratio)| format!("{name} {}", show(*ratio))).collect();
    each.join(", ")
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = match self {
            Self::Empty => String::new(),
            Self::Text(text) | Self::Verbatim(text) => printable(text),
            Self::Best(value) => value.to_string(),
            Self::Number(number, format) => format.show(*number),
            Self::Above(bound, format) => format!("> {}", format.show(*bound)),
            Self::AtLeast(bound, format) => format!("≥ {}", format.show(*bound)),
            Self::Below(bound, format) => format!("< {}", format.show(*bound)),
            Self::Interval(ends) => range(*ends),
            Self::Part(part, whole) => format!("{part} of {whole}"),
            Self::Ratios(ratios) => named(ratios, times),
            Self::Quoted { ratio, decimals, is_bound: true } => format!("> {ratio:.decimals$}×"),
            Self::Quoted { ratio, decimals, .. } => format!("{ratio:.decimals$}×"),
        };
        formatter.write_str(&shown)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<&String> for Value {
    fn from(text: &String) -> Self {
        Self::Text(text.clone())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl From<Ratio> for Value {
    fn from(ratio: Ratio) -> Self {
        match ratio {
            Ratio::Measured(estimate) => estimate.into(),
            Ratio::Above(bound) => Self::Above(bound, Format::Times),
            Ratio::Below(bound) => Self::Below(bound, Format::Times),
            Ratio::Unknown => Self::Empty,
        }
    }
}

impl From<Estimate> for Value {
    fn from(estimate: Estimate) -> Self {
        Self::times(estimate.ratio())
    }
}
