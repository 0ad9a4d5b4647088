//! The style `full`: trees as SVG, with a row for each node and all its numbers.

mod canvas;
pub mod counts;
pub mod labels;
mod layout;
mod shapes;

/// What a picture has beside its tree.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    /// In place of its own.
    pub title: Option<&'a str>,
    pub notices: &'a [String],
    pub caption: &'a str,
    /// In millimetres.
    pub width: Option<f64>,
}
