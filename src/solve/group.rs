//! Many traits on one tree, with one trait in each vector lane.
//!
//! The symmetric linear cost runs the method of [`intervals`]. Every other model runs [`sankoff`]'s
//! programme over the few labels that a gene family spans. A trait that suits neither is left to
//! [`Optimizer::solve`], which is also the twin that both are held to.

mod answers;
mod intervals;
mod lanes;
mod leaves;
mod member;
mod plan;
mod sankoff;

pub use answers::{NodeLanes, TraitGroup};
pub use lanes::{GROUP, Lanes};
pub use member::Candidate;
pub use plan::GroupPlan;

use super::answer::Answer;
use super::instance::Shape;
use super::optimizer::Optimizer;
use crate::cost::Total;
use leaves::LeafLanes;
use sankoff::SankoffBuffers;

/// One thread's buffers for groups. They hold prices, so they serve one [`Optimizer`] only.
#[derive(Default)]
pub struct GroupWorkspace {
    leaves: LeafLanes,
    sankoff: SankoffBuffers,
    group: TraitGroup,
}

impl Optimizer {
    /// Solves one of a plan's groups.
    pub fn solve_group<'w>(
        &self,
        shape: Shape,
        plan: &GroupPlan,
        index: usize,
        workspace: &'w mut GroupWorkspace,
    ) -> &'w TraitGroup {
        let GroupWorkspace { leaves, group, .. } = workspace;
        let members = plan.members(index);
        leaves.load(members);

        if let Some(children) = &plan.children {
            group.method = "intervals across traits";
            intervals::solve(self, shape.parents, children, leaves, group);
        } else {
            group.method = "sankoff across traits";
            (workspace.sankoff).solve(self, shape, members, leaves, group);
        }

        for total in &mut group.totals {
            let unreduced = total.map(|total| self.reduced.unreduced(total));
            *total = unreduced.filter(|&total| total != Total::Real(f64::INFINITY));
        }
        group
    }

    /// The answer for one solved trait of a group. With `all_nodes` false, the root's only.
    #[inline]
    pub fn answer_in(&self, group: &TraitGroup, lane: usize, all_nodes: bool, answer: &mut Answer) {
        group.copy_to(lane, all_nodes, self.options.bounds, answer);
    }
}
