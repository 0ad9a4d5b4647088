//! The dynamic programme for a cost that is a sum of unit steps.

use super::sweep::EdgeSteps;
use crate::cost::Total;
use crate::solve::answer::Answer;
use crate::solve::dp::{self, Goal, Space, with_lane};
use crate::solve::instance::within;
use crate::solve::job::Job;
use crate::solve::kernel::Lane;
use crate::solve::label_list::LabelList;
use crate::solve::prices::Towards;
use crate::solve::refusal::Refusal;

/// Finds the optimum on the values given, and 1.
pub fn on_given_values(job: &Job, answer: &mut Answer) -> Result<Total, Refusal> {
    let given = LabelList::new(job.model, std::slice::from_ref(job.instance));
    let mut labels = given.labels().to_vec();
    if let [0, 2..=i32::MAX, ..] = labels[..] {
        labels.insert(1, 1);
    }

    let window = |&allowed: &(i32, i32)| {
        let places = within(&labels, allowed);
        (places.start as i32, places.end as i32 - 1)
    };
    let windows: Vec<_> = job.instance.allowed.iter().map(window).collect();
    let states = States {
        listed: Some(&labels),
        windows: &windows,
    };
    run(job, states, Goal::Optimum, answer)
}

/// Tries every label in each node's window.
pub fn on_windows(
    job: &Job,
    windows: &[(i32, i32)],
    goal: Goal,
    answer: &mut Answer,
) -> Result<Total, Refusal> {
    let listed = None;
    run(job, States { listed, windows }, goal, answer)
}

fn run(job: &Job, states: States, goal: Goal, answer: &mut Answer) -> Result<Total, Refusal> {
    let (model, (low, high)) = (job.model, job.instance.extent);
    let bound = if model.is_whole {
        let [low, high] = [low, high].map(i64::from);
        let dearest = model.whole(low, high).max(model.whole(high, low));
        Total::Whole(dearest.saturating_mul(job.shape.parents.len() as u128))
    } else {
        Total::Real(f64::INFINITY)
    };

    with_lane!(bound, L => {
        let spread = Vec::<L>::new();
        let mut space = UnitSteps { job, states, spread };
        dp::run(job, &mut space, goal, std::slice::from_mut(answer))
    })
}

/// The labels that each node tries.
#[derive(Clone, Copy)]
struct States<'a> {
    listed: Option<&'a [i32]>,
    /// Each node's first and last place in the list, or without one its first and last label.
    windows: &'a [(i32, i32)],
}

impl States<'_> {
    fn width(self, node: usize) -> usize {
        let (first, last) = self.windows[node];
        first.abs_diff(last) as usize + 1
    }

    /// From the node's states to their labels.
    #[inline(always)]
    fn labels(self, node: usize) -> impl Fn(usize) -> i32 {
        let first = self.windows[node].0;
        move |state| {
            let place = first + state as i32;
            self.listed.map_or(place, |labels| labels[place as usize])
        }
    }
}

/// The space of [`States`] under such a cost.
struct UnitSteps<'a, L> {
    job: &'a Job<'a>,
    states: States<'a>,
    spread: Vec<L>,
}

impl<L: Lane> UnitSteps<'_, L> {
    /// The nodes carried from and carried to.
    fn ends(&self, node: usize, towards: Towards) -> (usize, usize) {
        towards.edge(self.job.shape.parents[node] as usize, node)
    }
}

impl<L: Lane> Space<L> for UnitSteps<'_, L> {
    fn width(&self, node: usize) -> usize {
        self.states.width(node)
    }

    fn label(&self, node: usize, state: usize, _: usize) -> i32 {
        self.states.labels(node)(state)
    }

    fn forbid(&self, _: usize, _: &mut [L]) {}

    fn spread(&mut self, node: usize, towards: Towards, state: usize) -> &[L] {
        let (source_node, target_node) = self.ends(node, towards);
        let source = self.states.labels(source_node)(state);
        let targets = (0..self.width(target_node)).map(self.states.labels(target_node));
        let steps = EdgeSteps::<L>::new(self.job, node, towards);

        self.spread.clear();
        (self.spread).extend(targets.map(|target| steps.price(source, target)));
        &self.spread
    }

    fn convolve(&mut self, node: usize, towards: Towards, row: &[L], out: &mut [L]) {
        let (source, target) = self.ends(node, towards);
        let [source, target] = [source, target].map(|end| self.states.labels(end));
        EdgeSteps::<L>::new(self.job, node, towards).convolve((row, source), (out, target));
    }

    fn work(&self, node: usize) -> f64 {
        let parent = self.job.shape.parents[node] as usize;
        2.0 * (self.width(node) + self.width(parent)) as f64
    }

    fn own_cells(&self) -> usize {
        let nodes = 0..self.states.windows.len();
        nodes.map(|node| self.width(node)).max().unwrap_or(0)
    }
}
