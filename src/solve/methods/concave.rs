//! A concave cost, over the d distinct values: N·d² at worst, and usually a few times N·d.
//!
//! A concave cost obeys the triangle inequality. A state that another state reaches for no more
//! than its own cost is therefore no better a source for any third, and can be passed over.

use super::listed::{self, Convolver, List};
use super::{Method, over_given_values};
use crate::cost::Total;
use crate::solve::dp::{Extras, Outcome, with_lane};
use crate::solve::kernel::{self, Lane};
use crate::solve::prices::Towards;
use crate::solve::{Answer, Job, Refusal};

pub const METHOD: Method = Method {
    name: "concave",
    suits: |model, span| model.curve().is_some_and(|curve| curve.is_concave(span)),
    work: |_, size| size.nodes as f64 * (100.0 + size.distinct()),
    solve: |job, answer| {
        over_given_values(job, answer, |job, labels, bound, answer| {
            run(job, labels, bound, Extras::default(), answer)
        })
    },
};

pub fn run(
    job: &Job,
    labels: &[i32],
    bound: Total,
    extras: Extras,
    answer: &mut Answer,
) -> Result<Outcome, Refusal> {
    with_lane!(bound, L => listed::run::<L, _>(job, labels, Pruned::default(), extras, answer))
}

#[derive(Default)]
struct Pruned {
    /// The states that no source so far makes needless.
    open: Vec<u32>,
}

impl<L: Lane> Convolver<L> for Pruned {
    fn convolve(&mut self, list: &mut List<L>, towards: Towards, row: &[L], out: &mut [L]) {
        let isa = list.isa;
        out.fill(L::CAP);
        // Cheapest first, so that every source taken is needed.
        let least = kernel::least(isa, row);
        let cheapest = row.iter().position(|&cost| cost <= least).unwrap_or_default();
        kernel::lower_to(isa, out, list.spread(towards, cheapest), least);
        self.open.clear();
        self.open.extend(
            (0..)
                .zip(row.iter().zip(&*out))
                .filter(|(_, (own, reached))| own < reached)
                .map(|(state, _)| state),
        );
        let cheaper = |a: u32, b: u32| if row[b as usize] < row[a as usize] { b } else { a };
        while let Some(source) = self.open.iter().copied().reduce(cheaper) {
            kernel::lower_to(isa, out, list.spread(towards, source as usize), row[source as usize]);
            self.open.retain(|&state| row[state as usize] < out[state as usize]);
        }
    }

    fn rows_touched(labels: usize) -> usize {
        labels.min(32)
    }
}
