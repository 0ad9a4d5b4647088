//! Counting what a source gave the trees, part by part and on any thread.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::reading::FewNames;
use crate::forest::Forest;
use crate::tree::LeafValues;

/// The counts of the parts that have been loaded, by the parts' numbers. A part that is loaded
/// again counts once.
#[derive(Default)]
pub struct Census {
    parts: Mutex<BTreeMap<usize, Tally>>,
    /// The number of parts, once they have been gone through to the end.
    pub total: OnceLock<usize>,
}

/// What some parts hold.
#[derive(Clone, Default)]
pub struct Tally {
    /// Set for a part with some traits of one tree.
    tree: Option<u64>,
    pub leaves: usize,
    pub problems: usize,
    pub unknown: usize,
    pub skipped_rows: FewNames,
    values: usize,
    negatives: usize,
    /// The first three different negative values.
    negative_kinds: Vec<i32>,
}

impl Census {
    pub fn add(&self, part: usize, forest: &Forest, skipped_rows: FewNames) {
        if self.has(part) {
            return;
        }

        let unknown = forest.problems.special().map(|(_, problem)| {
            let open = problem.inexact.iter().filter(|leaf| leaf.range.is_none());
            open.count() - problem.unlisted.len()
        });
        let mut tally = Tally {
            tree: forest.slice_of,
            leaves: forest.trees.iter().map(|tree| tree.leaves as usize).sum(),
            problems: forest.problems.len(),
            unknown: unknown.sum(),
            skipped_rows,
            values: forest.cells.values().len(),
            ..Tally::default()
        };

        // An OR of all values is negative where any of them is, and takes next to no time.
        if let LeafValues::I32(values) = forest.cells.values()
            && values.iter().fold(0, |any, value| any | value) < 0
        {
            for &value in values.iter().filter(|&&value| value < 0) {
                tally.negatives += 1;
                tally.note_negative(value);
            }
        }
        self.parts().insert(part, tally);
    }

    pub fn has(&self, part: usize) -> bool {
        self.parts().contains_key(&part)
    }

    pub fn is_complete(&self) -> bool {
        self.total.get() == Some(&self.parts().len())
    }

    /// Where every tree gets the same traits slice by slice, those of the first tree stand for all.
    pub fn sum(&self) -> Tally {
        let (parts, mut sum) = (self.parts(), Tally::default());
        let first_tree = parts.values().find_map(|part| part.tree);

        for part in parts.values().filter(|part| part.tree == first_tree) {
            sum.leaves += part.leaves;
            sum.problems += part.problems;
            sum.unknown += part.unknown;
            sum.values += part.values;
            sum.negatives += part.negatives;
            sum.skipped_rows.join(&part.skipped_rows);
            part.negative_kinds
                .iter()
                .for_each(|&value| sum.note_negative(value));
        }
        sum
    }

    fn parts(&self) -> MutexGuard<'_, BTreeMap<usize, Tally>> {
        self.parts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Tally {
    fn note_negative(&mut self, value: i32) {
        if self.negative_kinds.len() < 3 && !self.negative_kinds.contains(&value) {
            self.negative_kinds.push(value);
        }
    }

    /// One or two negative values among counts are most likely a mark for the unknown.
    pub fn doubt_of_negatives(&self) -> Option<String> {
        let kinds: Vec<String> = self.negative_kinds.iter().map(i32::to_string).collect();
        (matches!(kinds.len(), 1 | 2) && 2 * self.negatives <= self.values).then(|| {
            format!(
                "the only negative values are {}, which are read as numbers; if they mean unknown, say --unknown={}",
                kinds.join(" and "),
                kinds.join(",")
            )
        })
    }
}
