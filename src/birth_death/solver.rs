//! Each family's cheapest history, and its chances over all histories.
//!
//! A family's nodes may have the sizes up to its greatest and some more. Where the histories that
//! reach the last of those have more than [`MAX_SPILL`] of the chance, it is solved again with more.

mod cheapest;
mod in_lanes;
mod in_logs;
mod monotone;

use super::families::{MAX_SIZE, SizeRange, largest};
use super::model::FamilyModel;
use super::sums::{BlockBuilder, CELL_BYTES, MAX_STATES, Summer};
use crate::solve::{Answer, Refusal, Size, SolveOptions};
use in_lanes::LaneBuffers;

/// The share of a family's chance that may lie at the last size tried, or beyond it at the start.
const MAX_SPILL: f64 = 1e-7;
/// No node gets more states than this.
const MOST_STATES: usize = 3 * MAX_SIZE as usize;
/// The cells of a block, at which its rows still fit into the cache.
const BLOCK_CELLS: usize = 1 << 14;
/// The name of the method, for `run.json`.
const METHOD: &str = "birth-death";

/// What is known of one node over all histories, given the leaves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NodeChances {
    /// That the label of the cheapest history is the node's size.
    pub label: f64,
    pub mean: f64,
    pub variance: f64,
    /// The 2.5% and 97.5% points of the size.
    pub low: i32,
    pub high: i32,
    pub present: f64,
    /// These four are of the branch above it.
    pub increased: f64,
    pub decreased: f64,
    pub arose: f64,
    pub vanished: f64,
}

/// What is known of one family over all histories.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chances {
    pub log_likelihood: f64,
    /// The mean multiplier.
    pub multiplier: f64,
    pub nodes: Vec<NodeChances>,
}

/// A solved family. Its answer has only the labels and their cost.
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    pub answer: Answer,
    pub chances: Chances,
}

/// How solving a family with some number of states ended.
enum Attempt {
    Solved(Box<History>),
    NeedsMoreStates,
    /// Its chances are too small for the lanes.
    NeedsLogs,
}

/// A family that is not solved yet.
#[derive(Clone, Copy)]
struct Pending {
    place: usize,
    states: usize,
    needs_logs: bool,
}

/// Solves families under one model.
pub struct FamilySolver<'a> {
    summer: Summer<'a>,
    options: &'a SolveOptions,
    /// For the root and for other nodes: the chance of each first size or a greater one.
    first_tails: [Vec<f64>; 2],
}

impl<'a> FamilySolver<'a> {
    /// Of the options it heeds the instruction set, the memory and the cancelling. With `dense`,
    /// all families are solved in logarithms, which is the plain twin of the lanes.
    pub fn new(model: &'a FamilyModel, options: &'a SolveOptions) -> FamilySolver<'a> {
        let tails = |chances: &[f64]| {
            let mut tails = chances.to_vec();
            for size in (1..tails.len()).rev() {
                tails[size - 1] += tails[size];
            }
            tails
        };

        FamilySolver {
            summer: Summer::new(model, options.isa),
            options,
            first_tails: [tails(&model.root), tails(&model.young)],
        }
    }

    /// `None` for a family whose leaves are all unknown. No result depends on the other families.
    pub fn solve(&self, families: &[&[SizeRange]]) -> Vec<Result<Option<History>, Refusal>> {
        let mut results = vec![Ok(None); families.len()];
        let first_try = |(place, family): (usize, &&[SizeRange])| {
            let largest = largest(family)?;
            Some(Pending {
                place,
                states: largest + 6 + 4 * largest.isqrt(),
                needs_logs: self.options.dense,
            })
        };
        let mut pending: Vec<Pending> = families.iter().enumerate().filter_map(first_try).collect();
        let mut buffers = LaneBuffers::default();

        while !pending.is_empty() {
            // Families of like size share a block, whose tables are as large as its largest needs.
            pending.sort_by_key(|family| (!self.suits_lanes(family), family.states));
            let (mut rest, mut again) = (&pending[..], Vec::new());

            while !rest.is_empty() {
                let attempts = self.attempt_first(rest, families, &mut buffers);
                let tried = rest.split_off(..attempts.len()).unwrap_or_default();

                for (&family, attempt) in tried.iter().zip(attempts) {
                    match attempt {
                        Ok(Attempt::Solved(history)) => results[family.place] = Ok(Some(*history)),
                        Ok(Attempt::NeedsLogs) => again.push(Pending {
                            needs_logs: true,
                            ..family
                        }),
                        Ok(Attempt::NeedsMoreStates) if family.states < MOST_STATES => {
                            again.push(Pending {
                                states: MOST_STATES.min(family.states * 3 / 2),
                                ..family
                            })
                        }
                        Ok(Attempt::NeedsMoreStates) => {
                            results[family.place] = Err(Refusal::Unbounded(MOST_STATES))
                        }
                        Err(refusal) => results[family.place] = Err(refusal),
                    }
                }
            }
            pending = again;
        }
        results
    }

    /// The estimated nanoseconds for a family. The same on every machine, as shards must agree.
    pub fn work(size: Size) -> f64 {
        2.0 * size.nodes as f64 * (size.span as f64 + 12.0).powi(2)
    }

    fn suits_lanes(&self, family: &Pending) -> bool {
        // The cheapest histories take half as much again.
        let cell_bytes = CELL_BYTES * self.summer.groups.len() * 3 / 2;
        let bytes = cell_bytes * family.states * self.summer.model.parents.len();
        !family.needs_logs && family.states <= MAX_STATES && bytes as u64 <= self.options.memory
    }

    /// Tries as many of the first families as go together.
    fn attempt_first(
        &self,
        pending: &[Pending],
        families: &[&[SizeRange]],
        buffers: &mut LaneBuffers,
    ) -> Vec<Result<Attempt, Refusal>> {
        if let Err(refusal) = self.options.check_cancel() {
            return pending.iter().map(|_| Err(refusal)).collect();
        }
        if !self.suits_lanes(&pending[0]) {
            return vec![in_logs::solve(
                self,
                families[pending[0].place],
                pending[0].states,
            )];
        }

        let parents = &self.summer.model.parents;
        let mut builder = BlockBuilder::separate(parents);
        for family in pending.iter().take_while(|family| self.suits_lanes(family)) {
            builder.add(families[family.place], family.states);
            // On a large tree, a few families share the making of the tables.
            if builder.cells() >= BLOCK_CELLS.max(200 * parents.len()) {
                break;
            }
        }

        let attempts = in_lanes::solve(self, &builder.finish(), buffers);
        attempts.into_iter().map(Ok).collect()
    }

    /// The chance that a family which starts at this node has `size` copies or more.
    fn first_tail(&self, node: usize, size: usize) -> f64 {
        let tails = &self.first_tails[usize::from(node > 0)];
        tails.get(size).copied().unwrap_or(0.0)
    }
}

impl Attempt {
    fn solved(label: Vec<i32>, cost: f64, chances: Chances) -> Attempt {
        let answer = Answer {
            total: crate::cost::Total::Real(cost.max(0.0)),
            label,
            method: METHOD,
            ..Answer::default()
        };
        Attempt::Solved(Box::new(History { answer, chances }))
    }
}

impl NodeChances {
    /// Sets what follows from the chance of each size above 0. Size 0 has the rest, which includes
    /// the histories that start elsewhere.
    fn describe_sizes(&mut self, chances: &[f64], label: i32) {
        let positive = || chances.iter().enumerate().skip(1);
        self.present = positive().map(|(_, chance)| chance).sum::<f64>().min(1.0);
        let absent = 1.0 - self.present;

        self.mean = positive().map(|(size, chance)| size as f64 * chance).sum();
        let spread = positive().map(|(size, chance)| (size as f64 - self.mean).powi(2) * chance);
        self.variance = spread.sum::<f64>() + absent * self.mean * self.mean;
        self.label = match label {
            0 => absent,
            _ => chances[label as usize].min(1.0),
        };

        let point = |share: f64| {
            let (mut size, mut sum) = (0, absent);
            while sum < share && size + 1 < chances.len() {
                size += 1;
                sum += chances[size];
            }
            size as i32
        };
        (self.low, self.high) = (point(0.025), point(0.975));
    }
}
