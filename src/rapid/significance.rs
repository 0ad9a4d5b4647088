//! Each family's p, from the simulated families of its size, and its q.
//!
//! A family's *peers* are the simulated families that it is compared with. They are first those of
//! its size class among many that the model gives. Where too few of them change as much as it
//! does, further ones are aimed at its size. Those are not quite a fair sample, so they only settle
//! p within the limits that the first leave open.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use super::LEVEL;
use super::measure::{CostBuffers, Measured, Untestable};
use super::simulation::{BATCH, Round, SimulatedFamily, Simulator, SizeClass, class_of, score};
use crate::birth_death::{Families, FamilyModel, Origin};
use crate::cost::rounded;

/// The model's own draws: for each real family, at least, and at most times the nodes.
const FAIR_DRAWS: (u64, u64, u64) = (40, 50_000, 200_000_000);
/// The aimed draws for one class: at first, and at most times the nodes.
const AIMED_DRAWS: (usize, usize) = (2048, 400_000_000);
/// Aimed families count if they end within this many classes, which is a factor of 1.4.
const AIMED_REACH: SizeClass = 6;
/// A p is settled once this many peers change at least as much.
const ENOUGH_BEYOND: u64 = 25;
/// Where it is not, at least this many are aimed at its class.
const ENOUGH_AIMED: u64 = 8000;
/// With fewer peers than this, no p could be small, so there is no test.
const TOO_FEW: u64 = 100;
/// Aiming is given up where less than one draw in this many hits.
const HOPELESS: u64 = 300;
/// The origins that are kept of a class's fair peers.
const ORIGINS: usize = 256;
/// Scores this close differ by rounding alone.
const ROUNDING: f64 = 1e-9;

/// The outcome for one family.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FamilyTest {
    /// The mean number of copies at a leaf.
    pub size: f64,
    pub statistic: f64,
    /// The mean statistic of its peers.
    pub expected: f64,
    pub p: f64,
    pub q: f64,
    /// Whether it changes more than all its peers, so that p is only an upper limit.
    pub is_at_the_limit: bool,
}

/// How some families that the null model gave fell among the real ones of a class.
#[derive(Default)]
struct NullTally {
    count: u64,
    total_score: f64,
    /// For each real score, those that reach it but not the next.
    reached: Vec<u64>,
}

impl NullTally {
    fn add(&mut self, scores: &[f64], family: &SimulatedFamily) {
        self.reached.resize(scores.len(), 0);
        let reached = scores.partition_point(|&real| real <= family.score * (1.0 + ROUNDING));
        if let Some(place) = reached.checked_sub(1) {
            self.reached[place] += 1;
        }

        self.count += 1;
        self.total_score += family.score;
    }

    /// Those that reach the real score at this place.
    fn beyond(&self, place: usize) -> u64 {
        self.reached.iter().skip(place).sum()
    }

    /// The real family counts as one more draw, so this is never 0.
    fn share(&self, beyond: f64) -> f64 {
        (beyond + 1.0) / (self.count + 1) as f64
    }
}

/// The real families of one size class, and their peers.
#[derive(Default)]
struct ClassTally {
    /// Of the real families: rising, each once.
    scores: Vec<f64>,
    /// Of one of them.
    size: f64,
    fair: NullTally,
    origins: Vec<Origin>,
    aimed: NullTally,
    aimed_batches: usize,
}

impl ClassTally {
    /// Past `most` peers, a smaller p would change no conclusion.
    fn needs_more(&self, most: u64, nodes: usize) -> bool {
        let (last, drawn) = (self.scores.len() - 1, self.aimed_batches * BATCH);
        let is_settled =
            |peers: &NullTally| peers.beyond(last) >= ENOUGH_BEYOND && peers.count >= TOO_FEW;
        let is_hopeless =
            self.aimed.count < drawn as u64 / HOPELESS || drawn * nodes >= AIMED_DRAWS.1;

        !is_settled(&self.fair)
            && !is_settled(&self.aimed)
            && self.aimed.count < most
            && !is_hopeless
    }

    /// For each of the scores; it never rises with them.
    fn p_values(&self) -> Vec<f64> {
        let p = |place: usize| {
            let beyond = self.fair.beyond(place) as f64;
            if beyond >= ENOUGH_BEYOND as f64 && self.fair.count >= TOO_FEW
                || self.aimed.count < TOO_FEW
            {
                return self.fair.share(beyond);
            }

            let doubt = 2.0 * beyond.sqrt();
            let aimed = self.aimed.share(self.aimed.beyond(place) as f64);
            aimed.clamp(
                self.fair.share(beyond - doubt - 1.0),
                self.fair.share(beyond + doubt),
            )
        };

        let mut all: Vec<f64> = (0..self.scores.len()).map(p).collect();
        for place in (1..all.len()).rev() {
            all[place - 1] = all[place - 1].max(all[place]);
        }
        all.into_iter().map(|p| rounded(p, 3)).collect()
    }

    fn judge(&self, family: &Measured, p_values: &[f64]) -> Result<FamilyTest, Untestable> {
        let peers = match self.fair.count.max(self.aimed.count) {
            ..TOO_FEW => return Err(Untestable::RareSize),
            most if self.fair.count >= most.min(10 * TOO_FEW) => &self.fair,
            _ => &self.aimed,
        };

        let own = score(family.statistic, family.size);
        let place = self.scores.partition_point(|&other| other < own);
        Ok(FamilyTest {
            size: family.size,
            statistic: family.statistic,
            expected: peers.total_score / peers.count as f64 * family.size.sqrt(),
            p: p_values[place],
            q: 1.0,
            is_at_the_limit: self.fair.beyond(place) + self.aimed.beyond(place) == 0,
        })
    }
}

/// The outcome for each of the distinct families.
pub fn test_families(
    model: &FamilyModel,
    families: &Families,
    seed: u64,
    cancelled: &AtomicBool,
) -> Result<Vec<Result<FamilyTest, Untestable>>> {
    let (simulator, mut buffers) = (
        Simulator::new(model, seed, cancelled),
        CostBuffers::default(),
    );
    let measured: Vec<_> = families
        .iter()
        .map(|(sizes, _)| simulator.meter.measure(sizes, &mut buffers))
        .collect();
    let copies: Vec<u64> = families.iter().map(|(_, copies)| copies).collect();
    let count: u64 = copies.iter().sum();

    let mut tallies = sort_into_classes(&measured);
    draw_fairly(&simulator, count, &mut tallies)?;

    loop {
        let tests = judge_all(&measured, &copies, &tallies);
        let is_rapid =
            |(test, _): &(&Result<FamilyTest, _>, &u64)| test.is_ok_and(|test| test.q <= LEVEL);
        let rapid: u64 = tests
            .iter()
            .zip(&copies)
            .filter(is_rapid)
            .map(|(_, copies)| copies)
            .sum();
        // Twice what one more family needs for a q at the level.
        let most = ENOUGH_AIMED.max((2.0 * count as f64 / LEVEL) as u64 / (rapid + 1));

        let mut needy = tallies
            .iter_mut()
            .filter(|(_, tally)| tally.needs_more(most, model.parents.len()))
            .peekable();
        if needy.peek().is_none() {
            return Ok(tests);
        }
        needy.try_for_each(|(&class, tally)| aim(&simulator, class, tally))?;
    }
}

fn sort_into_classes(measured: &[Result<Measured, Untestable>]) -> BTreeMap<SizeClass, ClassTally> {
    let mut tallies = BTreeMap::<SizeClass, ClassTally>::new();
    for family in measured.iter().flatten().filter(|family| family.size > 0.0) {
        let tally = tallies.entry(class_of(family.whole_size)).or_default();
        tally.scores.push(score(family.statistic, family.size));
        tally.size = tally.size.max(family.whole_size);
    }

    for tally in tallies.values_mut() {
        tally.scores.sort_by(f64::total_cmp);
        tally.scores.dedup();
    }
    tallies
}

fn draw_fairly(
    simulator: &Simulator,
    families: u64,
    tallies: &mut BTreeMap<SizeClass, ClassTally>,
) -> Result<()> {
    let most = FAIR_DRAWS.2 / simulator.model.parents.len() as u64;
    let draws = (FAIR_DRAWS.0 * families).min(most).max(FAIR_DRAWS.1);

    let classes: Vec<SizeClass> = tallies.keys().copied().collect();
    let round = Round {
        series: u64::MAX / 2,
        batches: 0..(draws as usize).div_ceil(BATCH),
        origins: &[],
        is_wanted: &|class| classes.binary_search(&class).is_ok(),
    };
    simulator.simulate(&round, |family| {
        let tally = tallies.entry(family.class).or_default();
        tally.fair.add(&tally.scores, &family);
        if tally.origins.len() < ORIGINS {
            tally.origins.push(family.origin);
        }
    })
}

/// Doubles a class's aimed draws. They start at the root with about its size, whatever the model
/// says of such roots. Where that is less than one copy, they start as its fair peers did.
fn aim(simulator: &Simulator, class: SizeClass, tally: &mut ClassTally) -> Result<()> {
    let origins = match tally.size < 1.0 && !tally.origins.is_empty() {
        true => tally.origins.clone(),
        false => simulator.roots_leading_to(tally.size),
    };

    let done = tally.aimed_batches;
    tally.aimed_batches = (2 * done).max(AIMED_DRAWS.0 / BATCH);
    let round = Round {
        series: class as u64,
        batches: done..tally.aimed_batches,
        origins: &origins,
        is_wanted: &|other| (other - class).abs() <= AIMED_REACH,
    };
    simulator.simulate(&round, |family| tally.aimed.add(&tally.scores, &family))
}

fn judge_all(
    measured: &[Result<Measured, Untestable>],
    copies: &[u64],
    tallies: &BTreeMap<SizeClass, ClassTally>,
) -> Vec<Result<FamilyTest, Untestable>> {
    let p_values: BTreeMap<_, _> = tallies
        .iter()
        .map(|(&class, tally)| (class, tally.p_values()))
        .collect();
    let judge = |family: Measured| match class_of(family.whole_size) {
        class if family.size > 0.0 => tallies[&class].judge(&family, &p_values[&class]),
        _ => Ok(FamilyTest {
            size: 0.0,
            statistic: 0.0,
            expected: 0.0,
            p: 1.0,
            q: 1.0,
            is_at_the_limit: false,
        }),
    };

    let mut tests: Vec<_> = measured
        .iter()
        .map(|family| family.and_then(judge))
        .collect();
    let tested = tests
        .iter_mut()
        .zip(copies)
        .filter_map(|(test, &copies)| Some((test.as_mut().ok()?, copies)));
    benjamini_hochberg(tested.collect());
    tests
}

/// Sets each q. A test stands for as many families as its number says.
pub(super) fn benjamini_hochberg(mut tests: Vec<(&mut FamilyTest, u64)>) {
    tests.sort_by(|a, b| b.0.p.total_cmp(&a.0.p));
    let count: u64 = tests.iter().map(|(_, copies)| copies).sum();

    let (mut least, mut rank) = (1.0f64, count);
    for (test, copies) in tests {
        least = least.min(test.p * count as f64 / rank as f64);
        test.q = least;
        rank -= copies;
    }
}
