//! The records of format version 2 that have changed since, and what they become today.

use bincode::{Decode, Encode};

use super::format::{Section, StoredBlock, StoredIndex};

/// A block, which had no shared rows.
#[derive(Encode, Decode)]
pub struct BlockV2 {
    pub parents: Section,
    pub names: Section,
    pub lengths: Section,
    pub catalogue: Section,
    pub values: Section,
    pub width: u8,
    pub sizes: Section,
    pub slice_of: Option<u64>,
    pub species_tags: Option<Section>,
}

impl From<StoredIndex<BlockV2>> for StoredIndex {
    fn from(index: StoredIndex<BlockV2>) -> StoredIndex {
        let block = |block: BlockV2| StoredBlock {
            parents: block.parents,
            names: block.names,
            lengths: block.lengths,
            catalogue: block.catalogue,
            values: block.values,
            width: block.width,
            sizes: block.sizes,
            slice_of: block.slice_of,
            species_tags: block.species_tags,
            rows: None,
        };

        StoredIndex {
            blocks: index.blocks.into_iter().map(block).collect(),
            shared_names: index.shared_names,
            scale: index.scale,
            species_tree: index.species_tree,
        }
    }
}
