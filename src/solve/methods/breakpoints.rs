//! A linear cost with gain, loss or edge weights, in N log N.
//!
//! A row is convex and piecewise linear, so its break points describe it. Adding rows merges
//! their break points, and passing a row up an edge clips its slopes to what the edge charges.

mod charges;
mod heap;

use super::{Method, convex};
use crate::cost::Theta;
use crate::solve::answer::Answer;
use crate::solve::job::Job;
use crate::solve::refusal::Refusal;
use crate::solve::thresholds::{Thresholds, descend};
use crate::tree;
use charges::Charges;
use heap::{Heap, Heaps};

pub const METHOD: Method = Method {
    name: "breakpoints",
    suits: |model, _| matches!(model.theta, Theta::Linear),
    solve,
};

/// One end of a row: its steepness there, and its break points from that end inwards.
#[derive(Clone, Copy, Default)]
struct RowEnd {
    steepness: i128,
    heap: Heap,
}

/// The break points of all rows.
struct BreakPoints {
    /// By how much the slope rises at each. Zero once either side has clipped it.
    rises: Vec<i128>,
    /// For the left and the right side. A key is a label and then the point's number, complemented
    /// on the right. The two orders being exact opposites, what lies below a point that the other
    /// side has clipped is clipped too, and can be dropped unseen.
    heaps: [Heaps; 2],
    /// The least difference of slopes, other than none, that decided anything.
    closest: i128,
}

fn solve(job: &Job, answer: &mut Answer) -> Result<(), Refusal> {
    let Some(charges) = Charges::new(job) else {
        return (convex::METHOD.solve)(job, answer);
    };
    let (thresholds, closest) = climb(job, &charges);
    // Rounding may have broken a tie, as it does that of 1/3 + 1/3 + 1/3 with 1.
    if closest <= charges.slope_error() {
        return (convex::METHOD.solve)(job, answer);
    }

    let above = job.model.ancestor.map(|label| (label, label));
    let root = thresholds[0].under(above.unwrap_or(job.instance.extent));
    descend(job, root, &thresholds, answer);
    answer.total = job.checked(job.cost_of(&answer.label))?;

    // Or it may have made one.
    if !charges.ties_are_close_enough(answer.total) {
        convex::refine(job, answer)?;
    }
    Ok(())
}

/// Each node's thresholds, and [`BreakPoints::closest`].
fn climb(job: &Job, charges: &Charges) -> (Vec<Thresholds>, i128) {
    let parents = job.shape.parents;
    let mut points = BreakPoints {
        rises: Vec::new(),
        heaps: Default::default(),
        closest: i128::MAX,
    };
    let (depths, levels) = tree::depths(parents);
    // The sum of the children so far of the node above each depth.
    let mut sums = vec![[RowEnd::default(); 2]; levels + 1];
    let mut thresholds = vec![Thresholds::default(); parents.len()];

    for node in (0..parents.len()).rev() {
        let (depth, charges) = (depths[node] as usize, charges.above(node));
        let mut row = std::mem::take(&mut sums[depth + 1]);
        thresholds[node] = if tree::is_leaf(parents, node) {
            points.leaf(&mut row, job.instance.allowed[node], charges)
        } else {
            points.clip(&mut row, charges, job.instance.extent)
        };

        for (side, (sum, part)) in sums[depth].iter_mut().zip(row).enumerate() {
            sum.steepness += part.steepness;
            sum.heap = points.heaps[side].meld(sum.heap, part.heap);
        }
    }
    (thresholds, points.closest)
}

impl BreakPoints {
    fn leaf(
        &mut self,
        row: &mut [RowEnd; 2],
        allowed: (i32, i32),
        charges: [i128; 2],
    ) -> Thresholds {
        let points = match allowed {
            (low, high) if low == high => [(low, charges[0] + charges[1]), (high, 0)],
            (low, high) => [(low, charges[0]), (high, charges[1])],
        };
        for (label, rise) in points.into_iter().filter(|point| point.1 > 0) {
            let key = i64::from(label) << 32 | self.rises.len() as i64;
            self.rises.push(rise);
            for (side, key) in [key, !key].into_iter().enumerate() {
                let single = self.heaps[side].single(key);
                row[side].heap = self.heaps[side].meld(row[side].heap, single);
            }
        }
        (row[0].steepness, row[1].steepness) = (charges[0], charges[1]);

        Thresholds::within(allowed, charges.map(|charge| charge == 0))
    }

    fn clip(
        &mut self,
        row: &mut [RowEnd; 2],
        charges: [i128; 2],
        extent: (i32, i32),
    ) -> Thresholds {
        let (first, left_end) = self.clip_side(0, &mut row[0], charges[0], extent);
        // With nothing left on its way, the right side ends where the left one began.
        let (last, right_end) = self.clip_side(1, &mut row[1], charges[1], (!extent.1, !first));

        // A clipped point must not get live ones below it.
        for (end, heaps) in row.iter_mut().zip(&self.heaps) {
            let top = heaps.peek(end.heap);
            if top.is_some_and(|(point, _)| self.rises[point] == 0) {
                end.heap = Heap::default();
            }
        }

        Thresholds {
            lowest: (first, !right_end),
            highest: (left_end, !last),
        }
    }

    /// Flattens one side to `charge`. Returns the labels between which the row is just that steep.
    fn clip_side(
        &mut self,
        side: usize,
        end: &mut RowEnd,
        charge: i128,
        (edge, far): (i32, i32),
    ) -> (i32, i32) {
        let mut surplus = end.steepness - charge;
        if surplus < 0 {
            self.closest = self.closest.min(-surplus);
            return (edge, edge);
        }
        end.steepness = charge;

        let mut start = edge;
        while let Some((point, key)) = self.heaps[side].peek(end.heap) {
            let (rise, label) = (&mut self.rises[point], (key >> 32) as i32);
            if surplus > 0 && *rise > 0 {
                self.closest = self.closest.min(surplus);
                let taken = surplus.min(*rise);
                (start, surplus, *rise) = (label, surplus - taken, *rise - taken);
            }
            if *rise > 0 {
                self.closest = self.closest.min(*rise);
                return (start, label);
            }
            end.heap = self.heaps[side].pop(end.heap, |point| self.rises[point] == 0);
        }
        (start, far)
    }
}
