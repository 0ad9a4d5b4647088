//! A tree as every picture needs it, and what its nodes are called.

use std::ops::Range;

use anyhow::Result;

use super::reader::{ColumnPlace, TableReader};
use crate::forest::Strings;
use crate::tree;
use crate::view::markup::shorten;

/// A tree's shape, names and branch lengths.
#[derive(Clone, Default, PartialEq)]
pub struct Outline {
    pub id: String,
    pub parents: Vec<u32>,
    pub names: Strings,
    /// One for each node, or none at all.
    pub lengths: Vec<Option<f64>>,
    /// Where it is a clade of a larger tree, the number that its root has there.
    pub first_node: usize,
    /// The ancestors that the user has given a name, in order.
    pub renamed: Vec<usize>,
}

impl Outline {
    /// The columns from which [`Outline::add_node`] reads.
    pub const COLUMNS: [&str; 3] = ["node", "parent", "name"];

    /// Makes it a tree without nodes, and keeps its memory.
    pub fn restart(&mut self, id: &str) {
        id.clone_into(&mut self.id);
        self.parents.clear();
        self.names.clear();
        self.lengths.clear();
    }

    /// Adds the node of a row, which must be the next in preorder.
    pub fn add_node(&mut self, rows: &TableReader, columns: [ColumnPlace; 3]) -> Result<()> {
        let [node, parent, name] = columns;
        if rows.number::<usize>(node)? != self.parents.len() {
            return Err(rows.damaged());
        }

        let is_root = self.parents.is_empty();
        self.parents
            .push(if is_root { 0 } else { rows.number(parent)? });
        self.names.push(rows.text(name));
        Ok(())
    }

    /// Checks that the nodes from these rows make a tree.
    pub fn check(&self, rows: &TableReader) -> Result<()> {
        let leaves = tree::count_leaves_checked(&self.parents);
        leaves.map(drop).ok_or_else(|| rows.damaged())
    }

    /// Takes the lengths if there is one for each node.
    pub fn set_lengths(&mut self, lengths: Vec<Option<f64>>) {
        if lengths.len() == self.parents.len() {
            self.lengths = lengths;
        }
    }

    /// A node and those below it.
    pub fn clade(&self, node: usize) -> Range<usize> {
        let later = self.parents[node + 1..].iter();
        node..node + 1 + later.take_while(|&&parent| parent as usize >= node).count()
    }

    /// The names of the leaves in a node's clade.
    pub fn leaves_below(&self, node: usize) -> impl Iterator<Item = &str> {
        let leaves = self.clade(node).filter(|&node| self.is_leaf(node));
        leaves.map(|leaf| self.names.get(leaf))
    }

    /// Keeps only a node and those below it, and returns the numbers that they had.
    pub fn keep_clade(&mut self, node: usize) -> Range<usize> {
        let kept = self.clade(node);
        let moved = |parent: &u32| parent.saturating_sub(node as u32);

        self.parents = self.parents[kept.clone()].iter().map(moved).collect();
        self.names = kept.clone().map(|node| self.names.get(node)).collect();
        keep(&mut self.lengths, &kept);
        self.renamed.retain(|renamed| kept.contains(renamed));
        self.renamed.iter_mut().for_each(|renamed| *renamed -= node);
        self.first_node += node;
        kept
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        tree::is_leaf(&self.parents, node)
    }

    /// An ancestor's name, unless it has none or a mere number, such as a support value.
    pub fn ancestor_name(&self, node: usize) -> Option<&str> {
        Some(self.names.get(node)).filter(|name| name.contains(char::is_alphabetic))
    }
}

/// Keeps a range of a list that has an item for each node, or none at all.
pub fn keep<T>(list: &mut Vec<T>, kept: &Range<usize>) {
    list.truncate(kept.end);
    list.drain(..kept.start.min(list.len()));
}

/// Calls nodes so that a reader can find them: an ancestor by two of its leaves.
pub struct NodeTitles<'a> {
    tree: &'a Outline,
    outer_leaves: Vec<[u32; 2]>,
}

impl<'a> NodeTitles<'a> {
    pub fn new(tree: &'a Outline) -> NodeTitles<'a> {
        NodeTitles {
            tree,
            outer_leaves: tree::outer_leaves(&tree.parents),
        }
    }

    /// With its number in the run's tables.
    pub fn numbered(&self, node: usize) -> String {
        format!("{} (node {})", self.of(node), self.tree.first_node + node)
    }

    pub fn of(&self, node: usize) -> String {
        let [first, last] = self.outer_leaves[node].map(|leaf| leaf as usize);
        let leaf = |leaf: usize| match self.tree.names.get(leaf) {
            "" => format!("unnamed leaf {leaf}"),
            name => shorten(name, 300),
        };

        let kin = match (first == node, first == last) {
            (true, _) => return leaf(node),
            (_, true) => format!("ancestor of {}", leaf(first)),
            _ => format!("ancestor of {} and {}", leaf(first), leaf(last)),
        };
        match self.tree.ancestor_name(node) {
            Some(name) => format!("{}, {kin}", shorten(name, 300)),
            None => kin,
        }
    }
}
