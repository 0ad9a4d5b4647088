//! Which column has no name, where the header is one name short.
//!
//! R writes no name over its row names, so there it is the first. But a total or a note without a
//! name is the last, and taking one for the other gives each leaf its neighbour's values.

use anyhow::{Result, bail};

use super::{Doubt, vocabulary};
use crate::input::labels::options::{Layout, UnnamedColumn};
use crate::input::labels::table::evidence::{Body, Evidence, SampleRow, are_row_numbers};
use Verdict::{First, Last, LikelyFirst, Open};

/// A header, and below it rows that have one cell more.
pub struct ShortHeader<'a> {
    evidence: &'a Evidence,
    header: &'a SampleRow,
    body: &'a Body<'a>,
}

/// Which column it is.
enum Verdict {
    First,
    LikelyFirst,
    Last,
    Open,
}

impl<'a> ShortHeader<'a> {
    /// `None` where the header has a name for every column.
    pub fn find(
        evidence: &'a Evidence,
        header: &'a SampleRow,
        body: &'a Body<'a>,
    ) -> Option<ShortHeader<'a>> {
        let is_short = body.rows.iter().all(|row| row.cells.len() > header.filled)
            && body.rows.iter().any(|row| row.filled == header.filled + 1);
        is_short.then_some(ShortHeader {
            evidence,
            header,
            body,
        })
    }

    /// `leaves` is the column of the leaves' names, where they are in rows.
    pub fn unnamed(
        &self,
        layout: Layout,
        leaves: usize,
        doubts: &mut Vec<Doubt>,
    ) -> Result<UnnamedColumn> {
        let verdict = match layout {
            Layout::Columns => self.over_leaves(),
            _ if self.is_written_by_r() && leaves == 0 => self.first_unless_sum(1),
            Layout::PerTree => self.per_tree(),
            _ => self.beside_leaves(leaves),
        };

        let (unnamed, doubt) = match verdict {
            First => return Ok(UnnamedColumn::First),
            LikelyFirst => (
                UnnamedColumn::First,
                "the header is one name short, and is read as R writes it, without a name over \
                 the first column; if it is the last that has none, say --unnamed-column last",
            ),
            Last => (
                UnnamedColumn::Last,
                "the last column has no name and is not read as values; if it is the first that \
                 has none, say --unnamed-column first",
            ),
            Open => bail!(
                "its header is one name short, so it is in doubt which name belongs to which \
                 column; add the name, or say --unnamed-column first (as R writes row names) or \
                 --unnamed-column last"
            ),
        };
        doubts.push(Doubt("short header", doubt.into()));
        Ok(unnamed)
    }

    /// `write.table` quotes the headings and the rows' names but no number. Its headings are never
    /// empty, and no two rows have one name.
    fn is_written_by_r(&self) -> bool {
        let has_blank = self.header.cells.iter().any(str::is_empty);
        !has_blank
            && self.body.has_ids_in(0)
            && self.body.rows.iter().all(|row| row.is_quoted_as_by_r)
    }

    /// R's table may end in a sum too, which is then worth a word.
    fn first_unless_sum(&self, from: usize) -> Verdict {
        match self.body.rows.len() > 1 && self.last_is_sum_from(from) {
            true => LikelyFirst,
            false => First,
        }
    }

    /// For a table with a leaf in each column.
    fn over_leaves(&self) -> Verdict {
        let first_name = self.header.cell(0);
        let leaves =
            (0..self.header.filled).filter(|&at| self.evidence.is_leaf(self.header.cell(at)));
        let leaves: Vec<usize> = leaves.collect();

        // No reading is right that gives a leaf a column of text.
        let meets_text = |shift| {
            leaves
                .iter()
                .any(|&at| self.body.tally(at + shift).is_text())
        };
        match (meets_text(0), meets_text(1), leaves.first()) {
            (false, true, _) => return Last,
            (true, false, _) => return First,
            (_, _, Some(0)) if !self.is_written_by_r() && self.last_is_sum_from(0) => return Open,
            (_, _, Some(0)) => return First,
            _ => {}
        }

        let is_description = vocabulary::is_description(first_name);
        let names_first_column =
            first_name.is_empty() || is_description || vocabulary::is_family_name(first_name);
        if self.is_written_by_r() && !names_first_column {
            self.first_unless_sum(1)
        } else if [1, 2]
            .iter()
            .chain(leaves.first())
            .any(|&from| self.last_is_sum_from(from))
        {
            Last
        } else if self.starts_with_row_numbers() {
            if is_description || self.is_written_by_r() {
                First
            } else {
                Open
            }
        } else if names_first_column || self.last_is_mostly_empty() {
            Last
        } else {
            Open
        }
    }

    /// For a table whose leaves are named in this column of its rows.
    fn beside_leaves(&self, column: usize) -> Verdict {
        if column > 0 {
            return self.after_other_columns(column);
        }

        let (first_name, names) = (self.header.cell(0), self.header.filled);
        let has_empty_name = self.header.cells.len() > names;
        let heads_leaves = first_name.is_empty()
            || vocabulary::is_leaf_name(first_name) && !self.body.tally(1).is_text();
        let has_unnamed_sum = self.body.rows.len() > 1
            && self.last_is_sum_from(1)
            && !vocabulary::is_total(self.header.cell(names - 1));

        if names == 1 || self.body.leaves_in(1) > 0 && self.body.tally(1).is_text() {
            First
        } else if heads_leaves || has_empty_name && self.last_is_mostly_empty() {
            Last
        } else if has_empty_name || has_unnamed_sum || vocabulary::may_be_leaf_name(first_name) {
            Open
        } else {
            LikelyFirst
        }
    }

    /// Where the leaves are named in this later column, their heading is over it or one before it.
    fn after_other_columns(&self, column: usize) -> Verdict {
        let by_heading = |names_leaves: fn(&str) -> bool| match [column - 1, column]
            .map(|at| names_leaves(self.header.cell(at)))
        {
            [true, false] => Some(First),
            [false, true] => Some(Last),
            _ => None,
        };
        let (is_by_r, is_numbered) = (self.is_written_by_r(), self.starts_with_row_numbers());

        ((is_by_r && is_numbered).then_some(First))
            .or_else(|| by_heading(vocabulary::is_usual_leaf_name))
            .or((is_by_r || is_numbered).then_some(First))
            .or_else(|| by_heading(vocabulary::may_be_leaf_name))
            .unwrap_or(Open)
    }

    /// For a table with columns `tree` and `leaf`.
    fn per_tree(&self) -> Verdict {
        let leaf = self.header.column_named("leaf").unwrap_or(1);
        let (in_place, shifted) = (self.body.leaves_in(leaf), self.body.leaves_in(leaf + 1));

        // Where leaves are named by numbers, values look like them too.
        let is_numeric = |column| self.body.tally(column).is_numeric();
        if in_place > 0 && (shifted == 0 || is_numeric(leaf + 1) && !is_numeric(leaf)) {
            Last
        } else if in_place == 0 && shifted > 0 && !is_numeric(leaf + 1)
            || self.starts_with_row_numbers()
        {
            First
        } else {
            Open
        }
    }

    /// Whether, in every row, the last cell is the sum of at least two, from column `from` on.
    fn last_is_sum_from(&self, from: usize) -> bool {
        let last = self.header.filled;
        let number = |cell: &str| cell.parse::<f64>().ok().filter(|number| number.is_finite());
        let adds_up = |row: &&SampleRow| {
            let sum: f64 = (from..last).filter_map(|at| number(row.cell(at))).sum();
            number(row.cell(last)).is_some_and(|total| (total - sum).abs() <= 1e-9 * total.abs())
        };

        from + 2 <= last
            && !self.body.tally(from).is_text()
            && self.body.rows.iter().all(adds_up)
            && self.body.column(last).any(|cell| number(cell) != Some(0.0))
    }

    fn last_is_mostly_empty(&self) -> bool {
        let empty = self
            .body
            .column(self.header.filled)
            .filter(|cell| cell.is_empty());
        2 * empty.count() > self.body.rows.len()
    }

    fn starts_with_row_numbers(&self) -> bool {
        are_row_numbers(self.body.column(0))
    }
}
