//! The fast path for a family's row that has no quotes, and in its leaves' columns bare digits or
//! a mark for the unknown.

use crate::input::labels::value::is_unknown;
use crate::tree::InexactLeaf;

/// Stands for an unknown cell among the numbers, none of which is negative.
const UNKNOWN: i32 = -1;

/// Reads such rows for one tree. Any other row is left to the general reader.
pub struct RegularFamilies {
    separator: u8,
    /// The column of the families' names.
    key: usize,
    /// Each leaf's column.
    columns: Vec<u32>,
    is_leaf: Vec<bool>,
    /// The last row's number in each leaf's column.
    numbers: Vec<i32>,
    has_unknown: bool,
}

impl RegularFamilies {
    pub fn new(separator: u8, width: usize, key: usize, columns: Vec<u32>) -> RegularFamilies {
        let mut is_leaf = vec![false; width];
        columns
            .iter()
            .for_each(|&column| is_leaf[column as usize] = true);

        RegularFamilies {
            separator,
            key,
            columns,
            is_leaf,
            numbers: vec![0; width],
            has_unknown: false,
        }
    }

    /// Appends each leaf's value in the row that was read last, and returns the unknown leaves.
    #[inline]
    pub fn append_values(&self, cells: &mut Vec<i32>) -> Vec<InexactLeaf> {
        let (start, mut unknown) = (cells.len(), Vec::new());
        cells.extend((self.columns.iter()).map(|&column| self.numbers[column as usize]));

        if self.has_unknown {
            for (leaf, cell) in (0..).zip(&mut cells[start..]) {
                if *cell == UNKNOWN {
                    *cell = 0;
                    unknown.push(InexactLeaf { leaf, range: None });
                }
            }
        }
        unknown
    }

    /// Returns the family's name.
    pub fn read<'a>(&mut self, row: &'a str) -> Option<&'a str> {
        let (bytes, numbers, separator) = (row.as_bytes(), &mut self.numbers[..], self.separator);
        let (mut at, mut column, mut name) = (0, 0, "");
        self.has_unknown = false;

        while column < numbers.len() {
            // Counts are mostly single digits, so four cells are tried at once.
            while column > self.key
                && let Some(word) = bytes.get(at..)?.first_chunk()
                && let Some(place) = numbers[column..].first_chunk_mut()
                && let Some(four) = four_digits(*word, separator)
            {
                *place = four;
                (at, column) = (at + 8, column + 4);
            }

            let rest = bytes.get(at..)?;
            let len = rest.iter().position(|&byte| byte == separator);
            let cell = &rest[..len.unwrap_or(rest.len())];
            if *self.is_leaf.get(column)? {
                // A blank cell has its own rules and warning.
                let is_marked = || !cell.is_empty() && is_unknown(&row[at..at + cell.len()]);
                numbers[column] = digits(cell).or_else(|| is_marked().then_some(UNKNOWN))?;
                self.has_unknown |= numbers[column] == UNKNOWN;
            } else if cell.contains(&b'"') {
                return None;
            } else if column == self.key {
                name = row[at..at + cell.len()].trim();
            }
            (at, column) = (at + cell.len() + 1, column + 1);
        }
        (at == bytes.len() + 1).then_some(name)
    }
}

/// The numbers in eight bytes that are four times a digit and the separator.
#[inline(always)]
fn four_digits(word: [u8; 8], separator: u8) -> Option<[i32; 4]> {
    const EACH: u64 = 0x0001_0001_0001_0001;
    let zeros = EACH * (u64::from(separator) << 8 | u64::from(b'0'));

    // Adding 6 carries whatever is above 9 out of its four bits.
    let digits = u64::from_le_bytes(word) ^ zeros;
    let are_digits = (digits | digits.wrapping_add(6 * EACH)) & !(15 * EACH) == 0;
    are_digits.then(|| [0, 16, 32, 48].map(|shift| i32::from((digits >> shift) as u8)))
}

#[inline(always)]
fn digits(cell: &[u8]) -> Option<i32> {
    let is_regular = (1..10).contains(&cell.len()) && cell.iter().all(u8::is_ascii_digit);
    is_regular.then(|| {
        cell.iter()
            .fold(0, |number, digit| number * 10 + i32::from(digit - b'0'))
    })
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::forest::Forest;
    use crate::input::labels::problem::add_problem;
    use crate::input::labels::table::{RowReader, SourceRow};
    use crate::input::labels::value::ValueSyntax;
    use crate::input::testing::check;

    #[test]
    fn the_regular_reader_agrees_with_the_general_one_or_declines() {
        let odd = [
            "12",
            "123456789",
            "9999999999",
            "",
            ":",
            "/",
            "a",
            "-1",
            "\"3\"",
            "4 ",
            "\"a,b\"",
            "é",
            "?",
            "NA",
        ];
        let cell = prop_oneof![
            9 => (0..10u8).prop_map(|digit| digit.to_string()),
            1 => select(odd.to_vec()).prop_map(String::from),
        ];
        let row = vec((cell, prop::bool::weighted(0.8)), 4..16);
        let accepted = Cell::new(0);

        check(
            2000,
            (row, 0..3usize, select(vec![-1, 0, 0, 0, 0, 1])),
            |(row, key, surplus)| {
                let (cells, is_leaf): (Vec<String>, Vec<bool>) = row.into_iter().unzip();
                let (text, width) = (cells.join(","), cells.len().saturating_add_signed(surplus));
                let columns = (0..width)
                    .filter(|&column| column != key && is_leaf.get(column) != Some(&false));

                let mut regular = RegularFamilies::new(
                    b',',
                    width,
                    key,
                    columns.clone().map(|column| column as u32).collect(),
                );
                if let Some(name) = regular.read(&text) {
                    let (row, mut cells) =
                        (RowReader::new(&text, b',', 1).next().unwrap(), Vec::new());
                    assert!(SourceRow::Text(row).split(width, &mut cells));
                    assert_eq!(name, cells[key].text());

                    let (mut general, mut values) = (Forest::default(), Vec::new());
                    let parse = |column: usize| {
                        ValueSyntax::default().parse(&cells[column].text()).unwrap()
                    };
                    general.add_tree("", 0, 0);
                    add_problem(&mut general, name, columns.map(parse), String::new);
                    assert_eq!(
                        regular.append_values(&mut values),
                        general.problems.get(0).inexact
                    );
                    assert_eq!(values, *general.cells.to_mut());
                    accepted.set(accepted.get() + 1);
                }
            },
        );
        assert!(accepted.get() > 400, "{accepted:?}");
    }
}
