//! Which leaves of a tree a list of names stands for.

use super::names::NameList;
use crate::forest::TreeView;
use crate::species::SpeciesMap;

/// For each leaf, whether the list names it. A name that is no leaf's in this tree, but a
/// species', stands for all its genes.
pub fn leaves(tree: &TreeView, names: &NameList, species: Option<&SpeciesMap>) -> Vec<bool> {
    let has_leaf = |leaf| names.has(tree.name(leaf));
    let mut named: Vec<bool> = tree.leaf_nodes().map(has_leaf).collect();
    let Some(map) = species else {
        return named;
    };

    let own_names = tree.leaf_nodes().zip(&named).filter(|(_, named)| **named);
    let mut own_names: Vec<String> = own_names.map(|(leaf, _)| plain(tree.name(leaf))).collect();
    own_names.sort_unstable();

    // A leaf of no known species fails its tree later, unless it is dropped by its own name.
    for (leaf, named) in tree
        .leaf_nodes()
        .zip(&mut named)
        .filter(|(_, named)| !**named)
    {
        if let Ok(species) = map.species_of(tree, leaf) {
            let name = map.tree.names.get(species as usize);
            *named = names.has(name) && own_names.binary_search(&plain(name)).is_err();
        }
    }
    named
}

/// The same for a species and for a leaf that is called after it and nothing else.
fn plain(name: &str) -> String {
    name.replace([' ', '.'], "_")
}
