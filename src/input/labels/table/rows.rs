//! Rows and cells of delimited text.
//!
//! This is CSV with what hand-made tables add: padded cells, `#` lines, runs of spaces as the
//! separator, and a stray `"` that must not swallow the rows after it. Rows are slices of the
//! text, so that blocks of them can go to other threads.

use std::borrow::Cow;
use std::io;

use memchr::{memchr, memchr_iter, memchr2};

use super::prefix::{RowPrefix, line_end};
use crate::input::limits;
use crate::input::text::{TextWindow, count_lines};

/// Gives the rows of some whole lines, each with its line number.
#[derive(Clone)]
pub struct RowReader<'a> {
    text: &'a str,
    separator: u8,
    line: u64,
}

/// One row, not yet split into cells.
#[derive(Clone, Copy)]
pub struct TextRow<'a> {
    /// Without its line end.
    pub text: &'a str,
    pub line: u64,
    /// The bytes that follow it in its [`RowReader`].
    pub after: usize,
    separator: u8,
}

impl<'a> RowReader<'a> {
    pub fn new(text: &'a str, separator: u8, first_line: u64) -> RowReader<'a> {
        RowReader {
            text,
            separator,
            line: first_line,
        }
    }

    /// The separator that splits the most rows into the same number of cells.
    pub fn separator(text: &str) -> u8 {
        let agreeing = |separator: u8| {
            let rows = RowReader::new(text, separator, 1).filter(|row| !row.is_comment());
            let widths = rows.take(30).map(|row| row.cells().take(1 << 12).count());
            let widths: Vec<usize> = widths.filter(|&width| width > 1).collect();
            commonest(&widths).map_or(0, |(count, _)| count)
        };

        // Of equals the last wins: names hold commas and spaces more often than tabs.
        let counts = b",;\t".map(|separator| (agreeing(separator), separator));
        match counts.into_iter().max_by_key(|(count, _)| *count) {
            Some((count, separator)) if agreeing(b' ') <= 2 * count => separator,
            _ => b' ',
        }
    }

    /// The length of the whole rows that first make up `wanted` bytes, or of all that are left.
    pub fn block_len(text: &mut TextWindow, separator: u8, wanted: usize) -> io::Result<usize> {
        let found = text.until(|rest, ended| {
            let bytes = rest.as_bytes();
            let newline = bytes.get(wanted..).and_then(|after| memchr(b'\n', after));
            let end = (newline.map(|found| wanted + found + 1)).or(ended.then_some(bytes.len()))?;
            if memchr(b'"', &bytes[..end]).is_none() {
                return Some(end);
            }

            let mut at = 0;
            while at < end {
                at = bytes.len().min(at + row_len(&bytes[at..], separator) + 1);
            }
            // A quote is judged by what follows it, which must all be in view.
            (ended || at + limits::NAME < bytes.len()).then_some(at)
        });
        found.map(Option::unwrap_or_default)
    }

    /// The bytes not yet taken.
    pub fn left(&self) -> usize {
        self.text.len()
    }

    /// Passes rows that start with `prefix`, as long as each is plainly a whole line. This is
    /// much quicker than taking them. Returns the bytes passed.
    pub fn skip_starting_with(&mut self, prefix: &[u8]) -> usize {
        let (bytes, prefix) = (self.text.as_bytes(), RowPrefix::new(prefix));
        let (mut start, mut lines) = (0, 0);
        while let Some(rest) = prefix.strip(&bytes[start..])
            && let Some(len) = line_end(rest)
        {
            let end = bytes.len() - rest.len() + len;
            if !is_whole_row(&bytes[start..end], self.separator) {
                break;
            }
            (start, lines) = (end + 1, lines + 1);
        }

        self.line += lines;
        self.text = &self.text[start..];
        start
    }
}

impl<'a> Iterator for RowReader<'a> {
    type Item = TextRow<'a>;

    /// Passes over blank rows.
    fn next(&mut self) -> Option<TextRow<'a>> {
        while !self.text.is_empty() {
            let bytes = self.text.as_bytes();
            let (len, lines) = match memchr2(b'\n', b'"', bytes) {
                Some(at) if bytes[at] == b'"' => {
                    let len = row_len(bytes, self.separator);
                    (len, 1 + count_lines(&self.text[..len]))
                }
                end => (end.unwrap_or(bytes.len()), 1),
            };

            let row = TextRow {
                text: &self.text[..len],
                line: self.line,
                after: bytes.len() - len,
                separator: self.separator,
            };
            self.text = self.text.get(len + 1..).unwrap_or_default();
            self.line += lines;

            if !row.is_blank() {
                return Some(row);
            }
        }
        None
    }
}

/// How often the commonest of some numbers occurs, and that number; of equals, the last.
pub fn commonest(numbers: &[usize]) -> Option<(usize, usize)> {
    let count = |number| numbers.iter().filter(|&other| other == number).count();
    let counted = numbers.iter().map(|number| (count(number), *number));
    counted.max_by_key(|(count, _)| *count)
}

/// A spreadsheet writes a failed formula with a `#` too.
pub fn is_formula_error(text: &[u8]) -> bool {
    let errors = [
        "#N/A", "#NAME?", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!",
    ];
    errors
        .iter()
        .any(|error| text.starts_with(error.as_bytes()))
}

pub fn is_comment(row: &[u8]) -> bool {
    row.starts_with(b"#") && !is_formula_error(row)
}

/// Whether no quoted cell can be open at the line's end. In one that is, the last `"` opens it or
/// is doubled.
#[inline]
fn is_whole_row(line: &[u8], separator: u8) -> bool {
    match line.iter().rposition(|&byte| byte == b'"') {
        None => true,
        Some(0) => false,
        Some(at) => ![separator, b' ', b'"'].contains(&line[at - 1]),
    }
}

fn row_len(text: &[u8], separator: u8) -> usize {
    let mut at = 0;
    while let Some(found) = memchr2(b'\n', b'"', &text[at..]) {
        at += found;
        if text[at] == b'\n' {
            return at;
        }

        let before = (text[..at].iter()).rfind(|&&byte| byte == separator || byte != b' ');
        let opens = before.is_none_or(|&byte| byte == separator) && !is_comment(text);
        let quoted = opens.then(|| quoted_len(&text[at..], separator));
        at += quoted.flatten().unwrap_or(1);
    }
    text.len()
}

/// The length of the quoted cell at the start, unless its closing quote does not end a cell.
fn quoted_len(text: &[u8], separator: u8) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr(b'"', text.get(at..text.len().min(limits::NAME))?)? + 1;
        if text.get(at) != Some(&b'"') {
            break;
        }
        at += 1;
    }

    let next = (text[at..].iter()).find(|&&byte| byte == separator || !b" \r".contains(&byte));
    (next.is_none_or(|&byte| byte == separator || byte == b'\n')).then_some(at)
}

impl<'a> TextRow<'a> {
    pub fn is_comment(&self) -> bool {
        is_comment(self.text.as_bytes())
    }

    fn is_blank(&self) -> bool {
        self.text.bytes().all(|byte| {
            byte == self.separator || byte.is_ascii_whitespace() || b"\"\x1a".contains(&byte)
        })
    }

    /// Whether a pair of stray quotes has joined lines that are each a row of `width` cells.
    pub fn joins_rows(&self, width: usize) -> bool {
        let is_row = |line: &str| memchr_iter(self.separator, line.as_bytes()).count() + 1 == width;
        let mut lines = self.text.lines().filter(|line| !line.is_empty());
        self.text.contains('\n') && lines.all(is_row)
    }

    /// The cells, without their quotes and padding.
    pub fn cells(&self) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
        let separator = self.separator;
        let mut rest = Some(match separator {
            b' ' => self.text.trim(),
            _ => self.text,
        });

        std::iter::from_fn(move || {
            let text = rest?.trim_start_matches(' ');
            let quoted = (text.starts_with('"')).then(|| quoted_len(text.as_bytes(), separator));
            let quoted = quoted.flatten();

            let from = quoted.unwrap_or(0);
            let end = text.as_bytes()[from..]
                .iter()
                .position(|&byte| byte == separator);
            let end = end.map(|found| from + found);
            rest = end.map(|end| &text[end + 1..]);

            Some(match quoted.map(|len| &text[1..len - 1]) {
                Some(inner) if inner.contains('"') => inner.replace("\"\"", "\"").into(),
                Some(inner) => inner.into(),
                None => text[..end.unwrap_or(text.len())].trim().into(),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::input::testing::check;

    #[test]
    fn reads_whatever_the_csv_crate_writes() {
        let inner = vec(
            select(vec!["\"", ",", ";", "\t", "\n", " ", "é", "#"]),
            0..5,
        );
        let cell = inner.prop_map(|inner| format!("a{}z", inner.concat()));
        let tables = (vec(vec(cell, 3), 4), select(b",;\t".to_vec()));

        check(300, tables, |(table, separator)| {
            let mut writer = csv::WriterBuilder::new()
                .delimiter(separator)
                .from_writer(Vec::new());
            table
                .iter()
                .for_each(|row| writer.write_record(row).unwrap());
            let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();

            let rows = RowReader::new(&text, separator, 1);
            let read: Vec<Vec<_>> = rows.map(|row| row.cells().collect()).collect();
            assert_eq!(read, table, "{text:?}");
        });
    }

    #[test]
    fn a_stray_quote_swallows_no_row() {
        let rows = RowReader::new("a\t\"5 kDa\t1\n\nb\tthe \"x\" one\t2\n", b'\t', 1);
        let rows: Vec<_> = rows.map(|row| (row.line, row.cells().count())).collect();
        assert_eq!(rows, [(1, 3), (3, 3)]);
    }

    #[test]
    fn skipping_rows_passes_what_taking_them_would() {
        let piece = select(vec!["\nt,", "\nt,", "\n", "\"", "\"", ",", " ", "a"]);
        let skipped_some = std::cell::Cell::new(0);

        check(3000, vec(piece, 0..14), |pieces| {
            let text = format!("t,{}", pieces.concat());
            let (mut fast, mut plain) = (
                RowReader::new(&text, b',', 1),
                RowReader::new(&text, b',', 1),
            );
            skipped_some.set(skipped_some.get() + usize::from(fast.skip_starting_with(b"t,") > 0));

            while plain.left() > fast.left() {
                assert!(plain.next().unwrap().text.starts_with("t,"), "{text:?}");
            }
            assert_eq!(
                (plain.left(), plain.line),
                (fast.left(), fast.line),
                "{text:?}"
            );
        });
        assert!(skipped_some.get() > 1000);
    }
}
