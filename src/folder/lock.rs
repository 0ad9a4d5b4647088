//! Who may write a folder, and what to do with what is already there.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::finished::Finished;
use super::fit_file::FIT_FILE;
use super::manifest::{self, Manifest, stream_name};
use crate::output::{Counts, Format};
use crate::platform;
use crate::warnings::Warnings;

/// A folder that no other run can write while this lives.
pub struct Folder {
    pub(super) path: PathBuf,
    /// The system releases it however the process ends. The file stays: removing it would let two
    /// runs lock two different files.
    _lock: File,
}

/// What `--resume` finds.
pub enum Earlier {
    Nothing,
    Unfinished(Box<Manifest>),
    Finished(Counts),
}

impl Folder {
    pub fn lock(path: &Path, warnings: &Warnings) -> Result<Folder> {
        let open = || {
            fs::create_dir_all(path)?;
            // Windows cannot lock a file that is open only for appending.
            File::options()
                .create(true)
                .write(true)
                .truncate(false)
                .open(path.join(".lock"))
        };
        let lock =
            open().with_context(|| format!("cannot write to the folder {}", path.display()))?;

        check_lock(lock.try_lock(), path, warnings)?;
        Ok(Folder {
            path: path.into(),
            _lock: lock,
        })
    }

    /// Refuses a folder that holds a run, or a file that this run would replace.
    pub fn ensure_empty(&self, format: &Format, remedy: &str) -> Result<()> {
        let tables = format.tables.iter().map(|&table| format.file_name(table));
        let fit = format.has_fit().then(|| FIT_FILE.to_owned());
        let mut names = [manifest::NAME.to_owned()]
            .into_iter()
            .chain(tables)
            .chain(fit);

        match names.find(|name| self.path.join(name).exists()) {
            Some(name) => bail!(
                "{} already holds results ({name}); {remedy}",
                self.path.display()
            ),
            None => Ok(()),
        }
    }

    /// What the folder holds of the run that `wanted` and `shard` describe. Any other is refused.
    pub fn earlier(&self, wanted: &Manifest, shard: Option<(usize, usize)>) -> Result<Earlier> {
        let Some(found) = Manifest::read(&self.path)? else {
            self.ensure_empty(
                &wanted.output,
                "there is no run.json to resume from, so use --force",
            )?;
            return Ok(Earlier::Nothing);
        };

        let same_shard = found.shard.map(|shard| (shard.index, shard.count)) == shard;
        if let Some(how) = found
            .difference(wanted)
            .or((!same_shard).then(|| "another shard".into()))
        {
            bail!(
                "cannot resume: {} holds a run with {how}; choose another folder, or replace it with --force",
                self.path.display()
            );
        }

        if found.complete {
            let finished = Finished {
                path: self.path.clone(),
                manifest: found,
            };
            finished.verify()?;
            self.tidy(&finished.manifest);
            return Ok(Earlier::Finished(finished.manifest.counts));
        }
        if found.streams.is_empty() {
            return Ok(Earlier::Nothing);
        }

        ensure!(
            found.streams.keys().eq(&found.output.tables),
            "the run.json in {} is damaged; start again with --force",
            self.path.display()
        );
        Ok(Earlier::Unfinished(Box::new(found)))
    }

    /// The files that starting a run of this format replaces: its own, and those of the run before.
    pub fn replaced_by(&self, format: &Format) -> Vec<PathBuf> {
        let earlier = Manifest::read(&self.path)
            .ok()
            .flatten()
            .map(|run| run.output);
        let mut paths = Vec::new();

        for format in earlier.iter().chain([format]) {
            paths.extend(format.has_fit().then(|| self.path.join(FIT_FILE)));
            for &table in &format.tables {
                for name in [format.file_name(table), stream_name(format, table)] {
                    paths.extend([self.path.join(format!("{name}.part")), self.path.join(name)]);
                }
            }
        }
        paths
    }

    /// Only a shard needs its journals once it is complete. One left behind does no harm.
    pub(super) fn tidy(&self, manifest: &Manifest) {
        for &table in manifest.summaries.keys() {
            if table.has_journal() && manifest.shard.is_none() {
                fs::remove_file(self.path.join(stream_name(&manifest.output, table))).ok();
            }
        }
    }
}

fn check_lock(outcome: Result<(), TryLockError>, path: &Path, warnings: &Warnings) -> Result<()> {
    let path = path.display();

    match outcome {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            bail!("another minsum is writing {path}; wait for it, or choose another folder")
        }
        // Refusing would make such a file system unusable.
        Err(TryLockError::Error(error)) if platform::is_unsupported(&error) => warnings.once("no lock", || {
            format!("cannot lock {path} ({error}), so going on without a lock; make sure that no other run writes there")
        }),
        Err(TryLockError::Error(error)) => {
            return Err(error).with_context(|| format!("cannot lock the folder {path}"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::ErrorKind;

    use super::*;

    #[test]
    fn a_file_system_without_locks_gets_a_warning_and_other_errors_stop_the_run() {
        let check = |kind: ErrorKind| {
            let (error, warnings) = (kind.into(), Warnings::default());
            let outcome = check_lock(Err(TryLockError::Error(error)), Path::new("out"), &warnings);
            (outcome.is_ok(), warnings.take().len())
        };

        assert_eq!(check(ErrorKind::Unsupported), (true, 1));
        assert_eq!(check(ErrorKind::Other), (false, 0));
    }
}
