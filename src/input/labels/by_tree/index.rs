//! Where each tree's rows are in a per-tree table.

use std::io::{self, Read, Write};
use std::sync::Arc;

use anyhow::{Context, Result};
use xxhash_rust::xxh3::xxh3_64;

use super::regular;
use crate::input::file::{InputFile, OpenFile};
use crate::input::labels::table::{LabelTable, RowReader, TextRow, text_from};
use crate::input::limits;
use crate::input::text::TextWindow;
use crate::warnings::Warnings;

/// Consecutive rows of one tree.
pub struct RowRun {
    tree_hash: u64,
    offset: u64,
    pub line: u64,
    len: u32,
}

/// The bytes that are read beyond a run.
const READ_AHEAD: u64 = 1 << 15;

/// The stretch of a table's text that one thread has read last.
#[derive(Default)]
pub struct ReadAhead {
    offset: u64,
    len: usize,
    bytes: Vec<u8>,
}

/// The runs of rows in a table, and its text to read them from.
pub struct TreeIndex {
    /// Sorted by tree, then by place.
    runs: Vec<RowRun>,
    /// Where the runs of each equal share of all hashes start, and where the last end. A search
    /// through all runs would miss the cache at every step.
    starts: Vec<usize>,
    /// The file itself where it is uncompressed UTF-8, else a decoded copy.
    text: OpenFile,
    len: u64,
    pub separator: u8,
}

impl TreeIndex {
    /// `key` is the column of tree ids.
    pub fn build(
        table: &LabelTable,
        file: &InputFile,
        separator: u8,
        key: usize,
    ) -> Result<TreeIndex> {
        let mut finder = RunFinder {
            separator,
            key,
            runs: Vec::new(),
        };
        let start = table.plan.header.end;

        let (mut text, mut offset) = (text_from(file, start, &table.warnings)?, start as u64);
        while !(text.ended() && text.rest().is_empty()) {
            // A quote is judged by what follows it, so the last rows in view wait for more.
            let whole = |rest: &str, ended: bool| {
                let margin = if ended { 0 } else { limits::NAME + 2 };
                (rest.len() > margin || ended).then_some(margin)
            };
            let line = text.line();
            let used = text.until(|rest, ended| {
                let used = finder.add(rest, whole(rest, ended)?, offset, line);
                (used > 0 || ended).then_some(used)
            });

            let used = used.with_context(|| format!("line {line}"))?.unwrap_or(0);
            text.consume(used);
            offset += used as u64;
            table.allowance().spend(size_of_val(&finder.runs[..]))?;
        }

        let mut runs = finder.runs;
        runs.sort_unstable_by_key(|run| (run.tree_hash, run.offset));
        let shares = runs.len() / 8 + 1;
        let mut starts = vec![0; shares + 1];
        runs.iter()
            .for_each(|run| starts[share_of(run.tree_hash, shares) + 1] += 1);
        (0..shares).for_each(|share| starts[share + 1] += starts[share]);

        let text = match text.is_verbatim() {
            true => file.handle()?,
            false => decoded_copy(file, &table.warnings)?,
        };
        Ok(TreeIndex {
            runs,
            starts,
            text,
            len: offset,
            separator,
        })
    }

    /// Those of the tree, and of any other whose id has the same hash.
    pub fn runs_of(&self, id: &str) -> impl Iterator<Item = &RowRun> {
        let hash = xxh3_64(id.as_bytes());
        let share = share_of(hash, self.starts.len() - 1);
        let runs = &self.runs[self.starts[share]..self.starts[share + 1]];

        let first = runs.partition_point(|run| run.tree_hash < hash);
        runs[first..]
            .iter()
            .take_while(move |run| run.tree_hash == hash)
    }

    /// A run's text, without its last line end.
    pub fn read<'w>(&self, run: &RowRun, window: &'w mut ReadAhead) -> io::Result<&'w [u8]> {
        let wanted = run.offset..run.offset + u64::from(run.len);
        let held = window.offset..window.offset + window.len as u64;

        if wanted.start < held.start || held.end < wanted.end {
            // Trees mostly come in the order of the table, and then one read serves several.
            let goes_on = window.len > 0 && (held.start..held.end + 2).contains(&wanted.start);
            let end = wanted.end + if goes_on { READ_AHEAD } else { 0 };
            let len = (end.min(self.len).max(wanted.end) - wanted.start) as usize;

            window.len = 0;
            window.bytes.resize(len.max(window.bytes.len()), 0);
            let mut reader = self.text.reader(wanted.start, u64::MAX);
            reader.read_exact(&mut window.bytes[..len])?;
            (window.offset, window.len) = (wanted.start, len);
        }
        Ok(&window.bytes[(wanted.start - window.offset) as usize..][..run.len as usize])
    }
}

fn share_of(hash: u64, shares: usize) -> usize {
    ((u128::from(hash) * shares as u128) >> 64) as usize
}

/// Gathers the runs, block by block.
struct RunFinder {
    separator: u8,
    /// The column of tree ids.
    key: usize,
    runs: Vec<RowRun>,
}

impl RunFinder {
    /// Adds the rows of `text`, which is at `offset` and `line`, that have at least `margin` bytes
    /// after them. Returns the bytes used.
    fn add(&mut self, text: &str, margin: usize, offset: u64, line: u64) -> usize {
        let mut rows = RowReader::new(text, self.separator, line);
        let mut used = 0;
        while let Some(row) = rows.next() {
            if row.after < margin {
                return text.len() - row.after - row.text.len();
            }

            // Most rows start just as the one before does.
            let start = text.len() - row.after - row.text.len();
            let skipped = self
                .prefix(&row)
                .map_or(0, |prefix| rows.skip_starting_with(prefix));
            used = text.len() - rows.left();

            let end = if skipped > 0 {
                used - 1
            } else {
                start + row.text.len()
            };
            self.add_rows(&row, offset + start as u64, offset + end as u64);
        }

        // Only blank rows are left, of which the last may not be whole.
        match margin {
            0 => text.len(),
            _ => text.rfind('\n').map_or(0, |last| last + 1).max(used),
        }
    }

    /// A start of the row that makes any row with the same start one of the same tree.
    fn prefix<'a>(&self, row: &TextRow<'a>) -> Option<&'a [u8]> {
        let bytes = row.text.as_bytes();
        let (id, rest) = regular::cell(bytes, self.separator)?;

        let is_fit =
            self.key == 0 && self.separator != b' ' && id.iter().any(u8::is_ascii_alphanumeric);
        is_fit.then(|| &bytes[..=bytes.len() - rest.len()])
    }

    /// Adds the rows from `start` to `end`, which are all of the same tree as the `first`.
    fn add_rows(&mut self, first: &TextRow, start: u64, end: u64) {
        let tree_hash = xxh3_64(first.cells().nth(self.key).unwrap_or_default().as_bytes());
        match self.runs.last_mut() {
            Some(run)
                if run.tree_hash == tree_hash && end - run.offset <= limits::COMMENT as u64 =>
            {
                run.len = (end - run.offset) as u32;
            }
            _ => self.runs.push(RowRun {
                tree_hash,
                offset: start,
                line: first.line,
                len: (end - start) as u32,
            }),
        }
    }
}

fn decoded_copy(file: &InputFile, warnings: &Arc<Warnings>) -> Result<OpenFile> {
    let (mut text, mut copy) = (TextWindow::open(file, warnings)?, tempfile::tempfile()?);
    while let Some(len) = text.lines()? {
        copy.write_all(&text.rest().as_bytes()[..len])?;
        text.consume(len);
    }
    Ok(OpenFile::Disk(Arc::new(copy)))
}
