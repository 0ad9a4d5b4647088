//! Stopping when told to. A thread of its own takes the signal, lets a run save what it has, and
//! ends the process.

use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::Result;

use crate::platform;
use crate::run::Canceller;

/// How long saving may take. Past it, the checkpoint before stands.
const PATIENCE: Duration = Duration::from_secs(5);

/// The last checkpoint was made before the map was lost, so it stands.
const LOST_MAP: &str = "minsum: error: a collection was cut short, or its disk failed, while it was being read; \
    put the file back and carry on with --resume, and use --no-mmap where that may happen again\n";

static RECEIVED: AtomicI32 = AtomicI32::new(0);
static RUN: OnceLock<Canceller> = OnceLock::new();
static UNFINISHED_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Makes a signal cancel this run, which is then to call [`exit_as_signalled`].
pub fn cancel_first(run: Canceller) {
    RUN.set(run).ok();
}

pub fn remove_at_signal(path: PathBuf) {
    UNFINISHED_FILES
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .push(path);
}

pub fn exit_as_signalled() -> ! {
    for path in UNFINISHED_FILES
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .iter()
    {
        fs::remove_file(path).ok();
    }
    platform::exit_at_once(128 + RECEIVED.load(Ordering::SeqCst))
}

fn stop(signal: i32) {
    RECEIVED.store(signal, Ordering::SeqCst);

    if let Some(run) = RUN.get() {
        run.cancel();
        thread::sleep(PATIENCE);
    }
    exit_as_signalled()
}

pub fn install() -> Result<()> {
    platform::on_lost_map(LOST_MAP)?;
    Ok(platform::on_stop(stop)?)
}
