//! Sources of so many traits that each tree gets them slice by slice.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;

use crate::forest::Forest;
use crate::input::labels::families::FamilyTable;
use crate::input::labels::matrix::LabelMatrix;
use crate::input::labels::table::RowBlock;
use crate::input::reading::FewNames;
use crate::names::LeafMatches;
use crate::warnings::Warnings;

/// About how many values a slice of a matrix has. Run folders count chunks, so this is part of
/// their format.
const SLICE: usize = 1 << 17;

pub enum SliceLabeller {
    Matrix(Arc<LabelMatrix>),
    Families(Arc<FamilyTable>),
}

/// A tree without problems, and what the source has for its leaves.
pub struct MatchedTree {
    forest: Forest<'static>,
    matches: LeafMatches,
}

/// Some traits, with the source that they are of.
pub enum TraitSlice {
    Matrix(Arc<LabelMatrix>, Range<usize>),
    Families(Arc<FamilyTable>, RowBlock),
}

/// Each slice with the share of all traits that is done after it.
type TraitSlices<'a> = Box<dyn Iterator<Item = Result<(TraitSlice, f64)>> + Send + 'a>;

impl SliceLabeller {
    /// `forest` holds one tree, with its names.
    pub fn slices(
        &self,
        forest: Forest<'static>,
        warnings: &Warnings,
    ) -> (MatchedTree, TraitSlices<'_>) {
        let leaves = leaf_names(&forest);
        let (matches, slices) = match self {
            SliceLabeller::Matrix(matrix) => (
                LeafMatches::of_table(&matrix.names, &leaves, warnings),
                slices_of_matrix(matrix, leaves.len()),
            ),
            SliceLabeller::Families(table) => (
                LeafMatches::of_whole_names(&table.columns, &leaves, warnings),
                slices_of_families(table),
            ),
        };
        (MatchedTree { forest, matches }, slices)
    }
}

impl TraitSlice {
    /// The tree with these traits, and the slice's rows that are no traits.
    pub fn label(&self, tree: &MatchedTree) -> (Forest<'static>, FewNames) {
        let (mut forest, leaves) = (tree.forest.clone(), leaf_names(&tree.forest));
        let skipped = match self {
            TraitSlice::Matrix(matrix, traits) => {
                matrix.label(traits.clone(), &leaves, &tree.matches, &mut forest);
                FewNames::default()
            }
            TraitSlice::Families(table, block) => {
                table.label(block, &leaves, &tree.matches, &mut forest)
            }
        };
        (forest, skipped)
    }
}

fn slices_of_matrix(matrix: &Arc<LabelMatrix>, leaves: usize) -> TraitSlices<'_> {
    let traits = matrix.traits.len();
    // Whole groups of traits fill the solver's vector lanes.
    let step = (SLICE / leaves.max(1))
        .clamp(1, 1 << 12)
        .next_multiple_of(64);

    Box::new((0..traits).step_by(step).map(move |start| {
        let end = traits.min(start + step);
        let slice = TraitSlice::Matrix(matrix.clone(), start..end);
        Ok((slice, end as f64 / traits as f64))
    }))
}

fn slices_of_families(table: &Arc<FamilyTable>) -> TraitSlices<'_> {
    Box::new(table.blocks().map(|block| {
        let block = block?;
        let done = block.progress;
        Ok((TraitSlice::Families(table.clone(), block), done))
    }))
}

fn leaf_names<'a>(forest: &'a Forest) -> Vec<&'a str> {
    let trees = forest.iter();
    trees
        .flat_map(|tree| tree.leaf_nodes().map(move |node| tree.name(node)))
        .collect()
}
