//! Removing leaves.

use super::sketch::{Sketch, SketchNode};

/// A node's children before and after the leaves go.
#[derive(Clone, Copy, Default)]
struct Brood {
    before: u32,
    after: u32,
}

/// The tree without the `unwanted` leaves, nor the nodes that this leaves with one child or none.
/// `None` where nothing is left.
pub fn without<'a>(sketch: Sketch<'a>, unwanted: &[bool]) -> Option<Sketch<'a>> {
    let Sketch { parents, nodes, .. } = sketch;
    let stays = |node: &SketchNode, brood: Brood| {
        node.leaf
            .map_or(brood.after > 0, |leaf| !unwanted[leaf as usize])
    };

    let mut broods = vec![Brood::default(); nodes.len()];
    for node in (1..nodes.len()).rev() {
        let kept = stays(&nodes[node], broods[node]);
        let above = &mut broods[parents[node] as usize];
        *above = Brood {
            before: above.before + 1,
            after: above.after + u32::from(kept),
        };
    }

    let mut pruned = Sketch::with_capacity(nodes.len());
    // For each node, the new number of the node that its children hang from.
    let mut holders = vec![0; nodes.len()];
    // A node that goes is followed by its one child, which takes over its branch.
    let mut skipped: Option<SketchNode> = None;

    for (number, (mut node, brood)) in nodes.into_iter().zip(broods).enumerate() {
        if !stays(&node, brood) {
            continue;
        }
        if let Some(above) = skipped.take() {
            node.absorb(&above);
        }

        let holder = holders[parents[number] as usize];
        if brood.after == 1 && brood.before > 1 {
            (holders[number], skipped) = (holder, Some(node));
        } else {
            holders[number] = pruned.push(holder, node);
        }
    }

    // A node that has become the root has no branch left to support.
    let root = pruned.nodes.first_mut()?;
    if root.source != Some(0) {
        root.set_support(None);
    }
    Some(pruned)
}
