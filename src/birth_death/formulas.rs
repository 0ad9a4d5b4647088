//! What becomes of a family on one branch: the linear birth-and-death process with immigration.
//!
//! A branch acts in two stages. Each copy *survives*, that is leaves any descendant, with one
//! chance, so the survivors are binomial. Then further copies are added, whose number is negative
//! binomial: duplicates of the survivors, and newcomers with their own duplicates.

use std::ops::{Add, Mul};

use super::lanes::keep_lanes;

/// A branch's rates times its length.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Amounts {
    pub duplication: f64,
    pub loss: f64,
    pub gain: f64,
}

impl Amounts {
    pub fn times(self, multiplier: f64) -> Amounts {
        Amounts {
            duplication: self.duplication * multiplier,
            loss: self.loss * multiplier,
            gain: self.gain * multiplier,
        }
    }
}

/// The chances on one branch: as numbers, or as lanes of them. Each complement has its own field,
/// since subtracting from 1 would lose its digits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step<T = f64> {
    /// That a copy leaves no descendant, and that it leaves some.
    pub ends: T,
    pub survives: T,
    /// That a descendant has a further one, and that it has none.
    pub grows: T,
    pub stops: T,
    /// The chance of one newcomer over that of none.
    pub inflow: T,
    pub no_newcomer: T,
}

/// What some families did on one branch, each summed with its chance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Events<T = f64> {
    pub families: T,
    pub survivors: T,
    pub lost: T,
    pub added: T,
    /// Those of the added copies that came from outside.
    pub arrived: T,
}

/// Sums and products, of numbers or of lanes.
pub trait Number: Copy + Add<Output = Self> + Mul<Output = Self> + From<f64> {}

impl<T: Copy + Add<Output = T> + Mul<Output = T> + From<f64>> Number for T {}

/// The inverse of the time for which a copy is, in effect, exposed to duplication and loss.
fn pace(net_growth: f64) -> f64 {
    match net_growth {
        0.0 => 1.0,
        _ => net_growth / net_growth.exp_m1(),
    }
}

impl Step {
    /// Beyond this difference of duplication and loss, the chances overflow.
    pub const MAX_NET_GROWTH: f64 = 600.0;

    pub fn new(amounts: Amounts) -> Step {
        let net = amounts.duplication - amounts.loss;
        let whole = amounts.duplication + pace(net);

        Step {
            ends: amounts.loss / whole,
            survives: pace(-net) / whole,
            grows: amounts.duplication / whole,
            stops: pace(net) / whole,
            inflow: amounts.gain / whole,
            no_newcomer: ln_no_newcomer(amounts).exp(),
        }
    }

    /// The mean and the variance of the size that this many copies lead to.
    pub fn moments(&self, copies: f64) -> (f64, f64) {
        let mean = (copies * self.survives + self.inflow) / self.stops;
        let spread = copies * self.survives * (self.ends + self.grows) + self.inflow;
        (mean, spread / (self.stops * self.stops))
    }

    /// With P(n) the chance of going from `from` copies to n, these are the factors of
    /// a P(n + 1) = b P(n) + c P(n - 1).
    pub fn recurrence(&self, from: f64, n: f64) -> [f64; 3] {
        let (ends, grows, rest) = (self.ends, self.grows, self.survives - self.grows);
        [
            ends * (n + 1.0),
            (from - n) * rest + ends * (grows * (from + n) + self.inflow),
            rest * (grows * (n - 1.0) + self.inflow),
        ]
    }
}

fn ln_no_newcomer(amounts: Amounts) -> f64 {
    let pace = pace(amounts.duplication - amounts.loss);
    match amounts.duplication {
        0.0 => -amounts.gain / pace,
        duplication => -amounts.gain * ((duplication / pace).ln_1p() / duplication),
    }
}

/// Each of these makes a row of a table from the row before it.
impl<T: Number> Step<T> {
    /// The chances of each number of survivors, with one copy more than in `before`.
    #[inline(always)]
    pub fn survival_row(&self, before: &[T], row: &mut [T]) {
        pascal_row(before, self.ends, self.survives, row);
    }

    /// For each number of survivors, the chance of growing to a size one greater than in `before`.
    #[inline(always)]
    pub fn growth_row(&self, before: &[T], row: &mut [T]) {
        pascal_row(before, self.grows, self.stops, row);
        row[0] = self.more_newcomers(before[0], before.len());
    }

    /// The chance of `size` newcomers, from that of one fewer.
    #[inline(always)]
    pub fn more_newcomers(&self, fewer: T, size: usize) -> T {
        fewer * self.addition(size - 1) * (1.0 / size as f64).into()
    }

    /// How readily a copy is added to this many. [`Step::inflow`] is the newcomers' part of it.
    #[inline(always)]
    pub fn addition(&self, size: usize) -> T {
        self.inflow + self.grows * (size as f64).into()
    }

    /// The chances of each size after both stages, with one copy more than in `before`.
    #[inline(always)]
    pub fn transition_row(&self, before: &[T], row: &mut [T]) {
        let (first, mut survived) = (self.survives * self.stops, T::from(0.0));
        for (cell, &before) in row.iter_mut().zip(before) {
            *cell = self.ends * before + survived;
            survived = self.grows * survived + first * before;
        }
    }
}

#[inline(always)]
fn pascal_row<T: Number>(before: &[T], stay: T, advance: T, row: &mut [T]) {
    let mut left = T::from(0.0);
    for (cell, &above) in row.iter_mut().zip(before) {
        *cell = stay * above + advance * left;
        left = above;
        // Plain numbers are better vectorised along the row.
        if size_of::<T>() > size_of::<f64>() {
            keep_lanes();
        }
    }
    row[before.len()] = advance * left;
}

/// The derivatives of the events' log chance by the logarithms of a branch's amounts. They are
/// linear in the events, so expected events give the gradient of the log likelihood.
pub struct Slopes {
    amounts: Amounts,
    step: Step,
    ln_no_newcomer: f64,
    /// The derivative of minus the logarithm of [`pace`].
    bend: f64,
}

impl Slopes {
    pub fn new(amounts: Amounts) -> Slopes {
        let net = amounts.duplication - amounts.loss;
        Slopes {
            amounts,
            step: Step::new(amounts),
            ln_no_newcomer: ln_no_newcomer(amounts),
            bend: match net.abs() {
                ..1e-3 => 0.5 + net / 12.0,
                _ => (pace(-net) - 1.0) / net,
            },
        }
    }

    /// For duplication, loss and gain.
    #[inline]
    pub fn of(&self, events: Events) -> [f64; 3] {
        let (amounts, changed) = (self.amounts, events.lost + events.added);
        let Step { grows, inflow, .. } = self.step;

        let exposed = (changed + 2.0 * events.survivors) * grows + events.families * inflow;
        let by_net = (changed - exposed) * self.bend + events.survivors;
        let by_gain = events.arrived + events.families * self.ln_no_newcomer;
        [
            events.added - exposed + amounts.duplication * by_net - by_gain,
            events.lost - amounts.loss * by_net,
            by_gain,
        ]
    }
}

/// The logarithms of a branch's chances, for sizes at which the chances themselves underflow.
pub struct LogStep<'a> {
    step: Step,
    ln_ends: f64,
    ln_survives: f64,
    ln_stops: f64,
    ln_no_newcomer: f64,
    ln_factorials: &'a [f64],
    /// For each size, the sum of the logarithms of [`Step::addition`] from 1 to just below it.
    ln_additions: Vec<f64>,
}

/// `count` times a logarithm, where 0 times that of 0 is 0.
#[inline]
fn power(logarithm: f64, count: usize) -> f64 {
    match count {
        0 => 0.0,
        _ => logarithm * count as f64,
    }
}

impl<'a> LogStep<'a> {
    /// For the sizes that have a factorial.
    pub fn new(amounts: Amounts, ln_factorials: &'a [f64]) -> LogStep<'a> {
        let step = Step::new(amounts);
        let mut ln_additions = vec![0.0; ln_factorials.len()];
        for size in 2..ln_additions.len() {
            ln_additions[size] = ln_additions[size - 1] + step.addition(size - 1).ln();
        }

        LogStep {
            step,
            ln_ends: step.ends.ln(),
            ln_survives: step.survives.ln(),
            ln_stops: step.stops.ln(),
            ln_no_newcomer: ln_no_newcomer(amounts),
            ln_factorials,
            ln_additions,
        }
    }

    #[inline]
    pub fn survival(&self, copies: usize, survivors: usize) -> f64 {
        let Some(lost) = copies.checked_sub(survivors) else {
            return f64::NEG_INFINITY;
        };
        let ways =
            self.ln_factorials[copies] - self.ln_factorials[survivors] - self.ln_factorials[lost];
        ways + power(self.ln_ends, lost) + power(self.ln_survives, survivors)
    }

    #[inline]
    pub fn growth(&self, survivors: usize, size: usize) -> f64 {
        let unchanged = self.ln_no_newcomer + power(self.ln_stops, survivors);
        if size == survivors {
            return unchanged;
        }
        if size < survivors || self.step.addition(survivors) == 0.0 {
            return f64::NEG_INFINITY;
        }

        let additions = match survivors {
            0 => self.ln_additions[size] + self.step.inflow.ln(),
            _ => self.ln_additions[size] - self.ln_additions[survivors],
        };
        unchanged + additions - self.ln_factorials[size - survivors]
    }

    /// Both stages. The terms for each number of survivors rise and then fall, so they are summed
    /// outwards from the greatest.
    pub fn transition(&self, from: usize, to: usize) -> f64 {
        let (step, most) = (&self.step, from.min(to));
        let odds = step.survives * step.stops / step.ends;
        let next_over = |survivors: usize| {
            odds * ((from - survivors) * (to - survivors)) as f64
                / ((survivors + 1) as f64 * step.addition(survivors))
        };

        let (mut peak, mut end) = (0, most);
        while peak < end {
            let middle = peak.midpoint(end);
            match next_over(middle) > 1.0 {
                true => peak = middle + 1,
                false => end = middle,
            }
        }
        let greatest = self.survival(from, peak) + self.growth(peak, to);
        if greatest == f64::NEG_INFINITY {
            return greatest;
        }

        let above = tail((peak..most).map(next_over));
        let below = tail(
            (0..peak)
                .rev()
                .map(|survivors| next_over(survivors).recip()),
        );
        greatest + (above + below).ln_1p()
    }
}

/// The sum of falling terms after one of size 1, given each over the one before.
fn tail(ratios: impl Iterator<Item = f64>) -> f64 {
    let terms = ratios.scan(1.0, |term, ratio| {
        *term *= ratio;
        (*term > 1e-18).then_some(*term)
    });
    terms.sum()
}
