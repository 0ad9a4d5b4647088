//! Finding the branch that parts an outgroup from the rest.

use super::names::NameList;
use super::reroot::RootPlace;
use super::sketch::{Sketch, SketchNode};
use crate::failure::{Cause, Failure};
use crate::warnings::some_of;

/// `named` says for each leaf of the tree as it was read whether the `outgroup` stands for it.
pub fn find(sketch: &Sketch, outgroup: &NameList, named: &[bool]) -> Result<RootPlace, Failure> {
    let is_named = |node: &SketchNode| node.leaf.is_some_and(|leaf| named[leaf as usize]);

    // Below each node, the leaves of the outgroup and the others.
    let count = |node: &SketchNode| match node.leaf {
        Some(_) if is_named(node) => (1, 0),
        Some(_) => (0, 1),
        None => (0u32, 0u32),
    };
    let mut below: Vec<_> = sketch.nodes.iter().map(count).collect();
    for node in (1..below.len()).rev() {
        let ((inside, outside), above) = (below[node], &mut below[sketch.parents[node] as usize]);
        *above = (above.0 + inside, above.1 + outside);
    }

    let (inside, outside) = below[0];
    let refuse = |message: String| Err(Failure::new(Cause::Rooting, message));
    if inside == 0 {
        let names = some_of(&outgroup.names());
        return refuse(format!(
            "the tree has no leaf of the outgroup ({names}); name one of its leaves too, or use --midpoint"
        ));
    }
    if outside == 0 {
        return refuse(
            "every leaf of the tree is in the outgroup; name fewer, or use --midpoint".into(),
        );
    }

    match below
        .iter()
        .position(|&side| side == (inside, 0) || side == (0, outside))
    {
        Some(node) => Ok(RootPlace::Branch {
            node,
            distance: None,
        }),
        None => {
            let leaves = sketch.nodes.iter().filter(|node| is_named(node));
            let names = some_of(&leaves.map(|leaf| leaf.label).collect::<Vec<_>>());
            refuse(format!(
                "no branch parts the outgroup ({names}) from the other leaves; name fewer, or use --midpoint, or for gene trees --root-by-species"
            ))
        }
    }
}
