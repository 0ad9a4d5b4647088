//! Sequences that belong to no one tree: a single file, or a folder of proteomes.

use super::lengths::Lengths;
use crate::failure::{Cause, Failure};
use crate::input::file::InputFile;
use crate::names::{Affixes, LeafMatches, NameMatch};
use crate::warnings::quoted;

/// All sequences of some files, with the species that each file may be called after.
pub struct Pool {
    pub lengths: Lengths,
    file_names: Vec<String>,
    /// Each file's name without its extension, and then each one's up to its first point.
    species: Affixes,
}

impl Pool {
    pub fn new(lengths: Lengths, files: &[InputFile]) -> Pool {
        let stems = || files.iter().map(InputFile::stem);
        let starts = stems().map(|stem| stem.split_once('.').map_or("", |(start, _)| start));
        Pool {
            lengths,
            file_names: files.iter().map(|file| file.name.clone()).collect(),
            species: Affixes::new(stems().chain(starts)),
        }
    }

    /// Keeps each leaf to the file of its own species, where files are called after species.
    pub fn keep_to_own_species(&self, matches: &mut LeafMatches, leaves: &[&str]) {
        let (names, files) = (&self.lengths.matrix.names, self.file_names.len());
        if files < 2 {
            return;
        }
        let own: Vec<Option<usize>> = leaves
            .iter()
            .map(|leaf| Some(self.species.starting(leaf).next()? % files))
            .collect();
        let mut is_proteome = vec![false; files];
        own.iter()
            .flatten()
            .for_each(|&file| is_proteome[file] = true);

        for ((found, leaf), own) in matches.found.iter_mut().zip(leaves).zip(own) {
            // A leaf that is all of a header has no prefix, whatever it starts with.
            let NameMatch::Name(id) = *found else {
                continue;
            };
            if names.name(id).len() >= leaf.len() {
                continue;
            }

            let is_own = |row: &usize| {
                own.map_or(!is_proteome[self.file_of(*row)], |own| {
                    own == self.file_of(*row)
                })
            };
            match names.rows(id).filter(is_own).take(2).collect::<Vec<_>>()[..] {
                [] => *found = NameMatch::None,
                [row] => *found = NameMatch::Row(row as u32),
                _ => {}
            }
        }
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
