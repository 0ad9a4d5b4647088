//! The table with a row for each leaf and trait, or for each gene. It is held as it is: a pair
//! without a row costs nothing.

use std::ops::ControlFlow;

use anyhow::{Result, bail};
use foldhash::HashMap;

use super::lookup::agreement;
use super::matrix::LabelMatrix;
use super::options::Blank;
use super::table::{LabelTable, SplitRow};
use super::value::LeafValue;
use super::value_list::ValueList;
use crate::failure::Cause;
use crate::input::limits::Allowance;
use crate::names::{NameIndex, fold};
use crate::warnings::quoted;

/// A row's leaf and value.
type LongRow = (u32, LeafValue);

/// The rows so far.
struct LongRows<'a> {
    table: &'a LabelTable,
    leaves: NameIndex,
    traits: NameIndex,
    /// For each trait, in the table's order.
    rows: Vec<Vec<LongRow>>,
    allowance: Allowance,
}

/// The traits come in the order of their first rows.
pub fn read(table: &LabelTable) -> Result<LabelMatrix> {
    let mut long = LongRows {
        table,
        leaves: NameIndex::default(),
        traits: NameIndex::default(),
        rows: Vec::new(),
        allowance: table.allowance(),
    };
    if let Some(message) = table.each_row(|row| long.add(&row))? {
        bail!(message);
    }
    long.warn_of_two_spellings();

    let (rows, traits) = (std::mem::take(&mut long.rows), long.traits.names());
    let columns = rows
        .into_iter()
        .zip(traits.iter())
        .map(|(rows, name)| long.column(rows, name));
    let columns = columns.collect();
    Ok(LabelMatrix::of_columns(
        &table.name,
        long.leaves,
        traits.clone(),
        columns,
    ))
}

impl LongRows<'_> {
    /// Breaks off with a message where the rows take too much memory.
    fn add(&mut self, row: &SplitRow) -> ControlFlow<String> {
        let (table, roles) = (self.table, &self.table.plan.roles);
        let (leaf, name) = (row.name(roles.leaves), row.name(roles.traits));
        // A row of units or totals is no leaf's.
        if leaf.is_empty() || table.is_header(row) {
            return ControlFlow::Continue(());
        }

        let bad =
            |reason: &str| LeafValue::bad(Cause::Value, format!("{}: {reason}", table.place(row)));
        let value = table.misfit(row).unwrap_or_else(|| match roles.values[..] {
            _ if name.is_empty() => bad("the row names no trait"),
            [column] => table.value(row, column),
            _ => table
                .syntax
                .of_count(1)
                .unwrap_or_else(|reason| bad(&reason)),
        });

        let known = self.leaves.len() + self.traits.len();
        let (number, leaf_number) = (
            self.traits.number(&name) as usize,
            self.leaves.number(&leaf),
        );
        let new_names = self.leaves.len() + self.traits.len() - known;
        let bytes = size_of::<LongRow>()
            + ValueList::bytes_for(&value)
            + new_names * (100 + NameIndex::bytes_for(&name) + leaf.len());
        if let Err(excess) = self.allowance.spend(bytes) {
            return ControlFlow::Break(format!("{}: {excess}", table.place(row)));
        }

        self.rows.resize_with(self.traits.len(), Vec::new);
        self.rows[number].push((leaf_number, value));
        ControlFlow::Continue(())
    }

    fn column(&self, mut rows: Vec<LongRow>, name: &str) -> ValueList {
        rows.sort_by_key(|(leaf, _)| *leaf);
        let pairs = rows.chunk_by(|a, b| a.0 == b.0);
        let listed: Vec<LongRow> = pairs
            .map(|pair| (pair[0].0, self.value(pair, name)))
            .collect();

        if listed.len() < self.leaves.len() {
            self.table.note_blank();
        }
        ValueList::sparse(listed, self.table.syntax.blank == Blank::Zero)
    }

    /// Of the rows of one leaf and trait. Genes add up, and values must agree.
    fn value(&self, pair: &[LongRow], name: &str) -> LeafValue {
        let values = pair.iter().rev().map(|(_, value)| value.clone());
        let joined = match self.table.syntax.genes {
            Some(_) => Ok(values.fold(LeafValue::Exact(0), LeafValue::plus)),
            None => agreement(values),
        };

        joined.unwrap_or_else(|[a, b]| {
            let (leaf, name) = (quoted(self.leaves.name(pair[0].0)), quoted(name));
            let (file, a, b) = (&self.table.name, a.written(), b.written());
            let message = format!(
                "{file}: {leaf} has two different values of {name}, {a} and {b}; remove one"
            );
            LeafValue::bad(Cause::Ambiguous, message)
        })
    }

    fn warn_of_two_spellings(&self) {
        let (mut seen, mut names) = (HashMap::default(), self.traits.names().iter());
        if let Some((a, b)) = names.find_map(|name| Some((seen.insert(fold(name), name)?, name))) {
            self.table.warnings.once("two spellings", || {
                let (file, a, b) = (&self.table.name, quoted(a), quoted(b));
                format!(
                    "{file}: {a} and {b} are read as two traits; if they are one, spell them alike"
                )
            });
        }
    }
}
