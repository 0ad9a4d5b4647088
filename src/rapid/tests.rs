//! Each part of the test held to its definition.

use std::sync::atomic::AtomicBool;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::measure::{ChangeMeter, CostBuffers};
use super::significance::benjamini_hochberg;
use super::*;
use crate::birth_death::tests::support::{one_rate_model, transitions};
use crate::birth_death::{Amounts, Families, SizeRange, Step};

const TREE: &str = "(((a:1,b:2):0.5,c:0.001):1,(d:3,e:1,f:0.25):2,(g:1,h:4):1);";

fn equal_rates(amount: f64) -> impl Iterator<Item = Step> {
    let (duplication, loss, gain) = (amount, amount, 0.0);
    std::iter::once(Step::new(Amounts {
        duplication,
        loss,
        gain,
    }))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_branchs_p_is_the_sum_of_the_smaller_chances(
        from in 1..60usize, change in -25..25isize, scales in prop::array::uniform3(-7.0..0.0f64), kind in 0..4
    ) {
        let [duplication, loss, gain] = scales.map(f64::exp);
        let amounts = Amounts { duplication, loss: if kind == 0 { 0.0 } else { loss }, gain: if kind < 2 { gain } else { 0.0 } };
        let (to, each) = (from.saturating_add_signed(change), [0.4, 1.6].map(|multiplier| amounts.times(multiplier)));

        let [slow, fast] = each.map(|amounts| transitions(amounts, from + 1, 1200).swap_remove(from));
        let chances: Vec<f64> = slow.iter().zip(fast).map(|(slow, fast)| slow.midpoint(fast)).collect();
        let seen = chances[to];
        let want = chances.iter().filter(|&&chance| chance < seen).sum::<f64>() + seen / 2.0;

        let got = branch_p(from as i32, to as i32, each.into_iter().map(Step::new)).unwrap();
        prop_assert!((got - want).abs() < 1e-6 * want + 1e-90, "{got}, not {want}");
    }

    #[test]
    fn the_statistic_is_the_solvers_cost(values in prop::array::uniform8(0..40u16), unknown in 0..12usize, gain in 0..2) {
        let mut model = one_rate_model(TREE, 1.0);
        // Four times the amount halves the cost of a step up.
        model.amounts.iter_mut().for_each(|amounts| amounts.gain = 3.0 * f64::from(gain) * amounts.loss);

        let (mut sizes, mut given) = (values.map(SizeRange::exact), values.map(|value| crate::Leaf::Exact(value.into())));
        if unknown < values.len() {
            (sizes[unknown], given[unknown]) = (SizeRange::UNKNOWN, crate::Leaf::Unknown);
        }
        let got = ChangeMeter::new(&model).measure(&sizes, &mut CostBuffers::default()).unwrap().statistic;

        let linear = crate::Model::new(crate::Cost::Linear).gain_and_loss(1.0 - 0.5 * f64::from(gain), 1.0);
        let solver = linear.edge_exponent(0.5, 1e-6).solver().unwrap();
        let want = solver.solve(&crate::Tree::from_newick(TREE).unwrap(), &given).unwrap().cost().to_f64();
        prop_assert!((got - want).abs() <= 1e-12 * want, "{got}, not {want}");
    }
}

#[test]
fn huge_families_have_the_p_of_the_normal_curve() {
    // The standard deviation is 2,000, and 5% of a normal curve lie beyond 1.96 of those.
    let p = branch_p(2_000_000_000, 2_000_003_920, equal_rates(0.001)).unwrap();
    assert!((p - 0.05).abs() < 1e-3, "{p}");
    assert_eq!(branch_p(1, i32::MAX, equal_rates(0.1)), Some(1e-300));
    assert_eq!(branch_p(0, 3, equal_rates(0.1)), None);
}

#[test]
fn q_is_benjamini_and_hochbergs() {
    let mut tests = [0.03, 0.002, 0.5, 0.04].map(|p| FamilyTest {
        size: 1.0,
        statistic: 1.0,
        expected: 1.0,
        p,
        q: 0.0,
        is_at_the_limit: false,
    });
    let mut q = |copies: [u64; 4]| {
        benjamini_hochberg(tests.iter_mut().zip(copies).collect());
        tests.map(|test| (test.q * 1e4).round())
    };

    assert_eq!(q([1; 4]), [533.0, 80.0, 5000.0, 533.0]);
    assert_eq!(q([1, 2, 6, 1]), [1000.0, 100.0, 5000.0, 1000.0]);
}

#[test]
fn sizes_that_the_model_never_gives_are_tested_too() {
    // The model's roots have at most five copies.
    let (model, mut families) = (one_rate_model(TREE, 0.01), Families::default());
    for sizes in [
        [900, 905, 900, 893, 902, 900, 897, 910],
        [900, 905, 900, 1100, 902, 900, 897, 910],
        [0, 0, 0, 0, 0, 0, 0, 78],
    ] {
        families.add(&sizes.map(SizeRange::exact), 1);
    }

    let tests = test_families(&model, &families, 0, &AtomicBool::new(false)).unwrap();
    let p: Vec<f64> = tests.iter().map(|test| test.unwrap().p).collect();
    assert!(p[0] > 0.05 && p[1] < 2e-4 && p[2] < 2e-4, "{p:?}");
}

#[test]
fn a_cancelled_test_gives_no_answer() {
    let mut families = Families::default();
    families.add(&[1, 2, 3, 4, 5, 6, 7, 8].map(SizeRange::exact), 1);
    assert!(
        test_families(
            &one_rate_model(TREE, 0.1),
            &families,
            0,
            &AtomicBool::new(true)
        )
        .is_err()
    );
}
