//! The axes of a plot. Their margins come from measured text, so that no labels overlap.

use super::chart::{Chart, Scale};
use super::font::width;
use super::ruler::Ruler;
use super::scene::{Anchor, BLACK, Colour, Place, Scene, Text};
use crate::wrap::wrap;

/// From one line of text to the next.
pub(super) const LINE: f64 = 9.0;
/// What stays empty at the edge of the page.
pub(super) const EDGE: f64 = 1.0;
const TICK: f64 = 2.0;
const GAP: f64 = 2.0;
const MOST_LINES: usize = 4;
const GRID: Colour = [225; 3];

/// A text's lines, in at most this much room.
pub(super) fn lines(text: &str, room: f64) -> Vec<String> {
    if text.is_empty() { Vec::new() } else { wrap(text, room, MOST_LINES, width) }
}

/// The lines of a row's name in a forest plot, and the row's height.
pub(super) fn row(name: &str, page_width: f64) -> (Vec<String>, f64) {
    let lines = lines(name, 0.6 * page_width);
    let height = LINE * lines.len().max(1) as f64 + 0.8;
    (lines, height)
}

/// A tick of the y axis.
struct Level {
    /// From the top of the plot.
    depth: f64,
    lines: Vec<String>,
}

pub(super) struct Frame<'a> {
    chart: &'a Chart,
    x: Ruler,
    /// None if the rows have names. Row k is then at level k.
    y: Option<Ruler>,
    levels: Vec<Level>,
    y_label: Vec<String>,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

/// The first name is the lowest.
fn named_levels(names: &[String], page_width: f64) -> (Vec<Level>, f64) {
    let mut levels = Vec::new();
    let mut depth = GAP;
    for name in names.iter().rev() {
        let (lines, height) = row(name, page_width);
        levels.push(Level { depth: depth + height / 2.0, lines });
        depth += height;
    }
    levels.reverse();
    (levels, depth + GAP)
}

fn numbered_levels(ruler: &Ruler, height: f64) -> Vec<Level> {
    let level = |(value, label): &(f64, String)| Level {
        depth: height * (1.0 - ruler.share(*value)),
        lines: vec![label.clone()],
    };
    ruler.ticks.iter().map(level).collect()
}

/// The ticks whose labels keep clear of those before them, on an axis of this length.
fn with_room(ruler: &Ruler, length: f64) -> Vec<(f64, String)> {
    let mut free_from = f64::MIN;
    let mut ticks = ruler.ticks.clone();
    ticks.retain(|(value, label)| {
        let middle = length * ruler.share(*value);
        let half = width(label) / 2.0 + GAP;
        let has_room = middle - half >= free_from;
        if has_room {
            free_from = middle + half;
        }
        has_room
    });
    ticks
}

/// With as many ticks as there is room for.
fn level_ruler(scale: &Scale, values: &[f64], length: f64) -> Ruler {
    let with = |most| Ruler::new(scale, values.iter().copied(), most);
    let mut rulers = (3..=10).rev().map(with);
    let roomy = rulers.find(|ruler| with_room(ruler, length).len() == ruler.ticks.len());
    roomy.unwrap_or_else(|| with(3))
}

impl<'a> Frame<'a> {
    pub fn new(chart: &'a Chart, page_width: f64, top: f64) -> Self {
        // The y label's lines and a square plot's side depend on each other.
        let mut frame =
            Self::with_height(chart, page_width, top, (0.42 * page_width).clamp(100.0, 200.0));
        if chart.is_square() {
            for _ in 0..3 {
                frame = Self::with_height(chart, page_width, top, frame.right - frame.left);
            }
        }
        frame
    }

    fn with_height(chart: &'a Chart, page_width: f64, top: f64, height: f64) -> Self {
        let [xs, ys] = chart.extents();
        let y = match chart.y.scale {
            Scale::Named(_) => None,
            _ if chart.is_square() => Some(level_ruler(&chart.y.scale, &ys, height)),
            _ => Some(Ruler::new(&chart.y.scale, ys.into_iter(), (height / 18.0) as usize)),
        };
        let (levels, height) = match (&y, &chart.y.scale) {
            (_, Scale::Named(names)) => named_levels(names, page_width),
            (ruler, _) => {
                (ruler.iter().flat_map(|own| numbered_levels(own, height)).collect(), height)
            }
        };
        let y_label = lines(&chart.y.label, height);
        let labels = levels.iter().flat_map(|level| &level.lines);
        let widest = labels.map(|line| width(line)).fold(0.0, f64::max);
        let left = EDGE + LINE * y_label.len() as f64 + GAP + widest + GAP + TICK;
        let length = (page_width - left - LINE).max(LINE);

        let mut x = level_ruler(&chart.x.scale, &xs, length);
        let overhang = |(value, label): &(f64, String)| {
            width(label) / 2.0 - 0.9 * length * (1.0 - x.share(*value))
        };
        let margin = x.ticks.iter().map(overhang).fold(GAP, f64::max);
        let right = (page_width - EDGE - margin).max(left + LINE);
        x.ticks = with_room(&x, right - left);
        Self { chart, x, y, levels, y_label, left, right, top, bottom: top + height }
    }

    pub fn across(&self, x: f64) -> f64 {
        self.left + (self.right - self.left) * self.x.share(x)
    }

    pub fn place(&self, x: f64, y: f64) -> Place {
        let depth = match &self.y {
            Some(ruler) => (self.bottom - self.top) * (1.0 - ruler.share(y)),
            None => self.levels.get(y as usize).map_or(0.0, |level| level.depth),
        };
        [self.across(x), self.top + depth]
    }

    /// Returns where its labels end below.
    pub fn draw(&self, scene: &mut Scene) -> f64 {
        let Self { left, right, top, bottom, .. } = *self;
        for (value, label) in &self.x.ticks {
            let x = self.across(*value);
            scene.line([[x, top], [x, bottom]], GRID, 0.5);
            scene.line([[x, bottom], [x, bottom + TICK]], BLACK, 0.5);
            scene.text(Text::new(label, [x, bottom + TICK + GAP + LINE / 2.0], Anchor::Middle));
        }
        for Level { depth, lines } in &self.levels {
            let y = top + depth;
            scene.line([[left, y], [right, y]], GRID, 0.5);
            scene.line([[left - TICK, y], [left, y]], BLACK, 0.5);
            for (number, line) in lines.iter().enumerate() {
                let y = y + LINE * (number as f64 + 0.5 - lines.len() as f64 / 2.0);
                scene.text(Text::new(line, [left - TICK - GAP, y], Anchor::End));
            }
        }
        scene.line([[left, top], [left, bottom], [right, bottom]], BLACK, 0.5);

        for (number, line) in self.y_label.iter().enumerate() {
            let at = [EDGE + LINE * (number as f64 + 0.55), (top + bottom) / 2.0];
            scene.text(Text { is_turned: true, ..Text::new(line, at, Anchor::Middle) });
        }
        let mut y = bottom + TICK + GAP + LINE + GAP;
        let end = scene.size[0] - EDGE;
        for line in lines(&self.chart.x.label, end - EDGE) {
            let x = ((left + right) / 2.0).min(end - width(&line) / 2.0);
            scene.text(Text::new(line, [x, y + LINE / 2.0], Anchor::Middle));
            y += LINE;
        }
        y
    }
}
