//! Giving trees their problems, from whichever kind of source.

mod by_slice;
mod whole_tree;

use std::sync::Arc;

use super::matrix::LabelMatrix;
use crate::failure::Failure;
use crate::forest::Forest;
use crate::input::reading::{Reading, SourceKind};
pub use by_slice::{MatchedTree, SliceLabeller, TraitSlice};
pub use whole_tree::{LabelBuffers, TreeLabeller};

/// With more traits than this, a matrix's traits are shared out among chunks. Run folders count
/// chunks, so this is part of their format.
const MOST_IN_ONE_CHUNK: usize = 256;

/// An open source of labels, by the way in which its traits come.
pub enum Labeller {
    WholeTrees(Arc<TreeLabeller>),
    Slices(SliceLabeller),
}

impl From<TreeLabeller> for Labeller {
    fn from(labeller: TreeLabeller) -> Labeller {
        Labeller::WholeTrees(Arc::new(labeller))
    }
}

impl Labeller {
    /// Sliced, where it has many traits.
    pub(super) fn of_matrix(matrix: Arc<LabelMatrix>) -> Labeller {
        match matrix.traits.len() > MOST_IN_ONE_CHUNK {
            true => Labeller::Slices(SliceLabeller::Matrix(matrix)),
            false => TreeLabeller::Matrix(matrix).into(),
        }
    }

    /// The traits that every tree has; `None` for a table of families, which is not held.
    pub fn traits(&self) -> Option<Vec<&str>> {
        match self {
            Labeller::WholeTrees(labeller) => Some(labeller.traits()),
            Labeller::Slices(SliceLabeller::Matrix(matrix)) => Some(matrix.traits.iter().collect()),
            Labeller::Slices(SliceLabeller::Families(_)) => None,
        }
    }

    /// See [`SequenceLengths::proteomes`](super::sequences::SequenceLengths::proteomes).
    pub fn proteomes(&self) -> Vec<&str> {
        match self {
            Labeller::WholeTrees(labeller) => match &**labeller {
                TreeLabeller::Sequences(sequences) => sequences.proteomes(),
                _ => Vec::new(),
            },
            Labeller::Slices(_) => Vec::new(),
        }
    }

    /// Adds a tree that cannot be read, with a failure for each trait.
    pub fn add_unreadable(&self, id: &str, failure: &Failure, forest: &mut Forest) {
        forest.add_tree(id, 0, 0);
        for name in self.traits().unwrap_or(vec![""]) {
            forest.add_failure(name, failure.clone());
        }
    }

    /// Adds what has come to light while the trees got their values.
    pub fn complete(&self, reading: &mut Reading) {
        match self {
            Labeller::Slices(SliceLabeller::Families(families)) => {
                reading.has_marked_absence = families.table.has_marked_absence()
            }
            Labeller::Slices(SliceLabeller::Matrix(_)) => {}
            Labeller::WholeTrees(labeller) => match &**labeller {
                TreeLabeller::Sequences(sequences) => {
                    reading.kind = SourceKind::Sequences(sequences.facts())
                }
                TreeLabeller::PerTree(rows) => {
                    reading.has_marked_absence = rows.table.has_marked_absence()
                }
                _ => {}
            },
        }
    }
}
