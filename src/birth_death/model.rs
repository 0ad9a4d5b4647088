//! The model of one tree, as numbers.

use super::formulas::{Amounts, Step};
use super::lanes::{LANES, Lanes};

/// Everything that decides the chance of a history on one tree.
#[derive(Clone, Debug, PartialEq)]
pub struct FamilyModel {
    pub parents: Vec<u32>,
    /// A family has each with the same chance.
    pub multipliers: Vec<f64>,
    /// For each node, the chance that a family starts there.
    pub start: Vec<f64>,
    /// For each node, of the branch above it.
    pub amounts: Vec<Amounts>,
    /// The chances of each first size from 0, for a family that starts at the root, and below it.
    pub root: Vec<f64>,
    pub young: Vec<f64>,
}

/// Up to four of a model's multipliers.
pub(super) struct LaneGroup {
    /// The chance of each lane's multiplier. A spare lane has none, and repeats the last.
    pub share: Lanes,
    /// For each node.
    pub steps: Vec<Step<Lanes>>,
    /// The same as plain numbers where the group has one multiplier, and else empty.
    pub single_steps: Vec<Step>,
}

impl FamilyModel {
    /// The chances of each size for a family that starts at this node.
    pub fn first_sizes(&self, node: usize) -> &[f64] {
        match node {
            0 => &self.root,
            _ => &self.young,
        }
    }

    /// The branch above a node, under each multiplier.
    pub fn steps(&self, node: usize) -> impl Iterator<Item = Step> {
        let step = move |&multiplier: &f64| Step::new(self.amounts[node].times(multiplier));
        self.multipliers.iter().map(step)
    }

    /// The chance that one of the root's copies outlives a branch below it: on the branch where
    /// that is most likely, under the multiplier where it is least.
    pub fn survival_below_root(&self) -> f64 {
        let branches = (1..self.parents.len()).filter(|&node| self.parents[node] == 0);
        let survival = |node| {
            self.steps(node)
                .map(|step| step.survives)
                .fold(1.0, f64::min)
        };
        branches.map(survival).fold(0.0, f64::max)
    }

    /// Whether all its chances are numbers.
    pub fn is_computable(&self) -> bool {
        let fastest = self.multipliers.iter().copied().fold(0.0, f64::max);
        self.amounts.iter().all(|amounts| {
            let Amounts {
                duplication,
                loss,
                gain,
            } = amounts.times(fastest);
            (duplication - loss).abs() <= Step::MAX_NET_GROWTH && duplication + gain < 1e150
        })
    }

    pub(super) fn lane_groups(&self) -> Vec<LaneGroup> {
        let share = 1.0 / self.multipliers.len() as f64;

        let group = |multipliers: &[f64]| {
            let multiplier = |lane: usize| multipliers[lane.min(multipliers.len() - 1)];
            let step = |amounts: &Amounts| {
                let steps = std::array::from_fn(|lane| Step::new(amounts.times(multiplier(lane))));
                let lanes = |field: fn(Step) -> f64| Lanes(steps.map(field));
                Step {
                    ends: lanes(|step| step.ends),
                    survives: lanes(|step| step.survives),
                    grows: lanes(|step| step.grows),
                    stops: lanes(|step| step.stops),
                    inflow: lanes(|step| step.inflow),
                    no_newcomer: lanes(|step| step.no_newcomer),
                }
            };

            let mut shares = Lanes::ZERO;
            shares.0[..multipliers.len()].fill(share);
            LaneGroup {
                share: shares,
                steps: self.amounts.iter().map(step).collect(),
                single_steps: match multipliers {
                    &[only] => self
                        .amounts
                        .iter()
                        .map(|amounts| Step::new(amounts.times(only)))
                        .collect(),
                    _ => Vec::new(),
                },
            }
        };
        self.multipliers.chunks(LANES).map(group).collect()
    }
}
