//! Reading one tree of a forest.

use std::ops::Range;

use super::{Forest, ProblemEntry, SharedRows, TreeMarks};
use crate::tree::{self, LeafValues, Leaves, SparseValues};

/// One tree of a forest, with its problems. Nodes are numbered within the tree.
#[derive(Clone)]
pub struct TreeView<'a> {
    pub(super) forest: &'a Forest<'a>,
    pub index: usize,
    pub parents: &'a [u32],
    pub leaves: usize,
    /// Its problems' numbers in the forest.
    pub problems: Range<usize>,
    pub(super) first_node: usize,
    pub(super) first_cell: usize,
}

impl<'a> TreeView<'a> {
    #[inline]
    pub fn id(&self) -> &'a str {
        self.forest.ids.get(self.index)
    }

    /// Whether all of the tree's traits are here.
    pub fn is_whole(&self) -> bool {
        self.forest.slice_of.is_none()
    }

    /// The number that all slices of the tree share, unless it is whole.
    pub fn slice_of(&self) -> Option<u64> {
        self.forest.slice_of
    }

    /// On how many branches `--root-by-species` could have put its root.
    pub fn equal_roots(&self) -> Option<u32> {
        let roots = self.forest.equal_roots.get(self.index).copied();
        roots.filter(|&roots| roots > 0)
    }

    pub fn marks(&self) -> Option<&'a TreeMarks> {
        let marks = &self.forest.marks;
        let place = marks.binary_search_by_key(&self.index, |(tree, _)| *tree as usize);
        place.ok().map(|place| &marks[place].1)
    }

    /// True for `[&R]`, false for `[&U]`, and `None` where the tree has neither.
    pub fn rooted(&self) -> Option<bool> {
        self.marks()?.rooted
    }

    /// The value of its `[&W]` mark, which is finite and not negative.
    pub fn weight(&self) -> Option<f64> {
        TreeMarks::parse_weight(self.marks()?.weight.as_ref()?)
    }

    pub fn leaf_nodes(&self) -> impl Iterator<Item = usize> + use<'a> {
        tree::leaves(self.parents)
    }

    #[inline]
    pub fn name(&self, node: usize) -> &'a str {
        self.forest.names.get(self.first_node + node)
    }

    /// All its names joined; empty where they were not needed.
    pub fn names_text(&self) -> &'a str {
        self.forest.names.joined(self.nodes_in_forest())
    }

    /// A leaf's NHX tag `S`. Tags are loaded with the names.
    #[inline]
    pub fn species_tag(&self, node: usize) -> Option<&'a str> {
        let (tags, index) = (&self.forest.species_tags, self.first_node + node);
        (index < tags.len())
            .then(|| tags.get(index))
            .filter(|tag| !tag.is_empty())
    }

    /// Its part of [`Forest::given_nodes`].
    pub fn given_nodes(&self) -> &'a [Option<u32>] {
        let given = self.forest.given_nodes.get(self.nodes_in_forest());
        given.unwrap_or_default()
    }

    pub fn has_species_tags(&self) -> bool {
        let tags = self.forest.species_tags.joined(self.nodes_in_forest());
        !tags.is_empty()
    }

    #[inline]
    pub fn length_text(&self, node: usize) -> &'a str {
        self.forest.lengths.get(self.first_node + node)
    }

    pub fn length(&self, node: usize) -> Option<f64> {
        self.length_text(node).parse().ok()
    }

    /// Appends each node's length as written, with spaces between them.
    pub fn write_lengths(&self, out: &mut Vec<u8>) {
        for node in 0..self.parents.len() {
            out.extend_from_slice(self.length_text(node).as_bytes());
            out.push(b' ');
        }
        out.pop();
    }

    #[inline]
    pub fn trait_name(&self, problem: usize) -> &'a str {
        self.forest.traits.get(problem)
    }

    #[inline]
    pub fn entry(&self, problem: usize) -> &'a ProblemEntry {
        self.forest.problems.get(problem)
    }

    /// A number that problems with equal values share, where the forest knows of its repeats.
    #[inline]
    pub fn row_of(&self, problem: usize) -> Option<usize> {
        Some(self.forest.rows.as_ref()?.of_problem[problem] as usize)
    }

    /// How many such numbers there are.
    pub fn row_count(&self) -> usize {
        self.forest.rows.as_ref().map_or(0, SharedRows::count)
    }

    #[inline]
    pub fn values(&self, problem: usize) -> LeafValues<'a> {
        let row = self
            .row_of(problem)
            .unwrap_or(problem - self.problems.start);
        if let Some(cells) = self
            .forest
            .rows
            .as_ref()
            .and_then(|rows| rows.sparse_row(row))
        {
            return LeafValues::Sparse(SparseValues::new(cells, self.leaves));
        }

        let start = self.first_cell + row * self.leaves;
        self.forest.cells.values().slice(start..start + self.leaves)
    }

    /// The least and the greatest value of all its problems, crossed where there is none.
    #[inline(always)]
    pub fn extent(&self) -> (i32, i32) {
        if self.forest.rows.is_some() {
            return self.forest.extent();
        }
        let cells = self.first_cell..self.first_cell + self.problems.len() * self.leaves;
        self.forest.cells.values().slice(cells).extent()
    }

    #[inline]
    pub fn leaves_of(&self, problem: usize) -> Leaves<'a> {
        Leaves {
            values: self.values(problem),
            inexact: &self.entry(problem).inexact,
        }
    }

    /// A problem's number of nodes, and its greatest value less its least.
    pub fn size(&self, problem: usize) -> [u32; 2] {
        let extent = self.leaves_of(problem).extent();
        let span = extent.map_or(0, |(low, high)| low.abs_diff(high));
        [self.parents.len() as u32, span]
    }

    pub(super) fn nodes_in_forest(&self) -> Range<usize> {
        self.first_node..self.first_node + self.parents.len()
    }
}
