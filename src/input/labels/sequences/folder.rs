//! A folder of sequences: which files count, and which of them belong to a tree.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use foldhash::HashMap;

use super::file_names::{FASTA_EXTENSIONS, family, family_in};
use crate::input::file::{self, InputFile};
use crate::input::labels::phylip;
use crate::input::text::TextWindow;
use crate::warnings::{Warnings, some_of};

/// Files of sequences by family. A family's files are its sequences before and after each step.
#[derive(Default)]
pub struct FamilyFiles(HashMap<String, Vec<InputFile>>);

impl FamilyFiles {
    fn add(&mut self, file: &InputFile) {
        self.0
            .entry(family(file).to_owned())
            .or_default()
            .push(file.clone());
    }

    /// The family whose name is the longest start, before a `.` or `_`, of the file's or the id.
    pub fn of_tree(&self, file: &str, id: &str) -> Option<(&String, &Vec<InputFile>)> {
        let longest = |name: &str| {
            let mut ends = name.rmatch_indices(['.', '_']);
            ends.find_map(|(end, _)| self.0.get_key_value(&name[..end]))
        };

        (longest(file).or_else(|| self.0.get_key_value(id)))
            .or_else(|| longest(id))
            .or_else(|| self.0.get_key_value(family_in(id)))
    }

    /// The files of the families whose names start this one's, as `g1` does `g1.cut`.
    pub fn of_shorter_names(&self, family: &str) -> impl Iterator<Item = &InputFile> {
        let shorter = family
            .rmatch_indices('.')
            .filter_map(|(end, _)| self.0.get(&family[..end]));
        shorter.flatten()
    }
}

/// The folder's files of sequences, and their families if `pairs` accepts those for the trees.
pub fn list(
    path: &Path,
    pairs: impl FnOnce(&FamilyFiles) -> bool,
    warnings: &Warnings,
) -> Result<(Vec<InputFile>, Option<FamilyFiles>)> {
    let (all, mut strays) = file::list(path)?;
    let (mut files, mut others): (Vec<_>, Vec<_>) = all.into_iter().partition(is_fasta);
    if files.is_empty() {
        (files, others) = others.into_iter().partition(is_phylip);
    }
    ensure!(
        !files.is_empty(),
        "{} holds no FASTA or PHYLIP file",
        path.display()
    );

    let mut families = FamilyFiles::default();
    files.iter().for_each(|file| families.add(file));
    let mut families = pairs(&families).then_some(families);

    // Beside FASTA, an alignment may be trimmed; it counts only for a family that has nothing else.
    for file in others {
        match &mut families {
            Some(families) if !families.0.contains_key(family(&file)) && is_phylip(&file) => {
                families.add(&file);
                files.push(file);
            }
            _ => strays.push(file.name),
        }
    }

    if !strays.is_empty() {
        warnings.once("stray FASTA", || {
            format!(
                "skipped in {}, as not FASTA: {}",
                path.display(),
                some_of(&strays)
            )
        });
    }
    Ok((files, families))
}

/// The other files of a file's family, in its folder.
pub fn twins_of(file: &InputFile) -> Vec<InputFile> {
    let folder = file
        .path
        .parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let alike = entries.filter(|entry| {
        entry
            .file_name()
            .to_string_lossy()
            .starts_with(family(file))
            && entry.path().is_file()
    });

    let mut twins: Vec<InputFile> = alike
        .filter_map(|entry| InputFile::open(&entry.path()).ok())
        .collect();
    twins.retain(|twin| twin.name != file.name && family(twin) == family(file) && is_fasta(twin));
    twins.sort_by(|a, b| a.name.cmp(&b.name));
    twins
}

fn is_fasta(file: &InputFile) -> bool {
    FASTA_EXTENSIONS.contains(&file.extension().as_str())
        || starts(file, |text| text.trim_start().starts_with('>'))
}

fn is_phylip(file: &InputFile) -> bool {
    // A file of trees for PAML starts with two numbers too.
    starts(file, |text| {
        phylip::size(text).is_some() && !text.contains(");")
    })
}

fn starts(file: &InputFile, is_so: impl Fn(&str) -> bool) -> bool {
    TextWindow::open(file, &Arc::default()).is_ok_and(|text| is_so(text.rest()))
}
