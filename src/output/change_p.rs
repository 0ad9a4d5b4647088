//! The p of the changes on one tree, each worked out once.

use foldhash::HashMap;

use super::definition::TreePart;
use crate::cost::rounded;
use crate::rapid::branch_p;

/// Remembers the changes of one tree.
#[derive(Default)]
pub struct ChangeP(HashMap<(usize, i32, i32), Option<f64>>);

impl ChangeP {
    /// To the digits that are written. The edge from an ancestor has no length, and so no p.
    pub fn of(&mut self, part: &TreePart, node: usize, from: i32, to: i32) -> Option<f64> {
        let model = &part.model().filter(|_| node > 0)?.model;
        let work_out = || branch_p(from, to, model.steps(node)).map(|p| rounded(p, 6));
        *self.0.entry((node, from, to)).or_insert_with(work_out)
    }

    /// Must be called before another tree comes.
    pub fn forget(&mut self) {
        self.0.clear();
    }
}
