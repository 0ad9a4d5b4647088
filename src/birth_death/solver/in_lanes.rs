//! Solving a block of families of ordinary size.

use super::{Attempt, Chances, FamilySolver, MAX_SPILL, NodeChances, cheapest};
use crate::birth_death::formulas::Step;
use crate::birth_death::lanes::{LANES, Lanes};
use crate::birth_death::sums::{Block, Rows, Sums, Transitions, Visit, Visitor, changes};

/// The share of a family's chance that may rest on the floor of the rows, or get lost on the way.
const MAX_DOUBT: f64 = 1e-10;

/// One thread's buffers.
#[derive(Default)]
pub struct LaneBuffers {
    sums: Sums,
    best_rows: Vec<Rows>,
    transitions: Transitions,
}

/// One family, as far as the way down has come.
#[derive(Clone, Default)]
struct Tally {
    chances: Chances,
    spill: f64,
    doubt: f64,
    /// The chances of all its starts, which add up to 1 unless they have underflowed.
    started: f64,
}

/// Adds up each family's chances.
struct ChanceVisitor<'a> {
    solver: &'a FamilySolver<'a>,
    block: &'a Block,
    transitions: &'a mut Transitions,
    multipliers: Lanes,
    tallies: Vec<Tally>,
    /// For each cell of the block, the chance of that size.
    sizes: Vec<f64>,
}

/// The block's families must be separate.
pub fn solve(solver: &FamilySolver, block: &Block, buffers: &mut LaneBuffers) -> Vec<Attempt> {
    let (summer, families) = (&solver.summer, block.starts.len());
    let histories = cheapest::find(
        summer,
        block,
        &mut buffers.best_rows,
        &mut buffers.transitions,
    );

    let tally = |log_likelihood| Tally {
        chances: Chances {
            log_likelihood,
            multiplier: 0.0,
            nodes: vec![NodeChances::default(); block.levels.len()],
        },
        ..Tally::default()
    };
    let mut visitor = ChanceVisitor {
        solver,
        block,
        transitions: &mut buffers.transitions,
        multipliers: Lanes::ZERO,
        tallies: summer
            .climb(block, &mut buffers.sums)
            .into_iter()
            .map(tally)
            .collect(),
        sizes: vec![0.0; block.cells],
    };
    summer.descend(block, &vec![1.0; families], &mut buffers.sums, &mut visitor);

    let attempt = |(family, (mut tally, best)): (usize, (Tally, cheapest::Cheapest))| {
        let is_sound = tally.doubt + (tally.started - 1.0).abs() <= MAX_DOUBT;
        if best.is_doubtful || !is_sound {
            return Attempt::NeedsLogs;
        }
        if tally.spill > MAX_SPILL {
            return Attempt::NeedsMoreStates;
        }

        for ((chances, level), &label) in tally
            .chances
            .nodes
            .iter_mut()
            .zip(&block.levels)
            .zip(&best.label)
        {
            chances.describe_sizes(&visitor.sizes[level.subtrees[family].own_cells()], label);
        }
        Attempt::solved(best.label, -best.ln_chance, tally.chances)
    };
    visitor
        .tallies
        .into_iter()
        .zip(histories)
        .enumerate()
        .map(attempt)
        .collect()
}

impl Visitor for ChanceVisitor<'_> {
    #[inline(always)]
    fn start_node(&mut self, group: usize, step: &Step<Lanes>, states: usize) {
        self.transitions.fill(step, states);

        let multipliers = &self.solver.summer.model.multipliers[group * LANES..];
        self.multipliers = Lanes(std::array::from_fn(|lane| {
            multipliers.get(lane).copied().unwrap_or(0.0)
        }));
    }

    #[inline(always)]
    fn visit(&mut self, visit: &Visit) {
        let (node, below) = (visit.node, visit.below);
        let subtree = &self.block.levels[node].subtrees[visit.place];
        let (tally, sizes) = (
            &mut self.tallies[visit.place],
            &mut self.sizes[subtree.own_cells()],
        );

        let (changes, chances) = (
            changes(visit, self.transitions),
            &mut tally.chances.nodes[node],
        );
        chances.increased += changes.increased.sum();
        chances.decreased += changes.decreased.sum();
        chances.arose += changes.arose.sum();
        chances.vanished += changes.vanished.sum();

        let limit = visit.rows.doubtful_up_to(self.block, node, visit.place);
        let (mut doubt, mut started, mut mass) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
        for size in visit.allowed.clone() {
            let starting = visit.starting_mass.get(size).copied().unwrap_or_default();
            mass = visit.inherited_mass[size] + starting;

            sizes[size] += mass.sum();
            doubt += mass.where_at_most(below[size], limit);
            started += starting;
        }
        tally.doubt += doubt.sum();
        tally.started += started.sum();
        tally.chances.multiplier += (started * self.multipliers).sum();

        // Past the leaves' sizes, the chance of what lies below only falls.
        if below.len() == subtree.states as usize {
            let beyond = self.solver.first_tail(node, below.len());
            tally.spill += (mass + visit.seed * below[below.len() - 1] * beyond.into()).sum();
        }
    }
}
