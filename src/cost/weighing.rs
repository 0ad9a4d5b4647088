//! What an edge multiplies its cost by: its length to the power of minus the edge exponent.

use super::amount::Amount;
use super::decimal::root_of_ten_to;
use super::model::CostModel;
use super::precise::Precise;
use crate::digits::Digits;

/// Rows are divided by weights too, so both directions need room in an `f64`.
pub(super) const MAX_WEIGHT: f64 = 1e150;

/// The rule from lengths to weights.
#[derive(Clone, Copy, Debug)]
pub struct Weighing {
    power: Power,
    /// The base of the least length that counts.
    greatest_base: Precise,
    is_too_steep: bool,
}

/// The edge exponent, by the quickest way to raise a length to it.
#[derive(Clone, Copy, Debug)]
enum Power {
    Whole(u32),
    /// An odd number of halves.
    Halves(u32),
    Other(Precise),
}

impl Power {
    /// What is raised to the power, for each length.
    fn bases(self, lengths: &[Digits]) -> Vec<Precise> {
        let Power::Halves(_) = self else {
            return lengths.iter().map(|length| length.reciprocal()).collect();
        };

        let significands = lengths.iter().map(|x| Precise::whole(x.significand));
        let mut bases: Vec<Precise> = significands.collect();
        Precise::take_reciprocal_roots(&mut bases);
        for (base, length) in bases.iter_mut().zip(lengths) {
            *base = *base * root_of_ten_to(-length.tens);
        }
        bases
    }

    fn raise(self, bases: &mut [Precise]) {
        let bases = bases.iter_mut();
        match self {
            Power::Whole(1) | Power::Halves(1) => {}
            Power::Whole(times) | Power::Halves(times) => bases.for_each(|x| *x = x.powi(times)),
            Power::Other(exponent) => bases.for_each(|x| *x = x.pow(exponent)),
        }
    }
}

impl Weighing {
    /// `None` where lengths play no part.
    pub fn new(model: &CostModel) -> Option<Weighing> {
        let exponent = model.edge_exponent.digits.precise();
        let power = match exponent.in_halves() {
            Some(halves) if halves % 2 == 0 => Power::Whole(halves / 2),
            Some(halves) => Power::Halves(halves),
            None => Power::Other(exponent),
        };

        model.uses_lengths().then(|| Weighing {
            power,
            greatest_base: power.bases(&[model.min_length.digits])[0],
            is_too_steep: exponent.to_f64() > Precise::MAX_POWER,
        })
    }

    /// The weights for lengths as they were written, up to the first that is no number.
    pub fn weights<'t>(&self, texts: impl Iterator<Item = &'t str>) -> Vec<Amount> {
        let mut lengths = Vec::with_capacity(texts.size_hint().0);
        for text in texts {
            let Some(size) = Digits::parse(text) else {
                break;
            };
            let is_negative = text.starts_with('-');
            lengths.push(Digits {
                significand: if is_negative { 0 } else { size.significand },
                ..size
            });
        }

        // Each step has its own short loop, in which the processor works on several edges at once.
        let mut bases = self.power.bases(&lengths);
        for base in bases.iter_mut().filter(|base| **base > self.greatest_base) {
            *base = self.greatest_base;
        }
        self.power.raise(&mut bases);
        bases.into_iter().map(Amount::finite).collect()
    }

    /// Whether a weight is one that the solvers' error bounds cover.
    #[inline]
    pub fn covers(&self, weight: &Amount) -> bool {
        (1.0 / MAX_WEIGHT..MAX_WEIGHT).contains(&weight.rough) && !self.is_too_steep
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cost::ChangeCost;
    use crate::cost::tests::seeded;

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn every_way_gives_the_power_of_the_reciprocal(
            text in "-?[0-9]{1,3}\\.[0-9]{0,40}(e-?[0-9])?",
            exponent in prop::sample::select(&["0.5", "1", "1.5", "2", "0.3"][..]),
        ) {
            let model = CostModel {
                edge_exponent: exponent.parse().unwrap(),
                ..CostModel::new(ChangeCost::Linear)
            };
            let got = Weighing::new(&model).unwrap().weights([&*text].into_iter())[0];

            let mut reciprocal = Precise::whole(1_000_000);
            if !text.starts_with('-') {
                reciprocal = reciprocal.min(Digits::parse(&text).unwrap().reciprocal());
            }
            let want = reciprocal.pow(model.edge_exponent.digits.precise());
            let slack = want * Precise::from_f64(Precise::FUNCTION_ERROR / 64.0);
            prop_assert!(got.precise <= want + slack && want <= got.precise + slack);
            prop_assert_eq!(got.rough, want.to_f64());
        }
    }
}
