//! Every method against the exact reference.

use proptest::prelude::*;

use super::cases::{Case, CostText, LINEAR, RULES, SQUARED, assert_same};
use super::reference::Reference;
use super::strategies::{cases, costs, curves, options, options_with_draws, with_free_changes};
use crate::cost::Total;
use crate::cost::tests::seeded;
use crate::solve::{Optimizer, Refusal, SolveOptions, Ties};

fn everything() -> SolveOptions {
    SolveOptions {
        support: true,
        bounds: true,
        ..SolveOptions::default()
    }
}

fn assert_exact(case: &Case, options: &SolveOptions) {
    let want = Reference::new(case).answers(options);
    for dense in [false, true] {
        let got = case.solve(&SolveOptions {
            dense,
            ..options.clone()
        });
        match &want {
            Some(want) => assert_same(&got.unwrap(), want),
            None => assert_eq!(got, Err(Refusal::Forbidden)),
        }
    }
}

/// Spreads the case's values out, by about this factor.
fn stretch(case: &mut Case, factor: i32) {
    // Larger cubes, times a factor of 16 digits, would be refused as too large to hold.
    let is_cubic = case.cost == CostText::Power("3");
    let factor = if is_cubic {
        factor.min(100_000)
    } else {
        factor
    };

    let stretched = |value: i32| (value - 3) * factor + value % 3;
    case.ancestor = case.ancestor.map(stretched);
    for cell in case.cells.iter_mut().flatten().flatten() {
        *cell = (stretched(cell.0), stretched(cell.1));
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn every_model_is_exact(case in cases(costs(4), 8, 4, 1), options in options()) {
        assert_exact(&case, &options);
    }

    #[test]
    fn free_subtrees_are_exact(case in with_free_changes(cases(costs(3), 7, 3, 1)), options in options()) {
        assert_exact(&case, &options);
    }

    #[test]
    fn pairs_are_exact(case in cases(costs(3), 5, 3, 2), options in options()) {
        assert_exact(&case, &options);
    }

    #[test]
    fn a_common_factor_changes_only_the_total(
        mut case in cases(curves(), 12, 6, 1),
        options in options_with_draws(),
        factor in prop::sample::select(&[1, 50_000_000][..]),
        tens in -30..30i32,
    ) {
        stretch(&mut case, factor);
        let options = SolveOptions { memory: 1 << 20, ..options };
        let mut scaled = case.clone();
        scaled.gain += &format!("e{tens}");
        scaled.loss += &format!("e{tens}");

        let [got, want] = [(&scaled, 1.0), (&case, 10f64.powi(tens))].map(|(case, factor)| {
            let mut answers = case.solve(&options)?;
            answers[0].total = Total::Real(answers[0].total.to_f64() * factor);
            Ok::<_, Refusal>(answers)
        });
        match want {
            Ok(want) => assert_same(&got.unwrap(), &want),
            // Only counts can need much memory here.
            Err(Refusal::Memory(_)) if options.needs_census() => prop_assert_eq!(got, want),
            Err(refusal) => panic!("{refusal}"),
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn triples_are_exact(case in cases(costs(2), 5, 2, 3), options in options()) {
        assert_exact(&case, &options);
    }

    /// A concave optimum lies on given values. A convex one is right if no step of 1 improves on it.
    #[test]
    fn wide_ranges_are_exact(
        mut case in cases(curves(), 6, 6, 1),
        ties in prop::sample::select(&RULES[..]),
    ) {
        stretch(&mut case, 50_000_000);
        // Beside such changes, a branch of no length would leave differences that may count as ties.
        case.lengths.iter_mut().filter(|length| length.len() != 3).for_each(|length| *length = "1");
        let options = SolveOptions { ties, ..SolveOptions::default() };
        let got = case.solve(&options).unwrap();

        let given = Reference::given_values(&case);
        let near = |node: usize| {
            let (label, (low, high)) = (got[0].label[node], got[0].range[node]);
            let mut labels = [low, label, high].map(|x| [x - 1, x, x + 1]).concat();
            labels.extend(&given);
            labels.retain(|label| (given[0]..=given[given.len() - 1]).contains(label));
            labels.sort_unstable();
            labels.dedup();
            labels
        };
        assert_same(&got, &Reference::among(&case, near).answers(&options).unwrap());
    }
}

#[test]
fn ties_that_rounding_would_break_are_found() {
    let star = |cost, values: &[i32]| Case::of(cost, &vec![0; values.len() + 1], values);
    let weighted = |cost, edge_exponent, lengths: &[&'static str], values| Case {
        edge_exponent,
        lengths: [&[""], lengths].concat(),
        ..star(cost, values)
    };

    let cases = [
        // 1/0.3 + 1/0.6 = 1/0.2
        (
            weighted(LINEAR, "1", &["0.3", "0.6", "0.2"], &[0, 0, 9]),
            (0, 9),
        ),
        (
            weighted(CostText::Log, "1", &["0.3", "0.6", "0.2"], &[0, 0, 9]),
            (0, 9),
        ),
        // 2/√8 = 1/√2
        (
            weighted(LINEAR, "0.5", &["8", "8", "2"], &[0, 0, 9]),
            (0, 9),
        ),
        // ln 6 = ln 2 + ln 3
        (star(CostText::Log, &[0, 0, 2, 3, 5]), (0, 2)),
    ];
    for (case, range) in cases {
        assert_exact(&case, &everything());
        assert_eq!(case.answer().range[0], range);
    }
}

#[test]
fn a_huge_cost_elsewhere_hides_no_small_one() {
    for cost in [LINEAR, SQUARED, CostText::Log, CostText::Power("0.5")] {
        let case = Case {
            edge_exponent: "8",
            lengths: vec!["", "1", "0", "0", "0", "1", "1", "0.9"],
            ..Case::of(cost, &[0, 0, 1, 1, 1, 0, 5, 5], &[0, 0, 9, 3, 7])
        };
        assert_exact(&case, &everything());
    }
}

#[test]
fn what_is_too_light_to_see_beside_a_heavy_tie_counts_as_tied() {
    let case = Case {
        edge_exponent: "8",
        lengths: vec!["", "1", "0", "0", "1", "1", "1"],
        ..Case::of(LINEAR, &[0, 0, 1, 1, 0, 4, 4], &[0, 9, 3, 5])
    };
    let (got, want) = (
        case.answer(),
        Reference::new(&case).answers(&everything()).unwrap(),
    );

    assert_eq!((want[0].range[1], got.range[1]), ((3, 5), (0, 9)));
    assert_eq!(got.total, want[0].total);
}

#[test]
fn ties_may_be_as_wide_as_the_labels() {
    let mut case = Case::of(CostText::Power("1.5"), &[0, 0, 1, 1], &[0, 0]);
    case.cells[0] = vec![Some((i32::MIN, i32::MAX - 1)), None];
    case.gain = "0".into();

    let options = SolveOptions {
        ties: Ties::High,
        bounds: true,
        ..SolveOptions::default()
    };
    let answer = case.solve(&options).unwrap().remove(0);
    assert_eq!(answer.label, [i32::MAX - 1; 4]);
    assert_eq!(answer.range, [(i32::MIN, i32::MAX - 1); 4]);
    assert_eq!(answer.change[1..], [(0, i64::from(u32::MAX) - 1); 3]);
}

#[test]
fn a_decimal_table_keeps_its_shape() {
    let method = |values: [&str; 5]| {
        let table = CostText::Table(values.map(String::from).into());
        Case::of(table, &[0, 0, 0], &[0, 4]).answer().method
    };
    assert_eq!(method(["0", "0.1", "0.2", "0.3", "0.5"]), "convex");
    assert_eq!(method(["0", "0.1", "0.2", "0.3", "0.4"]), "concave");
}

#[test]
fn random_ties_draw_every_optimum_equally_often() {
    for dense in [false, true] {
        let case = Case::of(LINEAR, &[0, 0, 1, 1, 0, 4, 4], &[1, 4, 2, 6]);
        let optima = Reference::new(&case).optima();
        let options = SolveOptions {
            ties: Ties::Random(3),
            dense,
            ..SolveOptions::default()
        };
        let optimizer = Optimizer::new(case.model(), options).unwrap();

        let mut seen = vec![0; optima.len()];
        for key in 0..400 * optima.len() as u64 {
            let labels = case.solve_with(&optimizer, key).unwrap().remove(0).label;
            let drawn = optima.iter().position(|optimum| optimum.concat() == labels);
            seen[drawn.expect("an optimal labeling")] += 1;
        }
        assert!(
            optima.len() > 2 && seen.iter().all(|count| (330..470).contains(count)),
            "{seen:?}"
        );
    }
}
