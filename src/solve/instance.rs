//! A problem as the methods see it: the labels that each node may take.

use std::hint::select_unpredictable;

use super::refusal::Refusal;
use crate::cost::{Amount, ReducedModel};
use crate::tree::{self, Leaves, Value, with_values};

/// A tree, borrowed from a parser or from a collection's map.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    pub parents: &'a [u32],
    /// Each node's edge weight, or none at all where every edge weighs 1.
    pub weights: &'a [Amount],
}

impl Shape<'_> {
    /// The weight of the edge above `node`. That from the ancestor to the root is 1.
    #[inline(always)]
    pub fn weight(&self, node: usize) -> f64 {
        self.weights.get(node).map_or(1.0, |weight| weight.rough)
    }
}

/// One trait on one tree.
#[derive(Clone, Default)]
pub struct Instance {
    /// Each node's least and greatest allowed label.
    pub allowed: Vec<(i32, i32)>,
    /// The same for a node that nothing is known about.
    pub extent: (i32, i32),
    /// Under Dollo's rule, whether the family may arise on the edge above each node. Else empty.
    pub may_arise: Vec<bool>,
}

impl Instance {
    /// Returns false where no leaf has a value.
    pub fn load(
        &mut self,
        model: &ReducedModel,
        parents: &[u32],
        leaves: Leaves,
    ) -> Result<bool, Refusal> {
        let Some(given) = leaves.extent() else {
            return Ok(false);
        };
        let extent = extent_under(model, given);
        if given.0 < 0 && model.zero_steps.is_some() {
            let is_least = |range: &Option<(i32, i32)>| range.is_some_and(|x| x.0 == given.0);
            let leaf = (tree::leaves(parents).zip(leaves.ranges())).find(|leaf| is_least(&leaf.1));
            return Err(Refusal::Negative(leaf.map_or(0, |leaf| leaf.0), given.0));
        }

        if leaves.inexact.is_empty() && model.theta.states().is_none() {
            self.extent = extent;
            self.allowed.resize(parents.len(), extent);
            with_values!(
                leaves.values,
                values => place(values, parents, extent, &mut self.allowed),
                _ => self.fill(model, parents, extent, leaves.ranges())?,
            );
            return Ok(true);
        }
        self.fill(model, parents, extent, leaves.ranges())?;
        Ok(true)
    }

    /// Takes each leaf's range in order; `None` allows all of `extent`.
    pub fn fill(
        &mut self,
        model: &ReducedModel,
        parents: &[u32],
        extent: (i32, i32),
        ranges: impl Iterator<Item = Option<(i32, i32)>>,
    ) -> Result<(), Refusal> {
        self.extent = extent;
        self.allowed.clear();
        self.allowed.resize(parents.len(), extent);

        for (node, range) in tree::leaves(parents).zip(ranges) {
            let (low, high) = range.unwrap_or(extent);
            self.allowed[node] = match model.theta.states() {
                None => (low, high),
                Some(states) => match within(states, (low, high)) {
                    places if places.is_empty() => return Err(Refusal::NoState(node, low)),
                    places => (states[places.start], states[places.end - 1]),
                },
            };
        }
        Ok(())
    }

    /// Whether Dollo's rule forbids this change on the edge above `node`. A family may arise only
    /// above all the leaves that have it, and there it cannot vanish.
    #[inline]
    pub fn forbids(&self, node: usize, from: i64, to: i64) -> bool {
        match self.may_arise.get(node) {
            None => false,
            Some(true) => from > 0 && to == 0,
            Some(false) => from == 0 && to > 0,
        }
    }

    /// The largest change possible.
    #[inline]
    pub fn span(&self) -> u64 {
        self.extent.0.abs_diff(self.extent.1).into()
    }
}

/// The labels that the model allows, given the extent of the leaves' values.
pub fn extent_under(model: &ReducedModel, given: (i32, i32)) -> (i32, i32) {
    match (model.theta.states(), model.ancestor) {
        (Some(states), _) => (states[0], states[states.len() - 1]),
        (None, Some(label)) => tree::hull(given, (label, label)),
        (None, None) => given,
    }
}

/// The positions of those sorted `labels` that lie in a range.
pub fn within(labels: &[i32], (low, high): (i32, i32)) -> std::ops::Range<usize> {
    labels.partition_point(|&label| label < low)..labels.partition_point(|&label| label <= high)
}

/// Puts each exact value at its leaf and `extent` elsewhere, without a branch to mispredict.
fn place(values: &[impl Value], parents: &[u32], extent: (i32, i32), allowed: &mut [(i32, i32)]) {
    // The last node is a leaf, so `next` stays in bounds.
    let mut next = 0;
    for (node, (allowed, &after)) in (0..).zip(allowed.iter_mut().zip(&parents[1..])) {
        let (value, is_leaf) = (values[next].wide(), after != node);
        next += usize::from(is_leaf);
        *allowed = (
            select_unpredictable(is_leaf, value, extent.0),
            select_unpredictable(is_leaf, value, extent.1),
        );
    }
    allowed[parents.len() - 1] = (values[next].wide(), values[next].wide());
}
