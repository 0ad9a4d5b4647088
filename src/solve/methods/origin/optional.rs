//! Dollo's rule for a family that no leaf has for certain.
//!
//! It can be absent everywhere, so the optima are the labelings that cost nothing: that one, and
//! those in which it arises at one node and then takes only steps that are free.

use rand::Rng;

use crate::cost::Total;
use crate::solve::answer::Answer;
use crate::solve::count::Count;
use crate::solve::job::Job;
use crate::solve::refusal::Refusal;
use crate::solve::window_sums::WindowSums;

/// Sizes times nodes: some minutes of one core.
const MAX_WORK: f64 = 2e10;

/// The labelings that cost nothing.
pub struct FreeHistories<'a> {
    job: &'a Job<'a>,
    gains_are_free: bool,
    losses_are_free: bool,
    extinction_is_free: bool,
    /// For each node, the greatest size at which its subtree costs nothing. So do all below it.
    greatest: Vec<i32>,
}

impl<'a> FreeHistories<'a> {
    pub fn new(job: &'a Job<'a>) -> FreeHistories<'a> {
        let is_free = |from, to| job.model.rough(from, to) == 0.0;
        let (losses_are_free, extinction_is_free) = (is_free(2, 1), is_free(1, 0));

        let mut greatest: Vec<i32> = job.instance.allowed.iter().map(|x| x.1).collect();
        for (node, &parent) in job.shape.parents.iter().enumerate().skip(1).rev() {
            let limit = greatest[node].max(extinction_is_free.into());
            if limit == 0 || !losses_are_free {
                greatest[parent as usize] = greatest[parent as usize].min(limit);
            }
        }

        FreeHistories {
            job,
            gains_are_free: is_free(1, 2),
            losses_are_free,
            extinction_is_free,
            greatest,
        }
    }

    /// The greatest size with which the family can arise at the node.
    fn greatest_at_origin(&self, node: usize) -> i32 {
        let has_no_edge = node == 0 && self.job.model.ancestor.is_none();
        match self.gains_are_free || has_no_edge {
            true => self.greatest[node],
            false => self.greatest[node].min(1),
        }
    }

    /// The node's least and greatest size below a parent that has the family.
    fn replies(&self, node: usize, above: i32) -> (i32, i32) {
        let low = match self.losses_are_free || above == 1 {
            true => i32::from(!self.extinction_is_free),
            false => above,
        };
        match self.gains_are_free {
            true => (low, self.greatest[node]),
            false => (low, self.greatest[node].min(above)),
        }
    }

    /// Fills the answer's total, labels, ranges and bounds.
    pub fn describe(&self, answer: &mut Answer) {
        let (job, nodes) = (self.job, self.greatest.len());
        answer.total = match job.model.is_whole {
            true => Total::Whole(0),
            false => Total::Real(0.0),
        };
        answer.reset(nodes);
        answer.change.resize(nodes, (0, 0));

        answer.range[0] = (0, self.greatest_at_origin(0));
        answer.label[0] = job.choose_within(0, answer.range[0], 0);
        answer.change[0] = answer.widest_change(0, 0, job.model.ancestor);

        let mut has_arisen = answer.label[0] > 0;
        for (node, &parent) in job.shape.parents.iter().enumerate().skip(1) {
            let at_origin = self.greatest_at_origin(node);
            let (mut greatest, mut steepest_fall) = (at_origin, 0);
            if let (_, most_above @ 1..) = answer.range[parent as usize] {
                let (low, high) = self.replies(node, most_above);
                greatest = greatest.max(high);
                steepest_fall = (low - most_above).min(self.replies(node, 1).0 - 1);
            }
            answer.range[node] = (0, greatest);
            answer.change[node] = (steepest_fall.into(), at_origin.into());

            let above = answer.label[parent as usize];
            let replies = match above {
                0 if has_arisen => (0, 0),
                0 => (0, at_origin),
                _ => self.replies(node, above),
            };
            answer.label[node] = job.choose_within(node, replies, above);
            has_arisen |= answer.label[node] > 0;
        }
    }

    /// Counts the optima, given their ranges. Where the tie rule is to draw, also returns the origin
    /// drawn, unless the draw fell on absence.
    pub fn count(&self, ranges: &[(i32, i32)]) -> Result<(Count, Option<usize>), Refusal> {
        let (mut optima, mut drawn) = (Count::ONE, None);
        let mut random = self.job.random_source();

        let by_origin = self.count_by_origin(ranges)?.into_iter().enumerate();
        for (origin, ways) in by_origin.filter(|&(_, ways)| ways != Count::ZERO) {
            optima = optima.plus(ways);
            let draw = random.as_mut().map(|source| source.random::<f64>());
            if draw.is_some_and(|draw| draw < ways.share_of(optima)) {
                drawn = Some(origin);
            }
        }
        Ok((optima, drawn))
    }

    /// For each node, the number of optima in which the family arises there.
    fn count_by_origin(&self, ranges: &[(i32, i32)]) -> Result<Vec<Count>, Refusal> {
        let (job, parents) = (self.job, self.job.shape.parents);
        let width = |node: usize| ranges[node].1 as usize;
        Refusal::check_work(ranges.iter().map(|x| f64::from(x.1)).sum(), MAX_WORK)?;
        let bytes = most_cells(parents, width) * size_of::<Count>() as u64;
        let _reservation = job.budget.reserve(bytes)?;

        let reach = |is_free: bool| if is_free { i64::from(i32::MAX) } else { 0 };
        let window = (-reach(self.losses_are_free), reach(self.gains_are_free));
        let (mut sums, mut carried) = (WindowSums::default(), Vec::new());

        // A row has the labelings of the subtree for each size from 1 on.
        let mut rows = vec![Vec::new(); parents.len()];
        let mut by_origin = vec![Count::ZERO; parents.len()];
        for node in (0..parents.len()).rev().filter(|&node| width(node) > 0) {
            job.options.check_cancel()?;
            let (parent, mut row) = (parents[node] as usize, std::mem::take(&mut rows[node]));
            row.resize(width(node), Count::ONE);
            by_origin[node] = Count::sum(&row[..self.greatest_at_origin(node) as usize]);
            if node == 0 {
                break;
            }

            carried.resize(width(parent), Count::ZERO);
            sums.slide(&row, window, carried.iter_mut());
            rows[parent].resize(width(parent), Count::ONE);
            for (size, (ways, &kept)) in (1..).zip(rows[parent].iter_mut().zip(&carried)) {
                *ways = ways.times(match self.replies(node, size) {
                    (0, _) => kept.plus(Count::ONE),
                    _ => kept,
                });
            }
        }
        Ok(by_origin)
    }
}

/// The most counts held at once on a walk backwards, where each node's row has this width.
fn most_cells(parents: &[u32], width: impl Fn(usize) -> usize) -> u64 {
    // A row is held while the walk is below any child of its node but the last.
    let mut last_child = vec![0; parents.len()];
    for (node, &parent) in parents.iter().enumerate() {
        last_child[parent as usize] = node;
    }

    let mut held = vec![0; parents.len()];
    for (node, &parent) in parents.iter().enumerate().skip(1) {
        let parent = parent as usize;
        held[node] = held[parent] + width(parent) as u64 * u64::from(node != last_child[parent]);
    }

    let widest = (0..parents.len()).map(width).max().unwrap_or(0);
    held.into_iter().max().unwrap_or(0) + 4 * widest as u64
}
