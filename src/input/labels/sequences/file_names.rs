//! What the names of sequence files and their folders tell.

use std::path::Path;

use crate::input::file::{InputFile, name_of};

pub const FASTA_EXTENSIONS: [&str; 9] = [
    "fa", "faa", "fna", "ffn", "fas", "fasta", "afa", "mfa", "pep",
];

/// What people and programs add to the name of a file that they have aligned or translated.
const STEPS: [&str; 17] = [
    "aln",
    "ali",
    "align",
    "aligned",
    "alignment",
    "msa",
    "mafft",
    "muscle",
    "prank",
    "clustal",
    "einsi",
    "linsi",
    "phy",
    "aa",
    "cds",
    "nt",
    "codon",
];
/// The same, for cutting columns out. OrthoFinder trims the alignments in its own folder.
const TRIMMERS: [&str; 12] = [
    "trim",
    "trimmed",
    "trimal",
    "trimming",
    "clipkit",
    "clipped",
    "gb",
    "gblocks",
    "bmge",
    "divvier",
    "cln",
    "multiplesequencealignments",
];

const MARKS: [char; 4] = ['.', '_', '-', ' '];

fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// What a family's sequences, alignment and trimmed alignment have in common: `g1` of `g1.fa`,
/// `g1.fa.clipkit` and `g1_aln_trimmed.fasta`.
pub fn family(file: &InputFile) -> &str {
    family_in(file.stem())
}

/// The same, of a name without its last extension.
pub fn family_in(stem: &str) -> &str {
    let starts_extension = |&(at, _): &(usize, &str)| {
        at > 0
            && stem[at + 1..]
                .split(MARKS)
                .next()
                .is_some_and(|word| is_among(word, &FASTA_EXTENSIONS))
    };
    let mut name = &stem[..stem
        .match_indices('.')
        .find(starts_extension)
        .map_or(stem.len(), |(at, _)| at)];

    while let Some((rest, step)) = name.rsplit_once(MARKS)
        && !rest.is_empty()
        && (is_among(step, &STEPS) || is_among(step, &TRIMMERS))
    {
        name = rest;
    }
    name
}

/// Whether what follows the family in a file's name says that its sequences were cut. The family
/// itself may be called like a program, as the TRIM proteins are.
pub fn is_named_as_trimmed(file: &InputFile) -> bool {
    names_trimmer(&file.name[family(file).len()..])
}

/// The name of the folder, where it says so.
pub fn folder_named_as_trimmed(folder: &Path) -> Option<String> {
    let folder = if folder == Path::new("") {
        Path::new(".")
    } else {
        folder
    };
    Some(name_of(&folder.canonicalize().ok()?)).filter(|name| names_trimmer(name))
}

fn names_trimmer(name: &str) -> bool {
    name.split(MARKS).any(|word| is_among(word, &TRIMMERS))
}
