//! The lengths of the sequences in one file, FASTA or PHYLIP.

use anyhow::{Result, bail, ensure};
use memchr::{memchr, memchr3};

use super::measure::Measure;
use crate::input::labels::phylip;
use crate::input::text::TextWindow;

const NUMBERS: &str = "it holds numbers, not sequences; give it with --labels";

/// Takes each header, with what stands below it.
type AddSequence<'a> = &'a mut dyn FnMut(&str, &Measure) -> Result<()>;

/// Returns whether the file is a PHYLIP alignment.
pub fn read_lengths(text: &mut TextWindow, add: AddSequence) -> Result<bool> {
    // PAML reads FASTA after a line of counts.
    let second_line = text.rest().split_whitespace().nth(2);
    match phylip::size(text.rest()) {
        Some(_) if !second_line.is_some_and(|line| line.starts_with('>')) => {
            read_phylip(text, add).map(|()| true)
        }
        _ => read_fasta(text, add).map(|()| false),
    }
}

fn read_phylip(text: &mut TextWindow, add: AddSequence) -> Result<()> {
    let text = text.read_to_end()?;
    let rows = match phylip::read(text, true) {
        Err(_) if phylip::read(text, false).is_ok() => bail!(NUMBERS),
        rows => rows?,
    };

    // A point is the first row's symbol, unless that row has points too: then it is a gap.
    let first = &rows.symbols[0];
    let points_repeat = !first.contains(&b'.');
    for (name, symbols) in rows.names.iter().zip(&rows.symbols) {
        let written_out = symbols
            .iter()
            .zip(first)
            .map(|(&symbol, &first)| match symbol {
                b'.' if points_repeat => first,
                _ => symbol,
            });
        let mut measure = Measure::default();
        measure.push(&written_out.collect::<Vec<_>>());
        add(name, &measure)?;
    }
    Ok(())
}

fn read_fasta(text: &mut TextWindow, add: AddSequence) -> Result<()> {
    let mut from_first_header = text
        .rest()
        .lines()
        .skip_while(|line| !line.starts_with('>'));
    let is_number = |line: &str| line.trim().parse::<u32>().is_ok();
    ensure!(!from_first_header.nth(1).is_some_and(is_number), NUMBERS);

    let mut record = FastaRecord::default();
    while let Some(len) = text.lines()? {
        if let Some(at) = record.read_on(&text.rest()[..len], add)? {
            text.consume(at);
            bail!("a > stands inside a sequence; were two files joined without a line end?");
        }
        text.consume(len);
    }

    ensure!(
        record.has_begun,
        "it is neither FASTA nor PHYLIP: no line starts with >"
    );
    add(&record.header, &record.measure)
}

/// The sequence being read.
#[derive(Default)]
struct FastaRecord {
    header: String,
    measure: Measure,
    has_begun: bool,
}

impl FastaRecord {
    /// Takes whole lines. Stops at a `>` that starts no line, and returns its place.
    fn read_on(&mut self, lines: &str, add: AddSequence) -> Result<Option<usize>> {
        let (bytes, mut at) = (lines.as_bytes(), 0);
        while let Some(found) = memchr3(b'>', b';', b'#', &bytes[at..]) {
            let mark = at + found;
            self.measure.push(&bytes[at..mark]);

            let before = lines[..mark].trim_end_matches([' ', '\t', '\u{feff}']);
            if !before.is_empty() && !before.ends_with('\n') {
                if bytes[mark] == b'>' && self.has_begun {
                    return Ok(Some(mark));
                }
                at = mark + 1;
                continue;
            }

            // The line is a header or a comment.
            at = memchr(b'\n', &bytes[mark..]).map_or(bytes.len(), |len| mark + len);
            if bytes[mark] == b'>' {
                if std::mem::replace(&mut self.has_begun, true) {
                    add(&self.header, &self.measure)?;
                }
                self.header.clear();
                self.header.push_str(lines[mark + 1..at].trim());
                self.measure.clear();
            }
        }

        self.measure.push(&bytes[at..]);
        Ok(None)
    }
}
