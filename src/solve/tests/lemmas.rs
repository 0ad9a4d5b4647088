//! What the paper proves, and the methods rely on.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::cases::{Case, CostText, LINEAR, SQUARED, assert_same};
use super::strategies::trees;
use crate::cost::tests::seeded;
use crate::solve::instance::Instance;
use crate::solve::{Answer, Optimizer, Shape, SolveOptions, methods};
use crate::tree;

fn dense() -> SolveOptions {
    SolveOptions {
        dense: true,
        ..SolveOptions::default()
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// Lemma 1: labels beyond the leaves' values never help. Lemmas 2 and 3: at a root with two
    /// children, just the labels between theirs are optimal.
    #[test]
    fn labels_lie_between_their_neighbours(
        parents in trees(14),
        values in vec(0..15, 14),
        cost in select(vec![LINEAR, LINEAR, SQUARED, CostText::Log]),
    ) {
        let case = Case::of(cost, &parents, &values[..tree::leaves(&parents).count()]);
        let optimizer = Optimizer::new(case.model(), dense()).unwrap();
        let (mut wider, mut answer) = (Instance::default(), Answer::default());
        wider.fill(&optimizer.reduced, &parents, (-5, 20), case.cells[0].iter().copied()).unwrap();

        let job = optimizer.job(Shape { parents: &parents, weights: &[] }, &wider, 0);
        methods::optimize(&job, &mut answer).unwrap();
        assert_same(std::slice::from_ref(&answer), &[case.answer()]);

        let children = (1..parents.len()).filter(|&node| parents[node] == 0);
        let labels: Vec<i32> = children.map(|node| answer.label[node]).collect();
        if let (&[a, b], true) = (&labels[..], case.cost == LINEAR) {
            for root in -1..16 {
                answer.label[0] = root;
                let is_optimal = job.cost_of(&answer.label) == answer.total;
                prop_assert_eq!(is_optimal, (a.min(b)..=a.max(b)).contains(&root));
            }
        }
    }

    /// Lemmas 4 to 7: a subtree's best labels are the overlap of its children's, or the gap between.
    #[test]
    fn a_parent_interval_is_the_overlap_or_the_gap(values in vec(0..12, 4)) {
        let case = Case::of(LINEAR, &[0, 0, 1, 1, 0, 4, 4], &values);
        let start = values[0].min(values[1]).max(values[2].min(values[3]));
        let end = values[0].max(values[1]).min(values[2].max(values[3]));

        let root = case.solve(&dense()).unwrap()[0].range[0];
        prop_assert_eq!(root, (start.min(end), start.max(end)));
    }
}
