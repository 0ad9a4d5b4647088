//! The step between reading and solving: dropping leaves, and rooting. It works on forests, so
//! text and collections are treated alike.

mod by_species;
mod length;
mod midpoint;
mod named;
mod names;
mod outgroup;
mod problems;
mod prune;
mod reroot;
mod sketch;
#[cfg(test)]
mod tests;

pub use names::NameList;

use std::sync::Arc;

use crate::failure::{Cause, Failure};
use crate::forest::{Forest, Needs, TreeView};
use crate::input::Missing;
use crate::species::SpeciesMap;
use crate::warnings::{Warnings, quoted, some_of};
use sketch::Sketch;

/// Where trees get their root.
#[derive(Default)]
pub enum Rooting {
    #[default]
    AsWritten,
    Outgroup(NameList),
    Midpoint,
    BySpecies,
}

/// What is done to each tree before it is solved.
#[derive(Default)]
pub struct Reshaping {
    pub drop: Option<NameList>,
    pub missing: Missing,
    pub rooting: Rooting,
    /// [`Rooting::BySpecies`] needs it, and with it a name may be that of a species.
    pub species: Option<Arc<SpeciesMap>>,
}

impl Reshaping {
    /// What must be read of the trees.
    pub fn needs(&self) -> Needs {
        Needs {
            names: self.changes_trees(),
            lengths: matches!(self.rooting, Rooting::Midpoint | Rooting::BySpecies),
        }
    }

    pub fn outgroup(&self) -> Option<&NameList> {
        match &self.rooting {
            Rooting::Outgroup(names) => Some(names),
            _ => None,
        }
    }

    pub fn names_leaves(&self) -> bool {
        self.drop.is_some() || self.outgroup().is_some()
    }

    fn changes_trees(&self) -> bool {
        self.drop.is_some() || self.missing == Missing::Drop || self.roots()
    }

    fn roots(&self) -> bool {
        !matches!(self.rooting, Rooting::AsWritten)
    }

    /// The problems keep their numbers. Those of a tree that cannot be reshaped fail.
    pub fn apply<'a>(&self, forest: Forest<'a>, warnings: &Warnings) -> Forest<'a> {
        if !self.roots() {
            warn_if_unrooted(&forest, warnings);
        }
        if !self.changes_trees() {
            return forest;
        }

        let mut builder = problems::ForestBuilder::like(&forest);
        for tree in forest.iter() {
            match self.reshape(&tree, &forest, warnings) {
                Ok(Some(sketch)) => {
                    builder.add_reshaped(&tree, &sketch, self.roots(), self.missing)
                }
                Ok(None) => builder.add_unchanged(&tree, None),
                Err(failure) => builder.add_unchanged(&tree, Some(failure)),
            }
        }
        builder.finish(&forest)
    }

    /// Gives the tree of `--reference` the shape that the solved trees get, so that their clades meet.
    pub fn apply_to_reference<'a>(
        &self,
        reference: Forest<'a>,
        warnings: &Warnings,
    ) -> Result<Forest<'a>, Failure> {
        if self.missing == Missing::Drop {
            warnings.once("reference", || {
                "--missing drop does not prune the tree of --reference, so its clades with such a leaf are never \
                 found; name those leaves in --drop"
                    .into()
            });
        }
        if !self.changes_trees() {
            return Ok(reference);
        }

        // It has no problems whose rows could tell of a failure.
        reference
            .iter()
            .try_for_each(|tree| self.reshape(&tree, &reference, warnings).map(drop))?;
        Ok(self.apply(reference, warnings))
    }

    /// `None` for a tree whose problems have failed for good.
    fn reshape<'a>(
        &self,
        tree: &TreeView<'a>,
        forest: &Forest,
        warnings: &Warnings,
    ) -> Result<Option<Sketch<'a>>, Failure> {
        if tree.parents.is_empty() {
            return Ok(None);
        }
        let mut sketch = Sketch::of(tree, !forest.lengths.is_empty());
        let species = self.species.as_deref();

        let unwanted = self.unwanted_leaves(tree, warnings)?;
        if unwanted.contains(&true) {
            let message =
                "no leaf is left after dropping; check the names in --drop and the label source";
            sketch = prune::without(sketch, &unwanted)
                .ok_or_else(|| Failure::new(Cause::Rooting, message))?;
        }

        let place = match &self.rooting {
            Rooting::AsWritten => return Ok(Some(sketch)),
            Rooting::Outgroup(names) => outgroup::find(
                &sketch,
                names,
                &named::leaves(tree, names, species, warnings)?,
            )?,
            Rooting::Midpoint => midpoint::find(&sketch, tree.id(), warnings)?,
            Rooting::BySpecies => {
                let map = species.expect("the flag loads a species tree");
                let source = |node: usize| sketch.nodes[node].source.unwrap_or_default() as usize;
                let (place, equal_roots) = by_species::find(&sketch, &map.tree, |leaf| {
                    map.species_of(tree, source(leaf))
                })?;

                return Ok(Some(Sketch {
                    equal_roots,
                    ..reroot::at(sketch, place)
                }));
            }
        };
        Ok(Some(reroot::at(sketch, place)))
    }

    /// For each leaf, whether it goes. Empty where none can.
    fn unwanted_leaves(&self, tree: &TreeView, warnings: &Warnings) -> Result<Vec<bool>, Failure> {
        let mut unwanted = match &self.drop {
            Some(names) => named::leaves(tree, names, self.species.as_deref(), warnings)?,
            None if self.missing == Missing::Drop => vec![false; tree.leaves],
            None => return Ok(Vec::new()),
        };

        if self.missing == Missing::Drop {
            for problem in tree.problems.clone() {
                let unlisted = &tree.entry(problem).unlisted;
                unlisted
                    .iter()
                    .for_each(|&leaf| unwanted[leaf as usize] = true);

                if !unlisted.is_empty() {
                    warnings.once("missing dropped", || describe_dropped(tree, unlisted));
                }
            }
        }
        Ok(unwanted)
    }

    /// Warns of names that no tree so far has had, which may be slips of the pen.
    pub fn warn_of_unmet_names(&self, warnings: &Warnings) {
        for (flag, names) in [
            ("--drop", self.drop.as_ref()),
            ("--outgroup", self.outgroup()),
        ] {
            let unmet = names.map(NameList::unmet).unwrap_or_default();
            if !unmet.is_empty() {
                warnings.once(flag, || {
                    format!(
                        "{flag} names {}, which no tree has as a leaf, nor as the species of one",
                        some_of(&unmet)
                    )
                });
            }
        }
    }
}

fn describe_dropped(tree: &TreeView, unlisted: &[u32]) -> String {
    let leaves: Vec<usize> = tree.leaf_nodes().collect();
    let names: Vec<&str> = unlisted
        .iter()
        .map(|&leaf| tree.name(leaves[leaf as usize]))
        .collect();

    format!(
        "--missing drop removes {} from tree {}, and may remove leaves from other trees; the column leaves \
         of scores says how many each keeps",
        some_of(&names),
        quoted(tree.id())
    )
}

fn warn_if_unrooted(forest: &Forest, warnings: &Warnings) {
    for tree in forest.iter() {
        // The root is its own parent.
        let children = || {
            let below_root = tree.parents.iter().map(|&parent| u32::from(parent == 0));
            below_root.sum::<u32>().saturating_sub(1)
        };
        let sign = match tree.rooted() {
            Some(false) => "it is marked as unrooted",
            None if children() == 3 => "its root has three children",
            _ => continue,
        };

        return warnings.once("unrooted", || {
            format!(
                "tree {} looks unrooted ({sign}), and what counts as a gain or a loss depends on \
                 the root. Root such trees with --outgroup, --midpoint or --root-by-species (see \
                 docs/rooting.md)",
                quoted(tree.id())
            )
        });
    }
}
