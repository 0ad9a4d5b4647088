//! Deciding with 128 bits among the labels that `f64` has left in a trait's ranges.
//!
//! The judge gets a small tree of just the edges that have a choice at either end.

use super::problem::GroupProblem;
use crate::cost::Amount;
use crate::solve::answer::Answer;
use crate::solve::dp::{self, Candidates, Goal};
use crate::solve::group::answers::{NodeLanes, TraitGroup};
use crate::solve::group::lanes::GROUP;
use crate::solve::instance::{Instance, Shape, within};
use crate::solve::refusal::Refusal;

/// The memory for judging a group's traits.
#[derive(Default)]
pub struct Doubts {
    /// For each node, a bit for each trait that has several labels left there.
    pub open: Vec<u64>,
    /// For each trait, the nodes of its small tree.
    involved: Vec<Vec<u32>>,
    /// Each of those nodes' number in the small tree in hand.
    renumbered: Vec<u32>,
    parents: Vec<u32>,
    weights: Vec<Amount>,
    instance: Instance,
    answer: Answer,
}

impl Doubts {
    /// Corrects the traits that have a doubt at any node that is wanted.
    pub fn resolve(&mut self, problem: &GroupProblem, group: &mut TraitGroup) {
        let doubtful = match problem.optimizer.options.all_nodes {
            true => self.open.iter().fold(0, |all, open| all | open),
            false => self.open[0],
        };
        if doubtful == 0 {
            return;
        }

        self.find_involved(problem.shape.parents, doubtful);
        for lane in set_bits(doubtful) {
            let is_solved = lane < group.totals.len() && group.is_solved(lane);
            if is_solved && self.judge(problem, lane, &mut group.nodes).is_err() {
                group.totals[lane] = None;
            }
        }
    }

    fn find_involved(&mut self, parents: &[u32], doubtful: u64) {
        let mut masks = self.open.clone();
        masks[0] = doubtful;
        for (node, &parent) in parents.iter().enumerate().skip(1) {
            masks[node] |= self.open[parent as usize];
            masks[parent as usize] |= self.open[node];
        }

        self.involved.resize(GROUP, Vec::new());
        self.involved.iter_mut().for_each(Vec::clear);
        for (node, mask) in (0..).zip(masks) {
            set_bits(mask & doubtful).for_each(|lane| self.involved[lane].push(node));
        }
    }

    /// Makes a trait's small tree, with what the lanes have found on it.
    fn extract(&mut self, problem: &GroupProblem, lane: usize, nodes: &[NodeLanes]) {
        let (shape, involved) = (problem.shape, &self.involved[lane]);
        self.renumbered.resize(shape.parents.len(), 0);
        self.parents.clear();
        self.weights.clear();
        self.instance.may_arise.clear();
        self.answer.reset(involved.len());
        self.answer.change.resize(involved.len(), (0, 0));

        // An edge between two settled nodes plays no part, so it may start at any settled node.
        let mut settled = 0;
        for (number, &node) in involved.iter().enumerate() {
            let (node, parent) = (node as usize, shape.parents[node as usize] as usize);
            let is_open = |node: usize| self.open[node] >> lane & 1 == 1;
            self.renumbered[node] = number as u32;
            self.parents.push(match is_open(node) || is_open(parent) {
                true => self.renumbered[parent],
                false => settled,
            });
            if !is_open(node) {
                settled = number as u32;
            }

            self.weights.extend(shape.weights.get(node));
            (self.instance.may_arise).extend(problem.may_arise.get(node).map(|x| x[lane] == 1));
            self.answer.label[number] = nodes[node].label[lane].into();
            self.answer.range[number] = nodes[node].range_of(lane);
            self.answer.change[number] = nodes[node].change_of(lane);
        }
    }

    fn judge(
        &mut self,
        problem: &GroupProblem,
        lane: usize,
        nodes: &mut [NodeLanes],
    ) -> Result<(), Refusal> {
        self.extract(problem, lane, nodes);
        let shape = Shape {
            parents: &self.parents,
            weights: &self.weights,
        };
        let job = problem.optimizer.job(shape, &self.instance, 0);

        let (mut candidates, mut labels) = (Candidates::new(&job, 1), Vec::new());
        for (node, &(low, high)) in self.answer.range.iter().enumerate() {
            labels.clear();
            match job.model.theta.states() {
                Some(states) => labels.extend(&states[within(states, (low, high))]),
                None => labels.extend(low..=high),
            }
            candidates.record(node, &labels)?;
        }
        let answer = &mut self.answer;
        dp::decide(
            &job,
            &candidates,
            Goal::Optimum,
            std::slice::from_mut(answer),
        )?;

        for (number, &node) in self.involved[lane].iter().enumerate() {
            let (node, (low, high)) = (&mut nodes[node as usize], answer.range[number]);
            let (least, most) = answer.change[number];
            node.label[lane] = answer.label[number] as i16;
            (node.range[0][lane], node.range[1][lane]) = (low as i16, high as i16);
            (node.change[0][lane], node.change[1][lane]) = (least as i16, most as i16);
        }
        Ok(())
    }
}

fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}
