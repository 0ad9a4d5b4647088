//! All inputs of a run as one stream of chunks.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::earlier_readings::Release;
use super::file::name_of;
use super::open::{self, OpenInput};
use super::reading::SourceKind;
use super::request::{Missing, Request};
use super::select::{self, NameFilter};
use super::tree_files::TextPart;
use super::trees;
use crate::collection::Collection;
use crate::failure::Cause;
use crate::forest::{Forest, Needs};
use crate::newick;
use crate::warnings::{Warnings, some_of};

/// The open inputs of a run, from which any thread can load any chunk.
pub struct Source {
    /// Each with what the user called it.
    inputs: Vec<(String, OpenInput)>,
    trees: NameFilter,
    traits: NameFilter,
    request: Request,
    /// Whether all traits of a tree must come in one chunk.
    whole_trees: bool,
}

/// What is loaded as one forest.
pub struct Chunk {
    input: usize,
    /// One part, unless the slices of a tree were joined.
    parts: Vec<ChunkPart>,
    /// The share of all input that is done before and after it.
    pub progress: Range<f64>,
}

/// Some text, or the number of a collection's block or of a forest.
enum ChunkPart {
    Text(TextPart),
    Block(usize),
}

/// A part, with its input's number and the share of that input that is done after it.
type PlacedPart = (usize, ChunkPart, f64);

impl Source {
    pub fn open(request: &Request, warnings: &Arc<Warnings>) -> Result<Source> {
        let source = Source {
            inputs: open::open(request, warnings)?,
            trees: NameFilter::new(&request.trees),
            traits: NameFilter::new(&request.traits),
            request: Request {
                texts: Vec::new(),
                ..request.clone()
            },
            whole_trees: false,
        };
        source.check_traits()?;
        Ok(source)
    }

    /// Where the traits are known beforehand, a wrong `--traits` is noticed at once.
    fn check_traits(&self) -> Result<()> {
        let [(_, OpenInput::Text(text))] = &self.inputs[..] else {
            return Ok(());
        };
        let Some(known) = text.labels.labeller.traits() else {
            return Ok(());
        };

        for name in &known {
            self.traits.has(name);
        }
        let unmet = self.traits.unmet();
        ensure!(
            unmet.is_empty(),
            "--traits names {}, but the traits are {}",
            some_of(&unmet),
            some_of(&known)
        );
        Ok(())
    }

    /// Makes all traits of a tree come in one chunk, as tuples need.
    pub fn with_whole_trees(self, whole_trees: bool) -> Source {
        Source {
            whole_trees,
            ..self
        }
    }

    pub fn chunks(&self) -> impl Iterator<Item = Result<Chunk>> + Send {
        let parts = (0..self.inputs.len()).flat_map(|input| self.parts(input));
        let (mut parts, mut before) = (parts.peekable(), 0.0);

        std::iter::from_fn(move || {
            Some(parts.next()?.map(|(input, first, mut done)| {
                let tree = self.slice_of(input, &first).filter(|_| self.whole_trees);
                let belongs = |next: &Result<PlacedPart>| match next {
                    Ok((other, part, _)) => *other == input && self.slice_of(input, part) == tree,
                    Err(_) => false,
                };

                let mut all = vec![first];
                while let Some(Ok((_, part, part_done))) = tree.and_then(|_| parts.next_if(belongs))
                {
                    all.push(part);
                    done = part_done;
                }

                let after = (input as f64 + done) / self.inputs.len() as f64;
                Chunk {
                    input,
                    parts: all,
                    progress: std::mem::replace(&mut before, after)..after,
                }
            }))
        })
    }

    fn parts(&self, input: usize) -> Box<dyn Iterator<Item = Result<PlacedPart>> + Send + '_> {
        let blocks = match &self.inputs[input].1 {
            OpenInput::Text(files) => {
                let place = move |(part, done)| (input, ChunkPart::Text(part), done);
                return Box::new(files.parts().map(move |part| part.map(place)));
            }
            OpenInput::Collection(collection) => collection.blocks(),
            OpenInput::Forests(forests) => forests.len(),
        };

        let done = move |block: usize| (block + 1) as f64 / blocks as f64;
        Box::new((0..blocks).map(move |block| Ok((input, ChunkPart::Block(block), done(block)))))
    }

    /// The number of the tree that the part has some traits of, unless it has whole trees.
    fn slice_of(&self, input: usize, part: &ChunkPart) -> Option<u64> {
        match (&self.inputs[input].1, part) {
            (OpenInput::Collection(collection), ChunkPart::Block(block)) => {
                collection.slice_of(*block)
            }
            (OpenInput::Forests(forests), ChunkPart::Block(block)) => forests[*block].slice_of,
            (_, ChunkPart::Text(part)) => part.slice_of(),
            _ => None,
        }
    }

    pub fn load(&self, chunk: &Chunk, needs: Needs) -> Result<Forest<'_>> {
        self.load_traits(chunk, needs, &self.traits)
    }

    /// The same whatever `--traits` selects.
    pub fn load_every_trait(&self, chunk: &Chunk, needs: Needs) -> Result<Forest<'_>> {
        self.load_traits(chunk, needs, &NameFilter::new(&[]))
    }

    fn load_traits(&self, chunk: &Chunk, needs: Needs, traits: &NameFilter) -> Result<Forest<'_>> {
        let mut forests = chunk
            .parts
            .iter()
            .map(|part| self.load_part(chunk.input, part, needs, traits));
        let mut forest = forests.next().transpose()?.unwrap_or_default();
        if chunk.parts.len() > 1 {
            let first = std::mem::take(&mut forest);
            for slice in std::iter::once(Ok(first)).chain(forests) {
                append_slice(&mut forest, &slice?);
            }
        }

        // Each input numbers its own trees.
        let unique = |number: u64| xxh3_64_with_seed(&number.to_le_bytes(), chunk.input as u64);
        forest.slice_of = forest.slice_of.filter(|_| !self.whole_trees).map(unique);

        if self.request.missing == Missing::Unknown {
            for problem in forest.problems.special_mut() {
                problem
                    .fault
                    .take_if(|fault| fault.cause == Cause::Unlisted);
            }
        }
        Ok(forest)
    }

    fn load_part(
        &self,
        input: usize,
        part: &ChunkPart,
        needs: Needs,
        traits: &NameFilter,
    ) -> Result<Forest<'_>> {
        let forest = match (&self.inputs[input].1, part) {
            (OpenInput::Text(files), ChunkPart::Text(part)) => files.load(part, needs, &self.trees),
            (OpenInput::Collection(collection), ChunkPart::Block(block)) => {
                collection.load(*block, needs)?
            }
            (OpenInput::Forests(forests), ChunkPart::Block(block)) => forests[*block].clone(),
            _ => unreachable!("a part comes from its own input"),
        };
        Ok(select::select(forest, &self.trees, traits))
    }

    /// Each problem's number of nodes and span of values. A collection has them apart from its
    /// blocks, so that a shard need not read the others' parts.
    pub fn sizes(&self, chunk: &Chunk) -> Result<Vec<[u32; 2]>> {
        let takes_all = self.trees.is_everything() && self.traits.is_everything();
        match (&self.inputs[chunk.input].1, &chunk.parts[..]) {
            (OpenInput::Collection(collection), [ChunkPart::Block(block)]) if takes_all => {
                collection.sizes(*block)
            }
            _ => Ok(self.load(chunk, Needs::default())?.sizes()),
        }
    }

    /// A checksum for each input and for its labels, under the name that the user gave it.
    pub fn checksums(&self) -> Vec<(String, u128)> {
        let of = |(name, input): &(String, OpenInput)| match input {
            OpenInput::Text(text) => text.checksums(name),
            OpenInput::Collection(collection) => vec![(name.clone(), collection.checksum().into())],
            OpenInput::Forests(_) => Vec::new(),
        };
        self.inputs.iter().flat_map(of).collect()
    }

    /// The checksums that an earlier release stored, where it read the inputs as they are read
    /// today. An error says which it read otherwise.
    pub fn checksums_of(&self, release: Release) -> Result<Vec<(String, u128)>> {
        let mut all = Vec::new();
        for (name, input) in &self.inputs {
            match input {
                OpenInput::Text(text) => {
                    let reading = text.reading(&self.trees)?;
                    all.extend(release.stored_checksums(text, name, &reading, &self.request)?);
                }
                OpenInput::Collection(collection) => {
                    all.push((name.clone(), collection.checksum().into()))
                }
                OpenInput::Forests(_) => {}
            }
        }
        Ok(all)
    }

    /// A line for each input, which says how its labels were read. Call it after the chunks.
    pub fn readings(&self) -> Result<Vec<String>> {
        let line = |(name, input): &(String, OpenInput)| match input {
            OpenInput::Text(text) => Ok(text.reading(&self.trees)?.to_string()),
            OpenInput::Collection(_) => Ok(format!(
                "{} (collection): the labels that were packed",
                name_of(Path::new(name))
            )),
            OpenInput::Forests(_) => Ok("problems in memory".into()),
        };
        self.inputs.iter().map(line).collect()
    }

    /// Whether some values are known to be the lengths of sequences. A collection does not tell.
    pub fn has_sequence_lengths(&self) -> bool {
        self.inputs.iter().any(|(_, input)| match input {
            OpenInput::Text(text) => matches!(text.labels.reading.kind, SourceKind::Sequences(_)),
            OpenInput::Collection(_) | OpenInput::Forests(_) => false,
        })
    }

    pub fn collections(&self) -> impl Iterator<Item = &Collection> {
        self.inputs.iter().filter_map(|(_, input)| match input {
            OpenInput::Collection(collection) => Some(&**collection),
            OpenInput::Text(_) | OpenInput::Forests(_) => None,
        })
    }

    /// Whether this is one of the text files read.
    pub fn reads(&self, path: &Path) -> bool {
        let (Ok(path), Ok(metadata)) = (path.canonicalize(), path.metadata()) else {
            return false;
        };
        self.inputs.iter().any(|(_, input)| match input {
            OpenInput::Text(text) => text.reads(&path, metadata.len()),
            OpenInput::Collection(_) | OpenInput::Forests(_) => false,
        })
    }

    /// What `--trees` and `--traits` named that no chunk loaded so far had.
    pub fn unmet(&self) -> Option<String> {
        let flags = [
            ("--trees", self.trees.unmet()),
            ("--traits", self.traits.unmet()),
        ];
        let (flag, names) = flags.into_iter().find(|(_, names)| !names.is_empty())?;
        Some(format!(
            "{flag} names {}, which the input does not have",
            some_of(&names)
        ))
    }

    /// The species tree that the inputs bring, as Newick: an OrthoFinder folder's, or the one
    /// that a collection keeps. It is no part of [`Source::checksums`].
    pub fn species_tree(&self) -> Result<Option<String>> {
        let mut found: Vec<(&str, String)> = Vec::new();
        for (name, input) in &self.inputs {
            match input {
                OpenInput::Collection(collection) => {
                    found.extend(
                        collection
                            .species_tree()
                            .map(|tree| (name.as_str(), tree.into())),
                    );
                }
                OpenInput::Forests(_) => {}
                OpenInput::Text(text) => {
                    for file in &text.species_trees {
                        found.push((name, as_newick(&trees::first_tree(file, &Arc::default())?)));
                    }
                }
            }
        }

        if let Some([(a, _), (b, _)]) = found.windows(2).find(|pair| pair[0].1 != pair[1].1) {
            bail!("{a} and {b} bring different species trees; choose one with --species-tree");
        }
        Ok(found.pop().map(|(_, tree)| tree))
    }

    /// The species that files of sequences are called after.
    pub fn proteomes(&self) -> Vec<&str> {
        let mut species = Vec::new();
        for (_, input) in &self.inputs {
            if let OpenInput::Text(text) = input {
                species.extend(text.labels.labeller.proteomes());
            }
        }
        species
    }

    /// The factor that the values were multiplied by, where collections say so.
    pub fn packed_scale(&self) -> Option<String> {
        self.collections()
            .find_map(|collection| collection.scale().map(String::from))
    }
}

/// Adds a slice of the forest's tree. A selection may have left either of them empty.
fn append_slice(forest: &mut Forest, slice: &Forest) {
    for tree in slice.iter() {
        if forest.trees.is_empty() {
            forest.copy_tree(&tree);
        }
        tree.problems
            .clone()
            .for_each(|problem| forest.copy_problem(&tree, problem));
    }
}

/// The forest's trees, with their names and lengths.
fn as_newick(forest: &Forest) -> String {
    let mut text = Vec::new();
    for tree in forest.iter() {
        newick::write_tree(&mut text, tree.parents, |text, node| {
            newick::write_name(text, tree.name(node));
            newick::write_length(text, tree.length_text(node));
        });
        text.push(b';');
    }
    String::from_utf8_lossy(&text).into_owned()
}
