//! Where the run says that each tree and each problem starts.

use anyhow::Result;

use super::reader::{ColumnPlace, TableReader};
use super::source::RunTables;
use crate::output::Table;

/// What is recorded of one solved problem.
#[derive(Clone, Copy)]
pub struct Start {
    /// Whether it is the first of its tree.
    pub starts_tree: bool,
    /// Its rows in `changes`, where that was written.
    pub changes: Option<usize>,
}

/// Goes through the solved problems in order.
pub struct StartsReader<'a> {
    rows: TableReader<'a>,
    columns: [ColumnPlace; 2],
    /// Of the tree that it has come to.
    problems_left: u64,
    changes: std::vec::IntoIter<usize>,
}

impl<'a> StartsReader<'a> {
    /// `None` for the folders of the first two releases, and for tables in memory without notes.
    pub fn open(run: &RunTables<'a>) -> Result<Option<StartsReader<'a>>> {
        let Some(rows) = run.open_if_present(Table::Starts)? else {
            return Ok(None);
        };
        Ok(Some(StartsReader {
            columns: rows.columns(["solved", "changes"])?,
            rows,
            problems_left: 0,
            changes: Vec::new().into_iter(),
        }))
    }

    pub fn read(&mut self) -> Result<Start> {
        let (starts_tree, [solved, changes]) = (self.problems_left == 0, self.columns);

        while self.problems_left == 0 {
            self.problems_left = self.rows.number(solved)?;
            let counts = self.rows.text(changes).split_whitespace().map(str::parse);
            let counts: Result<Vec<usize>, _> = counts.collect();
            self.changes = counts.map_err(|_| self.rows.damaged())?.into_iter();
            self.rows.advance()?;
        }

        self.problems_left -= 1;
        Ok(Start {
            starts_tree,
            changes: self.changes.next(),
        })
    }
}
