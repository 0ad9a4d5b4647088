//! The paper's programme with sums in place of minima, up the tree and down again, for a block of
//! families at a time.
//!
//! The way up gives each family's likelihood. The way down shares each family out over the sizes of
//! every node, and shows each subtree to a [`Visitor`], which adds up whatever is wanted.

mod block;
mod counts;
mod packed;
mod rows;
mod tables;

use std::f64::consts::LN_2;
use std::ops::Range;

pub use block::{Block, BlockBuilder};
pub use counts::changes;
pub use rows::Rows;
pub use tables::Transitions;

use super::formulas::Step;
use super::lanes::{Lanes, keep_lanes};
use super::model::{FamilyModel, LaneGroup};
use crate::solve::Isa;
use rows::{TINY, make_room};
use tables::Stages;

/// The most states that are held in lanes. The tables of more would not stay in the cache.
pub const MAX_STATES: usize = 400;
/// The memory for each cell of a block, in each group of lanes.
pub const CELL_BYTES: usize = 4 * size_of::<Lanes>();

/// A model, ready for sums.
pub struct Summer<'a> {
    pub model: &'a FamilyModel,
    pub groups: Vec<LaneGroup>,
    pub isa: Isa,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Sums {
    groups: Vec<GroupSums>,
    stages: Stages,
    /// Each family's likelihood, as a factor and a power of two.
    likelihoods: Vec<(f64, f64)>,
}

/// The sums under one group of multipliers.
#[derive(Default)]
struct GroupSums {
    rows: Rows,
    /// As [`Rows::below`], given each number of survivors on the branch above.
    survived: Vec<Lanes>,
    /// For each subtree, the chance of its leaves in a family that starts there.
    begun: Vec<Lanes>,
    /// On the way down, the families that have each size at the subtree's parent.
    mass: Vec<Lanes>,
    /// For each subtree, the families that start there, over `begun`.
    seeds: Vec<Lanes>,
}

/// One subtree on the way down. The families that have some size at some place number the product
/// of the chance of what lies below it, and the weight of what lies above.
pub struct Visit<'a> {
    pub node: usize,
    pub place: usize,
    /// For each size of the parent. These three are empty at the root.
    pub parent_mass: &'a [Lanes],
    pub parent_weight: &'a [Lanes],
    /// For each number of survivors.
    pub survivor_mass: &'a [Lanes],
    /// For each size of the node.
    pub below: &'a [Lanes],
    pub allowed: Range<usize>,
    /// The families that came down the branch, and those that start here, if any may.
    pub inherited_mass: &'a [Lanes],
    pub starting_mass: &'a [Lanes],
    /// The families that start here, for each unit of their first size's chance and of `below`.
    pub seed: Lanes,
    pub rows: &'a Rows,
}

/// Adds up what it needs on the way down. Its methods must be `#[inline(always)]`, so that they
/// are compiled for each instruction set.
pub trait Visitor {
    /// Comes before the subtrees of a node, for each group of lanes.
    fn start_node(&mut self, group: usize, step: &Step<Lanes>, states: usize);

    fn visit(&mut self, visit: &Visit);
}

impl<'a> Summer<'a> {
    pub fn new(model: &'a FamilyModel, isa: Isa) -> Summer<'a> {
        Summer {
            model,
            groups: model.lane_groups(),
            isa,
        }
    }

    /// The way up. Returns each family's log likelihood.
    pub fn climb(&self, block: &Block, sums: &mut Sums) -> Vec<f64> {
        sums.groups
            .resize_with(self.groups.len(), GroupSums::default);

        self.isa.vectorize(
            #[inline(always)]
            || {
                for (group, own) in self.groups.iter().zip(&mut sums.groups) {
                    self.climb_group(block, group, own, &mut sums.stages);
                }

                sums.likelihoods.clear();
                for starts in &block.starts {
                    sums.likelihoods
                        .push(self.likelihood(block, starts, &sums.groups));
                }
            },
        );

        let logarithm = |&(factor, exponent): &(f64, f64)| factor.ln() + exponent * LN_2;
        sums.likelihoods.iter().map(logarithm).collect()
    }

    #[inline(always)]
    fn climb_group(
        &self,
        block: &Block,
        group: &LaneGroup,
        sums: &mut GroupSums,
        stages: &mut Stages,
    ) {
        sums.rows.prepare(block);
        make_room(&mut sums.survived, block.cells);
        make_room(&mut sums.begun, block.subtrees);

        for (node, level) in block.levels.iter().enumerate().rev() {
            stages.fill(group, node, level.states);

            for (place, subtree) in level.subtrees.iter().enumerate() {
                sums.rows.gather(block, node, place);
                let below = &sums.rows.below[subtree.own_cells()];

                if subtree.may_start {
                    let mut begun = Lanes::ZERO;
                    for (&below, &chance) in below.iter().zip(self.model.first_sizes(node)) {
                        begun += below * chance.into();
                    }
                    sums.begun[level.first + place] = begun;
                }
                if node > 0 {
                    let survived = &mut sums.survived[subtree.own_cells()];
                    let passed = &mut sums.rows.passed[subtree.cells()];
                    stages
                        .growth
                        .sum_of_rows(below, subtree.allowed(), survived);
                    stages.survival.times(survived, 0..passed.len(), passed);
                }
            }
        }
    }

    /// The sum over a family's multipliers and starts.
    #[inline(always)]
    fn likelihood(&self, block: &Block, starts: &[(u32, u32)], sums: &[GroupSums]) -> (f64, f64) {
        let number = |(node, place): (u32, u32)| block.levels[node as usize].first + place as usize;

        let mut top = Lanes::from(f64::MIN);
        for sums in sums {
            for &start in starts {
                top = top.max(sums.rows.exponents[number(start)]);
            }
        }
        let top = top.0.into_iter().fold(f64::MIN, f64::max);

        let mut total = Lanes::ZERO;
        for (group, sums) in self.groups.iter().zip(sums) {
            for &start in starts {
                let scale = (sums.rows.exponents[number(start)] - top.into()).power_of_two();
                let prior = group.share * self.model.start[start.0 as usize].into();
                total += prior * scale * sums.begun[number(start)];
            }
        }
        (total.sum(), top)
    }

    /// The way down, after [`Summer::climb`]. Each family counts as often as its weight says.
    pub fn descend(
        &self,
        block: &Block,
        weights: &[f64],
        sums: &mut Sums,
        visitor: &mut impl Visitor,
    ) {
        self.isa.vectorize(
            #[inline(always)]
            || {
                for (number, own) in sums.groups.iter_mut().enumerate() {
                    self.sow(block, &self.groups[number], weights, &sums.likelihoods, own);
                    self.descend_group(block, number, own, &mut sums.stages, visitor);
                }
            },
        );
    }

    /// Shares the families out over their starts.
    #[inline(always)]
    fn sow(
        &self,
        block: &Block,
        group: &LaneGroup,
        weights: &[f64],
        likelihoods: &[(f64, f64)],
        sums: &mut GroupSums,
    ) {
        sums.seeds.clear();
        sums.seeds.resize(block.subtrees, Lanes::ZERO);

        for ((starts, weight), &(factor, top)) in block.starts.iter().zip(weights).zip(likelihoods)
        {
            let share = group.share * (weight / factor.max(TINY)).into();
            for &(node, place) in starts {
                let number = block.levels[node as usize].first + place as usize;
                let scale = (sums.rows.exponents[number] - top.into()).power_of_two();
                sums.seeds[number] += share * scale * self.model.start[node as usize].into();
            }
        }
    }

    #[inline(always)]
    fn descend_group(
        &self,
        block: &Block,
        group: usize,
        sums: &mut GroupSums,
        stages: &mut Stages,
        visitor: &mut impl Visitor,
    ) {
        sums.mass.clear();
        sums.mass.resize(block.cells, Lanes::ZERO);
        let most = block.levels.iter().map(|level| level.states).max();
        let [mut weight, mut survivors, mut inherited, mut starting] =
            [(); 4].map(|()| vec![Lanes::ZERO; most.unwrap_or(0)]);

        for (node, level) in block.levels.iter().enumerate() {
            stages.fill(&self.groups[group], node, level.states);
            visitor.start_node(group, &self.groups[group].steps[node], level.states);

            for (place, subtree) in level.subtrees.iter().enumerate() {
                let (below, seed) = (
                    &sums.rows.below[subtree.own_cells()],
                    sums.seeds[level.first + place],
                );
                let (upper, middle) = match node {
                    0 => (0, 0),
                    _ => (subtree.states as usize, below.len()),
                };
                let parent_mass = &sums.mass[subtree.offset..][..upper];
                let (weight, survivors) = (&mut weight[..upper], &mut survivors[..middle]);
                let inherited = &mut inherited[..below.len()];
                inherited.fill(Lanes::ZERO);

                if node > 0 {
                    let passed = &sums.rows.passed[subtree.cells()];
                    for ((weight, &mass), &passed) in weight.iter_mut().zip(parent_mass).zip(passed)
                    {
                        *weight = mass / passed.max(TINY.into());
                        keep_lanes();
                    }
                    stages.survival.sum_of_rows(weight, 0..upper, survivors);
                    stages.growth.times(survivors, subtree.allowed(), inherited);

                    multiply(survivors, &sums.survived[subtree.own_cells()]);
                    multiply(inherited, below);
                }

                let first_sizes = self.model.first_sizes(node);
                let starting = match subtree.may_start {
                    true => &mut starting[..below.len().min(first_sizes.len())],
                    false => &mut [],
                };
                for ((cell, &below), &chance) in starting.iter_mut().zip(below).zip(first_sizes) {
                    *cell = seed * below * chance.into();
                    keep_lanes();
                }

                visitor.visit(&Visit {
                    node,
                    place,
                    parent_mass,
                    parent_weight: weight,
                    survivor_mass: survivors,
                    below,
                    allowed: subtree.allowed(),
                    inherited_mass: inherited,
                    starting_mass: starting,
                    seed,
                    rows: &sums.rows,
                });

                add(inherited, starting);
                for (&child, &link) in level.children.iter().zip(level.links(place)) {
                    let offset = block.levels[child].subtrees[link as usize].offset;
                    add(&mut sums.mass[offset..], inherited);
                }
            }
        }
    }
}

#[inline(always)]
fn multiply(row: &mut [Lanes], factors: &[Lanes]) {
    for (cell, &factor) in row.iter_mut().zip(factors) {
        *cell = *cell * factor;
        keep_lanes();
    }
}

#[inline(always)]
fn add(row: &mut [Lanes], more: &[Lanes]) {
    for (cell, &more) in row.iter_mut().zip(more) {
        *cell += more;
        keep_lanes();
    }
}
