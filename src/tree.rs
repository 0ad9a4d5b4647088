//! Trees and their leaf values as flat arrays.
//!
//! A topology is `parents: &[u32]`. Nodes are numbered in preorder and the root, node 0, is its
//! own parent. A loop upwards from 0 therefore meets parents first, and a loop downwards meets
//! children first, so nothing needs to recurse.

mod values;

pub(crate) use values::with_values;
pub use values::{InexactLeaf, LeafValues, Leaves, SparseCell, SparseValues, Value};

/// In preorder a node's first child comes right after it.
#[inline]
pub fn is_leaf(parents: &[u32], node: usize) -> bool {
    parents.get(node + 1) != Some(&(node as u32))
}

/// The leaves' node numbers, in order.
pub fn leaves(parents: &[u32]) -> impl Iterator<Item = usize> {
    (0..parents.len()).filter(|&node| is_leaf(parents, node))
}

/// The number of nodes in each node's subtree, itself included.
pub fn subtree_sizes(parents: &[u32]) -> Vec<u32> {
    let mut sizes = vec![1; parents.len()];
    for node in (1..parents.len()).rev() {
        sizes[parents[node] as usize] += sizes[node];
    }
    sizes
}

/// The first node that has not just one child, given the [`subtree_sizes`]. The nodes above it lie
/// on no path between two leaves.
pub fn first_fork(sizes: &[u32]) -> usize {
    sizes
        .windows(2)
        .take_while(|pair| pair[0] == pair[1] + 1)
        .count()
}

/// The first and the last leaf below each node. A leaf is both of its own.
pub fn outer_leaves(parents: &[u32]) -> Vec<[u32; 2]> {
    let mut outer: Vec<[u32; 2]> = (0..parents.len() as u32).map(|node| [node; 2]).collect();
    for node in (1..parents.len()).rev() {
        let ([first, last], parent) = (outer[node], parents[node] as usize);
        outer[parent] = [first, last.max(outer[parent][1])];
    }
    outer
}

/// Each node's number of edges from the root, and how many depths there are.
///
/// A walk backwards has unfinished nodes on one path only, so what it sums for them can be held by
/// depth, which stays in the cache however large the tree.
pub fn depths(parents: &[u32]) -> (Vec<u32>, usize) {
    let (mut depths, mut deepest) = (vec![0; parents.len()], 0);
    for node in 1..parents.len() {
        depths[node] = depths[parents[node] as usize] + 1;
        deepest = deepest.max(depths[node]);
    }
    (depths, deepest as usize + 1)
}

/// The number of leaves, or `None` where `parents` is not a tree in preorder.
pub fn count_leaves_checked(parents: &[u32]) -> Option<usize> {
    let (0, later) = parents.split_first()? else {
        return None;
    };
    // Each node's parent must lie on the path from the root to the node before it. Bit k says
    // whether the node k places before that one does.
    let mut path = 1u64;
    for (before, &parent) in later.iter().enumerate() {
        let back = before.wrapping_sub(parent as usize);
        if back < 64 {
            let rest = path >> back;
            (rest & 1 == 1).then_some(())?;
            path = (rest << back << 1) + 1;
        } else {
            // The nodes passed here leave the path for good, so all walks together are linear.
            let mut above = before as u32;
            while above > parent {
                above = parents[above as usize];
            }
            (above == parent).then_some(())?;
            path = 1;
        }
    }
    Some(
        1 + (0..)
            .zip(later)
            .map(|(before, &parent)| u32::from(parent != before))
            .sum::<u32>() as usize,
    )
}

/// The smallest range that holds both.
pub fn hull(a: (i32, i32), b: (i32, i32)) -> (i32, i32) {
    (a.0.min(b.0), a.1.max(b.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_preorder(parents: &[u32]) -> bool {
        let mut path = vec![0];
        (1..parents.len()).all(|node| {
            while path.last().is_some_and(|&last| last != parents[node]) {
                path.pop();
            }
            path.push(node as u32);
            path.len() > 1
        })
    }

    #[test]
    fn the_check_accepts_exactly_the_trees_in_preorder() {
        let mut accepted = 0;
        for code in 0..7u32.pow(5) {
            let mut parents = vec![0];
            parents.extend((0..5).map(|digit| code / 7u32.pow(digit) % 7));
            let expected = is_preorder(&parents).then(|| leaves(&parents).count());
            assert_eq!(count_leaves_checked(&parents), expected, "{parents:?}");
            accepted += usize::from(expected.is_some());
        }
        assert_eq!(
            accepted, 42,
            "the Catalan number of ordered trees on six nodes"
        );
    }

    #[test]
    fn the_check_sees_any_wrong_parent_however_far_back() {
        use rand::{Rng, SeedableRng};
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..20 {
            let (mut parents, mut path) = (vec![0], vec![0]);
            for node in 1..200 {
                let pops = if rng.random_bool(0.03) { 40 } else { 2 };
                path.truncate(path.len().saturating_sub(rng.random_range(0..pops)).max(1));
                parents.push(path[path.len() - 1]);
                path.push(node);
            }
            for (node, parent) in [63, 64, 65, 66, 130, 199]
                .into_iter()
                .flat_map(|node| (0..=200).map(move |parent| (node, parent)))
            {
                let mut changed = parents.clone();
                changed[node] = parent;
                let expected = is_preorder(&changed).then(|| leaves(&changed).count());
                assert_eq!(count_leaves_checked(&changed), expected, "{changed:?}");
            }
        }
    }
}
