//! The journal of `species`. These types are the stored format.

use bincode::{Decode, Encode};

use crate::codec::Joined;
use crate::forest::Strings;
use crate::species::SpeciesTree;
use crate::tree;

/// A record of the journal. The first is the species tree, and no other is.
#[derive(Encode, Decode)]
pub enum StoredSpeciesRecord {
    Tree {
        parents: Vec<u32>,
        names: Joined,
    },
    /// What the second release wrote in place of `Sums`.
    NineSums {
        trait_name: String,
        edges: u64,
        nodes: Vec<StoredSpeciesNode<[i64; 9]>>,
    },
    /// One trait on some gene trees.
    Sums {
        trait_name: String,
        /// All edges of those trees, placed or not.
        edges: u64,
        /// The species nodes that any of their nodes is at.
        nodes: Vec<StoredSpeciesNode>,
    },
}

/// What some gene trees add to one species node.
#[derive(Encode, Decode)]
pub struct StoredSpeciesNode<Sums = Vec<i64>> {
    pub node: u32,
    /// The table's columns from `genes` on, without `median`.
    pub sums: Sums,
    /// Of the speciations and leaves here, as four little-endian bytes each. One thread reads them
    /// all, so they are not worth making shorter.
    pub labels: Vec<u8>,
}

impl StoredSpeciesRecord {
    pub fn of_tree(tree: &SpeciesTree) -> StoredSpeciesRecord {
        StoredSpeciesRecord::Tree {
            parents: tree.parents.clone(),
            names: (&tree.names).into(),
        }
    }

    /// The fields of `Sums`; `None` for the tree.
    pub fn into_sums(self) -> Option<(String, u64, Vec<StoredSpeciesNode>)> {
        let widened = |StoredSpeciesNode { node, sums, labels }: StoredSpeciesNode<[i64; 9]>| {
            let sums = sums.into();
            StoredSpeciesNode { node, sums, labels }
        };

        match self {
            StoredSpeciesRecord::Tree { .. } => None,
            StoredSpeciesRecord::Sums {
                trait_name,
                edges,
                nodes,
            } => Some((trait_name, edges, nodes)),
            StoredSpeciesRecord::NineSums {
                trait_name,
                edges,
                nodes,
            } => Some((trait_name, edges, nodes.into_iter().map(widened).collect())),
        }
    }

    /// Each species node's parent and name; `None` where this is no sound tree.
    pub fn into_tree(self) -> Option<(Vec<u32>, Strings)> {
        let StoredSpeciesRecord::Tree { parents, names } = self else {
            return None;
        };
        let names = names.into_strings()?;
        tree::count_leaves_checked(&parents)?;

        (names.len() == parents.len()).then_some((parents, names))
    }
}
