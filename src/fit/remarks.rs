//! What a user should know of the fits: warnings at once, and notes for the closing summary.

use std::collections::BTreeMap;

use super::ModelSource;
use super::doubts::{Doubt, FittedTree};
use super::file::StoredFit;
use super::gather::GatheredTree;
use crate::batch::Batch;
use crate::birth_death::Design;
use crate::output::Unit;
use crate::warnings::{Warnings, quoted};

/// The words of the closing notes by which the pictures, the lists and the report know to warn.
pub const UNCONVERGED: &str = "did not converge";
pub const IN_DOUBT: &str = "so take the counts with care";

/// Sums up the fits of a run.
pub struct FitRemarks<'a> {
    warnings: &'a Warnings,
    /// `None` where the models were given.
    design: Option<Design>,
    /// Whether the model is the run's cost, and not only the null model of `rapid`.
    is_cost: bool,
    trees: u64,
    families: u64,
    too_large: u64,
    unconverged: u64,
    /// The number of trees with each doubt about their counts.
    doubted: BTreeMap<&'static str, u64>,
}

impl<'a> FitRemarks<'a> {
    pub fn new(batch: &Batch<'a>, source: &ModelSource) -> FitRemarks<'a> {
        FitRemarks {
            warnings: batch.warnings,
            design: match source {
                ModelSource::Fitted(design) => Some(*design),
                ModelSource::Given(_) => None,
            },
            is_cost: batch.format.style.fitted,
            trees: 0,
            families: 0,
            too_large: 0,
            unconverged: 0,
            doubted: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, tree: &GatheredTree, fit: &StoredFit) {
        self.trees += 1;
        self.families += fit.families.unwrap_or(0);
        self.too_large += fit.too_large.unwrap_or(0);

        if fit.converged == Some(false) {
            self.unconverged += 1;
            self.warnings.once("unconverged", || {
                format!(
                    "the fit for tree {} did not converge, so all that rests on it is in doubt; try a simpler \
                     model, such as --cost birth-death --categories 1",
                    quoted(&tree.id)
                )
            });
        }

        let fitted = FittedTree {
            tree,
            fit,
            design: self.design,
            is_cost: self.is_cost,
        };
        for Doubt { kind, warning } in fitted.doubts() {
            self.warnings.once(kind, || warning);
            *self.doubted.entry(kind).or_default() += 1;
        }
    }

    pub fn finish(self) -> Vec<String> {
        if self.trees == 0 || !self.is_cost && self.unconverged == 0 {
            return Vec::new();
        }

        let doubts = self.doubted.iter().map(|(kind, &trees)| {
            let among = self.among(trees);
            format!("{kind}{among}, {IN_DOUBT} (see docs/birth-death.md)")
        });
        [self.outcome()].into_iter().chain(doubts).collect()
    }

    fn outcome(&self) -> String {
        let mut remark = match (self.design, self.unconverged) {
            (None, 0) => {
                return "the model was given by --fit, and the intervals take it as true".into();
            }
            (None, _) => "the model was given by --fit, but its fit".into(),
            _ => format!(
                "the birth-and-death model was fitted to {}, and the fit",
                Unit::Families.counted(self.families)
            ),
        };
        remark += &match self.unconverged {
            0 => " converged".into(),
            count => format!(" {UNCONVERGED}{}", self.among(count)),
        };

        if self.too_large > 0 {
            let largest = Unit::Families.counted(self.too_large);
            remark += &format!(". It left out {largest} as too large to fit, though not to solve");
        }
        remark
    }

    fn among(&self, count: u64) -> String {
        match self.trees {
            1 => String::new(),
            trees => format!(" for {count} of {trees} trees"),
        }
    }
}
