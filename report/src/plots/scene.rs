//! A figure as shapes and texts, which every format draws alike. Lengths are in points, and y goes
//! down.

use super::font::TEXT;

pub(super) type Place = [f64; 2];
pub(super) type Colour = [u8; 3];

pub(super) const BLACK: Colour = [0; 3];
pub(super) const GREY: Colour = [100; 3];
pub(super) const WHITE: Colour = [255; 3];

/// Which part of a text is at its place. Across the line, it is the middle of the small letters.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) struct Text {
    pub text: String,
    pub at: Place,
    pub size: f64,
    pub anchor: Anchor,
    /// Whether it reads from the bottom up.
    pub is_turned: bool,
}

pub(super) enum Mark {
    Line { points: Vec<Place>, colour: Colour, width: f64 },
    Polygon { corners: Vec<Place>, colour: Colour },
    Disc { centre: Place, radius: f64, colour: Colour },
    Text(Text),
}

pub(super) struct Scene {
    pub size: [f64; 2],
    /// Later ones cover earlier ones.
    pub marks: Vec<Mark>,
}

fn distance(from: Place, to: Place) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

fn between(from: Place, to: Place, share: f64) -> Place {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// The place at this share of a line's length.
pub(super) fn along(points: &[Place], share: f64) -> Option<Place> {
    let mut left = share * points.windows(2).map(|ends| distance(ends[0], ends[1])).sum::<f64>();
    for ends in points.windows(2) {
        let length = distance(ends[0], ends[1]);
        if left < length {
            return Some(between(ends[0], ends[1], left / length));
        }
        left -= length;
    }
    points.last().copied()
}

impl Text {
    pub fn new(text: impl Into<String>, at: Place, anchor: Anchor) -> Self {
        Self { text: text.into(), at, size: TEXT, anchor, is_turned: false }
    }
}

impl Scene {
    pub fn line(&mut self, points: impl Into<Vec<Place>>, colour: Colour, width: f64) {
        self.marks.push(Mark::Line { points: points.into(), colour, width });
    }

    /// `pattern` has the lengths of a dash and a gap in turn, or none for a solid line.
    pub fn dashed(&mut self, points: &[Place], colour: Colour, width: f64, pattern: &[f64]) {
        let mut lengths = pattern.iter().copied().cycle();
        let mut left = lengths.next().unwrap_or(f64::INFINITY);
        let mut is_dash = true;
        let mut piece: Vec<Place> = Vec::new();
        for &to in points {
            let mut from = piece.last().copied().unwrap_or(to);
            while distance(from, to) > left {
                from = between(from, to, left / distance(from, to));
                piece.push(from);
                let done = std::mem::replace(&mut piece, vec![from]);
                if is_dash {
                    self.line(done, colour, width);
                }
                is_dash = !is_dash;
                left = lengths.next().unwrap_or(f64::INFINITY);
            }
            left -= distance(from, to);
            piece.push(to);
        }
        if is_dash && piece.len() > 1 {
            self.line(piece, colour, width);
        }
    }

    pub fn text(&mut self, text: Text) {
        if !text.text.is_empty() {
            self.marks.push(Mark::Text(text));
        }
    }
}
