//! Cutting a chunk into tasks of about equal work.

use std::mem::replace;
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
const SHARED_NODES: usize = 1 << 21;
/// The same where each node may become a row.
const SHARED_ROWS: usize = 1 << 17;
/// The part of a task that a trait takes which needs no solving.
const REPEAT_SHARE: f64 = 1.0 / MAX_TRAITS as f64;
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
    let reads_each_answer = batch.format.needs().each_problem || is_fitted;
    // With how many times as much a task may hold to fill one group.
    let (shared_nodes, overdraft) = match reads_each_answer {
        true => (SHARED_ROWS, 2.0),
        false => (SHARED_NODES, 8.0),
    };
    let ignores_values = solver.is_symmetric_linear() && !is_fitted;
    let isa = solver.options().isa;
    let (mut runs, mut start, mut work, mut lanes) = (Vec::new(), wanted.start, 0.0, 0);

    for tree in forest.iter() {
        let problems = tree.problems.start.max(wanted.start)..tree.problems.end.min(wanted.end);
        let is_shared = !problems.is_empty() && has_many_traits(batch, &tree);
        let suits = |extent: (i32, i32)| match is_fitted {
            true => extent.1 <= QUICK_FAMILY,
            false => solver.are_close_together(extent),
        };
        let all_are_quick = is_shared
            && (ignores_values
                || suits(isa.vectorize(
                    #[inline(always)]
                    || tree.extent(),
                )));
        let is_quick = |problem: usize| {
            all_are_quick
                || is_shared
                    && suits(isa.vectorize(
                        #[inline(always)]
                        || tree.values(problem).extent(),
                    ))
        };
        let quick_share = (tree.parents.len() as f64 / shared_nodes as f64).max(REPEAT_SHARE);

        // For each shared row, the start of the last task that has it.
        let mut task_of_row = vec![usize::MAX; tree.row_count()];

        for problem in problems {
            let row = tree.row_of(problem).filter(|_| {
                is_shared && !reads_each_answer && tree.entry(problem).inexact.is_empty()
            });
            let is_repeat = row.is_some_and(|row| replace(&mut task_of_row[row], start) == start);
            let takes_lane = !is_repeat && is_quick(problem);
            lanes += usize::from(takes_lane);

            work += if is_repeat {
                TASK * REPEAT_SHARE
            } else if takes_lane {
                TASK * quick_share
            } else if ignores_values {
                estimate([tree.parents.len() as u32, 0])
            } else {
                estimate(tree.size(problem))
            };

            let end = problem + 1;
            let splits_group = takes_lane && end < tree.problems.end && lanes % GROUP != 0;
            if end == wanted.end || work >= TASK * if splits_group { overdraft } else { 1.0 } {
                runs.push(start..end);
                (start, work, lanes) = (end, 0.0, 0);
            }
        }
    }
    runs
}
