//! The numbers that are fitted, their prior, and the model that they stand for.
//!
//! All are logarithms, so any values make a model. In order, they are: the common rates; the gamma's
//! shape; the odds of a further copy in a young family; the weights of the bins of root sizes; and
//! for each node the weight of starting there, then its amounts over the common rates' share.

use std::ops::Range;

use super::ascent::Slope;
use super::multipliers::multipliers;
use super::sample::{Sample, typical_size};
use super::tally::Tally;
use super::{Design, Rates};
use crate::birth_death::families::MAX_SIZE;
use crate::birth_death::formulas::{Amounts, Slopes};
use crate::birth_death::model::FamilyModel;

/// The standard deviations of the normal priors. That of a branch is about the common rate. The
/// others only keep a fit finite where the families say nothing.
const BRANCH_SPREAD: f64 = 1.0;
const RATE_SPREAD: f64 = 5.0;
const SHAPE_SPREAD: f64 = 2.0;
const YOUNG_SPREAD: f64 = 1.5;
/// Beyond these logarithms of the shape, the multipliers hardly change.
const LN_SHAPES: (f64, f64) = (-3.0, 7.0);
/// The priors of the weights, as families that are imagined: in each bin, at the root, and
/// over all starts.
const IMAGINED_IN_BIN: f64 = 0.1;
const IMAGINED_AT_ROOT: f64 = 1.0;
const IMAGINED_STARTS: f64 = 1.0;
/// The log odds of a further copy in a young family, about which its prior lies.
const USUAL_YOUNG: f64 = -3.0;
/// The share of young families whose first size falls with its square, so that any size has a chance.
const YOUNG_TAIL: f64 = 1e-9;
/// The duplications of a copy between the root and the farthest leaf, at the first guess.
const FIRST_EVENTS: f64 = 0.3;

/// What a point of the search means.
pub struct Parameters<'a> {
    pub parents: &'a [u32],
    lengths: Vec<f64>,
    design: Design,
    /// The rate that the common rates are multiples of.
    unit_rate: f64,
    bins: Vec<Range<usize>>,
    /// The places of the parts of a point.
    rates: Range<usize>,
    shape: Option<usize>,
    young: usize,
    first_bin: usize,
    first_node: usize,
    /// The amounts that a branch has of its own: all three, or none.
    own_amounts: usize,
    /// For each parameter: one over the variance of its normal prior, or its imagined families.
    precisions: Vec<f64>,
    imagined: Vec<f64>,
}

/// A model, with what turns any tally into a gradient there.
pub struct Chart<'a> {
    parameters: &'a Parameters<'a>,
    pub model: FamilyModel,
    /// For each node and multiplier.
    slopes: Vec<Slopes>,
    /// The derivative of each multiplier's logarithm by that of the shape.
    by_shape: Vec<f64>,
    bin_chances: Vec<f64>,
    further_copy: f64,
}

impl<'a> Parameters<'a> {
    pub fn new(
        parents: &'a [u32],
        lengths: Vec<f64>,
        design: Design,
        sample: &Sample,
    ) -> Parameters<'a> {
        let mut depths = lengths.clone();
        for node in 1..parents.len() {
            depths[node] += depths[parents[node] as usize];
        }
        let depth = depths.into_iter().fold(design.min_length, f64::max);

        let (rates, own_amounts, unit_rate) = match design.rates {
            Rates::Branch => (3, 3, FIRST_EVENTS / depth),
            Rates::One(None) => (1, 0, FIRST_EVENTS / depth),
            Rates::One(Some(rate)) => (0, 0, rate),
        };
        let shape = (design.categories > 1).then_some(rates);
        let young = rates + usize::from(shape.is_some());
        // Without gain, a family that has no copy at the root is never seen.
        let bins = root_bins(usize::from(design.rates != Rates::Branch));
        let first_node = young + 1 + bins.len();
        let len = first_node + parents.len() * (1 + own_amounts);

        let mut parameters = Parameters {
            parents,
            lengths,
            design,
            unit_rate,
            bins,
            rates: 0..rates,
            shape,
            young,
            first_bin: young + 1,
            first_node,
            own_amounts,
            precisions: vec![0.0; len],
            imagined: vec![0.0; len],
        };
        parameters.set_prior(sample);
        parameters
    }

    fn set_prior(&mut self, sample: &Sample) {
        self.precisions[self.rates.clone()].fill(RATE_SPREAD.powi(-2));
        self.precisions[self.young] = YOUNG_SPREAD.powi(-2);
        if let Some(shape) = self.shape {
            self.precisions[shape] = SHAPE_SPREAD.powi(-2);
        }

        self.imagined[self.first_bin..self.first_node].fill(IMAGINED_IN_BIN);
        // The families that are too large to be fitted still show that such roots occur.
        for &size in &sample.too_large {
            let bin = self.bin_of(size);
            self.imagined[self.first_bin + bin] += 1.0;
        }

        for node in 0..self.parents.len() {
            let place = self.start_place(node);
            self.imagined[place] = IMAGINED_STARTS / self.parents.len() as f64;
            self.precisions[place + 1..][..self.own_amounts].fill(BRANCH_SPREAD.powi(-2));
        }
        self.imagined[self.first_node] += IMAGINED_AT_ROOT;
    }

    pub fn len(&self) -> usize {
        self.precisions.len()
    }

    fn start_place(&self, node: usize) -> usize {
        self.first_node + node * (1 + self.own_amounts)
    }

    fn start_places(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (self.first_node..self.len()).step_by(1 + self.own_amounts)
    }

    fn bin_places(&self) -> Range<usize> {
        self.first_bin..self.first_node
    }

    fn bin_of(&self, size: usize) -> usize {
        self.bins.partition_point(|bin| bin.end <= size)
    }

    /// Families start at the last common ancestor of their copies, with their typical size.
    pub fn first_guess(&self, sample: &Sample) -> Vec<f64> {
        let (mut counts, leaves) = (
            self.imagined.clone(),
            Vec::from_iter(crate::tree::leaves(self.parents)),
        );

        for member in &sample.members {
            let mut present = leaves
                .iter()
                .zip(member.sizes)
                .filter(|(_, leaf)| leaf.low > 0);
            let first = present.next().map_or(0, |(&node, _)| node);
            let mut start = present.next_back().map_or(first, |(&node, _)| node);
            while start > first {
                start = self.parents[start] as usize;
            }

            counts[self.start_place(start)] += member.copies;
            if start == 0 {
                counts[self.first_bin + self.bin_of(typical_size(member.sizes))] += member.copies;
            }
        }

        let mut point = vec![0.0; self.len()];
        for place in self.bin_places().chain(self.start_places()) {
            point[place] = counts[place].ln();
        }
        if self.design.rates == Rates::Branch {
            point[2] = -2.0;
        }
        point
    }

    pub fn rate(&self, point: &[f64]) -> Option<f64> {
        match self.design.rates {
            Rates::Branch => None,
            Rates::One(None) => Some(self.unit_rate * point[0].exp()),
            Rates::One(given) => given,
        }
    }

    pub fn shape(&self, point: &[f64]) -> Option<f64> {
        Some(point[self.shape?].clamp(LN_SHAPES.0, LN_SHAPES.1).exp())
    }

    pub fn model(&self, point: &[f64]) -> FamilyModel {
        let amounts = |(node, &length): (usize, &f64)| {
            let own = |kind: usize| {
                self.unit_rate * (point[kind] + point[self.start_place(node) + 1 + kind]).exp()
            };
            let [duplication, loss, gain] = match self.rate(point) {
                Some(rate) => [rate, rate, 0.0],
                None => [0, 1, 2].map(own),
            };
            Amounts {
                duplication,
                loss,
                gain,
            }
            .times(length)
        };

        let mut root = vec![0.0; MAX_SIZE as usize + 1];
        for (bin, chance) in self.bins.iter().zip(shares(point, self.bin_places())) {
            root[bin.clone()].fill(chance / bin.len() as f64);
        }

        FamilyModel {
            parents: self.parents.to_vec(),
            multipliers: multipliers(self.shape(point).unwrap_or(1.0), self.design.categories),
            start: shares(point, self.start_places()),
            amounts: self.lengths.iter().enumerate().map(amounts).collect(),
            root,
            young: young_sizes(further_copy(point[self.young])),
        }
    }

    pub fn chart(&self, point: &[f64]) -> Chart<'_> {
        const NUDGE: f64 = 1e-4;
        let model = self.model(point);

        let by_shape = self.shape.map_or(Vec::new(), |place| {
            let [low, high] = [-NUDGE, NUDGE].map(|nudge| {
                let shape = (point[place] + nudge).clamp(LN_SHAPES.0, LN_SHAPES.1).exp();
                multipliers(shape, self.design.categories)
            });
            low.iter()
                .zip(high)
                .map(|(low, high)| (high / low).ln() / (2.0 * NUDGE))
                .collect()
        });
        let slopes = model.amounts.iter().flat_map(|amounts| {
            model
                .multipliers
                .iter()
                .map(|&multiplier| Slopes::new(amounts.times(multiplier)))
        });

        Chart {
            parameters: self,
            slopes: slopes.collect(),
            by_shape,
            bin_chances: shares(point, self.bin_places()),
            further_copy: further_copy(point[self.young]),
            model,
        }
    }

    /// Up to a constant.
    pub fn ln_prior(&self, point: &[f64]) -> f64 {
        let normal = point
            .iter()
            .zip(&self.precisions)
            .map(|(value, precision)| -0.5 * precision * value * value);
        let weights = |places: Vec<usize>| {
            let shares = shares(point, places.iter().copied());
            places
                .iter()
                .zip(shares)
                .map(|(&place, share)| self.imagined[place] * share.ln())
                .sum::<f64>()
        };
        normal.sum::<f64>()
            + weights(self.bin_places().collect())
            + weights(self.start_places().collect())
    }

    /// Adds the prior's part to a slope.
    pub fn add_prior(&self, point: &[f64], slope: &mut Slope) {
        for (place, (value, &precision)) in point.iter().zip(&self.precisions).enumerate() {
            slope.add(place, -precision * value, precision);
        }

        for places in [
            Vec::from_iter(self.bin_places()),
            Vec::from_iter(self.start_places()),
        ] {
            let counts: Vec<f64> = places.iter().map(|&place| self.imagined[place]).collect();
            add_weights(
                slope,
                places.iter().copied(),
                &counts,
                &shares(point, places.iter().copied()),
            );
        }
    }
}

impl Chart<'_> {
    /// The gradient of the log likelihood of the tallied families.
    pub fn slope(&self, tally: &Tally) -> Slope {
        let (parameters, mut slope) = (self.parameters, Slope::flat(self.parameters.len()));
        self.add_branches(tally, &mut slope);
        add_weights(
            &mut slope,
            parameters.start_places(),
            &tally.starts,
            &self.model.start,
        );

        let [at_root, young] = &tally.first_sizes;
        let in_bin = |bin: &Range<usize>| {
            at_root[bin.start.min(at_root.len())..bin.end.min(at_root.len())]
                .iter()
                .sum()
        };
        let in_bins: Vec<f64> = parameters.bins.iter().map(in_bin).collect();
        add_weights(
            &mut slope,
            parameters.bin_places(),
            &in_bins,
            &self.bin_chances,
        );

        let further = self.further_copy;
        for (size, count) in young.iter().enumerate().skip(1) {
            let geometric = count * (1.0 - young_tail(size) / self.model.young[size]);
            let extra = (size - 1) as f64 * (1.0 - further);
            slope.add(
                parameters.young,
                geometric * (extra - further),
                geometric * extra.max(further),
            );
        }
        slope
    }

    fn add_branches(&self, tally: &Tally, slope: &mut Slope) {
        let (parameters, multipliers) = (self.parameters, self.model.multipliers.len());

        for (node, slopes) in self.slopes.chunks(multipliers).enumerate().skip(1) {
            let (mut rises, mut counts) = ([0.0; 3], [0.0; 3]);
            for (multiplier, slopes) in slopes.iter().enumerate() {
                let events = tally.events(node, multiplier);
                let rise = slopes.of(events);
                let count = [events.added - events.arrived, events.lost, events.arrived];
                for kind in 0..3 {
                    rises[kind] += rise[kind];
                    counts[kind] += count[kind];
                }

                if let Some(place) = parameters.shape {
                    let by_shape = self.by_shape[multiplier];
                    let curvature = by_shape * by_shape * (events.added + events.lost);
                    slope.add(place, by_shape * rise.iter().sum::<f64>(), curvature);
                }
            }

            for kind in 0..3 {
                // The greater of the events that happened, and those that the amount would give.
                let curvature = counts[kind].max(counts[kind] - rises[kind]).max(0.0);
                match parameters.design.rates {
                    Rates::Branch => {
                        slope.add(kind, rises[kind], curvature);
                        slope.add(
                            parameters.start_place(node) + 1 + kind,
                            rises[kind],
                            curvature,
                        );
                    }
                    Rates::One(None) => slope.add(0, rises[kind], curvature),
                    Rates::One(Some(_)) => {}
                }
            }
        }
    }
}

/// Adds the part of some counts of choices that have these chances.
fn add_weights(
    slope: &mut Slope,
    places: impl Iterator<Item = usize>,
    counts: &[f64],
    chances: &[f64],
) {
    let total: f64 = counts.iter().sum();
    for (place, (&count, chance)) in places.zip(counts.iter().zip(chances)) {
        slope.add(place, count - total * chance, count.max(total * chance));
    }
}

/// The weights whose logarithms lie at these places, each over their sum.
fn shares(point: &[f64], places: impl Iterator<Item = usize> + Clone) -> Vec<f64> {
    let top = places
        .clone()
        .map(|place| point[place])
        .fold(f64::MIN, f64::max);
    let weights: Vec<f64> = places.map(|place| (point[place] - top).exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

fn further_copy(parameter: f64) -> f64 {
    1.0 / (1.0 + (-USUAL_YOUNG - parameter).exp())
}

/// Single sizes at first, and then ever wider bins.
fn root_bins(least: usize) -> Vec<Range<usize>> {
    let end = MAX_SIZE as usize + 1;
    let next = |bin: &Range<usize>| {
        (bin.end < end).then(|| bin.end..end.min(bin.end + (bin.end / 3).max(1)))
    };
    std::iter::successors(Some(least..least + 1), next).collect()
}

fn young_tail(size: usize) -> f64 {
    YOUNG_TAIL / (size * (size + 1)) as f64
}

/// Geometric from 1, but for the tail.
fn young_sizes(further_copy: f64) -> Vec<f64> {
    let mut geometric = (1.0 - YOUNG_TAIL) * (1.0 - further_copy);
    let chance = |size| {
        let chance = geometric + young_tail(size);
        geometric = if geometric > 1e-40 {
            geometric * further_copy
        } else {
            0.0
        };
        chance
    };
    [0.0]
        .into_iter()
        .chain((1..=MAX_SIZE as usize).map(chance))
        .collect()
}
