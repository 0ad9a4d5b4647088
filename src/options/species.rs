//! The flags that lay gene trees on a species tree.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use xxhash_rust::xxh3::xxh3_128;

use super::flag::Flag;
use crate::codec::{self, Joined};
use crate::input::{self, Source};
use crate::reshape::Reshaping;
use crate::species::{SpeciesMap, SpeciesNames, SpeciesTree};
use crate::warnings::Warnings;

/// Where the species tree and the leaves' species come from.
#[derive(Default)]
pub struct SpeciesSettings {
    tree: Option<PathBuf>,
    table: Option<PathBuf>,
}

pub const FLAGS: &[Flag<SpeciesSettings>] = &[
    Flag::value(
        "species-tree",
        "FILE",
        "Lay the gene trees on this rooted species tree, or with --gene-counts solve the families on it [default: OrthoFinder's]",
        |species, value| {
            species.tree = Some(value.path());
            Ok(())
        },
    ),
    Flag::value(
        "species",
        "FILE",
        "A table of leaf and species, for leaves whose names neither start nor end with their species",
        |species, value| {
            species.table = Some(value.path());
            Ok(())
        },
    ),
];

/// What `run.json` and messages call a species tree that has no file of its own.
const BROUGHT: &str = "the input's species tree";

impl SpeciesSettings {
    pub fn is_given(&self) -> bool {
        self.tree.is_some() || self.table.is_some()
    }

    pub(super) fn take_tree(&mut self) -> Option<PathBuf> {
        self.tree.take()
    }

    /// Loads the map where it `is_needed`, and hands it to the `reshaping`. Where it is not, the
    /// names of `--drop` and `--outgroup` may still be species of a tree that the input brings.
    pub fn load_for(
        &self,
        is_needed: bool,
        reshaping: &mut Reshaping,
        source: &Source,
        warnings: &Arc<Warnings>,
    ) -> Result<Option<Arc<SpeciesMap>>> {
        if is_needed {
            reshaping.species = Some(self.load(source, warnings)?.into());
            return Ok(reshaping.species.clone());
        }

        if reshaping.names_leaves() {
            // Such a run does not rest on the species tree, so nothing is said of its faults.
            reshaping.species = self.load(source, &Arc::default()).ok().map(Arc::new);
        }
        Ok(None)
    }

    fn load(&self, source: &Source, warnings: &Arc<Warnings>) -> Result<SpeciesMap> {
        let origin = self.tree.clone().unwrap_or(BROUGHT.into());
        let unusable = || match &self.tree {
            Some(path) => format!("cannot use the species tree {}", path.display()),
            None => format!("cannot use {BROUGHT}"),
        };

        let forest = match &self.tree {
            Some(path) => input::read_tree(path, warnings),
            None => input::parse_tree(&brought_by(source)?).map_err(|fault| anyhow!(fault)),
        };
        let forest = forest.with_context(unusable)?;
        let view = forest.iter().next().with_context(unusable)?;
        let tree = SpeciesTree::new(&view).with_context(unusable)?;

        let children_of_root = tree.parents.iter().skip(1).filter(|&&node| node == 0);
        if !view.rooted().unwrap_or(children_of_root.count() != 3) {
            warnings.once("species root", || {
                "the species tree looks unrooted, and is taken as rooted where it is written; \
                 root it first, or start it with [&R] if that root is right"
                    .into()
            });
        }

        let texts = [&tree.names, &tree.lengths].map(Joined::from);
        let checksum = xxh3_128(&codec::encode(&(&tree.parents, texts)));
        let (mut names, mut inputs) =
            (SpeciesNames::new(&tree, warnings), vec![(origin, checksum)]);

        if let Some(path) = &self.table {
            let unusable = || format!("cannot use the table of species {}", path.display());
            let rows = input::read_species_table(path, &|name| names.has(name), warnings);
            let rows = rows.with_context(unusable)?;

            inputs.push((path.clone(), xxh3_128(&codec::encode(&rows))));
            names.list(rows).with_context(unusable)?;
        } else {
            names.check_proteomes(&source.proteomes());
        }
        Ok(SpeciesMap {
            tree,
            names,
            inputs,
        })
    }
}

fn brought_by(source: &Source) -> Result<String> {
    source.species_tree()?.context(
        "the input brings no species tree to lay gene trees on; give --species-tree FILE, or for \
         family sizes write branches in place of species",
    )
}
