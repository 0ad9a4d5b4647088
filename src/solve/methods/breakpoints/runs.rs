//! Each row's break points as a sorted run of one array.
//!
//! Clipping leaves most rows a few points, and for those nothing is quicker. But a meld takes as
//! long as its rows are, so this store gives up once it has used its allowance.

use super::points::{LEFT, Points};

/// How many times a point may be moved, for each node of the tree.
const MOVES_EACH: usize = 24;

/// The places of a row's points.
#[derive(Clone, Copy, Default)]
pub struct Run {
    start: usize,
    end: usize,
}

/// The runs of all rows, in the order in which they were begun.
pub struct Runs {
    /// Each point's label and number. The number alone tells its rise, so that little is moved.
    points: Vec<(i32, u32)>,
    rises: Vec<i128>,
    moves_left: usize,
}

impl Points for Runs {
    type Row = Run;

    fn with_capacity(nodes: usize) -> Runs {
        Runs {
            points: Vec::with_capacity(nodes),
            rises: Vec::with_capacity(nodes),
            moves_left: MOVES_EACH * nodes,
        }
    }

    #[inline(always)]
    fn push(&mut self, row: &mut Run, label: i32, rise: i128) {
        let before = row.end - row.start;
        self.points.push((label, self.rises.len() as u32));
        self.rises.push(rise);

        row.end = self.points.len();
        row.start = row.end - before - 1;
    }

    #[inline(always)]
    fn meld(&mut self, first: Run, second: Run) -> Option<Run> {
        if first.start == first.end {
            return Some(second);
        }

        // The first run grows into the room that the second leaves.
        let (points, mut end) = (&mut self.points[..], first.end);
        for next in second.start..second.end {
            let (point, mut place) = (points[next], end);
            while place > first.start && points[place - 1].0 > point.0 {
                points[place] = points[place - 1];
                place -= 1;
            }
            points[place] = point;

            end += 1;
            self.moves_left = self.moves_left.checked_sub(end - place)?;
        }
        Some(Run { end, ..first })
    }

    #[inline(always)]
    fn outermost(&mut self, row: Run, side: usize) -> Option<(i32, &mut i128)> {
        if row.start == row.end {
            return None;
        }
        let (label, number) = match side {
            LEFT => self.points[row.start],
            _ => (!self.points[row.end - 1].0, self.points[row.end - 1].1),
        };
        Some((label, &mut self.rises[number as usize]))
    }

    #[inline(always)]
    fn pop(&mut self, row: &mut Run, side: usize) {
        match side {
            LEFT => row.start += 1,
            _ => row.end -= 1,
        }
    }
}
