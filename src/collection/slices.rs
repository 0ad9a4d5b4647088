//! Joining the slices of one tree into larger blocks, within which each distinct family is stored once.

use super::format::MAX_SHARED_CELLS;
use super::repeats::RowFinder;
use crate::forest::{Forest, MANY_TRAITS, TreeView};

/// A block takes no further slice once it has this many problems, or holds this many bytes. That
/// bounds the memory of `pack`, and what a shard reads beside its own problems.
const FULL_PROBLEMS: usize = 1 << 14;
const FULL_BYTES: usize = 4 << 20;

/// Some neighbouring slices of a tree, as one.
pub struct JoinedSlices {
    /// Without values, which are in `rows`.
    forest: Forest<'static>,
    rows: RowFinder,
    /// What the problems' names and entries take.
    entry_bytes: usize,
    /// [`unlisted_by_all`] of each slice.
    unlisted: Option<Vec<u32>>,
}

impl JoinedSlices {
    /// `None` for a forest that is no slice, or too large a one.
    pub fn start(forest: &Forest) -> Option<JoinedSlices> {
        let slice = forest.iter().next().filter(|tree| !tree.is_whole())?;
        (cells(&slice) <= MAX_SHARED_CELLS).then_some(())?;

        let mut joined = JoinedSlices {
            forest: Forest {
                slice_of: forest.slice_of,
                ..Forest::default()
            },
            rows: RowFinder::default(),
            entry_bytes: 0,
            unlisted: unlisted_by_all(&slice).map(Vec::from),
        };
        joined.forest.copy_tree(&slice);
        joined.append(&slice);
        Some(joined)
    }

    /// Takes the forest if it is the next slice, and there is room. Says whether it did.
    pub fn try_join(&mut self, forest: &Forest) -> bool {
        let (Some(own), Some(slice)) = (self.forest.iter().next(), forest.iter().next()) else {
            return false;
        };

        // `--missing drop` prunes each slice by itself, and so may `pack`.
        let is_same_tree = own.slice_of() == slice.slice_of()
            && own.parents == slice.parents
            && own.names_text() == slice.names_text()
            && unlisted_by_all(&slice)
                .is_some_and(|leaves| Some(leaves) == self.unlisted.as_deref());
        // A few traits go by another method than many, which can show in the last digit of a real cost.
        let are_many = own.problems.len().min(slice.problems.len()) >= MANY_TRAITS;
        let has_room = own.problems.len() < FULL_PROBLEMS
            && self.entry_bytes + self.rows.held_bytes() < FULL_BYTES
            && cells(&own) + cells(&slice) <= MAX_SHARED_CELLS;

        let joins = is_same_tree && are_many && has_room;
        if joins {
            self.append(&slice);
        }
        joins
    }

    fn append(&mut self, slice: &TreeView) {
        for problem in slice.problems.clone() {
            let (name, entry) = (slice.trait_name(problem), slice.entry(problem));
            self.entry_bytes += name.len() + entry.held_bytes();
            self.forest.add_problem(name, entry.clone());
            self.rows.add(slice.values(problem));
        }
    }

    pub fn finish(self) -> Forest<'static> {
        let (cells, rows) = self.rows.finish();
        Forest {
            cells,
            rows: Some(rows),
            ..self.forest
        }
    }
}

fn cells(tree: &TreeView) -> usize {
    tree.leaves * tree.problems.len()
}

/// The leaves that the label source does not list, unless they differ between the problems.
fn unlisted_by_all<'a>(slice: &TreeView<'a>) -> Option<&'a [u32]> {
    let mut each = (slice.problems.clone()).map(|problem| &slice.entry(problem).unlisted[..]);
    let first = each.next()?;
    each.all(|leaves| leaves.iter().eq(first)).then_some(first)
}
