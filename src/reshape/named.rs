//! Which leaves of a tree a list of names stands for.

use super::names::NameList;
use crate::failure::Failure;
use crate::forest::TreeView;
use crate::species::SpeciesMap;
use crate::warnings::Warnings;

/// For each leaf, whether the list names it. A name that is no leaf's in this tree, but a
/// species', stands for all its genes.
pub fn leaves(
    tree: &TreeView,
    names: &NameList,
    species: Option<&SpeciesMap>,
    warnings: &Warnings,
) -> Result<Vec<bool>, Failure> {
    let leaves: Vec<&str> = tree.leaf_nodes().map(|leaf| tree.name(leaf)).collect();
    let entries = names.find(&leaves, warnings)?;
    let mut named: Vec<bool> = entries.iter().map(Option::is_some).collect();
    let Some(map) = species else {
        return Ok(named);
    };

    // A leaf of no known species fails its tree later, unless it is dropped by its own name.
    let of_leaf: Vec<Option<u32>> = tree
        .leaf_nodes()
        .map(|leaf| map.species_of(tree, leaf).ok())
        .collect();
    let mut present: Vec<u32> = of_leaf.iter().copied().flatten().collect();
    present.sort_unstable();
    present.dedup();

    let species_names: Vec<&str> = present
        .iter()
        .map(|&node| map.tree.names.get(node as usize))
        .collect();
    let found = present.iter().zip(names.find(&species_names, warnings)?);
    let listed: Vec<u32> = found
        .filter(|(_, entry)| entry.is_some() && !entries.contains(entry))
        .map(|(&node, _)| node)
        .collect();

    for (named, species) in named.iter_mut().zip(of_leaf) {
        *named |= species.is_some_and(|node| listed.binary_search(&node).is_ok());
    }
    Ok(named)
}
