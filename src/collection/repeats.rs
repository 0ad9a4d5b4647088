//! Finding the problems of a tree that have the same values, and the briefest form of those.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use crate::forest::{Cells, MAX_SPARSE_LEAVES, SharedRows};
use crate::tree::{LeafValues, SparseCell, SparseValues};

/// A row, by its number among those of its kind.
#[derive(Clone, Copy)]
enum Row {
    Dense(u32),
    Sparse(u32),
}

/// Takes the values of one tree's problems, and finds the repeats.
#[derive(Default)]
pub struct RowFinder {
    of_problem: Vec<Row>,
    known: HashTable<(u64, Row)>,
    dense: Vec<i32>,
    dense_count: u32,
    sparse: Vec<SparseCell>,
    sparse_ends: Vec<u32>,
    widened: Vec<i32>,
}

impl RowFinder {
    pub fn add(&mut self, values: LeafValues) {
        self.widened.clear();
        values.append_to(&mut self.widened);

        // The row is appended on trial, and taken back if it is known.
        let row = self.append_sparse().unwrap_or_else(|| self.append_dense());
        let hash = FixedState::default().hash_one(self.bytes(row));
        let is_same = |&(_, other): &(u64, Row)| {
            std::mem::discriminant(&other) == std::mem::discriminant(&row)
                && self.bytes(other) == self.bytes(row)
        };

        match self.known.find(hash, is_same) {
            Some(&(_, earlier)) => {
                self.take_back(row);
                self.of_problem.push(earlier);
            }
            None => {
                (self.known).insert_unique(hash, (hash, row), |&(hash, _)| hash);
                self.of_problem.push(row);
            }
        }
    }

    /// `None` where the row is shorter as a dense one, or cannot be sparse.
    fn append_sparse(&mut self) -> Option<Row> {
        let values = &self.widened;
        let listed = values.iter().filter(|&&value| value != 0).count();
        if size_of::<SparseCell>() * (listed + 1) > values.len() || values.len() > MAX_SPARSE_LEAVES
        {
            return None;
        }

        let start = self.sparse.len();
        let cells = values.iter().enumerate().filter(|&(_, &value)| value != 0);
        (self.sparse).extend(
            cells
                .take(listed)
                .map_while(|(leaf, &value)| SparseValues::cell(leaf, value)),
        );
        if self.sparse.len() < start + listed {
            self.sparse.truncate(start);
            return None;
        }

        self.sparse_ends.push(self.sparse.len() as u32);
        Some(Row::Sparse(self.sparse_ends.len() as u32 - 1))
    }

    fn append_dense(&mut self) -> Row {
        self.dense.extend_from_slice(&self.widened);
        self.dense_count += 1;
        Row::Dense(self.dense_count - 1)
    }

    fn take_back(&mut self, last: Row) {
        match last {
            Row::Dense(_) => {
                self.dense.truncate(self.dense.len() - self.widened.len());
                self.dense_count -= 1;
            }
            Row::Sparse(_) => {
                self.sparse_ends.pop();
                (self.sparse).truncate(self.sparse_ends.last().map_or(0, |&end| end as usize));
            }
        }
    }

    fn bytes(&self, row: Row) -> &[u8] {
        match row {
            Row::Dense(row) => {
                let leaves = self.widened.len();
                bytemuck::cast_slice(&self.dense[row as usize * leaves..][..leaves])
            }
            Row::Sparse(row) => {
                let end = |row: u32| self.sparse_ends[row as usize] as usize;
                bytemuck::cast_slice(&self.sparse[row.checked_sub(1).map_or(0, end)..end(row)])
            }
        }
    }

    /// The memory that the distinct rows take.
    pub fn held_bytes(&self) -> usize {
        size_of_val(&self.dense[..]) + size_of_val(&self.sparse[..])
    }

    pub fn finish(self) -> (Cells<'static>, SharedRows<'static>) {
        let number = |row: &Row| match *row {
            Row::Dense(row) => row,
            Row::Sparse(row) => self.dense_count + row,
        };
        let rows = SharedRows {
            of_problem: self.of_problem.iter().map(number).collect(),
            dense_count: self.dense_count as usize,
            sparse_ends: self.sparse_ends.into(),
            sparse: self.sparse.into(),
        };
        (Cells::I32(self.dense.into()), rows)
    }
}
