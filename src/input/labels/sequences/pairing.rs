//! Which files of a folder hold the sequences of which tree.

use std::sync::Arc;

use foldhash::HashMap;

use super::file_names::{MARKS, family, family_in};
use super::proteomes::Proteomes;
use crate::input::file::InputFile;
use crate::input::labels::first_trees::FirstTrees;
use crate::warnings::{Warnings, quoted};

/// Files of sequences by family. A family's files are its sequences before and after each step.
#[derive(Default)]
pub struct FamilyFiles {
    by_family: HashMap<String, Vec<InputFile>>,
    /// Whether some tree has a family's whole name. One that only starts with it is then in doubt.
    has_whole_names: bool,
}

/// A family's name, and its files.
type Family<'a> = (&'a String, &'a Vec<InputFile>);

impl FamilyFiles {
    /// For trees that are known to go with these files.
    pub fn of(files: &[InputFile]) -> FamilyFiles {
        let mut families = FamilyFiles::default();
        files.iter().for_each(|file| families.add(file));
        families
    }

    /// `None` where the files are not those of the trees' families.
    pub fn if_paired(
        files: &[InputFile],
        trees: &[InputFile],
        warnings: &Arc<Warnings>,
    ) -> Option<FamilyFiles> {
        let mut families = FamilyFiles::of(files);
        let is_whole = |name: &str| families.has(name) || families.has(family_in(name));

        if !trees.iter().any(|tree| is_whole(tree.tree_id())) {
            let ids = FirstTrees::read(trees, warnings).ids;
            if !ids.iter().any(|id| is_whole(id)) {
                let starts = trees
                    .iter()
                    .any(|tree| families.starting(&tree.name).is_some())
                    || ids.iter().any(|id| families.starting(id).is_some());
                // A tree may be called after one of its genes, and so start like a proteome.
                let are_proteomes = || {
                    let leaves = FirstTrees::read(&trees[..1], warnings).leaves;
                    Proteomes::new(files).are_those_of(leaves.names().iter())
                };
                return (starts && !are_proteomes()).then_some(families);
            }
        }
        families.has_whole_names = true;
        Some(families)
    }

    pub fn add(&mut self, file: &InputFile) {
        let files = self.by_family.entry(family(file).to_owned()).or_default();
        files.push(file.clone());
    }

    pub fn has(&self, family: &str) -> bool {
        self.by_family.contains_key(family)
    }

    /// The family that the tree's id names, or else the longest start of its file's name or its id.
    pub fn of_tree(&self, file: &InputFile, id: &str, warnings: &Warnings) -> Option<Family<'_>> {
        let (by_id, by_file) = (self.by_family.get_key_value(id), self.starting(&file.name));

        // A number is more likely the tree's place in its file.
        let is_number = id.bytes().all(|byte| byte.is_ascii_digit());
        let found = if is_number {
            by_file.or(by_id)
        } else {
            by_id.or(by_file)
        };
        let found @ (name, files) = (found.or_else(|| self.starting(id)))
            .or_else(|| self.by_family.get_key_value(family_in(id)))?;

        let is_whole = |own: &str| own == name || family_in(own) == name;
        let taken = || {
            format!(
                "tree {} in {} takes the sequences of {}",
                quoted(id),
                file.name,
                files[0].name
            )
        };
        if by_id.zip(by_file).is_some_and(|((a, _), (b, _))| a != b) {
            warnings.once("two families", || {
                format!(
                    "{}, though its name and its file's are those of two families",
                    taken()
                )
            });
        } else if self.has_whole_names && !is_whole(id) && !is_whole(file.tree_id()) {
            warnings.once("shorter family", || {
                format!(
                    "{}, since no file has its whole name; if it is another family, add its file",
                    taken()
                )
            });
        }
        Some(found)
    }

    /// The longest family's name that starts this one, before a `.` or `_`.
    fn starting(&self, name: &str) -> Option<Family<'_>> {
        let mut ends = name.rmatch_indices(['.', '_']);
        ends.find_map(|(end, _)| self.by_family.get_key_value(&name[..end]))
    }

    /// The files of the families whose names start this one's, as `g1` does `g1.cut`.
    pub fn of_shorter_names(&self, family: &str) -> impl Iterator<Item = &InputFile> {
        let ends = family.rmatch_indices(MARKS);
        ends.filter_map(|(end, _)| self.by_family.get(&family[..end]))
            .flatten()
    }
}
