//! What a user should know of the fits: warnings at once, and notes for the closing summary.

use super::ModelSource;
use super::file::StoredFit;
use super::gather::GatheredTree;
use crate::batch::Batch;
use crate::birth_death::{Design, Rates};
use crate::tree;
use crate::warnings::{Warnings, quoted};

/// The words of the closing note by which the pictures and the report know to warn.
pub const UNCONVERGED: &str = "did not converge";

/// With fewer families for each branch, the prior decides much of the branches' amounts.
const FAMILIES_PER_BRANCH: u64 = 20;
/// A rate fitted to fewer families says more about them than about chance.
const FEW_FAMILIES: u64 = 100;
/// Past this [`StoredFit::misfit`], the model describes the table badly.
const BAD_FIT: f64 = 0.1;
/// A tree is far from ultrametric where one leaf is nearer to the root than this share of another.
const UNEVEN: f64 = 0.75;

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
    /// The trees with each kind of doubt.
    unconverged: u64,
    sparse: u64,
    badly_fitted: u64,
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
            sparse: 0,
            badly_fitted: 0,
        }
    }

    pub fn add(&mut self, tree: &GatheredTree, fit: &StoredFit) {
        let (id, families) = (quoted(&tree.id), fit.families.unwrap_or(0));
        self.trees += 1;
        self.families += families;
        self.too_large += fit.too_large.unwrap_or(0);

        if fit.converged == Some(false) {
            self.unconverged += 1;
            self.warnings.once("unconverged", || {
                format!(
                    "the fit for tree {id} did not converge, so all that rests on it is in doubt; try a simpler \
                     model, such as --cost birth-death --categories 1"
                )
            });
        }

        let Some(design) = self.design else { return };
        self.check_families(tree, families, design.rates);
        if design.rates != Rates::Branch {
            self.check_lengths(tree, design.min_length);
        }

        // The test for rapid families has its own measure of this, and few families give none.
        if let Some(misfit) = fit
            .misfit
            .filter(|&misfit| self.is_cost && families >= FEW_FAMILIES && misfit > BAD_FIT)
        {
            self.badly_fitted += 1;
            self.warnings.once("bad fit", || {
                format!(
                    "the fitted model describes the table of tree {id} badly (it misses the \
                     pattern of {:.0}% of the families), so its chances and intervals are too \
                     sure. If families were filtered out, give the whole table{} (see \
                     docs/birth-death.md)",
                    100.0 * misfit,
                    match design {
                        Design {
                            rates: Rates::Branch,
                            categories: 4..,
                            ..
                        } => String::new(),
                        _ => format!(", and try {}", richer_model(Some(design), true)),
                    }
                )
            });
        }
    }

    fn check_families(&mut self, tree: &GatheredTree, families: u64, rates: Rates) {
        let (id, branches) = (quoted(&tree.id), tree.parents.len() as u64 - 1);

        let message = match rates {
            Rates::Branch if families < FEW_FAMILIES.max(FAMILIES_PER_BRANCH * branches) => {
                format!(
                    "tree {id} has too few families ({families}) to fit the rates of each of its {branches} branches \
                 well, so those lean on the branch lengths; use a fuller table, or --rates one"
                )
            }
            Rates::One(None) if families < FEW_FAMILIES => format!(
                "the rate for tree {id} is fitted to few families ({families}), so a fast one raises it and hides \
                 itself; give --rate from a fuller table"
            ),
            _ => return,
        };
        self.sparse += 1;
        self.warnings.once("few families", || message);
    }

    /// One rate takes the lengths for time.
    fn check_lengths(&self, tree: &GatheredTree, min_length: f64) {
        let id = quoted(&tree.id);
        let remedy = if self.is_cost {
            "--rates branch"
        } else {
            "--cost birth-death"
        };

        if tree.lengths[1..]
            .iter()
            .flatten()
            .any(|&length| length <= min_length)
        {
            self.warnings.once("empty branch", || {
                format!(
                    "tree {id} has branches of length 0, or nearly, on which one rate allows no \
                     change. Give them a length, or --drop one of two such leaves"
                )
            });
        }

        let mut depths = vec![0.0; tree.parents.len()];
        for node in 1..depths.len() {
            depths[node] =
                depths[tree.parents[node] as usize] + tree.lengths[node].unwrap_or(0.0).max(0.0);
        }
        let of_leaves = || tree::leaves(&tree.parents).map(|leaf| depths[leaf]);
        let (nearest, farthest) = (
            of_leaves().fold(f64::MAX, f64::min),
            of_leaves().fold(0.0, f64::max),
        );

        if nearest < UNEVEN * farthest {
            self.warnings.once("not ultrametric", || {
                format!(
                    "tree {id} is far from ultrametric: its nearest leaf is {:.0}% as far from the root as its \
                     farthest. One rate needs lengths that measure time; give a dated tree, or use {remedy}",
                    100.0 * nearest / farthest
                )
            });
        }
    }

    pub fn finish(self) -> Vec<String> {
        let FitRemarks {
            trees,
            families,
            too_large,
            ..
        } = self;
        if trees == 0 || !self.is_cost && self.unconverged == 0 {
            return Vec::new();
        }
        let among = |count: u64| match trees {
            1 => String::new(),
            _ => format!(" for {count} of {trees} trees"),
        };

        let mut remark = match (self.design, self.unconverged) {
            (None, 0) => {
                return vec![
                    "the model was given by --fit, and the intervals take it as true".into(),
                ];
            }
            (None, _) => "the model was given by --fit, but its fit".into(),
            _ => {
                format!("the birth-and-death model was fitted to {families} families, and the fit")
            }
        };
        remark += &match self.unconverged {
            0 => " converged".into(),
            count => format!(" {UNCONVERGED}{}", among(count)),
        };

        if too_large > 0 {
            remark +=
                &format!(". It left out the largest ({too_large}), which are solved all the same");
        }

        let doubts = [
            (self.sparse, "there are too few families for a good fit"),
            (self.badly_fitted, "the model describes the table badly"),
        ];
        let doubts = doubts
            .into_iter()
            .filter(|&(trees, _)| trees > 0)
            .map(|(trees, doubt)| {
                format!(
                    "{doubt}{}, so take the counts with care (see docs/birth-death.md)",
                    among(trees)
                )
            });
        [remark].into_iter().chain(doubts).collect()
    }
}

/// The flags to try where a model fits badly.
pub fn richer_model(design: Option<Design>, is_cost: bool) -> String {
    match design {
        _ if !is_cost => "--cost birth-death".into(),
        None => "a fit to this table, without --fit".into(),
        Some(Design {
            rates: Rates::One(_),
            categories: 1,
            ..
        }) => "--rates branch --categories 4".into(),
        Some(Design {
            rates: Rates::One(_),
            ..
        }) => "--rates branch".into(),
        Some(Design { categories, .. }) => format!("--categories {}", (2 * categories).max(4)),
    }
}
