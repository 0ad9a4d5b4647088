//! A file that only grows, with a mark that says how much of it is good.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::platform;

/// The text in one gzip member. Members of one size make the bytes independent of how the text
/// arrived: in which pieces, shards or attempts.
const MEMBER: usize = 1 << 18;

/// How much of a stream is good, and its checksum.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StreamMark {
    pub bytes: u64,
    pub crc32: u32,
    /// The length before compression, and how much of that is the header.
    pub text_bytes: u64,
    pub header_bytes: u64,
    /// The text that waits for its gzip member to fill.
    pub pending: String,
}

/// The file of one table or journal, while it is written.
pub struct TableStream {
    file: BufWriter<File>,
    mark: StreamMark,
    /// `None` unless the file is gzipped.
    pending: Option<Vec<u8>>,
}

impl TableStream {
    pub fn create(path: &Path, gzip: bool, header: &[u8]) -> io::Result<TableStream> {
        let mark = StreamMark {
            header_bytes: header.len() as u64,
            ..StreamMark::default()
        };
        let mut stream = TableStream::at(File::create(path)?, mark, gzip);
        stream.write_all(header)?;
        Ok(stream)
    }

    /// Goes on from a mark that [`verify`] has passed, dropping whatever came after it.
    pub fn reopen(path: &Path, gzip: bool, mark: StreamMark) -> io::Result<TableStream> {
        let mut file = File::options().write(true).open(path)?;
        file.set_len(mark.bytes)?;
        file.seek(SeekFrom::End(0))?;
        Ok(TableStream::at(file, mark, gzip))
    }

    fn at(file: File, mut mark: StreamMark, gzip: bool) -> TableStream {
        let pending = gzip.then(|| std::mem::take(&mut mark.pending).into_bytes());
        TableStream {
            file: BufWriter::with_capacity(1 << 15, file),
            mark,
            pending,
        }
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.mark.crc32);
        hasher.update(bytes);
        self.mark.crc32 = hasher.finalize();
        self.mark.bytes += bytes.len() as u64;

        self.file.write_all(bytes)
    }

    fn append_member(&mut self, text: &[u8]) -> io::Result<()> {
        self.append(&gzip(text)?)
    }

    /// Hands all that was written to the disk.
    pub fn mark(&mut self) -> io::Result<StreamMark> {
        self.file.flush()?;
        platform::sync(self.file.get_ref())?;

        let pending =
            String::from_utf8_lossy(self.pending.as_deref().unwrap_or_default()).into_owned();
        Ok(StreamMark {
            pending,
            ..self.mark.clone()
        })
    }

    pub fn finish(mut self, durable: bool) -> io::Result<StreamMark> {
        if let Some(rest) = self
            .pending
            .take()
            .filter(|rest| !rest.is_empty() || self.mark.bytes == 0)
        {
            self.append_member(&rest)?;
        }
        close(self.file.into_inner()?, durable)?;
        Ok(self.mark)
    }
}

impl Write for TableStream {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.mark.text_bytes += text.len() as u64;
        let Some(mut pending) = self.pending.take() else {
            return self.append(text).map(|()| text.len());
        };
        pending.extend_from_slice(text);

        // A member ends between characters, so that what waits is text.
        let starts_character = |byte: &u8| byte & 0xc0 != 0x80;
        let mut rest = &pending[..];
        while let Some(past) = rest
            .get(MEMBER..)
            .and_then(|after| after.iter().position(starts_character))
        {
            self.append_member(&rest[..MEMBER + past])?;
            rest = &rest[MEMBER + past..];
        }

        pending.drain(..pending.len() - rest.len());
        self.pending = Some(pending);
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn gzip(text: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::with_capacity(text.len() / 2), Compression::new(2));
    encoder.write_all(text)?;
    encoder.finish()
}

/// With `durable`, what was written outlasts a power cut.
pub fn close(file: File, durable: bool) -> io::Result<()> {
    if durable {
        platform::sync(&file)?;
    }
    platform::close(file)
}

/// Whether the file starts with the bytes that were marked.
pub fn verify(path: &Path, mark: &StreamMark) -> bool {
    let Ok(file) = File::open(path) else {
        return false;
    };
    let (mut file, mut hasher, mut buffer) = (
        file.take(mark.bytes),
        crc32fast::Hasher::new(),
        vec![0; 1 << 17],
    );

    while let Ok(count @ 1..) = file.read(&mut buffer) {
        hasher.update(&buffer[..count]);
    }
    file.limit() == 0 && hasher.finalize() == mark.crc32
}
