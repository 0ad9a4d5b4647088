//! One thread's part of a batch: solving some problems of a forest and rendering their rows.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use anyhow::Result;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::families;
use super::many_traits::{ManyTraits, has_many_traits};
use super::plan::Batch;
use super::task::Task;
use crate::cost::Amount;
use crate::failure::Failure;
use crate::forest::TreeView;
use crate::output::{Outcome, Piece, Renderer, Solved, TreeKey, TreePart};
use crate::solve::{Answer, Refusal, Shape, Ties, Workspace};
use crate::warnings::quoted;

/// One thread's buffers, reused from task to task.
#[derive(Default)]
pub struct Worker {
    workspace: Workspace,
    many_traits: ManyTraits,
    weights: LastWeights,
}

/// The edge weights of the tree met last, whose traits may come in many tasks.
#[derive(Default)]
struct LastWeights {
    /// With a checksum of its shape, since its slices are pruned one by one.
    tree: Option<(TreeKey, u64)>,
    weights: Vec<Amount>,
}

impl LastWeights {
    fn shape_of<'a>(&'a mut self, batch: &Batch, part: &'a TreePart) -> Result<Shape<'a>, Refusal> {
        let (solver, tree) = (batch.context.solver, &part.tree);

        if solver.model().uses_lengths() {
            let this = Some((part.key, xxh3_64(bytemuck::cast_slice(tree.parents))));
            if self.tree != this {
                let lengths = (0..tree.parents.len()).map(|node| tree.length_text(node));
                (self.weights, self.tree) = (solver.edge_weights(lengths)?, this);
            }
        }

        Ok(Shape {
            parents: tree.parents,
            weights: &self.weights,
        })
    }
}

impl Worker {
    pub fn run(&mut self, batch: &Batch, task: &Task) -> Result<Piece> {
        let piece = match self.attempt(batch, task, task.problems.clone()) {
            Ok(piece) => piece?,
            Err(_) => self.one_by_one(batch, task)?,
        };
        Ok(Piece {
            next: task.next,
            progress: task.progress.clone(),
            ..piece
        })
    }

    /// The piece for some of the task's problems, unless one of them panics.
    fn attempt(
        &mut self,
        batch: &Batch,
        task: &Task,
        problems: Range<usize>,
    ) -> Result<Result<Piece>, Failure> {
        let solve = || {
            render(batch, task, problems, |part, out| {
                self.solve_tree(batch, part, out)
            })
        };

        panic::catch_unwind(AssertUnwindSafe(solve)).map_err(|panic| {
            *self = Worker::default();
            Failure::of_panic(&*panic)
        })
    }

    /// After a panic: finds the problems that cause it, and gives each an error row.
    #[cold]
    fn one_by_one(&mut self, batch: &Batch, task: &Task) -> Result<Piece> {
        let mut whole = render(batch, task, 0..0, |_, _| ())?;

        for problem in task.problems.clone() {
            let alone = problem..problem + 1;
            whole.append(
                self.attempt(batch, task, alone.clone())
                    .unwrap_or_else(|failure| {
                        render(batch, task, alone, |part, out| {
                            fail_all(batch, part, &failure, out)
                        })
                    })?,
            );
        }
        Ok(whole)
    }

    fn solve_tree(&mut self, batch: &Batch, part: &TreePart, out: &mut Renderer) {
        let tree = &part.tree;
        let shape = self.weights.shape_of(batch, part);

        let mut alone = |problem: usize, wants_copy: bool, out: &mut Renderer| {
            let answer = solve_alone(batch, part, problem, shape, &mut self.workspace, out)?;
            // The support of wide ties would take far more memory than the task's labels.
            let is_small = answer.support.len() <= 2 * tree.parents.len();
            (wants_copy && is_small).then(|| answer.clone())
        };

        match shape {
            _ if batch.format.style.fitted => families::solve(batch, part, out),
            _ if batch.tuple => solve_tuple(batch, part, shape, out),
            Ok(shape) if has_many_traits(batch, tree) => {
                self.many_traits.solve(batch, part, shape, out, alone);
            }
            _ => {
                for problem in part.problems.clone() {
                    alone(problem, false, out);
                }
            }
        }
    }
}

/// Solves and renders one problem, and returns its answer if it has one.
fn solve_alone<'w>(
    batch: &Batch,
    part: &TreePart,
    problem: usize,
    shape: Result<Shape, Refusal>,
    workspace: &'w mut Workspace,
    out: &mut Renderer,
) -> Option<&'w Answer> {
    let (solver, tree) = (batch.context.solver, &part.tree);
    let name = tree.trait_name(problem);
    let mut report = |outcome: Outcome| out.problem(part, problem, name, outcome);

    if let Some(fault) = &tree.entry(problem).fault {
        report(Outcome::Failed(&fault.failure()));
        return None;
    }

    let (leaves, key) = (tree.leaves_of(problem), draw_key(batch, tree, name));
    match shape.and_then(|shape| Ok((solver.solve(shape, leaves, key, workspace)?, shape))) {
        Ok((Some(answer), shape)) => {
            report(Outcome::Solved(Solved {
                answer,
                shape,
                chances: None,
                in_lane: false,
            }));
            return Some(answer);
        }
        Ok((None, _)) => report(Outcome::NoData),
        Err(refusal) => report(Outcome::Failed(&explain(refusal, tree))),
    }
    None
}

/// Calls `each` for every tree that has some of the `problems`.
fn render(
    batch: &Batch,
    task: &Task,
    problems: Range<usize>,
    mut each: impl FnMut(&TreePart, &mut Renderer),
) -> Result<Piece> {
    let mut out = Renderer::new(batch.context, &batch.format.tables, batch.typed);

    for tree in task
        .forest
        .iter()
        .take_while(|tree| tree.problems.start < problems.end)
    {
        let own = match batch.tuple {
            // A tuple is one piece of work, which belongs to whoever has its first trait.
            true if problems.contains(&tree.problems.start) => tree.problems.clone(),
            true => continue,
            false => tree.problems.start.max(problems.start)..tree.problems.end.min(problems.end),
        };

        if !own.is_empty() {
            let mut part = out.start_tree(&task.forest, task.chunk, tree, own);
            match part.place() {
                Ok(()) => each(&part, &mut out),
                Err(failure) => fail_all(batch, &part, &failure, &mut out),
            }
            out.end_tree(&part)?;
        }
    }
    Ok(out.finish())
}

fn fail_all(batch: &Batch, part: &TreePart, failure: &Failure, out: &mut Renderer) {
    for problem in part.problems.clone() {
        let name = match batch.tuple {
            true => &coordinate_name(part, problem),
            false => part.tree.trait_name(problem),
        };
        out.problem(part, problem, name, Outcome::Failed(failure));
    }
}

/// The traits of a tuple are called by their places, from 1.
fn coordinate_name(part: &TreePart, problem: usize) -> String {
    (problem - part.problems.start + 1).to_string()
}

fn solve_tuple(batch: &Batch, part: &TreePart, shape: Result<Shape, Refusal>, out: &mut Renderer) {
    let tree = &part.tree;
    let mut faults = tree
        .problems
        .clone()
        .filter_map(|problem| tree.entry(problem).fault.as_ref());
    if let Some(fault) = faults.next() {
        return fail_all(batch, part, &fault.failure(), out);
    }

    let traits: Vec<_> = tree
        .problems
        .clone()
        .map(|problem| tree.leaves_of(problem))
        .collect();
    let solve = |shape| {
        Ok((
            batch
                .context
                .solver
                .solve_tuple(shape, &traits, draw_key(batch, tree, ""))?,
            shape,
        ))
    };
    let (answers, shape) = match shape.and_then(solve) {
        Ok(solved) => solved,
        Err(refusal) => return fail_all(batch, part, &explain(refusal, tree), out),
    };

    for (coordinate, problem) in tree.problems.clone().enumerate() {
        let outcome = answers.as_ref().map_or(Outcome::NoData, |answers| {
            Outcome::Solved(Solved {
                answer: &answers[coordinate],
                shape,
                chances: None,
                in_lane: false,
            })
        });
        out.problem(part, problem, &coordinate_name(part, problem), outcome);
    }
}

/// From names, not places, so that a problem's draw is the same in any selection or shard.
fn draw_key(batch: &Batch, tree: &TreeView, name: &str) -> u64 {
    match batch.context.solver.options().ties {
        Ties::Random(_) => xxh3_64_with_seed(name.as_bytes(), xxh3_64(tree.id().as_bytes())),
        _ => 0,
    }
}

/// Puts the node that a refusal is about into words.
pub(super) fn explain(refusal: Refusal, tree: &TreeView) -> Failure {
    let place = refusal.node().map(|node| {
        match (
            tree.name(node),
            tree.leaf_nodes().find(|&leaf| leaf >= node),
        ) {
            ("", Some(leaf)) if leaf != node => {
                format!("node {node} (above leaf {}): ", quoted(tree.name(leaf)))
            }
            (name, _) => format!("node {node} ({}): ", quoted(name)),
        }
    });
    Failure::new(
        refusal.cause(),
        format!("{}{refusal}", place.unwrap_or_default()),
    )
}
