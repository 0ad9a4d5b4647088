//! Choosing among a family's files, of which one may be trimmed, or be its DNA.

use std::slice;
use std::sync::Arc;

use super::file_names::is_named_as_trimmed;
use super::lengths::{LengthReader, Lengths};
use super::match_leaves;
use crate::input::file::InputFile;
use crate::input::labels::value::LeafValue;
use crate::names::NameMatch;
use crate::warnings::Warnings;

/// A file so many times as large holds many families, and would be read again for each.
const LARGEST_TWIN: u64 = 100;

/// The lengths of the file that has the most of these leaves, is of the kind that the flags ask
/// for, and has the longest sequences. An error is the whole message.
pub fn best(
    reader: &LengthReader,
    files: &[InputFile],
    leaves: &[&str],
    warnings: &Arc<Warnings>,
) -> Result<Lengths, String> {
    let read = |file| Ok((file, reader.read(slice::from_ref(file), warnings)?));
    let mut all: Vec<(&InputFile, Lengths)> =
        files.iter().map(read).collect::<Result<_, String>>()?;

    if all.len() > 1 {
        all.sort_by_cached_key(|(file, lengths)| {
            let found: Vec<i64> = lengths_of(reader, lengths, leaves)
                .into_iter()
                .flatten()
                .collect();
            let total: i64 = found.iter().sum();
            (
                found.len(),
                lengths.is_as_expected,
                total,
                !is_named_as_trimmed(file),
                !lengths.is_aligned,
            )
        });
    }
    let (file, mut best) = all.pop().expect("a family has a file");

    for (other, lengths) in &all {
        if is_cut_from(reader, lengths, &best, leaves) {
            let doubt = format!(
                "{} is trimmed, so the lengths are those of {}",
                other.name, file.name
            );
            best.doubts.push(("twin taken", doubt));
        } else if is_cut_from(reader, &best, lengths, leaves) {
            best.doubts.push(doubt_of_twin(file, other));
        } else if lengths_of(reader, lengths, leaves) != lengths_of(reader, &best, leaves) {
            let doubt = format!(
                "{} and {} are taken for one family; the lengths are those of the first",
                file.name, other.name
            );
            best.doubts.push(("twins differ", doubt));
        }
    }
    best.doubts
        .extend(is_named_as_trimmed(file).then(|| doubt_of_name(&file.name)));
    Ok(best)
}

/// Adds a doubt if one of the `others` has the same sequences, and longer.
pub fn compare<'a>(
    reader: &LengthReader,
    (file, lengths): (&InputFile, &mut Lengths),
    others: impl Iterator<Item = &'a InputFile>,
) {
    for other in others.filter(|other| other.size / LARGEST_TWIN <= file.size) {
        let names: Vec<&str> = lengths.matrix.names.names().iter().collect();
        let twin = reader.read(slice::from_ref(other), &Arc::default());
        if twin.is_ok_and(|twin| is_cut_from(reader, lengths, &twin, &names)) {
            return lengths.doubts.push(doubt_of_twin(file, other));
        }
    }
}

pub fn doubt_of_name(name: &str) -> (&'static str, String) {
    let doubt = format!(
        "by the name {name}, the sequences are trimmed, so their lengths are not the proteins'; give \
         --fasta the sequences from before the trimming"
    );
    ("trimmed", doubt)
}

fn doubt_of_twin(file: &InputFile, longer: &InputFile) -> (&'static str, String) {
    let doubt = format!(
        "{} seems to be trimmed, since {} has its sequences longer; give --fasta the whole ones",
        file.name, longer.name
    );
    ("trimmed", doubt)
}

/// Whether most leaves are in both, and some are shorter in the first and none is longer.
fn is_cut_from(reader: &LengthReader, cut: &Lengths, whole: &Lengths, leaves: &[&str]) -> bool {
    let pairs = lengths_of(reader, cut, leaves)
        .into_iter()
        .zip(lengths_of(reader, whole, leaves));
    let pairs: Vec<(i64, i64)> = pairs.filter_map(|(cut, whole)| cut.zip(whole)).collect();

    cut.is_as_expected == whole.is_as_expected
        && 2 * pairs.len() >= leaves.len()
        && pairs.iter().all(|(cut, whole)| cut <= whole)
        && pairs.iter().any(|(cut, whole)| cut < whole)
}

fn lengths_of(reader: &LengthReader, lengths: &Lengths, leaves: &[&str]) -> Vec<Option<i64>> {
    let matrix = &lengths.matrix;
    let length = |found: &NameMatch| match found {
        NameMatch::Name(id) => match matrix.value(0, matrix.names.rows(*id).next()?) {
            LeafValue::Exact(length) => Some(length.into()),
            _ => None,
        },
        _ => None,
    };
    let matches = match_leaves(
        &matrix.names,
        leaves,
        reader.is_orthofinders,
        &Warnings::default(),
    );
    matches.found.iter().map(length).collect()
}
