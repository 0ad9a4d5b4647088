//! A sheet's cells as a person sees them: with formulas' results, and merged cells filled.

use std::io::Cursor;

use anyhow::{Result, ensure};
use calamine::{DataRef, Dimensions, Xlsx};
use foldhash::HashSet;

use crate::input::labels::table::cell::{Cell, Look};
use crate::input::labels::table::grid::Grid;
use crate::input::limits::{self, Allowance};
use crate::names::{Leniency, NameIndex};

/// So many of a sheet's cells of text are compared with the leaves' names.
const COMPARED: usize = 100_000;

/// An open workbook.
pub struct Workbook<'a> {
    pub sheets: Xlsx<Cursor<&'a [u8]>>,
    /// Whether a formula's stored 0, or empty text, only holds the place of its value.
    pub is_uncomputed: bool,
    /// Merged ranges are listed after a sheet's cells, so finding them takes a pass of its own.
    pub may_have_merges: bool,
}

/// What a first pass through a sheet finds.
pub struct SheetSurvey {
    /// The first and the last column in use.
    columns: Option<(u32, u32)>,
    /// How many leaves it names.
    pub leaves: usize,
    pub has_numbers: bool,
    pub has_uncomputed: bool,
}

impl SheetSurvey {
    pub fn is_empty(&self) -> bool {
        self.columns.is_none()
    }
}

impl Workbook<'_> {
    pub fn survey(&mut self, sheet: &str, leaves: &NameIndex) -> Result<SheetSurvey> {
        let mut survey = SheetSurvey {
            columns: None,
            leaves: 0,
            has_numbers: false,
            has_uncomputed: false,
        };
        let (mut named, mut compared) = (HashSet::default(), 0);

        self.each_cell(sheet, |(_, column), cell| {
            let (first, last) = survey.columns.unwrap_or((column, column));
            survey.columns = Some((first.min(column), last.max(column)));
            survey.has_uncomputed |= cell == Cell::Uncomputed;

            let is_number = cell.look() == Look::Number;
            survey.has_numbers |= is_number;
            if is_number {
                named.extend(leaves.exact(&cell.text()));
            } else if compared < COMPARED {
                compared += 1;
                named.extend(
                    leaves
                        .fit_of_any(&Leniency::WHOLE, &cell.text())
                        .map(|fit| fit.id),
                );
            }
            Ok(())
        })?;

        survey.leaves = named.len();
        Ok(survey)
    }

    /// The sheet's columns in use, and its rows under their numbers.
    pub fn grid(
        &mut self,
        sheet: &str,
        survey: &SheetSurvey,
        allowance: Allowance,
    ) -> Result<Grid> {
        let (first, last) = survey.columns.unwrap_or_default();
        ensure!(
            ((last - first) as usize) < limits::COLUMNS,
            "it has more than the limit of {} columns",
            limits::COLUMNS
        );

        let mut merges = match self.may_have_merges {
            true => self.sheets.merge_cells_by_sheet_name(sheet)?,
            false => Vec::new(),
        };
        merges.sort_unstable_by_key(|merge| std::cmp::Reverse(merge.start));
        let width = (last - first + 1) as usize;
        let mut rows = SheetRows {
            grid: Grid::new(width),
            allowance,
            row: vec![Cell::Blank; width],
            number: 0,
            first,
            merges,
            open_merges: Vec::new(),
        };

        self.each_cell(sheet, |(row, column), cell| {
            while rows.number < row {
                rows.end_row()?;
                if rows.open_merges.is_empty() {
                    rows.number = row;
                }
            }
            rows.allowance.spend(cell_bytes(&cell))?;
            rows.row[(column - first) as usize] = cell;
            Ok(())
        })?;
        rows.end_row()?;
        Ok(rows.grid)
    }

    /// Shows `visit` each cell that is not empty, with its row and column.
    fn each_cell(
        &mut self,
        sheet: &str,
        mut visit: impl FnMut((u32, u32), Cell<'static>) -> Result<()>,
    ) -> Result<()> {
        let mut cells = self.sheets.worksheet_cells_reader(sheet)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            let is_placeholder = match &cell.value {
                DataRef::Empty => true,
                DataRef::Float(number) => *number == 0.0 && self.is_uncomputed,
                DataRef::String(text) => text.is_empty() && self.is_uncomputed,
                _ => false,
            };

            let typed = match &cell.value {
                _ if cell.formula.is_some() && is_placeholder => Cell::Uncomputed,
                DataRef::Empty => continue,
                DataRef::Int(number) => Cell::of_number(*number as f64),
                DataRef::Float(number) => Cell::of_number(*number),
                DataRef::String(text) => Cell::of_text(text.trim().to_owned().into()),
                DataRef::SharedString(text) => Cell::of_text(text.trim().to_owned().into()),
                DataRef::Bool(truth) => Cell::Truth(*truth),
                DataRef::Error(error) => Cell::Text(error.to_string().into()),
                DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
                    Cell::Date
                }
            };
            visit(cell.pos, typed)?;
        }
        Ok(())
    }
}

/// What a cell takes in a grid, besides its place in the row.
fn cell_bytes(cell: &Cell) -> usize {
    match cell {
        Cell::Text(text) => 8 + text.len(),
        Cell::Real(_) => 8,
        _ => 0,
    }
}

/// Fills a grid row by row.
struct SheetRows {
    grid: Grid,
    allowance: Allowance,
    row: Vec<Cell<'static>>,
    number: u32,
    /// The sheet's column that `row` starts with.
    first: u32,

    /// The merged ranges that have not begun, the next one last.
    merges: Vec<Dimensions>,
    /// Those that have, each with its cell.
    open_merges: Vec<(Dimensions, Cell<'static>)>,
}

impl SheetRows {
    fn end_row(&mut self) -> Result<()> {
        self.fill_merges()?;
        self.allowance.spend(8 * self.row.len())?;

        self.number += 1;
        let cells = self
            .row
            .iter_mut()
            .map(|cell| std::mem::replace(cell, Cell::Blank));
        self.grid.add_row(self.number.into(), cells);
        Ok(())
    }

    /// Only the first cell of a merged range is stored, but all show its value.
    fn fill_merges(&mut self) -> Result<()> {
        while let Some(mut merge) = self.merges.pop_if(|merge| merge.start.0 <= self.number) {
            let place = merge
                .start
                .1
                .checked_sub(self.first)
                .filter(|_| merge.start.0 == self.number);
            let Some(cell) = place.and_then(|place| self.row.get(place as usize)) else {
                continue;
            };
            // Words across several columns are a title, not the name of each.
            if cell.look() == Look::Text {
                merge.end.1 = merge.start.1;
            }
            self.open_merges.push((merge, cell.clone()));
        }

        for (merge, cell) in &self.open_merges {
            let start = (merge.start.1 - self.first) as usize;
            let width = (merge.end.1.saturating_sub(merge.start.1) as usize + 1)
                .min(self.row.len() - start);
            self.allowance.spend(width * (8 + cell_bytes(cell)))?;
            self.row[start..start + width].fill(cell.clone());
        }
        self.open_merges
            .retain(|(merge, _)| merge.end.0 > self.number);
        Ok(())
    }
}
