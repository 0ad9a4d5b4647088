//! Solving one family in logarithms, one multiplier after the other: for families that are too
//! large or too unlikely for the lanes, and as their plain twin.

use std::ops::Range;

use super::monotone::{self, NEGLIGIBLE, ln_sum};
use super::{Attempt, Chances, FamilySolver, MAX_SPILL, NodeChances};
use crate::birth_death::families::SizeRange;
use crate::birth_death::formulas::LogStep;
use crate::solve::Refusal;
use crate::tree;

const IMPOSSIBLE: f64 = f64::NEG_INFINITY;
/// A size of less chance than this is not followed down the tree.
const LEAST_MASS: f64 = 1e-16;

/// One family with the sizes that it is tried at.
struct Problem<'a> {
    solver: &'a FamilySolver<'a>,
    states: usize,
    /// For each node, the sizes that it may have.
    allowed: Vec<Range<usize>>,
    starts: Vec<usize>,
    ln_factorials: Vec<f64>,
}

/// The way up under one multiplier. For each node, the log chance of the leaves below it.
struct Climb {
    multiplier: f64,
    /// Given each size of the node, each number of survivors above it, and each size of its parent.
    below: Vec<Vec<f64>>,
    survived: Vec<Vec<f64>>,
    passed: Vec<Vec<f64>>,
    /// The log chance of this multiplier and the leaves.
    total: f64,
}

pub fn solve(
    solver: &FamilySolver,
    family: &[SizeRange],
    states: usize,
) -> Result<Attempt, Refusal> {
    let model = solver.summer.model;
    let rows = (3 * model.multipliers.len() + 3) * model.parents.len();
    let bytes = (rows * states * size_of::<f64>()) as u64;
    if bytes > solver.options.memory {
        return Err(Refusal::Memory(bytes));
    }

    let problem = Problem::new(solver, family, states);
    let climbs = model
        .multipliers
        .iter()
        .map(|&multiplier| problem.climb(multiplier));
    let mut climbs = climbs.collect::<Result<Vec<_>, _>>()?;
    climbs.sort_by(|a, b| b.total.total_cmp(&a.total));

    let log_likelihood = ln_sum(climbs.iter().map(|climb| climb.total));
    let beyond = ln_sum(climbs.iter().map(|climb| problem.beyond(climb)));
    if beyond > log_likelihood + MAX_SPILL.ln() {
        return Ok(Attempt::NeedsMoreStates);
    }
    if log_likelihood == IMPOSSIBLE {
        return Err(Refusal::NoChance);
    }

    let mut chances = Chances {
        log_likelihood,
        multiplier: 0.0,
        nodes: vec![NodeChances::default(); model.parents.len()],
    };
    let mut sizes = vec![vec![0.0; states]; model.parents.len()];
    for climb in climbs
        .iter()
        .filter(|climb| climb.total > log_likelihood - NEGLIGIBLE)
    {
        problem.descend(climb, &mut chances, &mut sizes)?;
    }
    if sizes.iter().map(|sizes| sizes[states - 1]).sum::<f64>() > MAX_SPILL {
        return Ok(Attempt::NeedsMoreStates);
    }

    // No history has more chance than all of its multiplier together.
    let mut best = (IMPOSSIBLE, Vec::new());
    for climb in &climbs {
        if climb.total > best.0 {
            let found = problem.cheapest(climb.multiplier)?;
            best = if found.0 > best.0 { found } else { best };
        }
    }

    for ((chances, sizes), &label) in chances.nodes.iter_mut().zip(&sizes).zip(&best.1) {
        chances.describe_sizes(sizes, label);
    }
    Ok(Attempt::solved(best.1, -best.0, chances))
}

impl<'a> Problem<'a> {
    fn new(solver: &'a FamilySolver, family: &[SizeRange], states: usize) -> Problem<'a> {
        let parents = &solver.summer.model.parents;
        let (mut allowed, mut present) = (vec![0..states; parents.len()], vec![0; parents.len()]);
        for (node, leaf) in tree::leaves(parents).zip(family) {
            allowed[node] = leaf.low.into()..states.min(usize::from(leaf.high) + 1);
            present[node] = usize::from(leaf.low > 0);
        }
        for node in (1..parents.len()).rev() {
            present[parents[node] as usize] += present[node];
        }

        Problem {
            solver,
            states,
            allowed,
            starts: (0..parents.len())
                .filter(|&node| present[node] == present[0])
                .collect(),
            ln_factorials: (0..states as u64)
                .map(statrs::function::factorial::ln_factorial)
                .collect(),
        }
    }

    fn parent(&self, node: usize) -> usize {
        self.solver.summer.model.parents[node] as usize
    }

    fn step(&self, node: usize, multiplier: f64) -> Result<LogStep<'_>, Refusal> {
        self.solver.options.check_cancel()?;
        let amounts = self.solver.summer.model.amounts[node].times(multiplier);
        Ok(LogStep::new(amounts, &self.ln_factorials))
    }

    /// The rows `below` before any child has been taken in.
    fn blank_rows(&self) -> Vec<Vec<f64>> {
        let row = |allowed: &Range<usize>| {
            let mut row = vec![IMPOSSIBLE; self.states];
            row[allowed.clone()].fill(0.0);
            row
        };
        self.allowed.iter().map(row).collect()
    }

    /// The log chance of one multiplier and this start.
    fn ln_prior(&self, start: usize) -> f64 {
        let model = self.solver.summer.model;
        (model.start[start] / model.multipliers.len() as f64).ln()
    }

    /// Each start and first size, with the log chance of those, one multiplier and the leaves.
    fn beginnings<'r>(
        &'r self,
        below: &'r [Vec<f64>],
    ) -> impl Iterator<Item = (usize, usize, f64)> + Clone + 'r {
        self.starts.iter().flat_map(move |&start| {
            let (prior, first_sizes) = (
                self.ln_prior(start),
                self.solver.summer.model.first_sizes(start),
            );
            let sizes = first_sizes.iter().zip(&below[start]).enumerate();
            sizes.map(move |(size, (chance, below))| (start, size, prior + chance.ln() + below))
        })
    }

    fn climb(&self, multiplier: f64) -> Result<Climb, Refusal> {
        let mut below = self.blank_rows();
        let (mut survived, mut passed) =
            (vec![Vec::new(); below.len()], vec![Vec::new(); below.len()]);

        for node in (1..below.len()).rev() {
            let (step, allowed) = (self.step(node, multiplier)?, &self.allowed[node]);
            survived[node] = monotone::sums(allowed.end, allowed.clone(), |survivors, size| {
                step.growth(survivors, size) + below[node][size]
            });
            passed[node] = monotone::sums(self.states, 0..allowed.end, |from, survivors| {
                step.survival(from, survivors) + survived[node][survivors]
            });

            for (cell, term) in below[self.parent(node)].iter_mut().zip(&passed[node]) {
                *cell += term;
            }
        }

        Ok(Climb {
            multiplier,
            total: ln_sum(self.beginnings(&below).map(|(_, _, term)| term)),
            below,
            survived,
            passed,
        })
    }

    /// A bound on the log chance of the histories that start with more than the states allow.
    fn beyond(&self, climb: &Climb) -> f64 {
        ln_sum(self.starts.iter().map(|&start| {
            let tail = self.solver.first_tail(start, self.states);
            self.ln_prior(start) + tail.ln() + climb.below[start][self.states - 1]
        }))
    }

    /// Adds the histories of one multiplier to the chances, and to those of each node's `sizes`.
    fn descend(
        &self,
        climb: &Climb,
        chances: &mut Chances,
        sizes: &mut [Vec<f64>],
    ) -> Result<(), Refusal> {
        let mut mass = vec![vec![0.0; self.states]; sizes.len()];
        for (start, size, term) in self.beginnings(&climb.below) {
            let chance = (term - chances.log_likelihood).exp();
            mass[start][size] = chance;
            chances.multiplier += chance * climb.multiplier;

            if start > 0 {
                chances.nodes[start].increased += chance;
                chances.nodes[start].arose += chance;
            }
        }

        for node in 1..mass.len() {
            let (above, rest) = mass.split_at_mut(node);
            self.pass_down(
                climb,
                node,
                &above[self.parent(node)],
                &mut rest[0],
                &mut chances.nodes[node],
            )?;
        }

        for (sum, more) in sizes.iter_mut().flatten().zip(mass.iter().flatten()) {
            *sum += more;
        }
        Ok(())
    }

    /// Carries the chances of the parent's sizes over one branch.
    fn pass_down(
        &self,
        climb: &Climb,
        node: usize,
        above: &[f64],
        mass: &mut [f64],
        chances: &mut NodeChances,
    ) -> Result<(), Refusal> {
        let (step, survived) = (self.step(node, climb.multiplier)?, &climb.survived[node]);
        let share = |term: f64| if term > -NEGLIGIBLE { term.exp() } else { 0.0 };
        let likely: Vec<usize> = (0..above.len())
            .filter(|&from| above[from] > LEAST_MASS)
            .collect();

        // More copies leave more survivors, so the greatest likely size says how many can matter.
        let most_survivors = likely.last().map_or(0, |&from| {
            let term = |survivors| step.survival(from, survivors) + survived[survivors];
            let matters =
                |&survivors: &usize| term(survivors) > climb.passed[node][from] - NEGLIGIBLE;
            (0..survived.len()).rfind(matters).unwrap_or(0)
        });

        for (survivors, &given) in survived.iter().enumerate().take(most_survivors + 1) {
            let joint = |&from: &usize| {
                let term = step.survival(from, survivors) + given - climb.passed[node][from];
                above[from] * share(term)
            };
            let joint: Vec<f64> = likely.iter().map(joint).collect();
            let total: f64 = joint.iter().sum();
            if total < LEAST_MASS {
                continue;
            }

            // Given the survivors, the chance of a size below each number.
            let mut under = vec![0.0; self.states + 1];
            for size in survivors..self.states {
                let chance = share(step.growth(survivors, size) + climb.below[node][size] - given);
                mass[size] += total * chance;
                under[size + 1] = under[size] + chance;
            }

            for (&from, joint) in likely.iter().zip(joint) {
                let increased = joint * (under[self.states] - under[from + 1]);
                chances.increased += increased;
                chances.decreased += joint * under[from];
                match from {
                    0 => chances.arose += increased,
                    _ => chances.vanished += joint * under[1],
                }
            }
        }
        Ok(())
    }

    /// The log chance and the labels of the cheapest history under one multiplier.
    fn cheapest(&self, multiplier: f64) -> Result<(f64, Vec<i32>), Refusal> {
        let mut below = self.blank_rows();
        let mut choices = vec![Vec::new(); below.len()];

        for node in (1..below.len()).rev() {
            let (step, row) = (self.step(node, multiplier)?, &below[node]);
            choices[node] = monotone::maxima(
                self.states,
                self.allowed[node].clone(),
                |from, to| match row[to] {
                    IMPOSSIBLE => IMPOSSIBLE,
                    below => step.transition(from, to) + below,
                },
            );

            for (cell, (term, _)) in below[self.parent(node)].iter_mut().zip(&choices[node]) {
                *cell += term;
            }
        }

        let better = |best: (usize, usize, f64), next: (usize, usize, f64)| {
            if next.2 > best.2 { next } else { best }
        };
        let (start, size, ln_chance) = self.beginnings(&below).fold((0, 0, IMPOSSIBLE), better);

        let mut label = vec![0; below.len()];
        label[start] = size as i32;
        for node in (start + 1..label.len()).take_while(|&node| self.parent(node) >= start) {
            label[node] = choices[node][label[self.parent(node)] as usize].1 as i32;
        }
        Ok((ln_chance, label))
    }
}
