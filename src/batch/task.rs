//! Cutting a chunk into tasks of about equal work.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;

use super::many_traits::{MAX_TRAITS, has_many_traits};
use super::plan::Batch;
use crate::forest::Forest;
use crate::input::Chunk;
use crate::output::{Position, ProblemRange};
use crate::solve::GROUP;

/// The estimated nanoseconds in one task: short enough to share out evenly, long enough that
/// handing it over costs nothing.
const TASK: f64 = 4e5;
/// The nodes, over all traits, in a task of traits that are solved together. The more there are,
/// the more repeats are found, and the better the lanes are filled.
const SHARED_NODES: usize = 1 << 19;
/// The same where each node may become a row.
const SHARED_ROWS: usize = 1 << 17;
/// Under a fitted model, a family with more copies is a task of its own.
const QUICK_FAMILY: i32 = 100;

/// Some consecutive problems of one chunk.
pub struct Task<'a> {
    pub forest: Arc<Forest<'a>>,
    pub chunk: u64,
    pub problems: Range<usize>,
    /// Where the work goes on after it.
    pub next: Position,
    pub progress: Range<f64>,
}

/// The tasks for those problems of chunk `number` that lie in `range`.
pub fn split<'a>(
    batch: &Batch<'a>,
    number: u64,
    chunk: &Chunk,
    range: ProblemRange,
) -> Result<Vec<Task<'a>>> {
    let forest = Arc::new(batch.load(chunk, batch.needs())?);
    let count = forest.problems.len();

    let within =
        |position: Position| (position.chunk == number).then(|| position.problem.min(count));
    let wanted = within(range.start).unwrap_or(0)..within(range.end).unwrap_or(count);

    let Range {
        start: before,
        end: after,
    } = chunk.progress;
    let share = |problem: usize| before + (after - before) * problem as f64 / count as f64;
    let task = |problems: Range<usize>| Task {
        forest: forest.clone(),
        chunk: number,
        next: match problems.end < count {
            true => Position {
                chunk: number,
                problem: problems.end,
            },
            false => Position {
                chunk: number + 1,
                problem: 0,
            },
        },
        progress: share(problems.start)..share(problems.end),
        problems,
    };

    Ok(cut(batch, &forest, wanted).into_iter().map(task).collect())
}

fn cut(batch: &Batch, forest: &Forest, wanted: Range<usize>) -> Vec<Range<usize>> {
    let (solver, estimate) = (batch.context.solver, batch.estimator());
    let is_fitted = batch.format.style.fitted;
    // With how many times as much a task may hold to fill one group.
    let (shared_nodes, overdraft) = match batch.format.needs().each_problem || is_fitted {
        true => (SHARED_ROWS, 2.0),
        false => (SHARED_NODES, 8.0),
    };
    let ignores_values = solver.is_plain_linear() && !is_fitted;
    let (mut runs, mut start, mut work) = (Vec::new(), wanted.start, 0.0);

    for tree in forest.iter() {
        let problems = tree.problems.start.max(wanted.start)..tree.problems.end.min(wanted.end);
        let is_shared = !problems.is_empty() && has_many_traits(batch, &tree);
        let are_quick = |problems: Range<usize>| match is_fitted {
            true => is_shared && tree.values(problems).extent().1 <= QUICK_FAMILY,
            false => {
                is_shared && (ignores_values || solver.are_close_together(tree.values(problems)))
            }
        };
        let all_are_quick = are_quick(problems.clone());
        let quick_share =
            (tree.parents.len() as f64 / shared_nodes as f64).max(1.0 / MAX_TRAITS as f64);

        for problem in problems {
            let end = problem + 1;
            let is_quick = all_are_quick || are_quick(problem..end);
            work += if is_quick {
                TASK * quick_share
            } else if ignores_values {
                estimate([tree.parents.len() as u32, 0])
            } else {
                estimate(tree.size(problem))
            };

            let splits_group = is_quick && end < tree.problems.end && (end - start) % GROUP != 0;
            if end == wanted.end || work >= TASK * if splits_group { overdraft } else { 1.0 } {
                runs.push(start..end);
                (start, work) = (end, 0.0);
            }
        }
    }
    runs
}
