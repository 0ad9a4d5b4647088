//! Telling the user when the counts of `branches` rest on the tie rule.

use super::record::SummedTree;

/// A branch is doubtful where at least one in this many of its possible changes is ambiguous.
const DOUBTFUL: i64 = 4;

/// Counts the doubtful branches.
#[derive(Default)]
pub struct TiedBranches {
    branches: u64,
    doubtful: u64,
}

impl TiedBranches {
    pub fn add(&mut self, tree: &SummedTree) {
        self.branches += tree.parents.len() as u64 - 1;

        for (node, sums) in tree.sums.nodes.iter().enumerate() {
            let [up_min, up_max, down_min, down_max] = bounds(sums);
            let (unambiguous, possible) = (up_min + down_min, up_max + down_max);
            // The root has a branch only with an ancestor.
            self.branches += u64::from(node == 0 && possible > 0);
            self.doubtful +=
                u64::from(possible > 0 && DOUBTFUL * (possible - unambiguous) >= possible);
        }
    }

    pub fn remark(&self) -> Option<String> {
        let TiedBranches { branches, doubtful } = self;
        (*doubtful > 0).then(|| {
            format!(
                "on {doubtful} of {branches} branches, equally parsimonious histories disagree on a \
                 quarter or more of the changes. The columns increased_min and decreased_min count \
                 those that they all share (see docs/families.md)"
            )
        })
    }
}

/// `increased_min`, `increased_max`, `decreased_min` and `decreased_max`.
fn bounds(sums: &super::sums::NodeSums) -> [i64; 4] {
    [sums[7], sums[8], sums[9], sums[10]]
}
