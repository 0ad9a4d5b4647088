//! The cheapest history of each family in a block: the paper's programme, on chances in lanes.

use std::f64::consts::LN_2;

use crate::birth_death::lanes::{LANES, Lanes};
use crate::birth_death::sums::{Block, Rows, Summer, Transitions};

/// A family's cheapest history.
#[derive(Clone)]
pub struct Cheapest {
    pub label: Vec<i32>,
    pub ln_chance: f64,
    /// Whether it owes its chance to the floor of a row, so that another may be cheaper.
    pub is_doubtful: bool,
    group: usize,
    lane: usize,
    start: usize,
}

/// The block's families must be separate.
pub fn find(
    summer: &Summer,
    block: &Block,
    rows: &mut Vec<Rows>,
    transitions: &mut Transitions,
) -> Vec<Cheapest> {
    let nothing = Cheapest {
        label: vec![0; block.levels.len()],
        ln_chance: f64::NEG_INFINITY,
        is_doubtful: true,
        group: 0,
        lane: 0,
        start: 0,
    };
    let mut found = vec![nothing; block.starts.len()];
    rows.resize_with(summer.groups.len(), Rows::default);

    summer.isa.vectorize(
        #[inline(always)]
        || {
            for (group, rows) in rows.iter_mut().enumerate() {
                climb(summer, group, block, rows, transitions);
                for (family, best) in found.iter_mut().enumerate() {
                    choose_start(summer, group, block, rows, family, best);
                }
            }
            for (group, rows) in rows.iter().enumerate() {
                trace(summer, group, block, rows, transitions, &mut found);
            }
        },
    );
    found
}

#[inline(always)]
fn climb(
    summer: &Summer,
    group: usize,
    block: &Block,
    rows: &mut Rows,
    transitions: &mut Transitions,
) {
    rows.prepare(block);

    for (node, level) in block.levels.iter().enumerate().rev() {
        transitions.fill(&summer.groups[group].steps[node], level.states);

        for (place, subtree) in level.subtrees.iter().enumerate() {
            rows.gather(block, node, place);
            if node == 0 {
                continue;
            }

            let below = &rows.below[subtree.own_cells()][subtree.allowed()];
            for (from, cell) in rows.passed[subtree.cells()].iter_mut().enumerate() {
                let mut best = Lanes::ZERO;
                for (&chance, &below) in transitions.row(from)[subtree.allowed()].iter().zip(below)
                {
                    best = (chance * below).max(best);
                }
                *cell = best;
            }
        }
    }
}

/// Takes this group's best multiplier, start and first size, if they beat those found so far.
#[inline(always)]
fn choose_start(
    summer: &Summer,
    group: usize,
    block: &Block,
    rows: &Rows,
    family: usize,
    best: &mut Cheapest,
) {
    let model = summer.model;
    let lanes = LANES.min(model.multipliers.len() - group * LANES);

    for &(start, _) in block.starts[family].iter().rev() {
        let (start, level) = (start as usize, &block.levels[start as usize]);
        let below = &rows.below[level.subtrees[family].own_cells()];

        for lane in 0..lanes {
            let chances = model.first_sizes(start).iter().zip(below);
            let (size, chance) = greatest(chances.map(|(chance, below)| chance * below.0[lane]));
            let prior = model.start[start] / model.multipliers.len() as f64;
            let ln_chance =
                (prior * chance).ln() + rows.exponents[level.first + family].0[lane] * LN_2;

            if ln_chance > best.ln_chance {
                best.label[best.start] = 0;
                best.label[start] = size as i32;
                (best.ln_chance, best.is_doubtful) = (ln_chance, false);
                (best.group, best.lane, best.start) = (group, lane, start);
            }
        }
    }
}

/// Labels the nodes below the start, in the families whose multiplier is in this group.
#[inline(always)]
fn trace(
    summer: &Summer,
    group: usize,
    block: &Block,
    rows: &Rows,
    transitions: &mut Transitions,
    found: &mut [Cheapest],
) {
    let parents = &summer.model.parents;
    let sizes = crate::tree::subtree_sizes(parents);

    for (node, level) in block.levels.iter().enumerate() {
        transitions.fill(&summer.groups[group].steps[node], level.states);

        for (family, best) in found.iter_mut().enumerate() {
            let inside = best.start..best.start + sizes[best.start] as usize;
            if best.group != group || !inside.contains(&node) {
                continue;
            }

            let (below, lane) = (&rows.below[level.subtrees[family].own_cells()], best.lane);
            if node > best.start {
                let row = transitions.row(best.label[parents[node] as usize] as usize);
                let chances = row
                    .iter()
                    .zip(below)
                    .map(|(chance, below)| chance.0[lane] * below.0[lane]);
                let (size, chance) = greatest(chances);
                best.label[node] = size as i32;
                best.is_doubtful |= chance == 0.0;
            }

            let limit = rows.doubtful_up_to(block, node, family);
            best.is_doubtful |= below[best.label[node] as usize].0[lane] <= limit.0[lane];
        }
    }
}

/// The place and value of the first of the greatest chances.
#[inline(always)]
fn greatest(chances: impl Iterator<Item = f64>) -> (usize, f64) {
    let mut best = (0, 0.0);
    for (place, chance) in chances.enumerate() {
        if chance > best.1 {
            best = (place, chance);
        }
    }
    best
}
