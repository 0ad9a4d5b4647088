//! A family's size and its amount of change, measured alike for real and simulated families.

use crate::birth_death::{FamilyModel, SizeRange};
use crate::tree;

/// The greatest share of a family's leaves that may be unknown or ranges.
const MAX_INEXACT_SHARE: f64 = 0.25;
/// A smaller amount counts as this, so that every step has a finite cost.
const LEAST_AMOUNT: f64 = 1e-12;
/// Thresholds that are carried up the tree together.
const LANES: usize = 4;

/// Measures how much a family changes, by what a step of one copy costs on each branch.
pub(super) struct ChangeMeter<'a> {
    parents: &'a [u32],
    pub leaves: Vec<usize>,
    /// For each node: of a step up, and of a step down.
    pub weights: Vec<[f64; 2]>,
}

/// A real family, as far as the test needs it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Measured {
    /// The mean number of copies at a leaf.
    pub size: f64,
    /// The nearest size that a family without unknown values could have.
    pub whole_size: f64,
    pub statistic: f64,
}

/// Why a family has no test.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Untestable {
    #[error("unknown values or ranges at more than a quarter of the leaves")]
    MostlyUnknown,
    #[error("a size that the null model hardly ever gives")]
    RareSize,
}

/// One thread's buffers for [`ChangeMeter::cost`].
#[derive(Default)]
pub(super) struct CostBuffers {
    thresholds: Vec<i64>,
    /// For each node, the least cost below it if it is under, and at or over, each threshold.
    rows: Vec<[[f64; LANES]; 2]>,
}

impl<'a> ChangeMeter<'a> {
    pub fn new(model: &'a FamilyModel) -> ChangeMeter<'a> {
        // A change then weighs about the same on every branch.
        let weight = |amount: f64| amount.max(LEAST_AMOUNT).sqrt().recip();
        let weights = model.amounts.iter().map(|amounts| {
            [
                weight(amounts.duplication + amounts.gain),
                weight(amounts.loss),
            ]
        });

        ChangeMeter {
            parents: &model.parents,
            leaves: tree::leaves(&model.parents).collect(),
            weights: weights.collect(),
        }
    }

    pub fn measure(
        &self,
        family: &[SizeRange],
        buffers: &mut CostBuffers,
    ) -> Result<Measured, Untestable> {
        let inexact = family.iter().filter(|leaf| leaf.low != leaf.high).count();
        if inexact as f64 > MAX_INEXACT_SHARE * family.len() as f64 {
            return Err(Untestable::MostlyUnknown);
        }

        let range = |leaf: &SizeRange| {
            (!leaf.is_unknown()).then_some((i64::from(leaf.low), i64::from(leaf.high)))
        };
        let known = || family.iter().filter_map(range);
        let anything = known()
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or_default();
        let ranges: Vec<(i64, i64)> = family
            .iter()
            .map(|leaf| range(leaf).unwrap_or(anything))
            .collect();

        let total: f64 = known().map(|(low, high)| (low + high) as f64 / 2.0).sum();
        let (size, leaves) = (total / known().count() as f64, family.len() as f64);
        Ok(Measured {
            size,
            whole_size: (size * leaves).round().max(1.0) / leaves,
            statistic: self.cost(&ranges, buffers),
        })
    }

    /// The least linear cost, given each leaf's least and greatest size.
    ///
    /// A linear cost is a sum over thresholds of the cost of "at least this many copies", which
    /// has two states. That is quicker than a solver for the few sizes that a family has.
    pub fn cost(&self, leaves: &[(i64, i64)], buffers: &mut CostBuffers) -> f64 {
        let CostBuffers { thresholds, rows } = buffers;
        thresholds.clear();
        for &(low, high) in leaves {
            for size in [low, high] {
                if thresholds.last() != Some(&size) {
                    thresholds.push(size);
                }
            }
        }
        thresholds.sort_unstable();
        thresholds.dedup();

        let mut total = 0.0;
        for start in (1..thresholds.len()).step_by(LANES) {
            let at = |lane: usize| thresholds[(start + lane).min(thresholds.len() - 1)];
            let [under, over] = self.climb(leaves, std::array::from_fn(at), rows);

            for (lane, pair) in thresholds[start - 1..].windows(2).take(LANES).enumerate() {
                total += (pair[1] - pair[0]) as f64 * under[lane].min(over[lane]);
            }
        }
        total
    }

    /// The root's row for these thresholds.
    fn climb(
        &self,
        leaves: &[(i64, i64)],
        thresholds: [i64; LANES],
        rows: &mut Vec<[[f64; LANES]; 2]>,
    ) -> [[f64; LANES]; 2] {
        let barred = |is_barred: bool| if is_barred { f64::INFINITY } else { 0.0 };
        rows.clear();
        rows.resize(self.parents.len(), [[0.0; LANES]; 2]);
        for (&node, &(low, high)) in self.leaves.iter().zip(leaves) {
            rows[node] = [
                thresholds.map(|at| barred(low >= at)),
                thresholds.map(|at| barred(high < at)),
            ];
        }

        // Unlike `f64::min`, this is one vector instruction.
        let least = |a: f64, b: f64| if a < b { a } else { b };
        for node in (1..rows.len()).rev() {
            let [up, down] = self.weights[node];
            let ([under, over], above) = (rows[node], &mut rows[self.parents[node] as usize]);
            for lane in 0..LANES {
                above[0][lane] += least(under[lane], over[lane] + up);
                above[1][lane] += least(over[lane], under[lane] + down);
            }
        }
        rows[0]
    }
}
