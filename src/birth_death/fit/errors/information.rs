//! A symmetric, positive definite matrix, and its Cholesky factor.
//!
//! The crates for this fuse products with sums where the processor can, which would make a run's
//! bytes depend on the machine. These loops have one order everywhere.

use rayon::prelude::*;

use crate::birth_death::lanes::{LANES, Lanes, dot};
use crate::solve::Isa;

/// The most parameters whose covariances are kept, which is enough for 300 species. A larger matrix
/// is cut into blocks of neighbouring nodes, which are taken to be independent.
const BLOCK: usize = 2500;
/// The vectors whose outer products are added at once, in lanes.
const BATCH: usize = 16;

/// The lower triangle, as far as it lies within the blocks. A row ends with its diagonal cell.
pub struct Information {
    rows: Vec<Vec<f64>>,
}

/// The same of a Cholesky factor.
pub struct Factor {
    rows: Vec<Vec<f64>>,
}

impl Information {
    pub fn diagonal(cells: &[f64]) -> Information {
        let block = cells.len().div_ceil(cells.len().div_ceil(BLOCK));
        let row = |(place, &cell): (usize, &f64)| [vec![0.0; place % block], vec![cell]].concat();

        Information {
            rows: cells.iter().enumerate().map(row).collect(),
        }
    }

    pub fn add_outer_products(&mut self, vectors: &[Vec<f64>], isa: Isa) {
        for vectors in vectors.chunks(BATCH * LANES) {
            let mut columns = vec![[Lanes::ZERO; BATCH]; self.rows.len()];
            for (number, vector) in vectors.iter().enumerate() {
                for (column, &cell) in columns.iter_mut().zip(vector) {
                    column[number / LANES].0[number % LANES] = cell;
                }
            }

            self.rows
                .par_iter_mut()
                .enumerate()
                .for_each(|(place, row)| {
                    let (own, first) = (&columns[place], place + 1 - row.len());
                    isa.vectorize(
                        #[inline(always)]
                        || {
                            for (cell, other) in row.iter_mut().zip(&columns[first..]) {
                                *cell += dot(own, other).sum();
                            }
                        },
                    );
                });
        }
    }

    pub fn factorise(self, isa: Isa) -> Factor {
        let mut rows = self.rows;

        isa.vectorize(
            #[inline(always)]
            || {
                for place in 0..rows.len() {
                    let (earlier, rest) = rows.split_at_mut(place);
                    let row = &mut rest[0];
                    let (diagonal, first) = (row.len() - 1, place + 1 - row.len());

                    for (column, other) in earlier[first..].iter().enumerate() {
                        row[column] = (row[column] - product(&row[..column], &other[..column]))
                            / other[column];
                    }
                    // Rounding must not make a weak prior's cell negative.
                    let left = row[diagonal] - product(&row[..diagonal], &row[..diagonal]);
                    row[diagonal] = left.max(1e-12 * row[diagonal]).sqrt();
                }
            },
        );
        Factor { rows }
    }
}

impl Factor {
    /// Turns independent draws of variance 1 into one whose covariance is the matrix's inverse.
    pub fn spread(&self, mut draws: Vec<f64>) -> Vec<f64> {
        for (place, row) in self.rows.iter().enumerate().rev() {
            let solved = draws[place] / row[row.len() - 1];
            for (draw, cell) in draws[place + 1 - row.len()..].iter_mut().zip(row) {
                *draw -= cell * solved;
            }
            draws[place] = solved;
        }
        draws
    }
}

#[inline(always)]
fn product(a: &[f64], b: &[f64]) -> f64 {
    let ((a_lanes, a_rest), (b_lanes, b_rest)) = (a.as_chunks(), b.as_chunks());
    let mut sum = Lanes::ZERO;
    for (&a, &b) in a_lanes.iter().zip(b_lanes) {
        sum += Lanes(a) * Lanes(b);
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold(sum.sum(), |sum, (a, b)| sum + a * b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_draws_covariance_is_the_inverse_of_the_matrix() {
        const SIZE: usize = 11;
        let vector = |number: usize| {
            (0..SIZE)
                .map(|place| ((number * 31 + place * place) as f64).sin())
                .collect()
        };
        let vectors: Vec<Vec<f64>> = (0..70).map(vector).collect();

        let mut information = Information::diagonal(&[0.5; SIZE]);
        information.add_outer_products(&vectors, Isa::best());
        let factor = information.factorise(Isa::best());

        let unit = |place: usize| (0..SIZE).map(|other| f64::from(other == place)).collect();
        let draws: Vec<Vec<f64>> = (0..SIZE).map(|place| factor.spread(unit(place))).collect();
        let outer = |vectors: &[Vec<f64>], i: usize, j: usize| {
            vectors.iter().map(|x| x[i] * x[j]).sum::<f64>()
        };

        for (i, j) in (0..SIZE * SIZE).map(|cell| (cell / SIZE, cell % SIZE)) {
            let term =
                |k: usize| (outer(&vectors, i, k) + 0.5 * f64::from(i == k)) * outer(&draws, k, j);
            assert!(
                ((0..SIZE).map(term).sum::<f64>() - f64::from(i == j)).abs() < 1e-9,
                "{i}, {j}"
            );
        }
    }
}
