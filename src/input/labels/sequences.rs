//! Sequence lengths as labels: from one file, a file for each family, or a pool of proteomes.

mod fasta;
mod folder;
mod lengths;
mod shared_ids;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::Result;

pub use lengths::TRAIT;

use super::cache::MatrixCache;
use super::first_trees::FirstTrees;
use super::matrix::LabelMatrix;
use super::value::ValueSyntax;
use crate::failure::{Cause, Failure};
use crate::forest::Forest;
use crate::input::file::InputFile;
use crate::input::orthofinder::OrthoFinderRun;
use crate::names::{LeafMatches, Leniency, NameIndex, NameMatch, endings};
use crate::warnings::{Warnings, quoted};
use folder::FamilyFiles;
use shared_ids::SpeciesOrder;

/// Gives leaves the lengths of the sequences that they are named after.
pub struct SequenceLengths {
    store: SequenceStore,
    /// Whether leaves are known to start with their species' name.
    prefixed: bool,
    syntax: ValueSyntax,
    path: PathBuf,
    /// Of the OrthoFinder run that `path` is part of, if any. Few runs need it.
    species: OnceLock<Option<SpeciesOrder>>,
}

/// Where a tree's sequences are.
enum SequenceStore {
    Pool(Box<LabelMatrix>),
    Paired(FamilyFiles),
}

impl SequenceLengths {
    /// Also returns the files that the lengths come from.
    pub fn open(
        path: &Path,
        prefixed: bool,
        syntax: ValueSyntax,
        trees: &[InputFile],
        warnings: &Arc<Warnings>,
    ) -> Result<(SequenceLengths, Vec<InputFile>)> {
        let pairs = |families: &FamilyFiles| {
            let by_id = |id: &String| families.of_tree("", id).is_some();
            prefixed
                || trees
                    .iter()
                    .any(|tree| families.of_tree(&tree.name, "").is_some())
                || FirstTrees::read(trees, warnings).ids.iter().any(by_id)
        };
        let (files, families) = match path.is_dir() {
            true => folder::list(path, pairs, warnings)?,
            false => (vec![InputFile::open(path)?], None),
        };

        let store = match families {
            Some(families) => SequenceStore::Paired(families),
            None => {
                let pool = lengths::read(&files, prefixed, &syntax, warnings);
                SequenceStore::Pool(Box::new(pool.map_err(anyhow::Error::msg)?))
            }
        };
        let sequences = SequenceLengths {
            store,
            prefixed,
            syntax,
            path: path.into(),
            species: OnceLock::new(),
        };
        Ok((sequences, files))
    }

    /// Adds the problem of the forest's last tree, which has this id and came from `file`.
    pub fn label(
        &self,
        (file, id): (&str, &str),
        leaves: &[&str],
        cache: &mut MatrixCache,
        warnings: &Arc<Warnings>,
        forest: &mut Forest,
    ) -> Result<(), Failure> {
        let matrix = match &self.store {
            SequenceStore::Pool(matrix) => matrix,
            SequenceStore::Paired(families) => {
                let Some((family, files)) = families.of_tree(file, id) else {
                    let id = quoted(id);
                    let message =
                        format!("{file}: no FASTA file has its name or that of tree {id}; add one");
                    return Err(Failure::new(Cause::Input, message));
                };
                cache.matrix(family, || {
                    lengths::read(files, self.prefixed, &self.syntax, warnings)
                })?
            }
        };

        let mut matches = self.matches(&matrix.names, leaves, warnings);
        let is_shared = |found: &NameMatch| matches!(*found, NameMatch::Name(id) if matrix.names.only_row(id).is_none());
        if matches.found.iter().any(is_shared)
            && let Some(species) = self.species()
        {
            species.tell_apart(&mut matches, &matrix.names, leaves);
        }

        matrix.label_all(leaves, &matches, forest);
        Ok(())
    }

    fn matches(&self, names: &NameIndex, leaves: &[&str], warnings: &Warnings) -> LeafMatches {
        let by_ending = |leaf: &str| endings(leaf).find_map(|ending| names.exact(ending));
        let mut matches = LeafMatches::by(leaves, |leaf| {
            (names.exact(leaf)).or_else(|| self.prefixed.then(|| by_ending(leaf))?)
        });
        matches.forgive_spellings(names, leaves, warnings);

        // OrthoFinder's trees also come without their folder.
        for (found, leaf) in matches.found.iter_mut().zip(leaves) {
            if *found == NameMatch::None
                && let Some(id) = by_ending(leaf)
            {
                Leniency::Prefix.warn(leaf, names.name(id), warnings);
                *found = NameMatch::Name(id);
            }
        }
        matches
    }

    fn species(&self) -> Option<&SpeciesOrder> {
        let read = || {
            let table = OrthoFinderRun::around_sequences(&self.path)?.family_table()?;
            SpeciesOrder::read(&InputFile::open(&table).ok()?)
        };
        self.species.get_or_init(read).as_ref()
    }
}
