//! Gzip files of any number of members, as `cat` and bgzip make them.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;

use super::padding::has_next_part;

/// Reads member after member, and checks how the last one ends.
pub struct GzipMembers<R> {
    /// `None` at the end.
    member: Option<GzDecoder<R>>,
    member_is_empty: bool,
}

impl<R: BufRead> GzipMembers<R> {
    pub fn new(raw: R) -> GzipMembers<R> {
        GzipMembers {
            member: Some(GzDecoder::new(raw)),
            member_is_empty: true,
        }
    }

    fn after(&mut self, member: GzDecoder<R>) -> io::Result<()> {
        let extra = member.header().and_then(|header| header.extra());
        let is_bgzip = extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"));

        let mut raw = member.into_inner();
        if has_next_part(&mut raw)? {
            *self = GzipMembers::new(raw);
            return Ok(());
        }

        // Each block of bgzip is a whole gzip file, so only its empty last block shows the end.
        if is_bgzip && !self.member_is_empty {
            let reason = "the last block that bgzip writes is missing";
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, reason));
        }
        Ok(())
    }
}

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            let count = member.read(buffer)?;
            if count > 0 {
                self.member_is_empty = false;
                return Ok(count);
            }

            if let Some(member) = self.member.take() {
                self.after(member)?;
            }
        }
        Ok(0)
    }
}
