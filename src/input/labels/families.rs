//! The table with a family in each row and a leaf in each column. It is streamed past each tree
//! in blocks, which threads turn into problems.

mod regular;

use std::borrow::Cow;
use std::sync::OnceLock;

use anyhow::{Context, Result};
use foldhash::HashMap;

use super::lookup::{LeafLookup, agreement};
use super::problem::add_problem;
use super::table::{LabelTable, RowBlock, SourceRow, SplitRow, may_be_margin};
use crate::failure::{Cause, Failure};
use crate::forest::{Forest, ProblemEntry};
use crate::input::reading::FewNames;
use crate::names::{LeafMatches, NameIndex};
use crate::warnings::quoted;
use regular::RegularFamilies;

/// The text in one block. Run folders count blocks, so this is part of their format.
const BLOCK: usize = 1 << 18;

/// A table of families, which is read anew for each tree.
pub struct FamilyTable {
    pub table: LabelTable,
    /// Each name's rows are the columns that bear it.
    pub columns: NameIndex,
    /// The table, where it is a single block: many trees then share one reading.
    only_block: OnceLock<RowBlock>,
}

impl FamilyTable {
    pub fn open(table: LabelTable) -> FamilyTable {
        let (plan, mut columns) = (&table.plan, NameIndex::default());
        for column in (0..plan.width()).filter(|&column| Some(column) != plan.roles.traits) {
            columns.insert(plan.name(column), column);
        }
        FamilyTable {
            table,
            columns,
            only_block: OnceLock::new(),
        }
    }

    pub fn blocks(&self) -> Box<dyn Iterator<Item = Result<RowBlock>> + Send + '_> {
        if let Some(block) = self.only_block.get() {
            return Box::new(std::iter::once(Ok(block.clone())));
        }

        let table = &self.table;
        let describe = || format!("cannot read the table {}", table.name);
        match table
            .source
            .blocks(table.plan.header.end, BLOCK, &table.warnings)
        {
            Ok(blocks) => Box::new(blocks.enumerate().map(move |(number, block)| {
                let block = block.with_context(describe)?;
                if number == 0 && block.is_last {
                    self.only_block.get_or_init(|| block.clone());
                }
                Ok(block)
            })),
            Err(error) => Box::new(std::iter::once(Err(error.context(describe())))),
        }
    }

    /// Adds the families of one block to the forest's only tree. Returns the rows that it skips.
    pub fn label(
        &self,
        block: &RowBlock,
        leaves: &[&str],
        matches: &LeafMatches,
        forest: &mut Forest,
    ) -> FewNames {
        let (table, plan) = (&self.table, &self.table.plan);
        let lookup = LeafLookup::new(leaves, matches, &self.columns, &table.name);
        let mut regular =
            (table.regular_separator().zip(plan.roles.traits)).and_then(|(separator, key)| {
                Some(RegularFamilies::new(
                    separator,
                    plan.width(),
                    key,
                    matches.only_rows(&self.columns)?,
                ))
            });
        let heading = plan.roles.traits.map_or("", |column| plan.name(column));

        forest.cells.to_mut().reserve(block.len() / 2);
        let (mut cells, mut skipped) = (Vec::new(), FewNames::default());
        for row in block.rows() {
            if let (Some(regular), SourceRow::Text(row)) = (&mut regular, row)
                && !row.is_comment()
                && let Some(name) = regular.read(row.text)
                && !(name.is_empty() || name == heading || may_be_margin(name))
            {
                let entry = ProblemEntry {
                    inexact: regular.append_values(forest.cells.to_mut()),
                    ..ProblemEntry::default()
                };
                forest.add_problem(name, entry);
                continue;
            }

            let fits = row.split(plan.width(), &mut cells);
            let row = SplitRow {
                row,
                cells: &cells,
                fits,
            };
            if table.is_header(&row) || table.source.is_comment(&row.row) && !fits {
                continue;
            }
            match self.skipped_name(&row) {
                Some(name) => skipped.add(&name),
                None => self.add_family(&row, &lookup, forest),
            }
        }
        skipped
    }

    /// The name of a row that is no family. A row of sums would double every sum over families.
    fn skipped_name<'a>(&self, row: &'a SplitRow) -> Option<Cow<'a, str>> {
        let (table, roles) = (&self.table, &self.table.plan.roles);
        let name = Some(row.name(roles.traits)).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| row.name(Some(0)));
        let warn = |kind, text: &str| {
            table
                .warnings
                .once(kind, || format!("{}: {text}", table.place(row)))
        };

        if table.source.is_comment(&row.row) {
            warn(
                "comment",
                "rows that start with # are skipped; remove the # to use one",
            );
        } else if name.eq_ignore_ascii_case("total") || roles.margin.as_deref() == Some(&name) {
            warn(
                "total",
                &format!("the row {} is taken for a sum, not a family", quoted(&name)),
            );
        } else {
            if may_be_margin(&name) {
                warn(
                    "margin",
                    &format!(
                        "the row {} is read as a family; if it is a sum, remove it",
                        quoted(&name)
                    ),
                );
            }
            return None;
        }
        Some(name)
    }

    fn add_family(&self, row: &SplitRow, lookup: &LeafLookup, forest: &mut Forest) {
        let (table, plan) = (&self.table, &self.table.plan);
        let name = match plan.roles.traits {
            Some(_) => row.name(plan.roles.traits),
            None => (row.row.line() - plan.header.line.unwrap_or(0))
                .to_string()
                .into(),
        };

        let fault = if matches!(row.row, SourceRow::Text(text) if text.joins_rows(plan.width())) {
            Some("a \" opens here and closes on a later line, which joins several rows; remove it")
        } else {
            (name.is_empty() && row.fits).then_some(
                "the row has no family name; give it one, or name their column with --id-column",
            )
        };
        if let Some(fault) = fault {
            let failure = Failure::new(Cause::Value, format!("{}: {fault}", table.place(row)));
            return forest.add_failure(&name, failure);
        }

        let misfit = table.misfit(row);
        let of_column = |column| misfit.clone().unwrap_or_else(|| table.value(row, column));
        let mut agreed = HashMap::default();
        let of_many = |id| {
            let agree = || agreement(self.columns.rows(id).map(of_column));
            agreed.entry(id).or_insert_with(agree).clone()
        };
        add_problem(forest, &name, lookup.values(of_column, of_many), || {
            lookup.explain_unlisted()
        });
    }
}
