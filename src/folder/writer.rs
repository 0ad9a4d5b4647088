//! Writing a run into its folder.
//!
//! Tables are `NAME.part` until the run is complete. A checkpoint first makes the streams durable
//! and then replaces the manifest, so whenever the run is killed, the manifest describes bytes
//! that exist.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::fit_file;
use super::lock::Folder;
use super::manifest::{Manifest, stream_name};
use super::stream::{self, TableStream};
use crate::output::{Counts, Piece, Position, Table};
use crate::platform;

/// A run shorter than this does not wait for the disk. It is quicker to redo, and its checksums
/// show a power cut.
const BRIEF: Duration = Duration::from_secs(1);

/// A locked folder with its open streams.
pub struct FolderWriter {
    folder: Folder,
    pub(super) manifest: Manifest,
    pub(super) streams: BTreeMap<Table, TableStream>,
    started: Instant,
    seconds_before: f64,
    /// Where the last checkpoint was; `None` after a failed write, when there must be no other.
    saved: Option<Position>,
}

impl FolderWriter {
    /// Starts afresh, removing the files of any earlier run.
    pub fn create(
        folder: Folder,
        manifest: Manifest,
        header: impl Fn(Table) -> Result<Vec<u8>>,
    ) -> Result<FolderWriter> {
        let replaced = folder.replaced_by(&manifest.output);
        manifest.write(&folder.path, false)?;
        replaced
            .iter()
            .try_for_each(|path| remove_if_present(path))?;

        let mut writer = FolderWriter::new(folder, manifest);
        for table in writer.manifest.output.tables.clone() {
            let path = writer.part(table);
            let stream = TableStream::create(&path, writer.is_gzipped(table), &header(table)?);
            writer.streams.insert(
                table,
                stream.with_context(|| format!("cannot write {}", path.display()))?,
            );
        }
        Ok(writer)
    }

    /// Goes on from the manifest's checkpoint.
    pub fn resume(folder: Folder, manifest: Manifest) -> Result<FolderWriter> {
        let mut writer = FolderWriter::new(folder, manifest);

        for (table, mark) in writer.manifest.streams.clone() {
            // The run may have been killed while it was giving the tables their names.
            let part = writer.part(table);
            let done = part.with_extension("");
            if !part.exists() && done.exists() {
                platform::rename(&done, &part)?;
            }

            ensure!(
                stream::verify(&part, &mark),
                "{} is missing or has changed since the run wrote it; start again with --force",
                part.display()
            );
            let stream = TableStream::reopen(&part, writer.is_gzipped(table), mark);
            writer.streams.insert(
                table,
                stream.with_context(|| format!("cannot write {}", part.display()))?,
            );
        }
        Ok(writer)
    }

    fn new(folder: Folder, manifest: Manifest) -> FolderWriter {
        FolderWriter {
            folder,
            streams: BTreeMap::new(),
            started: Instant::now(),
            seconds_before: manifest.seconds,
            saved: Some(manifest.next),
            manifest,
        }
    }

    /// Counts the run's time from an earlier moment.
    pub fn started_at(self, started: Instant) -> FolderWriter {
        FolderWriter { started, ..self }
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    pub fn save_fit(&self, bytes: &[u8]) -> Result<()> {
        fit_file::write(&self.folder.path, bytes)
    }

    pub fn counts_mut(&mut self) -> &mut Counts {
        &mut self.manifest.counts
    }

    fn part(&self, table: Table) -> PathBuf {
        self.folder
            .path
            .join(stream_name(&self.manifest.output, table) + ".part")
    }

    fn is_gzipped(&self, table: Table) -> bool {
        self.manifest.output.gzip && !table.has_journal()
    }

    fn cannot_write(&self, table: Table, error: io::Error) -> anyhow::Error {
        let path = self.part(table);
        anyhow::Error::new(error).context(format!(
            "cannot write {}; once that is mended, --resume carries on",
            path.display()
        ))
    }

    pub fn write(&mut self, piece: &Piece) -> Result<()> {
        let saved = self.saved.take().context("an earlier write failed")?;

        for ((&table, stream), rows) in self.streams.iter_mut().zip(&piece.streams) {
            if let Err(error) = stream.write_all(&rows.bytes) {
                return Err(self.cannot_write(table, error));
            }
        }

        self.manifest.counts.add(&piece.counts);
        self.manifest.next = piece.next;
        self.saved = Some(saved);
        Ok(())
    }

    /// Records all that was written, so that `--resume` starts after it.
    pub fn checkpoint(&mut self) -> Result<()> {
        if self
            .saved
            .take_if(|saved| *saved != self.manifest.next)
            .is_none()
        {
            return Ok(());
        }

        for (&table, stream) in &mut self.streams {
            match stream.mark() {
                Ok(mark) => self.manifest.streams.insert(table, mark),
                Err(error) => return Err(self.cannot_write(table, error)),
            };
        }

        self.save(true)?;
        self.saved = Some(self.manifest.next);
        Ok(())
    }

    fn save(&mut self, durable: bool) -> Result<()> {
        self.manifest.seconds = self.seconds_before + self.started.elapsed().as_secs_f64();
        self.manifest.write(&self.folder.path, durable)
    }

    pub fn finish(mut self) -> Result<Counts> {
        let durable = self.seconds_before > 0.0 || self.started.elapsed() > BRIEF;
        if durable {
            self.checkpoint()?;
        }
        ensure!(self.saved.is_some(), "an earlier write failed");

        let mut parts = Vec::new();
        for (table, mut stream) in std::mem::take(&mut self.streams) {
            let footer = self.manifest.output.footer(table);
            let mark = stream
                .write_all(footer)
                .and_then(|()| stream.finish(durable));
            let mark = mark.map_err(|error| self.cannot_write(table, error))?;
            self.manifest.streams.insert(table, mark);

            parts.push(self.part(table));
            if table.has_journal() {
                parts.push(self.summarise(table, durable)?);
            }
        }

        for part in parts {
            platform::rename(&part, &part.with_extension(""))
                .with_context(|| format!("cannot rename {}", part.display()))?;
        }

        self.manifest
            .counts
            .remarks
            .extend_from_slice(&self.manifest.findings);
        (self.manifest.complete, self.manifest.next) = (true, Position::END);
        self.save(durable)?;
        self.folder.tidy(&self.manifest);
        Ok(self.manifest.counts)
    }

    /// Makes a table from its finished journal, and returns where it lies.
    fn summarise(&mut self, table: Table, durable: bool) -> Result<PathBuf> {
        let format = &self.manifest.output;
        let path = self.folder.path.join(format.file_name(table) + ".part");

        let write = || {
            let mut out = TableStream::create(&path, format.gzip, b"")?;
            let remarks = format.summarise(table, &mut File::open(self.part(table))?, &mut out)?;
            io::Result::Ok((out.finish(durable)?, remarks))
        };
        let (mark, remarks) =
            write().with_context(|| format!("cannot write {}", path.display()))?;

        self.manifest.summaries.insert(table, mark);
        self.manifest.counts.remarks.extend(remarks);
        Ok(path)
    }
}

fn remove_if_present(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome.with_context(|| format!("cannot remove {}", path.display())),
    }
}
