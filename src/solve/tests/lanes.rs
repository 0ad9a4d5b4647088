//! Many traits in vector lanes against one trait at a time.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::cases::{Case, CostText, LINEAR, RULES, assert_same, split};
use super::strategies::{cases, costs, families, trees};
use crate::cost::tests::seeded;
use crate::solve::{
    Answer, Candidate, GROUP, GroupWorkspace, Isa, Optimizer, Shape, SolveOptions, Workspace,
};
use crate::tree::{self, LeafValues, Leaves};

type TraitCells = Vec<Option<(i32, i32)>>;

/// Traits of 20 leaves with values up to `span`, each within its own bounds. In some tables
/// there are ranges and unknown cells.
fn traits(span: i32, most: usize) -> impl Strategy<Value = Vec<TraitCells>> {
    let cells = vec((0..=span, 0..=span, 0..12), 20);
    let traits = vec((cells, -span..=span, 0..=span), 1..most);

    (traits, select(&[0, 2][..])).prop_map(|(traits, inexact_kinds)| {
        let column = |(cells, floor, ceiling): (Vec<(i32, i32, i32)>, i32, i32)| {
            let cell = |(value, other, kind): (i32, i32, i32)| {
                let value = value.max(floor).min(ceiling);
                match kind {
                    _ if kind >= inexact_kinds => Some((value, value)),
                    0 => Some((value, value.max(other))),
                    _ => None,
                }
            };
            cells.into_iter().map(cell).collect()
        };
        traits.into_iter().map(column).collect()
    })
}

fn options() -> impl Strategy<Value = SolveOptions> {
    (select(&RULES[..]), 0..3, select(Isa::available())).prop_map(|(ties, wanted, isa)| {
        SolveOptions {
            ties,
            all_nodes: wanted > 0,
            bounds: wanted > 1,
            isa,
            ..SolveOptions::default()
        }
    })
}

/// Solves the traits on the case's tree and model both ways. Returns how many the lanes solved.
fn compare(case: &Case, traits: &[TraitCells], options: &SolveOptions) -> usize {
    let optimizer = Optimizer::new(case.model(), options.clone()).unwrap();
    let weights = (optimizer.edge_weights(case.lengths.iter().copied())).unwrap();
    let shape = Shape {
        parents: &case.parents,
        weights: &weights,
    };

    let leaves = tree::leaves(&case.parents).count();
    let columns: Vec<_> = traits.iter().map(|cells| split(&cells[..leaves])).collect();
    let candidates: Vec<_> = (columns.iter())
        .map(|(values, inexact)| Candidate {
            leaves: Leaves {
                values: LeafValues::I32(values),
                inexact,
            },
            copies: 9,
        })
        .collect();

    let plan = optimizer.plan_groups(shape.parents, &candidates);
    let (mut lanes, mut alone) = (GroupWorkspace::default(), Workspace::default());
    let mut solved = 0;
    for index in 0..plan.groups() {
        let group = optimizer.solve_group(shape, &plan, index, &mut lanes);

        for (lane, number) in plan.numbers(index).enumerate() {
            if !group.is_solved(lane) {
                continue;
            }
            let mut got = Answer::default();
            optimizer.answer_in(group, lane, options.all_nodes, &mut got);

            let want = optimizer.solve(shape, candidates[number].leaves, 0, &mut alone);
            let mut want = want.unwrap().unwrap().clone();
            if !options.all_nodes {
                want.label.truncate(1);
                want.range.truncate(1);
            }
            assert_same(&[got], &[want]);
            solved += 1;
        }
    }
    solved
}

/// The lanes may leave a trait without values, and any under a matrix or Dollo's rule.
fn assert_lanes_agree(case: &Case, traits: &[TraitCells], options: &SolveOptions) {
    let solved = compare(case, traits, options);

    let leaves = tree::leaves(&case.parents).count();
    let is_exact = |cells: &&TraitCells| split(&cells[..leaves]).1.is_empty();
    let may_overflow = case.gain.len() > 3 || case.loss.len() > 3 || case.zero_steps.is_some();
    if case.parents.len() > 1 && !matches!(case.cost, CostText::Matrix(_)) && !may_overflow {
        assert!(solved >= traits.iter().filter(is_exact).count());
    }
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn every_model_matches_one_trait_at_a_time(
        case in cases(costs(6), 16, 6, 1),
        traits in traits(6, 14),
        options in options(),
    ) {
        assert_lanes_agree(&case, &traits, &options);
    }

    #[test]
    fn origins_match_one_trait_at_a_time(
        case in families(16, 4),
        traits in traits(4, 14),
        options in options(),
    ) {
        assert_lanes_agree(&case, &traits, &options);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn full_groups_match_one_trait_at_a_time(
        case in cases(costs(3), 12, 3, 1),
        traits in traits(3, 3 * GROUP),
        options in options(),
    ) {
        assert_lanes_agree(&case, &traits, &options);
    }

    #[test]
    fn intervals_match_one_trait_at_a_time(
        parents in trees(20),
        traits in prop_oneof![traits(4, 2 * GROUP), traits(2 * 16383, 2 * GROUP)],
        ancestor in proptest::option::of(-16383..=16383),
        options in options(),
    ) {
        let lowered = |cell: &Option<(i32, i32)>| cell.map(|(a, b)| (a - 16383, b - 16383));
        let traits: Vec<TraitCells> = traits.iter().map(|x| x.iter().map(lowered).collect()).collect();
        let case = Case { ancestor, ..Case::of(LINEAR, &parents, &[]) };
        assert_lanes_agree(&case, &traits, &options);
    }
}

fn exact(values: &[i32]) -> TraitCells {
    values.iter().map(|&value| Some((value, value))).collect()
}

#[test]
fn what_outgrows_the_lanes_is_left_out() {
    let (star, options) = ([0, 0, 0], SolveOptions::default());
    let linear = Case::of(LINEAR, &star, &[]);
    let traits = [exact(&[0, 16383]), exact(&[0, 16384])];
    assert_eq!(compare(&linear, &traits, &options), 1);

    // The totals need 16 bits, an `f64`, and more.
    let steep = Case::of(CostText::Power("30"), &star, &[]);
    let traits = [exact(&[0, 2]), exact(&[0, 4]), exact(&[0, 8])];
    assert_eq!(compare(&steep, &traits, &options), 2);
}

#[test]
fn a_matrix_is_cut_short_only_where_its_later_states_are_needless() {
    // The way between 0 and 1 leads over 3.
    let matrix = vec![
        vec!["0", "9", "9", "1"],
        vec!["9", "0", "9", "1"],
        vec!["9", "9", "0", "9"],
        vec!["1", "1", "9", "0"],
    ];
    let case = Case::of(CostText::Matrix(matrix), &[0, 0, 0], &[]);
    let traits = [exact(&[1, 1]), exact(&[0, 1])];
    assert_eq!(compare(&case, &traits, &SolveOptions::default()), 1);
}

#[test]
fn dollo_needs_a_leaf_that_has_the_family() {
    let case = Case {
        zero_steps: Some(("once", "1")),
        ..Case::of(LINEAR, &[0, 0, 0], &[])
    };
    let traits = [exact(&[0, 0]), exact(&[0, 2]), vec![Some((0, 1)); 2]];
    assert_eq!(compare(&case, &traits, &SolveOptions::default()), 2);
}
