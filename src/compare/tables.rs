//! What a comparison writes: the models, the hidden values, and the summary.

use std::io::{self, Write};

use super::folds::{DealtValue, Folds, LEAST_KNOWN};
use super::ranking::Ranking;
use super::sample::Sample;
use super::trials::{Trial, Trials};
use crate::forest::Forest;
use crate::output::{Heading, Kind, RowWriter};
use crate::run::Summary;
use crate::warnings::quoted;

/// The CSV that waits to be written.
const BUFFER: usize = 1 << 16;

pub fn model_headings() -> Vec<Heading> {
    [
        Kind::Text.named(&["model"]),
        Kind::Integer.named(&["hidden"]),
        Kind::Real.named(&["exact"]),
        Kind::Integer.named(&["median_error"]),
        Kind::Real.named(&["score", "behind", "standard_error"]),
    ]
    .concat()
}

pub fn write_models(ranking: &Ranking, out: &mut RowWriter) {
    for standing in &ranking.standings {
        out.text(&standing.model);
        out.index(ranking.hidden);
        out.estimate(Some(standing.exact));
        out.integer(standing.median_error);

        for number in [standing.score, standing.behind, standing.standard_error] {
            out.estimate(Some(number));
        }
        out.end_row();
    }
}

/// The guesses that the ranking rests on.
pub fn write_hidden(
    trials: &Trials,
    folds: &Folds,
    forests: &[Forest],
    mut file: impl Write,
) -> io::Result<()> {
    let mut out = RowWriter::csv(false);
    out.bytes
        .extend(b"model,tree,trait,leaf,fold,value,guess\n");

    for trial in &trials.ranked {
        // Flags start with a minus, and must stay ready to paste.
        let mut model = RowWriter::csv(true);
        model.text(&trial.model.text);

        let shared = folds
            .problems
            .iter()
            .zip(&trials.is_shared)
            .filter(|(_, is_shared)| **is_shared);
        let mut problems = shared.map(|(problem, _)| problem).peekable();

        for (number, forest) in forests.iter().enumerate() {
            for tree in forest.iter() {
                let leaves: Vec<usize> = tree.leaf_nodes().collect();

                while let Some(problem) =
                    problems.next_if(|problem| problem.place < (number, tree.problems.end))
                {
                    for place in problem.values.clone() {
                        let DealtValue { leaf, value, fold } = folds.values[place];
                        out.bytes.extend(&model.bytes);
                        out.text(tree.id());
                        out.text(tree.trait_name(problem.place.1));
                        out.text(tree.name(leaves[leaf as usize]));
                        out.integers([i32::from(fold) + 1, value]);
                        out.integer_or_empty(trial.guesses[place]);
                        out.end_row();
                    }

                    if out.bytes.len() >= BUFFER {
                        file.write_all(&std::mem::take(&mut out.bytes))?;
                    }
                }
            }
        }
    }
    file.write_all(&out.bytes)
}

pub fn summary(sample: Sample, folds: &Folds, trials: &Trials, ranking: &Ranking) -> Summary {
    let mut remarks = remarks(&sample, folds, trials);
    remarks.push(ranking.verdict());

    // A problem has failed where a run with a model that was asked for would fail it.
    let mut has_failed = vec![false; folds.problems.len()];
    let mut counts = sample.counts;
    for trial in trials
        .ranked
        .iter()
        .filter(|trial| !trial.model.is_optional)
    {
        (has_failed.iter_mut().zip(trial.solved(folds)))
            .for_each(|(any, is_solved)| *any |= !is_solved);
        if trial.solved(folds).any(|is_solved| !is_solved) {
            counts
                .first_error
                .get_or_insert_with(|| first_failure(trial));
        }
    }

    let failed = has_failed.iter().filter(|&&has_failed| has_failed).count() as u64;
    (counts.ok, counts.error) = (counts.ok - failed, counts.error + failed);
    Summary {
        remarks,
        ..Summary::of(counts)
    }
}

fn remarks(sample: &Sample, folds: &Folds, trials: &Trials) -> Vec<String> {
    let mut remarks = Vec::new();
    let counted = |problems: usize| sample.counts.unit.counted(problems as u64);

    if sample.is_thinned() {
        remarks.push(format!(
            "the input has over a million values, so {} were drawn at random; --seed draws others",
            counted(sample.problems())
        ));
    }
    if sample.repeats_its_values() {
        remarks.push(
            "several trees have the same values, and each counts as new evidence, so the standard \
             errors are too small. Compare on one tree (see docs/compare.md)"
                .into(),
        );
    }
    if let small @ 1.. = sample.problems() - folds.problems.len() {
        remarks.push(format!(
            "left out for having fewer than {LEAST_KNOWN} known values: {}",
            counted(small)
        ));
    }

    for trial in &trials.unsuited {
        remarks.push(format!(
            "a model that often fails is not ranked; its first failure is {}",
            first_failure(trial)
        ));
    }
    if let Some(trial) =
        (trials.ranked.iter()).find(|trial| trial.solved(folds).any(|is_solved| !is_solved))
    {
        remarks.push(format!(
            "left out for all models, because one fails there: {}. The first is {}",
            counted(
                trials
                    .is_shared
                    .iter()
                    .filter(|&&is_shared| !is_shared)
                    .count()
            ),
            first_failure(trial)
        ));
    }
    remarks
}

fn first_failure(trial: &Trial) -> String {
    let failure = trial.first_failure.as_deref().unwrap_or_default();
    format!("{failure} (under {})", quoted(&trial.model.text))
}
