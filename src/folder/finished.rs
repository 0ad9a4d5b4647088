//! Reading the folder of a finished run.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use flate2::bufread::MultiGzDecoder;

use super::fit_file;
use super::manifest::{Manifest, stream_name};
use super::stream::{self, StreamMark};
use crate::output::Table;

/// A folder whose run is complete.
pub struct Finished {
    pub path: PathBuf,
    pub manifest: Manifest,
}

impl Finished {
    pub fn open(path: &Path) -> Result<Finished> {
        let manifest = Manifest::read(path)?.with_context(|| {
            format!(
                "{} holds no run; name a folder that `minsum run --out` wrote",
                path.display()
            )
        })?;
        ensure!(
            manifest.complete,
            "the run in {} is unfinished; finish it with --resume",
            path.display()
        );
        Ok(Finished {
            path: path.into(),
            manifest,
        })
    }

    /// Checks that every file is still what the run wrote.
    pub fn verify(&self) -> Result<()> {
        let Manifest {
            output,
            streams,
            summaries,
            shard,
            ..
        } = &self.manifest;

        self.fit()?;

        // Only a shard keeps its journals.
        for (&table, mark) in streams {
            if !table.has_journal() || shard.is_some() {
                self.verify_file(&stream_name(output, table), mark)?;
            }
        }
        summaries
            .iter()
            .try_for_each(|(&table, mark)| self.verify_file(&output.file_name(table), mark))
    }

    /// The bytes of its `fit.json`, if it has one.
    pub fn fit(&self) -> Result<Option<Vec<u8>>> {
        let checksum = self.manifest.fit.as_ref();
        checksum
            .map(|checksum| fit_file::read(&self.path, checksum))
            .transpose()
    }

    fn verify_file(&self, name: &str, mark: &StreamMark) -> Result<()> {
        let path = self.path.join(name);
        let has_its_length = path.metadata().is_ok_and(|file| file.len() == mark.bytes);

        ensure!(
            has_its_length && stream::verify(&path, mark),
            "{} is missing or has changed since the run wrote it; run it again with --force",
            path.display()
        );
        Ok(())
    }

    /// A table's text.
    pub fn table(&self, table: Table) -> Result<Box<dyn Read>> {
        self.read(
            &self.manifest.output.file_name(table),
            self.manifest.output.gzip,
        )
    }

    /// A table's stream: its journal where it has one, else its text.
    pub(super) fn stream(&self, table: Table) -> Result<Box<dyn Read>> {
        self.read(
            &stream_name(&self.manifest.output, table),
            self.manifest.output.gzip && !table.has_journal(),
        )
    }

    fn read(&self, name: &str, gzip: bool) -> Result<Box<dyn Read>> {
        let path = self.path.join(name);
        let file = File::open(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let file = BufReader::with_capacity(1 << 17, file);
        Ok(if gzip {
            Box::new(MultiGzDecoder::new(file))
        } else {
            Box::new(file)
        })
    }
}
