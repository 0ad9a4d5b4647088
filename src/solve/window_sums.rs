//! Sums over a sliding window, without subtraction.
//!
//! Counts in one row can differ by hundreds of digits, so a difference of two prefix sums could
//! lose all of a small window.

use super::count::Count;

/// Finds window sums, and keeps its buffer from one row to the next.
#[derive(Default)]
pub struct WindowSums {
    /// Up to the last cut, the sum from each place on.
    suffixes: Vec<Count>,
}

impl WindowSums {
    /// Sets the `i`th of `out` to the sum of `row` from place `first + i` to `last + i`. Places
    /// beyond the row count as 0, but each window must meet it.
    #[inline]
    pub fn slide<'a>(
        &mut self,
        row: &[Count],
        (first, last): (i64, i64),
        out: impl Iterator<Item = &'a mut Count>,
    ) {
        if self.suffixes.len() < row.len() {
            self.suffixes.resize(row.len(), Count::ZERO);
        }

        // A window is a suffix up to `cut`, and a prefix from there up to `reached`.
        let (mut cut, mut reached, mut prefix) = (0, 0, Count::ZERO);
        for (i, out) in (0..).zip(out) {
            let start = (first + i).max(0) as usize;
            let end = ((last + i + 1) as usize).min(row.len());

            if start >= cut {
                let mut suffix = Count::ZERO;
                for (slot, &count) in
                    (self.suffixes[start..end].iter_mut().zip(&row[start..end])).rev()
                {
                    suffix = suffix.plus(count);
                    *slot = suffix;
                }
                (cut, reached, prefix) = (end, end, Count::ZERO);
            } else if reached < end {
                prefix = prefix.plus(row[reached]);
                reached += 1;
            }
            *out = self.suffixes[start].plus(prefix);
        }
    }
}
