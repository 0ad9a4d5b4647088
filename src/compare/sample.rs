//! The problems of a comparison: read once, reshaped, and thinned out where they are too many.

use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use foldhash::HashSet;
use rayon::prelude::*;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::CompareSettings;
use super::folds::LEAST_KNOWN;
use crate::forest::{Forest, Needs, TreeView};
use crate::input::{Chunk, Source};
use crate::options::Settings;
use crate::output::Counts;
use crate::run::Canceller;
use crate::warnings::Warnings;

/// An input of more values is sampled.
const MOST_VALUES: usize = 1_000_000;

/// The problems that could be read, or a share of them.
#[derive(Default)]
pub struct Sample {
    pub forests: Vec<Forest<'static>>,
    /// Of all problems. Those that could be read are `ok`.
    pub counts: Counts,
    /// Problems with a greater [`lot`] have been left out.
    last_lot: Option<u64>,
}

/// A problem's random number. It comes from names, so it is the same from text and from a
/// collection, and in any selection.
pub fn lot(tree: &TreeView, problem: usize, seed: u64) -> u64 {
    let of_tree = xxh3_64_with_seed(tree.id().as_bytes(), seed);
    xxh3_64_with_seed(tree.trait_name(problem).as_bytes(), of_tree)
}

impl Sample {
    pub fn read(
        settings: &Settings,
        own: &CompareSettings,
        canceller: &Canceller,
        warnings: &Arc<Warnings>,
    ) -> Result<Sample> {
        let Settings {
            input,
            reshape,
            species,
            ..
        } = settings;
        let mut reshaping = reshape.load(input.missing, warnings)?;
        ensure!(
            !species.is_given() || reshape.by_species || reshaping.names_leaves(),
            "a comparison uses species only for --root-by-species, --outgroup and --drop"
        );

        let source = Source::open(&input.request()?, warnings)?;
        species.load_for(
            reshape.by_species || species.is_given(),
            &mut reshaping,
            &source,
            warnings,
        )?;
        if let Some(path) = own.hidden.as_ref().filter(|path| source.reads(path)) {
            bail!(
                "--hidden {} would replace an input; choose another name",
                path.display()
            );
        }

        let (mut sample, mut chunks) = (Sample::default(), source.chunks());
        loop {
            ensure!(!canceller.is_cancelled(), "the comparison was cancelled");
            let some: Vec<Chunk> = chunks
                .by_ref()
                .take(4 * rayon::current_num_threads())
                .collect::<Result<_>>()?;
            if some.is_empty() {
                break;
            }

            let load = |chunk| Ok(reshaping.apply(source.load(chunk, Needs::ALL)?, warnings));
            for forest in some.par_iter().map(load).collect::<Result<Vec<_>>>()? {
                sample.add(&forest, own.seed);
            }
            if sample.values() > 2 * MOST_VALUES {
                sample.thin_out(MOST_VALUES, own.seed);
            }
        }
        sample.thin_out(MOST_VALUES, own.seed);

        reshaping.warn_of_unmet_names(warnings);
        match source.unmet() {
            Some(unmet) if sample.counts.problems == 0 => bail!(unmet),
            Some(unmet) => warnings.once("unmet", || unmet),
            None => {}
        }
        sample.counts.read = source.readings()?;
        Ok(sample)
    }

    pub fn is_thinned(&self) -> bool {
        (self.problems() as u64) < self.counts.ok + self.counts.no_data
    }

    /// Whether most problems have the trait, leaves and values of another, as on a sample of trees.
    pub fn repeats_its_values(&self) -> bool {
        let mut distinct = HashSet::default();
        for tree in self.forests.iter().flat_map(Forest::iter) {
            let name_hash = |leaf| xxh3_64(tree.name(leaf).as_bytes());
            let names: Vec<u64> = tree.leaf_nodes().map(name_hash).collect();

            for problem in tree.problems.clone() {
                // A sum, since each tree has its leaves in an order of its own.
                let values = tree.leaves_of(problem).values;
                let term = |(leaf, name): (usize, &u64)| {
                    xxh3_64_with_seed(&values.get(leaf).to_le_bytes(), *name)
                };
                let sum = names
                    .iter()
                    .enumerate()
                    .map(term)
                    .fold(0, u64::wrapping_add);
                distinct.insert((tree.trait_name(problem), sum));
            }
        }
        2 * distinct.len() <= self.problems()
    }

    fn values(&self) -> usize {
        self.forests
            .iter()
            .map(|forest| forest.cells.values().len())
            .sum()
    }

    pub fn problems(&self) -> usize {
        self.forests
            .iter()
            .map(|forest| forest.problems.len())
            .sum()
    }

    pub fn why_nothing_can_be_hidden(&self) -> String {
        let failure = self.counts.first_error.as_ref();
        let failure = failure
            .map(|first| format!("; {} failed, and the first is {first}", self.counts.error));
        format!(
            "no trait has {LEAST_KNOWN} or more known values, so there is nothing to hide{}",
            failure.unwrap_or_default()
        )
    }

    fn add(&mut self, forest: &Forest, seed: u64) {
        self.counts.unit.meet(forest);
        for tree in forest.iter() {
            for problem in tree.problems.clone() {
                self.counts.problems += 1;
                match &tree.entry(problem).fault {
                    Some(fault) => {
                        self.counts
                            .add_failure(tree.id(), tree.trait_name(problem), &fault.message)
                    }
                    None if tree.leaves_of(problem).extent().is_none() => self.counts.no_data += 1,
                    None => self.counts.ok += 1,
                }
            }
        }
        self.keep(forest, seed);
    }

    /// Copies the problems that were read and whose lot is low enough.
    fn keep(&mut self, forest: &Forest, seed: u64) {
        let mut kept = Forest {
            slice_of: forest.slice_of,
            ..Forest::default()
        };

        for tree in forest.iter() {
            let is_drawn = |problem| {
                self.last_lot
                    .is_none_or(|last| lot(&tree, problem, seed) <= last)
            };
            let stays = |&problem: &usize| tree.entry(problem).fault.is_none() && is_drawn(problem);

            let mut problems = tree.problems.clone().filter(stays).peekable();
            if problems.peek().is_some() {
                kept.copy_tree(&tree);
            }
            problems.for_each(|problem| kept.copy_problem(&tree, problem));
        }

        if !kept.trees.is_empty() {
            self.forests.push(kept);
        }
    }

    /// Keeps the problems of the lowest lots, up to the one that brings the values past `most`.
    /// When and how often this is done changes nothing.
    fn thin_out(&mut self, most: usize, seed: u64) {
        if self.values() <= most {
            return;
        }

        let mut lots: Vec<(u64, usize)> = Vec::new();
        for tree in self.forests.iter().flat_map(Forest::iter) {
            lots.extend(
                tree.problems
                    .clone()
                    .map(|problem| (lot(&tree, problem, seed), tree.leaves)),
            );
        }
        lots.sort_unstable();

        let mut held = 0;
        let last = lots.iter().find(|(_, leaves)| {
            held += leaves;
            held > most
        });
        self.last_lot = last.map(|&(lot, _)| lot);

        for forest in std::mem::take(&mut self.forests) {
            self.keep(&forest, seed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forest::ProblemEntry;

    fn ids(trees_at_once: usize, seed: u64) -> Vec<String> {
        let mut sample = Sample::default();
        for number in 0..200 {
            let mut forest = Forest::default();
            forest.parents.to_mut().extend([0, 0, 0]);
            forest.add_tree(&format!("t{number}"), 3, 2);
            forest.cells.to_mut().extend([1, 2]);
            forest.add_problem("x", ProblemEntry::default());

            sample.add(&forest, seed);
            if (number + 1) % trees_at_once == 0 {
                sample.thin_out(41, seed);
            }
        }

        assert_eq!(sample.counts.ok, 200);
        let trees = sample.forests.iter().flat_map(Forest::iter);
        trees.map(|tree| tree.id().to_owned()).collect()
    }

    #[test]
    fn the_sample_depends_on_the_seed_alone() {
        assert_eq!(ids(200, 0).len(), 21);
        assert_eq!(ids(200, 0), ids(1, 0));
        assert_eq!(ids(200, 0), ids(8, 0));
        assert_ne!(ids(200, 0), ids(200, 1));
    }
}
