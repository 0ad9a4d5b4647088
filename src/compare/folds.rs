//! Dealing each problem's values into folds, and hiding those of one fold.

use std::ops::Range;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::sample::lot;
use crate::forest::Forest;
use crate::tree::InexactLeaf;

/// A problem with fewer known single values is left out.
pub const LEAST_KNOWN: usize = 4;

/// All values that get hidden, problem after problem, and in each by rising leaf.
pub struct Folds {
    pub count: u16,
    pub problems: Vec<DealtProblem>,
    pub values: Vec<DealtValue>,
}

/// A problem whose values get hidden.
pub struct DealtProblem {
    /// The number of its forest, and its number there.
    pub place: (usize, usize),
    /// Where its leaves' values start in that forest.
    first_cell: usize,
    /// Its part of [`Folds::values`].
    pub values: Range<usize>,
}

#[derive(Clone, Copy)]
pub struct DealtValue {
    /// Its place among the tree's leaves.
    pub leaf: u32,
    pub value: i32,
    /// From 0.
    pub fold: u16,
}

impl Folds {
    pub fn deal(forests: &[Forest], count: u16, seed: u64) -> Folds {
        let mut folds = Folds {
            count,
            problems: Vec::new(),
            values: Vec::new(),
        };

        for (number, forest) in forests.iter().enumerate() {
            let mut first_cell = 0;
            for tree in forest.iter() {
                for problem in tree.problems.clone() {
                    let leaves = tree.leaves_of(problem);
                    let is_exact = |leaf: &u32| {
                        leaves
                            .inexact
                            .binary_search_by_key(leaf, |other| other.leaf)
                            .is_err()
                    };
                    let known = (0..tree.leaves as u32).filter(is_exact);
                    let known = known.map(|leaf| (leaf, leaves.values.get(leaf as usize)));

                    if let Some(values) = folds.deal_one(known.collect(), lot(&tree, problem, seed))
                    {
                        folds.problems.push(DealtProblem {
                            place: (number, problem),
                            first_cell,
                            values,
                        });
                    }
                    first_cell += tree.leaves;
                }
            }
        }
        folds
    }

    fn deal_one(&mut self, known: Vec<(u32, i32)>, lot: u64) -> Option<Range<usize>> {
        if known.len() < LEAST_KNOWN {
            return None;
        }

        // Small problems would otherwise all fill the first folds.
        let mut random = Xoshiro256PlusPlus::seed_from_u64(lot);
        let first = random.random_range(0..self.count);
        let mut folds: Vec<u16> = (0..self.count)
            .cycle()
            .skip(first.into())
            .take(known.len())
            .collect();
        folds.shuffle(&mut random);

        let start = self.values.len();
        let dealt = known.into_iter().zip(folds);
        (self.values).extend(dealt.map(|((leaf, value), fold)| DealtValue { leaf, value, fold }));
        Some(start..self.values.len())
    }

    /// The folds that have any value.
    pub fn in_use(&self) -> Vec<u16> {
        let mut is_used = vec![false; self.count.into()];
        for value in &self.values {
            is_used[usize::from(value.fold)] = true;
        }
        (0..self.count)
            .filter(|&fold| is_used[usize::from(fold)])
            .collect()
    }

    /// The forests with no trace of this fold's values.
    pub fn hide(&self, fold: u16, forests: &[Forest<'static>]) -> Vec<Forest<'static>> {
        let mut forests = forests.to_vec();

        for DealtProblem {
            place: (forest, problem),
            first_cell,
            values,
        } in &self.problems
        {
            let Forest {
                cells, problems, ..
            } = &mut forests[*forest];
            let inexact = &mut problems.get_mut(*problem).inexact;

            for &DealtValue { leaf, .. } in self.values[values.clone()]
                .iter()
                .filter(|value| value.fold == fold)
            {
                cells.to_mut()[first_cell + leaf as usize] = 0;
                inexact.push(InexactLeaf { leaf, range: None });
            }
            inexact.sort_unstable_by_key(|inexact| inexact.leaf);
        }
        forests
    }

    /// The place in [`Folds::values`] of a problem's leaf.
    pub fn find(&self, place: (usize, usize), leaf: u32) -> Option<usize> {
        let problem = self
            .problems
            .binary_search_by_key(&place, |problem| problem.place);
        let own = self.problems[problem.ok()?].values.clone();

        let found = self.values[own.clone()].binary_search_by_key(&leaf, |value| value.leaf);
        Some(own.start + found.ok()?)
    }
}
