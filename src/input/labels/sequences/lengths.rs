//! The lengths in some files of sequences, under every name that a leaf may have for them.

use std::sync::Arc;

use super::fasta;
use crate::failure::Cause;
use crate::input::file::InputFile;
use crate::input::labels::matrix::LabelMatrix;
use crate::input::labels::value::{LeafValue, ValueSyntax};
use crate::input::labels::value_list::ValueList;
use crate::input::limits;
use crate::input::text::TextWindow;
use crate::names::NameIndex;
use crate::warnings::{Warnings, quoted};

pub const TRAIT: &str = "length";

/// With `only_as_leaves`, headers are kept only as OrthoFinder rewrites them. An error is the whole
/// message.
pub fn read(
    files: &[InputFile],
    only_as_leaves: bool,
    syntax: &ValueSyntax,
    warnings: &Arc<Warnings>,
) -> Result<LabelMatrix, String> {
    let (mut names, mut lengths, mut buffer) =
        (NameIndex::default(), ValueList::default(), Vec::new());
    names.reserve((files[0].size / 64).min(1 << 12) as usize);

    for file in files {
        // Two proteomes may use the same ids; OrthoFinder's prefix tells them apart.
        let species = (files.len() > 1).then(|| file.stem().replace(['.', ' '], "_"));

        let mut add = |header: &str, length: u64| {
            let word = header.split_ascii_whitespace().next().unwrap_or_default();
            let has_more = header.len() > word.len() && header.len() <= limits::NAME;
            for name in [word].into_iter().chain(has_more.then_some(header)) {
                let key = as_leaf_name(name, &mut buffer);
                names.insert(key, lengths.len());
                if !only_as_leaves && key != name {
                    names.insert(name, lengths.len());
                }
                if let Some(species) = &species {
                    names.insert(&format!("{species}_{key}"), lengths.len());
                }
            }
            lengths.push(value(length, syntax, &file.name, word, warnings));
        };

        let mut text = TextWindow::open(file, warnings)
            .map_err(|error| format!("cannot read {}: {error}", file.name))?;
        fasta::read_lengths(&mut text, &mut add)
            .map_err(|error| format!("{}, line {}: {error}", file.name, text.line()))?;
    }

    let origin = match files {
        [only] => &only.name,
        _ => "the FASTA files",
    };
    Ok(LabelMatrix::of_one_trait(origin, names, TRAIT, lengths))
}

fn value(
    length: u64,
    syntax: &ValueSyntax,
    file: &str,
    name: &str,
    warnings: &Warnings,
) -> LeafValue {
    if length == 0 {
        warnings.once("empty sequence", || {
            format!(
                "{file}: {} has no letters, so its length is 0",
                quoted(name)
            )
        });
    }

    syntax.of_count(length).unwrap_or_else(|reason| {
        let message = format!("{file}: the length of {}, {reason}", quoted(name));
        LeafValue::bad(Cause::Value, message)
    })
}

/// OrthoFinder turns the marks that Newick reserves into `_`.
fn as_leaf_name<'a>(header: &str, buffer: &'a mut Vec<u8>) -> &'a str {
    // Without branches, this becomes vector instructions.
    let is_reserved =
        |byte: u8| (b":,();[]=\t".iter()).fold(false, |any, &mark| any | (byte == mark));
    buffer.clear();
    buffer.extend(
        header
            .bytes()
            .map(|byte| if is_reserved(byte) { b'_' } else { byte }),
    );
    std::str::from_utf8(buffer).expect("only ASCII was replaced")
}
