//! What each edge charges for one unit of change, in fixed point, so that large and small
//! charges add and cancel without error.

use crate::cost::{Amount, Precise, Total};
use crate::solve::job::Job;

/// All charges together are below 2 to this power. That leaves the error of a weight such as
/// 1/0.1 below the last place, so it rounds to what it should be.
const BITS: i32 = 120;
/// Whole factors up to this multiply the rounded weight, so that a gain of 2 ties with two losses.
const MAX_WHOLE_FACTOR: f64 = 1024.0;

/// The charges of one tree.
pub struct Charges<'a> {
    job: &'a Job<'a>,
    /// The places after the binary point.
    places: i32,
    /// The gain and the loss, where they multiply the rounded weight.
    whole_factors: Option<[i128; 2]>,
    /// The most that rounding changes one charge by.
    rounding: f64,
}

impl<'a> Charges<'a> {
    /// `None` where the charges differ too much for 128 bits.
    pub fn new(job: &'a Job<'a>) -> Option<Charges<'a>> {
        let factors = [job.model.gain, job.model.loss];
        let mut charges = Charges {
            job,
            places: 0,
            whole_factors: Some(factors.map(|factor| factor.whole() as i128)),
            rounding: 0.0,
        };
        if job.model.is_whole {
            return Some(charges);
        }

        let dearer = factors[0].rough.max(factors[1].rough).max(1.0);
        let is_whole = |factor: &Amount| factor.precise == Precise::whole(factor.whole());
        charges.rounding = dearer;
        if dearer > MAX_WHOLE_FACTOR || !factors.iter().all(is_whole) {
            (charges.whole_factors, charges.rounding) = (None, 1.0);
        }

        let weights = (0..job.shape.parents.len()).map(|node| job.shape.weight(node));
        let (sum, lightest) =
            weights.fold((0.0, 1.0f64), |(sum, least), x| (sum + x, least.min(x)));
        charges.places = BITS - (sum * dearer).log2().ceil().min(2000.0) as i32;

        // No factor but 0 is below 1.
        let least_charge = lightest * 2f64.powi(charges.places);
        (least_charge > 2.0 * charges.slope_error() as f64).then_some(charges)
    }

    /// For a parent on the left of the node, which pays a gain, and for one on the right.
    #[inline(always)]
    pub fn above(&self, node: usize) -> [i128; 2] {
        let model = self.job.model;
        let weight = self.job.shape.weights.get(node);
        let weight = weight.map_or(Precise::ONE, |weight| weight.precise);
        let fixed = |charge: Precise| charge.to_fixed(self.places + 1).div_ceil(2) as i128;

        match self.whole_factors {
            _ if node == 0 && model.ancestor.is_none() => [0, 0],
            Some(factors) if model.is_whole => factors,
            Some([gain, loss]) => [gain * fixed(weight), loss * fixed(weight)],
            None => [model.gain, model.loss].map(|factor| fixed(factor.precise * weight)),
        }
    }

    /// The most by which any sum of charges, with any signs, is off.
    pub fn slope_error(&self) -> i128 {
        if self.job.model.is_whole {
            return 0;
        }
        let of_weights = Precise::FUNCTION_ERROR * (1u128 << BITS) as f64;
        let of_rounding = self.rounding * self.job.shape.parents.len() as f64;
        (2.0 * (of_weights + of_rounding)) as i128
    }

    /// Whether labelings that tie under the rounded charges truly differ by less than 1e-24 of
    /// this optimum. The weights' own error is relative to the cost, and far below that.
    pub fn ties_are_close_enough(&self, total: Total) -> bool {
        let changes = self.job.shape.parents.len() as f64 * self.job.instance.span() as f64;
        let allowed = 5e-25 * total.to_f64() * 2f64.powi(self.places);
        // No charge was rounded to 0, so what is free stays apart from what is not.
        total.to_f64() == 0.0 || 2.0 * self.rounding * changes <= allowed
    }
}
