//! What may follow a compressed part.

use std::io::{self, BufRead};

/// Whether another part comes. If not, the file has been read to its end.
pub fn has_next_part(raw: &mut impl BufRead) -> io::Result<bool> {
    match raw.fill_buf()?.first() {
        Some(1..) => Ok(true),
        _ => skip_padding(raw).map(|()| false),
    }
}

/// Tapes and some transfers fill a file up with zeros. Zeros with data after them are a hole.
fn skip_padding(raw: &mut impl BufRead) -> io::Result<()> {
    loop {
        let bytes = raw.fill_buf()?;
        if bytes.is_empty() {
            return Ok(());
        }
        if bytes.iter().any(|&byte| byte != 0) {
            let reason = "zeros stand between its parts";
            return Err(io::Error::new(io::ErrorKind::InvalidData, reason));
        }

        let len = bytes.len();
        raw.consume(len);
    }
}
