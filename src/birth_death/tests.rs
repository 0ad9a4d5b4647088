//! The solver held to the enumeration of all histories, its two ways to each other, and the
//! formulas and the draws to a plain table of chances.

pub mod support;

use rand::{Rng, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::draw::BranchDraw;
use super::formulas::LogStep;
use super::solver::NodeChances;
use super::*;
use crate::solve::{Isa, Refusal, SolveOptions};
use crate::tree;
use support::{one_rate_model, random_family, random_model, transitions};

/// The sizes that are enumerated.
const SIZES: usize = 14;

fn solve(model: &FamilyModel, family: &[SizeRange], dense: bool) -> Result<History, Refusal> {
    let options = SolveOptions {
        dense,
        ..SolveOptions::default()
    };
    FamilySolver::new(model, &options)
        .solve(&[family])
        .remove(0)
        .map(Option::unwrap)
}

/// Calls `each` with the multiplier, start, sizes and chance of every history that has a chance.
fn enumerate(
    model: &FamilyModel,
    family: &[SizeRange],
    mut each: impl FnMut(f64, usize, &[usize], f64),
) {
    let nodes = model.parents.len();
    let mut allowed = vec![0..SIZES; nodes];
    for (node, leaf) in tree::leaves(&model.parents).zip(family) {
        allowed[node] = leaf.low.into()..SIZES.min(usize::from(leaf.high) + 1);
    }
    let below = tree::subtree_sizes(&model.parents);

    for &multiplier in &model.multipliers {
        let table = |amounts: &Amounts| transitions(amounts.times(multiplier), SIZES, SIZES);
        let tables: Vec<_> = model.amounts.iter().map(table).collect();
        let mut sizes: Vec<usize> = allowed.iter().map(|range| range.start).collect();

        loop {
            for (start, &count) in below.iter().enumerate() {
                let factor = |node: usize| match node {
                    _ if node == start => model
                        .first_sizes(start)
                        .get(sizes[node])
                        .copied()
                        .unwrap_or(0.0),
                    _ if node > start && node < start + count as usize => {
                        tables[node][sizes[model.parents[node] as usize]][sizes[node]]
                    }
                    _ => f64::from(sizes[node] == 0),
                };
                let chance = (0..nodes).map(factor).product::<f64>() * model.start[start];
                if chance > 0.0 {
                    each(
                        multiplier,
                        start,
                        &sizes,
                        chance / model.multipliers.len() as f64,
                    );
                }
            }

            let Some(node) = (0..nodes).find(|&node| sizes[node] + 1 < allowed[node].end) else {
                break;
            };
            sizes[node] += 1;
            (0..node).for_each(|earlier| sizes[earlier] = allowed[earlier].start);
        }
    }
}

fn numbers(node: &NodeChances) -> [f64; 8] {
    [
        node.label,
        node.mean,
        node.variance,
        node.present,
        node.increased,
        node.decreased,
        node.arose,
        node.vanished,
    ]
}

#[track_caller]
fn assert_near(got: &[f64], want: &[f64], slack: f64, case: &str) {
    let is_near = |(got, want): (&f64, &f64)| (got - want).abs() <= slack * (1.0 + want.abs());
    assert!(
        got.iter().zip(want).all(is_near),
        "{got:?}, not {want:?}: {case}"
    );
}

#[test]
fn every_figure_is_that_of_all_histories() {
    let (mut solved, mut impossible) = (0, 0);

    for seed in 0..150 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let model = random_model(rng.random_range(1..=5), 0.05, &mut rng);
        let family = random_family(&model.parents, 3, &mut rng);
        let open = model.parents.len() - family.iter().filter(|leaf| !leaf.is_unknown()).count();
        if open > 3 {
            continue;
        }

        let (mut total, mut best) = (0.0, 0.0f64);
        enumerate(&model, &family, |_, _, _, chance| {
            (total, best) = (total + chance, best.max(chance))
        });

        for dense in [false, true] {
            let (found, case) = (
                solve(&model, &family, dense),
                format!("seed {seed}, dense {dense}"),
            );
            if total == 0.0 {
                assert_eq!(found, Err(Refusal::NoChance), "{case}");
                impossible += 1;
                continue;
            }

            let History { answer, chances } = found.unwrap();
            assert_near(
                &[chances.log_likelihood, answer.total.to_f64()],
                &[total.ln(), -best.ln()],
                1e-6,
                &case,
            );
            check_chances(
                &model,
                &family,
                &answer.label,
                &chances,
                [total, best],
                &case,
            );
            solved += 1;
        }
    }
    assert!(
        solved > 200 && impossible > 0,
        "{solved} solved, {impossible} impossible"
    );
}

fn check_chances(
    model: &FamilyModel,
    family: &[SizeRange],
    label: &[i32],
    chances: &Chances,
    [total, best]: [f64; 2],
    case: &str,
) {
    let (mut multiplier, mut best_as_labelled) = (0.0, 0.0f64);
    let mut want = vec![([0.0; 8], [0.0; SIZES]); label.len()];

    enumerate(model, family, |own, start, sizes, chance| {
        multiplier += own * chance / total;
        if sizes
            .iter()
            .map(|&size| size as i32)
            .eq(label.iter().copied())
        {
            best_as_labelled = best_as_labelled.max(chance);
        }

        for (node, (sums, each_size)) in want.iter_mut().enumerate() {
            let (size, above) = (sizes[node], sizes[model.parents[node] as usize]);
            let starts = node == start && node > 0;
            let terms = [
                f64::from(size as i32 == label[node]),
                size as f64,
                (size as f64 - chances.nodes[node].mean).powi(2),
                f64::from(size > 0),
                f64::from(size > above || starts),
                f64::from(size < above),
                f64::from(size > 0 && above == 0 || starts),
                f64::from(size == 0 && above > 0),
            ];
            sums.iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += term * chance / total);
            each_size[size] += chance / total;
        }
    });

    assert_near(
        &[chances.multiplier, best_as_labelled / best],
        &[multiplier, 1.0],
        1e-6,
        case,
    );
    for (node, (sums, each_size)) in chances.nodes.iter().zip(want) {
        assert_near(&numbers(node), &sums, 1e-5, case);
        let point =
            |share: f64| (0..SIZES).find(|&size| each_size[..=size].iter().sum::<f64>() >= share);
        assert_eq!(
            [node.low, node.high].map(|size| Some(size as usize)),
            [0.025, 0.975].map(point),
            "{case}"
        );
    }
}

#[test]
fn the_lanes_agree_with_the_logarithms_and_give_the_same_bits_everywhere() {
    for seed in 0..25 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        // Tiny amounts make some families too unlikely for the lanes.
        let most = [0.3, 0.02, 1e-9][seed as usize % 3];
        let model = random_model(rng.random_range(2..14), most, &mut rng);
        let families: Vec<_> = (0..4)
            .map(|_| random_family(&model.parents, 25, &mut rng))
            .collect();
        let families: Vec<&[SizeRange]> = families.iter().map(Vec::as_slice).collect();

        let together = |isa| {
            FamilySolver::new(
                &model,
                &SolveOptions {
                    isa,
                    ..SolveOptions::default()
                },
            )
            .solve(&families)
        };
        let plain = together(Isa::SCALAR);
        assert_eq!(together(Isa::best()), plain, "seed {seed}");

        for (family, fast) in families.iter().zip(plain) {
            let (fast, case) = (fast.map(Option::unwrap), format!("seed {seed}, {family:?}"));
            assert_eq!(solve(&model, family, false), fast, "{case}");

            let twin = solve(&model, family, true);
            let (Ok(fast), Ok(twin)) = (&fast, &twin) else {
                assert_eq!(fast, twin, "{case}");
                continue;
            };
            let totals = |x: &History| {
                [
                    x.answer.total.to_f64(),
                    x.chances.log_likelihood,
                    x.chances.multiplier,
                ]
            };
            assert_near(&totals(fast), &totals(twin), 1e-7, &case);
            for (fast, twin) in fast.chances.nodes.iter().zip(&twin.chances.nodes) {
                // Two histories may tie, so the labels' chances are left out.
                assert_near(&numbers(fast)[1..], &numbers(twin)[1..], 1e-6, &case);
            }
        }
    }
}

#[test]
fn the_states_grow_until_they_hold_the_root_and_an_unknown_leaf() {
    let mut model = one_rate_model("(a:1,b:1);", 0.0);
    model.root = [vec![0.0; 90], vec![1.0]].concat();
    model.start = vec![1.0, 0.0, 0.0];
    (model.amounts[1].loss, model.amounts[2].duplication) = (4.0, 0.5);

    let found = solve(&model, &[SizeRange::exact(1), SizeRange::UNKNOWN], false).unwrap();
    assert_eq!(found.answer.label[..2], [90, 1]);
    assert_near(
        &[found.chances.nodes[2].mean],
        &[90.0 * 0.5f64.exp()],
        1e-6,
        "",
    );
}

#[test]
fn a_transition_too_small_for_a_number_has_its_logarithm() {
    let model = one_rate_model("(a:1,b:1);", 1e-3);
    let found = solve(&model, &[SizeRange::exact(1), SizeRange::exact(600)], false).unwrap();
    // Five copies at the root are the most, and all others are duplicates.
    assert_eq!(found.answer.label, [5, 1, 600]);
    assert!(
        (4000.0..4200.0).contains(&found.answer.total.to_f64()),
        "{found:?}"
    );
}

const BRANCHES: [[f64; 3]; 6] = [
    [0.2, 0.2, 0.0],
    [0.05, 0.4, 0.3],
    [1.5, 0.9, 0.1],
    [0.0, 0.3, 0.6],
    [0.3, 0.0, 0.0],
    [0.0; 3],
];

#[test]
fn the_formulas_give_the_plain_chances() {
    let ln_factorials: Vec<f64> = (0..30)
        .map(statrs::function::factorial::ln_factorial)
        .collect();

    for [duplication, loss, gain] in BRANCHES {
        let amounts = Amounts {
            duplication,
            loss,
            gain,
        };
        let logs = LogStep::new(amounts, &ln_factorials);

        for (from, row) in transitions(amounts, 12, 600).iter().enumerate() {
            for (to, want) in row.iter().enumerate().take(30) {
                let got = logs.transition(from, to).exp();
                assert!(
                    (got - want).abs() <= 1e-11 * want,
                    "{from} to {to} under {amounts:?}: {got}, not {want}"
                );
            }

            let moment = |power| {
                (0..)
                    .zip(row)
                    .map(|(size, chance)| f64::from(size).powi(power) * chance)
                    .sum::<f64>()
            };
            let (mean, variance) = Step::new(amounts).moments(from as f64);
            assert_near(
                &[mean, variance],
                &[moment(1), moment(2) - moment(1).powi(2)],
                1e-9,
                "moments",
            );
        }
    }
}

#[test]
fn both_ways_of_drawing_follow_the_model() {
    const DRAWS: usize = 10_000;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);

    for ([duplication, loss, gain], from) in BRANCHES.into_iter().zip([1, 0, 20, 7, 3, 2]) {
        let amounts = Amounts {
            duplication,
            loss,
            gain,
        };
        let (branch, mut wait) = (BranchDraw::new(Step::new(amounts)), rng.sample(Exp1));

        for at_once in [false, true] {
            let mut seen = vec![0.0; 300];
            for _ in 0..DRAWS {
                let size = match at_once {
                    true => branch.draw_at_once(from as i64, &mut rng),
                    false => branch.draw_each_change(from as i64, &mut wait, &mut rng),
                };
                seen[size as usize] += 1.0 / DRAWS as f64;
            }

            // Kolmogorov's distance passes 0.02 once in a thousand samples.
            let mut gap = 0.0;
            for (seen, chance) in seen.iter().zip(&transitions(amounts, from + 1, 300)[from]) {
                gap += seen - chance;
                assert!(f64::abs(gap) < 0.02, "{from} copies under {amounts:?}");
            }
        }
    }
}
