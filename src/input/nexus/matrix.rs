//! Cutting a MATRIX command into rows and cells.

use std::borrow::Cow;

use foldhash::HashMap;

use super::format::{DataType, MatrixFormat};
use super::taxa::folded;
use crate::forest::Strings;
use crate::input::limits;
use crate::input::scan::{self, Closing};
use crate::input::text::count_lines;
use crate::warnings::quoted;

/// One cell. Those of a row come in order.
pub struct MatrixCell<'a> {
    pub row: usize,
    pub column: usize,
    /// A symbol, a number, or several with their brackets.
    pub text: &'a str,
    pub line: u64,
}

/// Shows `visit` every cell of a command that starts on `line`, and returns the rows' names.
/// An error starts with its line.
pub fn read_matrix(
    command: &str,
    line: u64,
    format: &MatrixFormat,
    visit: &mut dyn FnMut(MatrixCell) -> Result<(), String>,
) -> Result<Strings, String> {
    let mut reader = MatrixReader {
        text: command,
        at: "matrix".len(),
        line,
        format,
        names: Strings::default(),
        numbers: HashMap::default(),
        folded_numbers: HashMap::default(),
        filled: Vec::new(),
    };

    match reader.read(visit) {
        Ok(()) => Ok(reader.names),
        Err(reason) => Err(format!("line {}: {reason}", reader.line)),
    }
}

/// A place in a matrix, and the rows met before it.
struct MatrixReader<'a> {
    text: &'a str,
    at: usize,
    line: u64,
    format: &'a MatrixFormat,

    names: Strings,
    /// Of the rows of an interleaved matrix.
    numbers: HashMap<Cow<'a, str>, usize>,
    folded_numbers: HashMap<String, usize>,
    /// How many cells each row has so far.
    filled: Vec<usize>,
}

impl<'a> MatrixReader<'a> {
    fn read(
        &mut self,
        visit: &mut dyn FnMut(MatrixCell) -> Result<(), String>,
    ) -> Result<(), String> {
        let (height, width) = self.format.shape();
        let width = (width.filter(|&width| width > 0))
            .ok_or("the matrix has no size; give DIMENSIONS NTAX and NCHAR before it")?;
        let interleaved = self.format.interleaved;

        let mut turn = 0;
        while self.skip_space(true) {
            let row = self.start_row(turn, height)?;
            turn += 1;

            while self.filled[row] < width && self.skip_space(!interleaved) {
                visit(MatrixCell {
                    row,
                    column: self.filled[row],
                    line: self.line,
                    text: self.cell()?,
                })?;
                self.filled[row] += 1;
            }

            // A row that is too short has by now taken in the start of the next one.
            let end = self.at;
            if self.skip_space(false) && (interleaved || self.at == end) {
                return Err(self.wrong_width(row, width));
            }
        }

        if let Some(row) = self.filled.iter().position(|&cells| cells < width) {
            return Err(self.wrong_width(row, width));
        }
        match height.filter(|&height| height != self.filled.len()) {
            Some(height) => Err(format!(
                "the matrix has {} rows, but DIMENSIONS says {height}",
                self.filled.len()
            )),
            None => Ok(()),
        }
    }

    fn wrong_width(&self, row: usize, width: usize) -> String {
        format!(
            "the row {} does not have the {width} cells that DIMENSIONS says; check it, and \
             whether FORMAT should say INTERLEAVE",
            quoted(self.names.get(row))
        )
    }

    /// Reads the name before some cells, and returns their row.
    fn start_row(&mut self, turn: usize, height: Option<usize>) -> Result<usize, String> {
        let name = match (self.format.unlabelled, height) {
            (false, _) => self.name()?,
            (true, Some(height @ 1..)) if self.format.interleaved => {
                (turn % height + 1).to_string().into()
            }
            (true, _) => (turn + 1).to_string().into(),
        };
        if let Some(&row) = self.numbers.get(&name) {
            return Ok(row);
        }

        // Names that differ in case alone are two rows only while rows are still to come.
        let row = self.filled.len();
        let listed = self.format.listed_taxa.filter(|_| !self.format.transposed);
        if height.or(listed).is_none_or(|height| row >= height)
            && let Some(&earlier) = self.folded_numbers.get(&folded(&name))
        {
            return Ok(earlier);
        }

        if row == limits::COLUMNS || name.len() > limits::NAME {
            return Err(format!(
                "the matrix is past the limit of {} rows, with names of {} bytes",
                limits::COLUMNS,
                limits::NAME
            ));
        }
        self.names.push(&name);
        self.filled.push(0);
        if self.format.interleaved {
            self.folded_numbers.insert(folded(&name), row);
            self.numbers.insert(name, row);
        }
        Ok(row)
    }

    /// Passes white space and comments. Returns whether anything follows, on this line unless
    /// `across_lines`.
    fn skip_space(&mut self, across_lines: bool) -> bool {
        let bytes = self.text.as_bytes();
        loop {
            let end = match bytes.get(self.at) {
                None => return false,
                Some(b'\n') if !across_lines => return false,
                Some(byte) if byte.is_ascii_whitespace() => self.at + 1,
                Some(b'[') => match scan::close_comment(bytes, self.at) {
                    Closing::After(end) => end,
                    _ => bytes.len(),
                },
                Some(_) => return true,
            };
            self.take(end - self.at);
        }
    }

    fn name(&mut self) -> Result<Cow<'a, str>, String> {
        let bytes = self.text.as_bytes();
        let closing = match bytes[self.at] {
            b'\'' => scan::close_quote(bytes, self.at),
            b'"' => scan::close_double_quote(bytes, self.at),
            _ => return Ok(self.word().into()),
        };

        match closing {
            Closing::After(end) => Ok(scan::unquote(self.take(end - self.at))),
            _ => Err("a name's quote is not closed".into()),
        }
    }

    fn cell(&mut self) -> Result<&'a str, String> {
        let rest = &self.text[self.at..];
        let first = rest.chars().next().unwrap_or_default();

        if matches!(first, '(' | '{') {
            let close = scan::start_of(rest, limits::NAME).find([')', '}']);
            let close = close.ok_or("a bracket around several states is not closed")?;
            Ok(self.take(close + 1))
        } else if self.format.has_tokens || self.format.datatype == DataType::Continuous {
            Ok(self.word())
        } else {
            self.at += first.len_utf8();
            Ok(&rest[..first.len_utf8()])
        }
    }

    fn word(&mut self) -> &'a str {
        let rest = &self.text[self.at..];
        let len = rest.find(|c: char| c.is_ascii_whitespace() || c == '[');
        self.take(len.unwrap_or(rest.len()))
    }

    fn take(&mut self, len: usize) -> &'a str {
        let taken = &self.text[self.at..][..len];
        self.at += len;
        self.line += count_lines(taken);
        taken
    }
}
