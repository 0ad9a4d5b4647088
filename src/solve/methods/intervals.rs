//! The paper's linear algorithm (3.2), extended to polytomies and to exact ranges.
//!
//! What a subtree passes up is a constant plus the distance to an interval. A node's row is a sum
//! of k such distances, whose slope rises by one at each of the 2k end points. The middle two end
//! points are the node's interval; their two neighbours say how far a tie can follow the parent.

use super::Method;
use super::thresholds::{Thresholds, descend};
use crate::cost::{Curve, Model, Total};
use crate::solve::{Answer, Job};
use crate::tree;

pub const METHOD: Method = Method {
    name: "intervals",
    suits,
    work: |_, size| 10.0 * size.nodes as f64,
    solve: |job, answer| {
        answer.total = Total::Whole(u128::from(label(job, answer)) * job.solver.model.gain as u128);
        Ok(())
    },
};

fn suits(model: &Model, _: u64) -> bool {
    model.curve() == Some(&Curve::Linear) && model.gain == model.loss && model.gain > 0.0 && model.is_whole()
}

/// Labels the tree for the plain linear cost, whatever the model's, and returns that cost.
pub fn label(job: &Job, answer: &mut Answer) -> u64 {
    let (parents, allowed) = (job.shape.parents, &job.instance.allowed[..]);
    let mut kept = vec![Thresholds::default(); if job.all_nodes { parents.len() } else { 0 }];
    // The intervals of finished subtrees, each with the parent that it waits for.
    let mut waiting: Vec<(u32, (i32, i32))> = Vec::with_capacity(64);
    let (mut ends, mut total, mut thresholds) = (Vec::new(), 0, Thresholds::default());
    for node in (0..parents.len()).rev() {
        let me = node as u32;
        thresholds = match waiting[..] {
            _ if tree::is_leaf(parents, node) => Thresholds::of_leaf(allowed[node]),
            [.., (other, _), (parent, a), (_, b)] if parent == me && other != me => {
                waiting.truncate(waiting.len() - 2);
                let (start, end) = (a.0.max(b.0), a.1.min(b.1));
                total += (i64::from(start) - i64::from(end)).max(0) as u64;
                Thresholds { lowest: (a.0.min(b.0), start.max(end)), highest: (start.min(end), a.1.max(b.1)) }
            }
            _ => {
                let first = waiting.iter().rposition(|child| child.0 != me).map_or(0, |other| other + 1);
                let thresholds = median(&waiting[first..], job.instance.extent, &mut ends);
                total +=
                    waiting.drain(first..).map(|child| distance(thresholds.highest.0, child.1)).sum::<u64>();
                thresholds
            }
        };
        waiting.push((parents[node], (thresholds.highest.0, thresholds.lowest.1)));
        if let Some(slot) = kept.get_mut(node) {
            *slot = thresholds;
        }
    }
    let mut root = (thresholds.highest.0, thresholds.lowest.1);
    if let Some(ancestor) = job.solver.model.ancestor {
        total += distance(ancestor, root);
        root = thresholds.under((ancestor, ancestor));
    }
    descend(job, root, &kept, answer);
    total
}

fn distance(label: i32, (low, high): (i32, i32)) -> u64 {
    label.abs_diff(label.max(low).min(high)).into()
}

/// The four middle end points of any number of children, in linear time.
fn median(children: &[(u32, (i32, i32))], extent: (i32, i32), ends: &mut Vec<i32>) -> Thresholds {
    ends.clear();
    ends.extend(children.iter().flat_map(|&(_, (low, high))| [low, high]));
    let (below, &mut end, above) = ends.select_nth_unstable(children.len());
    let (lower, &mut start, _) = below.select_nth_unstable(below.len() - 1);
    let before = lower.iter().copied().fold(extent.0, i32::max);
    let after = above.iter().copied().fold(extent.1, i32::min);
    Thresholds { lowest: (before, end), highest: (start, after) }
}
