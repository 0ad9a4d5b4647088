//! Windows.

use std::fs::{self, File};
use std::os::windows::fs::FileExt;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

const ERROR_INVALID_FUNCTION: i32 = 1;
const ERROR_ACCESS_DENIED: i32 = 5;
const ERROR_SHARING_VIOLATION: i32 = 32;
const ERROR_NOT_SUPPORTED: i32 = 50;

/// The number that Ctrl-C has on Unix, so that the exit status is the same.
const SIGINT: i32 = 2;

fn is_one_of(error: &io::Error, codes: [i32; 2]) -> bool {
    error
        .raw_os_error()
        .is_some_and(|code| codes.contains(&code))
}

/// This moves the file's cursor, which no reader uses.
pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek_read(buffer, offset)
}

/// Closing a file reports nothing here.
pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

/// Virus scanners and indexers open each new file for a moment, and no file can be renamed or
/// replaced meanwhile. So this tries for two seconds.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    for doublings in 0..11 {
        match fs::rename(from, to) {
            Err(error) if is_one_of(&error, [ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION]) => {
                thread::sleep(Duration::from_millis(1 << doublings));
            }
            outcome => return outcome,
        }
    }
    fs::rename(from, to)
}

pub fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_handle().try_clone_to_owned()?.into())
}

pub fn is_unsupported(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::Unsupported
        || is_one_of(error, [ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED])
}

pub fn physical_memory() -> Option<u64> {
    Some(winsafe::GlobalMemoryStatusEx().ok()?.ullTotalPhys)
}

pub fn memory_limit() -> Option<u64> {
    None
}

/// The shell leaves `*` and `?` to the program. No name can hold them, whereas brackets are letters
/// like any other. The files come in the byte order of their names.
pub fn expand_pattern(path: &Path) -> io::Result<Vec<PathBuf>> {
    // The ? in the prefix of a long path is no wildcard.
    let is_pattern = |text: &&str| text.trim_start_matches(r"\\?\").contains(['*', '?']);
    let Some(pattern) = path.to_str().filter(is_pattern) else {
        return Ok(vec![path.into()]);
    };

    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let paths = glob::glob_with(&pattern.replace('[', "[[]"), options)
        .map_err(|error| io::Error::other(error.msg))?
        .collect::<Result<Vec<_>, _>>()
        .map_err(io::Error::other)?;

    match paths.is_empty() {
        true => Err(io::Error::other("no file matches this pattern")),
        false => Ok(paths),
    }
}

/// A backslash is part of a path here and escapes nothing. A slash means the same in a path.
pub fn split_words(line: &str) -> Option<Vec<String>> {
    shlex::split(&line.replace('\\', "/"))
}

/// Ctrl-C and Ctrl-Break ask for it.
pub fn on_stop(stop: fn(i32)) -> io::Result<()> {
    ctrlc::set_handler(move || stop(SIGINT)).map_err(io::Error::other)
}

/// Windows lets nobody shorten a file that is mapped.
pub fn on_lost_map(_message: &'static str) -> io::Result<()> {
    Ok(())
}

pub fn exit_at_once(status: i32) -> ! {
    std::process::exit(status)
}
