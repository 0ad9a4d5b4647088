//! One branch's chances as tables, made afresh whenever the branch is met.

use std::ops::Range;

use crate::birth_death::formulas::Step;
use crate::birth_death::lanes::{Lanes, dot};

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

    /// Sets these cells of `out` to their rows' products with `vector`, which is 0 past its end.
    #[inline(always)]
    pub fn times(&self, vector: &[Lanes], rows: Range<usize>, out: &mut [Lanes]) {
        // Two rows at a time share their loads, and do not wait for each other's sums.
        let mut row = rows.start;
        while row + 1 < rows.end {
            let (short, long) = (self.row(row), self.row(row + 1));
            let (mut first, mut second) = (Lanes::ZERO, Lanes::ZERO);
            for ((&cell, &a), &b) in vector.iter().zip(short).zip(long) {
                first += a * cell;
                second += b * cell;
            }
            if let Some(&cell) = vector.get(row + 1) {
                second += long[row + 1] * cell;
            }

            (out[row], out[row + 1]) = (first, second);
            row += 2;
        }
        if row < rows.end {
            out[row] = dot(self.row(row), vector);
        }
    }

    /// Sets `out` to the sum of these rows, each times its cell of `vector`.
    #[inline(always)]
    pub fn sum_of_rows(&self, vector: &[Lanes], rows: Range<usize>, out: &mut [Lanes]) {
        out.fill(Lanes::ZERO);

        let mut row = rows.start;
        while row + 1 < rows.end {
            let (short, long) = (self.row(row), self.row(row + 1));
            let (first, second) = (vector[row], vector[row + 1]);
            for ((cell, &a), &b) in out.iter_mut().zip(short).zip(long) {
                *cell += a * first + b * second;
            }
            if let Some(cell) = out.get_mut(row + 1) {
                *cell += long[row + 1] * second;
            }
            row += 2;
        }
        if row < rows.end {
            for (cell, &a) in out.iter_mut().zip(self.row(row)) {
                *cell += a * vector[row];
            }
        }
    }
}

/// The two stages of a branch. Both have a column for each number of survivors.
#[derive(Default)]
pub struct Stages {
    /// A row for each size of the parent.
    pub survival: Triangle,
    /// A row for each size of the child.
    pub growth: Triangle,
}

impl Stages {
    #[inline(always)]
    pub fn fill(&mut self, step: &Step<Lanes>, states: usize) {
        self.survival.fill(
            states,
            Lanes::ONE,
            #[inline(always)]
            |before, row| step.survival_row(before, row),
        );
        self.growth.fill(
            states,
            step.no_newcomer,
            #[inline(always)]
            |before, row| step.growth_row(before, row),
        );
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
