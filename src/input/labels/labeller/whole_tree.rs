//! Sources that give a tree all its traits at once.

use std::sync::Arc;

use crate::forest::Forest;
use crate::input::file::InputFile;
use crate::input::labels::by_tree::{PerTreeTable, RowScratch};
use crate::input::labels::last_read::LastRead;
use crate::input::labels::matrix::LabelMatrix;
use crate::input::labels::own;
use crate::input::labels::sequences::{self, Lengths, SequenceLengths};
use crate::input::labels::value::ValueSyntax;
use crate::input::trees::ParsedTree;
use crate::names::LeafMatches;
use crate::warnings::Warnings;

pub enum TreeLabeller {
    InNames(ValueSyntax),
    Annotation(String, ValueSyntax),
    Sequences(Box<SequenceLengths>),
    PerTree(Box<PerTreeTable>),
    Matrix(Arc<LabelMatrix>),
}

/// What one thread keeps from tree to tree.
#[derive(Default)]
pub struct LabelBuffers {
    last_rows: LastRead<LabelMatrix>,
    last_lengths: LastRead<Lengths>,
    scratch: RowScratch,
}

impl TreeLabeller {
    /// The annotation that the parser must keep.
    pub fn annotation(&self) -> Option<&str> {
        match self {
            TreeLabeller::Annotation(key, _) => Some(key),
            _ => None,
        }
    }

    pub fn traits(&self) -> Vec<&str> {
        match self {
            TreeLabeller::InNames(_) => vec![own::UNNAMED_TRAIT],
            TreeLabeller::Annotation(key, _) => vec![key],
            TreeLabeller::Sequences(_) => vec![sequences::TRAIT],
            TreeLabeller::PerTree(table) => table.traits.iter().collect(),
            TreeLabeller::Matrix(matrix) => matrix.traits.iter().collect(),
        }
    }

    /// Adds the problems of `tree`, which came from `file` and is the last of the forest.
    pub fn label(
        &self,
        tree: &ParsedTree,
        file: &InputFile,
        buffers: &mut LabelBuffers,
        warnings: &Arc<Warnings>,
        forest: &mut Forest,
    ) {
        let LabelBuffers {
            last_rows,
            last_lengths,
            scratch,
        } = buffers;
        let leaves = || tree.leaf_names();
        let outcome = match self {
            TreeLabeller::InNames(syntax) => {
                return own::label_by_names(tree, &file.name, syntax, forest);
            }
            TreeLabeller::Annotation(key, syntax) => {
                own::label_by_annotation(tree, &file.name, key, syntax, forest)
            }
            TreeLabeller::Sequences(sequences) => {
                sequences.label((file, tree.id()), &leaves(), last_lengths, warnings, forest)
            }
            TreeLabeller::PerTree(table) => {
                table.label(tree.id(), &leaves(), last_rows, scratch, warnings, forest)
            }
            TreeLabeller::Matrix(matrix) => {
                let leaves = leaves();
                let matches = LeafMatches::of_table(&matrix.names, &leaves, warnings);
                return matrix.label_all(&leaves, &matches, forest);
            }
        };

        if let Err(failure) = outcome {
            for name in self.traits() {
                forest.add_failure(name, failure.clone());
            }
        }
    }
}
