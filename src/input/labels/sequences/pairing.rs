//! Which files of a folder hold the sequences of which tree.

use std::slice;
use std::sync::Arc;

use foldhash::HashMap;

use super::file_names::{family, family_in};
use super::lengths::LengthReader;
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
        reader: &LengthReader,
        warnings: &Arc<Warnings>,
    ) -> Option<FamilyFiles> {
        let mut families = FamilyFiles::of(files);
        let is_whole = |name: &str| families.has(name) || families.has(family_in(name));

        if !trees.iter().any(|tree| is_whole(tree.tree_id())) {
            let ids = FirstTrees::read(trees, warnings).ids;
            if !ids.iter().any(|id| is_whole(id)) {
                let mut names = trees.iter().map(|tree| &tree.name).chain(&ids);
                let starts = names.any(|name| families.starting(name).is_some());
                let is_paired = starts && !families.are_proteomes(files, &trees[0], reader);
                return is_paired.then_some(families);
            }
        }
        families.has_whole_names = true;
        Some(families)
    }

    /// A tree may be called after one of its genes, and so start like that gene's proteome. But a
    /// proteome lacks the tree's other genes, whose leaves start like the other files.
    fn are_proteomes(&self, files: &[InputFile], tree: &InputFile, reader: &LengthReader) -> bool {
        let silent = &Arc::default();
        let leaves = FirstTrees::read(slice::from_ref(tree), silent).leaves;
        let leaves = || leaves.names().iter();

        let has_all = |(_, own): Family| {
            let lengths = reader.read(&own[..1], silent);
            lengths
                .is_ok_and(|lengths| leaves().all(|leaf| lengths.matrix.names.find(leaf).is_some()))
        };
        Proteomes::new(files).are_those_of(leaves())
            && !self.starting(&tree.name).is_some_and(has_all)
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

        // Programs add their own words after a point, as in `g1.raxml`.
        let adds_word = |rest: &str| matches!(rest.as_bytes(), [b'.', b'a'..=b'z', ..]);
        let is_whole = |own: &str| {
            own == name || family_in(own) == name || own.strip_prefix(name).is_some_and(adds_word)
        };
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
        let ends = family.rmatch_indices('.');
        ends.filter_map(|(end, _)| self.by_family.get(&family[..end]))
            .flatten()
    }
}
