//! Adding up traits on the nodes of one tree.

use super::expected::StoredExpected;
use crate::output::definition::TreePart;
use crate::solve::{Answer, GROUP, Lanes, NodeLanes, TraitGroup};

/// One node's sums, in the order of the table's columns.
pub type NodeSums = [i64; 14];

/// How many of them come before the columns `first_leaf` and `last_leaf`.
pub const LEADING_SUMS: usize = 5;
/// How many of the next are bounds over all optimal labelings.
pub const BOUND_SUMS: usize = 6;

/// The sums of each node over some traits; empty until one is added.
#[derive(Default)]
pub struct TreeSums {
    pub nodes: Vec<NodeSums>,
    /// Empty except under a fitted model.
    pub expected: Vec<StoredExpected>,
    /// The increases and decreases of rapid families; empty unless those are counted.
    pub rapid: Vec<[i64; 2]>,
}

impl TreeSums {
    pub fn add_answer(&mut self, part: &TreePart, answer: &Answer) {
        self.nodes.resize(answer.label.len(), NodeSums::default());

        for (node, (sums, &label)) in self.nodes.iter_mut().zip(&answer.label).enumerate() {
            let above = part.label_above(&answer.label, node);
            let change = i64::from(label) - i64::from(above);
            // A run that has no ranges or no bounds writes none.
            let (min, max) = answer.range.get(node).copied().unwrap_or_default();
            let (least, greatest) = answer.change.get(node).copied().unwrap_or_default();

            add(
                sums,
                [
                    label.into(),
                    change.max(0),
                    (-change).max(0),
                    (change > 0).into(),
                    (change < 0).into(),
                    min.into(),
                    max.into(),
                    (least > 0).into(),
                    (greatest > 0).into(),
                    (greatest < 0).into(),
                    (least < 0).into(),
                    (label > 0).into(),
                    (label > 0 && above <= 0).into(),
                    (label <= 0 && above > 0).into(),
                ],
            );
        }
    }

    /// Adds each trait of a group as often as `copies` says. Those add up to less than 2^15.
    pub fn add_lanes(&mut self, part: &TreePart, group: &TraitGroup, copies: &Lanes) {
        let (parents, solver) = (part.tree.parents, part.context.solver);
        self.nodes.resize(parents.len(), NodeSums::default());

        let ancestor = solver.model().ancestor.map(|label| [label as i16; GROUP]);
        solver.options().isa.vectorize(
            #[inline(always)]
            || {
                for (node, (sums, lanes)) in self.nodes.iter_mut().zip(&group.nodes).enumerate() {
                    let above = match &ancestor {
                        Some(ancestor) if node == 0 => ancestor,
                        _ => &group.nodes[parents[node] as usize].label,
                    };
                    add(sums, sum_lanes(lanes, above, copies));
                }
            },
        );
    }

    /// Adds other traits of the same tree.
    pub fn add_all(&mut self, other: &TreeSums) {
        for (sums, &more) in self.nodes.iter_mut().zip(&other.nodes) {
            add(sums, more);
        }
        for (sums, more) in self.expected.iter_mut().zip(&other.expected) {
            sums.add(more);
        }
        for (sum, more) in self
            .rapid
            .as_flattened_mut()
            .iter_mut()
            .zip(other.rapid.as_flattened())
        {
            *sum = sum.saturating_add(*more);
        }
    }
}

/// What [`TreeSums::add_answer`] adds to one node, for all traits of a group.
#[inline(always)]
fn sum_lanes(node: &NodeLanes, above: &Lanes, copies: &Lanes) -> NodeSums {
    let (label, [min, max], [least, greatest]) = (&node.label, &node.range, &node.change);
    // A lane without copies may hold anything.
    let change = |i: usize| label[i].wrapping_sub(above[i]);

    [
        total(copies, |i| label[i]),
        total(copies, |i| change(i).max(0)),
        -total(copies, |i| change(i).min(0)),
        count(copies, |i| change(i) > 0),
        count(copies, |i| change(i) < 0),
        total(copies, |i| min[i]),
        total(copies, |i| max[i]),
        count(copies, |i| least[i] > 0),
        count(copies, |i| greatest[i] > 0),
        count(copies, |i| greatest[i] < 0),
        count(copies, |i| least[i] < 0),
        count(copies, |i| label[i] > 0),
        count(copies, |i| (label[i] > 0) & (above[i] <= 0)),
        count(copies, |i| (label[i] <= 0) & (above[i] > 0)),
    ]
}

#[inline(always)]
fn total(copies: &Lanes, term: impl Fn(usize) -> i16) -> i64 {
    let mut sum = 0;
    for (lane, &copies) in copies.iter().enumerate() {
        sum += i32::from(copies) * i32::from(term(lane));
    }
    sum.into()
}

#[inline(always)]
fn count(copies: &Lanes, holds: impl Fn(usize) -> bool) -> i64 {
    let mut sum = 0;
    for (lane, &copies) in copies.iter().enumerate() {
        sum += copies & -i16::from(holds(lane));
    }
    sum.into()
}

/// Each term is below 2^32, so wrapping would take 2^31 traits on one tree.
#[inline(always)]
fn add(sums: &mut NodeSums, more: NodeSums) {
    for (sum, more) in sums.iter_mut().zip(more) {
        *sum = sum.saturating_add(more);
    }
}
