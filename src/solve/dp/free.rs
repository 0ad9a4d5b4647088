//! Subtrees that cost nothing, where gains or losses are free.
//!
//! Their ties can span all states. But what is optimal in them is just what is free, whatever the
//! shape of the cost, so they are labelled as under a linear one, in one step a node.

use std::ops::Range;

use crate::solve::answer::Answer;
use crate::solve::job::Job;
use crate::solve::thresholds::Thresholds;

/// The subtrees that the down phase leaves out.
pub struct FreeSubtrees {
    gains_are_free: bool,
    losses_are_free: bool,
    /// For each node, the least and the greatest label from which its subtree costs nothing.
    limits: Vec<(i32, i32)>,
    /// The nodes of each subtree that was left out.
    left_out: Vec<Range<usize>>,
}

impl FreeSubtrees {
    /// `None` unless all changes in some direction are free, and in the other all or none.
    pub fn new(job: &Job) -> Option<FreeSubtrees> {
        let (model, span) = (job.model, job.instance.span() as i64);
        if job.options.dense || job.floor.is_some() || !model.depends_on_change_alone() {
            return None;
        }
        let is_free = |sign: i64| match model.rough(0, sign) {
            0.0 => (model.rough(0, sign * span) == 0.0).then_some(true),
            _ => Some(false),
        };
        let (gains_are_free, losses_are_free) = (is_free(1)?, is_free(-1)?);
        if !gains_are_free && !losses_are_free {
            return None;
        }

        let mut limits = job.instance.allowed.clone();
        for (node, &parent) in job.shape.parents.iter().enumerate().skip(1).rev() {
            let ((low, high), above) = (limits[node], &mut limits[parent as usize]);
            if !gains_are_free {
                above.0 = above.0.max(low);
            }
            if !losses_are_free {
                above.1 = above.1.min(high);
            }
        }
        Some(FreeSubtrees {
            gains_are_free,
            losses_are_free,
            limits,
            left_out: Vec::new(),
        })
    }

    /// Takes over a subtree if it is free under every label in the range `above`.
    #[inline]
    pub fn take(&mut self, subtree: Range<usize>, above: (i32, i32)) -> bool {
        let (low, high) = self.limits[subtree.start];
        let is_free =
            (self.gains_are_free || above.0 >= low) && (self.losses_are_free || above.1 <= high);
        if is_free {
            self.left_out.push(subtree);
        }
        is_free
    }

    /// Labels the subtrees taken, once all other nodes are decided.
    pub fn label(self, job: &Job, answer: &mut Answer) {
        for node in self.left_out.into_iter().flatten() {
            let free = [self.gains_are_free, self.losses_are_free];
            let thresholds = Thresholds::within(self.limits[node], free);

            thresholds.label(job, node, answer);
            if job.bounds {
                thresholds.bound(job, node, answer);
            }
        }
    }
}
