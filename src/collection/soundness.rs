//! Whether a forest that came from a file holds together, so that the solvers can trust it.

use super::format::MAX_SHARED_CELLS;
use crate::failure::Cause;
use crate::forest::{
    Forest, MAX_SPARSE_LEAVES, ProblemEntry, SharedRows, TreeEntry, TreeMarks, TreeView,
};
use crate::tree::{self, SparseCell};

pub fn is_sound(forest: &Forest) -> bool {
    // Trees can be viewed only once their sizes are known to add up.
    adds_up(forest) && marks_are_sound(forest) && forest.iter().all(|tree| tree_is_sound(&tree))
}

fn adds_up(forest: &Forest) -> bool {
    let is_total = |total: usize, part: fn(&TreeEntry) -> u64| {
        let parts = forest.trees.iter().map(|tree| u128::from(part(tree)));
        parts.sum::<u128>() == total as u128
    };
    let cells = |tree: &TreeEntry| u64::from(tree.leaves) * u64::from(tree.problems);

    is_total(forest.parents.len(), |tree| tree.nodes.into())
        && is_total(forest.problems.len(), |tree| tree.problems.into())
        && match &forest.rows {
            Some(rows) => forest.slice_of.is_some() && rows_are_sound(rows, forest),
            None => is_total(forest.cells.values().len(), cells),
        }
        && forest.ids.len() == forest.trees.len()
        && (forest.slice_of.is_none() || forest.trees.len() == 1)
}

fn rows_are_sound(rows: &SharedRows, forest: &Forest) -> bool {
    let [tree] = forest.trees[..] else {
        return false;
    };
    let (leaves, problems, ends) = (
        tree.leaves as usize,
        tree.problems as usize,
        &rows.sparse_ends,
    );

    let last_row = rows.of_problem.iter().copied().max();
    let fit_together = leaves.saturating_mul(problems) <= MAX_SHARED_CELLS
        && rows.of_problem.len() == problems
        && rows.count() <= problems
        && last_row.is_none_or(|row| (row as usize) < rows.count())
        && forest.cells.values().len() == rows.dense_count * leaves
        && (ends.is_empty() || leaves <= MAX_SPARSE_LEAVES)
        && ends.is_sorted()
        && ends.last().map_or(0, |&end| end as usize) == rows.sparse.len();

    let are_leaves = |row: &[SparseCell]| {
        // Without an early exit, the loop is vectorised.
        let pairs = row.iter().zip(row.iter().skip(1));
        pairs.fold(true, |rise, (a, b)| rise & (a[0] < b[0]))
            && row.last().is_none_or(|last| usize::from(last[0]) < leaves)
    };
    fit_together
        && (0..rows.count())
            .filter_map(|row| rows.sparse_row(row))
            .all(are_leaves)
}

fn marks_are_sound(forest: &Forest) -> bool {
    let is_weight = |text: &String| TreeMarks::parse_weight(text).is_some();

    forest.marks.is_sorted_by(|a, b| a.0 < b.0)
        && forest.marks.iter().all(|(tree, marks)| {
            (*tree as usize) < forest.trees.len() && marks.weight.as_ref().is_none_or(is_weight)
        })
}

fn tree_is_sound(view: &TreeView) -> bool {
    let leaves = match view.parents {
        [] => Some(0),
        parents => tree::count_leaves_checked(parents),
    };

    let is_sound = |entry: &ProblemEntry| {
        entry.is_ordinary() && view.leaves > 0 || problem_is_sound(entry, view.leaves)
    };
    leaves == Some(view.leaves)
        && (view.problems.clone()).all(|problem| is_sound(view.entry(problem)))
}

fn problem_is_sound(problem: &ProblemEntry, leaves: usize) -> bool {
    let is_leaf = |place: u32| (place as usize) < leaves;
    let are_leaves = |places: &[u32]| {
        places.is_sorted_by(|a, b| a < b) && places.last().is_none_or(|&last| is_leaf(last))
    };
    let inexact_are_sound = problem.inexact.is_sorted_by(|a, b| a.leaf < b.leaf)
        && problem.inexact.iter().all(|inexact| {
            is_leaf(inexact.leaf) && inexact.range.is_none_or(|(low, high)| low <= high)
        });

    // A tree without leaves must fail for a reason that no flag lifts.
    let fault_is_sound = match &problem.fault {
        Some(fault) if fault.cause == Cause::Unlisted && leaves == 0 => false,
        Some(fault) => are_leaves(&fault.bad_leaves),
        None => leaves > 0,
    };
    inexact_are_sound && are_leaves(&problem.unlisted) && fault_is_sound
}
