//! Sequence lengths as labels: from one file, a file for each family, or a pool of proteomes.

mod fasta;
mod file_names;
mod folder;
mod lengths;
mod measure;
mod pairing;
mod pool;
mod proteomes;
mod shared_ids;
mod twins;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::Result;

pub use lengths::{LengthReader, Lengths, TRAIT, as_leaf_name};

use super::last_read::LastRead;
use crate::failure::{Cause, Failure};
use crate::forest::Forest;
use crate::input::file::InputFile;
use crate::input::orthofinder::OrthoFinderRun;
use crate::input::reading::SequenceFacts;
use crate::names::{LeafMatches, Leniency, NameIndex, NameMatch, endings};
use crate::warnings::{Warnings, quoted};
use pairing::FamilyFiles;
use pool::Pool;
use shared_ids::SpeciesOrder;

/// Gives leaves the lengths of the sequences that they are named after.
pub struct SequenceLengths {
    store: SequenceStore,
    reader: LengthReader,
    path: PathBuf,
    /// Of the OrthoFinder run that `path` is part of, if any. Few runs need it.
    species: OnceLock<Option<SpeciesOrder>>,
    /// Whether a tree so far had its lengths from an alignment, and from one of several files.
    is_aligned: AtomicBool,
    has_twins: AtomicBool,
}

/// Where a tree's sequences are.
enum SequenceStore {
    Pool(Box<Pool>),
    Paired(FamilyFiles),
}

impl SequenceLengths {
    /// Also returns the files that the lengths come from.
    pub fn open(
        path: &Path,
        reader: LengthReader,
        trees: &[InputFile],
        warnings: &Arc<Warnings>,
    ) -> Result<(SequenceLengths, Vec<InputFile>)> {
        let pair = |files: &[InputFile]| match reader.is_orthofinders {
            true => Some(FamilyFiles::of(files)),
            false => FamilyFiles::if_paired(files, trees, &reader, warnings),
        };
        let (files, families) = match path.is_dir() {
            true => folder::list(path, pair, warnings)?,
            false => (vec![InputFile::open(path)?], None),
        };

        if let Some(name) = files[0]
            .path
            .parent()
            .and_then(file_names::folder_named_as_trimmed)
        {
            let (kind, doubt) = twins::doubt_of_name(&name);
            warnings.once(kind, || doubt);
        }
        let store = match families {
            Some(families) => SequenceStore::Paired(families),
            None => SequenceStore::Pool(Box::new(read_pool(&reader, &files, warnings)?)),
        };

        let sequences = SequenceLengths {
            store,
            reader,
            path: path.into(),
            species: OnceLock::new(),
            is_aligned: AtomicBool::new(false),
            has_twins: AtomicBool::new(false),
        };
        Ok((sequences, files))
    }

    /// The species that the files may be called after, unless they are those of families.
    pub fn proteomes(&self) -> Vec<&str> {
        match &self.store {
            SequenceStore::Pool(pool) => pool.proteomes.species().collect(),
            SequenceStore::Paired(_) => Vec::new(),
        }
    }

    /// Of the trees so far.
    pub fn facts(&self) -> SequenceFacts {
        SequenceFacts {
            codons: self.reader.codons,
            is_aligned: self.is_aligned.load(Ordering::Relaxed),
            has_twins: self.has_twins.load(Ordering::Relaxed),
        }
    }

    /// Adds the problem of the forest's last tree, which has this id and came from `file`.
    pub fn label(
        &self,
        (file, id): (&InputFile, &str),
        leaves: &[&str],
        last_read: &mut LastRead<Lengths>,
        warnings: &Arc<Warnings>,
        forest: &mut Forest,
    ) -> Result<(), Failure> {
        let lengths = match &self.store {
            SequenceStore::Pool(pool) => &pool.lengths,
            SequenceStore::Paired(families) => {
                let Some((family, files)) = families.of_tree(file, id, warnings) else {
                    let (file, id) = (&file.name, quoted(id));
                    let message =
                        format!("{file}: no FASTA file has its name or that of tree {id}; add one");
                    return Err(Failure::new(Cause::Input, message));
                };

                // Which of several files is the best depends on the leaves.
                if files.len() > 1 {
                    self.has_twins.store(true, Ordering::Relaxed);
                    last_read.forget();
                }
                last_read.get(family, || {
                    let mut lengths = twins::best(&self.reader, files, leaves, warnings)?;
                    twins::compare(
                        &self.reader,
                        (&files[0], &mut lengths),
                        families.of_shorter_names(family),
                    );
                    lengths.warn(warnings);
                    Ok(lengths)
                })?
            }
        };
        if lengths.is_aligned {
            self.is_aligned.store(true, Ordering::Relaxed);
        }

        let names = &lengths.matrix.names;
        let mut matches = match_leaves(names, leaves, self.reader.is_orthofinders, warnings);
        if let SequenceStore::Pool(pool) = &self.store {
            pool.keep_to_own_species(&mut matches, leaves, warnings);
            pool.check_unpaired(&matches, leaves, id)?;
        }

        let is_shared = |found: &NameMatch| matches!(*found, NameMatch::Name(id) if names.only_row(id).is_none());
        if matches.found.iter().any(is_shared)
            && let Some(species) = self.species()
        {
            species.tell_apart(&mut matches, names, leaves);
        }

        lengths.matrix.label_all(leaves, &matches, forest);
        Ok(())
    }

    fn species(&self) -> Option<&SpeciesOrder> {
        let read = || {
            let table = OrthoFinderRun::around_sequences(&self.path)?.family_table()?;
            SpeciesOrder::read(&InputFile::open(&table).ok()?)
        };
        self.species.get_or_init(read).as_ref()
    }
}

fn read_pool(reader: &LengthReader, files: &[InputFile], warnings: &Arc<Warnings>) -> Result<Pool> {
    let mut lengths = reader.read(files, warnings).map_err(anyhow::Error::msg)?;

    let trimmed = files
        .iter()
        .find(|file| file_names::is_named_as_trimmed(file));
    lengths
        .doubts
        .extend(trimmed.map(|file| twins::doubt_of_name(&file.name)));
    if let [only] = files {
        twins::compare(reader, (only, &mut lengths), folder::twins_of(only).iter());
    }

    lengths.warn(warnings);
    Ok(Pool::new(lengths, files))
}

/// Leaves that are `prefixed` are known to start with their species' name.
fn match_leaves(
    names: &NameIndex,
    leaves: &[&str],
    prefixed: bool,
    warnings: &Warnings,
) -> LeafMatches {
    let by_ending = |leaf: &str| endings(leaf).find_map(|ending| names.exact(ending));
    let mut matches = LeafMatches::by(leaves, |leaf| {
        names
            .exact(leaf)
            .or_else(|| prefixed.then(|| by_ending(leaf))?)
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
