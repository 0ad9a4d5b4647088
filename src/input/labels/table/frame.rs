//! A caller's table, such as a data frame, with its types, row names and missing values.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::cell::Cell;
use super::grid::Grid;
use crate::warnings::quoted;

/// One column of a data frame. A missing value counts as an empty cell of a table does.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cells {
    /// Whole numbers.
    Integers(Vec<Option<i64>>),
    /// Numbers, of which NaN is missing.
    Reals(Vec<f64>),
    /// The same in 32 bits. Each stands for the shortest decimal that rounds to it.
    Reals32(Vec<f32>),
    /// True is 1, and false is 0.
    Booleans(Vec<Option<bool>>),
    /// Names, lists of genes, or values as they are written in a file, such as `3..5`.
    Texts(Vec<Option<String>>),
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Cells::Integers(cells) => cells.len(),
            Cells::Reals(cells) => cells.len(),
            Cells::Reals32(cells) => cells.len(),
            Cells::Booleans(cells) => cells.len(),
            Cells::Texts(cells) => cells.len(),
        }
    }

    #[inline]
    fn get(&self, row: usize) -> Cell<'_> {
        // A larger integer is no value, but as a name it must keep its digits.
        let integer = |number: i64| match number.try_into() {
            Ok(number) => Cell::Integer(number),
            Err(_) => Cell::Text(number.to_string().into()),
        };
        let widened = |number: f32| match number.fract() == 0.0 {
            true => f64::from(number),
            false => number.to_string().parse().unwrap_or(f64::NAN),
        };

        let cell = match self {
            Cells::Integers(cells) => cells[row].map(integer),
            Cells::Reals(cells) => Some(Cell::of_number(cells[row])),
            Cells::Reals32(cells) => Some(Cell::of_number(widened(cells[row]))),
            Cells::Booleans(cells) => cells[row].map(Cell::Truth),
            Cells::Texts(cells) => cells[row].as_deref().map(|text| Cell::Text(text.into())),
        };
        cell.unwrap_or(Cell::Blank)
    }
}

/// A table whose first row is its header. Messages count that as line 1.
#[derive(Clone, Debug)]
pub struct LabelFrame {
    pub name: String,
    pub(super) grid: Arc<Grid>,
    /// How many of its first columns are the rows' names.
    pub(super) row_names: usize,
}

impl LabelFrame {
    pub fn of_columns(
        name: &str,
        row_names: &[(String, Cells)],
        columns: &[(String, Cells)],
    ) -> Result<LabelFrame> {
        let all = || row_names.iter().chain(columns);
        let rows = all().next().map_or(0, |(_, cells)| cells.len());
        for (heading, cells) in all() {
            let (heading, len) = (quoted(heading), cells.len());
            ensure!(
                len == rows,
                "{name}: column {heading} has {len} cells, but the first has {rows}"
            );
        }

        let mut grid = Grid::new(all().count());
        grid.add_row(1, all().map(|(heading, _)| Cell::Text(heading.into())));
        for row in 0..rows {
            grid.add_row(row as u64 + 2, all().map(|(_, cells)| cells.get(row)));
        }
        Ok(LabelFrame {
            name: name.into(),
            grid: grid.into(),
            row_names: row_names.len(),
        })
    }

    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = Cell<'_>>> {
        (0..self.grid.rows()).map(|row| self.grid.row(row))
    }

    pub fn checksum(&self) -> u128 {
        self.grid.checksum() ^ self.row_names as u128
    }

    pub fn of_rows(
        name: &str,
        header: impl IntoIterator<Item: AsRef<str>>,
        rows: impl IntoIterator<Item: IntoIterator<Item: AsRef<str>>>,
    ) -> Result<LabelFrame> {
        let header: Vec<_> = header.into_iter().collect();
        let mut grid = Grid::new(header.len());
        grid.add_row(
            1,
            header.iter().map(|cell| Cell::Text(cell.as_ref().into())),
        );

        for (line, row) in (2..).zip(rows) {
            let row: Vec<_> = row.into_iter().collect();
            let (len, width) = (row.len(), grid.width);
            ensure!(
                len == width,
                "{name}: a row has {len} cells, but the header has {width}"
            );
            grid.add_row(
                line,
                row.iter().map(|cell| Cell::Text(cell.as_ref().into())),
            );
        }
        Ok(LabelFrame {
            name: name.into(),
            grid: grid.into(),
            row_names: 0,
        })
    }
}
