//! The interval method for the symmetric linear cost, in lanes.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x32};

use super::answers::{NodeLanes, TraitGroup};
use super::lanes::Lanes;
use super::leaves::LeafLanes;
use crate::cost::Total;
use crate::solve::optimizer::Optimizer;
use crate::solve::ties::Ties;

/// End points are sorted by insertion, which is quadratic in the number of children.
const MAX_CHILDREN: u8 = 128;
/// The traits in one vector.
const WIDTH: usize = 32;

/// Each node's number of children, unless some node has too many.
pub fn count_children(parents: &[u32]) -> Option<Vec<u8>> {
    let mut children = vec![0; parents.len()];
    for &parent in &parents[1..] {
        let count = &mut children[parent as usize];
        *count = Some(*count + 1).filter(|&count| count <= MAX_CHILDREN)?;
    }
    Some(children)
}

pub fn solve(
    optimizer: &Optimizer,
    parents: &[u32],
    children: &[u8],
    leaves: &LeafLanes,
    group: &mut TraitGroup,
) {
    let (options, ancestor) = (&optimizer.options, optimizer.reduced.ancestor);
    let nodes = if options.all_nodes { parents.len() } else { 1 };
    group.nodes.resize(nodes, NodeLanes::ZERO);
    group.totals.clear();

    for first in (0..leaves.trait_count()).step_by(WIDTH) {
        let nodes = &mut group.nodes[..];
        let totals = dispatch!(options.isa.level_or_baseline(), simd => {
            let mut vector = TraitVector::new(simd, parents, first);
            vector.climb(children, leaves, nodes);
            vector.settle_root(ancestor, options.ties, &mut nodes[0]);
            vector.descend(options.ties, nodes);
            vector.totals()
        });
        (group.totals).extend(totals.map(|total| Some(Total::Whole(total.into()))));
    }
    group.totals.truncate(leaves.trait_count());
}

/// The traits from the lane `first` on, on their way through the tree.
struct TraitVector<'a, S: Simd> {
    simd: S,
    parents: &'a [u32],
    first: usize,
    /// The lowest 15 bits of each total, and the 16 above them.
    totals: [i16x32<S>; 2],
}

impl<'a, S: Simd> TraitVector<'a, S> {
    #[inline(always)]
    fn new(simd: S, parents: &'a [u32], first: usize) -> Self {
        TraitVector {
            simd,
            parents,
            first,
            totals: [i16x32::splat(simd, 0); 2],
        }
    }

    /// Leaves the four middle end points of a node's children in as many `nodes` as there are,
    /// in the places of the range and the change. The inner two are the node's interval.
    #[inline(always)]
    fn climb(&mut self, children: &[u8], leaves: &LeafLanes, nodes: &mut [NodeLanes]) {
        let extent = self.read_both(&leaves.extent());
        // The intervals of the finished subtrees. The last is apart, so that it stays in registers.
        let (mut earlier, mut last) = (Vec::with_capacity(64), extent);
        let (mut leaf, mut sorted) = (leaves.leaf_count(), Vec::new());

        for (node, &count) in children.iter().enumerate().rev() {
            let ends = match count {
                0 => {
                    earlier.push(last);
                    leaf -= 1;
                    let [low, high] = leaves.allowed(leaf);
                    let (low, high) = (self.read(low), self.read(high));
                    [low, low, high, high]
                }
                2 => self.join_two(earlier.pop().expect("both children are finished"), last),
                _ => {
                    earlier.push(last);
                    let others = earlier.len() - usize::from(count);
                    let ends = self.join_many(&earlier[others..], extent, &mut sorted);
                    earlier.truncate(others);
                    ends
                }
            };

            last = [ends[1], ends[2]];
            if let Some(node) = nodes.get_mut(node) {
                self.write_both([ends[0], ends[1]], &mut node.range);
                self.write_both([ends[2], ends[3]], &mut node.change);
            }
        }
    }

    #[inline(always)]
    fn join_two(&mut self, a: [i16x32<S>; 2], b: [i16x32<S>; 2]) -> [i16x32<S>; 4] {
        let (start, end) = (a[0].max(b[0]), a[1].min(b[1]));
        self.charge(start - start.min(end));
        [
            a[0].min(b[0]),
            start.min(end),
            start.max(end),
            a[1].max(b[1]),
        ]
    }

    #[inline(always)]
    fn join_many(
        &mut self,
        children: &[[i16x32<S>; 2]],
        extent: [i16x32<S>; 2],
        sorted: &mut Vec<i16x32<S>>,
    ) -> [i16x32<S>; 4] {
        // Only the lower half of the end points, and two more, are needed.
        sorted.clear();
        sorted.push(extent[0]);
        sorted.resize(children.len() + 3, extent[1]);
        for &point in children.as_flattened() {
            let mut point = point;
            for slot in &mut sorted[1..] {
                (*slot, point) = (point.min(*slot), point.max(*slot));
            }
        }

        let ends: [_; 4] = *sorted.last_chunk().expect("a node has a child");
        for &[start, end] in children {
            self.charge((ends[1] - clamp(ends[1], start, end)).abs());
        }
        ends
    }

    #[inline(always)]
    fn settle_root(&mut self, ancestor: Option<i32>, ties: Ties, root: &mut NodeLanes) {
        let ([before, start], [end, after]) =
            (self.read_both(&root.range), self.read_both(&root.change));
        let (mut range, mut change) = ([start, end], [i16x32::splat(self.simd, 0); 2]);

        if let Some(ancestor) = ancestor {
            let above = i16x32::splat(self.simd, ancestor as i16);
            self.charge((above - clamp(above, start, end)).abs());
            range = [clamp(above, before, end), clamp(above, start, after)];
            change = [range[0] - above, range[1] - above];
        }

        self.write(ties.at_root(range[0], range[1]), &mut root.label);
        self.write_both(range, &mut root.range);
        self.write_both(change, &mut root.change);
    }

    #[inline(always)]
    fn descend(&self, ties: Ties, nodes: &mut [NodeLanes]) {
        for number in 1..nodes.len() {
            let parent = &nodes[self.parents[number] as usize];
            let (above, [lowest, highest]) =
                (self.read(&parent.label), self.read_both(&parent.range));
            let node = &mut nodes[number];
            let ([before, start], [end, after]) =
                (self.read_both(&node.range), self.read_both(&node.change));

            let (low, high) = (clamp(above, before, end), clamp(above, start, after));
            let label = match ties {
                Ties::Acctran => {
                    ((high - above).abs().simd_gt((low - above).abs())).select(high, low)
                }
                Ties::Deltran => clamp(above, low, high),
                ties => ties.at_root(low, high),
            };
            self.write(label, &mut node.label);

            // A node never rises faster than its parent, so its least change is below the
            // parent's greatest label.
            let range = [clamp(lowest, before, end), clamp(highest, start, after)];
            let least = clamp(highest, before, end) - highest;
            let most = clamp(lowest, start, after) - lowest;
            self.write_both(range, &mut node.range);
            self.write_both([least, most], &mut node.change);
        }
    }

    /// Adds costs, which are not negative, to the totals.
    #[inline(always)]
    fn charge(&mut self, costs: i16x32<S>) {
        let sum = self.totals[0] + costs;
        self.totals = [sum & i16::MAX, self.totals[1] - (sum >> 15)];
    }

    #[inline(always)]
    fn totals(&self) -> [u32; WIDTH] {
        let [low, high] = self.totals;
        std::array::from_fn(|i| u32::from(high[i] as u16) << 15 | low[i] as u32)
    }

    #[inline(always)]
    fn read(&self, lanes: &Lanes) -> i16x32<S> {
        i16x32::from_slice(self.simd, &lanes[self.first..][..WIDTH])
    }

    #[inline(always)]
    fn read_both(&self, pair: &[Lanes; 2]) -> [i16x32<S>; 2] {
        [self.read(&pair[0]), self.read(&pair[1])]
    }

    #[inline(always)]
    fn write(&self, vector: i16x32<S>, lanes: &mut Lanes) {
        vector.store_slice(&mut lanes[self.first..][..WIDTH]);
    }

    #[inline(always)]
    fn write_both(&self, vectors: [i16x32<S>; 2], pair: &mut [Lanes; 2]) {
        self.write(vectors[0], &mut pair[0]);
        self.write(vectors[1], &mut pair[1]);
    }
}

#[inline(always)]
fn clamp<S: Simd>(label: i16x32<S>, low: i16x32<S>, high: i16x32<S>) -> i16x32<S> {
    label.max(low).min(high)
}
