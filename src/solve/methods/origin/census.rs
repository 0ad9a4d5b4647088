//! Counting the optima where it is tied whether a node has the family, in N·m.
//!
//! The programme goes up once more, over every label in each node's range, and each least cost
//! carries the number of labelings that have it.

use rand::Rng;

use super::sweep::{EdgeSteps, Offer};
use crate::cost::Total;
use crate::solve::answer::Answer;
use crate::solve::count::Count;
use crate::solve::job::Job;
use crate::solve::kernel::Summable;
use crate::solve::prices::Towards;
use crate::solve::refusal::Refusal;

/// A least cost, and how many labelings have it.
#[derive(Clone, Copy)]
struct Tally {
    cost: i64,
    ways: Count,
}

/// That of a subtree before any edge is added.
const START: Tally = Tally {
    cost: 0,
    ways: Count::ONE,
};

impl Offer<i64> for Tally {
    const NONE: Tally = Tally {
        cost: i64::CAP,
        ways: Count::ZERO,
    };

    #[inline(always)]
    fn dearer_by(self, price: i64) -> Tally {
        let cost = self.cost.plus(price);
        Tally { cost, ..self }
    }

    #[inline(always)]
    fn or(self, other: Tally) -> Tally {
        if self.cost == other.cost {
            let ways = self.ways.plus(other.ways);
            return Tally { ways, ..self };
        }
        if self.cost < other.cost { self } else { other }
    }
}

/// Adds the count and the draw to an answer that has its ranges. Returns false, and leaves the
/// answer as it is, unless the costs and the count are exact integers and the rows fit the memory.
pub fn count(job: &Job, answer: &mut Answer) -> Result<bool, Refusal> {
    let cells = answer.range.iter().map(|&range| width(range) as u64);
    let bytes = (2 * cells.sum::<u64>()).saturating_mul(size_of::<Tally>() as u64);
    let is_whole = matches!(answer.total, Total::Whole(total) if total < i64::CAP as u128);
    if !is_whole || bytes > job.options.memory {
        return Ok(false);
    }
    let _reservation = job.budget.reserve(bytes)?;

    let rows = fill_rows(job, &answer.range)?;
    let optima = best_of(replies(job, 0, &rows[0], answer)).ways;
    if !optima.is_exact() {
        return Ok(false);
    }
    answer.optima = Some(optima);

    if let Some(mut source) = job.random_source() {
        for (node, row) in rows.iter().enumerate() {
            job.options.check_cancel()?;
            let replies = replies(job, node, row, answer);
            let best = best_of(replies.clone());

            let optimal = replies.filter(|(_, tally)| tally.cost == best.cost);
            let options = optimal.map(|(label, tally)| (label, tally.ways));
            let drawn = best.ways.pick(source.random(), options);
            answer.label[node] = drawn.ok_or(Refusal::Undecided)?;
        }
    }
    Ok(true)
}

fn width((low, high): (i32, i32)) -> usize {
    low.abs_diff(high) as usize + 1
}

/// For each node and each label in its range, the tally of its subtree.
fn fill_rows(job: &Job, ranges: &[(i32, i32)]) -> Result<Vec<Vec<Tally>>, Refusal> {
    let mut rows: Vec<_> = ranges.iter().map(|&x| vec![START; width(x)]).collect();
    let mut carried = Vec::new();
    let label_at = |node: usize| move |state: usize| ranges[node].0 + state as i32;

    for (node, &parent) in job.shape.parents.iter().enumerate().skip(1).rev() {
        job.options.check_cancel()?;
        let parent = parent as usize;
        carried.resize(rows[parent].len(), START);
        EdgeSteps::new(job, node, Towards::Parent).convolve(
            (&rows[node], label_at(node)),
            (&mut carried, label_at(parent)),
        );

        for (tally, below) in rows[parent].iter_mut().zip(&carried) {
            tally.cost = tally.cost.plus(below.cost);
            tally.ways = tally.ways.times(below.ways);
        }
    }
    Ok(rows)
}

/// Each label of the node, with its tally below the label that the answer gives the parent.
fn replies<'a>(
    job: &Job,
    node: usize,
    row: &'a [Tally],
    answer: &Answer,
) -> impl Iterator<Item = (i32, Tally)> + Clone + use<'a> {
    let steps = EdgeSteps::new(job, node, Towards::Child);
    let above = match node {
        0 => job.model.ancestor,
        _ => Some(answer.label[job.shape.parents[node] as usize]),
    };

    let (low, high) = answer.range[node];
    (low..=high).zip(row).map(move |(label, tally)| {
        let price = steps.price(above.unwrap_or(label), label);
        (label, tally.dearer_by(price))
    })
}

fn best_of(replies: impl Iterator<Item = (i32, Tally)>) -> Tally {
    replies.fold(Tally::NONE, |best, (_, tally)| best.or(tally))
}
