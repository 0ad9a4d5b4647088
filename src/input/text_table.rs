//! A small table that is wanted as plain text, cell by cell.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::labels::RowReader;
use super::text::read_text;
use crate::warnings::Warnings;

/// The text of a file with tabs, commas or semicolons between its cells.
pub struct TextTable(String);

impl TextTable {
    pub fn read(path: &Path, warnings: &Arc<Warnings>) -> Result<TextTable> {
        read_text(path, warnings).map(TextTable)
    }

    /// Each row that is no comment, with the number of its line.
    pub fn rows(&self) -> impl Iterator<Item = (u64, Vec<String>)> {
        let rows = RowReader::new(&self.0, RowReader::separator(&self.0), 1);
        rows.filter(|row| !row.is_comment())
            .map(|row| (row.line, row.cells().map(String::from).collect()))
    }
}
