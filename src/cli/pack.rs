//! `minsum pack`.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};

use super::args::CommandLine;
use super::console::{self, Console};
use super::new_file::NewFile;
use crate::batch::pipeline;
use crate::collection;
use crate::forest::{Forest, Needs};
use crate::input::{Chunk, Source};
use crate::options::Settings;
use crate::output::Counts;
use crate::run::Summary;
use crate::run::progress::ProgressMeter;
use crate::run::supervise::Supervisor;
use crate::warnings::Warnings;

/// Returns the number of problems that failed.
pub fn pack(given: CommandLine) -> Result<u64> {
    let (settings, output, quiet) = (
        given.settings()?,
        given.path("output"),
        given.switch("quiet"),
    );

    let (warnings, meter) = (Arc::new(Warnings::default()), ProgressMeter::default());
    let supervisor = Supervisor {
        threads: settings.execution.threads,
        warnings: &warnings,
        meter: &meter,
    };
    let counts =
        Console::new(quiet).watch(supervisor, || write(&settings, &output, &warnings, &meter))?;

    let summary = Summary::of(counts);
    if !quiet {
        console::summarise(&summary, "packed");
    }
    Ok(summary.failed)
}

fn write(
    settings: &Settings,
    output: &Path,
    warnings: &Arc<Warnings>,
    meter: &ProgressMeter,
) -> Result<Counts> {
    let request = settings.input.request()?;
    let mut reshaping = settings.reshape.load(request.missing, warnings)?;
    let source = Source::open(&request, warnings)?;

    let (species, is_rooted_by_species) = (&settings.species, settings.reshape.by_species);
    ensure!(
        !species.is_given() || is_rooted_by_species || reshaping.names_leaves(),
        "pack uses --species-tree and --species only for --root-by-species, --outgroup and --drop; \
         give them to the run instead"
    );
    let is_needed = species.is_given() || is_rooted_by_species;
    let species = species.load_for(is_needed, &mut reshaping, &source, warnings)?;
    ensure!(
        !source.reads(output) && !species.is_some_and(|map| map.reads(output)),
        "{} is an input; write the collection to another file",
        output.display()
    );

    let scale = request
        .scale
        .map(|scale| scale.to_string())
        .or(source.packed_scale());
    let mut writer = collection::CollectionWriter::new(NewFile::create(output)?, scale)?;
    // Most runs need no species tree, so a bad one does not stop the packing.
    writer.set_species_tree(source.species_tree().unwrap_or_else(|error| {
        warnings.once("species tree", || {
            format!("no species tree is packed: {error:#}")
        });
        None
    }));

    let mut counts = Counts::default();

    let load = |chunk: Chunk| {
        let forest = reshaping.apply(source.load(&chunk, Needs::ALL)?, warnings);
        let bytes = forest.bytes();
        Ok(((forest, chunk.progress), bytes))
    };
    let store = |(forest, span): (Forest, _)| {
        meter.advance(forest.problems.len() as u64, &span);
        tally(&forest, &mut counts);
        Ok(writer.add(&forest)?)
    };
    pipeline::map(source.chunks(), load, store)?;

    reshaping.warn_of_unmet_names(warnings);
    match (source.unmet(), counts.problems) {
        (Some(unmet), 0) => bail!(unmet),
        (None, 0) => {
            bail!("there is nothing to pack: the table has a header, but no rows of values")
        }
        (Some(unmet), _) => warnings.once("unmet", || unmet),
        (None, _) => {}
    }

    counts.read = source.readings()?;
    writer.finish()?.finish()?;
    Ok(counts)
}

pub fn tally(forest: &Forest, counts: &mut Counts) {
    counts.problems += forest.problems.len() as u64;
    counts.unit.meet(forest);

    for tree in forest.iter() {
        counts.tied_roots.count(&tree);
        for problem in tree.problems.clone() {
            match &tree.entry(problem).fault {
                Some(fault) => {
                    counts.add_failure(tree.id(), tree.trait_name(problem), &fault.message)
                }
                None => counts.ok += 1,
            }
        }
    }
}
