//! Reading each tree's families.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, ensure};
use foldhash::HashMap;
use xxhash_rust::xxh3::Xxh3;

use crate::batch::{Batch, pipeline};
use crate::birth_death::{Design, Families, MAX_SIZE, SizeRange};
use crate::forest::{Strings, TreeView};
use crate::output::ModelKey;
use crate::warnings::quoted;

/// Changes whenever the same families would get another fit.
const METHOD_VERSION: u32 = 1;

/// A tree with all its families that have data.
pub struct GatheredTree {
    pub key: ModelKey,
    pub id: String,
    pub parents: Vec<u32>,
    pub leaves: Vec<String>,
    pub lengths: Vec<Option<f64>>,
    pub families: Families,
    /// For each distinct family, the name of its first copy.
    pub names: Strings,
    /// The families with a value that is no size, and the first of them in words.
    pub unusable: u64,
    pub first_unusable: Option<String>,
}

/// In input order. A tree without a sound problem is left out.
pub fn gather(batch: &Batch, cancelled: &AtomicBool) -> Result<Vec<GatheredTree>> {
    let chunks = (0..)
        .zip(batch.source.chunks())
        .map(|(number, chunk)| Ok((number, chunk?)));
    let read = |(number, chunk)| {
        ensure!(!cancelled.load(Ordering::Relaxed), "the run was cancelled");
        let forest = batch.load_every_trait(&chunk)?;
        let trees: Vec<_> = forest
            .iter()
            .filter_map(|tree| GatheredTree::of(&tree, number))
            .collect();
        Ok((trees, forest.bytes()))
    };

    let (mut trees, mut places) = (Vec::<GatheredTree>::new(), HashMap::default());
    pipeline::map(chunks, read, |parts| {
        for part in parts {
            let place = *places.entry(part.key).or_insert(trees.len());
            match trees.get_mut(place) {
                Some(tree) => tree.append(part),
                None => trees.push(part),
            }
        }
        Ok(())
    })?;
    Ok(trees)
}

impl GatheredTree {
    fn of(view: &TreeView, chunk: u64) -> Option<GatheredTree> {
        let has_data = |&problem: &usize| {
            view.entry(problem).fault.is_none() && view.leaves_of(problem).extent().is_some()
        };
        let mut problems = view.problems.clone().filter(has_data).peekable();
        problems.peek()?;

        let mut tree = GatheredTree {
            key: ModelKey::of(view, chunk),
            id: view.id().into(),
            parents: view.parents.to_vec(),
            leaves: view
                .leaf_nodes()
                .map(|leaf| view.name(leaf).into())
                .collect(),
            lengths: (0..view.parents.len())
                .map(|node| view.length(node))
                .collect(),
            families: Families::default(),
            names: Strings::default(),
            unusable: 0,
            first_unusable: None,
        };

        for problem in problems {
            let name = view.trait_name(problem);
            match SizeRange::of_leaves(view.leaves_of(problem)) {
                Ok(sizes) => tree.add(name, &sizes, 1),
                Err((_, value)) => {
                    tree.unusable += 1;
                    tree.first_unusable.get_or_insert_with(|| match value {
                        ..0 => format!(
                            "family {} has a negative value, which no number of copies is",
                            quoted(name)
                        ),
                        _ => format!("family {} has more than {MAX_SIZE} copies", quoted(name)),
                    });
                }
            }
        }
        Some(tree)
    }

    fn add(&mut self, name: &str, sizes: &[SizeRange], copies: u64) {
        if self.families.add(sizes, copies) == self.names.len() {
            self.names.push(name);
        }
    }

    /// Adds a later slice of the same tree.
    fn append(&mut self, slice: GatheredTree) {
        for (name, (sizes, copies)) in slice.names.iter().zip(slice.families.iter()) {
            self.add(name, sizes, copies);
        }
        self.unusable += slice.unusable;
        self.first_unusable = self.first_unusable.take().or(slice.first_unusable);
    }

    /// Those that have data, usable or not.
    pub fn count(&self) -> u64 {
        self.unusable + self.families.iter().map(|(_, copies)| copies).sum::<u64>()
    }

    /// A checksum of all that decides its fit.
    pub fn fingerprint(&self, design: Design, with_errors: bool) -> String {
        let mut hasher = Xxh3::new();
        let GatheredTree {
            parents, lengths, ..
        } = self;
        hasher.update(
            format!("{METHOD_VERSION} {design:?} {with_errors} {parents:?} {lengths:?}").as_bytes(),
        );

        let mut bytes = Vec::new();
        for (sizes, copies) in self.families.iter() {
            bytes.clear();
            bytes.extend(copies.to_le_bytes());
            bytes.extend(
                sizes
                    .iter()
                    .flat_map(|leaf| [leaf.low, leaf.high])
                    .flat_map(u16::to_le_bytes),
            );
            hasher.update(&bytes);
        }
        format!("{:032x}", hasher.digest128())
    }
}
