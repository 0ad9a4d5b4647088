//! A table's layout, from where the leaves' names stand.

use anyhow::{Result, bail};
use foldhash::HashSet;

use super::vocabulary::may_be_leaf_name;
use crate::input::labels::options::{Layout, TableOptions};
use crate::input::labels::table::cell::Look;
use crate::input::labels::table::evidence::{Evidence, Form, Likeness, NAME_COLUMNS, SampleRow};

/// Where the most leaves are named.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LeafPlaces {
    /// The most leaves in one row that could be the header, and that row.
    pub across: usize,
    pub row: usize,
    /// The most leaves in one of the first columns, and that column.
    pub down: usize,
    pub column: usize,
    /// A column of numbers that names as many leaves as the nameless one before it.
    pub rival: Option<usize>,
    /// What counted as a leaf's name.
    pub likeness: Likeness,
}

impl LeafPlaces {
    /// Rewritten names are weaker evidence, and count only where the others leave it open.
    pub fn find(evidence: &Evidence, options: &TableOptions) -> LeafPlaces {
        let places = LeafPlaces::by(evidence, options, Likeness::Same);
        match places.across.max(places.down) {
            2.. => places,
            _ => LeafPlaces::by(evidence, options, Likeness::Rewritten),
        }
    }

    pub fn are_across(&self) -> bool {
        self.across > 0 && self.across >= 2 * self.down
    }

    fn by(evidence: &Evidence, options: &TableOptions, likeness: Likeness) -> LeafPlaces {
        let rows = &evidence.rows;
        let count = |cells: &mut dyn Iterator<Item = &str>| {
            let leaves = cells.filter(|cell| evidence.is_like_leaf(cell, likeness));
            leaves.collect::<HashSet<_>>().len()
        };

        // Below a row that fills the table's width, numbers are values.
        let top = top_row(evidence);
        let names_in = |at: usize| {
            let is_name = move |&column: &usize| at <= top || rows[at].look(column) != Look::Number;
            (0..rows[at].filled)
                .filter(is_name)
                .map(move |column| rows[at].cell(column))
        };
        let headers = (0..=last_possible_header(evidence)).filter(|&at| spans(evidence, &rows[at]));
        let across = headers.rev().map(|at| (count(&mut names_in(at)), at));
        let (across, row) = match across.max_by_key(|(leaves, _)| *leaves) {
            Some(best @ (1.., _)) => best,
            _ => (0, rows.iter().position(|row| !row.is_comment).unwrap_or(0)),
        };

        // Numbers may be names in the first column, under a heading for names, and beside row numbers.
        let shift = usize::from(rows[top].cells.len() + 1 == evidence.width);
        let heading = |column: usize| {
            column
                .checked_sub(shift)
                .map_or("", |at| rows[top].cell(at))
        };
        let is_headed_so = |column: usize| {
            may_be_leaf_name(heading(column))
                || options.id_column.as_deref() == Some(heading(column))
        };
        let body = evidence.body(top + 1);
        let is_beside_row_numbers =
            heading(0).is_empty() && body.tally(0).is_numeric() && !evidence.is_leaf(heading(1));
        let takes_numbers = |column: usize| {
            column == 0 || is_headed_so(column) || column == 1 && is_beside_row_numbers
        };
        let down = |column: usize| {
            let (any, named) = (
                takes_numbers(column),
                rows.iter().filter(|row| !row.is_comment),
            );
            let named = named.filter(|row| any || row.look(column) != Look::Number);
            count(&mut named.map(|row| row.cell(column)))
        };

        let downs: Vec<usize> = (0..evidence.width.min(NAME_COLUMNS)).map(down).collect();
        let down = downs.iter().copied().max().unwrap_or(0);
        let best: Vec<usize> = (0..downs.len()).filter(|&at| downs[at] == down).collect();
        let (column, rival) = match best[..] {
            [0, other, ..]
                if down > 0 && heading(0).is_empty() && body.tally(other).is_numeric() =>
            {
                match is_headed_so(other) {
                    true => (other, None),
                    false => (0, body.column(0).ne(body.column(other)).then_some(other)),
                }
            }
            _ => (best[0], None),
        };
        LeafPlaces {
            across,
            row,
            down,
            column,
            rival,
            likeness,
        }
    }
}

pub fn choose(evidence: &Evidence, places: &LeafPlaces) -> Result<Layout> {
    let LeafPlaces { across, down, .. } = *places;
    // A single leaf is both in a row and in a column. What stands below it decides.
    let heads_numbers = || {
        places.column > 0
            && evidence
                .body(places.row + 1)
                .tally(places.column)
                .is_numeric()
    };

    if per_tree_header(evidence, places).is_some() {
        Ok(Layout::PerTree)
    } else if places.are_across() || (across, down) == (1, 1) && heads_numbers() {
        Ok(Layout::Columns)
    } else if across <= 1 || down >= 2 * across {
        Ok(Layout::Rows)
    } else {
        bail!(
            "its layout is in doubt: {across} leaves are named across a row and {down} down a \
             column; say --layout rows (a leaf in each row) or --layout columns (a leaf in each \
             column)"
        )
    }
}

/// The row with the headings `tree` and `leaf`, unless the leaves are plainly named elsewhere.
pub fn per_tree_header(evidence: &Evidence, places: &LeafPlaces) -> Option<usize> {
    let is_header = |row: &SampleRow| {
        row.column_named("tree")
            .and(row.column_named("leaf"))
            .is_some()
    };
    let at = evidence.rows.iter().position(is_header)?;

    let (header, body) = (&evidence.rows[at], evidence.body(at + 1));
    let (leaf, shift) = (
        header.column_named("leaf")?,
        evidence.width.saturating_sub(header.filled),
    );
    let has_leaves = (leaf..=leaf + shift.min(1)).any(|column| {
        let is_numeric = |column| body.tally(column).is_numeric();
        body.leaves_in(column) > 0 && (!is_numeric(column) || is_numeric(places.column))
    });
    let is_trait =
        places.down > 1 && !has_leaves && header.column_named("tree") != Some(places.column);
    (!is_trait).then_some(at)
}

/// Whether a row is as wide as the table, or one cell short.
pub fn spans(evidence: &Evidence, row: &SampleRow) -> bool {
    row.cells.len() + 1 >= evidence.width && row.filled <= evidence.width
}

/// The first full row with a value to the right of a column.
pub fn first_with_value(evidence: &Evidence, after: usize) -> Option<usize> {
    let is_full = |row: &SampleRow| !row.is_comment && row.cells.len() >= evidence.width;
    (evidence.rows.iter()).position(|row| is_full(row) && row.has_value_after(after))
}

/// The first row that is no title.
fn top_row(evidence: &Evidence) -> usize {
    let fills = |row: &SampleRow| {
        !row.is_comment
            && spans(evidence, row)
            && row.filled + 1 >= evidence.width.max(3)
            && !row.has_gaps()
    };
    let rows = &evidence.rows[..=last_possible_header(evidence)];
    rows.iter().position(fills).unwrap_or(rows.len() - 1)
}

fn last_possible_header(evidence: &Evidence) -> usize {
    match evidence.form {
        Form::Frame { .. } => 0,
        _ => first_with_value(evidence, 0).unwrap_or(evidence.rows.len() - 1),
    }
}
