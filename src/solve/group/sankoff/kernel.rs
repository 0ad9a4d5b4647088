//! The two phases of the programme, for one vector of traits.
//!
//! A row has a vector for each state. Going up it holds the least cost of the subtree. Going down
//! it becomes 0 where the state is optimal.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8, i16x32};

use super::cost::LaneCost;
use super::problem::GroupProblem;
use super::states::{MAX_STATE_LABEL, MAX_STATES, StateTable};
use super::vectors::{add, cheapest, store, sweep, write};
use crate::solve::group::answers::NodeLanes;
use crate::solve::group::lanes::{GROUP, Lanes};
use crate::tree;

/// Beyond every label and change, even when a label is taken from it.
const FAR: i16 = 4 * MAX_STATE_LABEL as i16;
/// With no more states, looking for those that a leaf needs takes longer than trying all.
const FEW_STATES: usize = 4;

/// Up to this many states, the programme is compiled for their number.
const UNROLLED_STATES: usize = 3;

/// One vector of a group's traits, with the memory for solving them.
pub struct Block<'a, T> {
    pub problem: &'a GroupProblem<'a>,
    pub table: &'a StateTable<T>,
    /// The lane of its first trait.
    pub first: usize,
    pub rows: &'a mut [T],
    pub nodes: &'a mut [NodeLanes],
    /// For each node, a bit for each trait of the group that has several labels there.
    pub open: &'a mut [u64],
}

/// What a block finds beside its nodes.
pub struct Findings<T> {
    pub totals: [T; GROUP],
    /// A bit for each trait that may need a state past those of a table that is cut short.
    pub beyond: u64,
}

/// A type for which the kernel is compiled.
pub trait RunsBlocks: LaneCost {
    fn run(block: Block<Self>) -> Findings<Self>;
}

macro_rules! runs_blocks {
    ($type:ty, $vector:ident) => {
        impl RunsBlocks for $type {
            fn run(block: Block<$type>) -> Findings<$type> {
                #[inline(always)]
                fn on<S: Simd>(simd: S, block: Block<$type>) -> Findings<$type> {
                    Kernel::<S, $vector<S>, $type>::new(simd, block).run()
                }
                let level = block.problem.optimizer.options.isa.level_or_baseline();
                dispatch!(level, simd => on(simd, block))
            }
        }
    };
}

runs_blocks!(i16, i16x32);
runs_blocks!(f64, f64x8);

/// A block on one instruction set. Its vectors count labels from each trait's base.
struct Kernel<'a, S, V, T> {
    simd: S,
    block: Block<'a, T>,
    /// The row of the node in hand, and what Dollo's rule leaves of it below a parent at 0.
    row: [V; MAX_STATES],
    row_below_zero: [V; MAX_STATES],
}

impl<'a, S: Simd, V: SimdBase<S, Element = T>, T: LaneCost> Kernel<'a, S, V, T> {
    #[inline(always)]
    fn new(simd: S, block: Block<'a, T>) -> Self {
        let row = [V::splat(simd, T::ZERO); MAX_STATES];
        Kernel {
            simd,
            block,
            row,
            row_below_zero: row,
        }
    }

    #[inline(always)]
    fn run(&mut self) -> Findings<T> {
        let (problem, table) = (self.block.problem, self.block.table);
        // Most families have at most two copies, and loops of a known length unroll.
        match table.labels.len() {
            2 => self.climb(2),
            UNROLLED_STATES => self.climb(UNROLLED_STATES),
            states => self.climb(states),
        }
        let (totals, [low, mut high]) = self.settle_root();

        let all_nodes = problem.optimizer.options.all_nodes;
        let is_in_doubt = low.simd_lt(high).any_true() && !problem.optimizer.reduced.is_whole;
        if all_nodes || is_in_doubt || table.is_cut_short {
            high = high.max(self.descend(all_nodes || table.is_cut_short));
        }

        let last = self.splat(table.labels[table.labels.len() - 1]);
        let mut found = Findings {
            totals: [T::ZERO; GROUP],
            beyond: high.simd_eq(last).to_bitmask() * u64::from(table.is_cut_short),
        };
        totals.store_slice(&mut found.totals[..V::LEN]);
        found
    }

    /// Computes every row, ending with the root's.
    #[inline(always)]
    fn climb(&mut self, states: usize) {
        let (problem, simd) = (self.block.problem, self.simd);
        let (parents, prices) = (
            problem.shape.parents,
            &self.block.table.prices[..states * states],
        );

        self.allow([&problem.extent[0], &problem.extent[1]], states, false);
        let blank = self.row;
        for row in self.block.rows.chunks_exact_mut(states * V::LEN) {
            store(&blank[..states], row);
        }

        let steps = self.block.table.steps.filter(|_| states > UNROLLED_STATES);
        let trims = states > FEW_STATES && steps.is_none();

        let mut leaf = problem.leaves.leaf_count();
        for node in (1..parents.len()).rev() {
            let mut needed = states;
            if tree::is_leaf(parents, node) {
                leaf -= 1;
                needed = self.allow(problem.leaves.allowed(leaf), states, trims);
            } else {
                self.load_row(node, states);
                if !problem.keeps_rows {
                    store(&blank[..states], self.row_of(node, states));
                }
            }
            self.apply_dollo(node, needed);

            let above = self.span(parents[node] as usize, states);
            let cells = self.block.rows[above].chunks_exact_mut(V::LEN);

            if let Some(steps) = steps {
                sweep(simd, &mut self.row[..states], steps);
                for (cell, &carried) in cells.zip(&self.row) {
                    add(simd, cell, carried);
                }
                continue;
            }

            let (weight, row) = (problem.shape.weight(node), &self.row[..needed]);
            let mut below = match problem.may_arise.is_empty() {
                true => row,
                false => &self.row_below_zero[..needed],
            };
            for (cell, prices) in cells.zip(prices.chunks_exact(states)) {
                add(simd, cell, cheapest(simd, below, prices, weight));
                below = row;
            }
        }
    }

    /// Labels the root, and returns the totals and its range.
    #[inline(always)]
    fn settle_root(&mut self) -> (V, [V; 2]) {
        let (problem, table) = (self.block.problem, self.block.table);
        let (states, cap) = (table.labels.len(), self.splat(T::CAP));
        let ancestor = problem.optimizer.reduced.ancestor;
        let ancestor = ancestor.map(|label| [label as i16; GROUP]);

        self.load_row(0, states);
        if let Some(ancestor) = &ancestor {
            let ancestor = self.read(ancestor);
            for (&label, prices) in table.labels.iter().zip(table.prices.chunks(states)) {
                let is_here = ancestor.simd_eq(self.splat(label));
                for (cost, &price) in self.row.iter_mut().zip(prices) {
                    *cost = is_here.select((*cost + V::splat(self.simd, price)).min(cap), *cost);
                }
            }
        }

        let mut totals = cap;
        for &cost in &self.row[..states] {
            totals = totals.min(cost);
        }

        let (limit, zero) = (self.with_slack(totals), self.splat(T::ZERO));
        let ([mut low, mut high], mut optimal) = (self.empty_range(), self.row);
        for (cost, &label) in optimal.iter_mut().zip(&table.labels) {
            let (is_optimal, label) = (cost.simd_le(limit), self.splat(label));
            low = is_optimal.select(low.min(label), low);
            high = is_optimal.select(label, high);
            *cost = is_optimal.select(zero, cap);
        }
        store(&optimal, self.row_of(0, states));

        let change = match &ancestor {
            Some(ancestor) => [low - self.read(ancestor), high - self.read(ancestor)],
            None => [zero; 2],
        };
        let label = problem.optimizer.options.ties.at_root(low, high);
        self.report(0, label, [low, high], change);
        (totals, [low, high])
    }

    /// Labels the nodes below the root. Returns the greatest label of those that had a choice.
    ///
    /// A node with one label cuts the tree into parts that do not affect each other. So unless it
    /// goes `everywhere`, it stops at such nodes, and only those above them count as open.
    #[inline(always)]
    fn descend(&mut self, everywhere: bool) -> V {
        let problem = self.block.problem;
        let (parents, own) = (problem.shape.parents, self.own_lanes());
        let states = self.block.table.labels.len();
        let (mut highest, mut optimal) = (self.empty_range()[1], self.row);

        let own_bits = (u64::MAX >> (64 - V::LEN)) << own.start;
        let mut leaf = 0;
        for node in 1..parents.len() {
            let is_leaf = tree::is_leaf(parents, node);
            let wanted = match everywhere {
                true => own_bits,
                false => own_bits & self.block.open[parents[node] as usize],
            };
            if wanted == 0 {
                leaf += usize::from(is_leaf);
                continue;
            }

            if is_leaf {
                let allowed = problem.leaves.allowed(leaf);
                leaf += 1;
                if std::ptr::eq(allowed[0], allowed[1])
                    || allowed[0][own.clone()] == allowed[1][own.clone()]
                {
                    self.copy_observed(node, allowed[0]);
                    continue;
                }
                self.allow(allowed, states, false);
            } else {
                self.load_row(node, states);
            }

            highest = highest.max(self.settle(node, &mut optimal));
            self.block.open[node] &= wanted | !own_bits;
            if !is_leaf {
                store(&optimal, self.row_of(node, states));
            }
        }
        highest
    }

    #[inline(always)]
    fn copy_observed(&mut self, leaf: usize, values: &Lanes) {
        let parent = &self.block.nodes[self.block.problem.shape.parents[leaf] as usize];
        let (low, high) = (self.read(&parent.range[0]), self.read(&parent.range[1]));
        let value = self.read(values);
        self.report(leaf, value, [value; 2], [value - high, value - low]);
    }

    /// Finds the pairs of the parent's state and the node's that are optimal together, reports
    /// what follows from them, and returns the node's greatest label.
    #[inline(always)]
    fn settle(&mut self, node: usize, optimal: &mut [V; MAX_STATES]) -> V {
        let (problem, table) = (self.block.problem, self.block.table);
        let (states, zero) = (table.labels.len(), self.splat(T::ZERO));
        let (parent, weight) = (problem.shape.parents[node], problem.shape.weight(node));
        let label_above = self.read(&self.block.nodes[parent as usize].label);
        self.apply_dollo(node, states);

        let (mut label, mut range, mut change) = (zero, self.empty_range(), self.empty_range());
        optimal[..states].fill(self.splat(T::CAP));

        let above = self.block.rows[self.span(parent as usize, states)].chunks_exact(V::LEN);
        for (state, cell) in above.enumerate() {
            let is_optimal_above = V::from_slice(self.simd, cell).simd_eq(zero);
            if is_optimal_above.all_false() {
                continue;
            }

            let row = match state == 0 && !problem.may_arise.is_empty() {
                true => &self.row_below_zero[..states],
                false => &self.row[..states],
            };
            let prices = &table.prices[state * states..][..states];
            let limit = self.with_slack(cheapest(self.simd, row, prices, weight));
            let limit = is_optimal_above.select(limit, self.splat(T::of_label(-1)));

            let ([mut first, mut last], mut preferred) = (self.empty_range(), zero);
            for &reply in &table.preferences[state * states..][..states] {
                let reply = usize::from(reply);
                let fits = (row[reply] + self.splat(prices[reply].times(weight))).simd_le(limit);
                let own = self.splat(table.labels[reply]);

                first = fits.select(first.min(own), first);
                last = fits.select(last.max(own), last);
                preferred = fits.select(own, preferred);
                optimal[reply] = fits.select(zero, optimal[reply]);
            }

            let from = self.splat(table.labels[state]);
            label = label_above.simd_eq(from).select(preferred, label);
            range = [range[0].min(first), range[1].max(last)];
            change = [change[0].min(first - from), change[1].max(last - from)];
        }

        self.report(node, label, range, change);
        range[1]
    }

    /// Makes the row in hand 0 within `allowed`. With `trims` it may stop after the last state
    /// that any trait allows. Returns its length.
    #[inline(always)]
    fn allow(&mut self, allowed: [&Lanes; 2], states: usize, trims: bool) -> usize {
        let (low, high) = (self.read(allowed[0]), self.read(allowed[1]));
        let (zero, cap) = (self.splat(T::ZERO), self.splat(T::CAP));

        let labels = &self.block.table.labels[..states];
        for (state, (cost, &label)) in self.row.iter_mut().zip(labels).enumerate() {
            let label = V::splat(self.simd, label);
            let is_reached = label.simd_le(high);
            if trims && is_reached.all_false() {
                return state;
            }
            *cost = (is_reached & low.simd_le(label)).select(zero, cap);
        }
        states
    }

    /// Forbids origins or extinctions on the edge above `node`, where Dollo's rule holds.
    #[inline(always)]
    fn apply_dollo(&mut self, node: usize, states: usize) {
        let Some(may_arise) = self.block.problem.may_arise.get(node) else {
            return;
        };
        let cap = self.splat(T::CAP);
        let may_arise = self.read(may_arise).simd_gt(self.splat(T::ZERO));

        for (below_zero, &cost) in self.row_below_zero.iter_mut().zip(&self.row[..states]) {
            *below_zero = may_arise.select(cost, cap);
        }
        self.row_below_zero[0] = self.row[0];
        self.row[0] = may_arise.select(cap, self.row[0]);
    }

    #[inline(always)]
    fn splat(&self, value: T) -> V {
        V::splat(self.simd, value)
    }

    #[inline(always)]
    fn empty_range(&self) -> [V; 2] {
        [self.splat(T::of_label(FAR)), self.splat(T::of_label(-FAR))]
    }

    #[inline(always)]
    fn with_slack(&self, costs: V) -> V {
        costs * self.splat(T::of_label(1).times(self.block.problem.slack))
    }

    #[inline(always)]
    fn own_lanes(&self) -> std::ops::Range<usize> {
        self.block.first..self.block.first + V::LEN
    }

    /// Where an inner node's row lies among all.
    #[inline(always)]
    fn span(&self, node: usize, states: usize) -> std::ops::Range<usize> {
        let cells = states * V::LEN;
        let start = self.block.problem.row_of_node[node] as usize * cells;
        start..start + cells
    }

    #[inline(always)]
    fn row_of(&mut self, node: usize, states: usize) -> &mut [T] {
        let span = self.span(node, states);
        &mut self.block.rows[span]
    }

    #[inline(always)]
    fn load_row(&mut self, node: usize, states: usize) {
        let cells = self.block.rows[self.span(node, states)].chunks_exact(V::LEN);
        for (cost, cell) in self.row.iter_mut().zip(cells) {
            *cost = V::from_slice(self.simd, cell);
        }
    }

    #[inline(always)]
    fn read(&self, labels: &Lanes) -> V {
        let labels = &labels[self.block.first..][..V::LEN];
        let base = &self.block.problem.base[self.block.first..][..V::LEN];
        V::from_fn(
            self.simd,
            #[inline(always)]
            |i| T::of_label(labels[i].wrapping_sub(base[i])),
        )
    }

    #[inline(always)]
    fn report(&mut self, node: usize, label: V, range: [V; 2], change: [V; 2]) {
        let (first, base) = (self.block.first, &self.block.problem.base);
        self.block.open[node] |= range[0].simd_lt(range[1]).to_bitmask() << first;
        let node = &mut self.block.nodes[node];

        write(label, base, first, &mut node.label);
        for end in 0..2 {
            write(range[end], base, first, &mut node.range[end]);
            write(change[end], &[0; GROUP], first, &mut node.change[end]);
        }
    }
}
