//! The paper's linear algorithm (3.2), extended to polytomies and to exact ranges.
//!
//! What a subtree passes up is a constant plus the distance to an interval. A node's row is a sum
//! of k such distances, whose slope rises by one at each of the 2k end points. The middle two end
//! points are the node's interval; their two neighbours say how far a tie can follow the parent.

use std::hint::select_unpredictable as select;

use super::Method;
use super::thresholds::{Thresholds, descend};
use crate::cost::{Curve, Total};
use crate::solve::{Answer, Job, Solver};

pub const METHOD: Method = Method {
    name: "intervals",
    suits,
    work: |_, size| 10.0 * size.nodes as f64,
    solve: |job, answer| {
        answer.total = Total::Whole(u128::from(label(job, answer)) * job.solver.model.gain as u128);
        Ok(())
    },
};

fn suits(Solver { model, whole, .. }: &Solver, _: u64) -> bool {
    model.curve() == Some(&Curve::Linear) && model.gain == model.loss && model.gain > 0.0 && *whole
}

/// A subtree that waits for its parent, with its interval.
#[derive(Clone, Copy)]
struct Waiting {
    start: i32,
    end: i32,
    parent: u32,
}

/// Two of these lie under the stack, so that its top two places can always be read.
const NOTHING: Waiting = Waiting { start: 0, end: 0, parent: u32::MAX };

/// Labels the tree for the plain linear cost, whatever the model's, and returns that cost.
pub fn label(job: &Job, answer: &mut Answer) -> u64 {
    let mut kept = vec![Thresholds::default(); if job.all_nodes { job.shape.parents.len() } else { 0 }];
    let (thresholds, mut total) =
        if job.all_nodes { climb::<true>(job, &mut kept) } else { climb::<false>(job, &mut kept) };
    let mut root = (thresholds.highest.0, thresholds.lowest.1);
    if let Some(ancestor) = job.solver.model.ancestor {
        total += distance(ancestor, root);
        root = thresholds.under((ancestor, ancestor));
    }
    descend(job, root, &kept, answer);
    total
}

/// Returns the root's thresholds and the cost of all edges. `KEEP` keeps the other nodes' too.
///
/// Walking backwards, a node's children are the last subtrees finished: `last` and the top of a
/// stack. Leaves and forks take the same steps, because no branch between them can be predicted.
#[inline(never)]
fn climb<const KEEP: bool>(job: &Job, kept: &mut [Thresholds]) -> (Thresholds, u64) {
    let (parents, allowed) = (job.shape.parents, &job.instance.allowed[..job.shape.parents.len()]);
    let mut median = Median { extent: job.instance.extent, ends: Vec::new() };
    let (mut stack, mut height, mut last, mut total) = (vec![NOTHING; 32], 2, NOTHING, 0);
    let mut thresholds = Thresholds::default();
    for node in (0..parents.len()).rev() {
        if height == stack.len() {
            stack.resize(2 * height, NOTHING);
        }
        let [third, second, free] = &mut stack[height - 2..=height] else { unreachable!("three places") };
        *free = last;
        let is_leaf = last.parent != node as u32;
        if is_leaf | (second.parent == node as u32) & (third.parent != node as u32) {
            let (low, high) = allowed[node];
            let start = select(is_leaf, low, last.start.max(second.start));
            let end = select(is_leaf, high, last.end.min(second.end));
            let before = select(is_leaf, low, last.start.min(second.start));
            let after = select(is_leaf, high, last.end.max(second.end));
            total += u64::from(start.wrapping_sub(start.min(end)) as u32);
            thresholds = Thresholds { lowest: (before, start.max(end)), highest: (start.min(end), after) };
            height = select(is_leaf, height + 1, height - 1);
        } else {
            let others = stack[..height].iter().rev().take_while(|child| child.parent == node as u32).count();
            let (found, cost) = median.of(&stack[height - others..=height]);
            (thresholds, total, height) = (found, total + cost, height - others);
        }
        last = Waiting { start: thresholds.highest.0, end: thresholds.lowest.1, parent: parents[node] };
        if KEEP {
            kept[node] = thresholds;
        }
    }
    (thresholds, total)
}

fn distance(label: i32, (low, high): (i32, i32)) -> u64 {
    label.abs_diff(label.max(low).min(high)).into()
}

/// The rule for any number of children.
struct Median {
    extent: (i32, i32),
    ends: Vec<i32>,
}

impl Median {
    /// The four middle end points of a node's children, in linear time, and what their edges cost.
    #[cold]
    fn of(&mut self, children: &[Waiting]) -> (Thresholds, u64) {
        self.ends.clear();
        self.ends.extend(children.iter().flat_map(|child| [child.start, child.end]));
        let (below, &mut end, above) = self.ends.select_nth_unstable(children.len());
        let (lower, &mut start, _) = below.select_nth_unstable(below.len() - 1);
        let before = lower.iter().copied().fold(self.extent.0, i32::max);
        let after = above.iter().copied().fold(self.extent.1, i32::min);
        let cost = children.iter().map(|child| distance(start, (child.start, child.end))).sum();
        (Thresholds { lowest: (before, end), highest: (start, after) }, cost)
    }
}
