//! The nodes that a user means by their names.

use anyhow::{Result, bail, ensure};
use foldhash::HashMap;

use super::outline::Outline;
use crate::names::NameIndex;
use crate::warnings::{quoted, some_of};

/// The nodes of each name.
struct NodesByName<'a> {
    tree: &'a Outline,
    index: NameIndex,
}

impl NodesByName<'_> {
    fn of(tree: &Outline) -> NodesByName<'_> {
        let mut index = NameIndex::default();
        for (node, name) in tree
            .names
            .iter()
            .enumerate()
            .filter(|(_, name)| !name.is_empty())
        {
            index.insert(name, node);
        }
        NodesByName { tree, index }
    }

    /// A leaf goes before an ancestor, whose name may be a mere support value.
    fn all(&self, name: &str) -> Vec<usize> {
        let found = self.index.find(name.trim());
        let mut nodes: Vec<usize> = found
            .into_iter()
            .flat_map(|id| self.index.rows(id))
            .collect();
        if nodes.iter().any(|&node| self.tree.is_leaf(node)) {
            nodes.retain(|&node| self.tree.is_leaf(node));
        }
        nodes
    }

    fn one(&self, name: &str) -> Result<usize> {
        match self.all(name)[..] {
            [only] => Ok(only),
            [] => {
                let nearest = self.index.nearest(name).map(quoted);
                let hint = nearest.map(|nearest| format!("; the nearest name is {nearest}"));
                bail!(
                    "the tree has no node {}{}",
                    quoted(name),
                    hint.unwrap_or_default()
                )
            }
            ref several => bail!(
                "{} nodes have the name {}; name leaves that are below only one of them",
                several.len(),
                quoted(name)
            ),
        }
    }

    /// The node of this name, or the last common ancestor of those in a list with commas.
    fn common_ancestor(&self, names: &str) -> Result<usize> {
        if !self.all(names).is_empty() {
            return self.one(names);
        }

        let nodes = names.split(',').map(|name| self.one(name));
        let nodes = nodes.collect::<Result<Vec<usize>>>()?;
        let first = nodes.iter().copied().min().unwrap_or(0);

        // In preorder, it is the last node's first ancestor that does not follow the first node.
        let mut node = nodes.into_iter().max().unwrap_or(0);
        while node > first {
            node = self.tree.parents[node] as usize;
        }
        Ok(node)
    }
}

impl Outline {
    /// The node of this name, or the last common ancestor of those in a list with commas.
    pub fn find(&self, names: &str) -> Result<usize> {
        NodesByName::of(self).common_ancestor(names)
    }

    /// Gives nodes other names. Pairs whose first is not in the tree are passed over, so that one
    /// list serves many trees, but some pair must be.
    pub fn rename(&mut self, pairs: &[[String; 2]]) -> Result<()> {
        if pairs.is_empty() {
            return Ok(());
        }

        let by_name = NodesByName::of(self);
        let mut shown = HashMap::<usize, &str>::default();
        for [name, new] in pairs {
            let mut nodes = by_name.all(name);
            if nodes.is_empty() && name.contains(',') {
                nodes.extend(by_name.common_ancestor(name).ok());
            }

            for node in nodes {
                let earlier = shown.insert(node, new).unwrap_or(new);
                ensure!(
                    earlier == new,
                    "--names shows {} as both {}",
                    quoted(name),
                    some_of(&[earlier, new])
                );
            }
        }

        let leaf = crate::tree::leaves(&self.parents).next().unwrap_or(0);
        ensure!(
            !shown.is_empty(),
            "--names has no name of the tree, such as {}, in its first column",
            quoted(self.names.get(leaf))
        );

        let names = self.names.iter().enumerate();
        self.names = names
            .map(|(node, own)| *shown.get(&node).unwrap_or(&own))
            .collect();
        self.renamed = shown
            .into_keys()
            .filter(|&node| !self.is_leaf(node))
            .collect();
        self.renamed.sort_unstable();
        Ok(())
    }
}
