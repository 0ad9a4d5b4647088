//! What the readers of NEXUS trees and NEXUS characters share: words, blocks, taxa and matrices.

mod blocks;
mod character_set;
mod format;
mod matrix;
mod taxa;
mod words;

pub use blocks::{BlockKind, NexusBlocks};
pub use character_set::listed_characters;
pub use format::{DataType, MatrixFormat};
pub use matrix::{MatrixCell, read_matrix};
pub use taxa::{TaxonList, same_title};
pub use words::{NexusWord, NexusWords, each_setting};

use super::scan;

/// Whether a file that starts so is NEXUS. Some programs leave out the first line.
pub fn is_nexus(start: &str) -> bool {
    let first = scan::after_filler(start);
    let word = first.split(|c: char| c.is_whitespace() || c == ';').next();

    scan::starts_with_word(start.trim_start(), "#nexus")
        || word.is_some_and(|word| word.eq_ignore_ascii_case("begin"))
}
