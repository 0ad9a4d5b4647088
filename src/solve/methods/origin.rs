//! A linear cost in which the steps between 0 and 1 have their own prices, in N·d.
//!
//! Such a cost is not convex: a subtree may do best either to vanish or to stay large. But between
//! two given values, above 1, it is linear in a joint shift of labels. So the given values and 1
//! are enough, as they are for a concave cost.

mod census;
mod once;
mod optional;
mod steps;
mod sweep;

use super::Method;
use crate::solve::answer::Answer;
use crate::solve::dp::Goal;
use crate::solve::job::Job;
use crate::solve::lattice;
use crate::solve::refusal::Refusal;
use optional::FreeHistories;

pub const METHOD: Method = Method {
    name: "origin",
    suits: |model, _| model.zero_steps.is_some(),
    solve,
};

fn solve(job: &Job, answer: &mut Answer) -> Result<(), Refusal> {
    if job.options.dense {
        answer.method = super::dense::METHOD.name;
    }
    if !job.model.arises_once() {
        return optimize(job, answer);
    }

    match once::anchored(job) {
        Some(instance) => optimize(&job.on(&instance), answer),
        None if job.options.dense => once::try_every_origin(job, answer, optimize),
        None => {
            FreeHistories::new(job).describe(answer);
            Ok(())
        }
    }
}

/// Adds the counts, and the random draw, to an answer of [`METHOD`].
pub fn count(job: &Job, answer: &mut Answer) -> Result<(), Refusal> {
    if !job.model.arises_once() {
        return take_census(job, answer);
    }

    if let Some(instance) = once::anchored(job) {
        return take_census(&job.on(&instance), answer);
    }

    let solve_and_count = |job: &Job, answer: &mut Answer| {
        optimize(job, answer)?;
        take_census(job, answer)
    };
    if may_count_in_any_order(job) {
        let (optima, drawn) = FreeHistories::new(job).count(&answer.range)?;
        if optima.is_exact() {
            if let Some(origin) = drawn {
                let mut from_origin = Answer::default();
                once::try_origin(job, origin, &mut from_origin, solve_and_count)?;
                answer.label = from_origin.label;
            }
            answer.optima = Some(optima);
            return Ok(());
        }
    }
    once::try_every_origin(job, answer, solve_and_count)
}

/// Shares, and counts too large to be exact, are always added up in the plain order, since their
/// last digit depends on it.
fn may_count_in_any_order(job: &Job) -> bool {
    !job.options.dense && !job.options.support
}

fn optimize(job: &Job, answer: &mut Answer) -> Result<(), Refusal> {
    answer.total = match job.options.dense {
        true => steps::on_windows(job, &job.instance.allowed, Goal::Optimum, answer)?,
        false => steps::on_given_values(job, answer)?,
    };
    Ok(())
}

fn take_census(job: &Job, answer: &mut Answer) -> Result<(), Refusal> {
    // Once it is settled where the family is present, what is left of the cost is convex.
    let is_settled = |&(low, high): &(i32, i32)| low > 0 || high == 0;
    if !job.options.dense && answer.range.iter().all(is_settled) {
        return lattice::count(job, std::slice::from_mut(answer));
    }

    if may_count_in_any_order(job) && census::count(job, answer)? {
        return Ok(());
    }

    let job = &Job {
        bounds: false,
        ..*job
    };
    steps::on_windows(job, &answer.range.clone(), Goal::Census, answer).map(drop)
}
