//! The search's height held to the solver, its gradient to differences, and the fit to the truth.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::multipliers::multipliers;
use super::*;
use crate::birth_death::tests::support::{one_rate_model, random_family, random_model};
use crate::birth_death::{FamilySolver, Sampler, SizeRange};
use crate::solve::SolveOptions;
use crate::tree;

static GO_ON: AtomicBool = AtomicBool::new(false);

fn control(errors: bool) -> FitControl<'static> {
    FitControl {
        isa: Isa::best(),
        errors,
        cancelled: &GO_ON,
        on_pass: &|| (),
    }
}

fn design(rates: Rates, categories: usize) -> Design {
    Design {
        rates,
        categories,
        min_length: 1e-6,
    }
}

#[test]
fn the_height_is_the_solvers_likelihood_and_the_gradient_its_derivative() {
    for seed in 0..12 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let parents = random_model(rng.random_range(2..8), 1.0, &mut rng).parents;
        let leaves = tree::leaves(&parents).count();

        let mut families = Families::default();
        families.add(&vec![SizeRange::exact(1); leaves], 3);
        for _ in 0..12 {
            families.add(
                &random_family(&parents, 4, &mut rng),
                rng.random_range(1..4),
            );
        }

        let rates = [
            Rates::Branch,
            Rates::One(None),
            Rates::Branch,
            Rates::One(Some(0.02)),
        ][seed as usize % 4];
        let lengths = parents
            .iter()
            .enumerate()
            .map(|(node, _)| node.min(1) as f64 * rng.random_range(0.5..2.0));
        let sample = Sample::choose(&families).unwrap();
        let parameters = Parameters::new(
            &parents,
            lengths.collect(),
            design(rates, [1, 3, 5][seed as usize % 3]),
            &sample,
        );
        let likelihood = Likelihood::new(&parameters, &sample, control(false));

        let mut point = parameters.first_guess(&sample);
        point
            .iter_mut()
            .for_each(|value| *value += rng.random_range(-2.0..-1.0));
        let (height, slope) = likelihood.evaluate(&point).unwrap();

        let (model, options) = (parameters.model(&point), SolveOptions::default());
        let solver = FamilySolver::new(&model, &options);
        let solve = |sizes| {
            solver
                .solve(&[sizes])
                .remove(0)
                .unwrap()
                .unwrap()
                .chances
                .log_likelihood
        };
        let seen = (-solve(&sample.unseen).exp_m1()).ln();
        let want: f64 = sample
            .members
            .iter()
            .map(|member| member.copies * (solve(member.sizes) - seen))
            .sum();
        let got = height - parameters.ln_prior(&point);
        assert!(
            (got - want).abs() < 1e-4 * want.abs(),
            "seed {seed}: {got}, not {want}"
        );

        // Most bins of root sizes are alike.
        for place in (0..point.len()).filter(|place| !(14..36).contains(place)) {
            let [low, high] = [-1e-5, 1e-5].map(|nudge| {
                let mut nudged = point.clone();
                nudged[place] += nudge;
                likelihood.evaluate(&nudged).unwrap().0
            });
            let (got, want) = (slope.gradient[place], (high - low) / 2e-5);
            assert!(
                (got - want).abs() < 1e-5 * (1.0 + want.abs()),
                "seed {seed}, parameter {place}: {got}, not {want}"
            );
        }
    }
}

#[test]
fn the_multipliers_are_the_means_of_a_gammas_slices() {
    // With shape 1 it is the exponential distribution, whose upper half has the mean 1 + ln 2.
    let halves = multipliers(1.0, 2);
    assert!((halves[1] - 1.0 - 2f64.ln()).abs() < 1e-10, "{halves:?}");

    for shape in [0.05, 0.5, 30.0, 1000.0] {
        let all = multipliers(shape, 7);
        assert!(
            all.is_sorted() && all[0] > 0.0 && (all.iter().sum::<f64>() - 7.0).abs() < 1e-6,
            "{all:?}"
        );
    }
}

const TREE: &str = "((a:1,b:1):2,(c:2,d:2):1);";
const LENGTHS: [f64; 7] = [0.0, 2.0, 1.0, 1.0, 1.0, 2.0, 2.0];

fn simulated(model: &FamilyModel, count: usize) -> Families {
    let (sampler, mut rng) = (Sampler::new(model), Xoshiro256PlusPlus::seed_from_u64(1));
    let (mut families, mut sizes) = (Families::default(), vec![0; model.parents.len()]);

    for _ in 0..count {
        sampler.draw(sampler.origin(&mut rng), &mut sizes, &mut rng);
        let leaves = tree::leaves(&model.parents).map(|leaf| SizeRange::exact(sizes[leaf] as u16));
        families.add(&leaves.collect::<Vec<_>>(), 1);
    }
    families
}

#[test]
fn a_fit_finds_the_truth_on_any_threads_and_its_errors_shrink_with_more_families() {
    let truth = one_rate_model(TREE, 0.03);
    let fit_on = |count, threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let families = simulated(&truth, count);
        pool.install(|| {
            fit(
                &truth.parents,
                &LENGTHS.map(Some),
                &families,
                design(Rates::One(None), 1),
                control(true),
            )
            .unwrap()
        })
    };

    let (few, many) = (fit_on(250, 1), fit_on(4000, 3));
    assert_eq!(few, fit_on(250, 3));

    let FitReport {
        converged,
        rate,
        misfit,
        ..
    } = many.report;
    assert!(
        converged && (rate.unwrap() / 0.03 - 1.0).abs() < 0.06 && misfit < 0.02,
        "{:?}",
        many.report
    );
    assert!(
        (many.model.start[0] - 0.8).abs() < 0.03,
        "{:?}",
        many.model.start
    );

    // Sixteen times the families should give a quarter of the error.
    let ratio = few.report.errors[1][2] / many.report.errors[1][2];
    assert!((2.0..8.0).contains(&ratio), "{ratio}");
}

#[test]
fn a_table_that_the_model_cannot_give_has_a_misfit() {
    let mut families = Families::default();
    for sizes in [[1, 1, 1, 1], [6, 0, 1, 0], [0, 1, 0, 5]] {
        families.add(&sizes.map(SizeRange::exact), 300);
    }

    let parents = one_rate_model(TREE, 0.0).parents;
    let found = fit(
        &parents,
        &LENGTHS.map(Some),
        &families,
        design(Rates::One(None), 1),
        control(false),
    )
    .unwrap();
    assert!(found.report.misfit > 0.3, "{:?}", found.report);
}

#[test]
fn a_cancelled_fit_gives_no_model() {
    let model = one_rate_model(TREE, 0.03);
    let control = FitControl {
        cancelled: &AtomicBool::new(true),
        ..control(false)
    };
    assert!(
        fit(
            &model.parents,
            &[None; 7],
            &simulated(&model, 10),
            design(Rates::Branch, 4),
            control
        )
        .is_err()
    );
}
