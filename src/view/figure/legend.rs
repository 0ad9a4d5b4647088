//! The keys below a figure, on one line where they fit.

use super::layout::{Area, Point};
use super::marks::Mark;
use super::text::Text;
use crate::cost::Total;
use crate::view::depths::round_length;
use crate::view::palette::{INK, label_colour};

pub const SIZE: f64 = 7.0;
const PITCH: f64 = 11.0;
/// Between two keys.
const GAP: f64 = 11.0;
const LONGEST_SCALE_BAR: f64 = 60.0;

/// A drawing of some width, at the height of the origin, and the words that follow it.
pub struct Key {
    drawing: String,
    width: f64,
    text: Text,
}

impl Key {
    pub fn text(text: Text) -> Key {
        Key {
            drawing: String::new(),
            width: 0.0,
            text,
        }
    }

    fn drawn(drawing: String, width: f64, words: impl Into<String>) -> Key {
        Key {
            drawing,
            width: width + 3.0,
            text: Text::new(words),
        }
    }

    pub fn mark(mark: Mark, words: impl Into<String>) -> Key {
        let x = mark.radius();
        Key::drawn(mark.svg(Point { x, y: 0.0 }), 2.0 * x, words)
    }

    pub fn dashes(words: &str) -> Key {
        let line = format!("<path d=\"M0 0h13\" stroke=\"{INK}\" stroke-dasharray=\"3 2\"/>");
        Key::drawn(line, 13.0, words)
    }

    /// For a tree that is `breadth` wide on the page, and `height` in branch lengths.
    pub fn scale(height: f64, breadth: f64, remark: &str) -> Key {
        let length = round_length(LONGEST_SCALE_BAR.min(breadth / 3.0) * height / breadth);
        let width = length * breadth / height;

        let bar = format!(
            "<path d=\"M0 -2v4m0 -2h{width:.2}m0 -2v4\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"0.6\"/>"
        );
        Key::drawn(
            bar,
            width,
            format!("branch length {}{remark}", Total::Real(length)),
        )
    }

    /// The colours of the labels, after the words for the least.
    pub fn colours(least: &str, words: String) -> Key {
        const STEPS: u32 = 24;
        const BREADTH: f64 = 48.0;
        let least = Text::new(least);
        let left = least.width(SIZE) + 3.0;

        // Each step reaches to the right end, under the next ones, so that no seams show.
        let step = |step: u32| {
            let start = BREADTH * f64::from(step) / f64::from(STEPS);
            let fill = label_colour(f64::from(step) / f64::from(STEPS - 1));
            format!(
                "<path d=\"M{:.2} -3H{:.2}v6H{0:.2}z\" fill=\"{fill}\"/>",
                left + start,
                left + BREADTH
            )
        };
        let drawing = least.svg(Point::default(), SIZE) + &(0..STEPS).map(step).collect::<String>();
        Key::drawn(drawing, left + BREADTH, words)
    }
}

/// Writes the keys from the top of the area, and returns how far down they reach.
pub fn write(out: &mut String, keys: &[Key], area: Area) -> f64 {
    let mut at = Point {
        x: area.left,
        y: area.top + PITCH / 2.0,
    };

    for Key {
        drawing,
        width,
        text,
    } in keys
    {
        if at.x > area.left && at.x + width + text.width(SIZE) > area.right {
            at = Point {
                x: area.left,
                y: at.y + PITCH,
            };
        }
        if !drawing.is_empty() {
            *out += &format!("\n<g transform=\"translate({at})\">{drawing}</g>");
        }

        let x = at.x + width;
        for (number, line) in text.lines(SIZE, area.right - x).iter().enumerate() {
            at.y += if number > 0 { PITCH } else { 0.0 };
            *out += &line.svg(Point { x, ..at }, SIZE);
            at.x = x + line.width(SIZE) + GAP;
        }
    }
    at.y + PITCH / 2.0
}
