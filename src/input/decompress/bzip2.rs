//! Bzip2 files of any number of streams, as `cat` and pbzip2 make them.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;

use super::padding::has_next_part;

/// Reads stream after stream.
pub struct Bzip2Streams<R> {
    /// `None` at the end.
    stream: Option<BzDecoder<R>>,
}

impl<R: BufRead> Bzip2Streams<R> {
    pub fn new(raw: R) -> Bzip2Streams<R> {
        Bzip2Streams {
            stream: Some(BzDecoder::new(raw)),
        }
    }
}

impl<R: BufRead> Read for Bzip2Streams<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(stream) = self.stream.as_mut().filter(|_| !buffer.is_empty()) {
            let count = stream.read(buffer)?;
            if count > 0 {
                return Ok(count);
            }

            if let Some(mut raw) = self.stream.take().map(BzDecoder::into_inner)
                && has_next_part(&mut raw)?
            {
                self.stream = Some(BzDecoder::new(raw));
            }
        }
        Ok(0)
    }
}
