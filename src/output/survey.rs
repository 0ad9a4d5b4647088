//! What the solver and some tables must know of the whole input before they can start.

use foldhash::HashMap;
use xxhash_rust::xxh3::Xxh3;

use crate::birth_death::{Families, FamilyModel, SizeRange};
use crate::failure::Failure;
use crate::forest::{Forest, TreeView};
use crate::rapid::FamilyTest;
use crate::tree::Leaves;

/// The findings of the passes over the input. It is empty where nothing needs one.
#[derive(Default)]
pub struct Survey {
    /// Holds the first tree that has a sound problem, whose nodes are the columns of `wide`.
    pub first: Forest<'static>,
    /// For `--cost birth-death` and `rapid`: each tree's model, or why it has none.
    pub models: HashMap<ModelKey, Result<ModelledTree, Failure>>,
    /// The text of `fit.json`.
    pub fit_file: Option<String>,
    /// The id and rate of each tree that has one rate, in input order.
    pub rates: Vec<(String, f64)>,
    /// Sentences for the run's closing summary.
    pub remarks: Vec<String>,
}

impl Survey {
    pub fn first_tree(&self) -> Option<TreeView<'_>> {
        self.first.iter().next()
    }

    /// `chunk` is the number of the tree's forest.
    pub fn model_of(&self, tree: &TreeView, chunk: u64) -> Option<&Result<ModelledTree, Failure>> {
        match self.models.is_empty() {
            true => None,
            false => self.models.get(&ModelKey::of(tree, chunk)),
        }
    }
}

/// Names a tree in the same way whichever of its traits are selected, which its number in its
/// forest would not. Its names and lengths must have been read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ModelKey(u128);

impl ModelKey {
    pub fn of(tree: &TreeView, chunk: u64) -> ModelKey {
        let mut lengths = Vec::new();
        tree.write_lengths(&mut lengths);

        let mut hasher = Xxh3::with_seed(tree.slice_of().unwrap_or(chunk));
        let parents = bytemuck::cast_slice(tree.parents);
        for part in [
            tree.id().as_bytes(),
            parents,
            tree.names_text().as_bytes(),
            &lengths,
        ] {
            hasher.update(&part.len().to_le_bytes());
            hasher.update(part);
        }
        ModelKey(hasher.digest128())
    }
}

/// One tree's model, and what was found under it.
pub struct ModelledTree {
    pub model: FamilyModel,
    /// Each node's relative errors from the fit, of the total size, the increases and the decreases.
    /// Empty where the model is taken as true.
    pub errors: Vec<[f64; 3]>,
    /// With `rapid`: the distinct families, and the test of each.
    pub families: Families,
    pub tests: Vec<Option<FamilyTest>>,
}

impl ModelledTree {
    /// `None` for a family that has no test.
    pub fn test_of(&self, leaves: Leaves) -> Option<FamilyTest> {
        self.tests[self
            .families
            .place_of(&SizeRange::of_leaves(leaves).ok()?)?]
    }
}
