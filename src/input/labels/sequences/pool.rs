//! Sequences that belong to no one tree: a single file, or a folder of proteomes.

use super::lengths::Lengths;
use super::proteomes::Proteomes;
use crate::failure::{Cause, Failure};
use crate::input::file::InputFile;
use crate::names::{LeafMatches, NameMatch};
use crate::warnings::{Warnings, quoted};

/// All sequences of some files, with the species that each file may be called after.
pub struct Pool {
    pub lengths: Lengths,
    file_names: Vec<String>,
    pub proteomes: Proteomes,
}

impl Pool {
    pub fn new(lengths: Lengths, files: &[InputFile]) -> Pool {
        Pool {
            lengths,
            file_names: files.iter().map(|file| file.name.clone()).collect(),
            proteomes: Proteomes::new(files),
        }
    }

    /// Keeps each leaf to the file of its own species, where files are called after species.
    pub fn keep_to_own_species(
        &self,
        matches: &mut LeafMatches,
        leaves: &[&str],
        warnings: &Warnings,
    ) {
        if self.file_names.len() < 2 {
            return;
        }
        let names = &self.lengths.matrix.names;
        let own: Vec<_> = leaves
            .iter()
            .map(|leaf| self.proteomes.of_leaf(leaf))
            .collect();
        let mut is_proteome = vec![false; self.file_names.len()];
        own.iter()
            .flatten()
            .for_each(|&(file, _)| is_proteome[file] = true);
        if !is_proteome.contains(&true) {
            return;
        }

        for ((found, leaf), own) in matches.found.iter_mut().zip(leaves).zip(own) {
            // A leaf that is all of a header has no prefix, whatever it starts with.
            let NameMatch::Name(id) = *found else {
                continue;
            };
            let gene = names.name(id);
            if gene.len() >= leaf.len() {
                continue;
            }

            let rows_in = |is_fit: &dyn Fn(usize) -> bool| -> Vec<usize> {
                names
                    .rows(id)
                    .filter(|&row| is_fit(self.file_of(row)))
                    .take(2)
                    .collect()
            };
            let mut rows = own.map_or(Vec::new(), |(own, _)| rows_in(&|file| file == own));

            // A prefix that is more than a file's name may be that of a species without a file.
            let is_sure =
                own.is_some_and(|(_, species)| species.len() + 1 + gene.len() >= leaf.len());
            if rows.is_empty() && !is_sure {
                rows = rows_in(&|file| !is_proteome[file]);
            }

            match rows[..] {
                [] => *found = NameMatch::None,
                [row] => {
                    *found = NameMatch::Row(row as u32);
                    if !is_sure {
                        warnings.once("other proteome", || self.doubt_of_owner(leaf, gene, row));
                    }
                }
                _ => {}
            }
        }
    }

    fn doubt_of_owner(&self, leaf: &str, gene: &str, row: usize) -> String {
        format!(
            "leaf {} takes {} from {}, which is not called as the leaf starts; if that is another \
             species' proteome, add the leaf's own",
            quoted(leaf),
            quoted(gene),
            self.file_names[self.file_of(row)]
        )
    }

    /// Fails where a leaf has other lengths in other files: those are most likely families.
    pub fn check_unpaired(
        &self,
        matches: &LeafMatches,
        leaves: &[&str],
        tree: &str,
    ) -> Result<(), Failure> {
        let matrix = &self.lengths.matrix;
        for (found, leaf) in matches
            .found
            .iter()
            .zip(leaves)
            .filter(|_| self.file_names.len() > 1)
        {
            let NameMatch::Name(id) = *found else {
                continue;
            };
            let mut rows = matrix.names.rows(id).take(self.file_names.len());

            if let Some(last) = rows.next()
                && let Some(other) = rows.find(|&row| {
                    self.file_of(row) != self.file_of(last)
                        && matrix.value(0, row) != matrix.value(0, last)
                })
            {
                let message = format!(
                    "tree {} cannot be paired with a file, since no FASTA file has its name, and leaf {} is \
                     in both {} and {}; give each tree its family's name, as a file's or as in g1: (...);",
                    quoted(tree),
                    quoted(leaf),
                    self.file_names[self.file_of(other)],
                    self.file_names[self.file_of(last)]
                );
                return Err(Failure::new(Cause::Ambiguous, message));
            }
        }
        Ok(())
    }

    fn file_of(&self, row: usize) -> usize {
        self.lengths.file_ends.partition_point(|&end| end <= row)
    }
}
