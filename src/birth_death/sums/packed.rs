//! A triangle for a model with one multiplier. Only the first lane of a row then counts, so the
//! table holds plain numbers, and the vectors work on neighbouring sizes instead.

use std::ops::Range;

use crate::birth_death::lanes::{LANES, Lanes};

/// The sizes that are worked on together: two vectors, whose sums do not wait for each other.
const WIDTH: usize = 2 * LANES;

/// Does what [`Triangle`](super::tables::Triangle) does. It is held as a square, both ways round.
#[derive(Default)]
pub struct PackedTriangle {
    by_rows: Vec<f64>,
    by_columns: Vec<f64>,
    stride: usize,
}

impl PackedTriangle {
    #[inline(always)]
    pub fn fill(&mut self, rows: usize, corner: f64, next: impl Fn(&[f64], &mut [f64])) {
        let stride = rows.next_multiple_of(WIDTH);
        self.stride = stride;
        for cells in [&mut self.by_rows, &mut self.by_columns] {
            cells.clear();
            cells.resize(rows * stride, 0.0);
        }

        (self.by_rows[0], self.by_columns[0]) = (corner, corner);
        for row in 1..rows {
            let (before, own) = self.by_rows[(row - 1) * stride..].split_at_mut(stride);
            next(&before[..row], &mut own[..=row]);

            for (column, &cell) in self.by_columns.chunks_exact_mut(stride).zip(&own[..=row]) {
                column[row] = cell;
            }
        }
    }

    #[inline(always)]
    pub fn times(&self, vector: &[Lanes], rows: Range<usize>, out: &mut [Lanes]) {
        for first in (rows.start / WIDTH * WIDTH..rows.end).step_by(WIDTH) {
            let sums = self.weigh(
                &self.by_columns,
                first,
                vector,
                0..vector.len().min(first + WIDTH),
            );
            for row in rows.start.max(first)..rows.end.min(first + WIDTH) {
                out[row] = Lanes::first(sums[row - first]);
            }
        }
    }

    #[inline(always)]
    pub fn sum_of_rows(&self, vector: &[Lanes], rows: Range<usize>, out: &mut [Lanes]) {
        for (first, out) in (0..).step_by(WIDTH).zip(out.chunks_mut(WIDTH)) {
            let sums = self.weigh(
                &self.by_rows,
                first,
                vector,
                rows.start.max(first)..rows.end,
            );
            for (cell, sum) in out.iter_mut().zip(sums) {
                *cell = Lanes::first(sum);
            }
        }
    }

    /// The sum of these lines of the square, each times its cell of `vector`, from place `first`.
    #[inline(always)]
    fn weigh(
        &self,
        square: &[f64],
        first: usize,
        vector: &[Lanes],
        lines: Range<usize>,
    ) -> [f64; WIDTH] {
        let (mut low, mut high) = (Lanes::ZERO, Lanes::ZERO);
        for line in lines {
            let (cells, _) = square[line * self.stride + first..][..WIDTH].as_chunks();
            let factor = Lanes::from(vector[line].0[0]);
            low += Lanes(cells[0]) * factor;
            high += Lanes(cells[1]) * factor;
        }

        let mut sums = [0.0; WIDTH];
        sums[..LANES].copy_from_slice(&low.0);
        sums[LANES..].copy_from_slice(&high.0);
        sums
    }
}
