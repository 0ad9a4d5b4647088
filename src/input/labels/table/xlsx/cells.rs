//! A sheet's cells as a person sees them: with formulas' results, and merged cells filled.

use std::io::Cursor;

use anyhow::{Result, ensure};
use calamine::{DataRef, Dimensions, Xlsx};
use foldhash::HashSet;

use crate::input::labels::names::NameIndex;
use crate::input::labels::table::head::CellLook;
use crate::input::labels::value::{DATE, UNCOMPUTED};
use crate::input::limits;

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

        self.each_cell(sheet, |(_, column), text| {
            let (first, last) = survey.columns.unwrap_or((column, column));
            survey.columns = Some((first.min(column), last.max(column)));
            survey.has_uncomputed |= text == UNCOMPUTED;

            let is_number = CellLook::of(&text) == CellLook::Number;
            survey.has_numbers |= is_number;
            if is_number {
                named.extend(leaves.exact(&text));
            } else if compared < COMPARED {
                compared += 1;
                named.extend(
                    leaves
                        .forgiving(&text)
                        .or_else(|| leaves.rewritten(&text))
                        .map(|fit| fit.id),
                );
            }
            Ok(())
        })?;

        survey.leaves = named.len();
        Ok(survey)
    }

    /// The sheet with every row equally wide, and each on the line of its number.
    pub fn text(&mut self, sheet: &str, survey: &SheetSurvey) -> Result<Vec<u8>> {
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
        let mut rows = SheetRows {
            out: csv::WriterBuilder::new()
                .delimiter(b'\t')
                .from_writer(Vec::new()),
            row: vec![String::new(); (last - first + 1) as usize],
            number: 0,
            first,
            merges,
            open_merges: Vec::new(),
            merged_cells: 0,
        };

        self.each_cell(sheet, |(row, column), text| {
            while rows.number < row {
                rows.end_row()?;
            }
            rows.row[(column - first) as usize] = text;
            Ok(())
        })?;
        rows.end_row()?;
        Ok(rows.out.into_inner()?)
    }

    /// Shows `visit` the row, column and text of each cell that is not empty.
    fn each_cell(
        &mut self,
        sheet: &str,
        mut visit: impl FnMut((u32, u32), String) -> Result<()>,
    ) -> Result<()> {
        let mut cells = self.sheets.worksheet_cells_reader(sheet)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            let is_placeholder = match &cell.value {
                DataRef::Empty => true,
                DataRef::Float(number) => *number == 0.0 && self.is_uncomputed,
                DataRef::String(text) => text.is_empty() && self.is_uncomputed,
                _ => false,
            };

            let text = match &cell.value {
                _ if cell.formula.is_some() && is_placeholder => UNCOMPUTED.into(),
                DataRef::Empty => continue,
                DataRef::Int(number) => number.to_string(),
                DataRef::Float(number) => number_text(*number),
                DataRef::String(text) => text.trim().to_owned(),
                DataRef::SharedString(text) => text.trim().to_owned(),
                DataRef::Bool(truth) => truth.to_string(),
                DataRef::Error(error) => error.to_string(),
                DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
                    DATE.into()
                }
            };
            visit(cell.pos, text)?;
        }
        Ok(())
    }
}

/// Most cells are counts, and integers are much quicker to write.
fn number_text(number: f64) -> String {
    let count = number as u32;
    match f64::from(count).to_bits() == number.to_bits() {
        true => count.to_string(),
        false => number.to_string(),
    }
}

/// Writes a sheet row by row.
struct SheetRows {
    out: csv::Writer<Vec<u8>>,
    row: Vec<String>,
    number: u32,
    /// The sheet's column that `row` starts with.
    first: u32,

    /// The merged ranges that have not begun, the next one last.
    merges: Vec<Dimensions>,
    /// Those that have, each with its text.
    open_merges: Vec<(Dimensions, String)>,
    merged_cells: usize,
}

impl SheetRows {
    fn end_row(&mut self) -> Result<()> {
        self.fill_merges()?;

        let bytes: usize = self.row.iter().map(String::len).sum();
        self.check_room(bytes)?;
        self.out
            .write_record(self.row.iter_mut().map(std::mem::take))?;
        self.number += 1;
        Ok(())
    }

    fn check_room(&self, bytes: usize) -> Result<()> {
        ensure!(
            self.out.get_ref().len() + bytes < limits::WORKBOOK
                && self.merged_cells <= limits::CELLS,
            "its sheet is larger than the limit of {} MiB, or of {} merged cells",
            limits::WORKBOOK >> 20,
            limits::CELLS
        );
        Ok(())
    }

    /// Only the first cell of a merged range is stored, but all show its value.
    fn fill_merges(&mut self) -> Result<()> {
        while let Some(mut merge) = self.merges.pop_if(|merge| merge.start.0 <= self.number) {
            let place = merge.start.1.checked_sub(self.first);
            let Some(text) = place.and_then(|place| self.row.get(place as usize)) else {
                continue;
            };
            // Words across several columns are a title, not the name of each.
            if CellLook::of(text) == CellLook::Text {
                merge.end.1 = merge.start.1;
            }
            self.open_merges.push((merge, text.clone()));
        }
        self.open_merges
            .retain(|(merge, _)| merge.end.0 >= self.number);

        let mut bytes = 0;
        for (merge, text) in &self.open_merges {
            let start = (merge.start.1 - self.first) as usize;
            let width = (merge.end.1.saturating_sub(merge.start.1) as usize + 1)
                .min(self.row.len() - start);
            self.merged_cells += width;
            bytes += width * text.len();

            self.check_room(bytes)?;
            self.row[start..start + width].fill(text.clone());
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_written_like_other_numbers() {
        let largest = f64::from(u32::MAX);
        for number in [
            0.0,
            -0.0,
            7.0,
            -7.0,
            7.5,
            1e-9,
            largest,
            largest + 1.0,
            f64::NAN,
        ] {
            assert_eq!(number_text(number), number.to_string());
        }
    }
}
