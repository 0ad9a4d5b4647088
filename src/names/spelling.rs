//! The ways in which people and programs change a name without meaning another.

use unicode_normalization::UnicodeNormalization;

use crate::warnings::{Warnings, quoted};

/// The endings that a species keeps from the name of its proteome's file.
const FILE_ENDINGS: [&str; 8] = [
    ".gz", ".fasta", ".faa", ".fas", ".fa", ".fna", ".pep", ".aa",
];

/// A way in which names may differ and still match.
#[derive(Clone, Copy, PartialEq)]
pub enum Leniency {
    Spelling,
    Punctuation,
    Addition,
    /// The leaf has a prefix, such as OrthoFinder's `Species_name_`.
    Prefix,
    /// The source has a whole FASTA header, and the leaf its first word.
    Description,
}

impl Leniency {
    /// Those that cut nothing off a name's own words, in the order in which they are tried.
    pub const WHOLE: [Leniency; 3] = [
        Leniency::Spelling,
        Leniency::Punctuation,
        Leniency::Addition,
    ];
    /// Those for the names of genes.
    pub const PARTIAL: [Leniency; 2] = [Leniency::Prefix, Leniency::Description];

    /// Whether a leaf and a source's name differ in this way at most.
    pub(super) fn forgives(self, leaf: &str, name: &str) -> bool {
        let is_same = |a: &str, b: &str| fold(a) == fold(b) || fits_rewritten(a, b);
        match self {
            Leniency::Spelling => fold(leaf) == fold(name),
            Leniency::Punctuation => fits_rewritten(leaf, name),
            Leniency::Addition => is_same(
                &bare(leaf).replace("''", "'"),
                &bare(name).replace("''", "'"),
            ),
            Leniency::Prefix => endings(leaf).any(|ending| ending == name),
            Leniency::Description => first_word(name).is_some_and(|word| is_same(leaf, word)),
        }
    }

    pub fn warn(self, leaf: &str, name: &str, warnings: &Warnings) {
        let condition = match self {
            Leniency::Spelling => {
                "when space for underscore, letter case or Unicode form is forgiven"
            }
            Leniency::Punctuation => "as IQ-TREE or R rewrites them",
            Leniency::Addition => {
                "without quotes, leading zeros, a file's ending, FASTA's >, MAFFT's _R_ or CAFE's node number"
            }
            Leniency::Prefix => "after a prefix, as OrthoFinder names its leaves",
            Leniency::Description => "by their first word",
        };
        warnings.once(condition, || {
            let (leaf, name) = (quoted(leaf), quoted(name));
            format!("some names match only {condition}, such as leaf {leaf} and {name}")
        });
    }
}

/// The form in which space for underscore, letter case and Unicode form make no difference.
pub fn fold(name: &str) -> String {
    let spaced = name.trim().replace('_', " ");
    match spaced.is_ascii() {
        true => spaced.to_ascii_lowercase(),
        false => spaced.nfkd().flat_map(char::to_lowercase).nfkc().collect(),
    }
}

/// A name without what programs put around it.
fn bare(name: &str) -> &str {
    // ape, ETE and Biopython keep a name's quotes.
    let unquoted = |quote| name.strip_prefix(quote)?.strip_suffix(quote);
    let name = unquoted('\'').or_else(|| unquoted('"')).unwrap_or(name);
    // A header that was cut from a FASTA file may keep its mark.
    let name = name.strip_prefix('>').unwrap_or(name);
    let name = name.strip_prefix("_R_").unwrap_or(name);
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());

    let numbered = name
        .strip_suffix('>')
        .and_then(|rest| rest.rsplit_once('<'));
    let name = match numbered {
        Some((own, node)) if !own.is_empty() && is_number(node) => own,
        _ => name,
    };
    let name = (FILE_ENDINGS.iter()).fold(name, |name, end| name.strip_suffix(end).unwrap_or(name));

    match name.trim_start_matches('0') {
        digits if is_number(digits) => digits,
        _ => name,
    }
}

/// `None` where there is no other.
fn first_word(name: &str) -> Option<&str> {
    let (word, _) = name.trim_start_matches('>').split_once([' ', '\t'])?;
    Some(word)
}

/// Hashes of a name's letters and digits. Two spellings of one name share at least one of them,
/// and most names have just one, which costs no allocation.
pub(super) fn outlines(name: &str) -> impl Iterator<Item = u64> + use<> {
    let stripped = Some(bare(name)).filter(|bare| bare.len() < name.len());
    let folded = (!name.is_ascii()).then(|| {
        let folded = fold(bare(name));
        hash(
            folded
                .bytes()
                .filter(|byte| !byte.is_ascii() || byte.is_ascii_alphanumeric()),
        )
    });
    [Some(outline(name)), stripped.map(outline), folded]
        .into_iter()
        .flatten()
}

/// The same, with that of the first word.
pub(super) fn outlines_of_source(name: &str) -> impl Iterator<Item = u64> + use<> {
    outlines(name).chain(first_word(name).map(outlines).into_iter().flatten())
}

fn outline(name: &str) -> u64 {
    hash(name.bytes().filter(u8::is_ascii_alphanumeric))
}

/// It leaves out letter case, and an X at the start.
fn hash(letters: impl Iterator<Item = u8>) -> u64 {
    let letters = letters.map(|byte| byte.to_ascii_lowercase());
    let letters = letters.skip_while(|&byte| byte == b'x');
    letters.fold(0, |hash, byte| {
        hash.wrapping_mul(131).wrapping_add(byte.into())
    })
}

/// R's `make.names` puts an X before a name that starts with no letter.
fn without_x(name: &str) -> Option<&str> {
    let starts_oddly = |rest: &&str| rest.starts_with(|c: char| c.is_ascii() && !c.is_alphabetic());
    name.strip_prefix('X').filter(starts_oddly)
}

/// Whether `name` is `original` with some punctuation replaced: IQ-TREE and OrthoFinder write `_`
/// for each byte, and R writes `.`.
fn is_rewriting(name: &str, original: &str) -> bool {
    let fits = |(new, old): (u8, u8)| {
        new.eq_ignore_ascii_case(&old) || matches!(new, b'_' | b'.') && !old.is_ascii_alphanumeric()
    };
    name.len() == original.len() && name.bytes().zip(original.bytes()).all(fits)
}

/// Whether a source's name and a leaf's differ only as one of those programs would make them.
fn fits_rewritten(leaf: &str, name: &str) -> bool {
    let either_way = |name: &str| is_rewriting(leaf, name) || is_rewriting(name, leaf);
    either_way(name) || without_x(name).is_some_and(either_way)
}

/// What follows each of a leaf's first underscores, the longest first.
pub fn endings(leaf: &str) -> impl Iterator<Item = &str> {
    let underscores = memchr::memchr_iter(b'_', leaf.as_bytes());
    let endings = underscores.take(32).map(|at| &leaf[at + 1..]);
    endings.filter(|ending| !ending.is_empty())
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;
    use proptest::strategy::ValueTree;
    use proptest::test_runner::TestRunner;

    use super::*;
    use crate::names::NameIndex;

    #[test]
    fn only_what_a_program_would_write_is_a_rewriting() {
        for (leaf, name, fits) in [
            ("sp3_g1_", "sp3(g1)", true),
            ("Caf__", "Café", true),
            ("12-001", "X12.001", true),
            ("12_a", "X12.a", true),
            ("S-3", "S.3", true),
            ("X-1", "X.1", true),
            ("S-3", "S+3", false),
            ("a_b-c", "a-b_c", false),
            ("Café", "Cafè", false),
            ("X12", "12", false),
            ("enopus", "Xenopus", false),
            ("a_1", "a01", false),
        ] {
            assert_eq!(fits_rewritten(leaf, name), fits, "{leaf} and {name}");
        }
    }

    #[test]
    fn the_outlines_find_whatever_comparing_every_name_would() {
        let pieces = [
            "a", "A", "X", "x", "0", "7", "_", " ", ".", "-", "é", "e\u{301}", "Ａ", "_R_", ".fa",
            "<1>", "'",
        ];
        let name = || vec(select(pieces.to_vec()), 1..4).prop_map(|pieces| pieces.concat());
        let leniencies = [&Leniency::WHOLE[..], &[Leniency::Description]].concat();
        let mut forgiven = 0;

        let mut runner = TestRunner::deterministic();
        for _ in 0..30_000 {
            let (leaf, name) = (name(), name()).new_tree(&mut runner).unwrap().current();
            if leniencies.iter().any(|how| how.forgives(&leaf, &name)) {
                let index: NameIndex = [&name].into_iter().collect();
                assert!(index.alike(&leaf).count() > 0, "{leaf:?} and {name:?}");
                forgiven += 1;
            }
        }
        assert!(forgiven > 200, "{forgiven}");
    }
}
