//! The records that matter most, and the counts over all of them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use crate::view::markup::shorten;
use crate::view::read::{ChangedEdge, LabelledTree, Outline};
use crate::view::report::best::Best;
use crate::view::report::histogram::Histogram;
use crate::view::report::records::{self, ChangeSummary, EdgeRecord};
use crate::view::report::scores::{Ending, Score};

/// A browser takes seconds to draw a tree of this size.
pub const MAX_DRAWN_NODES: usize = 40_000;
/// The length of each list of the largest changes.
pub const MAX_LARGEST: usize = 1_000;
/// So many unsolved problems are listed before any solved one.
pub const MAX_UNSOLVED: u64 = 5_000;

/// Before compression. These bound the memory of the report, and of the browser.
const PROBLEM_BYTES: usize = 32_000_000;
const LABELING_BYTES: usize = 64_000_000;
const MAX_CAUSES: usize = 30;
const EXAMPLES_OF_CAUSE: usize = 5;

/// How much a problem deserves its place. The fields decide in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Importance {
    is_early_failure: bool,
    is_rapid: bool,
    is_solved: bool,
    /// The bits of a float that is not negative sort as the float does.
    cost: u64,
    number: Reverse<u64>,
}

/// The problems that failed for one cause.
#[derive(Default)]
pub struct FailureGroup {
    pub count: u64,
    pub examples: Vec<String>,
}

/// The record of a tree, which consecutive problems share.
pub struct SharedShape {
    pub number: u64,
    pub record: String,
}

/// The record of a problem's labels, with the tree that they are drawn on.
pub struct KeptLabeling {
    pub record: String,
    pub shape: Option<Rc<SharedShape>>,
}

/// The tree of the latest labeling, and how many have shared it.
struct LatestShape {
    tree: Outline,
    duplications: Vec<usize>,
    shape: Rc<SharedShape>,
    uses: usize,
}

/// The records of changes by their size. Of equals, the earlier rank higher.
pub type LargestChanges = Best<(u64, Reverse<u64>), String>;

/// What is kept of a run's problems as they pass.
pub struct Kept {
    pub problems: Best<Importance, String>,
    pub labelings: Best<Importance, KeptLabeling>,
    pub largest: LargestChanges,
    pub largest_on_leaves: LargestChanges,

    /// By the word of their cause.
    pub failures: BTreeMap<String, FailureGroup>,
    pub costs: Histogram,
    pub increases: Histogram,
    pub decreases: Histogram,

    unsolved: u64,
    edges: u64,
    latest: Option<LatestShape>,
}

impl Kept {
    pub fn new() -> Kept {
        Kept {
            problems: Best::new(PROBLEM_BYTES),
            labelings: Best::new(LABELING_BYTES),
            largest: Best::new(MAX_LARGEST),
            largest_on_leaves: Best::new(MAX_LARGEST),
            failures: BTreeMap::new(),
            costs: Histogram::default(),
            increases: Histogram::default(),
            decreases: Histogram::default(),
            unsolved: 0,
            edges: 0,
            latest: None,
        }
    }

    fn importance(&self, score: &Score) -> Importance {
        let cost = match score.ending {
            Ending::Solved { cost, .. } => Some(cost),
            Ending::Unsolved { .. } => None,
        };
        Importance {
            is_early_failure: cost.is_none() && self.unsolved <= MAX_UNSOLVED,
            is_rapid: score.rapid.is_some_and(|test| test.is_rapid()),
            is_solved: cost.is_some(),
            cost: cost.map_or(0, f64::to_bits),
            number: Reverse(score.number),
        }
    }

    pub fn add_problem(&mut self, score: &Score, changes: Option<ChangeSummary>) {
        match &score.ending {
            Ending::Solved { cost, .. } => self.costs.add(*cost),
            Ending::Unsolved { cause, message } => self.add_failure(score, cause, message),
        }

        let importance = self.importance(score);
        if self.problems.wants(&importance) {
            let record = records::problem(score, changes);
            let weight = record.len();
            self.problems.offer(importance, record, weight);
        }
    }

    fn add_failure(&mut self, score: &Score, cause: &str, message: &str) {
        self.unsolved += 1;
        let has_room = self.failures.len() < MAX_CAUSES || self.failures.contains_key(cause);
        let cause = if has_room { cause } else { "" };

        let group = self.failures.entry(cause.into()).or_default();
        group.count += 1;
        if group.examples.len() < EXAMPLES_OF_CAUSE {
            let problem = format!("{} {}", score.tree, score.trait_name);
            group
                .examples
                .push(shorten(&format!("{}: {message}", problem.trim_end()), 600));
        }
    }

    /// `is_apart` puts it among the changes on leaves. `title` calls its node.
    pub fn add_edge(
        &mut self,
        score: &Score,
        edge: &ChangedEdge,
        is_apart: bool,
        title: impl FnOnce() -> String,
    ) {
        let size = edge.change().unsigned_abs();
        match edge.change() > 0 {
            true => self.increases.add(size as f64),
            false => self.decreases.add(size as f64),
        }

        self.edges += 1;
        let rank = (size, Reverse(self.edges));
        let list = match is_apart {
            true => &mut self.largest_on_leaves,
            false => &mut self.largest,
        };
        if list.wants(&rank) {
            list.offer(
                rank,
                records::large_change(score, edge, title(), is_apart),
                1,
            );
        }
    }

    /// `lengths` gives those of the tree, which are parsed only for a tree that is new.
    pub fn add_labeling(
        &mut self,
        score: &Score,
        edges: &[EdgeRecord],
        tree: Option<&Outline>,
        nodes: Option<&LabelledTree>,
        lengths: impl FnOnce() -> Option<Vec<Option<f64>>>,
    ) {
        let importance = self.importance(score);
        let is_too_large = tree.is_some_and(|tree| tree.parents.len() > MAX_DRAWN_NODES);
        if is_too_large || !self.labelings.wants(&importance) {
            return;
        }

        let latest = tree.map(|tree| self.share_shape(score.number, tree, nodes, lengths));
        let shape = latest.map(|latest| latest.shape.clone());
        let number = shape.as_ref().map(|shape| shape.number);
        let record = records::labeling(score.number, number, edges, nodes);

        // Any of those who share a shape may be the one that keeps it, so each bears a part.
        let share = latest.map_or(0, |latest| latest.shape.record.len() / latest.uses);
        let weight = record.len() + share;
        self.labelings
            .offer(importance, KeptLabeling { record, shape }, weight);
    }

    fn share_shape(
        &mut self,
        number: u64,
        tree: &Outline,
        nodes: Option<&LabelledTree>,
        lengths: impl FnOnce() -> Option<Vec<Option<f64>>>,
    ) -> &LatestShape {
        let is_duplication = |&node: &usize| nodes.is_some_and(|nodes| nodes.is_duplication(node));
        let duplications: Vec<usize> = (0..tree.parents.len()).filter(is_duplication).collect();
        self.latest
            .take_if(|latest| latest.tree != *tree || latest.duplications != duplications);

        let latest = self.latest.get_or_insert_with(|| {
            let mut measured = tree.clone();
            measured.set_lengths(lengths().unwrap_or_default());
            let record = records::shape(number, &measured, duplications.clone());

            LatestShape {
                tree: tree.clone(),
                duplications,
                shape: Rc::new(SharedShape { number, record }),
                uses: 0,
            }
        });
        latest.uses += 1;
        latest
    }
}
