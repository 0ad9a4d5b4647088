//! One branch's chances as tables, made afresh whenever the branch is met.

use std::ops::Range;

use super::packed::PackedTriangle;
use crate::birth_death::formulas::Step;
use crate::birth_death::lanes::{Lanes, dot, keep_lanes};
use crate::birth_death::model::LaneGroup;

/// The rows that are worked on together.
const BUNDLE: usize = 4;

/// A table whose row i has i + 1 cells.
#[derive(Default)]
pub struct Triangle(Vec<Lanes>);

impl Triangle {
    #[inline(always)]
    fn fill(&mut self, rows: usize, corner: Lanes, next: impl Fn(&[Lanes], &mut [Lanes])) {
        self.0
            .resize(self.0.len().max(rows * (rows + 1) / 2), Lanes::ZERO);
        self.0[0] = corner;

        for row in 1..rows {
            let (before, rest) = self.0[row * (row - 1) / 2..].split_at_mut(row);
            next(before, &mut rest[..=row]);
        }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[Lanes] {
        &self.0[row * (row + 1) / 2..][..=row]
    }

    #[inline(always)]
    fn bundle(&self, first: usize) -> [&[Lanes]; BUNDLE] {
        [
            self.row(first),
            self.row(first + 1),
            self.row(first + 2),
            self.row(first + 3),
        ]
    }

    /// Sets these cells of `out` to their rows' products with `vector`, which is 0 past its end.
    #[inline(always)]
    pub fn times(&self, vector: &[Lanes], rows: Range<usize>, out: &mut [Lanes]) {
        // Several rows at a time share their loads, and do not wait for each other's sums.
        let mut row = rows.start;
        while row + BUNDLE <= rows.end {
            let shared = &vector[..vector.len().min(row + 1)];
            let (bundle, mut sums) = (self.bundle(row), [Lanes::ZERO; BUNDLE]);
            let [a, b, c, d] = bundle;

            for ((((&cell, &a), &b), &c), &d) in shared.iter().zip(a).zip(b).zip(c).zip(d) {
                sums = [
                    sums[0] + a * cell,
                    sums[1] + b * cell,
                    sums[2] + c * cell,
                    sums[3] + d * cell,
                ];
            }
            for extra in 1..BUNDLE {
                let Some(&cell) = vector.get(row + extra) else {
                    break;
                };
                for longer in extra..BUNDLE {
                    sums[longer] += bundle[longer][row + extra] * cell;
                }
            }

            out[row..row + BUNDLE].copy_from_slice(&sums);
            row += BUNDLE;
        }

        for (row, cell) in out.iter_mut().enumerate().take(rows.end).skip(row) {
            *cell = dot(self.row(row), vector);
        }
    }

    /// Sets `out` to the sum of these rows, each times its cell of `vector`.
    #[inline(always)]
    pub fn sum_of_rows(&self, vector: &[Lanes], rows: Range<usize>, out: &mut [Lanes]) {
        out.fill(Lanes::ZERO);

        let mut row = rows.start;
        while row + BUNDLE <= rows.end {
            let (bundle, factors) = (self.bundle(row), &vector[row..row + BUNDLE]);
            let ([a, b, c, d], [w, x, y, z]) =
                (bundle, [factors[0], factors[1], factors[2], factors[3]]);

            for ((((cell, &a), &b), &c), &d) in out.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                *cell += (a * w + b * x) + (c * y + d * z);
                keep_lanes();
            }
            for extra in 1..BUNDLE {
                let Some(cell) = out.get_mut(row + extra) else {
                    break;
                };
                for longer in extra..BUNDLE {
                    *cell += bundle[longer][row + extra] * factors[longer];
                }
            }
            row += BUNDLE;
        }

        for (row, &factor) in vector.iter().enumerate().take(rows.end).skip(row) {
            for (cell, &chance) in out.iter_mut().zip(self.row(row)) {
                *cell += chance * factor;
                keep_lanes();
            }
        }
    }
}

/// One stage of a branch, as the kind of triangle that suits the model.
#[derive(Default)]
pub struct Stage {
    in_lanes: Triangle,
    packed: PackedTriangle,
    is_packed: bool,
}

impl Stage {
    /// See [`Triangle::times`].
    #[inline(always)]
    pub fn times(&self, vector: &[Lanes], rows: Range<usize>, out: &mut [Lanes]) {
        match self.is_packed {
            true => self.packed.times(vector, rows, out),
            false => self.in_lanes.times(vector, rows, out),
        }
    }

    /// See [`Triangle::sum_of_rows`].
    #[inline(always)]
    pub fn sum_of_rows(&self, vector: &[Lanes], rows: Range<usize>, out: &mut [Lanes]) {
        match self.is_packed {
            true => self.packed.sum_of_rows(vector, rows, out),
            false => self.in_lanes.sum_of_rows(vector, rows, out),
        }
    }
}

/// The two stages of a branch. Both have a column for each number of survivors.
#[derive(Default)]
pub struct Stages {
    /// A row for each size of the parent.
    pub survival: Stage,
    /// A row for each size of the child.
    pub growth: Stage,
}

impl Stages {
    #[inline(always)]
    pub fn fill(&mut self, group: &LaneGroup, node: usize, states: usize) {
        let (Stages { survival, growth }, single) = (self, group.single_steps.get(node));
        (survival.is_packed, growth.is_packed) = (single.is_some(), single.is_some());

        if let Some(step) = single {
            survival.packed.fill(
                states,
                1.0,
                #[inline(always)]
                |before, row| step.survival_row(before, row),
            );
            growth.packed.fill(
                states,
                step.no_newcomer,
                #[inline(always)]
                |before, row| step.growth_row(before, row),
            );
        } else {
            let step = &group.steps[node];
            survival.in_lanes.fill(
                states,
                Lanes::ONE,
                #[inline(always)]
                |before, row| step.survival_row(before, row),
            );
            growth.in_lanes.fill(
                states,
                step.no_newcomer,
                #[inline(always)]
                |before, row| step.growth_row(before, row),
            );
        }
    }
}

/// A branch as a whole: a row for each size of the parent, and a column for each of the child.
#[derive(Default)]
pub struct Transitions {
    cells: Vec<Lanes>,
    states: usize,
}

impl Transitions {
    #[inline(always)]
    pub fn fill(&mut self, step: &Step<Lanes>, states: usize) {
        self.cells
            .resize(self.cells.len().max(states * states), Lanes::ZERO);
        self.states = states;

        self.cells[0] = step.no_newcomer;
        for size in 1..states {
            self.cells[size] = step.more_newcomers(self.cells[size - 1], size);
        }
        for row in 1..states {
            let (before, rest) = self.cells[(row - 1) * states..].split_at_mut(states);
            step.transition_row(before, &mut rest[..states]);
        }
    }

    #[inline(always)]
    pub fn row(&self, from: usize) -> &[Lanes] {
        &self.cells[from * self.states..][..self.states]
    }
}
