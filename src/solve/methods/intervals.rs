//! The paper's linear algorithm (3.2), extended to polytomies and to exact ranges.
//!
//! What a subtree passes up is a constant plus the distance to an interval. A node's row is a sum
//! of k such distances, whose slope rises by one at each of the 2k end points. The middle two end
//! points are the node's interval; their two neighbours say how far a tie can follow the parent.

use super::Method;
use crate::cost::{Amount, ReducedModel, Theta, Total};
use crate::solve::answer::Answer;
use crate::solve::job::Job;
use crate::solve::thresholds::{Thresholds, descend};
use crate::tree;

pub const METHOD: Method = Method {
    name: "intervals",
    suits,
    solve: |job, answer| {
        answer.total = Total::Whole(label(job, answer).into());
        Ok(())
    },
};

fn suits(model: &ReducedModel, _: u64) -> bool {
    let is_even = model.gain == Amount::ONE && model.loss == Amount::ONE;
    matches!(model.theta, Theta::Linear) && is_even && model.is_whole
}

/// The cost of one good labeling, which is left in `answer`: no optimum costs more.
pub fn upper_bound(job: &Job, answer: &mut Answer) -> Total {
    let labels_only = Job {
        all_nodes: true,
        bounds: false,
        ..*job
    };
    label(&labels_only, answer);
    job.cost_of(&answer.label)
}

/// A node on the way up.
#[derive(Clone, Copy)]
struct Climber {
    /// The greatest start and least end among its children so far; then its own interval.
    start: i32,
    end: i32,
    children: u32,
    /// Its child met last; then its next sibling.
    link: u32,
}

/// Labels the tree for the symmetric linear cost, whatever the model's, and returns that cost.
fn label(job: &Job, answer: &mut Answer) -> u64 {
    let (parents, extent) = (job.shape.parents, job.instance.extent);
    // Starting from what a node allows makes a leaf no special case, so no branch is mispredicted.
    let mut climbers: Vec<Climber> = job
        .instance
        .allowed
        .iter()
        .map(|&(start, end)| Climber {
            start,
            end,
            children: 0,
            link: 0,
        })
        .collect();
    let (mut kept, mut median) = (
        Vec::new(),
        Median {
            extent,
            ends: Vec::new(),
        },
    );

    let mut total = if job.all_nodes {
        kept.resize(
            parents.len(),
            Thresholds {
                lowest: (i32::MAX, 0),
                highest: (0, i32::MIN),
            },
        );
        climb::<true>(parents, &mut climbers, &mut kept, &mut median)
    } else {
        climb::<false>(parents, &mut climbers, &mut kept, &mut median)
    };

    let (thresholds, cost) = median.of(&climbers, 0);
    let mut root = (thresholds.highest.0, thresholds.lowest.1);
    if let Some(ancestor) = job.model.ancestor {
        total += distance(ancestor, root);
        root = thresholds.under((ancestor, ancestor));
    }

    descend(job, root, &kept, answer);
    total + cost
}

/// Finds the intervals of all nodes but the root, and with `KEEP` their thresholds. Returns what
/// the edges below them cost.
#[inline(never)]
fn climb<const KEEP: bool>(
    parents: &[u32],
    climbers: &mut [Climber],
    kept: &mut [Thresholds],
    median: &mut Median,
) -> u64 {
    let (mut total, climbers) = (0, &mut climbers[..parents.len()]);
    for node in (1..parents.len()).rev() {
        let (climber, parent) = (climbers[node], parents[node] as usize);
        let (start, end) = if matches!(climber.children, 0 | 2) {
            let start = climber.start.min(climber.end);
            total += u64::from(climber.start.wrapping_sub(start) as u32);
            (start, climber.start.max(climber.end))
        } else {
            let (thresholds, cost) = median.of(climbers, node);
            total += cost;
            if KEEP {
                kept[node] = thresholds;
            }
            (thresholds.highest.0, thresholds.lowest.1)
        };

        let above = &mut climbers[parent];
        (above.start, above.end, above.children) = (
            above.start.max(start),
            above.end.min(end),
            above.children + 1,
        );
        climbers[node].link = std::mem::replace(&mut above.link, node as u32);
        (climbers[node].start, climbers[node].end) = (start, end);

        if KEEP {
            let own = kept[node];
            kept[node] = Thresholds {
                lowest: (own.lowest.0.min(start), end),
                highest: (start, own.highest.1.max(end)),
            };
            let above = &mut kept[parent];
            (above.lowest.0, above.highest.1) =
                (above.lowest.0.min(start), above.highest.1.max(end));
        }
    }
    total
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
    fn of(&mut self, climbers: &[Climber], node: usize) -> (Thresholds, u64) {
        let Climber {
            start,
            end,
            children: count,
            link,
        } = climbers[node];
        if count == 0 {
            return (Thresholds::of_leaf((start, end)), 0);
        }

        let children = || {
            std::iter::successors(Some(climbers[link as usize]), |child| {
                Some(climbers[child.link as usize])
            })
            .take(count as usize)
        };

        let (before, start, end, after) = if count == 2 {
            let (before, after) = children()
                .map(|child| (child.start, child.end))
                .fold((start, end), tree::hull);
            (before, start.min(end), start.max(end), after)
        } else {
            self.ends.clear();
            children().for_each(|child| self.ends.extend([child.start, child.end]));
            let (below, &mut end, above) = self.ends.select_nth_unstable(count as usize);
            let (lower, &mut start, _) = below.select_nth_unstable(below.len() - 1);
            (
                lower.iter().copied().fold(self.extent.0, i32::max),
                start,
                end,
                above.iter().copied().fold(self.extent.1, i32::min),
            )
        };

        let cost = children()
            .map(|child| distance(start, (child.start, child.end)))
            .sum();
        (
            Thresholds {
                lowest: (before, end),
                highest: (start, after),
            },
            cost,
        )
    }
}
