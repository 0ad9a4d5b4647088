//! `fit.json` as one of a folder's files. The stage that fits knows what it holds.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::manifest::{Manifest, replace_file};

pub const FIT_FILE: &str = "fit.json";

/// What `run.json` records of it, so that only runs of one fit are joined.
pub(super) fn checksum_of(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}

/// The file's bytes, if they are still those of this checksum.
pub(super) fn read(folder: &Path, checksum: &str) -> Result<Vec<u8>> {
    let path = folder.join(FIT_FILE);
    let bytes = fs::read(&path)
        .ok()
        .filter(|bytes| checksum_of(bytes) == checksum);
    bytes.with_context(|| {
        format!(
            "{} is missing or has changed since the run wrote it; run it again with --force",
            path.display()
        )
    })
}

/// The fit that a folder's run made, unless it has been changed since.
pub fn unchanged_fit(folder: &Path) -> Option<Vec<u8>> {
    read(folder, &Manifest::read(folder).ok()??.fit?).ok()
}

/// A power cut shows in the checksum, and the fit is then made again, so this does not wait for the disk.
pub(super) fn write(folder: &Path, bytes: &[u8]) -> Result<()> {
    replace_file(&folder.join(FIT_FILE), bytes, false)
}
