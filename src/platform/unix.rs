//! Linux and macOS.

use std::ffi::c_int;
use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{io, thread};

use nix::errno::Errno;
use nix::sys::resource::{Resource, getrlimit};
use nix::sys::signal::{self, SigHandler, Signal};
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::iterator::Signals;

/// The kernel's own ENOTSUPP, which Lustre and NFS let through to programs.
const ENOTSUPP: i32 = 524;

pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(buffer, offset)
}

/// Network file systems report a full disk only now, and dropping a file would hide that.
pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Replaces any file of the new name, in one step.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    std::fs::rename(from, to)
}

/// Without the buffer that looks for the ends of lines.
pub fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

/// Whether the error says that the file system has no locks, or no such thing as was asked for.
pub fn is_unsupported(error: &io::Error) -> bool {
    let codes = [Errno::ENOLCK as i32, Errno::ENOTSUP as i32, ENOTSUPP];
    error.kind() == io::ErrorKind::Unsupported
        || error
            .raw_os_error()
            .is_some_and(|code| codes.contains(&code))
}

/// The machine's memory in bytes.
#[cfg(not(target_os = "macos"))]
pub fn physical_memory() -> Option<u64> {
    let info = std::fs::read_to_string("/proc/meminfo").ok()?;
    let total = info
        .lines()
        .find_map(|line| line.strip_prefix("MemTotal:"))?;
    let kib: u64 = total.split_whitespace().next()?.parse().ok()?;
    Some(kib << 10)
}

/// The machine's memory in bytes.
#[cfg(target_os = "macos")]
pub fn physical_memory() -> Option<u64> {
    use sysctl::{Ctl, Sysctl};

    let bytes = Ctl::new("hw.memsize").and_then(|size| size.value_string());
    bytes.ok()?.parse().ok()
}

/// The least of the limits that `ulimit` puts on memory, in bytes.
pub fn memory_limit() -> Option<u64> {
    let limits = [Resource::RLIMIT_AS, Resource::RLIMIT_DATA].map(getrlimit);
    limits.into_iter().flatten().map(|(soft, _)| soft).min()
}

/// The files that an argument names. The shell has expanded any pattern.
pub fn expand_pattern(path: &Path) -> io::Result<Vec<PathBuf>> {
    Ok(vec![path.into()])
}

/// The words of a line as a shell takes them, or `None` if a quote is not closed.
pub fn split_words(line: &str) -> Option<Vec<String>> {
    shlex::split(line)
}

/// Has a thread of its own call `stop` with the number of the first signal that asks for it.
pub fn on_stop(stop: fn(i32)) -> io::Result<()> {
    // Caught, SIGXFSZ turns a file-size limit from a crash into a write error.
    let mut signals = Signals::new([SIGTERM, SIGINT, SIGUSR1, SIGXFSZ])?;

    thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            stop(signal);
        }
    })?;
    Ok(())
}

/// Reading a page of a mapped file that is no longer there raises SIGBUS, and cannot go on. This
/// makes the process end with the message, and status 2.
pub fn on_lost_map(message: &'static str) -> io::Result<()> {
    static MESSAGE: OnceLock<&str> = OnceLock::new();

    extern "C" fn handle(_: c_int) {
        if let Some(message) = MESSAGE.get() {
            nix::unistd::write(io::stderr(), message.as_bytes()).ok();
        }
        exit_at_once(2)
    }

    MESSAGE.set(message).ok();
    // SAFETY: the handler guards the map of a collection. It only loads what is already set, and
    // calls write and _exit, which are safe inside a signal handler.
    #[allow(unsafe_code)]
    unsafe {
        signal::signal(Signal::SIGBUS, SigHandler::Handler(handle))?;
    }
    Ok(())
}

/// Whatever the other threads are doing.
pub fn exit_at_once(status: i32) -> ! {
    signal_hook::low_level::exit(status)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_saying_that_there_are_no_locks_is_known() {
        let is_known = |code| is_unsupported(&io::Error::from_raw_os_error(code));
        let codes = [Errno::ENOLCK, Errno::ENOSYS, Errno::EOPNOTSUPP];

        assert!(codes.iter().all(|&code| is_known(code as i32)));
        assert!(is_known(ENOTSUPP));
        assert!(!is_known(Errno::EIO as i32));
    }
}
