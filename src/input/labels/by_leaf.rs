//! Rows with a leaf's name and a value for each trait, gathered into a matrix.

use std::ops::ControlFlow;

use anyhow::{Result, bail};

use super::matrix::LabelMatrix;
use super::table::{LabelTable, SplitRow};
use super::value_list::ValueList;
use crate::input::limits::Allowance;
use crate::names::NameIndex;

/// The rows of a table so far.
pub struct LeafRows<'a> {
    table: &'a LabelTable,
    names: NameIndex,
    columns: Vec<ValueList>,
    allowance: Allowance,
}

impl<'a> LeafRows<'a> {
    pub fn new(table: &'a LabelTable) -> LeafRows<'a> {
        LeafRows {
            table,
            names: NameIndex::default(),
            columns: vec![ValueList::default(); table.plan.roles.values.len()],
            allowance: table.allowance(),
        }
    }

    /// Breaks off with a message where the rows take too much memory.
    pub fn add(&mut self, row: &SplitRow) -> ControlFlow<String> {
        let (table, roles) = (self.table, &self.table.plan.roles);
        let (name, misfit) = (row.name(roles.leaves), table.misfit(row));
        self.names.insert(&name, self.columns[0].len());

        let mut bytes = NameIndex::bytes_for(&name);
        for (values, &column) in self.columns.iter_mut().zip(&roles.values) {
            let value = misfit.clone().unwrap_or_else(|| table.value(row, column));
            bytes += ValueList::bytes_for(&value);
            values.push(value);
        }

        match self.allowance.spend(bytes) {
            Ok(()) => ControlFlow::Continue(()),
            Err(excess) => ControlFlow::Break(format!("{}: {excess}", table.place(row))),
        }
    }

    pub fn finish(self, origin: &str) -> LabelMatrix {
        let traits = self.table.trait_names().collect();
        LabelMatrix::of_columns(origin, self.names, traits, self.columns)
    }
}

/// Reads a whole table with a leaf in each row.
pub fn read(table: &LabelTable) -> Result<LabelMatrix> {
    let mut rows = LeafRows::new(table);
    if let Some(message) = table.each_row(|row| rows.add(&row))? {
        bail!(message);
    }
    Ok(rows.finish(&table.name))
}
