//! Testing each tree's families for `rapid`, and saying what came of it.

use anyhow::{Result, bail};

use super::doubts::richer_model;
use super::gather::GatheredTree;
use super::{FitStage, ModelSource};
use crate::batch::Batch;
use crate::birth_death::{Design, Rates};
use crate::cost::{Total, rounded};
use crate::failure::Failure;
use crate::output::ModelledTree;
use crate::rapid::{self, LEVEL};
use crate::warnings::quoted;

/// The families of all trees, counted for the closing summary.
pub struct Testing<'a> {
    stage: &'a FitStage<'a>,
    tested: u64,
    /// Those whose p, and whose q, is at most the level.
    low_p: u64,
    rapid: u64,
    at_the_limit: u64,
    /// The families without a test, and the reason for the first.
    untested: u64,
    first_reason: Option<String>,
}

impl<'a> Testing<'a> {
    pub fn new(stage: &'a FitStage) -> Testing<'a> {
        Testing {
            stage,
            tested: 0,
            low_p: 0,
            rapid: 0,
            at_the_limit: 0,
            untested: 0,
            first_reason: None,
        }
    }

    pub fn test(&mut self, tree: GatheredTree, modelled: &mut ModelledTree) -> Result<()> {
        let tests = rapid::test_families(
            &modelled.model,
            &tree.families,
            self.stage.seed,
            self.stage.cancelled,
        )?;
        self.untested += tree.unusable;
        self.first_reason = self.first_reason.take().or(tree.first_unusable);

        for ((test, (_, copies)), name) in tests
            .iter()
            .zip(tree.families.iter())
            .zip(tree.names.iter())
        {
            match test {
                Ok(test) => {
                    self.tested += copies;
                    self.low_p += copies * u64::from(test.p <= LEVEL);
                    self.rapid += copies * u64::from(test.q <= LEVEL);
                    self.at_the_limit += copies * u64::from(test.is_at_the_limit);
                }
                Err(why) => {
                    self.untested += copies;
                    self.first_reason
                        .get_or_insert_with(|| format!("family {} has {why}", quoted(name)));
                }
            }
        }

        modelled.tests = tests.into_iter().map(Result::ok).collect();
        modelled.families = tree.families;
        Ok(())
    }

    /// Counts the families of a tree that has no model.
    pub fn pass_over(&mut self, tree: &GatheredTree, failure: &Failure) {
        self.untested += tree.count();
        self.first_reason
            .get_or_insert_with(|| format!("in tree {}, {}", quoted(&tree.id), failure.message));
    }

    /// The remarks for the closing summary.
    pub fn finish(self, batch: &Batch, rates: &[(String, f64)]) -> Result<Vec<String>> {
        let Testing {
            tested,
            low_p,
            rapid,
            at_the_limit,
            untested,
            ..
        } = self;
        match self.first_reason {
            Some(reason) if tested == 0 => bail!("--write rapid can test no family: {reason}"),
            Some(reason) => batch.warnings.once("untested", || {
                format!("rapid has empty cells for {untested} of the families, which cannot be tested; for one, {reason}")
            }),
            None => {}
        }

        let design = match self.stage.source {
            ModelSource::Fitted(design) => Some(*design),
            ModelSource::Given(_) => None,
        };
        let mut count = format!(
            "{rapid} of {tested} families change more than chance allows (q <= {LEVEL}), {}",
            describe(design, rates)
        );
        if at_the_limit > 0 {
            count += &format!(
                ". For {at_the_limit}, p and q are only upper limits (see docs/families.md)"
            );
        }

        // Twice the share that chance would give, and more than a few fast families would add.
        let expected = LEVEL * tested as f64;
        let bad_null = (low_p as f64 > 2.0 * expected + 2.0 * expected.sqrt() + 3.0).then(|| {
            format!(
                "the null model fits the table badly: {:.0}% of the families have p <= {LEVEL}, \
                 not 5%. Try {} (see docs/families.md)",
                100.0 * low_p as f64 / tested as f64,
                richer_model(design, batch.format.style.fitted)
            )
        });
        Ok([count].into_iter().chain(bad_null).collect())
    }
}

/// The null model, in words.
fn describe(design: Option<Design>, rates: &[(String, f64)]) -> String {
    match (design.map(|design| design.rates), rates) {
        (None, _) => "under the given model".into(),
        (Some(Rates::Branch), _) => "under the fitted model".into(),
        (Some(Rates::One(Some(rate))), _) => format!("at the given rate {}", Total::Real(rate)),
        (_, [(_, rate)]) => format!("at the fitted rate {}", Total::Real(rounded(*rate, 4))),
        _ => "at a rate fitted to each tree".into(),
    }
}
