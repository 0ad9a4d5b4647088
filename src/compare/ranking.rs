//! From the models' guesses to their order, and how sure that is.

use std::ops::Range;

use super::folds::Folds;
use super::trials::{Trial, Trials};

/// With fewer problems, each value is a cluster of its own.
const LEAST_CLUSTERS: usize = 30;

/// The models, best first. Equal ones keep their order.
pub struct Ranking {
    /// The number of values that each model guessed.
    pub hidden: usize,
    pub standings: Vec<Standing>,
}

/// How one model did.
pub struct Standing {
    pub model: String,
    pub exact: f64,
    pub median_error: u32,
    pub score: f64,
    pub behind: f64,
    pub standard_error: f64,
}

impl Ranking {
    pub fn of(trials: &Trials, folds: &Folds) -> Ranking {
        let problems = folds.problems.iter().zip(&trials.is_shared);
        let problems: Vec<Range<usize>> = (problems
            .filter(|(_, is_shared)| **is_shared)
            .map(|(problem, _)| problem.values.clone()))
        .collect();

        let errors = |trial: &Trial| {
            let error =
                |value: usize| Some(trial.guesses[value]?.abs_diff(folds.values[value].value));
            problems
                .iter()
                .cloned()
                .flatten()
                .filter_map(error)
                .collect()
        };
        let models = trials
            .ranked
            .iter()
            .map(|trial| (trial.model.text.clone(), errors(trial)));

        let sizes: Vec<usize> = problems.iter().map(Range::len).collect();
        Ranking::of_errors(models.collect(), &sizes)
    }

    /// Each model has the distances of its guesses from the truth, for problems of these sizes.
    fn of_errors(mut models: Vec<(String, Vec<u32>)>, sizes: &[usize]) -> Ranking {
        let hidden: usize = sizes.iter().sum();
        let clusters = match sizes.len() < LEAST_CLUSTERS {
            true => vec![1; hidden],
            false => sizes.to_vec(),
        };

        // Equal errors in another order must not differ by rounding.
        let sorted = |errors: &[u32]| {
            let mut sorted = errors.to_vec();
            sorted.sort_unstable();
            sorted
        };
        let score = |sorted: &[u32]| total_loss(sorted) / hidden as f64;
        // The bits of numbers from 0 up are in the order of the numbers.
        models.sort_by_cached_key(|(_, errors)| score(&sorted(errors)).to_bits());

        let best = &models[0].1;
        let least = score(&sorted(best));
        let standing = |(model, errors): &(String, Vec<u32>)| {
            let sorted = sorted(errors);
            let behind = score(&sorted) - least;

            Standing {
                model: model.clone(),
                exact: sorted.partition_point(|&error| error == 0) as f64 / hidden as f64,
                median_error: sorted[(hidden - 1) / 2],
                score: score(&sorted),
                behind,
                standard_error: spread(errors, best, behind, &clusters) / hidden as f64,
            }
        };
        Ranking {
            hidden,
            standings: models.iter().map(standing).collect(),
        }
    }

    /// The closing sentence.
    pub fn verdict(&self) -> String {
        let (best, others) = (&self.standings[0].model, &self.standings[1..]);
        let close = others
            .iter()
            .filter(|other| other.behind <= 2.0 * other.standard_error);
        let close: Vec<String> = close.map(|other| format!("\"{}\"", other.model)).collect();

        match (others, &close[..]) {
            ([], _) => format!("use {best}, the only model that was tried"),
            (_, []) => {
                format!("use {best}; every other model is behind by more than two standard errors")
            }
            (_, close) => format!(
                "use {best}; as good within two standard errors: {}",
                close.join(", ")
            ),
        }
    }
}

fn total_loss(errors: &[u32]) -> f64 {
    errors.iter().map(|&error| f64::from(error).ln_1p()).sum()
}

/// The standard error of the difference between two models' total losses, whose mean is `behind`.
/// The values of a cluster may depend on each other.
fn spread(errors: &[u32], best: &[u32], behind: f64, clusters: &[usize]) -> f64 {
    let mut end = 0;
    let squares = clusters.iter().map(|&size| {
        let cluster = end..end + size;
        end = cluster.end;

        let difference = total_loss(&errors[cluster.clone()]) - total_loss(&best[cluster]);
        (difference - behind * size as f64).powi(2)
    });
    squares.sum::<f64>().sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One model is always right. The other is off by 1 in every second problem, of two values.
    fn rank(problems: usize) -> Ranking {
        let off = (0..2 * problems)
            .map(|value| value as u32 / 2 % 2)
            .collect();
        let models = vec![("off".into(), off), ("right".into(), vec![0; 2 * problems])];
        Ranking::of_errors(models, &vec![2; problems])
    }

    #[test]
    fn the_error_allows_for_problems_once_there_are_enough() {
        for (problems, independent) in [(28, 56.0), (30, 30.0)] {
            let Ranking { standings, .. } = rank(problems);
            let (half, off) = (2f64.ln() / 2.0, &standings[1]);

            assert_eq!(
                (off.model.as_str(), off.exact, off.median_error),
                ("off", 0.5, 0)
            );
            assert!((off.behind - half).abs() < 1e-12);
            assert!((off.standard_error - half / f64::sqrt(independent)).abs() < 1e-12);
        }
    }

    #[test]
    fn the_verdict_names_the_models_that_are_as_good() {
        assert!(
            rank(30)
                .verdict()
                .starts_with("use right; every other model is behind")
        );

        let models = vec![
            ("a".into(), vec![0, 3, 0, 0]),
            ("b".into(), vec![2, 0, 0, 0]),
        ];
        let verdict = Ranking::of_errors(models, &[4]).verdict();
        assert_eq!(verdict, "use b; as good within two standard errors: \"a\"");
    }
}
