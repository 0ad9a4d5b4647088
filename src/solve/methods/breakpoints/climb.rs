//! The up phase: each node's thresholds from the break points of its row.

use super::charges::Charges;
use super::points::{LEFT, Points, RIGHT};
use crate::solve::job::Job;
use crate::solve::thresholds::Thresholds;
use crate::tree;

/// What the up phase finds.
#[derive(Debug, PartialEq)]
pub struct Summit {
    pub thresholds: Vec<Thresholds>,
    /// The least difference of slopes, other than none, that decided anything.
    pub closest: i128,
}

/// A convex, piecewise linear row.
#[derive(Clone, Copy, Default)]
struct Row<R> {
    /// At its left and its right end.
    steepness: [i128; 2],
    points: R,
}

struct Climber<P> {
    points: P,
    closest: i128,
}

/// `None` where the store gives up.
pub fn climb<P: Points>(job: &Job, charges: &Charges) -> Option<Summit> {
    let parents = job.shape.parents;
    let mut climber = Climber {
        points: P::with_capacity(parents.len()),
        closest: i128::MAX,
    };
    let (depths, levels) = tree::depths(parents);
    // The sum of the children so far of the node above each depth.
    let mut sums = vec![Row::<P::Row>::default(); levels + 1];
    let mut thresholds = vec![Thresholds::default(); parents.len()];

    for node in (0..parents.len()).rev() {
        let (depth, charges) = (depths[node] as usize, charges.above(node));
        let row;
        (row, thresholds[node]) = if tree::is_leaf(parents, node) {
            climber.leaf(job.instance.allowed[node], charges)
        } else {
            let children = std::mem::take(&mut sums[depth + 1]);
            climber.clip(children, charges, job.instance.extent)
        };

        let sum = &mut sums[depth];
        sum.steepness[LEFT] += row.steepness[LEFT];
        sum.steepness[RIGHT] += row.steepness[RIGHT];
        sum.points = climber.points.meld(sum.points, row.points)?;
    }

    Some(Summit {
        thresholds,
        closest: climber.closest,
    })
}

impl<P: Points> Climber<P> {
    #[inline(always)]
    fn leaf(&mut self, (low, high): (i32, i32), charges: [i128; 2]) -> (Row<P::Row>, Thresholds) {
        let mut points = P::Row::default();
        let (first, second) = match low == high {
            true => (charges[LEFT] + charges[RIGHT], 0),
            false => (charges[LEFT], charges[RIGHT]),
        };
        if first > 0 {
            self.points.push(&mut points, low, first);
        }
        if second > 0 {
            self.points.push(&mut points, high, second);
        }

        let row = Row {
            steepness: charges,
            points,
        };
        (
            row,
            Thresholds::within((low, high), charges.map(|x| x == 0)),
        )
    }

    #[inline(always)]
    fn clip(
        &mut self,
        mut row: Row<P::Row>,
        charges: [i128; 2],
        extent: (i32, i32),
    ) -> (Row<P::Row>, Thresholds) {
        let (first, left_end) = self.clip_side(&mut row, LEFT, charges[LEFT], extent);
        // With nothing left on its way, the right side ends where the left one began.
        let (last, right_end) =
            self.clip_side(&mut row, RIGHT, charges[RIGHT], (!extent.1, !first));
        self.points.tidy(&mut row.points);

        let thresholds = Thresholds {
            lowest: (first, !right_end),
            highest: (left_end, !last),
        };
        (row, thresholds)
    }

    /// Flattens one side to `charge`. Returns the labels between which the row is just that steep.
    #[inline(always)]
    fn clip_side(
        &mut self,
        row: &mut Row<P::Row>,
        side: usize,
        charge: i128,
        (edge, far): (i32, i32),
    ) -> (i32, i32) {
        let mut surplus = row.steepness[side] - charge;
        if surplus < 0 {
            self.closest = self.closest.min(-surplus);
            return (edge, edge);
        }
        row.steepness[side] = charge;

        let mut start = edge;
        while let Some((label, rise)) = self.points.outermost(row.points, side) {
            if surplus > 0 && *rise > 0 {
                self.closest = self.closest.min(surplus);
                let taken = surplus.min(*rise);
                (start, surplus, *rise) = (label, surplus - taken, *rise - taken);
            }
            if *rise > 0 {
                self.closest = self.closest.min(*rise);
                return (start, label);
            }
            self.points.pop(&mut row.points, side);
        }
        (start, far)
    }
}
