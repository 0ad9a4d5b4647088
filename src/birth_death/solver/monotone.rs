//! Maxima and sums over the rows of a large table of log chances, without looking at most of it.
//!
//! The tables of a birth-and-death process are totally positive: a greater size at one end of a
//! branch shifts the other end upwards. So the columns that are negligible beside one row's best,
//! and lie before it, are negligible in all later rows too, and the other way round.

use std::ops::Range;

/// A term this far below the greatest does not change a sum.
pub const NEGLIGIBLE: f64 = 40.0;
/// Terms this close to the greatest may differ from it by rounding alone.
const ROUNDING: f64 = 1e-8;

/// For each row, its greatest term and the first column that has it.
pub fn maxima(
    rows: usize,
    columns: Range<usize>,
    term: impl Fn(usize, usize) -> f64,
) -> Vec<(f64, usize)> {
    let mut found = vec![(f64::NEG_INFINITY, 0); rows];
    sweep(
        rows,
        columns,
        ROUNDING,
        term,
        |row, first, terms, greatest| {
            let place = terms.iter().position(|&term| term == greatest);
            found[row] = (greatest, first + place.unwrap_or(0));
        },
    );
    found
}

/// For each row, the logarithm of the sum of its chances.
pub fn sums(rows: usize, columns: Range<usize>, term: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let mut found = vec![f64::NEG_INFINITY; rows];
    sweep(rows, columns, NEGLIGIBLE, term, |row, _, terms, _| {
        found[row] = ln_sum(terms.iter().copied());
    });
    found
}

pub fn ln_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let greatest = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    let near = terms.filter(|&term| term > greatest - NEGLIGIBLE);
    greatest + near.map(|term| (term - greatest).exp()).sum::<f64>().ln()
}

/// Shows `each` every row that has a chance: its number, the first column tried, the terms from
/// there, and the greatest. All terms within `slack` of that are among them.
fn sweep(
    rows: usize,
    columns: Range<usize>,
    slack: f64,
    term: impl Fn(usize, usize) -> f64,
    mut each: impl FnMut(usize, usize, &[f64], f64),
) {
    let (mut parts, mut terms) = (vec![(0..rows, columns)], Vec::new());

    while let Some((rows, columns)) = parts.pop() {
        if rows.is_empty() {
            continue;
        }
        let row = rows.start.midpoint(rows.end);
        terms.clear();
        terms.extend(columns.clone().map(|column| term(row, column)));

        let greatest = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        if greatest > f64::NEG_INFINITY {
            each(row, columns.start, &terms, greatest);
        }

        // In a row without any chance every column matters, so it narrows nothing.
        let matters = |&term: &f64| term >= greatest - slack;
        let first = columns.start + terms.iter().position(matters).unwrap_or(0);
        let end = columns.start + terms.iter().rposition(matters).map_or(0, |last| last + 1);
        parts.push((rows.start..row, columns.start..end));
        parts.push((row + 1..rows.end, first..columns.end));
    }
}
