//! Families simulated under the null model.
//!
//! They are drawn in batches with seeds of their own, so the outcome does not depend on the threads.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, ensure};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::measure::{ChangeMeter, CostBuffers};
use crate::birth_death::{FamilyModel, Origin, Sampler};

const CLASSES_PER_DOUBLING: f64 = 12.0;
/// The families that one thread simulates in one go.
pub(super) const BATCH: usize = 512;
/// Batches whose outcomes wait in memory together.
const WAVE: usize = 256;

/// A class of mean sizes. Class 0 starts at one half.
pub(super) type SizeClass = i32;

/// Of a size above 0. The classes are shifted a little, so that no whole size lies on a border.
pub(super) fn class_of(size: f64) -> SizeClass {
    (CLASSES_PER_DOUBLING * (2.0 * size).log2() + 0.01).floor() as SizeClass
}

/// An amount of change in a unit that is about the same for like sizes.
pub(super) fn score(statistic: f64, size: f64) -> f64 {
    statistic / size.sqrt()
}

/// One simulated family that has a copy.
pub(super) struct SimulatedFamily {
    pub origin: Origin,
    pub class: SizeClass,
    pub score: f64,
}

/// Some batches of one series of draws.
pub(super) struct Round<'a> {
    /// Tells this series' draws from those of others.
    pub series: u64,
    pub batches: Range<usize>,
    /// Each is as likely as the others. Where there is none, families start as the model says.
    pub origins: &'a [Origin],
    /// Only families of these classes are measured.
    pub is_wanted: &'a (dyn Fn(SizeClass) -> bool + Sync),
}

/// Draws and measures families.
pub(super) struct Simulator<'a> {
    pub model: &'a FamilyModel,
    pub meter: ChangeMeter<'a>,
    sampler: Sampler<'a>,
    seed: u64,
    cancelled: &'a AtomicBool,
}

impl<'a> Simulator<'a> {
    pub fn new(model: &'a FamilyModel, seed: u64, cancelled: &'a AtomicBool) -> Simulator<'a> {
        Simulator {
            model,
            meter: ChangeMeter::new(model),
            sampler: Sampler::new(model),
            seed,
            cancelled,
        }
    }

    pub fn simulate(&self, round: &Round, mut each: impl FnMut(SimulatedFamily)) -> Result<()> {
        for first in round.batches.clone().step_by(WAVE) {
            ensure!(
                !self.cancelled.load(Ordering::Relaxed),
                "the run was cancelled"
            );

            let wave = (first..round.batches.end.min(first + WAVE)).into_par_iter();
            let batches: Vec<_> = wave.map(|batch| self.batch(round, batch)).collect();
            batches.into_iter().flatten().for_each(&mut each);
        }
        Ok(())
    }

    fn batch(&self, round: &Round, batch: usize) -> Vec<SimulatedFamily> {
        let key = [self.seed, round.series, batch as u64].map(u64::to_le_bytes);
        let mut rng =
            Xoshiro256PlusPlus::seed_from_u64(xxhash_rust::xxh3::xxh3_64(key.as_flattened()));
        let (leaves, mut sizes) = (&self.meter.leaves, vec![0; self.model.parents.len()]);
        let (mut ranges, mut buffers) = (Vec::new(), CostBuffers::default());

        let family = |_| {
            let origin = match round.origins.len() {
                0 => self.sampler.origin(&mut rng),
                count => round.origins[rng.random_range(0..count as u32) as usize],
            };
            self.sampler.draw(origin, &mut sizes, &mut rng);

            let total: i64 = leaves.iter().map(|&leaf| sizes[leaf]).sum();
            let size = total as f64 / leaves.len() as f64;
            let class = (total > 0)
                .then(|| class_of(size))
                .filter(|&class| (round.is_wanted)(class))?;

            ranges.clear();
            ranges.extend(leaves.iter().map(|&leaf| (sizes[leaf], sizes[leaf])));
            Some(SimulatedFamily {
                origin,
                class,
                score: score(self.meter.cost(&ranges, &mut buffers), size),
            })
        };
        (0..BATCH).filter_map(family).collect()
    }

    /// For each multiplier, the start at the root that leads to this mean size at the leaves.
    pub fn roots_leading_to(&self, size: f64) -> Vec<Origin> {
        let (model, leaves) = (self.model, &self.meter.leaves);

        // The mean size is linear in the root's, so two roots give it for all.
        let mut means = vec![vec![[0.0, 1.0]; model.multipliers.len()]; model.parents.len()];
        for node in 1..means.len() {
            let above = means[model.parents[node] as usize].iter();
            let below = above
                .zip(model.steps(node))
                .map(|(above, step)| above.map(|mean| step.moments(mean).0));
            means[node] = below.collect();
        }

        let root = |multiplier: usize| {
            let mean = |root: usize| {
                leaves
                    .iter()
                    .map(|&leaf| means[leaf][multiplier][root])
                    .sum::<f64>()
                    / leaves.len() as f64
            };
            let root = (size - mean(0)) / (mean(1) - mean(0));
            Origin {
                node: 0,
                size: (root.min(100.0 * size).round() as i64).max(1),
            }
        };
        (0..model.multipliers.len()).map(root).collect()
    }
}
