//! Affine and capped costs, over the d distinct values in N·d.
//!
//! Both charge the same for each further unit of a change, so the best source on one side of a
//! state is a running minimum, and a convolution is one sweep in each direction.

mod blocked;
mod root;

use super::Method;
use super::listed::{self, Convolver, PricedLabels};
use crate::cost::{Amount, Ramp, Theta, Total};
use crate::solve::answer::Answer;
use crate::solve::dp::{Goal, with_lane};
use crate::solve::job::Job;
use crate::solve::kernel::Lane;
use crate::solve::label_list::LabelList;
use crate::solve::prices::Towards;
use crate::solve::refusal::Refusal;
use blocked::{Blocked, Narrow};

pub const METHOD: Method = Method {
    name: "sweeps",
    suits: |model, _| matches!(model.theta, Theta::Ramp(_)),
    solve: |job, answer| {
        let (given, bound) = listed::given_values(job);
        answer.total = run(job, &given, bound, answer)?;
        Ok(())
    },
};

fn run(job: &Job, given: &LabelList, bound: Total, answer: &mut Answer) -> Result<Total, Refusal> {
    let (model, labels) = (job.model, given.labels());
    let Theta::Ramp(ramp) = &model.theta else {
        unreachable!("the method suits no other cost");
    };

    let is_symmetric = model.is_whole && model.gain == Amount::ONE && model.loss == Amount::ONE;
    if let Some(level) = job.options.isa.level().filter(|_| is_symmetric) {
        if let Some(blocked) = Blocked::<u16>::new(level, labels, bound, ramp) {
            return run_on_vectors(job, given, blocked, answer);
        } else if let Some(blocked) = Blocked::<u32>::new(level, labels, bound, ramp) {
            return run_on_vectors(job, given, blocked, answer);
        }
    }

    with_lane!(bound, L => {
        let sweeps = Sweeps::<L> {
            gain: Tariff::new(ramp, model.gain, labels),
            loss: Tariff::new(ramp, model.loss, labels),
        };
        listed::run(job, given, sweeps, Goal::Optimum, answer)
    })
}

fn run_on_vectors<L: Narrow>(
    job: &Job,
    given: &LabelList,
    blocked: Blocked<L>,
    answer: &mut Answer,
) -> Result<Total, Refusal> {
    match root::solve(&blocked, job, given, answer) {
        Some(total) => Ok(total),
        None => listed::run(job, given, blocked, Goal::Optimum, answer),
    }
}

/// What a change in one direction costs: `open` plus the `steps` crossed, at most `ceiling`.
struct Tariff<L> {
    open: L,
    /// Between each label and the next.
    steps: Vec<L>,
    ceiling: L,
}

/// The convolution by plain sweeps, for any gain and loss.
struct Sweeps<L> {
    gain: Tariff<L>,
    loss: Tariff<L>,
}

impl<L: Lane> Tariff<L> {
    fn new(ramp: &Ramp, factor: Amount, labels: &[i32]) -> Tariff<L> {
        let price = |cost: Amount, times: u32| {
            L::from_total(if L::ROUNDS {
                Total::Real(cost.rough * factor.rough * f64::from(times))
            } else {
                Total::Whole((cost.whole() * factor.whole()).saturating_mul(times.into()))
            })
        };
        let step = |pair: &[i32]| price(ramp.slope, pair[0].abs_diff(pair[1]));

        Tariff {
            open: price(ramp.open, 1),
            steps: labels.windows(2).map(step).collect(),
            ceiling: match ramp.cap.rough {
                f64::INFINITY => L::CAP,
                _ => price(ramp.cap, 1),
            },
        }
    }

    /// Lowers each cell to its best cost from the sources before it. A cell comes with the source
    /// just before it and the step from there.
    #[inline(always)]
    fn sweep<'a>(&self, cells: impl Iterator<Item = ((&'a L, &'a L), &'a mut L)>) {
        let (mut sloped, mut flat) = (L::CAP, L::CAP);
        for ((&source, &step), out) in cells {
            sloped = sloped.least(source) + step;
            flat = flat.least(source);
            *out = out
                .least(sloped.least(L::CAP) + self.open)
                .least(flat + self.ceiling);
        }
    }
}

impl<L: Lane> Convolver<L> for Sweeps<L> {
    fn convolve(&mut self, _: &mut PricedLabels<L>, towards: Towards, row: &[L], out: &mut [L]) {
        let (upward, downward) = towards.edge(&self.gain, &self.loss);
        let last = upward.steps.len();
        out.copy_from_slice(row);
        upward.sweep(row.iter().zip(&upward.steps).zip(&mut out[1..]));
        downward.sweep(
            row[1..]
                .iter()
                .zip(&downward.steps)
                .zip(&mut out[..last])
                .rev(),
        );
    }

    fn rows_touched(_: usize) -> usize {
        16
    }
}
