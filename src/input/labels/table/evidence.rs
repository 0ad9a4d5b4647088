//! All that a table's plan is made from: its first rows, and what the later ones add to them.

mod collect;

pub use collect::Collector;

use foldhash::{HashMap, HashSet};

use super::cell::Look;
use crate::forest::Strings;

/// Leaves' names are looked for in this many columns.
pub const NAME_COLUMNS: usize = 8;

/// What a table came as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// With its separator.
    Text(u8),
    Sheet,
    /// Its first row is its header, and so many of its first columns are the rows' names.
    Frame {
        row_names: usize,
    },
}

/// What was seen of a table.
pub struct Evidence {
    pub form: Form,
    /// Of the file's name.
    pub stem: String,
    pub extension: String,
    /// The first rows, of which one at least is no comment, and then a few more of each leaf.
    pub rows: Vec<SampleRow>,
    /// The commonest number of cells in the first rows.
    pub width: usize,
    /// The place of the first row.
    pub start: usize,
    /// The cells that name a leaf of the first trees.
    leaves: HashMap<String, Likeness>,
    /// Of the rows that are not kept, for the columns that did not start with numbers.
    later: Vec<Tally>,
}

/// How nearly a cell is a leaf's name.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Likeness {
    /// Once a program's rewriting is undone.
    Rewritten,
    /// Spelling aside.
    Same,
}

/// One row that is kept.
#[derive(Default)]
pub struct SampleRow {
    pub cells: Strings,
    looks: Vec<Look>,
    /// The number of cells up to the last that is not blank.
    pub filled: usize,
    pub is_comment: bool,
    /// Whether it starts with a quoted cell, and does not end in a quoted number.
    pub is_quoted_as_by_r: bool,
    /// Whether its first cell, which is kept as blank, was a program's name for no name.
    pub has_stand_in: bool,
    pub line: u64,
    /// The place of the next row.
    pub end: usize,
}

/// How many cells of a column have each look.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub numbers: usize,
    pub truths: usize,
    pub texts: usize,
}

/// The rows of values, to be looked at column by column.
pub struct Body<'a> {
    pub rows: Vec<&'a SampleRow>,
    evidence: &'a Evidence,
}

impl Evidence {
    pub fn is_leaf(&self, cell: &str) -> bool {
        self.leaves.contains_key(cell)
    }

    pub fn is_like_leaf(&self, cell: &str, least: Likeness) -> bool {
        self.leaves
            .get(cell)
            .is_some_and(|&likeness| likeness >= least)
    }

    /// The rows with values, from this one on.
    pub fn body(&self, first: usize) -> Body<'_> {
        let rows = self.rows[first..].iter();
        Body {
            rows: rows
                .filter(|row| !row.is_comment && row.filled > 1)
                .collect(),
            evidence: self,
        }
    }
}

impl SampleRow {
    /// Empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        match column < self.cells.len() {
            true => self.cells.get(column),
            false => "",
        }
    }

    pub fn look(&self, column: usize) -> Look {
        self.looks.get(column).copied().unwrap_or(Look::Unknown)
    }

    /// Whether a cell to the right of `column` could be a value.
    pub fn has_value_after(&self, column: usize) -> bool {
        let mut written = (column + 1..self.filled).filter(|&column| !self.cell(column).is_empty());
        written.any(|column| {
            matches!(
                self.look(column),
                Look::Number | Look::Truth | Look::Unknown
            )
        })
    }

    /// Whether a cell after the first is blank, and a later one is not, as in a row of group headings.
    pub fn has_gaps(&self) -> bool {
        (1..self.filled).any(|column| self.cell(column).is_empty())
    }

    /// The column with this name, in any letter case.
    pub fn column_named(&self, name: &str) -> Option<usize> {
        let is_it = |cell: &str| {
            cell.trim_start_matches(['#', ' '])
                .eq_ignore_ascii_case(name)
        };
        self.cells.iter().position(is_it)
    }
}

/// Whether these could be the numbers of rows, which keep their gaps where rows were taken out.
pub fn are_row_numbers<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let numbers: Option<Vec<u32>> = cells.map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

impl Tally {
    fn add(&mut self, look: Look) {
        match look {
            Look::Unknown => {}
            Look::Number | Look::Failure => self.numbers += 1,
            Look::Truth => self.truths += 1,
            Look::Text => self.texts += 1,
        }
    }

    /// A column of numbers with some bad cells is not text, nor is a column of notes numeric for
    /// an odd year in it.
    pub fn is_text(self) -> bool {
        self.texts > 2 * (self.numbers + self.truths)
    }

    pub fn is_numeric(self) -> bool {
        self.numbers > 0 && !self.is_text()
    }
}

impl<'a> Body<'a> {
    pub fn column(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows.iter().map(move |row| row.cell(column))
    }

    pub fn tally(&self, column: usize) -> Tally {
        let mut tally = self.evidence.later.get(column).copied().unwrap_or_default();
        self.rows.iter().for_each(|row| tally.add(row.look(column)));
        tally
    }

    pub fn leaves_in(&self, column: usize) -> usize {
        self.column(column)
            .filter(|cell| self.evidence.is_leaf(cell))
            .count()
    }

    /// Whether each row has a name of its own in this column.
    pub fn has_ids_in(&self, column: usize) -> bool {
        let mut seen = HashSet::default();
        self.column(column)
            .all(|cell| !matches!(cell, "" | "(null)") && seen.insert(cell))
    }

    /// Whether the first column counts the rows, from 0 or 1.
    pub fn counts_rows(&self) -> bool {
        let counts_from = |first: usize| {
            let mut numbered = (first..).zip(self.column(0));
            numbered.all(|(number, cell)| cell.parse() == Ok(number))
        };
        counts_from(0) || counts_from(1)
    }
}
