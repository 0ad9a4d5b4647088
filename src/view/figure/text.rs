//! A line of text in several colours and faces.

use super::layout::Point;
use crate::view::font::{self, Face};
use crate::view::markup::{escape, shorten};
use crate::view::palette::INK;

/// From the middle of digits and capitals down to the baseline, at size 1.
const HALF_HEIGHT: f64 = 0.36;

/// Some text in one style.
#[derive(Clone)]
struct Span {
    text: String,
    colour: &'static str,
    face: Face,
}

/// It may be empty.
#[derive(Clone, Default)]
pub struct Text(Vec<Span>);

impl Text {
    pub fn new(text: impl Into<String>) -> Text {
        Text::default().then(text, INK)
    }

    /// The name of a leaf, as that of a species is printed.
    pub fn name(name: &str, most: usize) -> Text {
        let words: Vec<&str> = name
            .split(['_', ' '])
            .filter(|word| !word.is_empty())
            .collect();
        Text::new(shorten(&words.join(" "), most)).in_face(Face::Italic)
    }

    pub fn then(mut self, text: impl Into<String>, colour: &'static str) -> Text {
        let (text, face) = (text.into(), Face::Regular);
        self.0
            .extend((!text.is_empty()).then_some(Span { text, colour, face }));
        self
    }

    pub fn followed_by(mut self, more: Text) -> Text {
        self.0.extend(more.0);
        self
    }

    pub fn in_face(mut self, face: Face) -> Text {
        self.0.iter_mut().for_each(|span| span.face = face);
        self
    }

    /// `None` unless another follows.
    pub fn first_word(&self) -> Option<&str> {
        Some(self.0.first()?.text.split_once(' ')?.0)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn width(&self, size: f64) -> f64 {
        let widths = self.0.iter().map(|span| font::width(&span.text, span.face));
        size * widths.sum::<f64>()
    }

    /// Breaks it at spaces into lines of at most this width, as far as that can be done.
    pub fn lines(&self, size: f64, width: f64) -> Vec<Text> {
        let mut lines = vec![Text::default()];

        for span in &self.0 {
            for word in span.text.split_inclusive(' ') {
                let line = &lines[lines.len() - 1];
                let more = size * font::width(word.trim_end(), span.face);
                if !line.is_empty() && line.width(size) + more > width {
                    lines.push(Text::default());
                }

                let last = lines.len() - 1;
                match lines[last].0.last_mut() {
                    Some(end) if (end.colour, end.face) == (span.colour, span.face) => {
                        end.text += word
                    }
                    _ => lines[last].0.push(Span {
                        text: word.into(),
                        ..*span
                    }),
                }
            }
        }

        for end in lines.iter_mut().filter_map(|line| line.0.last_mut()) {
            end.text.truncate(end.text.trim_end().len());
        }
        lines
    }

    /// Its left end is at `start`, at the height of its middle. It is given its width, so that it
    /// takes the same room in whichever font a viewer has.
    pub fn svg(&self, start: Point, size: f64) -> String {
        if self.is_empty() {
            return String::new();
        }

        let (x, y, width) = (start.x, start.y + HALF_HEIGHT * size, self.width(size));
        let spans: String = self.0.iter().map(Span::svg).collect();
        format!(
            "<text x=\"{x:.2}\" y=\"{y:.2}\" font-size=\"{size:.2}\" textLength=\"{width:.2}\" \
             lengthAdjust=\"spacingAndGlyphs\">{spans}</text>"
        )
    }
}

impl Span {
    fn svg(&self) -> String {
        let colour = match self.colour {
            INK => String::new(),
            colour => format!(" fill=\"{colour}\""),
        };
        let face = match self.face {
            Face::Regular => "",
            Face::Italic => " font-style=\"italic\"",
            Face::Bold => " font-weight=\"bold\"",
        };
        format!("<tspan{colour}{face}>{}</tspan>", escape(&self.text))
    }
}
