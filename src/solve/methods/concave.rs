//! A concave cost, over the d distinct values: N·d² at worst, and usually a few times N·d.
//!
//! Few states are worth changing to. Where a row does not dip below the line between a state's
//! neighbours, row plus cost is concave there, so one of the neighbours is as good a source. And a
//! concave cost obeys the triangle inequality, so a state that another reaches for less than
//! its own cost is no better a source for any third.

use std::hint::select_unpredictable;

use super::Method;
use super::listed::{self, Convolver, PricedLabels};
use crate::cost::Total;
use crate::solve::answer::Answer;
use crate::solve::dp::{Goal, with_lane};
use crate::solve::job::Job;
use crate::solve::kernel::{self, Lane};
use crate::solve::label_list::LabelList;
use crate::solve::prices::Towards;
use crate::solve::refusal::Refusal;

pub const METHOD: Method = Method {
    name: "concave",
    suits: |model, span| model.theta.is_concave(span),
    solve: |job, answer| {
        let (given, bound) = listed::given_values(job);
        answer.total = run(job, &given, bound, Goal::Optimum, answer)?;
        Ok(())
    },
};

pub fn run(
    job: &Job,
    given: &LabelList,
    bound: Total,
    goal: Goal,
    answer: &mut Answer,
) -> Result<Total, Refusal> {
    let gaps = given
        .labels()
        .windows(2)
        .map(|pair| pair[0].abs_diff(pair[1]))
        .collect();
    let pruned = Pruned {
        gaps,
        dips: vec![0; given.labels().len().next_multiple_of(64)],
        sources: Vec::new(),
    };
    with_lane!(bound, L => listed::run::<L, _>(job, given, pruned, goal, answer))
}

/// The convolution from only those sources that can be the best.
struct Pruned {
    /// Between each label and the next.
    gaps: Vec<u32>,
    /// 1 for each state at which the row dips or ends.
    dips: Vec<u8>,
    /// The dips that no source so far makes needless.
    sources: Vec<usize>,
}

impl<L: Lane> Convolver<L> for Pruned {
    fn convolve(&mut self, list: &mut PricedLabels<L>, towards: Towards, row: &[L], out: &mut [L]) {
        let (isa, last) = (list.isa, self.gaps.len());
        (self.dips[0], self.dips[last]) = (1, 1);
        if let Some(inner @ 1..) = last.checked_sub(1) {
            let (dips, gaps, row) = (
                &mut self.dips[1..][..inner],
                &self.gaps[..=inner],
                &row[..inner + 2],
            );
            isa.vectorize(
                #[inline(always)]
                || {
                    for (i, dip) in dips.iter_mut().enumerate() {
                        *dip = L::dips([row[i], row[i + 1], row[i + 2]], [gaps[i], gaps[i + 1]])
                            .into();
                    }
                },
            );
        }

        // The end of the inner loop is mispredicted, so it covers as many states as it can.
        for (index, dips) in self.dips.as_chunks().0.iter().enumerate() {
            let mut bits = as_bits(dips);
            while bits != 0 {
                self.sources
                    .push(64 * index + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }

        // Cheapest first, so that a source is dropped before it is taken in vain.
        out.copy_from_slice(row);
        while let Some(source) = take_cheapest(&mut self.sources, row, out) {
            kernel::lower_to(isa, out, list.spread(towards, source), row[source]);
        }
    }

    fn rows_touched(labels: usize) -> usize {
        labels.min(32)
    }
}

/// Bit i is flag i, each of which is 0 or 1.
#[inline(always)]
fn as_bits(flags: &[u8; 64]) -> u64 {
    // The product has the lowest bits of all eight bytes side by side in its highest byte.
    let gather =
        |eight: [u8; 8]| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;

    let eights = flags.as_chunks().0.iter().rev();
    eights.fold(0, |bits, &eight| bits << 8 | gather(eight))
}

/// Drops the sources that are `reached` for less than they cost, and takes out the cheapest other.
#[inline(always)]
fn take_cheapest<L: Lane>(sources: &mut Vec<usize>, row: &[L], reached: &[L]) -> Option<usize> {
    // No branch depends on the costs, since none could be predicted.
    let (mut kept, mut cheapest, mut least) = (0, 0, L::CAP);
    for place in 0..sources.len() {
        let source = sources[place];
        let is_needed = row[source] <= reached[source];

        let cost = select_unpredictable(is_needed, row[source], L::CAP);
        cheapest = select_unpredictable(cost < least, kept, cheapest);
        least = least.least(cost);

        sources[kept] = source;
        kept += usize::from(is_needed);
    }

    if least >= L::CAP {
        sources.clear();
        return None;
    }
    sources.truncate(kept);
    Some(sources.swap_remove(cheapest))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cost::tests::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn flags_become_the_bits_that_they_were_made_from(bits: u64) {
            let flags = std::array::from_fn(|place| (bits >> place & 1) as u8);
            prop_assert_eq!(as_bits(&flags), bits);
        }
    }
}
