//! Prices for the steps between 0 and 1, and Dollo's rule, against the exact reference.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::cases::{Case, LINEAR, RULES, assert_same};
use super::reference::Reference;
use super::strategies::{families, options, options_with_draws};
use crate::cost::tests::seeded;
use crate::solve::{Optimizer, Refusal, SolveOptions, Ties};

proptest! {
    #![proptest_config(seeded(700))]

    #[test]
    fn origins_are_exact(case in families(8, 3), options in options()) {
        let want = Reference::new(&case).answers(&options).unwrap();
        for dense in [false, true] {
            assert_same(&case.solve(&SolveOptions { dense, ..options.clone() }).unwrap(), &want);
        }
    }
}

/// Families that no leaf has for certain, under Dollo's rule, with any of the other steps free.
fn optional_families(nodes: usize, span: i32) -> impl Strategy<Value = Case> {
    let price = || select(&["0", "1"][..]);
    let prices = (price(), price(), price());

    (families(nodes, span), prices).prop_map(|(mut case, (gain, loss, extinction))| {
        (case.gain, case.loss) = (gain.into(), loss.into());
        case.zero_steps = Some(("once", extinction));
        case.ancestor = case.ancestor.map(|_| 0);
        case.cells[0].iter_mut().flatten().for_each(|x| x.0 = 0);
        case
    })
}

/// Families in which the first step costs what the others do, so that presence is often tied.
fn tied_families(nodes: usize, span: i32) -> impl Strategy<Value = Case> {
    let lengths = vec(select(&["0.2", "0.3", "0.6"][..]), nodes);
    (families(nodes, span), lengths, any::<bool>()).prop_map(|(mut case, lengths, once)| {
        (case.gain, case.loss) = ("1".into(), "1".into());
        case.zero_steps = Some((if once { "once" } else { "1" }, "1"));
        case.lengths = lengths[..case.parents.len()].to_vec();
        case
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn optional_families_are_exact(case in optional_families(7, 3), options in options()) {
        let want = Reference::new(&case).answers(&options).unwrap();
        assert_same(&case.solve(&options).unwrap(), &want);
    }

    #[test]
    fn counts_in_sweeps_are_exact(case in tied_families(8, 4), ties in select(&RULES[..])) {
        let options = SolveOptions { ties, count: true, bounds: true, ..SolveOptions::default() };
        let want = Reference::new(&case).answers(&options).unwrap();
        assert_same(&case.solve(&options).unwrap(), &want);
    }

    #[test]
    fn draws_match_those_from_pairs_and_from_every_origin(
        case in prop_oneof![optional_families(16, 5), tied_families(16, 9)],
        seed: u64,
    ) {
        let options = SolveOptions { ties: Ties::Random(seed), ..SolveOptions::default() };
        let dense = SolveOptions { dense: true, ..options.clone() };
        assert_same(&case.solve(&options).unwrap(), &case.solve(&dense).unwrap());
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn given_values_match_the_whole_range(case in families(30, 25), options in options_with_draws()) {
        let dense = SolveOptions { dense: true, ..options.clone() };
        assert_same(&case.solve(&options).unwrap(), &case.solve(&dense).unwrap());
    }

    /// The reference also tries the neighbours of the given values, which must change nothing.
    #[test]
    fn sizes_in_the_millions_are_exact(mut case in families(5, 3), ties in select(&RULES[..])) {
        let stretched = |size: i32| size * size * 1_000_003;
        case.ancestor = case.ancestor.map(stretched);
        for cell in case.cells[0].iter_mut().flatten() {
            *cell = (stretched(cell.0), stretched(cell.1));
        }
        // Beside such changes, a branch of no length would leave differences that may count as ties.
        case.lengths.iter_mut().filter(|x| x.len() != 3).for_each(|length| *length = "1");

        let given = Reference::given_values(&case);
        let mut labels: Vec<i32> = given.iter().flat_map(|&x| x - 1..=x + 1).chain([2]).collect();
        labels.retain(|label| (given[0]..=given[given.len() - 1]).contains(label));
        labels.sort_unstable();
        labels.dedup();

        let options = SolveOptions { ties, bounds: true, ..SolveOptions::default() };
        let want = Reference::among(&case, |_| labels.clone()).answers(&options);
        assert_same(&case.solve(&options).unwrap(), &want.unwrap());
    }
}

fn family(zero_steps: (&'static str, &'static str), parents: &[u32], sizes: &[i32]) -> Case {
    Case {
        zero_steps: Some(zero_steps),
        ..Case::of(LINEAR, parents, sizes)
    }
}

#[test]
fn draws_are_uniform() {
    let tied_presence = family(("2", "2"), &[0, 0, 1, 2, 2, 1, 0], &[0, 2, 2, 0]);
    let mut maybe_absent = family(("once", "1"), &[0, 0, 1, 1, 0], &[0, 0, 0]);
    maybe_absent.cells = vec![vec![Some((0, 2)), None, Some((0, 0))]];

    for case in [tied_presence, maybe_absent] {
        let options = SolveOptions {
            ties: Ties::Random(1),
            ..SolveOptions::default()
        };
        let optimizer = Optimizer::new(case.model(), options).unwrap();
        let optima = Reference::new(&case).optima();
        assert!(optima.len() > 3);

        let mut seen: BTreeMap<_, _> = optima.iter().map(|x| (x.concat(), 0)).collect();
        for key in 0..200 * optima.len() as u64 {
            let answers = case.solve_with(&optimizer, key << 32).unwrap();
            *seen.get_mut(&answers[0].label).expect("an optimum") += 1;
        }
        assert!(seen.values().all(|x| (150..250).contains(x)), "{seen:?}");
    }
}

#[test]
fn a_presence_tied_too_widely_for_pairs_is_counted() {
    let size = 150_000;
    let tied = family(("1", "1"), &[0, 0, 1, 1, 0, 4, 4], &[0, size, 0, size]);
    let options = SolveOptions {
        count: true,
        ..SolveOptions::default()
    };

    // The three inner nodes share any one size.
    let optima = tied.solve(&options).unwrap()[0].optima.unwrap();
    assert_eq!(optima.to_f64(), f64::from(size + 1));
}

#[test]
fn counts_too_large_to_be_exact_match_the_dense_programme() {
    let down = (0..40u32).map(|node| node.saturating_sub(1));
    let parents: Vec<u32> = down.chain((0..40).rev()).collect();
    let options = SolveOptions {
        count: true,
        ..SolveOptions::default()
    };

    for origin in ["once", "0"] {
        let mut case = family((origin, "1"), &parents, &[0; 40]);
        (case.gain, case.cells[0]) = ("0".into(), vec![Some((0, 6)); 40]);
        let [got, want] = [false, true].map(|dense| {
            let options = SolveOptions {
                dense,
                ..options.clone()
            };
            case.solve(&options).unwrap()[0].optima.unwrap()
        });
        assert!(!got.is_exact());
        assert_eq!(got.to_string(), want.to_string());
    }
}

#[test]
fn negative_sizes_and_tuples_are_refused() {
    let mut case = family(("2", "1"), &[0, 0, 0], &[3, -1]);
    let options = SolveOptions::default();
    assert_eq!(case.solve(&options), Err(Refusal::Negative(2, -1)));

    case.cells = vec![vec![Some((1, 1)); 2]; 2];
    assert_eq!(case.solve(&options), Err(Refusal::TupleWithOrigin));
}
