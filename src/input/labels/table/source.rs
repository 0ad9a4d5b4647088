//! A table's rows, whether they are streamed from text or held in a grid.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::iter::Either;

use super::cell::Cell;
use super::frame::LabelFrame;
use super::grid::Grid;
use super::rows::{RowReader, TextRow, is_comment};
use crate::input::file::InputFile;
use crate::input::text::TextWindow;
use crate::warnings::Warnings;

/// Where a table's cells are. A place in it is a byte of the text, or a row of the grid.
pub enum TableSource {
    Text { file: InputFile, separator: u8 },
    Sheet(Arc<Grid>),
    Frame(LabelFrame),
}

/// Some whole rows, which any thread may read.
#[derive(Clone)]
pub struct RowBlock {
    rows: BlockRows,
    /// How much of the table has been read with it, from 0 to 1.
    pub progress: f64,
    pub is_last: bool,
}

/// The rows of a block.
#[derive(Clone)]
enum BlockRows {
    Text {
        text: Arc<str>,
        separator: u8,
        line: u64,
    },
    Grid(Arc<Grid>, Range<usize>),
}

/// One row, not yet split into cells.
#[derive(Clone, Copy)]
pub enum SourceRow<'a> {
    Text(TextRow<'a>),
    Grid(&'a Grid, usize),
}

impl TableSource {
    pub fn grid(&self) -> Option<&Arc<Grid>> {
        match self {
            TableSource::Text { .. } => None,
            TableSource::Sheet(grid) | TableSource::Frame(LabelFrame { grid, .. }) => Some(grid),
        }
    }

    pub fn separator(&self) -> Option<u8> {
        match self {
            TableSource::Text { separator, .. } => Some(*separator),
            _ => None,
        }
    }

    /// Whether a row starts with `#`, which in a frame is part of a name.
    #[inline]
    pub fn is_comment(&self, row: &SourceRow) -> bool {
        match (self, row) {
            (_, SourceRow::Text(row)) => row.is_comment(),
            (TableSource::Frame(_), _) => false,
            _ => (row.cells().next()).is_some_and(|cell| is_comment(cell.text().as_bytes())),
        }
    }

    /// The rows from the place `start` on, in blocks that first make up `size` bytes of text.
    pub fn blocks(
        &self,
        start: usize,
        size: usize,
        warnings: &Arc<Warnings>,
    ) -> Result<impl Iterator<Item = Result<RowBlock>> + Send + use<>> {
        Ok(match self {
            TableSource::Text { file, separator } => {
                let (mut text, separator) = (text_from(file, start, warnings)?, *separator);
                let next = move || text_block(&mut text, separator, size).transpose();
                Either::Left(std::iter::from_fn(next))
            }
            TableSource::Sheet(grid) | TableSource::Frame(LabelFrame { grid, .. }) => {
                Either::Right(grid_blocks(grid.clone(), start, size).map(Ok))
            }
        })
    }
}

pub fn text_from(
    file: &InputFile,
    start: usize,
    warnings: &Arc<Warnings>,
) -> io::Result<TextWindow> {
    let mut text = TextWindow::open(file, warnings)?;
    let found = text.until(|rest, _| rest.get(..start).map(drop))?;
    found.ok_or_else(|| io::Error::other("the file changed while it was being read"))?;

    text.consume(start);
    Ok(text)
}

fn text_block(text: &mut TextWindow, separator: u8, size: usize) -> Result<Option<RowBlock>> {
    let line = text.line();
    let len =
        RowReader::block_len(text, separator, size).with_context(|| format!("line {line}"))?;
    let rows = BlockRows::Text {
        text: text.rest()[..len].into(),
        separator,
        line,
    };

    text.consume(len);
    Ok((len > 0).then(|| RowBlock {
        rows,
        progress: text.progress(),
        is_last: text.ended() && text.rest().is_empty(),
    }))
}

fn grid_blocks(grid: Arc<Grid>, mut next: usize, size: usize) -> impl Iterator<Item = RowBlock> {
    std::iter::from_fn(move || {
        let (first, mut bytes) = (next, 0);
        while next < grid.rows() && bytes <= size {
            (bytes, next) = (bytes + grid.written_len(next), next + 1);
        }
        (next > first).then(|| RowBlock {
            rows: BlockRows::Grid(grid.clone(), first..next),
            progress: next as f64 / grid.rows() as f64,
            is_last: next == grid.rows(),
        })
    })
}

impl RowBlock {
    /// About how many bytes of text it has.
    pub fn len(&self) -> usize {
        match &self.rows {
            BlockRows::Text { text, .. } => text.len(),
            BlockRows::Grid(grid, rows) => 2 * grid.width * rows.len(),
        }
    }

    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = SourceRow<'_>> {
        match &self.rows {
            BlockRows::Text {
                text,
                separator,
                line,
            } => Either::Left(RowReader::new(text, *separator, *line).map(SourceRow::Text)),
            BlockRows::Grid(grid, rows) => {
                Either::Right(rows.clone().map(|row| SourceRow::Grid(grid, row)))
            }
        }
    }
}

impl<'a> SourceRow<'a> {
    pub fn line(&self) -> u64 {
        match self {
            SourceRow::Text(row) => row.line,
            SourceRow::Grid(grid, row) => grid.line(*row),
        }
    }

    #[inline]
    pub fn cells(&self) -> impl Iterator<Item = Cell<'a>> + use<'a> {
        match *self {
            SourceRow::Text(row) => Either::Left(row.cells().map(Cell::of_text)),
            SourceRow::Grid(grid, row) => Either::Right(grid.row(row)),
        }
    }

    /// Puts the cells into `cells`. Returns whether the row is `width` cells wide, blank ones at
    /// its end aside.
    #[inline]
    pub fn split(&self, width: usize, cells: &mut Vec<Cell<'a>>) -> bool {
        match *self {
            SourceRow::Text(row) => take_cells(row.cells().map(Cell::of_text), width, cells),
            SourceRow::Grid(grid, row) => take_cells(grid.row(row), width, cells),
        }
    }
}

#[inline]
fn take_cells<'a>(
    mut all: impl Iterator<Item = Cell<'a>>,
    width: usize,
    cells: &mut Vec<Cell<'a>>,
) -> bool {
    cells.clear();
    cells.extend(all.by_ref().take(width));
    cells.len() == width && all.all(|cell| cell == Cell::Blank)
}
