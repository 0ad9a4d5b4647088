//! The lengths in some files of sequences, under every name that a leaf may have for them.

use std::sync::Arc;

use anyhow::Result;

use super::fasta;
use super::measure::{Content, Measure};
use crate::failure::Cause;
use crate::input::file::InputFile;
use crate::input::labels::matrix::LabelMatrix;
use crate::input::labels::value::{LeafValue, ValueSyntax};
use crate::input::labels::value_list::ValueList;
use crate::input::limits::{self, Allowance};
use crate::input::text::TextWindow;
use crate::names::NameIndex;
use crate::warnings::{Warnings, quoted};

pub const TRAIT: &str = "length";

const NUCLEOTIDES: (&str, &str) = (
    "nucleotides",
    "is DNA or RNA, whose nucleotides are counted; for the lengths of the proteins that it codes for, say --codons",
);

const MESSAGE: (&str, &str) = (
    "message",
    "has a line of text among its letters, which is not counted",
);

/// How sequences become lengths.
#[derive(Clone)]
pub struct LengthReader {
    /// Whether leaves are known to be OrthoFinder's. Headers are then kept only as it rewrites them.
    pub is_orthofinders: bool,
    pub codons: bool,
    pub syntax: ValueSyntax,
}

/// What some files hold.
pub struct Lengths {
    pub matrix: LabelMatrix,
    /// For each file, the number of the rows up to its end.
    pub file_ends: Vec<usize>,
    pub is_aligned: bool,
    /// Whether most of the sequences are what the flags say: proteins, or with `--codons` DNA.
    pub is_as_expected: bool,
    /// Each with its kind. They are given only where these lengths are used.
    pub doubts: Vec<(&'static str, String)>,
}

impl Lengths {
    pub fn warn(&self, warnings: &Warnings) {
        self.doubts
            .iter()
            .for_each(|(kind, doubt)| warnings.once(kind, || doubt.clone()));
    }

    fn doubt(
        doubts: &mut Vec<(&'static str, String)>,
        kind: &'static str,
        message: impl FnOnce() -> String,
    ) {
        if doubts.iter().all(|(known, _)| *known != kind) {
            doubts.push((kind, message()));
        }
    }
}

impl LengthReader {
    /// An error is the whole message.
    pub fn read(&self, files: &[InputFile], warnings: &Arc<Warnings>) -> Result<Lengths, String> {
        let (mut names, mut values, mut buffer) =
            (NameIndex::default(), ValueList::default(), Vec::new());
        let (mut file_ends, mut doubts, mut is_aligned, mut nucleotides) =
            (Vec::new(), Vec::new(), false, 0);
        let mut allowance = Allowance::of(files.iter().map(|file| file.size).sum());
        names.reserve((files[0].size / 64).min(1 << 12) as usize);

        for file in files {
            // Two proteomes may use the same ids; OrthoFinder's prefix tells them apart.
            let species = (files.len() > 1).then(|| file.stem().replace(['.', ' '], "_"));

            let mut add = |header: &str, measure: &Measure| {
                let word = header.split_ascii_whitespace().next().unwrap_or_default();
                let has_more = header.len() > word.len() && header.len() <= limits::NAME;
                for name in [word].into_iter().chain(has_more.then_some(header)) {
                    allowance.spend(2 * NameIndex::bytes_for(name))?;
                    let key = as_leaf_name(name, &mut buffer);
                    names.insert(key, values.len());
                    if !self.is_orthofinders && key != name {
                        names.insert(name, values.len());
                    }
                    if let Some(species) = &species {
                        names.insert(&format!("{species}_{key}"), values.len());
                    }
                }

                let content = measure.content();
                is_aligned |= measure.has_gaps;
                nucleotides += usize::from(matches!(content, Content::Nucleotides { .. }));

                let (length, doubt) = self.length(measure, content);
                for (kind, doubt) in doubt
                    .into_iter()
                    .chain(measure.has_message.then_some(MESSAGE))
                {
                    Lengths::doubt(&mut doubts, kind, || {
                        format!("{}: {} {doubt}", file.name, quoted(word))
                    });
                }
                values.push(self.value(length, &file.name, word));
                Ok(())
            };

            let mut text = TextWindow::open(file, warnings)
                .map_err(|error| format!("cannot read {}: {error}", file.name))?;
            let is_phylip = fasta::read_lengths(&mut text, &mut add)
                .map_err(|error| format!("{}, line {}: {error}", file.name, text.line()))?;
            is_aligned |= is_phylip;
            file_ends.push(values.len());
        }

        let origin = match files {
            [only] => &only.name,
            _ => "the FASTA files",
        };
        let is_dna = 2 * nucleotides > values.len();
        if is_dna && !self.codons {
            Lengths::doubt(&mut doubts, NUCLEOTIDES.0, || {
                format!("{origin}: most of it {}", NUCLEOTIDES.1)
            });
        }
        Ok(Lengths {
            matrix: LabelMatrix::of_one_trait(origin, names, TRAIT, values),
            file_ends,
            is_aligned,
            is_as_expected: is_dna == self.codons,
            doubts,
        })
    }

    /// `None` where it is unknown. With it comes what should be said of the sequence.
    fn length(
        &self,
        measure: &Measure,
        content: Content,
    ) -> (Option<u64>, Option<(&'static str, &'static str)>) {
        let letters = Some(measure.letters);
        match content {
            Content::Protein if measure.letters == 0 => (
                letters,
                Some(("empty sequence", "has no letters, so its length is 0")),
            ),
            Content::Masked => (
                None,
                Some(("masked", "has only X, N or ?, so its length is unknown")),
            ),
            Content::Sentence => (
                None,
                Some((
                    "sentence",
                    "has a sentence in place of a sequence, so its length is unknown",
                )),
            ),
            Content::Nucleotides { .. } if self.codons => {
                let doubt = (
                    "frame",
                    "is no whole number of codons, so its length is unknown",
                );
                (
                    measure.codons(),
                    measure.codons().is_none().then_some(doubt),
                )
            }
            Content::Nucleotides { is_sure } => (letters, is_sure.then_some(NUCLEOTIDES)),
            Content::Protein => {
                let doubt = (
                    "protein",
                    "is a protein, so its residues are counted in spite of --codons",
                );
                (letters, self.codons.then_some(doubt))
            }
        }
    }

    fn value(&self, length: Option<u64>, file: &str, name: &str) -> LeafValue {
        let value = length.map_or(Ok(LeafValue::Unknown), |length| {
            self.syntax.of_count(length)
        });
        value.unwrap_or_else(|reason| {
            let message = format!("{file}: the length of {}, {reason}", quoted(name));
            LeafValue::bad(Cause::Value, message)
        })
    }
}

/// OrthoFinder turns the marks that Newick reserves into `_`.
pub fn as_leaf_name<'a>(header: &str, buffer: &'a mut Vec<u8>) -> &'a str {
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
