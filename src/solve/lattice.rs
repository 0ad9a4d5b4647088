//! All optima under a convex cost.
//!
//! They are exactly the labelings in which each node keeps to its range and each edge to its
//! bounds. Below a given parent a node's optimal labels are therefore an interval, and ties of any
//! width can be settled without looking at the labels inside.

mod census;

pub use census::count;

use super::answer::Answer;
use super::job::Job;

/// The labels in a range that an edge with these bounds allows below the label `above`.
#[inline]
fn replies((low, high): (i32, i32), (least, most): (i64, i64), above: i32) -> (i32, i32) {
    let within = |change: i64| (i64::from(above) + change).clamp(low.into(), high.into()) as i32;
    (within(least), within(most))
}

/// Applies the tie rule to an answer that has its ranges and bounds.
pub fn choose_labels(job: &Job, answer: &mut Answer) {
    answer.label[0] = job.choose_within(0, answer.range[0], 0);
    for (node, &parent) in job.shape.parents.iter().enumerate().skip(1) {
        let above = answer.label[parent as usize];
        let replies = replies(answer.range[node], answer.change[node], above);
        answer.label[node] = job.choose_within(node, replies, above);
    }
}
