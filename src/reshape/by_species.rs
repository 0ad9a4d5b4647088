//! Finding the branch whose root gives a gene tree the fewest duplications plus losses.

use super::length::Length;
use super::reroot::RootPlace;
use super::sketch::Sketch;
use crate::species::{SpeciesTree, root_costs};
use crate::tree;

/// Gives the place, and how many branches of the unrooted tree are as good. `species_of` gives the
/// species node of a node that is a leaf.
pub fn find<E>(
    sketch: &Sketch,
    species_tree: &SpeciesTree,
    species_of: impl FnMut(usize) -> Result<u32, E>,
) -> Result<(RootPlace, u32), E> {
    let unrooted = Unrooted::of(&sketch.parents);
    let costs = root_costs(species_tree, &sketch.parents, unrooted.fork, species_of)?;

    let least = costs.iter().min();
    let is_best = |&node: &usize| Some(&costs[node]) == least && unrooted.continues(node).is_none();
    let best: Vec<usize> = unrooted.branches().filter(is_best).collect();

    let node = match best[..] {
        [] => return Ok((RootPlace::Node(unrooted.fork), 1)),
        [only] => only,
        [first, ..] => unrooted.nearest_to_midpoint(sketch, &best).unwrap_or(first),
    };
    let distance = None;
    Ok((RootPlace::Branch { node, distance }, best.len() as u32))
}

/// A tree without its root. A branch goes by the first node that has a part of it above itself.
struct Unrooted<'a> {
    parents: &'a [u32],
    sizes: Vec<u32>,
    fork: usize,
}

impl Unrooted<'_> {
    fn of(parents: &[u32]) -> Unrooted<'_> {
        let sizes = tree::subtree_sizes(parents);
        Unrooted {
            parents,
            fork: tree::first_fork(&sizes),
            sizes,
        }
    }

    fn branches(&self) -> std::ops::Range<usize> {
        self.fork + 1..self.parents.len()
    }

    /// The earlier node whose branch this node's only continues: its parent if it is an only child,
    /// or its sibling across an old root of two children.
    fn continues(&self, node: usize) -> Option<usize> {
        let parent = self.parents[node] as usize;
        let before = match parent == self.fork && node > parent + 1 {
            true => self.sizes[parent + 1],
            false => 0,
        };

        let is_last = 1 + before + self.sizes[node] == self.sizes[parent];
        is_last.then_some(parent + usize::from(before > 0))
    }

    /// `None` where a branch has no length.
    ///
    /// A point is as much farther from its farthest leaf as it is from the midpoint, so the
    /// midpoint itself is not needed. Of branches that come equally near, the one whose middle is
    /// nearest is taken.
    fn nearest_to_midpoint(&self, sketch: &Sketch, candidates: &[usize]) -> Option<usize> {
        let lengths = self.lengths(sketch)?;

        // The two longest ways from each node to a leaf that start on different branches.
        let mut longest = vec![[0; 2]; lengths.len()];
        let add =
            |[first, second]: [i128; 2], way: i128| [first.max(way), second.max(first.min(way))];
        for node in self.branches().rev() {
            let parent = self.parents[node] as usize;
            longest[parent] = add(longest[parent], longest[node][0] + lengths[node]);
        }

        let mut ends = vec![(0, 0); lengths.len()];
        for node in self.branches() {
            let ([first, second], below) = (longest[self.parents[node] as usize], longest[node][0]);
            let above = if first == below + lengths[node] {
                second
            } else {
                first
            };
            ends[node] = (below, above);
            longest[node] = add(longest[node], above + lengths[node]);
        }

        candidates.iter().copied().min_by_key(|&node| {
            let ((below, above), length) = (ends[node], lengths[node]);
            let twice_farther = 2 * below.max(above);
            (
                twice_farther.max(below + above + length),
                twice_farther + length,
            )
        })
    }

    /// Each branch's whole length in a common unit, at the node that it goes by. Negative ones count as 0.
    fn lengths(&self, sketch: &Sketch) -> Option<Vec<i128>> {
        let parse = |node: usize| Length::parse(&sketch.nodes[node].length);
        let given: Vec<Length> = self.branches().map(parse).collect::<Option<_>>()?;
        let exponent = Length::common_exponent(given.iter().copied());

        let mut lengths = vec![0; self.parents.len()];
        for (node, length) in self.branches().zip(given) {
            lengths[node] = length.in_units(exponent).max(0);
        }
        for node in self.branches().rev() {
            if let Some(earlier) = self.continues(node) {
                lengths[earlier] += std::mem::take(&mut lengths[node]);
            }
        }
        Some(lengths)
    }
}
