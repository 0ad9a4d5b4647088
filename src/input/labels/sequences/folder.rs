//! A folder of sequences: which of its files count.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};

use super::file_names::{FASTA_EXTENSIONS, family};
use super::pairing::FamilyFiles;
use crate::input::file::{self, InputFile};
use crate::input::labels::phylip;
use crate::input::text::TextWindow;
use crate::warnings::{Warnings, some_of};

/// The folder's files of sequences, and their families if `pair` finds that the trees go with those.
pub fn list(
    path: &Path,
    pair: impl FnOnce(&[InputFile]) -> Option<FamilyFiles>,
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

    let mut families = pair(&files);

    // Beside FASTA, an alignment may be trimmed; it counts only for a family that has nothing else.
    for file in others {
        match &mut families {
            Some(families) if !families.has(family(&file)) && is_phylip(&file) => {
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
