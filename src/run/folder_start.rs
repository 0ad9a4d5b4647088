//! Starting a run in a folder, or finding where it stopped.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};

use crate::batch::{Batch, shard};
use crate::folder::{Earlier, Folder, FolderWriter, Manifest, Shard};
use crate::input::Release;
use crate::options::Existing;
use crate::output::{Counts, Edition};

/// The folder that a run was given, and what it may do there.
pub struct FolderRequest<'a> {
    pub path: &'a Path,
    pub existing: Existing,
    pub shard: Option<(usize, usize)>,
}

/// What there is left to do in a folder.
pub enum FolderStart {
    Locked(LockedFolder),
    /// `--resume` has found the run complete.
    Finished(Counts),
}

/// A folder that this run may write. Nothing in it has changed yet.
pub struct LockedFolder {
    folder: Folder,
    shard: Option<(usize, usize)>,
    /// Set where the run is carried on.
    unfinished: Option<Box<Manifest>>,
}

/// The columns that the run in a folder was started with. What is wrong with a folder is said
/// once it is locked.
pub fn edition_of(path: &Path) -> Edition {
    let manifest = Manifest::read(path).ok().flatten();
    manifest
        .map(|manifest| manifest.output.style.edition)
        .unwrap_or_default()
}

/// Of the inputs, as the release that started the run stored them.
pub fn checksums(batch: &Batch) -> Result<Vec<(String, u128)>> {
    let release = match batch.format.style.edition {
        Edition::First => Release::First,
        Edition::Second => Release::Second,
        Edition::Third => return Ok(batch.source.checksums()),
    };
    let sums = batch.source.checksums_of(release);
    sums.map_err(|error| anyhow!("cannot resume the run: {error:#}; start it again with --force"))
}

impl FolderRequest<'_> {
    /// Comes before the fit, so that nobody waits for that only to be refused.
    pub fn lock(&self, manifest: &Manifest, batch: &Batch) -> Result<FolderStart> {
        let folder = Folder::lock(self.path, batch.warnings)?;

        let earlier = match self.existing {
            Existing::Replace => Earlier::Nothing,
            Existing::Refuse => {
                folder.ensure_empty(
                    batch.format,
                    "use --force to replace them, or --resume to carry on",
                )?;
                Earlier::Nothing
            }
            Existing::Resume => folder.earlier(manifest, self.shard)?,
        };

        let unfinished = match earlier {
            Earlier::Finished(counts) => {
                warn_of_old_rule(batch, &counts);
                return Ok(FolderStart::Finished(counts));
            }
            Earlier::Unfinished(earlier) => {
                warn_of_old_rule(batch, &earlier.counts);
                Some(earlier)
            }
            Earlier::Nothing => {
                ensure_no_input_is_replaced(&folder, batch)?;
                None
            }
        };
        ensure!(
            !batch.format.style.rapid || batch.format.has_fit(),
            "cannot resume: an earlier minsum started the run in {}, with another test for rapid families, \
             whose p-values must not be mixed with this one's; start it again with --force",
            self.path.display()
        );

        Ok(FolderStart::Locked(LockedFolder {
            folder,
            shard: self.shard,
            unfinished,
        }))
    }

    /// The folders that may hold this run's fit: its own if it is resumed, and those beside a shard's.
    pub fn places_of_fit(&self) -> Vec<PathBuf> {
        let own = self
            .path
            .canonicalize()
            .unwrap_or_else(|_| self.path.into());
        let parent = own.parent().filter(|_| self.shard.is_some());

        let entries = parent.and_then(|parent| fs::read_dir(parent).ok());
        let mut beside: Vec<PathBuf> = entries
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect();
        beside.retain(|path| *path != own);
        beside.sort();

        let resumed = (self.existing == Existing::Resume).then_some(own);
        resumed.into_iter().chain(beside).collect()
    }
}

impl LockedFolder {
    pub fn open(self, mut manifest: Manifest, batch: &Batch) -> Result<FolderWriter> {
        let writer = match self.unfinished {
            Some(earlier) => {
                ensure!(
                    earlier.fit == manifest.fit,
                    "cannot resume: the run's fit.json is missing or has changed, and this minsum finds another \
                     fit; start again with --force"
                );
                FolderWriter::resume(self.folder, *earlier)?
            }
            None => {
                if let Some((index, count)) = self.shard {
                    let (range, problems) = shard::plan(batch, index, count)?;
                    manifest.shard = Some(Shard {
                        index,
                        count,
                        range,
                        problems,
                    });
                    manifest.next = range.start;
                }

                let header =
                    |table: crate::output::Table| Ok(table.definition().header(&batch.context));
                FolderWriter::create(self.folder, manifest, header)?
            }
        };

        if let Some(text) = &batch.context.survey.fit_file {
            writer.save_fit(text.as_bytes())?;
        }
        Ok(writer)
    }
}

fn ensure_no_input_is_replaced(folder: &Folder, batch: &Batch) -> Result<()> {
    let is_input = |path: &&PathBuf| {
        batch.source.reads(path) || batch.context.species.is_some_and(|map| map.reads(path))
    };

    if let Some(input) = folder.replaced_by(batch.format).iter().find(is_input) {
        bail!(
            "{} is an input, which this run would replace; choose another folder",
            input.display()
        );
    }
    Ok(())
}

/// The first release let real costs tie within a tolerance. `counts` are of the rows that are kept.
fn warn_of_old_rule(batch: &Batch, counts: &Counts) {
    let is_real = !batch.context.solver.model().is_whole();

    if batch.format.style.edition == Edition::First && is_real && counts.ok > 0 {
        batch.warnings.once("old rule", || {
            "an earlier minsum started this run, under the old rule that nearly equal costs tie, \
             so some of its labels may not be optimal. Run it again with --force"
                .into()
        });
    }
}
