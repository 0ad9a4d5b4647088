//! Where each node of a tree is drawn.
//!
//! Every node has a row of its own, an ancestor's in the middle of its children. So the space to
//! its right is free, and no text can meet a branch or another text, however short the branches.

use crate::view::depths;
use crate::view::read::Outline;

/// The places of a tree's nodes, before they are scaled to a picture.
pub struct TreeLayout {
    pub rows: Vec<usize>,
    /// The first and last row that each node's upright line reaches.
    pub uprights: Vec<(usize, usize)>,
    /// The distance from the root.
    pub depths: Vec<f64>,
    /// Whether that is in branch lengths.
    pub is_to_scale: bool,
}

impl TreeLayout {
    pub fn of(tree: &Outline) -> TreeLayout {
        let rows = rows(&tree.parents);
        let mut uprights: Vec<_> = rows.iter().map(|&row| (row, row)).collect();
        for (&parent, &row) in tree.parents.iter().zip(&rows) {
            let (first, last) = &mut uprights[parent as usize];
            (*first, *last) = (row.min(*first), row.max(*last));
        }

        let (depths, is_to_scale) = depths::of(tree);
        TreeLayout {
            rows,
            uprights,
            is_to_scale,
            depths,
        }
    }
}

fn rows(parents: &[u32]) -> Vec<usize> {
    let mut children = vec![0u32; parents.len()];
    for &parent in &parents[1..] {
        children[parent as usize] += 1;
    }

    let (mut rows, mut met) = (vec![0; parents.len()], vec![0; parents.len()]);
    let mut next_row = 0;
    for node in 1..parents.len() {
        let parent = parents[node] as usize;
        let mut place = |node: usize| {
            rows[node] = next_row;
            next_row += 1;
        };

        if met[parent] == children[parent] / 2 {
            place(parent);
        }
        met[parent] += 1;
        if children[node] == 0 {
            place(node);
        }
    }
    rows
}
