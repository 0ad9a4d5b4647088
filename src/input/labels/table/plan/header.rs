//! Which row is a table's header, and what that calls each column.

use anyhow::{Result, ensure};

use super::Doubt;
use super::layout::{LeafPlaces, first_with_value, per_tree_header, spans};
use super::short_header::ShortHeader;
use super::vocabulary::may_be_leaf_name;
use crate::input::labels::options::{Layout, TableOptions, UnnamedColumn};
use crate::input::labels::own::UNNAMED_TRAIT;
use crate::input::labels::table::cell::Look;
use crate::input::labels::table::evidence::{Evidence, Form, SampleRow};

/// The columns of an index that `samtools faidx` writes.
const FASTA_INDEX: [&str; 5] = ["name", "length", "offset", "line bases", "line width"];

/// What stands above a table's values.
pub struct Header {
    /// One for each cell of a row; empty where the header has none.
    pub names: Vec<String>,
    /// `None` where the table has no header, and the names are made up.
    pub line: Option<u64>,
    /// Set where it is one name short.
    pub unnamed: Option<UnnamedColumn>,
    pub is_of_fasta_index: bool,
    /// Whether there is none, and the first row is no leaf's.
    pub starts_with_spare_row: bool,
    /// Whether its first name, such as pandas' `Unnamed: 0`, counts as none.
    pub has_stand_in: bool,
    /// The place of the first row of values.
    pub end: usize,
    /// The number of the evidence's rows before that.
    pub(super) rows: usize,
}

impl Header {
    pub(super) fn find(
        evidence: &Evidence,
        options: &TableOptions,
        layout: Layout,
        places: &LeafPlaces,
        doubts: &mut Vec<Doubt>,
    ) -> Result<Header> {
        let is_of_fasta_index = layout == Layout::Rows && is_fasta_index(evidence);
        let Some(at) = header_row(evidence, layout, places).filter(|_| !is_of_fasta_index) else {
            return Ok(Header::made_up(evidence, layout, places, is_of_fasta_index));
        };

        let (row, below) = (&evidence.rows[at], &evidence.rows[at + 1..]);
        // Where leaves are in rows, a name may start with `#`.
        ensure!(
            below
                .iter()
                .any(|row| !row.is_comment || layout != Layout::Columns),
            "it has a header, but no rows of values"
        );

        let is_frame = matches!(evidence.form, Form::Frame { .. });
        let has_numbers = (0..row.filled)
            .any(|column| column != places.column && row.look(column) == Look::Number);
        let name = row.cell(places.column);
        if layout == Layout::Rows
            && !is_frame
            && has_numbers
            && !(name.is_empty() || may_be_leaf_name(name))
            && first_with_value(evidence, places.column) == Some(at)
        {
            let doubt = format!(
                "line {} is taken for the header, though it has numbers; if it is a row of values, add a header",
                row.line
            );
            doubts.push(Doubt("header of numbers", doubt));
        }

        let body = evidence.body(at + 1);
        let unnamed = match ShortHeader::find(evidence, row, &body).filter(|_| !is_frame) {
            Some(_) if options.unnamed_column.is_some() => options.unnamed_column,
            Some(short) => Some(short.unnamed(layout, places.column, doubts)?),
            None => None,
        };

        let width = if is_frame { evidence.width } else { row.filled };
        let mut names: Vec<String> = row.cells.iter().take(width).map(String::from).collect();
        match unnamed {
            Some(UnnamedColumn::First) => names.insert(0, String::new()),
            Some(UnnamedColumn::Last) => names.push(String::new()),
            None => {}
        }
        Ok(Header {
            names,
            line: Some(row.line),
            unnamed,
            is_of_fasta_index,
            starts_with_spare_row: false,
            has_stand_in: row.has_stand_in,
            end: row.end,
            rows: at + 1,
        })
    }

    /// For a table without a header, which starts after its title.
    fn made_up(
        evidence: &Evidence,
        layout: Layout,
        places: &LeafPlaces,
        is_of_fasta_index: bool,
    ) -> Header {
        let width = evidence.width;
        let keys = match layout {
            Layout::PerTree => 2,
            _ => places.column + 1,
        };
        let name = |column: usize| match (column + 1).saturating_sub(keys) {
            _ if is_of_fasta_index => FASTA_INDEX[column].into(),
            // Some programs write the length before the name.
            0 if (width, keys, column, layout) == (2, 2, 0, Layout::Rows) => UNNAMED_TRAIT.into(),
            0 => String::new(),
            _ if width == keys + 1 => UNNAMED_TRAIT.into(),
            number => number.to_string(),
        };

        let titles = evidence
            .rows
            .iter()
            .take_while(|row| row.cells.len() < width);
        Header {
            names: (0..width).map(name).collect(),
            line: None,
            unnamed: None,
            is_of_fasta_index,
            starts_with_spare_row: (evidence.body(0).column(places.column).next())
                .is_some_and(|name| !evidence.is_leaf(name)),
            has_stand_in: false,
            end: titles.last().map_or(evidence.start, |title| title.end),
            rows: 0,
        }
    }
}

/// By its file's name, or because each sequence starts where the one before must end.
fn is_fasta_index(evidence: &Evidence) -> bool {
    let numbers = |row: &SampleRow| {
        let [length, offset, bases, bytes] =
            [1, 2, 3, 4].map(|at| row.cell(at).parse::<u32>().ok().map(u64::from));
        let ends_line = (1..=2).contains(&bytes?.checked_sub(bases?)?);
        ends_line.then_some((offset?, offset? + length?))
    };
    let spans: Option<Vec<(u64, u64)>> = evidence.rows.iter().map(numbers).collect();
    let follow = |spans: Vec<(u64, u64)>| spans.len() > 3 && spans.is_sorted_by(|a, b| a.1 < b.0);

    (evidence.form, evidence.width) == (Form::Text(b'\t'), FASTA_INDEX.len())
        && (evidence.extension == "fai" || spans.is_some_and(follow))
}

/// `None` for a table without a header.
fn header_row(evidence: &Evidence, layout: Layout, places: &LeafPlaces) -> Option<usize> {
    match layout {
        _ if matches!(evidence.form, Form::Frame { .. }) => Some(0),
        Layout::Columns => Some(places.row),
        Layout::PerTree => per_tree_header(evidence, places)
            .or_else(|| above_values(evidence, first_with_value(evidence, 1))),
        _ => {
            let (rows, column) = (&evidence.rows, places.column);
            let names_leaf =
                |row: &SampleRow| evidence.is_like_leaf(row.cell(column), places.likeness);
            let first_leaf = rows.iter().position(|row| {
                let is_row = !row.is_comment || row.has_value_after(column);
                is_row && row.cells.len() > 1.max(column) && names_leaf(row)
            });

            let first = [first_with_value(evidence, column), first_leaf]
                .into_iter()
                .flatten()
                .min();
            above_values(evidence, first).or(first
                .filter(|&at| !names_leaf(&rows[at]) && is_header_of_numbers(evidence, at, column)))
        }
    }
}

/// The header above the `first` row that looks like values, if the table has one.
fn above_values(evidence: &Evidence, first: Option<usize>) -> Option<usize> {
    let rows = &evidence.rows;
    let Some(first) = first else {
        return rows
            .iter()
            .position(|row| !row.is_comment && row.filled > 1);
    };

    // A title fills one cell. So does R's header over one trait, but as the last cell of its row.
    let fits = |row: &SampleRow| spans(evidence, row) && (row.filled > 1 || row.cells.len() == 1);
    let above = || (0..first).filter(|&at| fits(&rows[at]));
    let uncommented = || above().filter(|&at| !rows[at].is_comment);

    // Rows of unknown values look like headers too, so the first that is filled out is taken.
    let full = || uncommented().filter(|&at| rows[at].filled >= evidence.width);
    (full().find(|&at| !rows[at].has_gaps()).or(full().next()))
        .or(uncommented().next_back())
        .or(above().rfind(|&at| rows[at].filled > 1))
}

/// Traits may be named by numbers, such as years. But the row may as well be that of a leaf which
/// the first trees lack.
fn is_header_of_numbers(evidence: &Evidence, at: usize, leaves: usize) -> bool {
    let (row, below) = (&evidence.rows[at], evidence.body(at + 1));
    let others = || (0..row.filled).filter(|&column| column != leaves);

    let has_word =
        others().any(|column| row.look(column) == Look::Text && !below.tally(column).is_text());
    let mut headings: Vec<&str> = others().map(|column| row.cell(column)).collect();
    headings.sort_unstable();
    let are_distinct = headings.len() > 1 && headings.is_sorted_by(|a, b| a < b);
    let is_quoted_alone =
        !row.is_quoted_as_by_r && below.rows.iter().any(|row| row.is_quoted_as_by_r);

    row.cell(leaves).is_empty()
        || may_be_leaf_name(row.cell(leaves))
        || has_word
        || are_distinct
        || is_quoted_alone
}
