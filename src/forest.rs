//! A few trees with their problems, as flat arrays: what parsers and collections hand on.

mod cells;
mod entries;
mod rows;
mod strings;
mod view;

use std::borrow::Cow;

pub use cells::Cells;
pub use entries::{Fault, ProblemEntries, ProblemEntry, TreeEntry, TreeMarks};
pub use rows::{MAX_SPARSE_LEAVES, SharedRows};
pub use strings::Strings;
pub use view::TreeView;

use crate::failure::Failure;
use crate::tree;

/// From this many traits on, those of a tree are solved together. With fewer, most lanes would idle.
pub const MANY_TRAITS: usize = 6;

/// Which of a forest's optional arrays are wanted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    /// The nodes' names, and the leaves' species tags.
    pub names: bool,
    pub lengths: bool,
}

impl Needs {
    pub const ALL: Needs = Needs {
        names: true,
        lengths: true,
    };
}

/// The unit that is read, stored and solved at a time. Its arrays may be borrowed from a map.
#[derive(Clone, Debug, Default)]
pub struct Forest<'a> {
    pub trees: Vec<TreeEntry>,
    pub ids: Strings,
    /// The trees that have marks, by rising number.
    pub marks: Vec<(u32, TreeMarks)>,
    /// For each tree, on how many branches `--root-by-species` could have put its root, or 0 where
    /// it failed. It ends with the last tree that was so rooted.
    pub equal_roots: Vec<u32>,

    /// Node by node, tree after tree. Names and lengths are empty unless they were needed.
    pub parents: Cow<'a, [u32]>,
    pub names: Strings,
    /// As written, so that they cost nothing until they are used. Empty where there is none.
    pub lengths: Strings,
    /// Node by node too, but it ends with the last tree that has any.
    pub species_tags: Strings,
    /// Each node's number before its tree was reshaped; `None` for a new root. Empty unless the
    /// forest was reshaped.
    pub given_nodes: Vec<Option<u32>>,

    pub problems: ProblemEntries,
    pub traits: Strings,
    pub cells: Cells<'a>,
    /// Set in a collection's slices. Such a forest takes no further problems.
    pub rows: Option<SharedRows<'a>>,
    /// Set where this is one tree with some of its traits. Neighbouring forests with the same
    /// number hold the others.
    pub slice_of: Option<u64>,
}

impl Forest<'_> {
    pub fn iter(&self) -> impl Iterator<Item = TreeView<'_>> {
        let (mut node, mut problem, mut cell) = (0, 0, 0);
        self.trees.iter().enumerate().map(move |(index, entry)| {
            let view = TreeView {
                forest: self,
                index,
                parents: &self.parents[node..node + entry.nodes as usize],
                leaves: entry.leaves as usize,
                problems: problem..problem + entry.problems as usize,
                first_node: node,
                first_cell: cell,
            };

            node += view.parents.len();
            problem += view.problems.len();
            cell += view.leaves * view.problems.len();
            view
        })
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        let text = [&self.names, &self.lengths, &self.species_tags].map(|list| list.text().len());
        let arrays =
            20 * self.parents.len() + 4 * self.cells.values().len() + 100 * self.problems.len();
        2 * (text.iter().sum::<usize>() + arrays)
    }

    /// The least and the greatest of all values, crossed where there is none.
    #[inline(always)]
    pub fn extent(&self) -> (i32, i32) {
        let dense = self.cells.values().extent();
        match &self.rows {
            Some(rows) => tree::hull(dense, rows.sparse_extent()),
            None => dense,
        }
    }

    /// [`TreeView::size`] of each problem.
    pub fn sizes(&self) -> Vec<[u32; 2]> {
        self.iter()
            .flat_map(|tree| tree.problems.clone().map(move |problem| tree.size(problem)))
            .collect()
    }

    /// Starts a tree whose nodes are the last `nodes` of the arrays.
    pub fn add_tree(&mut self, id: &str, nodes: usize, leaves: usize) {
        self.ids.push(id);
        self.trees.push(TreeEntry {
            nodes: nodes as u32,
            leaves: leaves as u32,
            problems: 0,
        });
    }

    /// Gives the last tree its marks. Call it at most once for a tree.
    pub fn mark_tree(&mut self, marks: &TreeMarks) {
        if *marks != TreeMarks::default() {
            let last = self.trees.len() as u32 - 1;
            self.marks.push((last, marks.clone()));
        }
    }

    /// Gives the last tree a species tag for each node, empty where the node has none.
    pub fn tag_species<'t>(&mut self, tags: impl Iterator<Item = &'t str>) {
        let nodes = self.trees.last().map_or(0, |tree| tree.nodes as usize);
        self.species_tags.pad_to(self.parents.len() - nodes);
        tags.for_each(|tag| self.species_tags.push(tag));
    }

    /// Adds a problem to the last tree. Its values must have been appended to `cells`.
    #[inline]
    pub fn add_problem(&mut self, name: &str, entry: ProblemEntry) {
        self.traits.push(name);
        self.problems.push(entry);

        let tree = self.trees.last_mut();
        tree.expect("a tree comes before its problems").problems += 1;
    }

    /// Adds a problem that has no values to the last tree.
    pub fn add_failure(&mut self, name: &str, failure: Failure) {
        let leaves = self.trees.last().map_or(0, |tree| tree.leaves as usize);
        self.cells.to_mut().extend(std::iter::repeat_n(0, leaves));

        let entry = ProblemEntry {
            fault: Some(failure.into()),
            ..ProblemEntry::default()
        };
        self.add_problem(name, entry);
    }

    /// Copies a tree without its problems.
    pub fn copy_tree(&mut self, tree: &TreeView) {
        self.parents.to_mut().extend(tree.parents);
        for (to, from) in [
            (&mut self.names, &tree.forest.names),
            (&mut self.lengths, &tree.forest.lengths),
        ] {
            if !from.is_empty() {
                tree.nodes_in_forest()
                    .for_each(|node| to.push(from.get(node)));
            }
        }
        self.add_tree(tree.id(), tree.parents.len(), tree.leaves);

        if let Some(marks) = tree.marks() {
            self.mark_tree(marks);
        }
        if tree.has_species_tags() {
            let nodes = 0..tree.parents.len();
            self.tag_species(nodes.map(|node| tree.species_tag(node).unwrap_or_default()));
        }
    }

    /// Copies a problem to the last tree.
    pub fn copy_problem(&mut self, tree: &TreeView, problem: usize) {
        tree.values(problem).append_to(self.cells.to_mut());
        self.add_problem(tree.trait_name(problem), tree.entry(problem).clone());
    }
}
