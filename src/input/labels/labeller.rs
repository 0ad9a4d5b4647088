//! Giving trees their problems, from whichever kind of source.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;

use super::by_tree::{PerTreeTable, RowScratch};
use super::cache::LastRead;
use super::families::FamilyTable;
use super::matrix::LabelMatrix;
use super::own;
use super::sequences::{self, Lengths, SequenceLengths};
use super::table::RowBlock;
use super::value::ValueSyntax;
use crate::failure::Failure;
use crate::forest::Forest;
use crate::input::reading::{FewNames, Reading, SourceKind};
use crate::input::trees::ParsedTree;
use crate::names::LeafMatches;
use crate::warnings::Warnings;

/// With more traits than this, a matrix's traits are shared out among chunks.
const MOST_IN_ONE_CHUNK: usize = 256;
/// About how many values such a chunk has. Run folders count chunks, so both are part of their
/// format.
const SLICE: usize = 1 << 17;

/// An open source of labels.
pub enum Labeller {
    InNames(ValueSyntax),
    Annotation(String, ValueSyntax),
    Sequences(Box<SequenceLengths>),
    PerTree(Box<PerTreeTable>),
    /// Its traits come all at once, tree by tree.
    Matrix(Arc<LabelMatrix>),
    /// The traits of these two come slice by slice for each tree.
    SlicedMatrix(Arc<LabelMatrix>),
    Families(Box<FamilyTable>),
}

/// What one thread keeps from tree to tree.
#[derive(Default)]
pub struct LabelCache {
    matrix: LastRead<LabelMatrix>,
    lengths: LastRead<Lengths>,
    scratch: RowScratch,
}

/// A tree without problems, and what a sliced source has for its leaves.
pub struct MatchedTree {
    forest: Forest<'static>,
    matches: LeafMatches,
}

/// Some of a sliced source's traits.
pub enum TraitSlice {
    Families(RowBlock),
    Numbered(Range<usize>),
}

/// Each slice with the share of all traits that is done after it.
type TraitSlices<'a> = Box<dyn Iterator<Item = Result<(TraitSlice, f64)>> + Send + 'a>;

impl Labeller {
    /// Sliced, where it has many traits.
    pub(super) fn of_matrix(matrix: Arc<LabelMatrix>) -> Labeller {
        match matrix.traits.len() > MOST_IN_ONE_CHUNK {
            true => Labeller::SlicedMatrix(matrix),
            false => Labeller::Matrix(matrix),
        }
    }

    /// The annotation that the parser must keep.
    pub fn annotation(&self) -> Option<&str> {
        match self {
            Labeller::Annotation(key, _) => Some(key),
            _ => None,
        }
    }

    /// The traits that every tree has; `None` for a table of families, which is not held.
    pub fn traits(&self) -> Option<Vec<&str>> {
        Some(match self {
            Labeller::InNames(_) => vec![own::UNNAMED_TRAIT],
            Labeller::Annotation(key, _) => vec![key],
            Labeller::Sequences(_) => vec![sequences::TRAIT],
            Labeller::PerTree(table) => table.traits.iter().collect(),
            Labeller::Matrix(matrix) | Labeller::SlicedMatrix(matrix) => {
                matrix.traits.iter().collect()
            }
            Labeller::Families(_) => return None,
        })
    }

    pub fn is_sliced(&self) -> bool {
        matches!(self, Labeller::SlicedMatrix(_) | Labeller::Families(_))
    }

    /// Adds the problems of `tree`, which came from `file` and is the last of the forest.
    pub fn label(
        &self,
        tree: &ParsedTree,
        file: &str,
        cache: &mut LabelCache,
        warnings: &Arc<Warnings>,
        forest: &mut Forest,
    ) {
        let LabelCache {
            matrix: cache,
            lengths,
            scratch,
        } = cache;
        let leaves = || tree.leaf_names();
        let outcome = match self {
            Labeller::InNames(syntax) => return own::label_by_names(tree, file, syntax, forest),
            Labeller::Annotation(key, syntax) => {
                own::label_by_annotation(tree, file, key, syntax, forest)
            }
            Labeller::Sequences(sequences) => {
                sequences.label((file, tree.id()), &leaves(), lengths, warnings, forest)
            }
            Labeller::PerTree(table) => {
                table.label(tree.id(), &leaves(), cache, scratch, warnings, forest)
            }
            Labeller::Matrix(matrix) | Labeller::SlicedMatrix(matrix) => {
                let leaves = leaves();
                let matches = LeafMatches::of_table(&matrix.names, &leaves, warnings);
                return matrix.label_all(&leaves, &matches, forest);
            }
            Labeller::Families(_) => unreachable!("a table of families comes block by block"),
        };

        if let Err(failure) = outcome {
            self.fail(&failure, forest);
        }
    }

    /// Fails every trait of the forest's last tree.
    pub fn fail(&self, failure: &Failure, forest: &mut Forest) {
        for name in self.traits().unwrap_or(vec![""]) {
            forest.add_failure(name, failure.clone());
        }
    }

    /// For a sliced source. `forest` holds one tree, with its names.
    pub fn slice(
        &self,
        forest: Forest<'static>,
        warnings: &Warnings,
    ) -> (MatchedTree, TraitSlices<'_>) {
        let leaves = leaf_names(&forest);
        let (matches, slices): (_, TraitSlices) = match self {
            Labeller::Families(table) => {
                let slice = |block: RowBlock| {
                    let done = block.progress;
                    (TraitSlice::Families(block), done)
                };
                let slices = table.blocks().map(move |block| block.map(slice));
                (
                    LeafMatches::of_whole_names(&table.columns, &leaves, warnings),
                    Box::new(slices),
                )
            }
            Labeller::SlicedMatrix(matrix) => {
                let slices = numbered_slices(matrix.traits.len(), leaves.len());
                (
                    LeafMatches::of_table(&matrix.names, &leaves, warnings),
                    slices,
                )
            }
            _ => unreachable!("other sources come tree by tree"),
        };
        (MatchedTree { forest, matches }, slices)
    }

    /// The tree with the traits of one slice, and the slice's rows that are no traits.
    pub fn label_slice(
        &self,
        tree: &MatchedTree,
        slice: &TraitSlice,
    ) -> (Forest<'static>, FewNames) {
        let (mut forest, leaves) = (tree.forest.clone(), leaf_names(&tree.forest));
        let skipped = match (self, slice) {
            (Labeller::Families(table), TraitSlice::Families(block)) => {
                table.label(block, &leaves, &tree.matches, &mut forest)
            }
            (Labeller::SlicedMatrix(matrix), TraitSlice::Numbered(traits)) => {
                matrix.label(traits.clone(), &leaves, &tree.matches, &mut forest);
                FewNames::default()
            }
            _ => unreachable!("a slice comes from its own source"),
        };
        (forest, skipped)
    }

    /// Adds what has come to light while the trees got their values.
    pub fn complete(&self, reading: &mut Reading) {
        match self {
            Labeller::Families(families) => {
                reading.has_marked_absence = families.table.has_marked_absence()
            }
            Labeller::Sequences(sequences) => {
                reading.kind = SourceKind::Sequences(sequences.facts())
            }
            Labeller::PerTree(rows) => reading.has_marked_absence = rows.table.has_marked_absence(),
            _ => {}
        }
    }
}

fn numbered_slices(traits: usize, leaves: usize) -> TraitSlices<'static> {
    // Whole groups of traits fill the solver's vector lanes.
    let step = (SLICE / leaves.max(1))
        .clamp(1, 1 << 12)
        .next_multiple_of(64);
    Box::new((0..traits).step_by(step).map(move |start| {
        let end = traits.min(start + step);
        Ok((TraitSlice::Numbered(start..end), end as f64 / traits as f64))
    }))
}

fn leaf_names<'a>(forest: &'a Forest) -> Vec<&'a str> {
    let trees = forest.iter();
    trees
        .flat_map(|tree| tree.leaf_nodes().map(move |node| tree.name(node)))
        .collect()
}
