//! Answers as the rows of tables.
//!
//! A run's output is a set of streams that only grow, which makes resuming a matter of cutting
//! them and merging a matter of joining them. A table that sums over many problems has a journal
//! for its stream, and is made from that at the end.
//!
//! Each table is one file in [`tables`]. Nothing else knows its columns.

pub mod as_input;
mod change_p;
mod column;
mod counts;
mod definition;
pub mod field;
mod format;
mod frame;
mod journal;
mod position;
mod render;
mod row_writer;
mod style;
mod survey;
pub mod tables;
mod unit;

pub use column::{Heading, Kind};
pub use counts::{Counts, TiedRoots};
pub use definition::{Outcome, Solved, TableContext, TreePart};
pub use format::Format;
pub use frame::{Column, Frame, TextList, Values};
pub use journal::TreeKey;
pub use position::{Position, ProblemRange};
pub use render::{Piece, Renderer};
pub use row_writer::RowWriter;
pub use style::{Edition, Style, TreeFormat};
pub use survey::{ModelKey, ModelledTree, Survey};
pub use tables::Table;
pub use unit::Unit;
