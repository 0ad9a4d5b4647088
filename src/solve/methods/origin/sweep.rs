//! Carrying a row along an edge whose cost is a sum of unit steps.
//!
//! A change costs as much as its parts do, so the best source on one side of a label is a running
//! minimum, and a convolution is one sweep each way.

use crate::cost::{Amount, Total};
use crate::solve::job::Job;
use crate::solve::kernel::Lane;
use crate::solve::prices::Towards;

/// What the steps in one direction cost.
#[derive(Clone, Copy)]
struct Tariff<L> {
    /// The step between 0 and 1.
    first: L,
    further: L,
}

impl<L: Lane> Tariff<L> {
    #[inline(always)]
    fn between(self, low: i32, high: i32) -> L {
        match (low, high.abs_diff(low)) {
            (0, steps @ 1..) => self.first.plus(self.further.times(steps - 1)),
            (_, steps) => self.further.times(steps),
        }
    }
}

/// What one edge charges, before its weight, from a label at one end to a label at the other.
#[derive(Clone, Copy)]
pub struct EdgeSteps<L> {
    /// To a higher label, and to a lower.
    upward: Tariff<L>,
    downward: Tariff<L>,
}

impl<L: Lane> EdgeSteps<L> {
    pub fn new(job: &Job, node: usize, towards: Towards) -> EdgeSteps<L> {
        let tariff = |(from, to): (i64, i64), further: Amount| Tariff {
            first: match job.instance.forbids(node, from, to) {
                true => L::CAP,
                false => L::price(job.model, from, to),
            },
            further: L::from_total(match L::ROUNDS {
                true => Total::Real(further.rough),
                false => Total::Whole(further.whole()),
            }),
        };

        let (gains, losses) = (
            tariff((0, 1), job.model.gain),
            tariff((1, 0), job.model.loss),
        );
        let (upward, downward) = towards.edge(gains, losses);
        EdgeSteps { upward, downward }
    }

    #[inline(always)]
    pub fn price(self, source: i32, target: i32) -> L {
        match source <= target {
            true => self.upward.between(source, target),
            false => self.downward.between(target, source),
        }
    }

    /// Gives each target the best that the sources offer it. Both come with their rising labels.
    #[inline(always)]
    pub fn convolve<T: Offer<L>>(
        self,
        (row, source_label): (&[T], impl Fn(usize) -> i32),
        (out, target_label): (&mut [T], impl Fn(usize) -> i32),
    ) {
        let sources = row.iter().enumerate().map(|(i, &x)| (source_label(i), x));

        out.fill(T::NONE);

        sweep(
            sources.clone(),
            out.iter_mut()
                .enumerate()
                .map(|(i, offer)| (target_label(i), offer)),
            |source, target| source <= target,
            |source, target| self.upward.between(source, target),
        );
        sweep(
            sources.rev(),
            out.iter_mut()
                .enumerate()
                .rev()
                .map(|(i, offer)| (target_label(i), offer)),
            |source, target| source > target,
            |source, target| self.downward.between(target, source),
        );
    }
}

/// A cost, with whatever is carried along with it.
pub trait Offer<L>: Copy {
    const NONE: Self;

    fn dearer_by(self, price: L) -> Self;
    fn or(self, other: Self) -> Self;
}

impl<L: Lane> Offer<L> for L {
    const NONE: L = L::CAP;

    #[inline(always)]
    fn dearer_by(self, price: L) -> L {
        self.plus(price)
    }

    #[inline(always)]
    fn or(self, other: L) -> L {
        self.least(other)
    }
}

/// Adds to each target the offers of the sources that come before it.
#[inline(always)]
fn sweep<'a, L, T: Offer<L> + 'a>(
    mut sources: impl Iterator<Item = (i32, T)>,
    targets: impl Iterator<Item = (i32, &'a mut T)>,
    comes_before: impl Fn(i32, i32) -> bool,
    price: impl Fn(i32, i32) -> L,
) {
    // The last source passed, and the best way of getting to its label.
    let Some((mut reached, mut best)) = sources.next() else {
        return;
    };
    let mut next = sources.next();

    for (target, out) in targets {
        while let Some((source, offer)) = next.filter(|next| comes_before(next.0, target)) {
            best = offer.or(best.dearer_by(price(reached, source)));
            (reached, next) = (source, sources.next());
        }
        if comes_before(reached, target) {
            *out = out.or(best.dearer_by(price(reached, target)));
        }
    }
}
