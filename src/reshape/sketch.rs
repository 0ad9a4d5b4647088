//! A tree while it is being reshaped.

use std::borrow::Cow;

use super::length;
use crate::forest::TreeView;

/// The nodes in preorder.
#[derive(Default)]
pub struct Sketch<'a> {
    pub parents: Vec<u32>,
    pub nodes: Vec<SketchNode<'a>>,
    /// Once it is rooted by the species tree, how many branches were as good. Else 0.
    pub equal_roots: u32,
}

/// A node with the branch above it.
#[derive(Clone, Default)]
pub struct SketchNode<'a> {
    /// Its number in the tree as read; `None` for a new root.
    pub source: Option<u32>,
    /// Its place among that tree's leaves, if it is one.
    pub leaf: Option<u32>,
    /// Its name, or its branch's support.
    pub label: &'a str,
    pub length: Cow<'a, str>,
}

impl<'a> Sketch<'a> {
    pub fn of(tree: &TreeView<'a>, has_lengths: bool) -> Sketch<'a> {
        let mut leaves = 0..;
        let node = |node: usize| SketchNode {
            source: Some(node as u32),
            leaf: crate::tree::is_leaf(tree.parents, node)
                .then(|| leaves.next())
                .flatten(),
            label: tree.name(node),
            length: if has_lengths {
                tree.length_text(node)
            } else {
                ""
            }
            .into(),
        };

        Sketch {
            parents: tree.parents.to_vec(),
            nodes: (0..tree.parents.len()).map(node).collect(),
            equal_roots: 0,
        }
    }

    pub fn with_capacity(nodes: usize) -> Sketch<'a> {
        Sketch {
            parents: Vec::with_capacity(nodes),
            nodes: Vec::with_capacity(nodes),
            equal_roots: 0,
        }
    }

    /// Returns the new node's number.
    pub fn push(&mut self, parent: u32, node: SketchNode<'a>) -> u32 {
        self.parents.push(parent);
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    /// Names the branch above a node, for a message.
    pub fn describe_branch(&self, node: usize) -> String {
        let leaf = self.nodes[node..].iter().find(|node| node.leaf.is_some());
        let name = crate::warnings::quoted(leaf.map_or("", |leaf| leaf.label));

        match self.nodes[node].leaf {
            Some(_) => format!("the branch to leaf {name}"),
            None => format!("an inner branch above leaf {name}"),
        }
    }
}

impl<'a> SketchNode<'a> {
    /// The label, where it belongs to the branch and not to the node: numbers such as `95`,
    /// `0.98` or `80.5/100`, or percentages joined as in `90_95`.
    pub fn support(&self) -> Option<&'a str> {
        let is_number = |part: &str| part.parse::<f64>().is_ok_and(f64::is_finite);
        let is_percentage =
            |part: &str| part.parse().is_ok_and(|part| (0.0..=100.0).contains(&part));

        let is_support =
            || self.label.split('/').all(is_number) || self.label.split('_').all(is_percentage);
        (self.leaf.is_none() && is_support()).then_some(self.label)
    }

    /// Gives the branch this support, unless the node has a name, which there is no room beside.
    pub fn set_support(&mut self, support: Option<&'a str>) {
        if self.support().is_some() || self.leaf.is_none() && self.label.is_empty() {
            self.label = support.unwrap_or_default();
        }
    }

    /// Makes one branch of this node's and another that continues it.
    pub fn absorb(&mut self, other: &SketchNode<'a>) {
        self.length = length::text(length::sum(&self.length, &other.length));
        self.set_support(self.support().or(other.support()));
    }
}
