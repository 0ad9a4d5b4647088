//! Which traits go into lanes, and which of them side by side.

use std::cmp::Reverse;

use super::lanes::{GROUP, MAX_LABEL};
use super::member::{Candidate, Member};
use super::{intervals, sankoff};
use crate::solve::instance::extent_under;
use crate::solve::methods;
use crate::solve::optimizer::Optimizer;
use crate::tree::{self, LeafValues, Leaves};

/// Within this, a linear total fits 32 bits.
const MAX_NODES: usize = 1 << 16;
/// Solving a node of one trait alone takes about as long as this many pairs of states in lanes.
const ALONE: usize = 250;
/// The most states for a model whose totals are rounded.
const MAX_ROUNDED_STATES: usize = 40;

/// The groups for some traits of one tree.
#[derive(Default)]
pub struct GroupPlan<'a> {
    /// Group after group.
    members: Vec<Member<'a>>,
    /// Set for the method of intervals: each node's number of children.
    pub(super) children: Option<Vec<u8>>,
}

impl<'a> GroupPlan<'a> {
    pub fn groups(&self) -> usize {
        self.members.len().div_ceil(GROUP)
    }

    /// For each lane of a group, its trait's place among the candidates.
    pub fn numbers(&self, group: usize) -> impl Iterator<Item = usize> {
        self.members(group).iter().map(|member| member.number)
    }

    pub(super) fn members(&self, group: usize) -> &[Member<'a>] {
        let rest = &self.members[group * GROUP..];
        &rest[..rest.len().min(GROUP)]
    }
}

impl Optimizer {
    /// Whether the model is the symmetric linear one, whose time does not depend on the values.
    pub fn is_symmetric_linear(&self) -> bool {
        methods::choose(&self.reduced, &self.options, 0).name == methods::INTERVALS.name
    }

    /// Whether values of this extent lie so close together that any traits made of them suit the lanes.
    pub fn are_close_together(&self, (low, high): (i32, i32)) -> bool {
        (low.abs_diff(high) as usize) < sankoff::MAX_STATES
    }

    /// Puts those of the candidates into groups that are quicker solved so.
    pub fn plan_groups<'a>(&self, parents: &[u32], candidates: &[Candidate<'a>]) -> GroupPlan<'a> {
        let options = &self.options;
        if options.dense || options.needs_census() || !(2..=MAX_NODES).contains(&parents.len()) {
            return GroupPlan::default();
        }

        let member =
            |(number, candidate): (usize, &Candidate<'a>)| self.member(number, candidate.leaves);
        let mut members: Vec<_> = candidates.iter().enumerate().filter_map(member).collect();

        let children = (self
            .is_symmetric_linear()
            .then(|| intervals::count_children(parents)))
        .flatten();
        // Dense traits are put into their lanes eight at a time, so they stay together.
        let is_sparse = |member: &Member| member.leaves.values.is_sparse();
        if children.is_some() {
            members.sort_by_key(is_sparse);
        } else {
            let mut most = sankoff::most_states(self, parents.len());
            if !self.reduced.is_whole && self.reduced.theta.states().is_none() {
                most = most.min(MAX_ROUNDED_STATES);
            }
            members.retain(|member| member.states <= most);
            members.sort_unstable_by_key(|member| {
                (Reverse(member.states), is_sparse(member), member.number)
            });

            // A rounded total depends on the method, which must not depend on a trait's company.
            if self.reduced.is_whole {
                members.drain(..self.outliers(&members, candidates));
            }
        }

        GroupPlan { members, children }
    }

    fn extent_of(&self, values: LeafValues) -> (i32, i32) {
        self.options.isa.vectorize(
            #[inline(always)]
            || values.extent(),
        )
    }

    /// The least and greatest value given, crossed where there is none, and whether some leaf is
    /// above 0 for certain.
    fn given(&self, leaves: Leaves) -> ((i32, i32), bool) {
        if leaves.inexact.is_empty() {
            let exact = self.extent_of(leaves.values);
            return (exact, exact.1 > 0);
        }

        let (mut exact, mut next) = ((i32::MAX, i32::MIN), 0);
        let gaps = leaves.inexact.iter().map(|inexact| inexact.leaf as usize);
        for gap in gaps.chain([leaves.values.len()]) {
            exact = tree::hull(exact, self.extent_of(leaves.values.slice(next..gap)));
            next = gap + 1;
        }

        let ranges = || leaves.inexact.iter().filter_map(|inexact| inexact.range);
        let is_present = exact.1 > 0 || ranges().any(|range| range.0 > 0);
        (ranges().fold(exact, tree::hull), is_present)
    }

    /// `None` for a trait that no lane can take, or that has no answer.
    fn member<'a>(&self, number: usize, leaves: Leaves<'a>) -> Option<Member<'a>> {
        let model = &self.reduced;
        let (given, is_present) = self.given(leaves);
        if given.0 > given.1 {
            return None;
        }
        let (low, high) = extent_under(model, given);
        if given.0.min(low) < -MAX_LABEL || given.1.max(high) > MAX_LABEL {
            return None;
        }

        // Under Dollo's rule, the lanes need a leaf or an ancestor that has the family for certain.
        let is_anchored = is_present || high == 0 || model.ancestor > Some(0);
        if model.zero_steps.is_some() && (low < 0 || (model.arises_once() && !is_anchored)) {
            return None;
        }

        let base = low * i32::from(model.depends_on_change_alone());
        let states = match model.theta.states() {
            // The states up to the greatest value, and one that stands for all beyond it.
            Some(states) => {
                let greatest = given.1.max(model.ancestor.unwrap_or(given.1));
                states
                    .len()
                    .min(states.partition_point(|&x| x <= greatest) + 1)
            }
            None => (high - base) as usize + 1,
        };
        Some(Member {
            number,
            leaves,
            extent: [low as i16, high as i16],
            base: base as i16,
            states,
        })
    }

    /// How many of the members with the most states are quicker solved alone. The first of those
    /// that remain decides the time of its whole vector.
    fn outliers(&self, members: &[Member], candidates: &[Candidate]) -> usize {
        let matrix_states = self.reduced.theta.states().map_or(0, <[i32]>::len);
        let alone = ALONE + matrix_states * matrix_states / 16;

        let (mut best, mut spent) = ((usize::MAX, 0), 0);
        for (count, member) in members.iter().enumerate() {
            best = best.min((spent + member.states * member.states, count));
            spent += alone * candidates[member.number].copies;
        }
        best.min((spent, members.len())).1
    }
}
