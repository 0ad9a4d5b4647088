//! ape's `phylo`, whose edges may come in any order, as the engine's tree.

use extendr_api::prelude::*;
use minsum::GivenTree;

use crate::{Outcome, part, texts_of, words};

const DAMAGED: &str =
    "the edge matrix of the phylo object is not that of a tree; see ape::checkValidPhylo()";

/// The tree as the engine reads it, and ape's number for each of its nodes in preorder.
pub fn convert(phylo: &List) -> Outcome<List> {
    let (upper, lower): (Vec<i32>, Vec<i32>) = (part(phylo, "upper")?, part(phylo, "lower")?);
    let names: Strings = part(phylo, "names")?;
    let tips: i32 = part(phylo, "tips")?;
    let Preorder { parents, nodes } =
        Preorder::of(&upper, &lower, names.len(), tips as usize).ok_or(DAMAGED)?;

    let root_edge: Vec<f64> = part(phylo, "root_edge")?;
    let mut lengths = vec![f64::NAN; nodes.len()];
    lengths[nodes[0]] = root_edge.first().copied().unwrap_or(f64::NAN);
    for (&node, length) in lower.iter().zip(part::<Vec<f64>>(phylo, "lengths")?) {
        lengths[node as usize - 1] = length;
    }

    let names: Vec<&str> = texts_of(&names).iter().map(AsRef::as_ref).collect();
    let mut tree = GivenTree::new(parents);
    tree.id = texts_of(&part(phylo, "id")?)
        .first()
        .map(ToString::to_string);
    tree.names = nodes.iter().map(|&node| names[node].into()).collect();
    tree.lengths = nodes.iter().map(|&node| lengths[node]).collect();
    tree.rooted = (!root_edge.is_empty()).then_some(true);

    let preorder: Vec<i32> = nodes.iter().map(|&node| node as i32 + 1).collect();
    Ok(list!(
        text = tree.to_text().map_err(words)?,
        preorder = preorder
    ))
}

/// A tree's nodes in preorder.
struct Preorder {
    parents: Vec<u32>,
    /// ape's number for each node, less one.
    nodes: Vec<usize>,
}

impl Preorder {
    /// From the two columns of the edge matrix. `None` unless they are a tree of so many nodes,
    /// whose tips come first.
    fn of(upper: &[i32], lower: &[i32], nodes: usize, tips: usize) -> Option<Preorder> {
        let index = |number: i32| {
            usize::try_from(number)
                .ok()?
                .checked_sub(1)
                .filter(|&node| node < nodes)
        };
        let (mut children, mut has_parent) = (vec![Vec::new(); nodes], vec![false; nodes]);

        for (&parent, &child) in upper.iter().zip(lower) {
            let (parent, child) = (index(parent)?, index(child)?);
            if std::mem::replace(&mut has_parent[child], true) {
                return None;
            }
            children[parent].push(child);
        }

        let root = has_parent.iter().position(|has| !has)?;
        let (mut parents, mut order, mut pending) = (Vec::new(), Vec::new(), vec![(root, 0)]);
        while let Some((node, parent)) = pending.pop() {
            let place = order.len() as u32;
            pending.extend(children[node].iter().rev().map(|&child| (child, place)));
            parents.push(parent);
            order.push(node);
        }

        // Nodes that the root does not reach form a circle, or another tree.
        let tips_come_first = (0..nodes).all(|node| children[node].is_empty() == (node < tips));
        (order.len() == nodes && tips_come_first).then_some(Preorder {
            parents,
            nodes: order,
        })
    }
}
