//! The columns of a fitted model: each count's expected value, and how sure it is.

use bincode::{Decode, Encode};

use crate::birth_death::{Amounts, Chances};
use crate::output::column::{Heading, Kind};
use crate::output::row_writer::RowWriter;
use crate::output::survey::ModelledTree;

/// Sums are held as whole multiples of one over this, so that their order changes no digit.
const UNIT: f64 = (1u64 << 36) as f64;
/// 95% of a normal curve lie within this many standard deviations of its mean.
const REACH: f64 = 1.96;

/// One node of a journal's record. This type is the stored format.
#[derive(Clone, Encode, Decode)]
pub struct StoredExpected {
    families: u64,
    /// Of the total, present, arose, vanished, increased and decreased.
    means: [i128; 6],
    /// These two are of the total, increased and decreased: their variances given the model, and
    /// their relative errors from its fit.
    variances: [i128; 3],
    errors: [f64; 3],
    amounts: [f64; 3],
}

pub fn columns(is_fitted: bool) -> Vec<Heading> {
    let names = [
        "total_mean",
        "present_mean",
        "arose_mean",
        "vanished_mean",
        "increased_mean",
        "decreased_mean",
        "total_low",
        "total_high",
        "increased_low",
        "increased_high",
        "decreased_low",
        "decreased_high",
        "duplication",
        "loss",
        "gain",
    ];
    Kind::Real.named_if(is_fitted, &names)
}

/// Each node's, before any family is added.
pub fn blank(tree: &ModelledTree) -> Vec<StoredExpected> {
    let node = |(node, amounts): (usize, &Amounts)| StoredExpected {
        families: 0,
        means: [0; 6],
        variances: [0; 3],
        errors: tree.errors.get(node).copied().unwrap_or_default(),
        amounts: [amounts.duplication, amounts.loss, amounts.gain],
    };
    tree.model.amounts.iter().enumerate().map(node).collect()
}

pub fn add_family(nodes: &mut [StoredExpected], chances: &Chances) {
    // No variance of a size reaches 2^63 units, and the cast to 128 bits would be far slower.
    let units = |number: f64| i128::from((number * UNIT + 0.5) as i64);

    for (sums, node) in nodes.iter_mut().zip(&chances.nodes) {
        let means = [
            node.mean,
            node.present,
            node.arose,
            node.vanished,
            node.increased,
            node.decreased,
        ];
        let of_event = |chance: f64| chance * (1.0 - chance);
        let variances = [
            node.variance,
            of_event(node.increased),
            of_event(node.decreased),
        ];
        sums.add_parts(1, means.map(units), variances.map(units));
    }
}

impl StoredExpected {
    pub fn add(&mut self, other: &StoredExpected) {
        self.add_parts(other.families, other.means, other.variances);
    }

    #[inline]
    fn add_parts(&mut self, families: u64, means: [i128; 6], variances: [i128; 3]) {
        self.families = self.families.saturating_add(families);
        let sums = self.means.iter_mut().zip(means);
        for (sum, more) in sums.chain(self.variances.iter_mut().zip(variances)) {
            *sum = sum.saturating_add(more);
        }
    }

    /// The root has no branch, so it has no amounts.
    pub fn write(&self, is_root: bool, out: &mut RowWriter) {
        let (means, families) = (
            self.means.map(|sum| sum as f64 / UNIT),
            self.families as f64,
        );
        means.into_iter().for_each(|mean| out.decimal(mean));

        let counts = [
            (means[0], f64::MAX),
            (means[4], families),
            (means[5], families),
        ];
        for (kind, (mean, most)) in counts.into_iter().enumerate() {
            let variance =
                self.variances[kind].max(0) as f64 / UNIT + (self.errors[kind] * mean).powi(2);
            out.decimal((mean - REACH * variance.sqrt()).max(0.0));
            out.decimal((mean + REACH * variance.sqrt()).min(most));
        }

        for amount in self.amounts {
            out.estimate((!is_root).then_some(amount));
        }
    }
}
