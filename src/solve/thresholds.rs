//! The down phase under a linear cost.

use super::answer::Answer;
use super::job::Job;

/// Where a node's optimal labels lie under a linear cost.
///
/// Under a parent labelled p they run from p clamped into `lowest` to p clamped into `highest`.
/// Both ends rise with p, so the parent's range gives the node's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Thresholds {
    pub lowest: (i32, i32),
    pub highest: (i32, i32),
}

impl Thresholds {
    /// A leaf goes as near to its parent as it is allowed.
    pub fn of_leaf(allowed: (i32, i32)) -> Thresholds {
        Thresholds {
            lowest: allowed,
            highest: allowed,
        }
    }

    /// The same where gains or losses may be free: the whole range on that side is then tied.
    #[inline]
    pub fn within((low, high): (i32, i32), [free_gains, free_losses]: [bool; 2]) -> Thresholds {
        Thresholds {
            lowest: (low, if free_losses { low } else { high }),
            highest: (if free_gains { high } else { low }, high),
        }
    }

    /// The optimal labels under a parent whose labels run from `low` to `high`.
    #[inline(always)]
    pub fn under(&self, (low, high): (i32, i32)) -> (i32, i32) {
        (
            low.max(self.lowest.0).min(self.lowest.1),
            high.max(self.highest.0).min(self.highest.1),
        )
    }

    /// Gives the node its label and range, from its parent's.
    #[inline(always)]
    pub fn label(&self, job: &Job, node: usize, answer: &mut Answer) {
        let parent = job.shape.parents[node] as usize;
        let above = answer.label[parent];
        answer.label[node] = job.choose_within(node, self.under((above, above)), above);
        answer.range[node] = self.under(answer.range[parent]);
    }

    /// Gives the edge above the node its bounds. A node never rises faster than its parent, so
    /// they are at the parent's greatest and least label.
    #[inline(always)]
    pub fn bound(&self, job: &Job, node: usize, answer: &mut Answer) {
        let (low, high) = answer.range[job.shape.parents[node] as usize];
        let (least, most) = self.under((high, low));
        answer.change[node] = (
            i64::from(least) - i64::from(high),
            i64::from(most) - i64::from(low),
        );
    }
}

/// Labels the root, which has the range `root`, and as many nodes as have thresholds.
pub fn descend(job: &Job, root: (i32, i32), thresholds: &[Thresholds], answer: &mut Answer) {
    let below_root = || thresholds.iter().enumerate().skip(1);
    answer.reset(thresholds.len().max(1));
    (answer.label[0], answer.range[0]) = (job.choose_within(0, root, 0), root);

    for (node, thresholds) in below_root() {
        thresholds.label(job, node, answer);
    }

    if job.bounds {
        answer.change.resize(thresholds.len(), (0, 0));
        answer.change[0] = answer.widest_change(0, 0, job.model.ancestor);
        for (node, thresholds) in below_root() {
            thresholds.bound(job, node, answer);
        }
    }
}
