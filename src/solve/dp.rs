//! The paper's dynamic programme (3.1) over any set of states.
//!
//! The up phase gives each node a row: for each state, the least cost of the subtree below. The
//! down phase turns each row into the excess over the optimum of the best labeling through each
//! state, which yields the node's optimal states, and chooses one of them.
//!
//! In the `f64` lane the down phase only finds candidates, among which the [`judge`] decides.

mod candidates;
mod down;
mod free;
mod judge;
mod rows;
mod space;
mod up;

pub use candidates::Candidates;
pub use judge::decide;
pub use space::Space;

use super::answer::Answer;
use super::budget::Reservation;
use super::job::Job;
use super::kernel::{self, Lane};
use super::refusal::Refusal;
use crate::cost::Total;
use down::DownPhase;
use free::FreeSubtrees;
use rows::{Keep, RowStore};
use up::Programme;

/// About a day of one core: a problem past this would look like a hang.
const MAX_WORK: f64 = 1e15;
/// Deciding the root takes few rows. Past this size, computing them again beats keeping them all.
const FEW_BYTES: u64 = 1 << 18;

/// What the programme is to find.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// The labels and ranges, and the bounds where the job needs them.
    Optimum,
    /// The same, with the optimal labelings counted, and one drawn where the tie rule says so.
    Census,
    /// Ranges that hold all labelings within this much of the optimum.
    Within(Total),
}

/// Evaluates `$body` with `$L` as the narrowest lane that can find an optimum of at most `$bound`.
macro_rules! with_lane {
    ($bound:expr, $L:ident => $body:expr) => {{
        use $crate::cost::Total::Whole;
        use $crate::solve::kernel::Summable as _;
        match $bound {
            Whole(bound) if bound < u16::CAP.into() => {
                type $L = u16;
                $body
            }
            Whole(bound) if bound < u32::CAP.into() => {
                type $L = u32;
                $body
            }
            Whole(bound) if bound < i64::CAP as u128 => {
                type $L = i64;
                $body
            }
            _ => {
                type $L = f64;
                $body
            }
        }
    }};
}
pub(super) use with_lane;

/// Fills one answer for each coordinate, and returns the least total of them all.
///
/// Where a whole model needs the `f64` lane that total is rounded, and all nodes are labelled so
/// that the caller can add it up exactly.
pub fn run<L: Lane>(
    job: &Job,
    space: &mut dyn Space<L>,
    goal: Goal,
    answers: &mut [Answer],
) -> Result<Total, Refusal> {
    let job = &Job {
        all_nodes: job.all_nodes || (L::ROUNDS && job.model.is_whole),
        ..*job
    };
    let (rows, reservation) = allocate(job, space)?;

    let mut programme = Programme::new(job, space, rows, answers.len());
    programme.fill_all()?;
    let best = kernel::least(job.options.isa, programme.rows.get(0));
    if best >= L::CAP && job.model.theta.states().is_some() {
        return Err(Refusal::Forbidden);
    } else if best >= L::CAP {
        return Err(Refusal::Overflow);
    }
    let total = job.checked(best.total())?;

    let (margin, needs_judge) = match goal {
        // No rounding can make a cost 0, or make 0 anything else.
        Goal::Optimum => (L::ZERO, L::ROUNDS && best > L::ZERO),
        Goal::Census => (L::ZERO, true),
        Goal::Within(margin) => (L::from_total(margin), false),
    };
    let mut candidates = needs_judge.then(|| Candidates::new(job, answers.len()));
    let mut free = match (goal, &*answers) {
        (Goal::Optimum, [_]) => FreeSubtrees::new(job),
        _ => None,
    };
    DownPhase::new(programme, best, margin, candidates.as_mut(), answers).run(free.as_mut())?;
    drop(reservation);

    if let Some(candidates) = &mut candidates {
        candidates.are_all_optimal = !L::ROUNDS;
        judge::decide(job, candidates, goal, answers)?;
    }
    if let Some(free) = free.filter(|_| job.all_nodes) {
        free.label(job, &mut answers[0]);
    }
    Ok(total)
}

/// Keeps all rows if they are needed and fit the budget now, and otherwise as few as will do.
fn allocate<'a, L: Lane>(
    job: &Job<'a>,
    space: &dyn Space<L>,
) -> Result<(RowStore<L>, Reservation<'a>), Refusal> {
    let mut rows = RowStore::plan(job.shape.parents, space);

    // Six spare rows, and a list of a row's optimal states.
    let spare_cells = (space.own_cells() + 6 * rows.widest()) as u64;
    let bytes =
        |keep| (spare_cells + rows.cells(keep)) * size_of::<L>() as u64 + 8 * rows.widest() as u64;

    // A tie at the root that rounding leaves open is decided further down.
    let descends = job.all_nodes || L::ROUNDS;
    let prefers_all = descends && (job.all_nodes || bytes(Keep::All) <= FEW_BYTES);
    let roomy = prefers_all.then(|| job.budget.try_reserve(bytes(Keep::All)));

    let (keep, reservation) = match roomy.flatten() {
        Some(reservation) => (Keep::All, reservation),
        None => {
            let keep = match descends {
                true if bytes(Keep::Checkpoints) < bytes(Keep::All) => Keep::Checkpoints,
                true => Keep::All,
                false => Keep::Root,
            };
            (keep, job.budget.reserve(bytes(keep))?)
        }
    };
    Refusal::check_work(space.total_work(rows.widths()), MAX_WORK)?;

    rows.allocate(job.shape.parents, keep)?;
    Ok((rows, reservation))
}
