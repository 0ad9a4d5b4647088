//! Tables, from text, a workbook or a caller's frame.
//!
//! ```text
//! source ── rows of typed cells ── evidence ── plan ── reader
//! ```
//!
//! `evidence` looks at a table once, `plan` decides from that and the flags how it is read, and
//! `reader` carries the plan out. Nothing else decides anything about a table.

mod cell;
mod evidence;
mod frame;
mod grid;
mod plan;
mod prefix;
mod reader;
mod rows;
mod source;
mod xlsx;

pub use cell::Cell;
pub use evidence::{Collector, Evidence};
pub use frame::{Cells, LabelFrame};
pub use plan::{Plan, doubt_of_digits, is_cafe_id, is_one_of, may_be_margin};
pub use prefix::RowPrefix;
pub use reader::{LabelTable, SplitRow};
pub use rows::{RowReader, TextRow};
pub use source::{RowBlock, SourceRow, TableSource, text_from};
