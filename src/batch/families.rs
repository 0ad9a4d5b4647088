//! Solving the traits of one tree as families under its fitted model, each distinct one once.

use super::patterns::Patterns;
use super::plan::Batch;
use super::worker::explain;
use crate::birth_death::{FamilySolver, History, MAX_SIZE, SizeRange};
use crate::failure::{Cause, Failure};
use crate::output::{Outcome, Renderer, Solved, TreePart};
use crate::solve::{Refusal, Shape};
use crate::tree::Leaves;

/// Renders all problems of the part.
pub fn solve(batch: &Batch, part: &TreePart, out: &mut Renderer) {
    let tree = &part.tree;
    let patterns = Patterns::find(tree, part.problems.clone());
    let histories = solve_distinct(batch, part, &patterns);
    let shape = Shape {
        parents: tree.parents,
        weights: &[],
    };

    for (problem, pattern) in part.problems.clone().zip(patterns.of_problem) {
        let fault = tree
            .entry(problem)
            .fault
            .as_ref()
            .map(|fault| Err(fault.failure()));
        let solved = pattern.map(|place| &histories[place as usize]);

        let outcome = match fault.as_ref().or(solved) {
            Some(Ok(Some(history))) => Outcome::Solved(Solved {
                answer: &history.answer,
                chances: Some(&history.chances),
                shape,
                in_lane: false,
            }),
            Some(Err(failure)) => Outcome::Failed(failure),
            _ => Outcome::NoData,
        };
        out.problem(part, problem, tree.trait_name(problem), outcome);
    }
}

fn solve_distinct(
    batch: &Batch,
    part: &TreePart,
    patterns: &Patterns,
) -> Vec<Result<Option<History>, Failure>> {
    let families: Vec<_> = patterns
        .distinct
        .iter()
        .map(|pattern| sizes_of(part, pattern.leaves))
        .collect();
    let sound: Vec<&[SizeRange]> = families
        .iter()
        .flatten()
        .flatten()
        .map(Vec::as_slice)
        .collect();

    let solved = match part.modelled {
        Some(Ok(modelled)) => {
            Ok(FamilySolver::new(&modelled.model, batch.context.solver.options()).solve(&sound))
        }
        Some(Err(failure)) => Err(failure.clone()),
        None => Err(Failure::new(
            Cause::Rooting,
            "--missing drop leaves these traits another tree than all traits together, which the model is \
             fitted to; use --missing unknown",
        )),
    };

    let mut solved = solved.map(Vec::into_iter);
    let history = |family: Result<Option<_>, Failure>| match family? {
        None => Ok(None),
        Some(_) => {
            let next = solved.as_mut().map_err(|failure| failure.clone())?.next();
            next.expect("each sound family has a result")
                .map_err(|refusal| explain(refusal, &part.tree))
        }
    };
    families.into_iter().map(history).collect()
}

/// `None` where no leaf has a value.
fn sizes_of(part: &TreePart, leaves: Leaves) -> Result<Option<Vec<SizeRange>>, Failure> {
    let sizes = SizeRange::of_leaves(leaves).map_err(|(leaf, value)| {
        let node = part.tree.leaf_nodes().nth(leaf).unwrap_or_default();
        explain(Refusal::NoSize(node, value, MAX_SIZE), &part.tree)
    })?;
    Ok(leaves.extent().map(|_| sizes))
}
