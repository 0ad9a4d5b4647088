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
const TRIMMERS: [&str; 9] = [
    "trimmed",
    "trimal",
    "trimming",
    "gappyout",
    "clipkit",
    "gblocks",
    "bmge",
    "divvier",
    "multiplesequencealignments",
];
/// These say so only as whole words after a family's name. The TRIM proteins are a family.
const SHORT_TRIMMERS: [&str; 4] = ["trim", "clipped", "gb", "cln"];

pub const MARKS: [char; 4] = ['.', '_', '-', ' '];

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
        && [&STEPS[..], &TRIMMERS, &SHORT_TRIMMERS]
            .iter()
            .any(|words| is_among(step, words))
    {
        name = rest;
    }
    name
}

/// Whether a file's name says that its sequences were cut.
pub fn is_named_as_trimmed(file: &InputFile) -> bool {
    has_trimmer(&file.name) || has_short_trimmer(&file.name[family(file).len()..])
}

/// The name of the folder, where it says so. One that is only called `aa` or the like goes by the
/// folder that it is in.
pub fn folder_named_as_trimmed(folder: &Path) -> Option<String> {
    let folder = Path::new(".").join(folder).canonicalize().ok()?;
    let is_kind = |name: &String| is_among(name, &STEPS) || is_among(name, &FASTA_EXTENSIONS);

    let (depth, name) = (0..)
        .zip(folder.ancestors().map(name_of))
        .find(|(_, name)| !is_kind(name))?;
    (has_trimmer(&name) || depth == 0 && has_short_trimmer(&name)).then_some(name)
}

/// As a word, or as the start of one such as `trimal80` or `TrimmedLoci`.
fn has_trimmer(name: &str) -> bool {
    let starts = |word: &str, trimmer: &str| {
        word.split_at_checked(trimmer.len())
            .is_some_and(|(start, rest)| {
                start.eq_ignore_ascii_case(trimmer) && !rest.starts_with(char::is_lowercase)
            })
    };
    name.split(MARKS)
        .any(|word| TRIMMERS.iter().any(|trimmer| starts(word, trimmer)))
}

fn has_short_trimmer(name: &str) -> bool {
    name.split(MARKS)
        .any(|word| is_among(word, &SHORT_TRIMMERS))
}
