//! One exact method for each shape of cost. A new shape is a new file and a line in `METHODS`.

mod breakpoints;
mod concave;
mod convex;
mod dense;
mod intervals;
mod listed;
mod matrix;
mod origin;
mod sweeps;
mod windows;

pub(super) use intervals::METHOD as INTERVALS;
pub(super) use matrix::bound as matrix_bound;

use super::answer::Answer;
use super::dp::Goal;
use super::job::Job;
use super::label_list::LabelList;
use super::lattice;
use super::options::SolveOptions;
use super::refusal::Refusal;
use crate::cost::{ReducedModel, Total};

/// A way to find the optimum, and the costs for which it is exact.
pub(super) struct Method {
    pub name: &'static str,
    /// Whether the method is exact for the model on changes up to this size.
    pub suits: fn(&ReducedModel, u64) -> bool,
    /// Fills the answer's total, labels and ranges, and its bounds where the job needs them.
    pub solve: fn(&Job, &mut Answer) -> Result<(), Refusal>,
}

/// The fastest first.
const METHODS: [&Method; 7] = [
    &matrix::METHOD,
    &origin::METHOD,
    &intervals::METHOD,
    &breakpoints::METHOD,
    &sweeps::METHOD,
    &concave::METHOD,
    &convex::METHOD,
];

pub(super) fn choose(model: &ReducedModel, options: &SolveOptions, span: u64) -> &'static Method {
    // A matrix has no range but its states, so its method is the dense one. That for origins has
    // its own dense form.
    let candidates = if options.dense {
        &METHODS[..2]
    } else {
        &METHODS
    };
    let suited = candidates.iter().find(|method| (method.suits)(model, span));
    suited.copied().unwrap_or(&dense::METHOD)
}

pub(super) fn optimize(job: &Job, answer: &mut Answer) -> Result<(), Refusal> {
    job.options.check_cancel()?;
    let method = choose(job.model, job.options, job.instance.span());
    answer.method = method.name;
    (method.solve)(job, answer)?;

    // A whole total too large for the integer lanes comes back rounded.
    if job.model.is_whole && matches!(answer.total, Total::Real(_)) {
        answer.total = job.cost_of(&answer.label);
    }
    job.checked(answer.total).map(drop)
}

/// Whether the optima are counted from their ranges and bounds, not from pairs of states.
pub(super) fn counts_on_lattice(job: &Job) -> bool {
    !job.options.dense && job.model.theta.is_convex(job.instance.span())
}

/// Adds the counts, and the random draw, to an answer that [`optimize`] has filled.
pub(super) fn count(job: &Job, answer: &mut Answer) -> Result<(), Refusal> {
    if job.model.zero_steps.is_some() {
        return origin::count(job, answer);
    }
    if counts_on_lattice(job) {
        return lattice::count(job, std::slice::from_mut(answer));
    }

    let job = &Job {
        bounds: false,
        ..*job
    };
    match job.model.theta.states() {
        Some(_) => matrix::run(job, Goal::Census, answer),
        None => windows::run(
            job,
            &answer.range.clone(),
            answer.total,
            Goal::Census,
            answer,
        ),
    }
    .map(drop)
}

/// Widens an answer's ranges to hold all labelings that cost at most `margin` more. Where `given`
/// values are listed, the cost must be concave, and only they are tried.
pub(super) fn widen(
    job: &Job,
    given: Option<&LabelList>,
    margin: Total,
    answer: &mut Answer,
) -> Result<(), Refusal> {
    let job = &Job {
        bounds: false,
        ..*job
    };
    let (goal, bound) = (Goal::Within(margin), answer.total.plus(margin));

    match given {
        Some(given) => concave::run(job, given, bound, goal, answer),
        None => windows::run(job, &job.instance.allowed, bound, goal, answer),
    }
    .map(drop)
}
