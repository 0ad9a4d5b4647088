//! The `.msc` file: forests as blocks, with an index at the end. docs/formats.md has the layout.

mod bytes;
mod catalogue;
mod format;
mod lengths;
mod lz4;
mod names;
mod read;
mod repeats;
#[cfg(any(test, feature = "internals"))]
mod reseal;
mod slices;
mod soundness;
mod version1;
mod version2;
mod write;

pub use format::MAGIC;
pub use read::Collection;
#[cfg(any(test, feature = "internals"))]
pub use reseal::reseal;
pub use write::CollectionWriter;
