//! Sankoff's programme over few states, in lanes: any model, in N·d² for a vector of traits.
//!
//! Whole costs run in 16 bits, and again in `f64` where they outgrow those. Other costs run in
//! `f64`, which keeps every state that rounding leaves in doubt. A trait with such a doubt then
//! goes to the same judge as a trait that is solved alone.

mod cost;
mod doubts;
mod kernel;
mod problem;
mod states;
mod vectors;

use super::answers::{NodeLanes, TraitGroup};
use super::lanes::Lanes;
use super::leaves::LeafLanes;
use super::member::Member;
use crate::solve::instance::Shape;
use crate::solve::optimizer::Optimizer;
use cost::LaneCost;
use doubts::Doubts;
use kernel::{Block, RunsBlocks};
use problem::{GroupProblem, find_origins};
use states::{MAX_STATE_LABEL, StateTable};

pub use states::MAX_STATES;

/// The most that one thread's rows take, in bytes.
const MAX_ROW_BYTES: u64 = 16 << 20;

/// The most states that a trait may have on a tree of this many nodes.
pub fn most_states(optimizer: &Optimizer, nodes: usize) -> usize {
    let listed = optimizer.reduced.theta.states().unwrap_or_default();
    if listed.iter().any(|x| x.unsigned_abs() > MAX_STATE_LABEL) {
        return 0;
    }

    let bytes = MAX_ROW_BYTES.min(optimizer.options.memory / 16) as usize;
    MAX_STATES.min(bytes / (nodes * cost::VECTOR_BYTES))
}

/// The memory that the method reuses.
#[derive(Default)]
pub struct SankoffBuffers {
    narrow: BlockBuffers<i16>,
    wide: BlockBuffers<f64>,
    may_arise: Vec<Lanes>,
    doubts: Doubts,
}

impl SankoffBuffers {
    /// The members come in falling order of their states.
    pub fn solve(
        &mut self,
        optimizer: &Optimizer,
        shape: Shape,
        members: &[Member],
        leaves: &LeafLanes,
        group: &mut TraitGroup,
    ) {
        let (model, parents) = (&optimizer.reduced, shape.parents);
        let may_descend =
            optimizer.options.all_nodes || !model.is_whole || model.theta.states().is_some();
        let nodes = if may_descend { parents.len() } else { 1 };
        group.nodes.resize(nodes, NodeLanes::ZERO);
        group.totals.clear();
        group.totals.resize(members.len(), None);

        if model.arises_once() {
            find_origins(parents, leaves, model.ancestor, &mut self.may_arise);
        }
        let problem = GroupProblem::new(optimizer, shape, leaves, &self.may_arise, may_descend);

        let open = &mut self.doubts.open;
        open.clear();
        open.resize(nodes, 0);

        for first in (0..members.len()).step_by(i16::LANES) {
            let end = members.len().min(first + i16::LANES);
            if model.is_whole {
                (self.narrow).solve(&problem, members, first, group, open);
            }

            for first in (first..end).step_by(f64::LANES) {
                if group.totals[first..end.min(first + f64::LANES)].contains(&None) {
                    (self.wide).solve(&problem, members, first, group, open);
                }
            }
        }

        if !model.is_whole {
            self.doubts.resolve(&problem, group);
        }
    }
}

/// The rows and prices in one type of cost.
#[derive(Default)]
struct BlockBuffers<T> {
    rows: Vec<T>,
    /// By their number of states.
    tables: Vec<Option<StateTable<T>>>,
}

impl<T: RunsBlocks> BlockBuffers<T> {
    /// Solves one vector's traits, from the lane `first` on, and marks their [`Doubts::open`].
    fn solve(
        &mut self,
        problem: &GroupProblem,
        members: &[Member],
        first: usize,
        group: &mut TraitGroup,
        open: &mut [u64],
    ) {
        let (optimizer, states) = (problem.optimizer, members[first].states);
        self.tables.resize_with(MAX_STATES + 1, || None);
        let table = self.tables[states].get_or_insert_with(|| StateTable::new(optimizer, states));

        // A vector that lies across two cache lines is slow to store.
        let cells = (problem.row_count * states + 1) * T::LANES;
        if self.rows.len() < cells {
            self.rows.resize(cells, T::ZERO);
        }
        let start = (self.rows.as_ptr().align_offset(cost::VECTOR_BYTES)).min(T::LANES);
        let rows = &mut self.rows[start..][..cells - T::LANES];

        let found = T::run(Block {
            problem,
            table,
            first,
            rows,
            nodes: &mut group.nodes,
            open,
        });

        for (place, lane) in (first..members.len()).take(T::LANES).enumerate() {
            let total = found.totals[place].total(&optimizer.reduced);
            group.totals[lane] = total.filter(|_| found.beyond >> place & 1 == 0);
        }
    }
}
