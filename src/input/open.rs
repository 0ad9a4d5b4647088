//! Working out what each input is, and opening it.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;

use super::file::{self, InputFile, OpenFile};
use super::labels::LabelSource;
use super::orthofinder::{OrthoFinderRun, RunSpecies};
use super::request::Request;
use super::tree_files::TreeFiles;
use super::trees::{self, TreeReader};
use crate::collection::{self, Collection};
use crate::forest::Forest;
use crate::warnings::{Warnings, some_of};

/// An input that chunks can be read from.
pub enum OpenInput {
    Text(Box<TreeFiles>),
    Collection(Box<Collection>),
    Forests(Arc<[Forest<'static>]>),
}

/// An input whose kind is known.
enum FoundInput {
    Trees(TreeGroup),
    Collection(InputFile),
}

/// Files of trees that stand together and take their labels from the same place.
#[derive(Default)]
struct TreeGroup {
    name: String,
    files: Vec<InputFile>,
    /// An OrthoFinder folder brings these two.
    own_labels: Option<LabelSource>,
    species_trees: Vec<InputFile>,
    species: Option<Box<RunSpecies>>,
    /// For the line that says what was read.
    remark: Option<String>,
}

/// Each input with what the user called it.
pub fn open(request: &Request, warnings: &Arc<Warnings>) -> Result<Vec<(String, OpenInput)>> {
    if let Some(forests) = &request.forests {
        return Ok(vec![("memory".into(), OpenInput::Forests(forests.clone()))]);
    }
    ensure!(
        !request.gene_counts || request.labels.is_none() && request.texts.is_empty(),
        "--gene-counts takes both the tree and the values from an OrthoFinder folder; give no \
         others"
    );

    let paths = request
        .paths
        .iter()
        .map(|path| find(path, request, warnings));
    let texts = request.texts.iter().map(|text| {
        let file = InputFile::in_memory(&text.name, text.text.as_bytes().into());
        find_file(file, request)
    });

    let mut found = Vec::new();
    for input in paths.chain(texts) {
        match (input?, found.last_mut()) {
            (FoundInput::Trees(group), Some(FoundInput::Trees(earlier)))
                if group.own_labels.is_none() && earlier.own_labels.is_none() =>
            {
                earlier.join(group)
            }
            (input, _) => found.push(input),
        }
    }

    let are_packed = found
        .iter()
        .all(|input| matches!(input, FoundInput::Collection(_)));
    ensure!(
        !are_packed
            || request.labels.is_none()
                && request.burnin.is_none()
                && request.unknown.is_empty()
                && !request.codons,
        "a collection brings its own trees and labels; give label flags and --burnin to \
         `minsum pack`"
    );

    let open = |input| match input {
        FoundInput::Trees(group) => group.open(request, warnings),
        FoundInput::Collection(file) => open_collection(&file, request),
    };
    found.into_iter().map(open).collect()
}

fn find(path: &Path, request: &Request, warnings: &Warnings) -> Result<FoundInput> {
    let run = match path.is_dir() {
        true => OrthoFinderRun::recognise(path)?,
        false => None,
    };

    if request.gene_counts {
        gene_counts(path, run, request).map(FoundInput::Trees)
    } else if path.is_dir() {
        find_folder(path, run, request, warnings).map(FoundInput::Trees)
    } else {
        find_file(InputFile::open(path)?, request)
    }
}

fn find_file(file: InputFile, request: &Request) -> Result<FoundInput> {
    let is_packed = file.starts_with(&collection::MAGIC[..4]) || file.extension() == "msc";
    if is_packed && !file.is_in_memory() {
        return Ok(FoundInput::Collection(file));
    }

    // Among several files a bad one is a failed tree; alone, it leaves nothing to do.
    let name = file.path.display().to_string();
    if request.paths.len() + request.texts.len() == 1
        && let Some(why) = TreeReader::open(&file, &Arc::default()).refusal()
    {
        bail!("{name}: {why}");
    }
    Ok(FoundInput::Trees(TreeGroup {
        name,
        files: vec![file],
        ..TreeGroup::default()
    }))
}

fn find_folder(
    path: &Path,
    run: Option<OrthoFinderRun>,
    request: &Request,
    warnings: &Warnings,
) -> Result<TreeGroup> {
    let folder = run
        .as_ref()
        .and_then(|run| run.gene_trees.as_deref())
        .unwrap_or(path);
    let mut group = TreeGroup {
        name: path.display().to_string(),
        files: tree_files_in(folder, usize::from(run.is_none()), warnings)?,
        ..TreeGroup::default()
    };
    ensure!(
        !group.files.is_empty(),
        "{} holds no tree files{}",
        folder.display(),
        match run {
            Some(_) => "; for the sizes of OrthoFinder's families, say --gene-counts",
            None => ", and is no OrthoFinder results folder",
        }
    );

    let Some(run) = run.filter(|run| run.gene_trees.is_some()) else {
        return Ok(group);
    };
    if let Some(path) = run.species_tree() {
        group.species_trees.push(InputFile::open(&path)?);
    }
    group.species = RunSpecies::of(&run).map(Box::new);
    if request.labels.is_none() {
        ensure!(
            run.sequences().is_dir(),
            "{} is missing, so the leaves have no lengths; restore it, or give --fasta or --labels",
            run.sequences().display()
        );
        group.own_labels = Some(LabelSource::OrthoFinder(run.sequences()));
    }
    Ok(group)
}

/// Where it has none, `depth` more levels of folders are tried.
fn tree_files_in(folder: &Path, depth: usize, warnings: &Warnings) -> Result<Vec<InputFile>> {
    let (files, mut strays) = file::list(folder)?;
    let (others, files): (Vec<_>, Vec<_>) = files.into_par_iter().partition(trees::is_stray);
    if files.is_empty() && depth > 0 {
        // Some programs give each family a folder.
        let folders = strays
            .iter()
            .filter(|name| !name.starts_with('.'))
            .map(|name| folder.join(name));
        let inner = folders
            .filter(|path| path.is_dir())
            .map(|path| tree_files_in(&path, depth - 1, warnings));
        let inner: Vec<InputFile> = inner.collect::<Result<Vec<_>>>()?.concat();
        let have_one_name = inner.iter().all(|file| file.name == inner[0].name);
        return Ok(if have_one_name { inner } else { Vec::new() });
    }
    strays.extend(others.into_iter().map(|file| file.name));

    if !strays.is_empty() && !files.is_empty() {
        warnings.once("stray trees", || {
            format!(
                "skipped in {}, as not tree files: {}",
                folder.display(),
                some_of(&strays)
            )
        });
    }
    Ok(files)
}

fn gene_counts(path: &Path, run: Option<OrthoFinderRun>, request: &Request) -> Result<TreeGroup> {
    let name = path.display().to_string();
    let run = run.with_context(|| {
        format!("--gene-counts needs an OrthoFinder results folder, which {name} is not")
    })?;
    let given = request
        .tree_of_counts
        .as_deref()
        .map(InputFile::open)
        .transpose()?;
    let tree = match &given {
        Some(file) => file.clone(),
        None => InputFile::open(&run.species_tree().with_context(|| {
            format!("{name} has no Species_Tree/SpeciesTree_rooted.txt; give --species-tree")
        })?)?,
    };
    let table = run.family_table().with_context(|| {
        format!("{name} has no Orthogroups/Orthogroups.GeneCount.tsv; give a tree and --labels in place of --gene-counts")
    })?;

    let mut remark = String::from("genes in no orthogroup are not counted");
    if run.has_older_families() {
        remark += "; OrthoFinder 2 recommends the families of N0.tsv, which --labels takes";
    }
    Ok(TreeGroup {
        files: vec![tree],
        own_labels: Some(LabelSource::Table(table)),
        species_trees: Vec::from_iter(given),
        species: None,
        remark: Some(remark),
        name,
    })
}

impl TreeGroup {
    fn join(&mut self, next: TreeGroup) {
        // One run's tables say nothing of another's genes.
        self.species = None;
        self.files.extend(next.files);
        self.species_trees.extend(next.species_trees);
        if !self.name.ends_with(" ...") {
            self.name.push_str(" ...");
        }
    }

    fn open(self, request: &Request, warnings: &Arc<Warnings>) -> Result<(String, OpenInput)> {
        let labels = self
            .own_labels
            .as_ref()
            .or(request.labels.as_ref())
            .with_context(|| {
                format!(
                    "the leaves of {} need values: give --fasta, --labels, --labels-in-names or \
                 --attribute",
                    self.name
                )
            })?;

        let has_sequences = matches!(labels, LabelSource::Fasta(_) | LabelSource::OrthoFinder(_));
        ensure!(
            has_sequences || !request.codons,
            "--codons is for the sequences of --fasta, or of an OrthoFinder folder"
        );
        ensure!(
            !has_sequences || request.unknown.is_empty(),
            "--unknown is for written values, not for the lengths of sequences"
        );

        let mut files = TreeFiles::open(self.files, self.species_trees, labels, request, warnings)?;
        files.species = self.species;
        files.labels.reading.remarks.extend(self.remark);
        Ok((self.name, OpenInput::Text(Box::new(files))))
    }
}

fn open_collection(file: &InputFile, request: &Request) -> Result<(String, OpenInput)> {
    let name = file.path.display().to_string();
    let OpenFile::Disk(handle) = file.handle()? else {
        unreachable!("text in memory is never a collection")
    };
    let collection = Collection::open(handle, &name, request.no_mmap)?;

    let scale = request.scale.map(|scale| scale.to_string());
    ensure!(
        scale.is_none() || scale.as_deref() == collection.scale(),
        "{name} holds values that are already whole numbers; give this --scale to `minsum pack`"
    );
    Ok((name, OpenInput::Collection(Box::new(collection))))
}
