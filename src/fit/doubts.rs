//! The reasons to distrust what a model says of one tree, though its fit has converged.

use super::file::StoredFit;
use super::gather::GatheredTree;
use crate::birth_death::{Design, Rates, SizeRange};
use crate::output::Unit;
use crate::tree;
use crate::warnings::quoted;

/// With fewer families for each branch, the prior decides much of the branches' amounts.
const FAMILIES_PER_BRANCH: u64 = 20;
/// A rate fitted to fewer families says more about them than about chance.
const FEW_FAMILIES: u64 = 100;
/// Past this [`StoredFit::misfit`], the model describes the table badly.
const BAD_FIT: f64 = 0.1;
/// A tree is far from ultrametric where one leaf is nearer to the root than this share of another.
const UNEVEN: f64 = 0.75;
/// Where fewer of the root's copies outlive its branches, the leaves say next to nothing of them.
const FEW_SURVIVORS: f64 = 0.01;

pub struct Doubt {
    /// In a few words, for the closing summary.
    pub kind: &'static str,
    pub warning: String,
}

pub struct FittedTree<'a> {
    pub tree: &'a GatheredTree,
    pub fit: &'a StoredFit,
    /// `None` where the model was given.
    pub design: Option<Design>,
    /// Whether the model is the run's cost, and not only the null model of `rapid`.
    pub is_cost: bool,
}

impl FittedTree<'_> {
    pub fn doubts(&self) -> Vec<Doubt> {
        let mut doubts = Vec::new();

        if let Some(design) = self.design {
            doubts.push(self.few_families(design.rates));
            if design.rates != Rates::Branch {
                doubts.extend([self.empty_branch(design.min_length), self.uneven_depths()]);
            }
            // The test for rapid families has its own measure of a bad fit, and gives no counts.
            if self.is_cost {
                doubts.extend([self.two_species(), self.bad_fit(design)]);
            }
        }
        if self.is_cost {
            doubts.extend([self.no_signal(), self.empty_families()]);
        }
        doubts.into_iter().flatten().collect()
    }

    fn id(&self) -> String {
        quoted(&self.tree.id)
    }

    fn few_families(&self, rates: Rates) -> Option<Doubt> {
        let (id, families) = (self.id(), self.fit.families.unwrap_or(0));
        let branches = self.tree.parents.len() as u64 - 1;

        let warning = match rates {
            Rates::Branch if families < FEW_FAMILIES.max(FAMILIES_PER_BRANCH * branches) => {
                format!(
                    "tree {id} has too few families ({families}) to fit the rates of each of its \
                 {branches} branches well, so those lean on the branch lengths; use a fuller table, \
                 or --rates one"
                )
            }
            Rates::One(None) if families < FEW_FAMILIES => format!(
                "the rate for tree {id} is fitted to few families ({families}), so a fast one raises \
                 it and hides itself; give --rate from a fuller table"
            ),
            _ => return None,
        };
        Some(Doubt {
            kind: "there are too few families for a good fit",
            warning,
        })
    }

    fn empty_branch(&self, min_length: f64) -> Option<Doubt> {
        let mut lengths = self.tree.lengths[1..].iter().flatten();
        lengths.any(|&length| length <= min_length).then(|| Doubt {
            kind: "some branches have no length",
            warning: format!(
                "tree {} has branches of length 0, or nearly, on which one rate allows no change. \
                 Give them a length, or --drop one of two such leaves",
                self.id()
            ),
        })
    }

    /// One rate takes the lengths for time.
    fn uneven_depths(&self) -> Option<Doubt> {
        let (parents, lengths) = (&self.tree.parents, &self.tree.lengths);
        let mut depths = vec![0.0; parents.len()];
        for node in 1..depths.len() {
            depths[node] = depths[parents[node] as usize] + lengths[node].unwrap_or(0.0).max(0.0);
        }
        let of_leaves = || tree::leaves(parents).map(|leaf| depths[leaf]);
        let nearest = of_leaves().fold(f64::MAX, f64::min);
        let farthest = of_leaves().fold(0.0, f64::max);

        let remedy = match self.is_cost {
            true => "--rates branch",
            false => "--cost birth-death",
        };
        (nearest < UNEVEN * farthest).then(|| Doubt {
            kind: "the branch lengths do not measure time",
            warning: format!(
                "tree {} is far from ultrametric: its nearest leaf is {:.0}% as far from the root as \
                 its farthest. One rate needs lengths that measure time; give a dated tree, or use \
                 {remedy}",
                self.id(),
                100.0 * nearest / farthest
            ),
        })
    }

    fn two_species(&self) -> Option<Doubt> {
        (self.tree.leaves.len() < 3).then(|| Doubt {
            kind: "two species cannot tell gains from losses",
            warning: format!(
                "tree {} has fewer than three species, so a gain in one cannot be told from a loss \
                 in another, and the counts and their intervals mean little; add an outgroup",
                self.id()
            ),
        })
    }

    /// The root may then have any size up to the greatest, and all of those must be tried.
    fn no_signal(&self) -> Option<Doubt> {
        let survival = self.fit.model(&self.tree.parents).survival_below_root();
        (survival < FEW_SURVIVORS).then(|| Doubt {
            kind: "the table says little of the root",
            warning: format!(
                "by the model, hardly any copy of the fastest families outlives the branches \
                 below the root of tree {}, so their size there cannot be told, and solving may be \
                 slow. Check that the values are sizes of families on this tree",
                self.id()
            ),
        })
    }

    /// Few families give no measure of it.
    fn bad_fit(&self, design: Design) -> Option<Doubt> {
        let misfit = self.fit.misfit.filter(|&misfit| misfit > BAD_FIT)?;
        self.fit.families.filter(|&count| count >= FEW_FAMILIES)?;

        let mut remedy = String::from(match self.count_families(1) {
            0 => {
                "The table has no family of one gene; add those, such as OrthoFinder's unassigned genes"
            }
            _ => "If families were filtered out, give the whole table",
        });
        if design.rates != Rates::Branch || design.categories < 4 {
            remedy += &format!(", and try {}", richer_model(Some(design), true));
        }
        Some(Doubt {
            kind: "the model describes the table badly",
            warning: format!(
                "the fitted model describes the table of tree {} badly (it misses the pattern of \
                 {:.0}% of the families), so its chances and intervals are too sure. {remedy} (see \
                 docs/birth-death.md)",
                self.id(),
                100.0 * misfit,
            ),
        })
    }

    /// Such rows are mostly what is left of the families of species that were taken out.
    fn empty_families(&self) -> Option<Doubt> {
        let empty = self.count_families(0);
        (empty > 0).then(|| Doubt {
            kind: "families without any copy count as contractions",
            warning: format!(
                "tree {} has {} without a copy in any species. The model takes each to have died \
                 out, which adds to the contractions; remove such rows unless that is so",
                self.id(),
                Unit::Families.counted(empty)
            ),
        })
    }

    /// Those that have so many genes in all known leaves together.
    fn count_families(&self, genes: u64) -> u64 {
        let total = |sizes: &[SizeRange]| -> u64 {
            let known = sizes.iter().filter(|leaf| !leaf.is_unknown());
            known.map(|leaf| u64::from(leaf.high)).sum()
        };
        let families = self.tree.families.iter();
        let fitting = families.filter(|(sizes, _)| total(sizes) == genes);
        fitting.map(|(_, copies)| copies).sum()
    }
}

/// The flags to try where a model fits badly.
pub fn richer_model(design: Option<Design>, is_cost: bool) -> String {
    match design.map(|design| (design.rates, design.categories)) {
        _ if !is_cost => "--cost birth-death".into(),
        None => "a fit to this table, without --fit".into(),
        Some((Rates::One(_), 1)) => "--rates branch --categories 4".into(),
        Some((Rates::One(_), _)) => "--rates branch".into(),
        Some((_, categories)) => format!("--categories {}", (2 * categories).max(4)),
    }
}
