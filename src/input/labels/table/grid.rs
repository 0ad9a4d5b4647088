//! Typed cells held in memory: a workbook's sheet, or a caller's frame.

use xxhash_rust::xxh3::Xxh3;

use super::cell::Cell;
use crate::forest::Strings;

/// Rows of one width, at eight bytes a cell. Blank rows are left out.
#[derive(Debug)]
pub struct Grid {
    pub width: usize,
    /// The number that messages give each row.
    lines: Vec<u64>,
    cells: Vec<StoredCell>,
    texts: Strings,
    reals: Vec<f64>,
}

/// A [`Cell`], with the place of what does not fit.
#[derive(Clone, Copy, Debug, PartialEq)]
enum StoredCell {
    Blank,
    Text(u32),
    Integer(i32),
    Real(u32),
    Truth(bool),
    Date,
    Uncomputed,
}

impl Grid {
    pub fn new(width: usize) -> Grid {
        Grid {
            width,
            lines: Vec::new(),
            cells: Vec::new(),
            texts: Strings::default(),
            reals: Vec::new(),
        }
    }

    /// `cells` must be as many as the grid is wide.
    pub fn add_row<'a>(&mut self, line: u64, cells: impl IntoIterator<Item = Cell<'a>>) {
        let start = self.cells.len();
        for cell in cells {
            let stored = self.store(cell);
            self.cells.push(stored);
        }

        match self.cells[start..]
            .iter()
            .all(|&cell| cell == StoredCell::Blank)
        {
            true => self.cells.truncate(start),
            false => self.lines.push(line),
        }
    }

    #[inline]
    fn store(&mut self, cell: Cell) -> StoredCell {
        match cell {
            Cell::Text(text) if !text.trim().is_empty() => {
                self.texts.push(text.trim());
                StoredCell::Text(self.texts.len() as u32 - 1)
            }
            Cell::Real(number) => {
                self.reals.push(number);
                StoredCell::Real(self.reals.len() as u32 - 1)
            }
            Cell::Blank | Cell::Text(_) => StoredCell::Blank,
            Cell::Integer(number) => StoredCell::Integer(number),
            Cell::Truth(truth) => StoredCell::Truth(truth),
            Cell::Date => StoredCell::Date,
            Cell::Uncomputed => StoredCell::Uncomputed,
        }
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn line(&self, row: usize) -> u64 {
        self.lines[row]
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        8 * (self.cells.len() + self.texts.len() + self.reals.len()) + self.texts.text().len()
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = Cell<'_>> {
        let cells = &self.cells[row * self.width..][..self.width];
        cells.iter().map(|&cell| match cell {
            StoredCell::Blank => Cell::Blank,
            StoredCell::Text(place) => Cell::Text(self.texts.get(place as usize).into()),
            StoredCell::Integer(number) => Cell::Integer(number),
            StoredCell::Real(place) => Cell::Real(self.reals[place as usize]),
            StoredCell::Truth(truth) => Cell::Truth(truth),
            StoredCell::Date => Cell::Date,
            StoredCell::Uncomputed => Cell::Uncomputed,
        })
    }

    /// The bytes that a row would take as tab-separated text, with the blank rows above it.
    pub fn written_len(&self, row: usize) -> usize {
        let len = |cell: Cell| match &cell {
            Cell::Integer(0..10) => 1,
            Cell::Text(text) if text.contains(['\t', '\n', '\r', '"']) => {
                text.len() + 2 + text.matches('"').count()
            }
            _ => cell.text().len(),
        };
        let above = row.checked_sub(1).map_or(0, |above| self.line(above));
        self.row(row).map(len).sum::<usize>() + (self.line(row) - above) as usize * self.width
    }

    pub fn checksum(&self) -> u128 {
        let mut hasher = Xxh3::new();
        let mut bytes = Vec::new();
        for row in 0..self.rows() {
            bytes.clear();
            for cell in self.row(row) {
                match cell {
                    Cell::Integer(number) => bytes.extend(number.to_le_bytes()),
                    _ => bytes.extend(cell.text().bytes()),
                }
                bytes.push(0xfe + u8::from(matches!(cell, Cell::Integer(_))));
            }
            hasher.update(&bytes);
        }
        hasher.digest128()
    }
}
