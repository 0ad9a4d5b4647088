//! Tree files with their labels, as a stream of parts that threads turn into forests.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::census::Census;
use super::file::InputFile;
use super::labels::{
    LabelBuffers, LabelSource, Labeller, MatchedTree, OpenLabels, SliceLabeller, TraitSlice,
    TreeLabeller,
};
use super::limits;
use super::orthofinder::RunSpecies;
use super::reading::{FewNames, Reading};
use super::request::Request;
use super::select::NameFilter;
use super::tree_ids;
use super::trees::{Burnin, NewickParser, TreeReader, TreeText, forest_of};
use crate::failure::{Cause, Failure};
use crate::forest::{Forest, Needs};
use crate::warnings::Warnings;

/// The text in one chunk. Run folders count chunks, so this is part of their format.
const CHUNK: usize = 1 << 17;
/// What opening a file is worth in bytes of text.
const OPENING: u64 = 1 << 10;

/// Files of trees that take their labels from one source.
pub struct TreeFiles {
    files: Vec<InputFile>,
    pub labels: OpenLabels,
    /// The species trees that came with the trees: one for each OrthoFinder folder.
    pub species_trees: Vec<InputFile>,
    /// Of the OrthoFinder run that the trees are from.
    pub species: Option<Box<RunSpecies>>,
    burnin: Burnin,
    census: Census,
    warnings: Arc<Warnings>,
}

/// What one thread turns into one forest.
pub struct TextPart {
    number: usize,
    content: PartContent,
}

/// The trees or traits of a part.
enum PartContent {
    WholeTrees(Arc<TreeLabeller>, TreeBatch),
    /// A tree, its number, and some of its traits.
    Slice(Arc<MatchedTree>, u64, TraitSlice),
    /// The id of a tree that cannot be read, and so has no slices.
    Unreadable(String, Failure),
}

/// Trees that one thread parses.
enum TreeBatch {
    /// Small files, which the thread that takes them also reads.
    Files(Range<usize>),
    /// The number of a large file, and some of its trees.
    Trees(usize, Vec<TreeText>),
}

/// Each part with the share of all parts that is done after it.
type TextParts<'a> = Box<dyn Iterator<Item = Result<(PartContent, f64)>> + Send + 'a>;

impl TreeFiles {
    pub fn open(
        mut files: Vec<InputFile>,
        species_trees: Vec<InputFile>,
        source: &LabelSource,
        request: &Request,
        warnings: &Arc<Warnings>,
    ) -> Result<TreeFiles> {
        let has_table = matches!(source, LabelSource::Table(_) | LabelSource::Frame(_));
        tree_ids::assign(&mut files, has_table, warnings);
        let labels = source.open(request, &files, warnings)?;

        Ok(TreeFiles {
            files,
            labels,
            species_trees,
            species: None,
            burnin: request.burnin.unwrap_or(Burnin::Trees(0)),
            census: Census::default(),
            warnings: warnings.clone(),
        })
    }

    /// Each part with the share of all parts that is done after it.
    pub fn parts(&self) -> impl Iterator<Item = Result<(TextPart, f64)>> + Send {
        let (mut contents, mut count) = (self.contents(), 0);
        std::iter::from_fn(move || {
            let Some(next) = contents.next() else {
                self.census.total.get_or_init(|| count);
                return None;
            };
            count += 1;
            Some(next.map(|(content, done)| {
                (
                    TextPart {
                        number: count - 1,
                        content,
                    },
                    done,
                )
            }))
        })
    }

    fn contents(&self) -> TextParts<'_> {
        match &self.labels.labeller {
            Labeller::WholeTrees(labeller) => self.whole_trees(labeller),
            Labeller::Slices(labeller) => self.slices(labeller),
        }
    }

    fn whole_trees<'a>(&'a self, labeller: &'a Arc<TreeLabeller>) -> TextParts<'a> {
        // Many traits make a tree's text stand for many more values.
        let traits = labeller.traits().len();
        let batches = TreeBatches {
            source: self,
            size: CHUNK
                / (traits + self.labels.reading.table().map_or(0, |table| table.notes)).div_ceil(8),
            next: 0,
            open: None,
            done: 0.0,
            total: self.files.iter().map(weight).sum(),
        };
        Box::new(
            batches
                .map(|(batch, done)| Ok((PartContent::WholeTrees(labeller.clone(), batch), done))),
        )
    }

    /// Each tree in turn, with slice after slice of its traits.
    fn slices<'a>(&'a self, labeller: &'a SliceLabeller) -> TextParts<'a> {
        let share = 1.0 / self.files.len() as f64;
        let trees = self
            .files
            .iter()
            .enumerate()
            .flat_map(move |(index, file)| {
                let (mut reader, mut before) = (self.reader(file), share * index as f64);
                std::iter::from_fn(move || {
                    let tree = reader.next()?;
                    let after = share * (index as f64 + reader.progress());
                    Some((index, tree, std::mem::replace(&mut before, after)..after))
                })
            });

        Box::new(
            (0..)
                .zip(trees)
                .flat_map(|(number, (index, tree, span))| -> TextParts<'a> {
                    let forest = match forest_of(&tree, &self.files[index].name) {
                        Ok(forest) => forest,
                        Err(message) => {
                            let failure = Failure::new(Cause::Tree, message);
                            let content = PartContent::Unreadable(tree.id, failure);
                            return Box::new(std::iter::once(Ok((content, span.end))));
                        }
                    };

                    let (tree, slices) = labeller.slices(forest, &self.warnings);
                    let tree = Arc::new(tree);
                    Box::new(slices.map(move |slice| {
                        let (slice, part) = slice?;
                        let done = span.start + part * (span.end - span.start);
                        Ok((PartContent::Slice(tree.clone(), number, slice), done))
                    }))
                }),
        )
    }

    fn reader(&self, file: &InputFile) -> TreeReader {
        TreeReader::after_burnin(file, self.burnin, &self.warnings)
    }

    /// Trees that are not `wanted` may be left out.
    pub fn load(&self, part: &TextPart, needs: Needs, wanted: &NameFilter) -> Forest<'static> {
        let (mut forest, mut skipped) = (Forest::default(), FewNames::default());
        match &part.content {
            PartContent::WholeTrees(labeller, batch) => {
                forest = self.load_batch(labeller, batch, needs, wanted)
            }
            PartContent::Slice(tree, number, slice) => {
                (forest, skipped) = slice.label(tree);
                forest.slice_of = Some(*number);
            }
            PartContent::Unreadable(id, failure) => {
                if wanted.has(id) {
                    self.labels
                        .labeller
                        .add_unreadable(id, failure, &mut forest);
                }
            }
        }

        self.census.add(part.number, &forest, skipped);
        forest
    }

    fn load_batch(
        &self,
        labeller: &TreeLabeller,
        batch: &TreeBatch,
        needs: Needs,
        wanted: &NameFilter,
    ) -> Forest<'static> {
        let mut parser = NewickParser::new(labeller.annotation());
        let (mut forest, mut buffers) = (Forest::default(), LabelBuffers::default());

        let mut add = |file: &InputFile, text: &TreeText| match wanted
            .has(&text.id)
            .then(|| parser.parse(text, &file.name))
        {
            Some(Ok(tree)) => {
                tree.add_to(&mut forest, needs);
                if let Some(species) = self.species.as_ref().filter(|_| needs.names) {
                    species.tag(&tree.leaf_names(), &mut forest);
                }
                labeller.label(&tree, file, &mut buffers, &self.warnings, &mut forest);
            }
            Some(Err(message)) => {
                let failure = Failure::new(Cause::Tree, message);
                self.labels
                    .labeller
                    .add_unreadable(&text.id, &failure, &mut forest);
            }
            None => {}
        };

        match batch {
            TreeBatch::Files(numbers) => {
                let mut room = limits::UNPACKED_TREES;
                for file in &self.files[numbers.clone()] {
                    let trees = self.reader(file).within(file, &mut room);
                    trees.for_each(|tree| add(file, &tree));
                }
            }
            TreeBatch::Trees(file, trees) => {
                trees.iter().for_each(|tree| add(&self.files[*file], tree))
            }
        }
        forest
    }

    /// How the labels were read. A resumed run has not seen every part, and loads the others now.
    pub fn reading(&self, wanted: &NameFilter) -> Result<Reading> {
        if !self.census.is_complete() {
            let (mut first_tree, parts) = (None, self.parts());
            let is_counted = move |part: &Result<(TextPart, f64)>| {
                let tree = part.as_ref().ok().and_then(|(part, _)| part.slice_of());
                tree.is_none_or(|tree| *first_tree.get_or_insert(tree) == tree)
            };
            parts
                .take_while(is_counted)
                .par_bridge()
                .try_for_each(|part| {
                    let (part, _) = part?;
                    if !self.census.has(part.number) {
                        self.load(&part, Needs::default(), wanted);
                    }
                    anyhow::Ok(())
                })?;
        }

        let (mut reading, tally) = (self.labels.reading.clone(), self.census.sum());
        if let Some(doubt) = tally.doubt_of_negatives() {
            self.warnings
                .once("negative", || format!("{}: {doubt}", reading.source));
        }

        let labeller = &self.labels.labeller;
        reading.leaves.get_or_insert(tally.leaves);
        reading.traits.get_or_insert(
            labeller
                .traits()
                .map_or(tally.problems, |traits| traits.len()),
        );
        reading.unknown.get_or_insert(tally.unknown);
        reading.skipped_rows.join(&tally.skipped_rows);
        labeller.complete(&mut reading);
        Ok(reading)
    }

    /// That of the trees, under `name`, and that of their labels.
    pub fn checksums(&self, name: &str) -> Vec<(String, u128)> {
        let of = |files: &[InputFile]| {
            let sums = files
                .par_iter()
                .flat_map_iter(|file| file.checksum().to_le_bytes());
            xxh3_128(&sums.collect::<Vec<u8>>())
        };
        let (trees, labels) = rayon::join(|| of(&self.files), || of(&self.labels.files));

        let path = match &self.labels.files[..] {
            [] => None,
            [only] => Some(only.path.as_path()),
            [first, ..] => first.path.parent(),
        };

        let mut sums = vec![(name.to_owned(), trees)];
        sums.extend(path.map(|path| (path.display().to_string(), labels)));
        sums.extend(self.labels.in_memory.clone());
        sums
    }

    /// Whether one of its files is at this canonical path and has this size.
    pub fn reads(&self, path: &Path, size: u64) -> bool {
        let mut files = self
            .files
            .iter()
            .chain(&self.labels.files)
            .chain(&self.species_trees);
        files.any(|file| {
            !file.is_in_memory()
                && file.size == size
                && file.path.canonicalize().is_ok_and(|own| own == path)
        })
    }
}

impl TextPart {
    /// The number of the tree that it has some traits of, unless it has whole trees.
    pub fn slice_of(&self) -> Option<u64> {
        match self.content {
            PartContent::Slice(_, number, _) => Some(number),
            _ => None,
        }
    }
}

/// Cuts the files into parts of whole trees with all their traits.
struct TreeBatches<'a> {
    source: &'a TreeFiles,
    /// About how many bytes of text a part has.
    size: usize,
    /// The first file that has not been begun.
    next: usize,
    /// The large file before `next`, while it has trees left.
    open: Option<TreeReader>,
    /// The weight of the files before `next`, and of all.
    done: f64,
    total: f64,
}

impl TreeBatches<'_> {
    fn trees_of_open_file(&mut self) -> Option<(TreeBatch, f64)> {
        let reader = self.open.as_mut()?;
        let (mut trees, mut bytes) = (Vec::new(), 0);
        while bytes <= self.size
            && let Some(tree) = reader.next()
        {
            bytes += tree.size();
            trees.push(tree);
        }

        let unread = weight(&self.source.files[self.next - 1]) * (1.0 - reader.progress());
        let done = (self.done - unread) / self.total;
        (!trees.is_empty()).then_some((TreeBatch::Trees(self.next - 1, trees), done))
    }

    fn small_files(&mut self) -> Option<(TreeBatch, f64)> {
        let (first, before) = (self.next, self.done);
        let likely_size =
            |file: &InputFile| file.size * if file.is_named_as_compressed() { 8 } else { 1 };

        while self.done - before <= self.size as f64
            && let Some(file) = self.source.files.get(self.next)
            && likely_size(file) <= self.size as u64
        {
            (self.next, self.done) = (self.next + 1, self.done + weight(file));
        }
        (self.next > first).then_some((TreeBatch::Files(first..self.next), self.done / self.total))
    }
}

impl Iterator for TreeBatches<'_> {
    type Item = (TreeBatch, f64);

    fn next(&mut self) -> Option<(TreeBatch, f64)> {
        loop {
            if let Some(part) = self.trees_of_open_file() {
                return Some(part);
            }
            self.open = None;
            if let Some(part) = self.small_files() {
                return Some(part);
            }

            let file = self.source.files.get(self.next)?;
            (self.next, self.done) = (self.next + 1, self.done + weight(file));
            self.open = Some(self.source.reader(file));
        }
    }
}

fn weight(file: &InputFile) -> f64 {
    (file.size + OPENING) as f64
}
