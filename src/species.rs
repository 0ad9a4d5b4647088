//! Laying gene trees on a species tree: the species of each leaf, and the place of each ancestor.

mod leaves;
mod placement;
mod roots;
#[cfg(test)]
mod tests;
mod topology;

pub use leaves::SpeciesNames;
pub use placement::{Event, Placement};
pub use roots::root_costs;
pub use topology::SpeciesTree;

use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::forest::TreeView;

/// All that a run needs in order to lay its gene trees on a species tree.
pub struct SpeciesMap {
    pub tree: SpeciesTree,
    pub names: SpeciesNames,
    /// What it was made from, with a checksum of each.
    pub inputs: Vec<(PathBuf, u128)>,
}

impl SpeciesMap {
    /// Fails at the first leaf that is of no known species.
    pub fn place(&self, genes: &TreeView) -> Result<Placement, Failure> {
        Placement::new(&self.tree, genes.parents, |leaf| {
            self.species_of(genes, leaf)
        })
    }

    /// The species node of a gene tree's node that is a leaf.
    #[inline]
    pub fn species_of(&self, genes: &TreeView, leaf: usize) -> Result<u32, Failure> {
        self.names.find(genes.name(leaf), genes.species_tag(leaf))
    }

    /// Whether this is one of the files that it was made from.
    pub fn reads(&self, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else {
            return false;
        };
        let mut inputs = self.inputs.iter();
        inputs.any(|(input, _)| input.canonicalize().is_ok_and(|input| input == path))
    }
}
