//! The `.msc` file: forests as blocks, with an index at the end. docs/formats.md has the layout.

mod format;
mod lengths;
mod names;
mod read;
mod store;
mod write;

pub use format::MAGIC;
pub use read::Collection;
pub use write::Writer;
