//! Whether the table looks like one that the fitted model would give.
//!
//! Real and simulated families are sorted into kinds, by the share of the species that have them
//! and by how far their sizes lie apart. The model is fitted to neither.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::sample::Sample;
use crate::birth_death::draw::{Lottery, Sampler};
use crate::birth_death::model::FamilyModel;
use crate::tree;

/// The families that are simulated for each real one, and at most.
const DRAWS: (f64, f64) = (4.0, 20_000.0);
/// Where fewer than one in this many is seen, fewer are compared.
const MOST_TRIES: usize = 50;

/// The least share of the families that would have to change their kind for the table to match
/// the model, less what chance alone would give.
pub fn misfit(model: &FamilyModel, sample: &Sample) -> f64 {
    let mut kinds = BTreeMap::<[u32; 2], [f64; 2]>::new();
    for member in &sample.members {
        let known = member.sizes.iter().filter(|leaf| !leaf.is_unknown());
        let kind = kind_of(known.map(|leaf| i64::from(leaf.low)));
        kinds.entry(kind).or_default()[0] += member.copies;
    }
    for kind in simulate(model, sample) {
        kinds.entry(kind).or_default()[1] += 1.0;
    }

    let [real, drawn] = [0, 1].map(|side| {
        kinds
            .values()
            .map(|counts| counts[side])
            .sum::<f64>()
            .max(1.0)
    });
    let excess = |counts: &[f64; 2]| {
        let share = (counts[0] + counts[1]) / (real + drawn);
        let by_chance = (std::f64::consts::FRAC_2_PI * share * (1.0 / real + 1.0 / drawn)).sqrt();
        (counts[0] / real - counts[1] / drawn).abs() - by_chance
    };
    (kinds.values().map(excess).sum::<f64>() / 2.0).max(0.0)
}

/// The kinds of simulated families. Each has the unknown leaves of a real one.
fn simulate(model: &FamilyModel, sample: &Sample) -> Vec<[u32; 2]> {
    let (sampler, mut rng) = (Sampler::new(model), Xoshiro256PlusPlus::seed_from_u64(0));
    let (leaves, mut sizes) = (
        Vec::from_iter(tree::leaves(&model.parents)),
        vec![0; model.parents.len()],
    );

    let copies: Vec<f64> = sample.members.iter().map(|member| member.copies).collect();
    let members = Lottery::new(&copies);

    let draw = |_| {
        sampler.draw(sampler.origin(&mut rng), &mut sizes, &mut rng);

        let known = leaves
            .iter()
            .zip(sample.members[members.draw(&mut rng)].sizes);
        let known = known
            .filter(|(_, leaf)| !leaf.is_unknown())
            .map(|(&node, _)| sizes[node]);
        known.clone().any(|size| size > 0).then(|| kind_of(known))
    };
    let wanted = (DRAWS.0 * sample.count as f64).min(DRAWS.1) as usize;
    (0..wanted * MOST_TRIES)
        .filter_map(draw)
        .take(wanted)
        .collect()
}

/// Of a family that has a copy. Both classes double in width: the first towards a half of the
/// species from either end, the second with the greatest size less the least above 0.
fn kind_of(sizes: impl Iterator<Item = i64>) -> [u32; 2] {
    let (mut present, mut absent, mut least, mut greatest) = (0u32, 0u32, i64::MAX, 0);
    for size in sizes {
        match size {
            0 => absent += 1,
            _ => (present, least, greatest) = (present + 1, least.min(size), greatest.max(size)),
        }
    }

    let reach = match present <= absent {
        true => present.ilog2(),
        false => 64 - (absent + 1).ilog2(),
    };
    [reach, (greatest - least + 1).ilog2()]
}
