//! Moving all nodes at once by -1, 0 or +1 strides.
//!
//! The best such move is a dynamic programme with three states. Long strides, halved as they stop
//! gaining, reach the optimum sooner.

use std::hint::select_unpredictable;

use crate::solve::kernel::Summable;
use crate::solve::options::SolveOptions;
use crate::solve::refusal::Refusal;
use crate::tree;

/// The three moves, as places in a row.
const DOWN: usize = 0;
const STAY: usize = 1;
const UP: usize = 2;

/// A whole tree or a part of one, in preorder.
#[derive(Clone, Copy)]
pub struct Subtree<'a> {
    pub parents: &'a [u32],
    /// Each node's least and greatest allowed label.
    pub allowed: &'a [(i32, i32)],
    /// The label above the top node, if its edge is charged.
    pub above: Option<i32>,
}

/// An edge with several optimal labels at both ends, as seen from the least optimum.
#[derive(Clone, Copy)]
pub struct TiedEdge {
    pub node: usize,
    /// Whether the node can go up by 1 while its parent stays, at no cost.
    pub can_grow: bool,
    /// Whether the parent can while the node stays.
    pub can_shrink: bool,
}

/// The search on one subtree, with costs of type `C`.
pub struct Descent<'a, C, P> {
    subtree: Subtree<'a>,
    /// The weighted cost of the edge above a node, from the upper label to the lower.
    price: P,
    /// A bound on the relative error of a labeling's cost.
    error: f64,
    options: &'a SolveOptions,
    depths: Vec<u32>,
    /// For the unfinished node at each depth and each of its moves, the least cost below it.
    rows: Vec<[C; 3]>,
    replies: Vec<Replies>,
}

/// A node's best move for each of its parent's, in two bits each.
#[derive(Clone, Copy, Default)]
struct Replies(u8);

impl Replies {
    #[inline(always)]
    fn new(moves: [u8; 3]) -> Replies {
        Replies(moves[DOWN] | moves[STAY] << 2 | moves[UP] << 4)
    }

    #[inline(always)]
    fn to(self, above: usize) -> usize {
        usize::from(self.0 >> (2 * above) & 3)
    }
}

/// The length of the next move: doubled after four successes, and halved after a failure.
struct Stride {
    length: i64,
    streak: u32,
}

impl Stride {
    fn new(length: i64) -> Stride {
        Stride { length, streak: 0 }
    }

    /// Returns false once a move of 1 has failed.
    fn adapt(&mut self, success: bool) -> bool {
        match (success, self.streak) {
            (true, 3) => *self = Stride::new(self.length * 2),
            (true, _) => self.streak += 1,
            (false, _) => *self = Stride::new(self.length / 2),
        }
        self.length > 0
    }
}

impl<'a, C: Summable, P: Fn(usize, i64, i64) -> C> Descent<'a, C, P> {
    pub fn new(subtree: Subtree<'a>, price: P, error: f64, options: &'a SolveOptions) -> Self {
        let (depths, levels) = tree::depths(subtree.parents);
        Descent {
            subtree,
            price,
            error,
            options,
            rows: vec![[C::ZERO; 3]; levels],
            replies: vec![Replies::default(); depths.len()],
            depths,
        }
    }

    /// Improves the labels as far as `C` can tell, and returns their cost. Where `C` does not
    /// round, they end as the least optimum, or with `HIGHER` the greatest.
    pub fn minimize<const HIGHER: bool>(
        &mut self,
        labels: &mut [i32],
        stride: i64,
    ) -> Result<C, Refusal> {
        let (mut before, mut stride) = (C::CAP, Stride::new(stride));
        loop {
            let cost = self.find_move::<HIGHER>(labels, stride.length, [C::ZERO; 3])?;
            let moved = cost < C::CAP && self.make_move(labels, stride.length);

            // Rounding could keep the labels moving in a circle, so they must gain as well.
            let gained = !C::ROUNDS || cost + cost.weighted(self.error / 16.0) < before;
            before = cost;
            if !stride.adapt(moved && gained) {
                return Ok(cost);
            }
        }
    }

    /// Ranges that hold every optimum in spite of rounding, given labels that cost `total`.
    pub fn enclose_optima(&mut self, labels: &[i32], total: C) -> Result<Vec<(i32, i32)>, Refusal> {
        let (mut least, mut greatest) = (labels.to_vec(), labels.to_vec());
        self.slide::<false>(&mut least, total)?;
        self.slide::<true>(&mut greatest, total)?;
        Ok(least.into_iter().zip(greatest).collect())
    }

    /// The edges with two open ends, given the optima's ranges and cost.
    pub fn tied_edges(
        &mut self,
        ranges: &[(i32, i32)],
        total: C,
    ) -> Result<Vec<TiedEdge>, Refusal> {
        let is_open = |node: usize| ranges[node].0 < ranges[node].1;
        let mut edges: Vec<TiedEdge> = (1..ranges.len())
            .filter(|&node| is_open(node) && is_open(self.subtree.parents[node] as usize))
            .map(|node| TiedEdge {
                node,
                can_grow: false,
                can_shrink: false,
            })
            .collect();
        if edges.is_empty() {
            return Ok(edges);
        }

        let least: Vec<i32> = ranges.iter().map(|range| range.0).collect();
        self.find_move::<true>(&least, 1, [C::CAP, self.nudge(total), C::ZERO])?;
        for edge in &mut edges {
            edge.can_grow = self.replies[edge.node].to(STAY) == UP;
        }
        self.find_move::<false>(&least, 1, [C::CAP, C::ZERO, self.nudge(total)])?;
        for edge in &mut edges {
            edge.can_shrink = self.replies[edge.node].to(UP) == STAY;
        }
        Ok(edges)
    }

    /// The cost of a labeling.
    pub fn cost_of(&self, labels: impl Fn(usize) -> i32) -> C {
        let cost = |(node, &parent): (usize, &u32)| {
            let above = match node {
                0 => self.subtree.above.unwrap_or(labels(0)),
                _ => labels(parent as usize),
            };
            (self.price)(node, above.into(), labels(node).into())
        };
        let costs = self.subtree.parents.iter().enumerate().map(cost);
        costs.fold(C::ZERO, C::plus)
    }

    /// More than rounding can put between two costs of up to 1.5 times `total`.
    fn nudge(&self, total: C) -> C {
        total.weighted(4.0 * self.error)
    }

    /// Moves labels down, or with `HIGHER` up, until every further move surely costs more. By
    /// convexity no optimum lies beyond them then.
    ///
    /// Staying is charged a nudge for each node and unit, so that a tie always moves.
    fn slide<const HIGHER: bool>(&mut self, labels: &mut [i32], total: C) -> Result<(), Refusal> {
        let (mut basis, mut stride) = (total, Stride::new(1));
        loop {
            let stay = self.nudge(basis).weighted(stride.length as f64);
            let tilt = if HIGHER {
                [C::CAP, stay, C::ZERO]
            } else {
                [C::ZERO, stay, C::CAP]
            };
            let cost = self.find_move::<HIGHER>(labels, stride.length, tilt)?;
            if cost >= C::CAP {
                return Err(Refusal::Overflow);
            }

            let moved = self.make_move(labels, stride.length);
            if stride.adapt(moved) {
                continue;
            } else if cost <= basis.weighted(1.5) {
                return Ok(());
            }
            // The cost, and so its error, has outgrown the nudge.
            (basis, stride) = (cost, Stride::new(1));
        }
    }

    /// Sets `replies` to the cheapest move, and returns what the labels cost after it. Of tied
    /// moves it takes the lower, or the `HIGHER`. Where `C` rounds, each node's moves cost `tilt`
    /// more.
    fn find_move<const HIGHER: bool>(
        &mut self,
        labels: &[i32],
        stride: i64,
        tilt: [C; 3],
    ) -> Result<C, Refusal> {
        self.options.check_cancel()?;
        let Subtree {
            parents, allowed, ..
        } = self.subtree;

        // Slices of one length spare the loop its bounds checks.
        let nodes = labels.len();
        let (parents, allowed, depths) =
            (&parents[..nodes], &allowed[..nodes], &self.depths[..nodes]);
        let (rows, all_replies) = (&mut self.rows[..], &mut self.replies[..nodes]);

        // The node's finished row, with the moves that it may not make at the cap.
        let take_row = |row: &mut [C; 3], node: usize| {
            let mut row = std::mem::replace(row, [C::ZERO; 3]);
            if C::ROUNDS {
                row = [row[0] + tilt[0], row[1] + tilt[1], row[2] + tilt[2]];
            }
            let (label, (low, high)) = (i64::from(labels[node]), allowed[node]);
            row[DOWN] = select_unpredictable(label - stride < low.into(), C::CAP, row[DOWN]);
            row[UP] = select_unpredictable(label + stride > high.into(), C::CAP, row[UP]);
            row
        };

        for node in (1..nodes).rev() {
            let depth = depths[node] as usize;
            let row = take_row(&mut rows[depth], node);
            let (above, label) = (labels[parents[node] as usize], i64::from(labels[node]));
            let price = |moves: i64| (self.price)(node, above.into(), label + moves * stride);
            let prices = [price(-2), price(-1), price(0), price(1), price(2)];

            let (sums, mut replies) = (&mut rows[depth - 1], [0; 3]);
            for above in [DOWN, STAY, UP] {
                let (cost, reply) = cheapest::<C, HIGHER>([
                    row[DOWN] + prices[2 - above],
                    row[STAY] + prices[3 - above],
                    row[UP] + prices[4 - above],
                ]);
                sums[above] = sums[above].plus(cost);
                replies[above] = reply;
            }
            all_replies[node] = Replies::new(replies);
        }

        let mut row = take_row(&mut rows[0], 0);
        if let Some(above) = self.subtree.above {
            for (moves, cost) in (-1..).zip(&mut row) {
                *cost =
                    *cost + (self.price)(0, above.into(), i64::from(labels[0]) + moves * stride);
            }
        }
        let (cost, reply) = cheapest::<C, HIGHER>(row);
        all_replies[0] = Replies::new([reply; 3]);
        Ok(cost)
    }

    /// Makes the move that was found last. Returns whether any label changed.
    fn make_move(&mut self, labels: &mut [i32], stride: i64) -> bool {
        let (mut moved, replies) = (false, &mut self.replies[..labels.len()]);
        for (node, (label, &parent)) in labels.iter_mut().zip(self.subtree.parents).enumerate() {
            // Each node's move takes the place of its first reply, where its children find it.
            let own = replies[node].to(replies[parent as usize].to(DOWN));
            replies[node] = Replies(own as u8);

            *label = (i64::from(*label) + (own as i64 - 1) * stride) as i32;
            moved |= own != STAY;
        }
        moved
    }
}

/// The least of three costs and its place, without a branch to mispredict.
#[inline(always)]
fn cheapest<C: Summable, const HIGHER: bool>(costs: [C; 3]) -> (C, u8) {
    let least = costs[DOWN].least(costs[STAY]).least(costs[UP]);
    let loses = |place: usize| u8::from(costs[place] > least);

    let place = if HIGHER {
        2 - loses(UP) * (1 + loses(STAY))
    } else {
        loses(DOWN) * (1 + loses(STAY))
    };
    (least.least(C::CAP), place)
}
