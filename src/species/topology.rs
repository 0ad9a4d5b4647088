//! The species tree, and the last common ancestors of its nodes.

use std::array;
use std::collections::HashSet;

use anyhow::{Result, ensure};

use crate::forest::{Strings, TreeView};
use crate::tree;
use crate::warnings::quoted;

/// Some nodes of a small species tree, as a bit for each.
pub type SpeciesSet = u128;
const SET_NODES: usize = SpeciesSet::BITS as usize;

/// A rooted tree whose leaves have different names. Its nodes are numbered in preorder.
pub struct SpeciesTree {
    pub parents: Vec<u32>,
    pub names: Strings,
    /// As written; empty where there is none.
    pub lengths: Strings,
    /// Each node's number of branches from the root.
    pub depths: Vec<u32>,
    /// For each node an ancestor, so spaced that any other is a logarithmic number of steps away.
    jumps: Vec<u32>,
    /// In a tree that fits a [`SpeciesSet`], the last common ancestor of each two nodes.
    pairs: Vec<[u8; SET_NODES]>,
}

impl SpeciesTree {
    pub fn new(view: &TreeView) -> Result<SpeciesTree> {
        let mut seen = HashSet::new();
        for name in view.leaf_nodes().map(|leaf| view.name(leaf)) {
            ensure!(!name.is_empty(), "one of its leaves has no name");
            ensure!(
                seen.insert(name),
                "it has the species {} twice; a species tree has one leaf for each",
                quoted(name)
            );
        }

        let (nodes, (depths, _)) = (0..view.parents.len(), tree::depths(view.parents));
        let mut tree = SpeciesTree {
            parents: view.parents.to_vec(),
            names: nodes.clone().map(|node| view.name(node)).collect(),
            lengths: nodes.map(|node| view.length_text(node)).collect(),
            jumps: jumps(view.parents, &depths),
            depths,
            pairs: Vec::new(),
        };

        if tree.fits_set() {
            let last = tree.parents.len() as u32 - 1;
            let row = |a| array::from_fn(|b| tree.common_ancestor(a, last.min(b as u32)) as u8);
            tree.pairs = (0..=last).map(row).collect();
        }
        Ok(tree)
    }

    pub fn fits_set(&self) -> bool {
        self.parents.len() <= SET_NODES
    }

    /// Of a set that is not empty: in preorder, that of its first and its last node.
    #[inline]
    pub fn common_ancestor_of(&self, set: SpeciesSet) -> u32 {
        self.pairs[set.trailing_zeros() as usize][set.ilog2() as usize].into()
    }

    /// Each leaf's name and node.
    pub fn species(&self) -> impl Iterator<Item = (&str, u32)> {
        tree::leaves(&self.parents).map(|leaf| (self.names.get(leaf), leaf as u32))
    }

    #[inline]
    pub fn common_ancestor(&self, a: u32, b: u32) -> u32 {
        if let Some(row) = self.pairs.get(a as usize) {
            return row[b as usize].into();
        }

        // In preorder, it is the later node's first ancestor that does not follow the earlier one.
        let (earlier, mut node) = (a.min(b), a.max(b));
        while node > earlier {
            let jump = self.jumps[node as usize];
            node = match jump > earlier {
                true => jump,
                false => self.parents[node as usize],
            };
        }
        node
    }
}

/// Myers's skew-binary jumps: two jumps of one length in a row are joined into a longer one.
fn jumps(parents: &[u32], depths: &[u32]) -> Vec<u32> {
    let mut jumps = vec![0; parents.len()];

    for node in 1..parents.len() {
        let parent = parents[node] as usize;
        let once = jumps[parent] as usize;
        let twice = jumps[once] as usize;

        let are_alike = depths[parent] - depths[once] == depths[once] - depths[twice];
        jumps[node] = if are_alike { twice } else { parent } as u32;
    }
    jumps
}
