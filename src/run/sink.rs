//! Where a run's pieces go: a folder, a writer, or memory.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, anyhow};

use crate::folder::{FolderWriter, Manifest, Notes};
use crate::output::{Counts, Format, Frame, Piece, RowWriter, Table, TableContext};

/// Takes a run's pieces in order.
pub trait Sink: Send {
    fn write(&mut self, piece: Piece) -> Result<()>;

    /// Makes sure that what was written so far outlasts the process.
    fn checkpoint(&mut self) -> Result<()>;

    fn counts(&mut self) -> &mut Counts;

    /// Completes the tables, and returns those that are in memory.
    fn finish(self: Box<Self>) -> Result<(Counts, Vec<Frame>)>;
}

impl Sink for FolderWriter {
    fn write(&mut self, piece: Piece) -> Result<()> {
        FolderWriter::write(self, &piece)
    }

    fn checkpoint(&mut self) -> Result<()> {
        FolderWriter::checkpoint(self)
    }

    fn counts(&mut self) -> &mut Counts {
        self.counts_mut()
    }

    fn finish(self: Box<Self>) -> Result<(Counts, Vec<Frame>)> {
        Ok((FolderWriter::finish(*self)?, Vec::new()))
    }
}

/// One table for a writer. A journal waits in a temporary file.
pub struct WriterSink<'a> {
    format: Format,
    out: BufWriter<&'a mut (dyn Write + Send)>,
    journal: Option<BufWriter<File>>,
    counts: Counts,
}

impl<'a> WriterSink<'a> {
    pub fn new(
        out: &'a mut (dyn Write + Send),
        format: &Format,
        context: &TableContext,
    ) -> Result<WriterSink<'a>> {
        let table = format.tables[0];
        let journal = table.has_journal().then(tempfile::tempfile).transpose()?;

        let mut sink = WriterSink {
            format: format.clone(),
            out: BufWriter::new(out),
            journal: journal.map(BufWriter::new),
            counts: Counts::default(),
        };
        sink.append(&table.definition().header(context))?;
        Ok(sink)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.journal {
            Some(journal) => journal.write_all(bytes)?,
            None => self.out.write_all(bytes)?,
        }
        Ok(())
    }
}

impl Sink for WriterSink<'_> {
    fn write(&mut self, piece: Piece) -> Result<()> {
        self.counts.add(&piece.counts);
        self.append(&piece.streams[0].bytes)
    }

    fn checkpoint(&mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }

    fn counts(&mut self) -> &mut Counts {
        &mut self.counts
    }

    fn finish(mut self: Box<Self>) -> Result<(Counts, Vec<Frame>)> {
        let table = self.format.tables[0];

        if let Some(journal) = self.journal.take() {
            let mut journal = journal.into_inner()?;
            journal.rewind()?;
            self.counts.remarks = self.format.summarise(table, &mut journal, &mut self.out)?;
        }

        self.out.write_all(self.format.footer(table))?;
        self.out.flush()?;
        Ok((self.counts, Vec::new()))
    }
}

/// All tables as typed columns.
pub struct MemorySink {
    format: Format,
    /// The pieces so far, joined.
    whole: Piece,
    has_sample: bool,
    /// Set where the run keeps its notes for the views.
    manifest: Option<Manifest>,
}

/// The share of the input after which the size of the tables is estimated from the rows so far.
const SAMPLE_SHARE: f64 = 1.0 / 16.0;
/// Room that is never used costs next to nothing, and too little costs a move of everything.
const MARGIN: f64 = 1.25;
/// A larger sample is not scaled up, since a wrong estimate could then ask for more memory than there is.
const MAX_SAMPLE_BYTES: usize = 16 << 20;

impl MemorySink {
    pub fn new(format: &Format, context: &TableContext, manifest: Option<Manifest>) -> MemorySink {
        let stream = |table: &Table| {
            let definition = table.definition();
            match table.has_journal() || table.is_for_views() {
                true => RowWriter::journal(definition.header(context)),
                false => RowWriter::typed(&definition.columns_in(context)),
            }
        };

        let whole = Piece {
            streams: format.tables.iter().map(stream).collect(),
            ..Piece::default()
        };
        MemorySink {
            format: format.clone(),
            whole,
            has_sample: false,
            manifest,
        }
    }
}

impl Sink for MemorySink {
    fn write(&mut self, piece: Piece) -> Result<()> {
        let share = piece.progress.end;
        self.whole.append(piece);

        if share >= SAMPLE_SHARE
            && !std::mem::replace(&mut self.has_sample, true)
            && self.whole.bytes() <= MAX_SAMPLE_BYTES
        {
            let streams = self.whole.streams.iter_mut();
            for frame in streams.filter_map(|stream| stream.frame.as_mut()) {
                frame.expect_growth(MARGIN / share);
            }
        }
        Ok(())
    }

    fn checkpoint(&mut self) -> Result<()> {
        Ok(())
    }

    fn counts(&mut self) -> &mut Counts {
        &mut self.whole.counts
    }

    fn finish(self: Box<Self>) -> Result<(Counts, Vec<Frame>)> {
        let (mut counts, mut frames) = (self.whole.counts, Vec::new());
        let mut notes = Notes::default();

        for (&table, stream) in self.format.tables.iter().zip(self.whole.streams) {
            if let Some(builder) = stream.frame {
                frames.push(builder.finish(table.name()));
            } else if table.is_for_views() {
                notes.add_table(&self.format, table, stream.bytes)?;
            } else {
                let (frame, remarks) =
                    self.format.summarise_typed(table, &mut &stream.bytes[..])?;
                frames.push(frame);
                counts.remarks.extend(remarks);
            }
        }

        if let Some(mut manifest) = self.manifest {
            manifest.counts = counts.clone();
            manifest
                .counts
                .remarks
                .extend_from_slice(&manifest.findings);
            frames.push(notes.into_frame(&manifest)?);
        }
        Ok((counts, frames))
    }
}

/// A sink that the workers write while the supervising thread saves or closes it.
#[derive(Default)]
pub struct SharedSink<'a>(Mutex<SinkState<'a>>);

/// What a [`SharedSink`] holds.
#[derive(Default)]
enum SinkState<'a> {
    #[default]
    Closed,
    Open(Box<dyn Sink + 'a>),
    /// A checkpoint has failed, which the next write reports.
    Broken(anyhow::Error),
}

impl<'a> SinkState<'a> {
    fn take(&mut self) -> Result<Box<dyn Sink + 'a>> {
        match std::mem::take(self) {
            SinkState::Open(sink) => Ok(sink),
            SinkState::Broken(error) => Err(error),
            SinkState::Closed => Err(anyhow!("the output is closed")),
        }
    }
}

impl<'a> SharedSink<'a> {
    pub fn open(&self, sink: Box<dyn Sink + 'a>) {
        *self.state() = SinkState::Open(sink);
    }

    pub fn write(&self, piece: Piece) -> Result<()> {
        match &mut *self.state() {
            SinkState::Open(sink) => sink.write(piece),
            state => state.take().map(drop),
        }
    }

    pub fn checkpoint(&self) {
        let mut state = self.state();
        if let SinkState::Open(sink) = &mut *state
            && let Err(error) = sink.checkpoint()
        {
            *state = SinkState::Broken(error);
        }
    }

    /// Saves what was written, and takes no more.
    pub fn close(&self) -> Result<()> {
        match &mut *self.state() {
            SinkState::Closed => Ok(()),
            state => state.take()?.checkpoint(),
        }
    }

    /// Completes the tables, if their counts pass the `check`, which may add to them. Until then [`SharedSink::close`] waits.
    pub fn finish(
        &self,
        check: impl FnOnce(&mut Counts) -> Result<()>,
    ) -> Result<(Counts, Vec<Frame>)> {
        let mut state = self.state();
        let mut sink = state.take()?;

        check(sink.counts())?;
        sink.finish()
    }

    fn state(&self) -> MutexGuard<'_, SinkState<'a>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
