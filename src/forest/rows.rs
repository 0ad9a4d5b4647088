//! The values of a table's families, with each distinct list of them held once.

use std::borrow::Cow;

use crate::tree::{SparseCell, SparseValues, hull};

/// Says where each problem of a forest of one tree has its values: in a *row*, which equal problems
/// share. The dense rows come first and are the forest's `cells`. The sparse ones are here.
#[derive(Clone, Debug, Default)]
pub struct SharedRows<'a> {
    pub of_problem: Cow<'a, [u32]>,
    pub dense_count: usize,
    /// Where each sparse row ends in `sparse`.
    pub sparse_ends: Cow<'a, [u32]>,
    pub sparse: Cow<'a, [SparseCell]>,
}

impl SharedRows<'_> {
    pub fn count(&self) -> usize {
        self.dense_count + self.sparse_ends.len()
    }

    /// The cells of a row, unless it is dense.
    #[inline]
    pub fn sparse_row(&self, row: usize) -> Option<&[SparseCell]> {
        let row = row.checked_sub(self.dense_count)?;
        let start = row.checked_sub(1).map_or(0, |last| self.sparse_ends[last]);
        Some(&self.sparse[start as usize..self.sparse_ends[row] as usize])
    }

    /// The least and the greatest value of the sparse rows, and 0 if there is any such row.
    #[inline(always)]
    pub fn sparse_extent(&self) -> (i32, i32) {
        if self.sparse_ends.is_empty() {
            return (i32::MAX, i32::MIN);
        }
        hull(SparseValues::extent_of(&self.sparse), (0, 0))
    }

    /// The same rows for the tree whose leaves are these old ones. The dense rows are not touched.
    pub fn for_leaves(&self, old_leaves: &[u32], old_count: usize) -> SharedRows<'static> {
        let mut new_leaves = vec![None; old_count];
        for (new, &old) in (0..).zip(old_leaves) {
            new_leaves[old as usize] = u16::try_from(new).ok();
        }

        let (mut ends, mut cells) = (Vec::new(), Vec::<SparseCell>::new());
        for row in (0..self.count()).filter_map(|row| self.sparse_row(row)) {
            let start = cells.len();
            let moved = |&[leaf, value]: &SparseCell| Some([new_leaves[usize::from(leaf)]?, value]);
            cells.extend(row.iter().filter_map(moved));
            cells[start..].sort_unstable();
            ends.push(cells.len() as u32);
        }

        SharedRows {
            of_problem: self.of_problem.to_vec().into(),
            dense_count: self.dense_count,
            sparse_ends: ends.into(),
            sparse: cells.into(),
        }
    }
}

/// Only a tree with at most this many leaves has sparse rows, so that a cell can name any leaf.
pub const MAX_SPARSE_LEAVES: usize = 1 << 16;
