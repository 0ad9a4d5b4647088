//! The records of format version 1 that have changed since, and what they become today.

use bincode::{Decode, Encode};

use super::format::{
    Section, StoredBlock, StoredCatalogue, StoredCause, StoredFault, StoredIndex,
    StoredInexactLeaf, StoredRemark, StoredTreeSize,
};
use crate::codec::Joined;

/// The table of contents, which had no species tree.
#[derive(Encode, Decode)]
pub struct IndexV1 {
    pub blocks: Vec<BlockV1>,
    pub shared_names: Section,
    pub scale: Option<String>,
}

/// A block, which had no species tags.
#[derive(Encode, Decode)]
pub struct BlockV1 {
    pub parents: Section,
    pub names: Section,
    pub lengths: Section,
    pub catalogue: Section,
    pub values: Section,
    pub width: u8,
    pub sizes: Section,
    pub slice_of: Option<u64>,
}

/// A catalogue, which had no marks.
#[derive(Decode)]
pub struct CatalogueV1 {
    trees: Vec<StoredTreeSize>,
    ids: Joined,
    traits: Joined,
    trait_runs: Vec<u32>,
    remarks: Vec<(u32, RemarkV1)>,
}

/// A remark, which did not tell unlisted leaves from unknown ones.
#[derive(Decode)]
struct RemarkV1 {
    inexact: Vec<StoredInexactLeaf>,
    /// The message, and whether nothing is wrong but unlisted leaves.
    fault: Option<(String, bool)>,
}

impl From<IndexV1> for StoredIndex {
    fn from(index: IndexV1) -> StoredIndex {
        let block = |block: BlockV1| StoredBlock {
            parents: block.parents,
            names: block.names,
            lengths: block.lengths,
            catalogue: block.catalogue,
            values: block.values,
            width: block.width,
            sizes: block.sizes,
            slice_of: block.slice_of,
            species_tags: None,
            rows: None,
        };

        StoredIndex {
            blocks: index.blocks.into_iter().map(block).collect(),
            shared_names: index.shared_names,
            scale: index.scale,
            species_tree: None,
        }
    }
}

impl From<CatalogueV1> for StoredCatalogue {
    fn from(catalogue: CatalogueV1) -> StoredCatalogue {
        // A tree without nodes could not be read, which is the cause of its problems' faults.
        let mut end = 0;
        let tree_ends: Vec<(u64, bool)> = (catalogue.trees.iter())
            .map(|tree| {
                end += u64::from(tree.problems);
                (end, tree.nodes == 0)
            })
            .collect();
        let upgrade = |(problem, remark): (u32, RemarkV1)| {
            let tree = tree_ends.partition_point(|&(end, _)| end <= u64::from(problem));
            let is_unread = tree_ends.get(tree).is_some_and(|&(_, unread)| unread);
            (problem, remark.upgrade(is_unread))
        };

        StoredCatalogue {
            remarks: catalogue.remarks.into_iter().map(upgrade).collect(),
            trees: catalogue.trees,
            ids: catalogue.ids,
            traits: catalogue.traits,
            trait_runs: catalogue.trait_runs,
            marks: Vec::new(),
        }
    }
}

impl RemarkV1 {
    fn upgrade(self, tree_is_unread: bool) -> StoredRemark {
        // Unlisted leaves are among the unknown ones, so a single one of those leaves no doubt.
        let mut unknown = self.inexact.iter().filter(|(_, range)| range.is_none());
        let unlisted = match (&self.fault, unknown.next(), unknown.next()) {
            (Some((_, true)), Some(&(leaf, _)), None) => vec![leaf],
            _ => Vec::new(),
        };

        let fault = self.fault.map(|(message, only_unlisted)| StoredFault {
            cause: match (only_unlisted, tree_is_unread) {
                (true, _) => StoredCause::Unlisted,
                (false, true) => StoredCause::Tree,
                (false, false) => StoredCause::Input,
            },
            message,
            bad_leaves: Vec::new(),
        });
        StoredRemark {
            inexact: self.inexact,
            unlisted,
            fault,
        }
    }
}
