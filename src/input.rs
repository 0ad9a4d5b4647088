//! Users' files as a stream of chunks, each of which any thread can turn into a forest.
//!
//! The chunks depend on the inputs alone, so a chunk's number and a problem's number within it
//! name the same place in every run.
//!
//! From the bottom up: `file`, `decompress` and `text` make any input UTF-8; `scan` and `nexus` are
//! the syntax that several readers share; `trees` parses trees and `labels` finds their values;
//! `tree_files` cuts both into chunks, `open` works out what each path is, and `source` joins all.

mod census;
mod costs;
mod decompress;
mod earlier_readings;
mod family_table;
mod file;
mod labels;
pub mod limits;
mod nexus;
mod open;
mod orthofinder;
mod reading;
mod request;
mod scan;
mod select;
mod source;
mod species_table;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod text;
mod text_table;
mod tree_files;
mod tree_ids;
mod trees;

pub use costs::{read_matrix, read_table};
pub use earlier_readings::Release;
pub use family_table::FamilyTable;
pub use labels::{
    Blank, CellContent, Cells, LabelFrame, LabelMatrix, LabelSource, Layout, Scale, TableOptions,
    UnnamedColumn,
};
pub use request::{Missing, NamedText, Request};
pub use source::{Chunk, Source};
pub use species_table::read_species_table;
pub use text::read_text;
pub use text_table::{TextCells, TextTable};
pub use trees::{Burnin, parse_tree, read_tree};
