//! One table, a row at a time.

use std::io::Read;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow, ensure};
use csv::StringRecord;

use crate::output::{Values, field};

/// Where a column lies in its table.
#[derive(Clone, Copy)]
pub struct ColumnPlace(usize);

/// Fills in the next row, and says whether there was one.
type NextRow<'a> = Box<dyn FnMut(&mut StringRecord) -> Option<bool> + 'a>;

/// Stands on one row of a table, or past the last.
pub struct TableReader<'a> {
    headings: Vec<String>,
    next_row: NextRow<'a>,
    row: StringRecord,
    has_row: bool,
    raw_names: bool,
    /// What is said of a table that no run would have written.
    complaint: String,
}

impl<'a> TableReader<'a> {
    /// Of CSV whose first line must be these headings.
    pub fn of_csv(
        text: Box<dyn Read + 'a>,
        headings: Vec<String>,
        raw_names: bool,
        complaint: String,
    ) -> Result<TableReader<'a>> {
        let mut csv = csv::Reader::from_reader(text);
        let is_as_written = csv.headers().is_ok_and(|found| *found == headings);
        ensure!(is_as_written, complaint);

        let next_row = move |row: &mut StringRecord| csv.read_record(row).ok();
        TableReader::new(headings, Box::new(next_row), raw_names, complaint)
    }

    /// Of columns in memory. Numbers of labelings are passed over, and so are reals or costs
    /// without a row, which callers may give in place of columns that they do not pass on.
    pub fn of_columns(
        columns: &[(String, &'a Values)],
        complaint: String,
    ) -> Result<TableReader<'a>> {
        let usable = columns
            .iter()
            .filter(|(_, values)| rows_in(values).is_some());
        let (headings, columns): (Vec<String>, Vec<&Values>) = usable.cloned().unzip();

        let rows = columns.first().and_then(|values| rows_in(values));
        let are_even = columns.iter().all(|values| rows_in(values) == rows);
        ensure!(are_even, "{complaint}: its columns differ in length");

        let mut numbers = 0..rows.unwrap_or(0);
        let next_row = move |row: &mut StringRecord| {
            let Some(number) = numbers.next() else {
                return Some(false);
            };
            row.clear();
            columns
                .iter()
                .try_for_each(|values| push_cell(row, values, number))?;
            Some(true)
        };
        TableReader::new(headings, Box::new(next_row), true, complaint)
    }

    fn new(
        headings: Vec<String>,
        next_row: NextRow<'a>,
        raw_names: bool,
        complaint: String,
    ) -> Result<TableReader<'a>> {
        let mut reader = TableReader {
            headings,
            next_row,
            row: StringRecord::new(),
            has_row: false,
            raw_names,
            complaint,
        };
        reader.advance()?;
        Ok(reader)
    }

    /// Of columns that the table must have.
    pub fn columns<const N: usize>(&self, names: [&str; N]) -> Result<[ColumnPlace; N]> {
        let mut places = [ColumnPlace(0); N];
        for (place, name) in places.iter_mut().zip(names) {
            let lacking = || format!("{}: it has no column {name}", self.complaint);
            *place = self.optional_column(name).with_context(lacking)?;
        }
        Ok(places)
    }

    /// Of a column that only some runs have.
    pub fn optional_column(&self, name: &str) -> Option<ColumnPlace> {
        let place = self.headings.iter().position(|heading| heading == name);
        place.map(ColumnPlace)
    }

    pub fn has_row(&self) -> bool {
        self.has_row
    }

    pub fn advance(&mut self) -> Result<()> {
        self.has_row = (self.next_row)(&mut self.row).ok_or_else(|| self.damaged())?;
        Ok(())
    }

    /// Empty past the last row.
    pub fn text(&self, column: ColumnPlace) -> &str {
        let cell = self.row.get(column.0).filter(|_| self.has_row);
        field::original(cell.unwrap_or_default(), self.raw_names)
    }

    pub fn number<T: FromStr>(&self, column: ColumnPlace) -> Result<T> {
        self.text(column).parse().map_err(|_| self.damaged())
    }

    /// `None` where the table lacks the column, or the cell is empty.
    pub fn optional_number<T: FromStr>(&self, column: Option<ColumnPlace>) -> Result<Option<T>> {
        let column = column.filter(|&column| !self.text(column).is_empty());
        column.map(|column| self.number(column)).transpose()
    }

    #[cold]
    pub fn damaged(&self) -> anyhow::Error {
        anyhow!(self.complaint.clone())
    }
}

fn rows_in(values: &Values) -> Option<usize> {
    match values {
        Values::Texts { codes, .. } => Some(codes.len()),
        Values::Integers { values, .. } => Some(values.len()),
        Values::Reals(values) if !values.is_empty() => Some(values.len()),
        Values::Costs(values) if !values.is_empty() => Some(values.len()),
        _ => None,
    }
}

/// `None` where the code of a text stands for none.
fn push_cell(row: &mut StringRecord, values: &Values, number: usize) -> Option<()> {
    match values {
        Values::Texts { distinct, codes } => row.push_field(distinct.get(codes[number] as usize)?),
        Values::Integers { values, empty } if empty.binary_search(&number).is_err() => {
            row.push_field(itoa::Buffer::new().format(values[number]));
        }
        Values::Reals(values) if !values[number].is_nan() => {
            row.push_field(&values[number].to_string());
        }
        Values::Costs(values) => {
            row.push_field(
                &values[number]
                    .map(|cost| cost.to_string())
                    .unwrap_or_default(),
            );
        }
        _ => row.push_field(""),
    }
    Some(())
}
