//! The model as the solvers see it.

use super::BadModel;
use super::amount::{Amount, Multiples};
use super::model::{CostModel, Origin};
use super::precise::Precise;
use super::theta::Theta;
use super::total::Total;
use super::weighing::{MAX_WEIGHT, Weighing};

/// What the steps between 0 and 1 cost, in place of the gain and the loss.
#[derive(Clone, Copy, Debug)]
pub struct ZeroSteps {
    origin: Amount,
    extinction: Amount,
    arises_once: bool,
}

/// A [`CostModel`] with every cost divided by one unit, which is chosen to leave the smallest
/// integers. Models that differ by a factor have the same reduction, and so the same answers.
#[derive(Clone, Debug)]
pub struct ReducedModel {
    pub theta: Theta,
    pub gain: Amount,
    pub loss: Amount,
    /// Set only where `theta` is linear. No label is then negative.
    pub zero_steps: Option<ZeroSteps>,
    pub ancestor: Option<i32>,
    /// `None` where lengths play no part.
    pub weighing: Option<Weighing>,
    /// Whether every edge costs a whole number of units, so that nothing is rounded.
    pub is_whole: bool,
    unit: Amount,
    /// The same, where totals are reported as integers.
    whole_unit: Option<u128>,
}

impl ReducedModel {
    pub fn new(model: &CostModel) -> Result<ReducedModel, BadModel> {
        model.check()?;

        let (theta, numbers) = Theta::reduce(&model.cost);
        let factors = Multiples::of(&model.factors());
        let unit = numbers.unit * factors.unit;
        let is_rational = match theta {
            Theta::Log => false,
            Theta::Power(_) => model.cost.is_whole(),
            _ => true,
        };

        Ok(ReducedModel {
            theta,
            gain: factors.amounts[0],
            loss: factors.amounts[1],
            zero_steps: model.zero_steps().map(|_| ZeroSteps {
                origin: factors.amounts[2],
                extinction: factors.amounts[3],
                arises_once: matches!(model.origin, Some(Origin::Once)),
            }),
            ancestor: model.ancestor,
            is_whole: is_rational
                && numbers.are_whole()
                && factors.are_whole()
                && !model.uses_lengths(),
            unit: Amount::finite(unit),
            whole_unit: model.is_whole().then(|| unit.to_fixed(0)),
            weighing: Weighing::new(model),
        })
    }

    /// Whether an optimum of this many units is far enough from overflow to be trusted.
    pub fn can_hold(&self, total: Total) -> bool {
        match total {
            Total::Whole(total) => total < u128::MAX / 2,
            // Just above 2^127: the exact total is looked at later.
            Total::Real(total) if self.is_whole => total < 1.8e38,
            Total::Real(total) if self.weighing.is_some() => total < MAX_WEIGHT,
            Total::Real(total) => total < MAX_WEIGHT * MAX_WEIGHT,
        }
    }

    /// A number of units as a cost of the model that was written.
    #[inline]
    pub fn unreduced(&self, total: Total) -> Total {
        let whole = match (total, self.whole_unit) {
            (Total::Whole(units), Some(unit)) => units.checked_mul(unit),
            _ => None,
        };
        whole.map_or_else(
            || Total::Real(total.to_f64() * self.unit.rough),
            Total::Whole,
        )
    }

    #[inline]
    fn factor(&self, from: i64, to: i64) -> &Amount {
        if to > from { &self.gain } else { &self.loss }
    }

    /// Whether Dollo's rule holds. The prices do not show it.
    pub fn arises_once(&self) -> bool {
        self.zero_steps.is_some_and(|steps| steps.arises_once)
    }

    /// Whether adding one number to both ends of an edge leaves its cost the same.
    pub fn depends_on_change_alone(&self) -> bool {
        self.theta.states().is_none() && self.zero_steps.is_none()
    }

    /// Whether every change costs as much as its reverse.
    pub fn is_symmetric(&self) -> bool {
        self.depends_on_change_alone() && self.gain == self.loss
    }

    /// Where a change includes a step with its own price: that price, and the other steps' number.
    #[inline]
    fn zero_step(&self, from: i64, to: i64) -> Option<(&Amount, u64)> {
        let steps = self.zero_steps.as_ref()?;
        match (from, to) {
            (0, 1..) => Some((&steps.origin, to as u64 - 1)),
            (1.., 0) => Some((&steps.extinction, from as u64 - 1)),
            _ => None,
        }
    }

    /// The cost of an edge where the model [is whole](ReducedModel::is_whole); `u128::MAX` where
    /// it is forbidden or larger.
    #[inline(always)]
    pub fn whole(&self, from: i64, to: i64) -> u128 {
        let factor = self.factor(from, to).whole();
        if let Some((price, others)) = self.zero_step(from, to) {
            return price.whole() + u128::from(others) * factor;
        }
        (self.theta.whole(from, to)).map_or(u128::MAX, |cost| cost.saturating_mul(factor))
    }

    /// The cost of an edge of weight 1; infinite where it is forbidden.
    #[inline]
    pub fn rough(&self, from: i64, to: i64) -> f64 {
        if let Some((price, others)) = self.zero_step(from, to) {
            return price.rough + others as f64 * self.factor(from, to).rough;
        }
        match (self.theta.rough(from, to), self.factor(from, to).rough) {
            (None, _) => f64::INFINITY,
            // Zero times an overflowed power would be NaN.
            (_, 0.0) => 0.0,
            (Some(cost), factor) => cost * factor,
        }
    }

    /// [`ReducedModel::rough`] within [`Precise::FUNCTION_ERROR`], and exact for a whole model.
    pub fn precise(&self, from: i64, to: i64) -> Precise {
        let factor = self.factor(from, to).precise;
        if let Some((price, others)) = self.zero_step(from, to) {
            return price.precise + Precise::whole(others.into()) * factor;
        }
        (self.theta.precise(from, to)).map_or(Precise::INFINITY, |cost| cost * factor)
    }

    /// A bound on the relative error of an `f64` sum of weighted costs, none of which has passed
    /// through more than this many operations.
    pub fn rough_error(&self, operations: usize) -> f64 {
        // A power near the top of the range magnifies the rounding of its exponent 709 times.
        (operations + 1024) as f64 * f64::EPSILON / 2.0
    }

    /// The same for a sum of [`Precise`] costs.
    pub fn precise_error(&self, operations: usize) -> f64 {
        if self.is_whole {
            return 0.0;
        }
        Precise::FUNCTION_ERROR + operations as f64 * Precise::ROUNDING
    }

    /// Where the cost is convex: whether a change of `a + 1` costs as much more than one of `a`
    /// as `b + 1` does than `b`.
    pub fn has_same_slope(&self, a: i64, b: i64) -> bool {
        // Of the two changes, the one nearer to 0.
        let size = |change: i64| change.max(-change - 1).unsigned_abs();
        let is_flat = |change: i64| self.rough(0, change) + self.rough(0, change + 1) == 0.0;

        ((a < 0) == (b < 0) && self.theta.rises_alike(size(a), size(b)))
            || (is_flat(a) && is_flat(b))
    }
}
