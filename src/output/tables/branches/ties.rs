//! Telling the user when the counts of `branches` rest on the tie rule.

use super::record::SummedTree;
use crate::tree;
use crate::warnings::quoted;

/// A branch is doubtful where at least one in this many of its possible changes is ambiguous.
const DOUBTFUL: i64 = 4;

/// Counts the doubtful branches, and keeps the most doubtful.
#[derive(Default)]
pub struct TiedBranches {
    branches: u64,
    doubtful: u64,
    /// The most changes that are possible but ambiguous on one branch, and that branch in words.
    worst: (i64, String),
}

impl TiedBranches {
    pub fn add(&mut self, tree: &SummedTree) {
        self.branches += tree.parents.len() as u64 - 1;
        let mut worst = None;

        for (node, sums) in tree.sums.nodes.iter().enumerate() {
            let [up_min, up_max, down_min, down_max] = bounds(sums);
            let (unambiguous, possible) = (up_min + down_min, up_max + down_max);
            // The root has a branch only with an ancestor.
            self.branches += u64::from(node == 0 && possible > 0);

            if possible > 0 && DOUBTFUL * (possible - unambiguous) >= possible {
                self.doubtful += 1;
                if possible - unambiguous > self.worst.0 {
                    (self.worst.0, worst) = (possible - unambiguous, Some(node));
                }
            }
        }

        if let Some(node) = worst {
            self.worst.1 = describe(tree, node);
        }
    }

    pub fn remark(&self) -> Option<String> {
        let TiedBranches {
            branches,
            doubtful,
            worst: (_, worst),
        } = self;
        (*doubtful > 0).then(|| {
            format!(
                "on {doubtful} of {branches} branches, a quarter or more of the changes rest on ties between \
                 equally good labelings; {worst}. increased_min and decreased_min in branches count what is unambiguous"
            )
        })
    }
}

/// `increased_min`, `increased_max`, `decreased_min` and `decreased_max`.
fn bounds(sums: &super::sums::NodeSums) -> [i64; 4] {
    [sums[7], sums[8], sums[9], sums[10]]
}

fn describe(tree: &SummedTree, node: usize) -> String {
    let [first, last] =
        tree::outer_leaves(&tree.parents)[node].map(|leaf| quoted(tree.names.get(leaf as usize)));
    let place = if first == last {
        first
    } else {
        format!("the ancestor of {first} and {last}")
    };

    let sums = &tree.sums.nodes[node];
    let ([up, down], [up_min, up_max, down_min, down_max]) = ([sums[3], sums[4]], bounds(sums));
    format!(
        "most of all on the branch to {place} in tree {}, which shows +{up} / -{down} but could be \
         +{up_min} to +{up_max} / -{down_min} to -{down_max}",
        quoted(&tree.id)
    )
}
