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
        let takes_repeats = !batch.format.needs().each_problem && out.takes_repeats();
        let mut originals = Vec::new();

        for start in part.problems.clone().step_by(MAX_TRAITS) {
            let end = part.problems.end.min(start + MAX_TRAITS);
            let patterns = Patterns::find(&part.tree, start..end);
            let mut found = self.solve_in_lanes(batch, part, shape, &patterns, out);

            let mut problems = start..end;
            while let Some(problem) = problems.next() {
                let later = &patterns.of_problem[problem - start..];
                let original = |pattern: &Option<u32>| {
                    let pattern = pattern.filter(|_| takes_repeats)? as usize;
                    let first = patterns.first_problems[pattern];
                    (first < problem && matches!(found[pattern], Found::InLane { .. }))
                        .then_some(first)
                };
                originals.clear();
                originals.extend(later.iter().map_while(original));
                if !originals.is_empty() {
                    out.repeats(part, problem, &originals, self.groups[0].method);
                    problems.start = problem + originals.len();
                    continue;
                }

                let Some(pattern) = later[0].map(|place| place as usize) else {
                    alone(problem, false, out);
                    continue;
                };
                if let Some(solved) = self.solved(batch, shape, &found[pattern]) {
                    let name = part.tree.trait_name(problem);
                    out.problem(part, problem, name, Outcome::Solved(solved));
                } else if let Some(answer) =
                    alone(problem, patterns.distinct[pattern].copies > 1, out)
                {
                    found[pattern] = Found::Kept(Box::new(answer));
                }
            }
        }
    }

    fn solved<'a>(
        &'a mut self,
        batch: &Batch,
        shape: Shape<'a>,
        found: &'a Found,
    ) -> Option<Solved<'a>> {
        let answer = match found {
            Found::Nowhere => return None,
            Found::Kept(answer) => answer,
            &Found::InLane { group, lane } => {
                // A group has kept all its nodes only if some table needs them.
                let (solver, group) = (batch.context.solver, &self.groups[group]);
                solver.answer_in(group, lane, group.nodes.len() > 1, &mut self.answer);
                &self.answer
            }
        };
        Some(Solved {
            answer,
            shape,
            chances: None,
            in_lane: matches!(found, Found::InLane { .. }),
        })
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
