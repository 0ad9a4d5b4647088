//! A file's bytes, decompressed where they are gzip, xz, bzip2 or zstd.

mod bzip2;
mod gzip;
mod padding;
mod zstd;

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use lzma_rust2::XzReader;

use super::file::InputFile;
use super::limits;
use bzip2::Bzip2Streams;
use gzip::GzipMembers;
use zstd::ZstdFrames;

/// A way of compressing, which is told by a file's first bytes and never by its name.
#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Xz,
    Bzip2,
    Zstd,
}

impl Compression {
    fn of(start: &[u8]) -> Option<Compression> {
        match start {
            [0x1f, 0x8b, ..] => Some(Compression::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Compression::Xz),
            // After the block size comes the mark of a block, or that of the end.
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => Some(Compression::Bzip2),
            // pzstd starts with a frame that is to be skipped.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Some(Compression::Zstd)
            }
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Compression::Gzip => "gzip",
            Compression::Xz => "xz",
            Compression::Bzip2 => "bzip2",
            Compression::Zstd => "zstd",
        }
    }
}

/// Reads what a file holds once it is decompressed.
pub struct Decompressed {
    reader: Box<dyn Read + Send>,
    taken: Arc<AtomicU64>,
    compression: Option<Compression>,
}

impl Decompressed {
    pub fn open(file: &InputFile) -> io::Result<Decompressed> {
        let taken = Arc::new(AtomicU64::new(0));
        let counted = CountingReader {
            reader: file.reader()?,
            count: taken.clone(),
        };
        let mut raw = BufReader::with_capacity(file.size.clamp(16, 1 << 15) as usize, counted);

        let compression = Compression::of(raw.fill_buf()?);
        let reader: Box<dyn Read + Send> = match compression {
            // Past these first bytes, the buffer would only be one more copy.
            None => Box::new(io::Cursor::new(raw.buffer().to_vec()).chain(raw.into_inner())),
            Some(Compression::Gzip) => Box::new(GzipMembers::new(raw)),
            Some(Compression::Bzip2) => Box::new(Bzip2Streams::new(raw)),
            Some(Compression::Zstd) => Box::new(ZstdFrames::new(raw)),
            Some(Compression::Xz) => {
                // The decoder needs a little more than its window.
                let kibibytes = (limits::WINDOW >> 10) as u32 + 1024;
                Box::new(XzReader::new_mem_limit(raw, true, kibibytes))
            }
        };

        Ok(Decompressed {
            reader,
            taken,
            compression,
        })
    }

    pub fn is_compressed(&self) -> bool {
        self.compression.is_some()
    }

    /// How many of the file's own bytes have been read.
    pub fn taken(&self) -> u64 {
        self.taken.load(Ordering::Relaxed)
    }
}

impl Read for Decompressed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|error| {
            let name = match self.compression {
                Some(compression) if error.raw_os_error().is_none() => compression.name(),
                _ => return error,
            };

            let message = match error.kind() {
                io::ErrorKind::OutOfMemory => format!(
                    "its {name} data needs more than the limit of {} MiB to decompress; \
                     decompress it first",
                    limits::WINDOW >> 20
                ),
                _ => format!("its {name} data is cut or damaged ({error}); copy it again"),
            };
            io::Error::new(error.kind(), message)
        })
    }
}

/// Tells another owner how far a reader has come.
struct CountingReader<R> {
    reader: R,
    count: Arc<AtomicU64>,
}

impl<R: Read> Read for CountingReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.count.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

/// The kind of archive, a file that holds other files, which starts with these bytes.
pub fn archive_kind(start: &[u8]) -> Option<&'static str> {
    let is_tar = start.get(257..262) == Some(b"ustar") && start[..257].contains(&0);
    let others: [(&[u8], _); 3] = [
        (b"PK\x03\x04", "zip"),
        (b"7z\xbc\xaf\x27\x1c", "7z"),
        (b"Rar!\x1a\x07", "rar"),
    ];

    let other = others.iter().find(|(magic, _)| start.starts_with(magic));
    other.map(|(_, kind)| *kind).or(is_tar.then_some("tar"))
}
