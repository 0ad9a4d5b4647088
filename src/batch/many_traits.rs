//! Solving many traits of one tree: each distinct one once, and in vector lanes where it suits.

use super::patterns::Patterns;
use super::plan::Batch;
use crate::forest::{MANY_TRAITS, TreeView};
use crate::output::{Outcome, Renderer, Solved, TreePart};
use crate::solve::{Answer, GROUP, GroupWorkspace, Shape, Ties, TraitGroup};

/// The most problems that may be taken at once, so that 16 bits can count them.
pub const MAX_TRAITS: usize = 1 << 13;

/// Whether a tree's traits are solved together. That does not depend on how they are shared out.
pub fn has_many_traits(batch: &Batch, tree: &TreeView) -> bool {
    // Equal traits still get their own draws, and the dense solver is the plain twin of all this.
    let options = batch.context.solver.options();
    let is_shared = !batch.tuple && !options.dense && !matches!(options.ties, Ties::Random(_));
    is_shared && tree.leaves > 0 && tree.problems.len() >= MANY_TRAITS
}

/// Where the answer for some equal traits is.
#[derive(Clone)]
enum Found {
    Nowhere,
    InLane { group: usize, lane: usize },
    Kept(Box<Answer>),
}

/// One thread's buffers for trees of many traits.
#[derive(Default)]
pub struct ManyTraits {
    workspace: GroupWorkspace,
    /// As much of the solved groups as the rows of their problems need.
    groups: Vec<TraitGroup>,
    answer: Answer,
}

impl ManyTraits {
    /// Renders all problems of the part. `alone` solves and renders one that is in no lane, and
    /// returns a copy of its answer if it is asked to.
    pub fn solve(
        &mut self,
        batch: &Batch,
        part: &TreePart,
        shape: Shape,
        out: &mut Renderer,
        mut alone: impl FnMut(usize, bool, &mut Renderer) -> Option<Answer>,
    ) {
        let (solver, each_problem) = (batch.context.solver, batch.format.needs().each_problem);

        for start in part.problems.clone().step_by(MAX_TRAITS) {
            let problems = start..part.problems.end.min(start + MAX_TRAITS);
            let patterns = Patterns::find(&part.tree, problems.clone());
            let mut found = self.solve_in_lanes(batch, part, shape, &patterns, out);

            // The pattern that `self.answer` is of.
            let mut in_hand = None;

            for (problem, pattern) in problems.zip(&patterns.of_problem) {
                let Some(pattern) = pattern.map(|place| place as usize) else {
                    alone(problem, false, out);
                    continue;
                };

                let (answer, in_lane) = match &found[pattern] {
                    &Found::InLane { group, lane } => {
                        if in_hand.replace(pattern) != Some(pattern) {
                            solver.answer_in(
                                &self.groups[group],
                                lane,
                                each_problem,
                                &mut self.answer,
                            );
                        }
                        (&self.answer, true)
                    }
                    Found::Kept(answer) => (&**answer, false),
                    Found::Nowhere => {
                        let recurs = patterns.distinct[pattern].copies > 1;
                        if let Some(answer) = alone(problem, recurs, out) {
                            found[pattern] = Found::Kept(Box::new(answer));
                        }
                        continue;
                    }
                };

                let solved = Outcome::Solved(Solved {
                    answer,
                    shape,
                    chances: None,
                    in_lane,
                    repeats: Some(patterns.first_problems[pattern])
                        .filter(|&first| first < problem),
                });
                out.problem(part, problem, part.tree.trait_name(problem), solved);
            }
        }
    }

    /// Says for each pattern whether a lane holds its answer.
    fn solve_in_lanes(
        &mut self,
        batch: &Batch,
        part: &TreePart,
        shape: Shape,
        patterns: &Patterns,
        out: &mut Renderer,
    ) -> Vec<Found> {
        let (solver, each_problem) = (batch.context.solver, batch.format.needs().each_problem);
        let plan = solver.plan_groups(shape.parents, &patterns.distinct);
        if self.groups.len() < plan.groups() {
            self.groups.resize_with(plan.groups(), TraitGroup::default);
        }

        let mut found = vec![Found::Nowhere; patterns.distinct.len()];
        for group in 0..plan.groups() {
            let solved = solver.solve_group(shape, &plan, group, &mut self.workspace);
            self.groups[group].keep(solved, each_problem);

            let mut copies = [0; GROUP];
            for (lane, pattern) in plan.numbers(group).enumerate() {
                if solved.is_solved(lane) {
                    found[pattern] = Found::InLane { group, lane };
                    copies[lane] = patterns.distinct[pattern].copies as i16;
                }
            }
            if copies != [0; GROUP] {
                out.lanes(part, solved, &copies);
            }
        }
        found
    }
}
