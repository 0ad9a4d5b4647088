//! Each fast method against the dense programme, on trees too large to enumerate.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::cases::{Case, CostText, LINEAR, RULES, assert_same};
use super::strategies::{cases, costs, linear_cases, options_with_draws, trees, with_free_changes};
use crate::cost::tests::seeded;
use crate::solve::{Answer, Isa, Refusal, SolveOptions};
use crate::tree;

fn assert_matches_dense(case: &Case, options: &SolveOptions) -> Option<Vec<Answer>> {
    let want = case.solve(&SolveOptions {
        dense: true,
        isa: Isa::SCALAR,
        ..options.clone()
    });
    let got = case.solve(options);

    // No other refusal is in order on problems this small.
    if want == Err(Refusal::Forbidden) && matches!(case.cost, CostText::Matrix(_)) {
        assert_eq!(got, want);
        return None;
    }
    let got = got.unwrap();
    assert_same(&got, &want.unwrap());
    Some(got)
}

fn root_of(answer: &Answer) -> (String, i32, (i32, i32)) {
    (answer.total.to_string(), answer.label[0], answer.range[0])
}

fn single_traits() -> impl Strategy<Value = Case> {
    prop_oneof![
        cases(costs(3), 40, 3, 1),
        cases(costs(12), 25, 12, 1),
        cases(costs(40), 12, 40, 1)
    ]
}

fn assert_root_alone_matches_scalar(case: &Case, options: &SolveOptions) {
    let root = |isa, all_nodes| {
        let answers = case.solve(&SolveOptions {
            isa,
            all_nodes,
            ..options.clone()
        });
        root_of(&answers.unwrap()[0])
    };

    let want = root(Isa::SCALAR, true);
    for isa in Isa::available() {
        assert_eq!(root(isa, false), want, "{}", isa.name());
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_method_matches_the_dense_programme(case in single_traits(), options in options_with_draws()) {
        if let Some(all) = assert_matches_dense(&case, &options) {
            let only_root = SolveOptions { all_nodes: false, ..options };
            prop_assert_eq!(root_of(&case.solve(&only_root).unwrap()[0]), root_of(&all[0]));
        }
    }

    #[test]
    fn free_subtrees_match_the_dense_programme(
        case in with_free_changes(cases(costs(30), 40, 30, 1)),
        ties in select(&RULES[..]),
    ) {
        let options = SolveOptions { ties, bounds: true, ..SolveOptions::default() };
        let all = assert_matches_dense(&case, &options).unwrap();
        let only_root = SolveOptions { all_nodes: false, bounds: false, ..options };
        prop_assert_eq!(root_of(&case.solve(&only_root).unwrap()[0]), root_of(&all[0]));
    }

    #[test]
    fn break_points_match_where_many_share_a_label(
        mut case in linear_cases(80, 4),
        (gain, loss) in (0..8, 0..8),
        ties in select(&RULES[..]),
    ) {
        (case.gain, case.loss) = (format!("{gain}"), format!("{loss}"));
        assert_matches_dense(&case, &SolveOptions { ties, bounds: true, ..SolveOptions::default() });
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn tuples_on_larger_trees_match_the_dense_programme_and_stay_sorted(
        case in prop_oneof![cases(costs(7), 14, 7, 2), cases(costs(3), 12, 3, 3)],
        options in options_with_draws(),
    ) {
        for pair in assert_matches_dense(&case, &options).unwrap_or_default().windows(2) {
            prop_assert!(pair[0].label.iter().zip(&pair[1].label).all(|(a, b)| a <= b));
        }
    }

    #[test]
    fn the_vector_loop_for_the_root_alone_matches_the_scalar_programme(
        parents in trees(40),
        values in vec(-1000..=1000, 42),
        (times, over) in select(&[(1, 1), (0, 1), (1, 300), (1, 25), (30, 1), (16_000, 1)][..]),
        (extend, has_ancestor, ties) in (0..4, any::<bool>(), select(&RULES[..])),
    ) {
        let values: Vec<i32> = values.iter().map(|value| value * times / over).collect();
        let size = (values[40].abs() + 1).to_string();
        let cost = match extend {
            3 => CostText::Capped(size),
            _ => CostText::Affine(size, extend.to_string()),
        };
        let mut case = Case::of(cost, &parents, &values[..tree::leaves(&parents).count()]);
        case.ancestor = has_ancestor.then_some(values[41]);

        assert_root_alone_matches_scalar(&case, &SolveOptions { ties, ..SolveOptions::default() });
    }
}

#[test]
fn a_ladder_may_outgrow_the_vector_loop() {
    let down = (0..200u32).map(|node| node.saturating_sub(1));
    let parents: Vec<u32> = down.chain((0..200).rev()).collect();
    let values: Vec<i32> = (0..200).map(|leaf| leaf * 7919 % 1000).collect();

    let case = Case::of(CostText::Affine("9".into(), "1".into()), &parents, &values);
    assert_root_alone_matches_scalar(&case, &SolveOptions::default());
}

#[test]
fn a_star_may_outgrow_the_sorted_runs_of_break_points() {
    let values: Vec<i32> = (0..400).map(|leaf| leaf * 7919 % 41).collect();
    let case = Case {
        gain: "3".into(),
        ..Case::of(LINEAR, &[0; 401], &values)
    };
    assert_matches_dense(&case, &SolveOptions::default());
}

#[test]
fn the_random_cases_reach_every_method() {
    let (mut runner, cases) = (TestRunner::new(seeded(1)), single_traits());
    let method = |_| {
        let case = cases.new_tree(&mut runner).unwrap().current();
        Some(case.solve(&SolveOptions::default()).ok()?[0].method)
    };
    let methods: BTreeSet<_> = (0..150).filter_map(method).collect();
    assert_eq!(methods.len(), 7, "{methods:?}");
}
