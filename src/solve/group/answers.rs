//! What is found for a group of traits.

use super::lanes::{GROUP, Lanes};
use crate::cost::Total;
use crate::solve::answer::Answer;

/// One node's entries of an [`Answer`], for each trait.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct NodeLanes {
    pub label: Lanes,
    /// The least and the greatest optimal label.
    pub range: [Lanes; 2],
    /// The least and the greatest optimal change on the edge above.
    pub change: [Lanes; 2],
}

impl NodeLanes {
    pub(super) const ZERO: NodeLanes = NodeLanes {
        label: [0; GROUP],
        range: [[0; GROUP]; 2],
        change: [[0; GROUP]; 2],
    };

    #[inline]
    pub(super) fn range_of(&self, lane: usize) -> (i32, i32) {
        (self.range[0][lane].into(), self.range[1][lane].into())
    }

    #[inline]
    pub(super) fn change_of(&self, lane: usize) -> (i64, i64) {
        (self.change[0][lane].into(), self.change[1][lane].into())
    }
}

/// The answers for up to [`GROUP`] traits.
#[derive(Default)]
pub struct TraitGroup {
    /// Unless all nodes were asked for, only the root's entries are sure.
    pub nodes: Vec<NodeLanes>,
    /// For each trait. `None` for one that must be solved alone after all.
    pub(super) totals: Vec<Option<Total>>,
    pub method: &'static str,
}

impl TraitGroup {
    pub fn is_solved(&self, lane: usize) -> bool {
        self.totals[lane].is_some()
    }

    /// Becomes a copy of another group: of all its nodes, or of the root.
    pub fn keep(&mut self, other: &TraitGroup, all_nodes: bool) {
        let nodes = if all_nodes { other.nodes.len() } else { 1 };
        self.nodes.clear();
        self.nodes.extend_from_slice(&other.nodes[..nodes]);

        self.totals.clone_from(&other.totals);
        self.method = other.method;
    }

    #[inline]
    pub(super) fn copy_to(&self, lane: usize, all_nodes: bool, bounds: bool, answer: &mut Answer) {
        let nodes = &self.nodes[..if all_nodes { self.nodes.len() } else { 1 }];
        answer.reset(nodes.len());
        (answer.total, answer.method) = (self.totals[lane].unwrap_or_default(), self.method);

        for ((label, range), node) in answer.label.iter_mut().zip(&mut answer.range).zip(nodes) {
            *label = node.label[lane].into();
            *range = node.range_of(lane);
        }

        answer.change.clear();
        if bounds {
            (answer.change).extend(nodes.iter().map(|node| node.change_of(lane)));
        }
    }
}
