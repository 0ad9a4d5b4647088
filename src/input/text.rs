//! Any file as UTF-8 with `\n` line ends. Encodings and line ends are dealt with here only.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Decoder, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::{memchr, memchr_iter, memrchr};

use super::decompress::{self, Decompressed};
use super::file::InputFile;
use super::limits;
use crate::warnings::Warnings;

/// The least that one fill reads.
const STEP: usize = 1 << 17;

/// A window on a file's text that is filled at its end and consumed at its start.
pub struct TextWindow {
    bytes: Decompressed,
    name: String,
    size: u64,
    warnings: Arc<Warnings>,

    utf16: Option<Decoder>,
    /// Whether a lone `\r` ends a line. Known after the first fill.
    old_mac: Option<bool>,
    /// Whether the last fill ended in a `\r`, which the next may follow with a `\n`.
    held_return: bool,
    verbatim: bool,
    undecoded: Vec<u8>,

    buffer: String,
    start: usize,
    line: u64,
    /// What went wrong after the text in `buffer`.
    failure: Option<io::Error>,
    ended: bool,
}

impl TextWindow {
    /// An archive is an error of the kind `Unsupported`.
    pub fn open(file: &InputFile, warnings: &Arc<Warnings>) -> io::Result<TextWindow> {
        let bytes = Decompressed::open(file)?;
        let mut text = TextWindow {
            verbatim: !bytes.is_compressed(),
            bytes,
            name: file.name.clone(),
            size: file.size,
            warnings: warnings.clone(),
            utf16: None,
            old_mac: None,
            held_return: false,
            undecoded: Vec::new(),
            buffer: String::new(),
            start: 0,
            line: 1,
            failure: None,
            ended: false,
        };

        text.fill()?;
        Ok(text)
    }

    /// The text read and not yet consumed.
    #[inline]
    pub fn rest(&self) -> &str {
        &self.buffer[self.start..]
    }

    /// Whether `rest` reaches the end of the file.
    pub fn ended(&self) -> bool {
        self.ended
    }

    /// The line on which `rest` starts.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Whether the text so far is the file's own bytes.
    pub fn is_verbatim(&self) -> bool {
        self.verbatim
    }

    /// About how much of the file has been consumed, from 0 to 1.
    pub fn progress(&self) -> f64 {
        let unread = match self.bytes.is_compressed() {
            true => 0,
            false => self.rest().len(),
        };
        let consumed = self.bytes.taken() as f64 - unread as f64;
        (consumed / self.size.max(1) as f64).clamp(0.0, 1.0)
    }

    pub fn consume(&mut self, bytes: usize) {
        self.line += count_lines(&self.rest()[..bytes]);
        self.start += bytes;
    }

    /// Calls `find` on `rest` and whether it is all there is, reading on until it has an answer.
    /// `rest` doubles each time, which keeps the repeated searches linear.
    pub fn until<T>(
        &mut self,
        mut find: impl FnMut(&str, bool) -> Option<T>,
    ) -> io::Result<Option<T>> {
        loop {
            let found = find(self.rest(), self.ended);
            if found.is_some() || self.ended {
                return Ok(found);
            }
            self.fill()?;
        }
    }

    /// Reads on until `rest` is enough, if it can. A failure waits for whoever needs more text.
    pub fn look_ahead(&mut self, is_enough: impl Fn(&str) -> bool) {
        if let Err(failure) = self.until(|rest, _| is_enough(rest).then_some(())) {
            self.failure = Some(failure);
        }
    }

    /// The length of the whole lines at the start of `rest`; `None` at the end of the file.
    pub fn lines(&mut self) -> io::Result<Option<usize>> {
        self.until(|rest, ended| match ended {
            true => Some(rest.len()).filter(|&len| len > 0),
            false => memrchr(b'\n', rest.as_bytes()).map(|last| last + 1),
        })
    }

    /// The length of the line at the start of `rest`, without its end.
    pub fn line_len(&mut self) -> io::Result<usize> {
        let len = self.until(|rest, ended| rest.find('\n').or(ended.then_some(rest.len())))?;
        Ok(len.unwrap_or(0))
    }

    /// All that is left, which may be as long as one record.
    pub fn read_to_end(&mut self) -> io::Result<&str> {
        self.until(|_, ended| ended.then_some(()))?;
        Ok(self.rest())
    }

    fn fill(&mut self) -> io::Result<()> {
        let held = self.rest().len();
        if held >= limits::RECORD {
            return Err(invalid(format!(
                "a record is longer than the limit of {} MiB; check the file's format",
                limits::RECORD >> 20
            )));
        }
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }

        self.buffer.drain(..std::mem::take(&mut self.start));
        let goal = (2 * held).clamp(1, limits::RECORD);
        loop {
            self.read_step()?;
            if self.ended || self.failure.is_some() || self.buffer.len() >= goal {
                return Ok(());
            }
        }
    }

    fn read_step(&mut self) -> io::Result<()> {
        let likely = match self.bytes.is_compressed() {
            true => 4 * self.size,
            false => self.size + 32,
        };
        self.undecoded.reserve(STEP.min(likely as usize));

        let mut step = (&mut self.bytes).take(STEP as u64);
        match step.read_to_end(&mut self.undecoded) {
            Ok(count) => self.ended = count < STEP,
            // What came before a cut is sound; what came before a wrong checksum may not be.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                self.failure = Some(error)
            }
            Err(error) => return Err(error),
        }
        if self.old_mac.is_none() {
            self.detect_encoding()?;
        }

        let old_len = self.buffer.len();
        if std::mem::take(&mut self.held_return) {
            self.buffer.push('\r');
        }
        self.decode();
        self.mend_line_ends(old_len);
        Ok(())
    }

    fn detect_encoding(&mut self) -> io::Result<()> {
        if let Some(kind) = decompress::archive_kind(&self.undecoded) {
            let message =
                format!("it is a {kind} archive; unpack it, and give the files or their folder");
            return Err(io::Error::new(io::ErrorKind::Unsupported, message));
        }

        let (encoding, mark) = match self.undecoded[..] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err(invalid("it is UTF-32; save it as UTF-8".into()));
            }
            [0xef, 0xbb, 0xbf, ..] => (None, 3),
            [0xff, 0xfe, ..] => (Some(UTF_16LE), 2),
            [0xfe, 0xff, ..] => (Some(UTF_16BE), 2),
            [1..=255, 0, 1..=255, 0, ..] => (Some(UTF_16LE), 0),
            [0, 1..=255, 0, 1..=255, ..] => (Some(UTF_16BE), 0),
            _ => return Ok(()),
        };

        self.undecoded.drain(..mark);
        self.utf16 = encoding.map(|encoding| encoding.new_decoder_without_bom_handling());
        self.verbatim = false;
        Ok(())
    }

    fn decode(&mut self) {
        let read = match &mut self.utf16 {
            Some(decoder) => {
                self.buffer.reserve(2 * self.undecoded.len() + 16);
                let (_, read, _) =
                    decoder.decode_to_string(&self.undecoded, &mut self.buffer, self.ended);
                read
            }
            None => self.decode_utf8(),
        };
        self.undecoded.drain(..read);
    }

    /// Reads any byte that is no part of UTF-8 as Windows-1252. Returns the bytes used.
    fn decode_utf8(&mut self) -> usize {
        let (mut rest, mut guessed) = (&self.undecoded[..], false);
        loop {
            let error = match std::str::from_utf8(rest) {
                Ok(valid) => {
                    self.buffer.push_str(valid);
                    rest = &[];
                    break;
                }
                Err(error) => error,
            };
            let (valid, after) = rest.split_at(error.valid_up_to());
            self.buffer.push_str(&String::from_utf8_lossy(valid));
            rest = after;

            // The next step may complete the character.
            if error.error_len().is_none() && !self.ended {
                break;
            }
            let (character, _) = WINDOWS_1252.decode_without_bom_handling(&rest[..1]);
            self.buffer.push_str(&character);
            (rest, guessed) = (&rest[1..], true);
        }

        self.verbatim &= !guessed;
        if guessed && !self.undecoded.contains(&0) {
            self.warnings.once("code page", || {
                format!("{} is not UTF-8 and was read as Windows-1252", self.name)
            });
        }
        self.undecoded.len() - rest.len()
    }

    fn mend_line_ends(&mut self, from: usize) {
        let fresh = &self.buffer[from..];
        if memchr(b'\r', fresh.as_bytes()).is_none() {
            self.old_mac.get_or_insert(false);
            return;
        }

        let count = |byte| memchr_iter(byte, fresh.as_bytes()).count();
        let old_mac = *(self.old_mac).get_or_insert_with(|| count(b'\r') > 2 * count(b'\n'));
        self.verbatim = false;
        self.held_return = fresh.ends_with('\r') && !self.ended;

        let mut mended = fresh[..fresh.len() - usize::from(self.held_return)].replace("\r\n", "\n");
        if old_mac {
            mended = mended.replace('\r', "\n");
        }
        self.buffer.replace_range(from.., &mended);
    }
}

/// The number of line ends in some text.
pub fn count_lines(text: &str) -> u64 {
    memchr_iter(b'\n', text.as_bytes()).count() as u64
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

/// The whole of a small file of names or numbers, decoded.
pub fn read_text(path: &Path, warnings: &Arc<Warnings>) -> anyhow::Result<String> {
    /// What its reader may make of each name or number.
    const WORD: usize = 64;

    let file = InputFile::open(path)?;
    let mut text = TextWindow::open(&file, warnings)?;
    let (mut whole, mut allowance) = (String::new(), limits::Allowance::of(file.size));

    while let Some(len) = text.lines()? {
        let lines = &text.rest()[..len];
        let words = lines
            .bytes()
            .filter(|byte| b"\n\t,; ".contains(byte))
            .count();
        allowance.spend(2 * len + WORD * words)?;
        whole.push_str(lines);
        text.consume(len);
    }
    Ok(whole)
}
