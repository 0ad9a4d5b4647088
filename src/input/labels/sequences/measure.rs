//! What one sequence is made of, as far as that bears on its length.

use memchr::{memchr, memchr2};

/// A sequence of more letters is no sentence.
const SENTENCE: u64 = 120;
/// With fewer letters, a protein may look like DNA by chance.
const TELLING: u64 = 30;

/// What databases write where they have no sequence, by its letters.
const EXCUSES: [&str; 4] = ["unavailable", "notavailable", "nosequence", "notfound"];

/// What R, pandas and databases write for a missing value.
const MISSING: [&str; 4] = ["na", "nan", "none", "null"];

/// What a record holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Protein,
    /// With whether it is long enough to be sure of.
    Nucleotides {
        is_sure: bool,
    },
    /// Only X, only N, or only `?`.
    Masked,
    Sentence,
}

/// Takes a sequence piece by piece.
#[derive(Default)]
pub struct Measure {
    pub letters: u64,
    pub has_gaps: bool,
    /// Whether a line was passed over as a program's message.
    pub has_message: bool,
    starts_with_query: bool,
    /// Whether it has a letter that no nucleotide has. The rest is counted only until then.
    has_amino_acid: bool,
    bases: u64,
    masked: u64,
    last_three: [u8; 3],
    /// Its letters and spaces, while they are few.
    words: String,
}

impl Measure {
    /// Starts the next sequence, in the same memory.
    pub fn clear(&mut self) {
        self.words.clear();
        *self = Measure {
            words: std::mem::take(&mut self.words),
            ..Measure::default()
        };
    }

    pub fn push(&mut self, piece: &[u8]) {
        if memchr2(b'[', b':', piece).is_none() {
            return self.push_sequence(piece);
        }

        for line in piece.split_inclusive(|&byte| byte == b'\n') {
            if is_message(line) {
                self.has_message = true;
            } else {
                self.push_sequence(line);
            }
        }
    }

    fn push_sequence(&mut self, piece: &[u8]) {
        self.letters += count_letters(piece);
        self.has_gaps = self.has_gaps || memchr(b'-', piece).is_some();
        self.starts_with_query |= self.letters == 0 && piece.contains(&b'?');

        // A protein shows itself within a few letters.
        let mut letters = piece.iter().filter(|byte| byte.is_ascii_alphabetic());
        while !self.has_amino_acid
            && let Some(letter) = letters.next()
        {
            let letter = letter.to_ascii_uppercase();
            match letter {
                b'A' | b'C' | b'G' | b'T' | b'U' => self.bases += 1,
                b'N' | b'X' => self.masked += 1,
                b'E' | b'F' | b'I' | b'J' | b'L' | b'O' | b'P' | b'Q' | b'Z' => {
                    self.has_amino_acid = true
                }
                _ => {}
            }
            self.last_three = [self.last_three[1], self.last_three[2], letter];
        }

        // Nearly all sequences are in capitals, and lack the two letters that give an excuse away.
        let may_be_words = |byte: &u8| byte.is_ascii_lowercase() || b"OU".contains(byte);
        if self.letters <= 4 || self.letters <= SENTENCE && piece.iter().any(may_be_words) {
            let kept = piece
                .iter()
                .filter(|&&byte| byte.is_ascii_alphabetic() || byte == b' ');
            self.words.extend(
                kept.take(2 * SENTENCE as usize)
                    .map(|&byte| char::from(byte)),
            );
        }
    }

    pub fn content(&self) -> Content {
        if self.letters == 0 && self.starts_with_query {
            Content::Masked
        } else if self.letters == 0 && self.has_message || self.is_sentence() {
            Content::Sentence
        } else if self.has_amino_acid || self.letters == 0 {
            Content::Protein
        } else if self.masked == self.letters {
            Content::Masked
        } else if 10 * (self.bases + self.masked) >= 9 * self.letters {
            Content::Nucleotides {
                is_sure: self.letters >= TELLING,
            }
        } else {
            Content::Protein
        }
    }

    fn is_sentence(&self) -> bool {
        let text = self.words.trim();
        if text.is_empty() || self.letters > SENTENCE {
            return false;
        }
        let letters = text.replace(' ', "").to_ascii_lowercase();

        // Sequences have spaces after every ten letters, if they have any.
        let words: Vec<&str> = text.split_whitespace().collect();
        let is_capitalised = matches!(text.as_bytes(), [b'A'..=b'Z', b'a'..=b'z', ..]);
        EXCUSES.iter().any(|excuse| letters.contains(excuse))
            || letters.len() as u64 == self.letters && MISSING.contains(&letters.as_str())
            || is_capitalised && words.len() > 1 && words[0].len() != 10
    }

    /// Less a final stop codon. `None` where the letters are no multiple of three.
    pub fn codons(&self) -> Option<u64> {
        let ends_in_stop = matches!(
            self.last_three,
            [b'T' | b'U', b'A', b'A' | b'G'] | [b'T' | b'U', b'G', b'A']
        );
        self.letters
            .is_multiple_of(3)
            .then(|| self.letters / 3 - u64::from(ends_in_stop))
    }
}

/// Such as BioMart's `[success]`, or the error of a download.
fn is_message(line: &[u8]) -> bool {
    let has_clause = memchr(b':', line).is_some_and(|at| line.get(at + 1) == Some(&b' '));
    has_clause || matches!(line.trim_ascii(), [b'[', b'a'..=b'z', .., b']'])
}

fn count_letters(bytes: &[u8]) -> u64 {
    let is_letter = |byte: &u8| u8::from((byte | 0x20).wrapping_sub(b'a') < 26);
    // Sums of bytes vectorise well, and one of at most 255 ones cannot wrap.
    let in_chunk = |chunk: &[u8]| chunk.iter().map(is_letter).fold(0u8, u8::wrapping_add);
    bytes
        .chunks(224)
        .map(|chunk| u64::from(in_chunk(chunk)))
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_is_told_by_its_letters() {
        let dna = |is_sure| Content::Nucleotides { is_sure };
        for (text, content, codons) in [
            ("MKLEFPQ*", Content::Protein, None),
            ("mklefpqmkl efpq", Content::Protein, None),
            ("MKKV", Content::Protein, None),
            ("ATGGCT---AAG\nTAA", dna(false), Some(3)),
            ("augtaagcu", dna(false), Some(3)),
            (&"ATGNNC".repeat(6), dna(true), Some(12)),
            ("XXXX--XX", Content::Masked, None),
            ("nnnn", Content::Masked, None),
            ("????-??", Content::Masked, None),
            ("Sequence unavailable", Content::Sentence, None),
            ("acg[A/G]t", dna(false), Some(2)),
            ("NA", Content::Sentence, None),
            ("None", Content::Sentence, None),
            ("Error: no such id", Content::Sentence, None),
            ("ATGGCT\n[success]\n", dna(false), Some(2)),
            ("SEQ--UENCEUNAVAILABLE", Content::Sentence, None),
            (
                "No peptide is annotated for this gene",
                Content::Sentence,
                None,
            ),
        ] {
            let mut measure = Measure::default();
            measure.push(text.as_bytes());
            assert_eq!(measure.content(), content, "{text}");
            assert!(codons.is_none() || measure.codons() == codons, "{text}");
        }
    }
}
