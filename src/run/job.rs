//! Carrying a run out: from its settings to a batch, and from the batch into a sink.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};

use super::folder_start::{self, FolderRequest, FolderStart};
use super::progress::ProgressMeter;
use super::sink::{MemorySink, SharedSink, Sink, WriterSink};
use super::supervise::{Observers, Supervisor};
use super::{checks, machine};
use crate::batch::{Batch, shard};
use crate::fit::{FitStage, ModelSource};
use crate::folder::Manifest;
use crate::forest::Forest;
use crate::input::{self, Source};
use crate::options::{Destination, Existing, ModelUse, ReshapeSettings, Settings};
use crate::output::{Counts, Format, Frame, ProblemRange, Survey, Table, TableContext, Unit};
use crate::reshape::Reshaping;
use crate::solve::{Optimizer, SolveOptions, Ties};
use crate::warnings::Warnings;

const CHECKPOINT_EVERY: Duration = Duration::from_secs(1);
/// The most output that waits for its turn.
const MAX_BUFFER: u64 = 32 << 20;
const FITTED_COST_NOTE: &str = "for the sizes of gene families, --cost birth-death usually comes nearer to the true history than \
 parsimony (see docs/families.md)";

/// The place that a run's tables go to.
pub enum Target<'a> {
    Folder(&'a Path),
    Writer(&'a mut (dyn Write + Send)),
    Memory,
}

/// One run while it is under way, shared by its threads.
pub struct RunJob<'a> {
    settings: &'a Settings,
    arguments: &'a [String],
    cancelled: &'a Arc<AtomicBool>,
    warnings: Arc<Warnings>,
    meter: ProgressMeter,
    started: Instant,
}

impl<'a> RunJob<'a> {
    pub fn new(
        settings: &'a Settings,
        arguments: &'a [String],
        cancelled: &'a Arc<AtomicBool>,
    ) -> RunJob<'a> {
        RunJob {
            settings,
            arguments,
            cancelled,
            warnings: Arc::default(),
            meter: ProgressMeter::default(),
            started: Instant::now(),
        }
    }

    pub fn run(&self, target: Target, observers: &mut Observers) -> Result<(Counts, Vec<Frame>)> {
        let sink = SharedSink::default();
        let (mut saved, mut stopped) = (Instant::now(), false);

        let tick = |observers: &mut Observers| {
            if self.is_cancelled() && !stopped {
                stopped = true;
                let outcome = sink.close();
                observers
                    .stopped
                    .iter_mut()
                    .for_each(|callback| callback(&outcome));
            } else if saved.elapsed() >= CHECKPOINT_EVERY {
                sink.checkpoint();
                saved = Instant::now();
            }
        };

        let threads = self.settings.execution.threads;
        let supervisor = Supervisor {
            threads,
            warnings: &self.warnings,
            meter: &self.meter,
        };
        supervisor.run(observers, tick, || self.work(target, &sink))
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::SeqCst)
    }

    fn work<'w>(&self, target: Target<'w>, sink: &SharedSink<'w>) -> Result<(Counts, Vec<Frame>)> {
        let Settings {
            input,
            reshape,
            model,
            fit,
            species,
            execution,
            ..
        } = self.settings;
        let (format, warnings) = (self.format(&target)?, &self.warnings);

        let memory = execution.max_memory.unwrap_or_else(machine::default_memory);
        let buffer = MAX_BUFFER.min(memory / 8).max(1);
        let solver = self.solver(&format, memory - buffer)?;
        let models = fit.source(model_use(&format), model.min_length())?;

        let mut reshaping = reshape.load(input.missing, warnings)?;
        let mut request = input.request()?;
        request.needs_checksums = matches!(target, Target::Folder(_));
        let source = Source::open(&request, warnings)?.with_whole_trees(model.tuple);
        if models.is_some() {
            checks::check_values_are_sizes(
                &source,
                request.scale.is_some(),
                format.style.fitted,
                warnings,
            )?;
        }
        let species = species.load_for(format.style.species, &mut reshaping, &source, warnings)?;
        let reference = self.reference(&reshaping)?;

        let context = TableContext {
            style: &format.style,
            solver: &solver,
            survey: &Survey::default(),
            reference: reference.as_ref(),
            species: species.as_deref(),
        };
        let batch = Batch {
            source: &source,
            reshaping: &reshaping,
            format: &format,
            context,
            typed: matches!(target, Target::Memory),
            tuple: model.tuple,
            buffer: buffer as usize,
            warnings,
            seen_unit: &Default::default(),
        };

        let (mut counts, frames) = match target {
            Target::Folder(path) => self.fill_folder(&batch, models.as_ref(), path, sink)?,
            Target::Writer(out) => self.fill_stream(&batch, models.as_ref(), Some(out), sink)?,
            Target::Memory => self.fill_stream(&batch, models.as_ref(), None, sink)?,
        };
        counts.unit = batch.unit();
        if counts.unit == Unit::Families && !format.style.fitted && !model.tuple {
            counts.remarks.push(FITTED_COST_NOTE.into());
        }
        Ok((counts, frames))
    }

    /// The passes over the input that come before solving. `earlier` are the folders that may
    /// already hold the fit.
    fn survey(
        &self,
        batch: &Batch,
        models: Option<&ModelSource>,
        earlier: &[PathBuf],
    ) -> Result<Survey> {
        let on_pass = &|| self.meter.count_fitting_pass();
        let on_fitted = &|| self.meter.end_fitting();
        let stage = |source| FitStage {
            source,
            earlier,
            seed: self.settings.model.seed.unwrap_or(0),
            cancelled: self.cancelled,
            on_pass,
            on_fitted,
        };
        let mut survey = match models {
            Some(source) => stage(source).run(batch)?,
            None => Survey::default(),
        };

        if batch.format.has(Table::Wide) {
            survey.first = batch.first_tree()?;
        }
        Ok(survey)
    }

    fn reference(&self, reshaping: &Reshaping) -> Result<Option<Forest<'static>>> {
        let Some(path) = &self.settings.output.reference else {
            return Ok(None);
        };
        let tree = input::read_tree(path, &self.warnings)?;

        match reshaping.apply_to_reference(tree, &self.warnings) {
            Ok(tree) => Ok(Some(tree)),
            Err(failure) => bail!(
                "cannot use the reference {}: {}",
                path.display(),
                failure.message
            ),
        }
    }

    /// The tables and their form, with the checks that concern more than one group of flags.
    fn format(&self, target: &Target) -> Result<Format> {
        let Settings {
            reshape,
            model,
            species,
            output,
            execution,
            ..
        } = self.settings;
        let destination = match target {
            Target::Folder(_) => Destination::Folder,
            Target::Writer(_) => Destination::Writer,
            Target::Memory => Destination::Memory,
        };
        let has_species = species.is_given() || reshape.by_species;
        let mut format = output.format(destination, model, has_species)?;
        format.style.roots = reshape.by_species;

        match (target, execution.existing()?) {
            (Target::Folder(path), Existing::Resume) => {
                format.set_edition(folder_start::edition_of(path))
            }
            (Target::Folder(_), _) | (_, Existing::Refuse) => {}
            _ => bail!("--resume and --force need --out"),
        }

        let draws = format.style.rapid || matches!(model.ties()?, Ties::Random(_));
        ensure!(
            draws || model.seed.is_none(),
            "--seed has no effect without --ties random or --write rapid"
        );
        ensure!(
            !(format.style.rapid && model.tuple),
            "--write rapid tests each family alone, so it cannot be used with --tuple"
        );
        Ok(format)
    }

    /// Solves whatever the folder still lacks.
    fn fill_folder(
        &self,
        batch: &Batch,
        models: Option<&ModelSource>,
        path: &Path,
        sink: &SharedSink,
    ) -> Result<(Counts, Vec<Frame>)> {
        let execution = &self.settings.execution;
        let request = FolderRequest {
            path,
            existing: execution.existing()?,
            shard: execution.shard,
        };
        let manifest = self.manifest(batch, models)?;
        let folder = match request.lock(&manifest, batch)? {
            FolderStart::Finished(counts) => return Ok((counts, Vec::new())),
            FolderStart::Locked(folder) => folder,
        };

        let earlier = models.map_or(Vec::new(), |_| request.places_of_fit());
        let survey = self.survey(batch, models, &earlier)?;
        let batch = &batch.after(&survey);

        let writer = folder.open(manifest.after(&survey), batch)?;
        let rest = writer.manifest().rest();
        self.drive(batch, Box::new(writer.started_at(self.started)), rest, sink)
    }

    /// Solves into a writer, or without one into memory.
    fn fill_stream<'w>(
        &self,
        batch: &Batch,
        models: Option<&ModelSource>,
        out: Option<&'w mut (dyn Write + Send)>,
        sink: &SharedSink<'w>,
    ) -> Result<(Counts, Vec<Frame>)> {
        let Settings {
            output, execution, ..
        } = self.settings;
        let survey = self.survey(batch, models, &[])?;
        let batch = &batch.after(&survey);

        let opened: Box<dyn Sink> = match out {
            Some(out) => Box::new(WriterSink::new(out, batch.format, &batch.context)?),
            None => {
                let manifest = output
                    .for_views
                    .then(|| anyhow::Ok(self.manifest(batch, models)?.after(&survey)))
                    .transpose()?;
                Box::new(MemorySink::new(batch.format, &batch.context, manifest))
            }
        };

        let rest = match execution.shard {
            Some((index, count)) => {
                shard::plan(batch, index, count).map(|(range, problems)| (range, Some(problems)))?
            }
            None => (ProblemRange::ALL, None),
        };
        let (mut counts, frames) = self.drive(batch, opened, rest, sink)?;

        // A folder has these from its manifest.
        counts
            .remarks
            .extend_from_slice(&batch.context.survey.remarks);
        Ok((counts, frames))
    }

    fn solver(&self, format: &Format, memory: u64) -> Result<Optimizer> {
        let Settings {
            model, execution, ..
        } = self.settings;
        let needs = format.needs();

        let options = SolveOptions {
            ties: model.ties()?,
            all_nodes: needs.all_nodes,
            count: format.style.count,
            support: needs.support,
            bounds: needs.bounds,
            dense: execution.dense,
            isa: execution.instruction_set()?,
            memory,
            cancel: self.cancelled.clone(),
        };
        Ok(Optimizer::new(model.model(&self.warnings)?, options)?)
    }

    /// What a folder must hold to be this run's.
    fn manifest(&self, batch: &Batch, models: Option<&ModelSource>) -> Result<Manifest> {
        let Settings {
            input,
            model,
            fit,
            output,
            ..
        } = self.settings;
        let solver = batch.context.solver;

        let seed = batch
            .format
            .style
            .rapid
            .then(|| model.seed.unwrap_or(0).to_string());
        let groups = [
            input.describe(),
            ReshapeSettings::describe(batch.reshaping),
            model.describe(solver.model()),
            fit.describe(model_use(batch.format)),
            vec![("seed", seed)],
        ];
        let flags = groups
            .into_iter()
            .flatten()
            .filter_map(|(flag, value)| Some((flag.to_owned(), value?)));

        let mut inputs = folder_start::checksums(batch)?;
        if let Some(path) = &output.reference {
            let tree = Table::Clades.definition().header(&batch.context);
            inputs.push((
                path.display().to_string(),
                xxhash_rust::xxh3::xxh3_128(&tree),
            ));
        }
        for (path, checksum) in batch.context.species.iter().flat_map(|map| &map.inputs) {
            inputs.push((path.display().to_string(), *checksum));
        }
        if let Some(ModelSource::Given(fits)) = models {
            inputs.push((fits.path.display().to_string(), fits.checksum));
        }

        Ok(Manifest {
            arguments: self.arguments.to_vec(),
            instruction_set: solver.options().isa.name().into(),
            threads: rayon::current_num_threads(),
            ..Manifest::new(inputs, flags.collect(), batch.format.clone())
        })
    }

    /// Does the problems in `range`, of which there are `goal` where that is known.
    fn drive<'w>(
        &self,
        batch: &Batch,
        opened: Box<dyn Sink + 'w>,
        (range, goal): (ProblemRange, Option<u64>),
        shared: &SharedSink<'w>,
    ) -> Result<(Counts, Vec<Frame>)> {
        shared.open(opened);
        self.meter.set_goal(goal);

        let outcome = batch.run(range, &mut |piece| {
            // A problem that was cut short must not be taken for one that failed.
            ensure!(!self.is_cancelled(), "the run was cancelled");
            self.meter.advance(piece.counts.problems, &piece.progress);
            shared.write(piece)
        });
        if let Err(error) = outcome {
            shared.close().ok();
            return Err(error);
        }

        let read = batch.source.readings()?;
        shared.finish(|counts| {
            counts.read = read;
            checks::warn_of_unseen_failures(batch, counts);

            // A shard or a resumed run has not seen all of the input, so it cannot tell.
            match range == ProblemRange::ALL {
                true => checks::check_nothing_lacks(
                    batch,
                    counts,
                    self.settings.execution.shard.is_some(),
                ),
                false => Ok(()),
            }
        })
    }
}

fn model_use(format: &Format) -> ModelUse {
    match (format.style.fitted, format.style.rapid) {
        (true, _) => ModelUse::Cost,
        (false, true) => ModelUse::Null,
        (false, false) => ModelUse::Nothing,
    }
}
