//! Running each model without each fold.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, bail};

use super::candidates::Candidate;
use super::folds::Folds;
use crate::api::Error;
use crate::forest::Forest;
use crate::output::{Table, Values};
use crate::run::supervise::Observers;
use crate::run::{Progress, Results, Run};
use crate::warnings::quoted;

/// What one model made of all folds.
pub struct Trial {
    pub model: Candidate,
    /// For each of [`Folds::values`]; `None` where its problem failed.
    pub guesses: Vec<Option<i32>>,
    pub first_failure: Option<String>,
}

/// The models that are ranked, and the problems on which.
pub struct Trials {
    pub ranked: Vec<Trial>,
    /// Those that minsum chose, and that failed on too many problems.
    pub unsuited: Vec<Trial>,
    /// For each of [`Folds::problems`], whether every ranked model solved it in every fold.
    pub is_shared: Vec<bool>,
}

impl Trial {
    /// For each of [`Folds::problems`].
    pub fn solved(&self, folds: &Folds) -> impl Iterator<Item = bool> {
        let problems = folds.problems.iter();
        problems.map(|problem| !self.guesses[problem.values.clone()].contains(&None))
    }

    fn record(&mut self, fold: u16, folds: &Folds, results: Results) {
        let column = |name| match results
            .table(Table::Guesses.name())
            .and_then(|table| table.column(name))
        {
            Some(Values::Integers { values, .. }) => values,
            _ => unreachable!("the table has these columns"),
        };
        let [forests, problems, leaves, labels] = ["chunk", "problem", "leaf", "label"].map(column);

        for (row, &label) in labels.iter().enumerate() {
            let place = (forests[row] as usize, problems[row] as usize);
            let value = folds.find(place, leaves[row] as u32);
            if let Some(value) = value.filter(|&value| folds.values[value].fold == fold) {
                self.guesses[value] = Some(label as i32);
            }
        }
        self.first_failure = self.first_failure.take().or(results.summary.first_failure);
    }
}

/// `base` gives the threads, the callbacks and the canceller.
pub fn try_all(
    models: Vec<Candidate>,
    forests: &[Forest<'static>],
    folds: &Folds,
    base: &mut Run,
) -> Result<Trials> {
    let in_use = folds.in_use();
    let reporter = RefCell::new(Reporter {
        observers: &mut base.observers,
        started: Instant::now(),
        problems: 0,
        done: 0,
        runs: models.len() * in_use.len(),
        warned: Vec::new(),
    });

    let trial = |model| Trial {
        model,
        guesses: vec![None; folds.values.len()],
        first_failure: None,
    };
    let mut trials: Vec<Trial> = models.into_iter().map(trial).collect();

    for fold in in_use {
        let hidden: Arc<[Forest]> = folds.hide(fold, forests).into();

        for trial in &mut trials {
            let mut run = (trial.model.run()?)
                .cancelled_by(&base.canceller)
                .on_progress(|now| reporter.borrow_mut().show(now.problems, now.share))
                .on_warning(|warning| reporter.borrow_mut().warn(warning));
            run.settings.input.forests = Some(hidden.clone());
            run.settings.execution = base.settings.execution.clone();
            // Without `scores`, a run would warn that it shows no failures.
            run.settings.output.tables = vec![Table::Scores, Table::Guesses];

            match run.to_memory() {
                Ok(results) => {
                    reporter.borrow_mut().problems += results.summary.problems;
                    trial.record(fold, folds, results);
                }
                Err(Error::Cancelled) => bail!(Error::Cancelled),
                Err(error) if trial.model.is_optional => {
                    trial.first_failure = Some(error.to_string())
                }
                Err(error) => bail!(Error::Option(format!(
                    "--model {}: {error}",
                    quoted(&trial.model.text)
                ))),
            }
            reporter.borrow_mut().count_run();
        }
    }
    sort_out(trials, folds)
}

/// All models are judged on the same values. One that would cost the others many is set aside.
fn sort_out(trials: Vec<Trial>, folds: &Folds) -> Result<Trials> {
    let solved = |trial: &Trial| trial.solved(folds).filter(|&is_solved| is_solved).count();
    let most = trials.iter().map(solved).max().unwrap_or(0);
    let is_suited = |trial: &Trial| !trial.model.is_optional || 10 * solved(trial) >= 9 * most;
    let (ranked, unsuited): (Vec<_>, Vec<_>) = trials.into_iter().partition(is_suited);

    let mut is_shared = vec![true; folds.problems.len()];
    for trial in &ranked {
        (is_shared.iter_mut().zip(trial.solved(folds))).for_each(|(all, own)| *all &= own);

        if !is_shared.contains(&true) {
            bail!(
                "with the model {}, nothing is left that all models solve; its first failure is {}",
                quoted(&trial.model.text),
                trial.first_failure.as_deref().unwrap_or_default()
            );
        }
    }
    Ok(Trials {
        ranked,
        unsuited,
        is_shared,
    })
}

/// Tells the caller of all runs as if they were one.
struct Reporter<'a, 'o> {
    observers: &'a mut Observers<'o>,
    started: Instant,
    /// Of the runs that are done.
    problems: u64,
    done: usize,
    runs: usize,
    /// The warnings so far, without their numbers, which differ from fold to fold.
    warned: Vec<String>,
}

impl Reporter<'_, '_> {
    /// With the state of the run that is under way.
    fn show(&mut self, problems: u64, share: f64) {
        if let Some(callback) = &mut self.observers.progress {
            callback(&Progress {
                problems: self.problems + problems,
                share: (self.done as f64 + share) / self.runs as f64,
                elapsed: self.started.elapsed(),
                fitting: None,
            });
        }
    }

    fn count_run(&mut self) {
        self.done += 1;
        self.show(0, 0.0);
    }

    fn warn(&mut self, warning: &str) {
        let kind = warning.replace(|c: char| !c.is_alphabetic(), "");
        if let Some(callback) = self
            .observers
            .warning
            .as_mut()
            .filter(|_| !self.warned.contains(&kind))
        {
            callback(warning);
            self.warned.push(kind);
        }
    }
}
