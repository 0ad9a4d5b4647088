//! The style `paper`: the figure that a journal would print. Its units are points.
//!
//! `counts` and `labels` say how each node looks and what that means. `rows` or `circle` gives the
//! nodes their places, `room` finds places for the ancestors' numbers, and `sheet` draws it all.

mod circle;
pub mod counts;
mod genera;
pub mod labels;
mod layout;
mod legend;
mod marks;
mod room;
mod rows;
mod sheet;
mod text;

use marks::Mark;
use text::Text;

/// What a figure has beside its tree.
#[derive(Clone, Copy)]
pub struct Page<'a> {
    pub title: Option<&'a str>,
    pub notices: &'a [String],
    pub caption: Option<&'a str>,
    /// In millimetres.
    pub width: Option<f64>,
    pub is_circular: bool,
}

/// How one node and the branch above it look.
#[derive(Default)]
struct NodeLook {
    colour: String,
    is_dashed: bool,
    /// A leaf's follow its name. An ancestor's stand at its branch, if there is room.
    numbers: Text,
    /// The same in two parts, for above and below a branch that is too short for them on one line.
    stacked: Option<[Text; 2]>,
    /// The numbers of the greatest weight get room first.
    weight: f64,
    on_branch: Option<Mark>,
    on_node: Option<Mark>,
    tooltip: String,
}
