//! The one pass over a table that collects its evidence.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use foldhash::HashMap;

use super::{Evidence, Form, Likeness, NAME_COLUMNS, SampleRow, Tally, are_row_numbers};
use crate::input::file::InputFile;
use crate::input::labels::options::{Layout, TableOptions};
use crate::input::labels::table::cell::{Cell, Look};
use crate::input::labels::table::plan::{LeafPlaces, stands_for_no_name};
use crate::input::labels::table::rows::{RowReader, commonest};
use crate::input::labels::table::source::{SourceRow, TableSource};
use crate::input::labels::table::xlsx::read_workbook;
use crate::input::limits;
use crate::input::text::TextWindow;
use crate::names::{Leniency, NameIndex};
use crate::warnings::Warnings;

/// The first rows that are kept, `#` lines aside.
const HEAD_ROWS: usize = 100;
/// The pass ends after so many rows at the latest.
const MOST_ROWS: usize = 5_000_000;
/// Later rows are kept, so many of each leaf and so many in all, of a table that is narrow enough
/// to be a long one.
const KEPT_OF_LEAF: usize = 64;
const KEPT: usize = 50_000;
const NARROW: usize = 32;

/// What the pass goes by.
pub struct Collector<'a> {
    pub options: &'a TableOptions,
    /// The values of `--unknown`.
    pub unknown: &'a [String],
    /// Of the first trees.
    pub leaves: &'a NameIndex,
    pub warnings: &'a Arc<Warnings>,
}

impl Collector<'_> {
    /// `text` is at the start of `file`.
    pub fn of_text(
        &self,
        file: &InputFile,
        text: &mut TextWindow,
    ) -> Result<(TableSource, Evidence)> {
        let len = text.until(enough_lines)?.unwrap_or(0);
        let head = &text.rest()[..len];

        // Excel reads and writes this hint.
        let hint = head
            .strip_prefix("sep=")
            .and_then(|rest| rest.bytes().next());
        let (separator, body, line) = match hint.filter(|byte| b",;\t|".contains(byte)) {
            Some(hint) => (hint, head.split_once('\n').map_or("", |(_, rest)| rest), 2),
            None => (RowReader::separator(head), head, 1),
        };

        let source = TableSource::Text {
            file: file.clone(),
            separator,
        };
        let rows = RowReader::new(body, separator, line);
        let rows = rows.map(|row| (SourceRow::Text(row), len.min(len - row.after + 1)));
        let mut evidence = self.head(&source, Form::Text(separator), len - body.len(), rows)?;

        (evidence.stem, evidence.extension) = (file.stem().into(), file.extension());
        self.read_on(&source, &mut evidence)?;
        Ok((source, evidence))
    }

    /// With the name of the sheet. `None` for what is no workbook.
    pub fn of_workbook(
        &self,
        file: &InputFile,
    ) -> Result<Option<(String, (TableSource, Evidence))>> {
        let found = read_workbook(
            file,
            self.options.sheet.as_deref(),
            self.leaves,
            self.warnings,
        )?;
        let Some((sheet, grid)) = found else {
            return Ok(None);
        };
        Ok(Some((
            sheet,
            self.of_grid(TableSource::Sheet(grid.into()), file.stem())?,
        )))
    }

    /// For a sheet or a frame.
    pub fn of_grid(&self, source: TableSource, stem: &str) -> Result<(TableSource, Evidence)> {
        let form = match &source {
            TableSource::Frame(frame) => Form::Frame {
                row_names: frame.row_names,
            },
            _ => Form::Sheet,
        };
        let rows = source.grid().into_iter().flat_map(|grid| {
            (0..grid.rows()).map(move |row| (SourceRow::Grid(grid, row), row + 1))
        });

        let mut evidence = self.head(&source, form, 0, rows)?;
        evidence.stem = stem.into();
        self.read_on(&source, &mut evidence)?;
        Ok((source, evidence))
    }

    /// Each of `rows` comes with the place of the next.
    fn head<'r>(
        &self,
        source: &TableSource,
        form: Form,
        start: usize,
        rows: impl Iterator<Item = (SourceRow<'r>, usize)>,
    ) -> Result<Evidence> {
        let (mut kept, mut widths) = (Vec::<SampleRow>::new(), Vec::new());
        // CAFE may have a `#` line for each species in place of a header.
        let mut listed = Vec::<String>::new();

        for (row, end) in rows {
            let row = SampleRow {
                end,
                ..self.sample(source, &row)?
            };
            if row.is_comment {
                let name = row.cell(0).trim_start_matches(['#', ' ']);
                listed.extend(
                    (row.filled == 1 && listed.len() < limits::COLUMNS).then(|| name.into()),
                );
                // Of a run of `#` lines only the last can be the header.
                kept.pop_if(|before| before.is_comment);
            } else {
                widths.push(row.cells.len());
            }

            if let [comment] = &mut kept[..]
                && widths.len() == 1
            {
                self.head_with(&listed, comment, row.filled);
            }

            kept.push(row);
            if widths.len() == HEAD_ROWS {
                break;
            }
        }

        self.blank_stand_in(&mut kept);

        let Some((_, width)) = commonest(&widths) else {
            bail!("it is empty: it has no rows")
        };
        ensure!(
            width > 1,
            "it has a single column; a table needs names and values, separated by tabs, commas or \
             semicolons"
        );
        Ok(Evidence {
            form,
            stem: String::new(),
            extension: String::new(),
            leaves: self.leaves_among(&kept),
            rows: kept,
            width,
            start,
            later: Vec::new(),
        })
    }

    /// Takes the heading from row numbers that a program has read back, and given one.
    fn blank_stand_in(&self, rows: &mut [SampleRow]) {
        let [header, body @ ..] = rows else { return };

        if stands_for_no_name(header.cell(0))
            && self.options.id_column.as_deref() != Some(header.cell(0))
            && are_row_numbers(body.iter().map(|row| row.cell(0)))
        {
            header.cells = [""]
                .into_iter()
                .chain(header.cells.iter().skip(1))
                .collect();
            (header.looks[0], header.has_stand_in) = (Look::Unknown, true);
        }
    }

    /// Makes a header of the last of some `#` lines, if they name the leaves of so many columns.
    /// Any further column has the families' names.
    fn head_with(&self, listed: &[String], header: &mut SampleRow, width: usize) {
        let is_leaf = |name: &String| self.leaves.find(name).is_some();
        let last = |count: usize| {
            listed
                .len()
                .checked_sub(count)
                .map(|first| &listed[first..])
        };

        let of_all = last(width).filter(|names| names.first().is_some_and(is_leaf));
        if let Some(names) = of_all
            .or(last(width.max(3) - 1))
            .filter(|names| names.iter().any(is_leaf))
        {
            header.cells = names
                .iter()
                .map(String::as_str)
                .chain(["Family ID"])
                .take(width)
                .collect();
            (header.filled, header.looks) = (width, vec![Look::Text; width]);
        }
    }

    fn sample(&self, source: &TableSource, row: &SourceRow) -> Result<SampleRow> {
        let mut sample = SampleRow {
            is_comment: source.is_comment(row),
            line: row.line(),
            ..SampleRow::default()
        };
        for cell in row.cells() {
            ensure!(
                sample.looks.len() < limits::COLUMNS,
                "line {} has more than the limit of {} cells",
                sample.line,
                limits::COLUMNS
            );
            sample.cells.push(&cell.text());
            sample.looks.push(self.look(&cell));
            if cell != Cell::Blank {
                sample.filled = sample.looks.len();
            }
        }

        if let SourceRow::Text(row) = row {
            let quotes_number = row.text.ends_with('"') && sample.looks.ends_with(&[Look::Number]);
            sample.is_quoted_as_by_r = row.text.starts_with('"') && !quotes_number;
        }
        Ok(sample)
    }

    fn look(&self, cell: &Cell) -> Look {
        match cell {
            Cell::Text(text) if self.unknown.iter().any(|mark| mark == text) => Look::Unknown,
            _ => cell.look(),
        }
    }

    fn is_same_as_leaf(&self, cell: &str) -> bool {
        let leaves = self.leaves;
        !cell.is_empty()
            && (leaves.exact(cell).is_some() || leaves.fit(Leniency::Spelling, cell).is_some())
    }

    fn leaves_among(&self, rows: &[SampleRow]) -> HashMap<String, Likeness> {
        let mut cells = NameIndex::default();
        for (at, row) in rows.iter().enumerate() {
            let width = if at < 10 { row.filled } else { NAME_COLUMNS };
            let filled = row.cells.iter().take(width).filter(|cell| !cell.is_empty());
            filled.for_each(|cell| _ = cells.number(cell));
        }

        let same = cells
            .names()
            .iter()
            .filter(|cell| self.is_same_as_leaf(cell));
        let mut leaves: HashMap<_, _> = same.map(|cell| (cell.into(), Likeness::Same)).collect();

        // A table of many genes shows its leaves without a search for rewritten ones.
        if leaves.len() < HEAD_ROWS / 2 || self.leaves.len() <= 20 * HEAD_ROWS {
            let leniencies = [&Leniency::WHOLE[1..], &Leniency::PARTIAL].concat();
            let others = self
                .leaves
                .names()
                .iter()
                .filter(|leaf| cells.exact(leaf).is_none());
            for fit in others.filter_map(|leaf| cells.fit_of_any(&leniencies, leaf)) {
                for id in [fit.id].into_iter().chain(fit.rival) {
                    leaves
                        .entry(cells.name(id).into())
                        .or_insert(Likeness::Rewritten);
                }
            }
        }
        leaves
    }

    /// Goes past the first rows, for as long as later ones can tell something: where the leaves
    /// are named, whether they have several rows, and which columns hold notes.
    fn read_on(&self, source: &TableSource, evidence: &mut Evidence) -> Result<()> {
        let (places, layout) = (
            LeafPlaces::find(evidence, self.options),
            self.options.layout,
        );
        if layout.map_or(places.are_across(), |layout| layout == Layout::Columns) {
            return Ok(());
        }

        let per_tree = evidence
            .rows
            .iter()
            .find_map(|row| Some([row.column_named("tree")?, row.column_named("leaf")?]));
        let per_tree = per_tree.or((layout == Some(Layout::PerTree)).then_some([0, 1]));
        let mut leaf = per_tree
            .map(|[_, leaf]| leaf)
            .or((places.down > 0).then_some(places.column));
        let may_be_long = per_tree.is_none()
            && evidence.width <= NARROW
            && (evidence.width > 2 || self.options.cells.is_some());

        let body = evidence.body(1.min(evidence.rows.len() - 1));
        let is_open = |column: &usize| {
            leaf != Some(*column)
                && per_tree.is_none_or(|[tree, _]| tree != *column)
                && !body.tally(*column).is_numeric()
        };
        let open: Vec<usize> = (0..evidence.width).filter(is_open).collect();
        evidence.later = vec![Tally::default(); evidence.width];

        let start = evidence.rows.last().map_or(0, |row| row.end);
        let (mut rows_of_leaf, mut seen) = (HashMap::<String, usize>::default(), 0);
        let is_settled = |leaf: Option<usize>, kept: usize| {
            leaf.is_some() && open.is_empty() && (!may_be_long || kept >= KEPT)
        };
        if is_settled(leaf, 0) {
            return Ok(());
        }

        // What is wrong with later rows is said when they are read.
        for block in source
            .blocks(start, 1 << 16, self.warnings)?
            .map_while(Result::ok)
        {
            let mut cells = Vec::new();
            for row in block.rows().filter(|row| !source.is_comment(row)) {
                row.split(evidence.width, &mut cells);
                seen += 1;

                let is_first_leaf = leaf.is_none() && {
                    leaf = self.column_of_leaf(&cells);
                    leaf.is_some()
                };
                let name = leaf.and_then(|leaf| cells.get(leaf));
                let name =
                    name.filter(|_| is_first_leaf || may_be_long && evidence.rows.len() < KEPT);
                let count = name.map(|name| rows_of_leaf.entry(name.text().into()).or_default());

                if let Some((name, count @ ..KEPT_OF_LEAF)) = name.zip(count) {
                    *count += 1;
                    evidence
                        .leaves
                        .extend(is_first_leaf.then(|| (name.text().into(), Likeness::Same)));
                    evidence.rows.push(self.sample(source, &row)?);
                } else {
                    for (&column, cell) in open.iter().filter_map(|at| Some((at, cells.get(*at)?)))
                    {
                        evidence.later[column].add(self.look(cell));
                    }
                }
            }
            if seen >= MOST_ROWS || is_settled(leaf, evidence.rows.len()) {
                break;
            }
        }
        Ok(())
    }

    /// Numbers are values, unless they start the row.
    fn column_of_leaf(&self, cells: &[Cell]) -> Option<usize> {
        let mut first = cells.iter().take(NAME_COLUMNS).enumerate();
        first.position(|(column, cell)| {
            (column == 0 || cell.look() != Look::Number) && self.is_same_as_leaf(&cell.text())
        })
    }
}

/// The length of the whole lines at hand, once five of them are no comments.
fn enough_lines(text: &str, ended: bool) -> Option<usize> {
    if ended {
        return Some(text.len());
    }

    let len = text.rfind('\n')? + 1;
    let mut rows = text[..len]
        .lines()
        .filter(|line| !line.starts_with('#') && !line.is_empty());
    rows.nth(4).map(|_| len)
}
