//! The stage between reshaping and solving. It reads all families of each tree, and gives the solver
//! and the tables that tree's model. For `rapid` it also tests the families against the model.
//!
//! It takes every family of the source, whatever is selected, so all shards agree. A fit that an
//! earlier run has made of the same families is not made again.

mod doubts;
mod file;
mod gather;
mod remarks;
mod testing;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail, ensure};

pub use file::GivenFits;
pub use remarks::{IN_DOUBT, UNCONVERGED};

use crate::batch::Batch;
use crate::birth_death::{self, Design, FitControl};
use crate::failure::Failure;
use crate::output::{ModelledTree, Survey, Table};
use file::{EarlierFits, StoredFit};
use gather::GatheredTree;
use remarks::FitRemarks;
use testing::Testing;

/// Where the trees' models come from.
pub enum ModelSource {
    Fitted(Design),
    Given(GivenFits),
}

/// How the stage is to be carried out.
pub struct FitStage<'a> {
    pub source: &'a ModelSource,
    /// The folders whose `fit.json` may already have this run's fits.
    pub earlier: &'a [PathBuf],
    /// Of the simulations for `rapid`.
    pub seed: u64,
    pub cancelled: &'a AtomicBool,
    /// Are called after each pass of a fit over a tree's families, and after each fit.
    pub on_pass: &'a (dyn Fn() + Sync),
    pub on_fitted: &'a dyn Fn(),
}

impl FitStage<'_> {
    pub fn run(&self, batch: &Batch) -> Result<Survey> {
        let trees = gather::gather(batch, self.cancelled)?;
        let mut earlier = EarlierFits::new(self.earlier);
        let (mut survey, mut stored) = (Survey::default(), Vec::new());
        let (mut remarks, mut testing) = (FitRemarks::new(batch, self.source), Testing::new(self));
        let mut first_failure = None;

        for tree in trees {
            let found = self.fit_of(batch, &tree, &mut earlier);
            (self.on_fitted)();
            ensure!(
                !self.cancelled.load(Ordering::Relaxed),
                "the run was cancelled"
            );

            let key = tree.key;
            let modelled = match found {
                Ok(fit) => {
                    remarks.add(&tree, &fit);
                    survey
                        .rates
                        .extend(fit.rate.map(|rate| (tree.id.clone(), rate)));

                    let mut modelled = ModelledTree {
                        model: fit.model(&tree.parents),
                        errors: fit.errors.clone(),
                        families: Default::default(),
                        tests: Vec::new(),
                    };
                    if batch.format.style.rapid {
                        testing.test(tree, &mut modelled)?;
                    }
                    stored.push(fit);
                    Ok(modelled)
                }
                Err(failure) => {
                    testing.pass_over(&tree, &failure);
                    first_failure.get_or_insert_with(|| failure.message.clone());
                    Err(failure)
                }
            };
            survey.models.insert(key, modelled);
        }

        if let (ModelSource::Given(_), [], Some(message)) =
            (self.source, &stored[..], first_failure)
        {
            bail!(message);
        }
        survey.remarks.extend(remarks.finish());
        if batch.format.style.rapid {
            survey.remarks.extend(testing.finish(batch, &survey.rates)?);
        }
        survey.fit_file = Some(file::to_text(&stored)?);
        Ok(survey)
    }

    fn fit_of(
        &self,
        batch: &Batch,
        tree: &GatheredTree,
        earlier: &mut EarlierFits,
    ) -> Result<StoredFit, Failure> {
        let design = match self.source {
            ModelSource::Given(fits) => return fits.for_tree(tree),
            ModelSource::Fitted(design) => *design,
        };
        let control = FitControl {
            isa: batch.context.solver.options().isa,
            errors: batch.format.style.fitted && batch.format.has(Table::Branches),
            cancelled: self.cancelled,
            on_pass: self.on_pass,
        };

        let fingerprint = tree.fingerprint(design, control.errors);
        if let Some(fit) = earlier.find(tree, &fingerprint) {
            return Ok(fit);
        }
        let fit = birth_death::fit(
            &tree.parents,
            &tree.lengths,
            &tree.families,
            design,
            control,
        )?;
        Ok(StoredFit::new(tree, fit, fingerprint))
    }
}
