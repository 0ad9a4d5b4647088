//! The duplications plus losses of a gene tree under each of its roots, in two passes.
//!
//! A node is a duplication if it has the species node of one of its children. An edge has a loss
//! for each branch of the species tree between its ends, less one below a speciation.

use super::topology::SpeciesTree;
use crate::tree;

/// The part of a gene tree on one side of a branch, rooted at that branch.
#[derive(Clone, Copy, Default)]
struct Side {
    species: u32,
    /// Its duplications plus losses, and the depth of `species` on top: that is what the side
    /// adds to whichever node it hangs from.
    burden: u64,
}

/// The sides that meet at one node, kept so that any one of them can be left out again.
#[derive(Clone, Copy)]
struct Meeting {
    sides: u32,
    burden: u64,
    /// The two first and the two last of their species nodes, in preorder.
    first: [u32; 2],
    last: [u32; 2],
}

impl Meeting {
    const EMPTY: Meeting = Meeting {
        sides: 0,
        burden: 0,
        first: [u32::MAX; 2],
        last: [0; 2],
    };

    #[inline]
    fn with(self, Side { species, burden }: Side) -> Meeting {
        let ([first, second], [last, before_last]) = (self.first, self.last);
        Meeting {
            sides: self.sides + 1,
            burden: self.burden + burden,
            first: [first.min(species), second.min(first.max(species))],
            last: [last.max(species), before_last.max(last.min(species))],
        }
    }

    /// Good for [`Meeting::joined`], but not for leaving out another.
    #[inline]
    fn without(self, Side { species, burden }: Side) -> Meeting {
        let other = |ends: [u32; 2]| [ends[usize::from(ends[0] == species)]; 2];
        Meeting {
            sides: self.sides - 1,
            burden: self.burden - burden,
            first: other(self.first),
            last: other(self.last),
        }
    }

    /// The side whose top node has these sides for its children.
    #[inline]
    fn joined(self, species_tree: &SpeciesTree) -> Side {
        let species = species_tree.common_ancestor(self.first[0], self.last[0]);
        let (depth, sides) = (species_tree.depths[species as usize], self.sides);

        // An ancestor precedes its descendants, so only the first child can have its species node.
        let is_duplication = species == self.first[0];
        let burden = self.burden - u64::from(sides - 1) * u64::from(depth);
        let burden = match is_duplication {
            _ if sides == 1 => burden,
            true => burden + 1,
            false => burden - u64::from(sides),
        };
        Side { species, burden }
    }
}

/// For each node below `fork`, the first with several children, the cost of a root on the branch
/// above it. Nodes with one child count for nothing. `species_of` gives each leaf's species node.
pub fn root_costs<E>(
    species_tree: &SpeciesTree,
    parents: &[u32],
    fork: usize,
    mut species_of: impl FnMut(usize) -> Result<u32, E>,
) -> Result<Vec<u64>, E> {
    let depth = |species: u32| u64::from(species_tree.depths[species as usize]);
    let mut below = vec![Side::default(); parents.len()];
    for leaf in tree::leaves(parents) {
        let species = species_of(leaf)?;
        let burden = depth(species);
        below[leaf] = Side { species, burden };
    }

    let mut meetings = vec![Meeting::EMPTY; parents.len()];
    for node in (fork + 1..parents.len()).rev() {
        if meetings[node].sides > 0 {
            below[node] = meetings[node].joined(species_tree);
        }
        let parent = &mut meetings[parents[node] as usize];
        *parent = parent.with(below[node]);
    }

    // On the way down, each node's meeting gains the side above it.
    let mut costs = vec![u64::MAX; parents.len()];
    for node in fork + 1..parents.len() {
        let others = meetings[parents[node] as usize].without(below[node]);
        let above = others.joined(species_tree);
        meetings[node] = meetings[node].with(above);

        let root = Meeting::EMPTY.with(above).with(below[node]);
        let root = root.joined(species_tree);
        costs[node] = root.burden - depth(root.species);
    }
    Ok(costs)
}
