//! All that differs between Unix and Windows. Each of the two files has the same functions.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::fs::File;
use std::io;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// Fills the buffer from a place in a file that other threads may be reading too.
pub fn read_exact_at(file: &File, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !buffer.is_empty() {
        match read_at(file, buffer, offset) {
            Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
            Ok(count) => {
                buffer = &mut buffer[count..];
                offset += count as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Waits for the disk, where the file system can: a Mac's shared folders cannot.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_data() {
        Err(error) if is_unsupported(&error) => Ok(()),
        outcome => outcome,
    }
}

/// glibc hands freed memory back to the kernel early, and a short run then spends a quarter of its
/// time faulting the same pages in again. It keeps up to twice the largest block that was ever
/// freed, so this frees one that it never touched.
pub fn keep_freed_memory() {
    if cfg!(all(target_os = "linux", target_env = "gnu")) {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_read_at_a_place_ignores_the_cursor_and_reports_the_end() {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(b"ancestor").unwrap();
        let mut buffer = [0; 4];

        read_exact_at(&file, &mut buffer, 2).unwrap();
        assert_eq!(&buffer, b"cest");
        let past_the_end = read_exact_at(&file, &mut buffer, 5).unwrap_err();
        assert_eq!(past_the_end.kind(), io::ErrorKind::UnexpectedEof);
    }

    #[test]
    fn memory_is_found_and_is_in_bytes() {
        assert!(physical_memory().is_some_and(|bytes| (1 << 28..1 << 48).contains(&bytes)));
    }
}
