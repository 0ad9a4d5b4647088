//! The runs of neighbouring leaves whose names start with the same word.

use std::ops::Range;

use super::layout::LeafText;
use super::text::Text;

/// Some leaves, by their rows.
pub struct Genus {
    pub name: Text,
    pub rows: Range<usize>,
}

/// Those of several leaves. A name without a second word has no genus.
pub fn of(leaves: &[LeafText]) -> Vec<Genus> {
    let (mut genera, mut start) = (Vec::new(), 0);

    for run in leaves.chunk_by(|a, b| a.name.first_word() == b.name.first_word()) {
        if let Some(word) = run[0].name.first_word().filter(|_| run.len() > 1) {
            let (name, rows) = (Text::name(word, usize::MAX), start..start + run.len());
            genera.push(Genus { name, rows });
        }
        start += run.len();
    }
    genera
}
