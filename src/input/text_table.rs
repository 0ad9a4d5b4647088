//! A small table that is wanted as text, cell by cell.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::labels::RowReader;
use super::text::read_text;
use crate::warnings::Warnings;

/// The text of a file with tabs, commas, semicolons or spaces between its cells.
pub struct TextTable(String);

/// The number of a row's line, and its cells up to the last that is not empty.
pub type TextCells<'a> = (u64, Vec<Cow<'a, str>>);

impl TextTable {
    pub fn read(path: &Path, warnings: &Arc<Warnings>) -> Result<TextTable> {
        read_text(path, warnings).map(TextTable)
    }

    /// The first row after any titles, and the other rows that are no comments. Where R has written
    /// no heading over its row names, the first gets an empty one. `None` where no row has two cells.
    pub fn rows(&self) -> Option<(TextCells<'_>, impl Iterator<Item = TextCells<'_>>)> {
        let rows = RowReader::new(&self.0, RowReader::separator(&self.0), 1);
        let rows = rows.filter(|row| !row.is_comment()).map(|row| {
            let mut cells: Vec<_> = row.cells().collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            (row, cells)
        });
        let mut rows = rows.peekable();

        // A title fills one cell, and so does Excel's hint of the separator.
        let (first, mut header) =
            rows.find(|(row, cells)| cells.len() > 1 && !row.text.starts_with("sep="))?;
        if rows.peek().is_some_and(|(row, cells)| {
            cells.len() == header.len() + 1 && (row.text.starts_with('"') || cells[0] == "1")
        }) {
            header.insert(0, "".into());
        }
        Some((
            (first.line, header),
            rows.map(|(row, cells)| (row.line, cells)),
        ))
    }
}
