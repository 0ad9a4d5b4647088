//! Carrying a table's plan out: its rows, and their values.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::Result;

use super::cell::{Cell, meant_decimal};
use super::evidence::Evidence;
use super::plan::{Doubt, Plan};
use super::source::{SourceRow, TableSource};
use crate::failure::Cause;
use crate::input::labels::options::{Blank, Layout, TableOptions};
use crate::input::labels::value::{LeafValue, ValueSyntax};
use crate::input::limits::Allowance;
use crate::warnings::{Warnings, quoted};

/// A table with its plan.
pub struct LabelTable {
    /// What messages call it.
    pub name: String,
    pub source: TableSource,
    pub plan: Plan,
    pub syntax: ValueSyntax,
    pub warnings: Arc<Warnings>,
    /// Set once it is clear what blanks mean, or the user has been warned.
    blanks_are_settled: OnceLock<()>,
    /// Whether a list of genes so far was `NA` or 0.
    has_marked_absence: AtomicBool,
}

/// A row with its cells.
pub struct SplitRow<'a, 'b> {
    pub row: SourceRow<'a>,
    pub cells: &'b [Cell<'a>],
    /// Whether it has a cell for each column, and no more.
    pub fits: bool,
}

impl LabelTable {
    pub fn open(
        name: &str,
        (source, evidence): (TableSource, Evidence),
        options: &TableOptions,
        syntax: &ValueSyntax,
        warnings: &Arc<Warnings>,
    ) -> Result<LabelTable> {
        let plan = Plan::new(options, &evidence)?;
        for Doubt(kind, doubt) in &plan.doubts {
            warnings.once(kind, || format!("{name}: {doubt}"));
        }

        let blank = options.blank.or(plan.roles.genes.map(|_| Blank::Zero));
        let syntax = ValueSyntax {
            decimal_comma: source.separator() == Some(b';'),
            blank: blank.unwrap_or_default(),
            genes: plan.roles.genes,
            ..syntax.clone()
        };

        // The one trait of a frame has its missing values on purpose. Those of a pivot may be zeros.
        let is_vector = matches!(source, TableSource::Frame(_))
            && plan.layout == Layout::Rows
            && plan.roles.values.len() == 1;
        Ok(LabelTable {
            name: name.into(),
            blanks_are_settled: match blank.is_some() || is_vector {
                true => OnceLock::from(()),
                false => OnceLock::new(),
            },
            has_marked_absence: AtomicBool::new(false),
            source,
            plan,
            syntax,
            warnings: warnings.clone(),
        })
    }

    /// The names of the columns of values.
    pub fn trait_names(&self) -> impl Iterator<Item = &str> {
        self.plan
            .roles
            .values
            .iter()
            .map(|&column| self.plan.name(column))
    }

    /// The separator, where the fast paths for rows of bare digits may be tried.
    pub fn regular_separator(&self) -> Option<u8> {
        self.source
            .separator()
            .filter(|&separator| separator != b' ' && self.syntax.is_literal())
    }

    /// What its rows may take in memory.
    pub fn allowance(&self) -> Allowance {
        Allowance::of(match &self.source {
            TableSource::Text { file, .. } => file.size,
            _ => self.source.grid().map_or(0, |grid| grid.bytes() as u64),
        })
    }

    pub fn has_marked_absence(&self) -> bool {
        self.has_marked_absence.load(Ordering::Relaxed)
    }

    /// Shows `visit` each row of values in the table, until it breaks off with something.
    pub fn each_row<B>(
        &self,
        mut visit: impl FnMut(SplitRow) -> ControlFlow<B>,
    ) -> Result<Option<B>> {
        for block in self
            .source
            .blocks(self.plan.header.end, 1 << 16, &self.warnings)?
        {
            if let ControlFlow::Break(found) = self.each_row_of(block?.rows(), &mut visit) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// The same, for some of its rows.
    pub fn each_row_of<'a, B>(
        &self,
        rows: impl Iterator<Item = SourceRow<'a>>,
        mut visit: impl FnMut(SplitRow) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (roles, mut cells) = (&self.plan.roles, Vec::new());
        for row in rows {
            let fits = row.split(self.plan.width(), &mut cells);
            // A name may start with `#`, so such a row counts where it has the table's shape.
            if roles.leaves.max(roles.trees) < Some(cells.len())
                && (fits || !self.source.is_comment(&row))
            {
                let cells = &cells;
                visit(SplitRow { row, cells, fits })?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Joined tables repeat their header.
    pub fn is_header(&self, row: &SplitRow) -> bool {
        row.cells
            .iter()
            .map(Cell::text)
            .eq(self.plan.header.names.iter().map(String::as_str))
    }

    /// The value in one cell of a row that fits.
    #[inline(always)]
    pub fn value(&self, row: &SplitRow, column: usize) -> LeafValue {
        let number = match &row.cells[column] {
            Cell::Integer(number) => Some(*number),
            Cell::Text(text) => text.parse().ok(),
            _ => None,
        };
        match number {
            Some(number) if self.syntax.is_literal() => LeafValue::Exact(number),
            _ => self.any_value(row, column),
        }
    }

    #[inline(never)]
    fn any_value(&self, row: &SplitRow, column: usize) -> LeafValue {
        let cell = &row.cells[column];
        self.parse(row, cell).unwrap_or_else(|reason| {
            let may_list_genes =
                self.plan.layout == Layout::Columns && cell.text().starts_with(char::is_alphabetic);
            let hint = if may_list_genes {
                " (for lists of genes, say --cells genes)"
            } else {
                ""
            };

            let (place, column) = (self.place(row), quoted(self.plan.name(column)));
            LeafValue::bad(
                Cause::Value,
                format!("{place}, column {column}: {reason}{hint}"),
            )
        })
    }

    fn parse(&self, row: &SplitRow, cell: &Cell) -> Result<LeafValue, String> {
        let text = match cell {
            Cell::Real(number) => meant_decimal(*number).into(),
            Cell::Date => {
                return Err(
                    "it holds a date, which a spreadsheet makes of a range such as 3-5; write 3..5"
                        .into(),
                );
            }
            Cell::Uncomputed => {
                return Err(
                    "it holds a formula without a stored value; open the workbook in a \
                            spreadsheet program, recalculate it and save it"
                        .into(),
                );
            }
            _ => cell.text(),
        };

        if text.is_empty() {
            self.note_blank();
        } else if self.syntax.marks_absence(&text) {
            self.has_marked_absence.store(true, Ordering::Relaxed);
        } else if let Some(whole) = text.strip_suffix(".000") {
            self.note_point(row, whole);
        }
        self.syntax.parse(&text)
    }

    /// What every value of a row is if the row does not fit.
    pub fn misfit(&self, row: &SplitRow) -> Option<LeafValue> {
        (!row.fits).then(|| {
            let (found, width) = (row.row.cells().count(), self.plan.width());
            let message = format!(
                "{}: the row has {found} cells, but the header has {width}; write NA for an \
                 unknown value, and quote cells that hold the separator",
                self.place(row)
            );
            LeafValue::bad(Cause::Value, message)
        })
    }

    pub fn place(&self, row: &SplitRow) -> String {
        format!("{}, line {}", self.name, row.row.line())
    }

    /// Warns if the table, which has a blank, has no zero: then blanks may well stand for zeros.
    /// Nearly every table that has a zero has one in its first rows.
    #[cold]
    pub fn note_blank(&self) {
        let blanks = match self.plan.layout {
            Layout::Long => "pairs of leaf and trait without a value",
            _ => "empty cells",
        };
        let message = || {
            format!(
                "{} has {blanks} and no zero; they are read as unknown. If they mean 0, say \
                 --blank 0; if not, --blank unknown",
                self.name
            )
        };

        // A table that cannot be read to its end is reported where its values are needed.
        self.blanks_are_settled.get_or_init(|| {
            if let Ok(false) = self.has_zero() {
                self.warnings.once("blanks", message);
            }
        });
    }

    fn has_zero(&self) -> Result<bool> {
        let is_zero = |cell: &Cell| self.syntax.parse(&cell.text()) == Ok(LeafValue::Exact(0));
        let found = self.each_row(|row| {
            let mut cells = self
                .plan
                .roles
                .values
                .iter()
                .filter_map(|&at| row.cells.get(at));
            match cells.any(is_zero) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        })?;
        Ok(found.is_some())
    }

    /// Any other thousands point gives a fraction, which is refused. This one gives an integer.
    #[cold]
    fn note_point(&self, row: &SplitRow, whole: &str) {
        let may_be_thousands = matches!(whole.parse::<i16>(), Ok(-999..=-1 | 1..=999));
        if may_be_thousands && !self.syntax.decimal_comma && self.syntax.genes.is_none() {
            self.warnings.once("thousands", || {
                format!(
                    "{}: {whole}.000 is read as {whole}; if points set off thousands, remove them",
                    self.place(row)
                )
            });
        }
    }
}

impl SplitRow<'_, '_> {
    /// The name in a column, which is empty where the row or the plan has no such column.
    #[inline]
    pub fn name(&self, column: Option<usize>) -> Cow<'_, str> {
        column
            .and_then(|column| self.cells.get(column))
            .map_or("".into(), Cell::text)
    }
}
